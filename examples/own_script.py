"""An ordinary Mininet script that adopts spanlab. Run it as root, like any Mininet script."""

from itertools import combinations

from mininet.net import Mininet

import spanlab

net = Mininet(controller=None)
switches = [net.addSwitch(f"s{number}") for number in range(1, 7)]
for pair in combinations(switches, 2):
    net.addLink(*pair)
for name, switch in ("h1", "s1"), ("h2", "s1"), ("h3", "s4"), ("h4", "s6"):
    net.addLink(net.addHost(name), net[switch])

net.start()
try:
    lab = spanlab.adopt(net, t=2)
    first, second = lab.spanner()[0]
    net.configLinkStatus(first, second, "down")
    print(f"without {first}-{second} the spanner has {len(lab.spanner())} of 14 links")
    print(f"lost: {net.pingAll():g}%")
finally:
    net.stop()
