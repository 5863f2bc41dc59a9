"""How a step says which links or vertices it means, and picking them when the step begins."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from random import Random
from typing import TypeVar

from spanlab.agent.protocols.base import Role
from spanlab.common.host_streams import Stream
from spanlab.common.links import Link, Pair, link_between
from spanlab.experiments.campaigns.document import Value
from spanlab.experiments.campaigns.fault_state import FaultState
from spanlab.experiments.campaigns.plan import RoleView
from spanlab.experiments.campaigns.quantities import (
    AMOUNT,
    TEXT,
    Amount,
    Schema,
    list_schema,
    mapping_schema,
)
from spanlab.experiments.campaigns.scope import Scope
from spanlab.topologies.ip_paths import switched_legs

EVERYTHING = "all"
ROLES: dict[str, tuple[Role | None, ...]] = {
    EVERYTHING: (Role.TREE, Role.CROSS, None),
    "spanner": (Role.TREE, Role.CROSS),
    "tree": (Role.TREE,),
    "cross": (Role.CROSS,),
    "dropped": (None,),
}
TRAFFIC = "traffic"
"""Beside the roles: the links on the streams' routes, under any scheme."""
T = TypeVar("T")


@dataclass(frozen=True)
class LinkChoice:
    """Each field narrows the choice, which starts as every link."""

    named: tuple[Pair, ...] | None = None
    vertices: tuple[int, ...] = ()
    among: str = EVERYTHING
    random: Amount | None = None
    streams: Sequence[Stream] = ()
    """Those whose routes `among: traffic` means."""

    def most(self, link_count: int) -> int:
        pool = link_count if self.named is None else len(self.named)
        return pool if self.random is None else min(pool, self.random.of(pool))


@dataclass(frozen=True)
class VertexChoice:
    """Named vertices, random ones, the next in turn, or with no field set, all."""

    named: tuple[int, ...] | None = None
    random: Amount | None = None
    next: Amount | None = None


Sides = tuple[tuple[int, ...], ...] | Amount
"""The named sides of a partition, or the size of a random one."""


def read_links(node: Value, scope: Scope) -> LinkChoice:
    if node.value == EVERYTHING:
        return LinkChoice()
    if isinstance(node.value, str):
        raise node.expected("links: [[a, b], [c, d]], all, or a choice such as {random: 2}")
    if isinstance(node.value, list):
        return LinkChoice(named=scope.links(node))
    fields = node.mapping(("random", "among", "vertex", "group"))
    if not fields:
        raise node.error("the choice is empty; write 'all' for every link")
    among = fields["among"].choice((*ROLES, TRAFFIC), "role") if "among" in fields else EVERYTHING
    if among == TRAFFIC and scope.streams is None:
        raise fields["among"].error("'among: traffic' needs streams, and there is no 'traffic'")
    return LinkChoice(
        named=_group(fields["group"], scope) if "group" in fields else None,
        vertices=scope.vertices(fields["vertex"]) if "vertex" in fields else (),
        among=among,
        streams=(scope.streams or ()) if among == TRAFFIC else (),
        random=AMOUNT.read(fields["random"]) if "random" in fields else None,
    )


def read_failed_links(node: Value, scope: Scope) -> LinkChoice:
    choice = read_links(node, scope)
    if choice.among != EVERYTHING:
        raise node.mapping()["among"].error("a failed link has no role, so leave 'among' out")
    return choice


def _group(node: Value, scope: Scope) -> tuple[Pair, ...]:
    if not scope.groups:
        raise node.error("the campaign defines no 'groups'")
    return scope.groups[node.choice(scope.groups, "group")]


def read_vertices(node: Value, scope: Scope) -> VertexChoice:
    if node.value == EVERYTHING:
        return VertexChoice()
    if node.value == "":
        raise node.expected("vertices: [a, b], all, or a choice such as {random: 2}")
    if not isinstance(node.value, dict):
        return VertexChoice(named=scope.vertices(node))
    fields = node.mapping(("random", "next"))
    if len(fields) != 1:
        raise node.error("give either 'random' or 'next'")
    if "random" in fields:
        return VertexChoice(random=AMOUNT.read(fields["random"]))
    return VertexChoice(next=AMOUNT.read(fields["next"]))


def read_sides(node: Value, scope: Scope) -> Sides:
    if isinstance(node.value, dict):
        return AMOUNT.read(node.mapping(("random",), required=("random",))["random"])
    items = node.items("one side such as [a, b], a list of sides, or {random: 50%}")
    if all(isinstance(item.value, str) for item in items):
        return (scope.vertices(node),)
    seen: set[int] = set()
    for side in items:
        if not seen.isdisjoint(scope.vertices(side)):
            raise side.error("a vertex of this side is on an earlier side too")
        seen.update(scope.vertices(side))
    return tuple(scope.vertices(side) for side in items)


_NAMES = {"anyOf": [TEXT.schema, list_schema(TEXT.schema)]}
_LINK = list_schema(TEXT.schema, least=2) | {"maxItems": 2}
LINK_LIST_SCHEMA = {"anyOf": [_LINK, list_schema(_LINK)]}


