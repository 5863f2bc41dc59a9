"""Private namespaces, Open vSwitch, Mininet, processes and probes."""
