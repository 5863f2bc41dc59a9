"""A Mininet `Topo` of any topology, for users' own scripts."""

from typing import Any

from mininet.topo import Topo

from spanlab.topologies.equipment import default_address
from spanlab.topologies.load import load_topology
from spanlab.topologies.model import Topology


class SpanlabTopo(Topo):  # type: ignore[misc]
    """Switch s<N> and host h<N> for each vertex, where N is the vertex's number plus one.

    Dpids, addresses and interface names all come from N. Mininet pastes names into shell
    commands, so it never sees the user's: `switch_of` and `host_of` translate them.
    """

    def build(self, topology: Topology | str, **reading: Any) -> None:
        if not isinstance(topology, Topology):
            topology = load_topology(topology, **reading)
        self.topology = topology
        self.switch_of: dict[str, str] = {}
        self.host_of: dict[str, str] = {}
        for n, name in enumerate(topology.nodes, 1):
            mac = "02:" + n.to_bytes(5, "big").hex(":")
            self.switch_of[name] = self.addSwitch(f"s{n}", **self.sopts | {"dpid": f"{n:016x}"})
            addresses = {"ip": default_address(n), "mac": mac}
            self.host_of[name] = self.addHost(f"h{n}", **self.hopts | addresses)
            self.addLink(f"h{n}", f"s{n}")
        for u, v in topology.links:
            self.addLink(f"s{u + 1}", f"s{v + 1}")
