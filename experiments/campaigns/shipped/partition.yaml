description: Cut the network in two, heal it, then cut it into more pieces and heal it again.
steps:
  - partition: {random: 50%}
  - heal
  - partition: {random: 25%}
  - partition: {random: 1}
  - heal
