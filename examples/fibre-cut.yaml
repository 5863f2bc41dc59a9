# yaml-language-server: $schema=../experiments/campaigns/campaign.schema.json
description: A digger cuts a duct of metro.txt, and a site fails before the repair is done.
groups:
  north-duct: [[a, b], [a, c], [b, c]]
expect: {stretch: 3, silent_after: 5s}
steps:
  - label: duct cut, then site d
    together:
      - down: {group: north-duct}
      - {crash: [d], at: 5ms}
  - restart: [d]
  - up: {group: north-duct}
