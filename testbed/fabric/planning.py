"""From a topology to its equipment, and from equipment to the controller's wiring. No I/O."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from ipaddress import IPv4Address, IPv4Interface, IPv4Network
from typing import NamedTuple

from spanlab.common.errors import MachineError
from spanlab.common.links import link_between
from spanlab.controller.wiring import Cable, Host, Switch, Trunk, Wiring, datapath_id
from spanlab.testbed.inspection.paths import component_labels
from spanlab.topologies.equipment import (
    HIGHEST_PORT,
    HOST_NETWORK,
    Bridge,
    End,
    Equipment,
    HostPlan,
    Wire,
    default_address,
)
from spanlab.topologies.model import Topology

SPARE_NETWORK = IPv4Network("198.18.0.0/15")
"""Set aside for test equipment by RFC 2544, so that no user's host is likely to be in it."""
AGENT_PORT = HIGHEST_PORT + 1
SHOWN_CHARACTERS = 10


class Place(NamedTuple):
    """Where a vertex's switch and agent run."""

    namespace: str
    ovs_folder: str | None
    agent_namespace: str


def equipment_of(topology: Topology) -> Equipment:
    equipment, delays = topology.equipment or _one_host_each(topology), topology.delays or {}

    def delayed(wire: Wire) -> Wire:
        link = link_between(*(equipment.vertices.get(end.node, -1) for end in wire))
        if link not in delays:
            return wire
        first, second = (end._replace(shape=end.shape._replace(delay=delays[link])) for end in wire)
        return first, second

    return replace(equipment, wires=tuple(map(delayed, equipment.wires))) if delays else equipment


def with_short_trunk_names(equipment: Equipment) -> Equipment:
    """Open vSwitch cuts the names in its reports on a spanning tree."""

    def short(end: End) -> End:
        if len(end.interface) <= SHOWN_CHARACTERS:
            return end
        return end._replace(interface=f"t{equipment.vertices[end.node]}.{end.port}")

    wires = (
        (short(a), short(b)) if equipment.vertices.keys() >= {a.node, b.node} else (a, b)
        for a, b in equipment.wires
    )
    return replace(equipment, wires=tuple(wires))


def _one_host_each(topology: Topology) -> Equipment:
    """Every name, address and port comes from a vertex's number, never from a user's name."""
    last_ports = [0] * len(topology.nodes)

    def next_port(vertex: int) -> End:
        last_ports[vertex] += 1
        return End(f"s{vertex + 1}", last_ports[vertex], f"s{vertex + 1}-eth{last_ports[vertex]}")

    def host_end(n: int) -> End:
        return End(f"h{n}", 0, f"h{n}-eth0", f"02:00:{n.to_bytes(4).hex(':')}", default_address(n))

    vertices = range(len(topology.nodes))
    wires = [(host_end(vertex + 1), next_port(vertex)) for vertex in vertices]
    wires += [(next_port(u), next_port(v)) for u, v in topology.links]
    return Equipment(
        tuple(Bridge(f"s{vertex + 1}", datapath_id(vertex)) for vertex in vertices),
        tuple(HostPlan(f"h{vertex + 1}") for vertex in vertices),
        tuple(wires),
    )


def wire_up(
    topology: Topology, equipment: Equipment, places: Sequence[Place], homes: Mapping[str, str]
) -> Wiring:
    """`homes` has the namespace of each host."""
    hosts: list[list[Host]] = [[] for _ in places]
    cables: list[dict[int, list[Cable]]] = [defaultdict(list) for _ in places]
    for wire in equipment.wires:
        for near, far in wire, wire[::-1]:
            vertex, neighbour = equipment.vertices.get(near.node), equipment.vertices.get(far.node)
            if vertex is not None and neighbour is not None:
                cables[vertex][neighbour].append(Cable(near.port, near.interface))
            elif vertex is not None:
                hosts[vertex].append(_host(far, near.port, homes))
    agents = [own[0] for own in hosts] if topology.equipment is None else []
    if not agents:
        _refuse_shared_macs(hosts)
        for own in hosts:  # the first stands for its switch, so an ordinary host is best
            own.sort(key=lambda h: (not h.ip, len(equipment.wires_at[h.name]) > 1, h.port))
        agents = _agent_hosts(topology, equipment, hosts, places)
    switches = tuple(
        Switch(
            name,
            bridge.name,
            place.namespace,
            place.ovs_folder,
            {v: Trunk(one.port, one.interface, tuple(rest)) for v, (one, *rest) in ends.items()},
            (agent, *own) if agent.ip and agent not in own else tuple(own),
            agent,
            bridge.dpid,
        )
        for name, bridge, place, ends, own, agent in zip(
            topology.nodes, equipment.bridges, places, cables, hosts, agents, strict=True
        )
    )
    if topology.equipment is None:
        return Wiring(switches, topology.weight_of_links())
    own_hosts = tuple(_by_first_address(host.name, equipment, homes) for host in equipment.hosts)
    return Wiring(switches, topology.weight_of_links(), equipment, own_hosts)


