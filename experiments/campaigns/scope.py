"""What the names in a campaign refer to."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from spanlab.common.errors import shown
from spanlab.common.host_streams import Stream
from spanlab.common.links import Link, Pair, link_between
from spanlab.experiments.campaigns.document import Value, advice
from spanlab.topologies.model import Topology

"""A link's ends in the order written, which one-way faults read as sender and receiver."""


class Change(NamedTuple):
    """A row of a trace."""

    at: float
    """Seconds after the earliest row."""
    link: Link
    up: bool


class Scope:
    """Without a topology, any name is accepted, so that a file can be checked by itself."""

    def __init__(self, topology: Topology | None, folder: Path = Path()) -> None:
        self.topology = topology
        self.folder = folder
        """Where the paths of traces start."""
        self.groups: dict[str, tuple[Pair, ...]] = {}
        self.streams: Sequence[Stream] | None = None
        """None if the campaign has no traffic."""
        self.traces: dict[str, list[Change]] = {}
        """Those read so far, so that naming one in many steps does not read it many times."""
        self._numbers = {name: i for i, name in enumerate(topology.nodes)} if topology else {}

    @cached_property
    def _links(self) -> frozenset[Link]:
        return frozenset(self.topology.links if self.topology else ())

    def vertex(self, node: Value) -> int:
        name = node.text("a vertex's name")
        if self.topology is None:
            return self._numbers.setdefault(name, len(self._numbers))
        if name not in self._numbers:
            hint = advice(name, self._numbers)
            if name in self.topology.endpoints:
                hint = "; it is a host, and steps act on switches and the links between them"
            raise node.error(f"{self.topology.name} has no vertex {shown(name)}{hint}")
        return self._numbers[name]

    def endpoint(self, node: Value) -> int:
        """A vertex, for its host, or one of a user's own hosts."""
        if self.topology is None or self.topology.equipment is None:
            return self.vertex(node)
        name, names = node.text("a host's name"), self.topology.endpoints
        if name not in names:
            raise node.error(f"{self.topology.name} has no host {shown(name)}{advice(name, names)}")
        return names.index(name)

    def vertices(self, node: Value) -> tuple[int, ...]:
        if not node.one_or_more():
            raise node.error("the list of vertices is empty")
        return tuple(dict.fromkeys(self.vertex(name) for name in node.one_or_more()))

    def has_link(self, first: str, second: str) -> bool:
        if self.topology is None:
            return True
        u, v = self._numbers.get(first, -1), self._numbers.get(second, -1)
        return link_between(u, v) in self._links

    def link(self, node: Value) -> Pair:
        ends = node.items("a link such as [a, b]")
        if len(ends) != 2:
            raise node.error(f"a link has two ends, as in [a, b], but this has {len(ends)}")
        u, v = self.vertex(ends[0]), self.vertex(ends[1])
        first, second = ends[0].text(), ends[1].text()
        if u == v:
            raise node.error(f"both ends of the link are {shown(first)}")
        if self.topology and not self.has_link(first, second):
            peers = [name for name in self.topology.nodes if self.has_link(first, name)]
            raise node.error(
                f"{self.topology.name} has no link between {shown(first)} and {shown(second)}"
                + advice(second, peers)
            )
        return u, v

    def links(self, node: Value) -> tuple[Pair, ...]:
        """A list of links, or one link by itself."""
        items = node.items("links such as [[a, b], [c, d]]")
        if not items:
            raise node.error("the list of links is empty")
        if all(isinstance(item.value, str) for item in items):
            return (self.link(node),)
        return tuple(dict.fromkeys(self.link(item) for item in items))
