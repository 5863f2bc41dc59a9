"""The stretch checker's engine for large graphs: exact distances, a block of sources at a time."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

BLOCK_WORDS = 4_000_000
"""The most 8-byte words in one working table."""

FLOOD_HOPS = 24
"""Flooding pays for every hop, so longer detours are left to Dijkstra's search."""


def array_stretches(
    tails: ArrayLike, heads: ArrayLike, kept: ArrayLike, weights: ArrayLike | None = None
) -> Floats:
    """As `stretch.edge_stretches`, for vertices numbered from 0."""
    u, v = np.asarray(tails, np.int64), np.asarray(heads, np.int64)
    inside = np.asarray(kept, bool)
    lengths = np.ones(len(u)) if weights is None else np.asarray(weights, float)
    distances = np.where(inside, lengths, np.inf)
    pending = np.flatnonzero(~inside)
    if len(pending) and inside.any():
        n = int(max(u.max(), v.max())) + 1
        sources, targets = _busier_end_first(n, u[pending], v[pending])
        if weights is None:
            distances[pending] = _hop_counts(n, u[inside], v[inside], sources, targets)
        left = np.isinf(distances[pending])
        if left.any():
            graph = _matrix(n, u[inside], v[inside], lengths[inside])
            pending = pending[left]
            distances[pending] = _distances(graph, sources[left], targets[left], lengths[pending])
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(distances == lengths, 1.0, distances / lengths)


def _busier_end_first(n: int, u: Ints, v: Ints) -> tuple[Ints, Ints]:
    """One search answers every pair that shares its source, so few sources are best."""
    load = np.bincount(u, minlength=n) + np.bincount(v, minlength=n)
    swap = load[v] > load[u]
    return np.where(swap, v, u), np.where(swap, u, v)


def _hop_counts(n: int, u: Ints, v: Ints, sources: Ints, targets: Ints) -> Floats:
    """Breadth-first search from many sources at once, with one bit for each source."""
    senders, receivers = np.concatenate([u, v]), np.concatenate([v, u])
    by_receiver = np.argsort(receivers)
    senders, receivers = senders[by_receiver], receivers[by_receiver]
    width = 64 * int(np.clip(BLOCK_WORDS // max(n, len(senders)), 1, 32))
    rank = np.cumsum(np.bincount(sources, minlength=n) > 0)[sources] - 1
    order = np.argsort(rank)
    hops = np.full(len(sources), np.inf)
    for block in np.split(order, np.searchsorted(rank[order], range(width, rank.max() + 1, width))):
        hops[block] = _flood(
            n, senders, receivers, sources[block], targets[block], rank[block] % width
        )
    return hops


def _flood(
    n: int, senders: Ints, receivers: Ints, sources: Ints, targets: Ints, column: Ints
) -> Floats:
    word, bit = column // 64, np.uint64(1) << (column % 64).astype(np.uint64)
    heard = np.zeros((word.max() + 1, n), np.uint64)
    heard[word, sources] = bit
    has_news = np.zeros(n, bool)
    has_news[sources] = True
    hops = np.full(len(sources), np.inf)
    waiting = np.arange(len(sources))
    for hop in range(1, FLOOD_HOPS + 1):
        arcs = np.flatnonzero(has_news[senders])
        if not len(arcs) or not len(waiting):
            break
        starts = np.flatnonzero(np.diff(receivers[arcs], prepend=-1))
        speakers, listeners = senders[arcs], receivers[arcs[starts]]
        before = heard.take(listeners, axis=1)
        after = before | np.bitwise_or.reduceat(heard.take(speakers, axis=1), starts, axis=1)
        heard[:, listeners] = after
        has_news[:] = False
        has_news[listeners] = (after != before).any(axis=0)
        arrived = heard[word[waiting], targets[waiting]] & bit[waiting] != 0
        hops[waiting[arrived]] = hop
        waiting = waiting[~arrived]
    return hops


def _matrix(n: int, u: Ints, v: Ints, lengths: Floats) -> Any:
    from scipy.sparse import csr_matrix

    rows, columns = np.concatenate([u, v]), np.concatenate([v, u])
    both = np.concatenate([lengths, lengths])
    # A sparse matrix adds up repeated entries, so only the lightest of parallel edges goes in.
    lightest_first = np.argsort(both)
    _, first = np.unique((rows * n + columns)[lightest_first], return_index=True)
    chosen = lightest_first[first]
    return csr_matrix((both[chosen], (rows[chosen], columns[chosen])), shape=(n, n))


def _distances(graph: Any, sources: Ints, targets: Ints, lengths: Floats) -> Floats:
    """Searches stop at a few times an edge's length; the pairs they miss get a longer search."""
    from scipy.sparse.csgraph import connected_components

    _, component = connected_components(graph, directed=False)
    distances = np.full(len(sources), np.inf)
    waiting = np.flatnonzero(component[sources] == component[targets])
    for factor in (4, 16, 256, np.inf):
        if not len(waiting):
            break
        limits = lengths[waiting] * factor if factor < np.inf else np.full(len(waiting), np.inf)
        distances[waiting] = _search(graph, sources[waiting], targets[waiting], limits)
        waiting = waiting[np.isinf(distances[waiting])]
    return distances


def _search(graph: Any, sources: Ints, targets: Ints, limits: Floats) -> Floats:
    from scipy.sparse.csgraph import dijkstra

    n = graph.shape[0]
    reach = np.zeros(n)
    np.maximum.at(reach, sources, limits)
    order = np.lexsort((sources, reach[sources]))
    firsts = np.flatnonzero(np.diff(sources[order], prepend=-1))
    width = int(np.clip(BLOCK_WORDS // n, 16, 256))
    distances = np.empty(len(sources))
    for block in np.split(order, firsts[width::width]):
        starts, row = np.unique(sources[block], return_inverse=True)
        limit = reach[starts].max()
        distances[block] = dijkstra(graph, indices=starts, limit=limit)[row, targets[block]]
    return distances
