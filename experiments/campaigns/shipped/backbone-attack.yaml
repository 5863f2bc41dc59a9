description: Fail tree links, the costliest to lose, singly and then many at once.
steps:
  - repeat: 3
    steps:
      - down: {random: 1, among: tree}
  - down: {random: 5, among: tree}
  - down: {random: 50%, among: tree}
  - up: all