def _links_schema(roles: list[str]) -> Schema:
    fields = {"random": AMOUNT.schema, "among": {"enum": roles}, "vertex": _NAMES}
    choice = mapping_schema(fields | {"group": TEXT.schema}) | {"minProperties": 1}
    return {"anyOf": [{"const": EVERYTHING}, LINK_LIST_SCHEMA, choice]}


LINKS_SCHEMA = _links_schema([*ROLES, TRAFFIC])
FAILED_LINKS_SCHEMA = _links_schema([EVERYTHING])
_RANDOM = mapping_schema({"random": AMOUNT.schema}, required=("random",))
VERTICES_SCHEMA = {
    "anyOf": [_NAMES, _RANDOM, mapping_schema({"next": AMOUNT.schema}, required=("next",))]
}
SIDES_SCHEMA = {"anyOf": [list_schema(_NAMES), _RANDOM]}


def shuffled(items: Sequence[T], rng: Random) -> Iterator[T]:
    """A Fisher-Yates shuffle that costs only as much as is taken from it."""
    moved: dict[int, int] = {}
    for last in reversed(range(len(items))):
        drawn = rng.randrange(last + 1)
        yield items[moved.get(drawn, drawn)]
        moved[drawn] = moved.get(last, last)


def sample(pool: Sequence[T], fits: Callable[[T], bool], amount: Amount, rng: Random) -> list[T]:
    """So many of the items that fit, or all of them if there are fewer."""
    count = amount.of(sum(map(fits, pool)) if amount.percent else len(pool))
    return list(islice(filter(fits, shuffled(pool, rng)), count))


class Picker:
    """Lives as long as the campaign, to remember whose turn is next."""

    def __init__(self, network: FaultState, roles: RoleView) -> None:
        self._network = network
        self._roles = roles
        self._next_vertex = 0

    def links(self, choice: LinkChoice, rng: Random) -> Sequence[Pair]:
        """Only live links have a role or are drawn at random."""
        topology = self._network.topology
        pool = self._pool(choice, topology.links)
        legs = (
            leg for s in choice.streams for leg in switched_legs(topology, s.source, s.destination)
        )
        routes = (self._roles.route(*leg) for leg in legs)
        carrying = {link for route in routes for link in route}

        def fits(pair: Pair) -> bool:
            link = link_between(*pair)
            if choice.among == TRAFFIC:
                return self._network.is_live(link) and link in carrying
            return self._network.is_live(link) and (
                choice.among == EVERYTHING or self._roles.role(link) in ROLES[choice.among]
            )

        if choice.random is not None:
            return sample(pool, fits, choice.random, rng)
        return pool if choice.among == EVERYTHING else list(filter(fits, pool))

    def failed_links(self, choice: LinkChoice, rng: Random) -> Sequence[Pair]:
        network = self._network
        broken = network.broken_links()
        pool = self._pool(choice, broken)
        if choice.random is None:
            return pool
        # A draw is not spent on a link that a crashed end would keep down.
        mendable = {link for link in broken if not any(map(network.is_crashed, link))}
        return sample(pool, lambda pair: link_between(*pair) in mendable, choice.random, rng)

    def _pool(self, choice: LinkChoice, default: Sequence[Link]) -> Sequence[Pair]:
        if not choice.vertices:
            return default if choice.named is None else choice.named
        outward = {
            link: link if link[0] == vertex else link[::-1]
            for vertex in choice.vertices
            for link in self._network.topology.incident[vertex]
        }
        if choice.named is None:
            return list(outward.values())
        return [pair for pair in choice.named if link_between(*pair) in outward]

    def vertices(self, choice: VertexChoice, fits: Callable[[int], bool], rng: Random) -> list[int]:
        if choice.named is not None:
            return list(choice.named)
        everyone = range(len(self._network.topology.nodes))
        if choice.random is not None:
            return sample(everyone, fits, choice.random, rng)
        if choice.next is None:
            return list(filter(fits, everyone))
        in_turn = ((self._next_vertex + offset) % len(everyone) for offset in everyone)
        chosen = list(islice(filter(fits, in_turn), choice.next.of(len(everyone))))
        if chosen:
            self._next_vertex = chosen[-1] + 1
        return chosen

    def cut(self, sides: Sides, rng: Random) -> list[Link]:
        """The links between sides. The vertices that no side names are one more side."""
        groups = [self._region(sides, rng)] if isinstance(sides, Amount) else list(sides)
        side_of = {vertex: side for side, group in enumerate(groups) for vertex in group}
        touching = {link for vertex in side_of for link in self._network.topology.incident[vertex]}
        return sorted(link for link in touching if side_of.get(link[0]) != side_of.get(link[1]))

    def _region(self, size: Amount, rng: Random) -> tuple[int, ...]:
        """Grown breadth first, as a region is cut off, and never the whole network."""
        count = len(self._network.topology.nodes)
        return tuple(islice(self._flood(rng), min(size.of(count), max(count - 1, 0))))

    def _flood(self, rng: Random) -> Iterator[int]:
        seen: set[int] = set()
        for start in shuffled(range(len(self._network.topology.nodes)), rng):
            queue = deque([start])
            while queue:
                vertex = queue.popleft()
                if vertex not in seen:
                    seen.add(vertex)
                    yield vertex
                    links = shuffled(self._network.topology.incident[vertex], rng)
                    queue.extend(v if u == vertex else u for u, v in links)
