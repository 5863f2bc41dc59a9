description: Fail ten links a second, each for half a second on average, and check every second.
steps:
  - repeat: 3
    steps:
      - churn: all
        for: 1s
        fail_rate: 10
        repair_rate: 2
  - up: all
