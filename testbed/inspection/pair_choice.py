"""Which pairs to probe when there are too many for all: first those whose path changed. No I/O."""

from collections.abc import Iterable, Mapping, Sequence
from random import Random

import numpy as np
from numpy.typing import NDArray

from spanlab.common.links import Link, Pair
from spanlab.testbed.inspection.paths import component_labels

NextHops = Sequence[Mapping[int, int]]
"""For each switch, by destination."""
PairMask = NDArray[np.bool_]
"""By source and destination."""


def connected_pairs(size: int, live: Iterable[Link]) -> PairMask:
    labels = np.array(component_labels(size, live))
    return np.asarray((labels[:, None] == labels) & ~np.eye(size, dtype=bool))


def changed_paths(before: NextHops, after: NextHops) -> PairMask:
    """A path has changed if any switch along the new one has changed its next hop."""
    onward = _matrix(after)
    changed: PairMask = onward != _matrix(before)
    destinations = np.arange(len(after))
    for _ in range(len(after).bit_length()):  # each round looks twice as far
        changed |= changed[onward, destinations]
        onward = onward[onward, destinations]
    return changed


def _matrix(next_hops: NextHops) -> NDArray[np.intp]:
    """A switch without a route keeps the packet."""
    size = len(next_hops)
    matrix = np.repeat(np.arange(size), size).reshape(size, size)
    for row, hops in zip(matrix, next_hops, strict=True):
        row[list(hops)] = list(hops.values())
    return matrix


def choose_pairs(candidates: PairMask, preferred: PairMask, limit: int, rng: Random) -> list[Pair]:
    """At most `limit`, sorted. Within the preferred and within the rest, the choice is random."""
    chosen: list[int] = []
    for mask in candidates & preferred, candidates & ~preferred:
        pool = np.flatnonzero(mask)
        chosen += pool[rng.sample(range(pool.size), min(limit - len(chosen), pool.size))].tolist()
    return [divmod(number, len(candidates)) for number in sorted(chosen)]
