# How spanner size and repair cost change with t and the protocol: 60 simulated runs.
topologies: [complete:24, "gnm:48,400"]
t: [2, 3, 4]
protocols: [lean, elkin]
campaigns: [backbone-attack]
seeds: 5
