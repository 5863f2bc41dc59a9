description: Flap links at different rates, so that failures land in the middle of repairs.
steps:
  - flap: {random: 1}
    times: 5
    period: 100ms
  - label: storm
    together:
      - {flap: {random: 4}, times: 10, period: 60ms}
      - {flap: {random: 4}, times: 6, period: 110ms, at: 10ms}
      - {flap: {random: 4}, times: 20, period: 30ms, at: 50ms}
