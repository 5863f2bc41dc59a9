"""The stretch checker. It shares no code with any construction, so it can judge them all.

The stretch of an edge is the distance between its ends in the spanner, over the edge's own weight.
No pair of vertices is stretched more than the worst edge, so edges are all that need checking.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

V = TypeVar("V", bound=Hashable)

TOLERANCE = 1e-9
"""Relative slack for the rounding in sums of weights."""

PLAIN_SEARCH_LIMIT = 20_000
"""Vertices times spanner edges up to which plain Python is quicker than setting up arrays."""


@dataclass(frozen=True)
class Stretch(Generic[V]):
    worst: float
    """Infinite if the spanner does not connect some edge's ends; 1 if there are no edges."""
    mean: float
    """Over the edges whose ends the spanner connects; 1 if there are none."""
    worst_edge: tuple[V, V] | None
    unspanned: tuple[tuple[V, V], ...]
    """Edges stretched past the bound, or whose ends the spanner does not connect."""
    foreign: tuple[tuple[V, V], ...]
    """Spanner edges that the graph lacks. No path may use them."""

    @property
    def ok(self) -> bool:
        return not self.unspanned and not self.foreign


def measure_stretch(
    edges: Iterable[tuple[V, V]],
    spanner: Iterable[tuple[V, V]],
    bound: float = math.inf,
    weights: Mapping[tuple[V, V], float] | None = None,
) -> Stretch[V]:
    """Measure `spanner` against the graph `edges`. Loops are ignored.

    `weights` is keyed by the pairs in `edges`, and may hold more. The spanner may name an edge's
    ends in either order.
    """
    pairs = [(u, v) for u, v in edges if u != v]
    claimed = dict.fromkeys((u, v) for u, v in spanner if u != v)
    known = set(pairs)
    foreign = tuple((u, v) for u, v in claimed if (u, v) not in known and (v, u) not in known)
    kept = [(u, v) in claimed or (v, u) in claimed for u, v in pairs]
    stretches = edge_stretches(
        pairs, kept, None if weights is None else [weights[e] for e in pairs]
    )
    if not stretches:
        return Stretch(1.0, 1.0, None, (), foreign)
    worst = max(stretches)
    finite = [stretch for stretch in stretches if stretch < math.inf]
    limit = bound * (1 + TOLERANCE)
    return Stretch(
        worst=worst,
        mean=math.fsum(finite) / len(finite) if finite else 1.0,
        worst_edge=pairs[stretches.index(worst)],
        unspanned=tuple(
            pair for pair, s in zip(pairs, stretches, strict=True) if s > limit or s == math.inf
        ),
        foreign=foreign,
    )


def edge_stretches(
    edges: Sequence[tuple[V, V]], kept: Sequence[bool], weights: Sequence[float] | None = None
) -> list[float]:
    """The stretch of every edge, in the spanner made of those marked in `kept`.

    A kept edge counts as 1. A dropped one can be below 1, if a detour is lighter than it is.
    """
    if weights is not None and not all(0 <= weight < math.inf for weight in weights):
        raise ValueError("weights must be finite and not negative")
    numbers: dict[V, int] = {}
    tails = [numbers.setdefault(u, len(numbers)) for u, _ in edges]
    heads = [numbers.setdefault(v, len(numbers)) for _, v in edges]
    if len(numbers) * sum(kept) > PLAIN_SEARCH_LIMIT:
        from spanlab.spanners.stretch_arrays import array_stretches

        stretches: list[float] = array_stretches(tails, heads, kept, weights).tolist()
        return stretches
    return _plain_stretches(tails, heads, kept, weights or [1.0] * len(edges))


def _plain_stretches(
    tails: Sequence[int], heads: Sequence[int], kept: Sequence[bool], weights: Sequence[float]
) -> list[float]:
    neighbours: dict[int, list[tuple[int, float]]] = defaultdict(list)
    dropped: dict[int, list[int]] = defaultdict(list)
    for index, (u, v) in enumerate(zip(tails, heads, strict=True)):
        if kept[index]:
            neighbours[u].append((v, weights[index]))
            neighbours[v].append((u, weights[index]))
        else:
            dropped[u].append(index)
    stretches = [1.0] * len(tails)
    for source, indices in dropped.items():
        distances = _distances(neighbours, source, {heads[index] for index in indices})
        for index in indices:
            distance = distances.get(heads[index], math.inf)
            if distance != weights[index]:
                stretches[index] = distance / weights[index] if weights[index] else math.inf
    return stretches


def _distances(
    neighbours: Mapping[int, list[tuple[int, float]]], source: int, wanted: set[int]
) -> dict[int, float]:
    """Dijkstra's search, until every vertex in `wanted` is settled."""
    settled: dict[int, float] = {}
    queue = [(0.0, source)]
    while queue and wanted:
        distance, vertex = heapq.heappop(queue)
        if vertex in settled:
            continue
        settled[vertex] = distance
        wanted.discard(vertex)
        for neighbour, weight in neighbours[vertex]:
            if neighbour not in settled:
                heapq.heappush(queue, (distance + weight, neighbour))
    return settled
