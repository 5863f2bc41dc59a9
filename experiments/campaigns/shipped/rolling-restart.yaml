description: Take a quarter of the vertices out of service at a time, until all have restarted.
steps:
  - repeat: 4
    steps:
      - crash: {next: 25%}
      - restart: all
