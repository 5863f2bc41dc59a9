"""What a Mininet user's network has beyond its graph: hosts, addresses, ports and link options."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from ipaddress import IPv4Network
from typing import NamedTuple

HOST_NETWORK = IPv4Network("10.0.0.0/8")
HIGHEST_PORT = 64_999
"""A switch's ports above this one are spanlab's own."""

# Interface names reach ip, tc, nft and Mininet's shells. The kernel allows 15 bytes.
INTERFACE_NAME = re.compile(r"(?!(?:lo|control\d*|agent\d*)$)\w[\w.-]{0,14}", re.ASCII)
MAC_ADDRESS = re.compile(r"(?!(?:00:){5}00)[0-9a-f][02468ace](?::[0-9a-f]{2}){5}")


def default_address(host_number: int) -> str:
    """As Mininet gives it, with its prefix length."""
    return f"{HOST_NETWORK[host_number]}/{HOST_NETWORK.prefixlen}"


class Shape(NamedTuple):
    """What an interface does to the frames that it sends. 0 means not set."""

    bandwidth: float = 0.0
    """Mbit/s."""
    delay: float = 0.0
    """ms."""
    jitter: float = 0.0
    """ms."""
    loss: float = 0.0
    """Percent."""
    queue: int = 0
    """Packets."""


class End(NamedTuple):
    """One end of a wire. Only hosts' ends have a MAC and an address."""

    node: str
    """The name of a host or of a bridge."""
    port: int
    interface: str
    mac: str = ""
    address: str = ""
    """IPv4 with its prefix length, or empty."""
    shape: Shape = Shape()


Wire = tuple[End, End]


class IpRoute(NamedTuple):
    destination: str
    gateway: str = ""
    interface: str = ""


class Bridge(NamedTuple):
    name: str
    dpid: int


@dataclass(frozen=True)
class HostCode:
    """A user's own host class with its options, packed for the lab's process."""

    digest: str
    """Of the class's source, so that a sweep notices an edit."""
    pickled: bytes = field(repr=False, compare=False)
    import_path: tuple[str, ...] = field(repr=False, compare=False)


class HostPlan(NamedTuple):
    name: str
    routes: tuple[IpRoute, ...] = ()
    """Beside those to its own subnets."""
    forwards: bool = False
    kind: str = ""
    """The name of the user's own class for it, if any."""
    code: HostCode | None = None
    """Never stored in a result."""


@dataclass(frozen=True)
class Equipment:
    bridges: tuple[Bridge, ...]
    """By vertex."""
    hosts: tuple[HostPlan, ...]
    wires: tuple[Wire, ...]
    left_out: tuple[str, ...] = ()
    """What the user asked for and no lab provides."""

    @cached_property
    def vertices(self) -> dict[str, int]:
        """By bridge."""
        return {bridge.name: vertex for vertex, bridge in enumerate(self.bridges)}

    @cached_property
    def wires_at(self) -> dict[str, list[Wire]]:
        """By node, in the order of its ports, each with the node's own end first."""
        found: dict[str, list[Wire]] = {name: [] for name in self.vertices}
        found |= {host.name: [] for host in self.hosts}
        for first, second in self.wires:
            found[first.node].append((first, second))
            found[second.node].append((second, first))
        return {name: sorted(own, key=lambda wire: wire[0].port) for name, own in found.items()}

    def ends(self) -> Iterator[End]:
        return (end for wire in self.wires for end in wire)


def datapath_ids(wishes: list[int]) -> list[int]:
    """Each wish, or a free number in place of a repeat, or of 0, which Open vSwitch ignores."""
    taken = set(wishes)
    spare = (number for number in range(1, 2 * len(wishes) + 1) if number not in taken)
    granted: dict[int, None] = {}
    for wish in wishes:
        granted[wish if wish and wish not in granted else next(spare)] = None
    return list(granted)