def _host(end: End, port: int, homes: Mapping[str, str]) -> Host:
    ip, _, prefix = end.address.partition("/")
    return Host(end.node, port, end.mac, ip, end.interface, homes[end.node], int(prefix or 0))


def _by_first_address(name: str, equipment: Equipment, homes: Mapping[str, str]) -> Host:
    unplugged = End(name, 0, "lo")
    wires = equipment.wires_at[name] or [(unplugged, unplugged)]
    own, far = min(wires, key=lambda wire: not wire[0].address)
    return _host(own, far.port if far.node in equipment.vertices else 0, homes)


def _refuse_shared_macs(hosts: list[list[Host]]) -> None:
    owners: dict[str, Host] = {}
    for host in (host for own in hosts for host in own):
        if (other := owners.setdefault(host.mac, host)) is not host:
            raise MachineError(
                f"{other.interface} of {other.name} and {host.interface} of {host.name} share the"
                f" MAC address {host.mac}, and switches forward by it"
            )


def _agent_hosts(
    topology: Topology, equipment: Equipment, hosts: list[list[Host]], places: Sequence[Place]
) -> list[Host]:
    """An agent has a link of its own, so that nothing done to a user's host can cut it off."""
    addresses = _stand_in_addresses(topology, equipment, hosts)
    agents = []
    for vertex, (bridge, place) in enumerate(zip(equipment.bridges, places, strict=True)):
        name, mac = f"{bridge.name}-agent", f"02:53:{(vertex + 1).to_bytes(4).hex(':')}"
        end = End(name, 0, "agent", mac, addresses.get(vertex, ""))
        agents.append(_host(end, AGENT_PORT, {name: place.agent_namespace}))
    return agents


def _stand_in_addresses(
    topology: Topology, equipment: Equipment, hosts: list[list[Host]]
) -> dict[int, str]:
    """For the agents' hosts that stand for their switches.

    The hosts that joined switches stand for must reach one another. So where the user's first
    hosts share a subnet, agents' hosts fill the gaps in it. Elsewhere they stand for all.
    """
    taken = {end.address.partition("/")[0] for end in equipment.ends()}
    taken |= {route.gateway for host in equipment.hosts for route in host.routes}

    def free_in(network: IPv4Network, count: int, downwards: bool) -> list[str]:
        numbers = range(int(network[0]) + 1, int(network[-1]))
        ips = (str(IPv4Address(n)) for n in (reversed(numbers) if downwards else numbers))
        free: Iterator[str] = (ip for ip in ips if ip not in taken)
        chosen = [ip for _, ip in zip(range(count), free, strict=False)]
        taken.update(chosen)
        return [f"{ip}/{network.prefixlen}" for ip in chosen]

    parts = defaultdict(list)
    for vertex, label in enumerate(component_labels(len(hosts), topology.links)):
        parts[label].append(vertex)
    spare = SPARE_NETWORK if equipment.hosts else HOST_NETWORK
    addresses: dict[int, str] = {}
    for part in parts.values():
        firsts = {v: hosts[v][0] for v in part if hosts[v] and hosts[v][0].ip}
        subnets = {IPv4Interface((host.ip, host.prefix)).network for host in firsts.values()}
        lacking = [vertex for vertex in part if vertex not in firsts]
        found = free_in(min(subnets), len(lacking), True) if len(subnets) == 1 else []
        if len(subnets) != 1 or len(found) < len(lacking):
            lacking, found = part, free_in(spare, len(part), False)
        addresses.update(zip(lacking, found, strict=True))
    return addresses
