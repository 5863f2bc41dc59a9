description: Fail links that no cluster tree uses, which the paper repairs in one time unit.
steps:
  - down: {random: 3, among: dropped}
  - repeat: 3
    steps:
      - down: {random: 1, among: cross}
  - down: {random: 5, among: cross}
  - up: all
