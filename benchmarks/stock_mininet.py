"""Prints the seconds that stock Mininet takes to build and to stop a topology.

`benchmarks.scale` runs this through scripts/private_machine.py.
"""

import sys
import time

from mininet.net import Mininet

from spanlab.topologies.mininet_topo import SpanlabTopo

topo = SpanlabTopo(sys.argv[1])
started = time.perf_counter()
net = Mininet(topo, controller=None)
net.start()
built = time.perf_counter()
net.stop()
print(built - started, time.perf_counter() - built)
