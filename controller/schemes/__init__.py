"""The ways of choosing the links that carry data: the agents' spanner, and the baselines."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from spanlab.common.links import Link
from spanlab.controller.schemes.recompute import networkx_spanner


class SpanningTree(NamedTuple):
    """A protocol that Open vSwitch runs by itself."""

    bridge_options: Callable[[str], Mapping[str, object]]
    """Columns of the database, given a MAC address of the bridge's own."""
    host_port_options: Mapping[str, object]
    show: str
    """The ovs-appctl command that prints the ports' states."""
    forwarding: str
    """Finds the names of the forwarding ports in what it prints."""
    waiting: str
    """Finds a port that is yet to forward."""


@dataclass(frozen=True)
class Scheme:
    name: str
    has_agents: bool = False
    """The candidates are then the links that agents claim, and otherwise all live links."""
    choose: Callable[[dict[Link, float], int, int], dict[Link, float]] | None = None
    """Picks from the candidates, given t and the seed. None takes them all."""
    imports: tuple[str, ...] = ()
    """Loaded at the start, so that the first repair is not charged for them."""
    spanning_tree: SpanningTree | None = None
    """With one, the controller installs no routes, and no stretch is promised."""


def _rstp_options(address: str) -> Mapping[str, object]:
    return {"rstp_enable": True, "other_config:rstp-address": address}


_RSTP = SpanningTree(
    _rstp_options,
    # Marked as an edge port, it would still be blocked for seconds after each change.
    {"other_config:rstp-enable": "false"},
    "rstp/show",
    r"(?m)^\s*(\S+)\s+\w+\s+Forwarding",
    r"Designated\s+(Discarding|Learning)",
)
SPANNER = Scheme("spanner", has_agents=True)
BASELINES = (
    Scheme("rstp", spanning_tree=_RSTP),
    Scheme("full"),
    Scheme("recompute", choose=networkx_spanner, imports=("networkx",)),
)
SCHEMES = {scheme.name: scheme for scheme in (SPANNER, *BASELINES)}
