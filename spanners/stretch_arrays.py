"""The stretch checker's engine for large graphs: exact distances, a block of sources at a time."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spanlab.spanners.stretch_hops import BLOCK_WORDS, Floats, Ints, hop_counts

SEARCH_SOURCES = 256
LANDMARKS = 32


def array_stretches(
    tails: ArrayLike,
    heads: ArrayLike,
    kept: ArrayLike,
    weights: ArrayLike | None = None,
    exact_above: float = 0,
) -> Floats:
    """As `stretch.edge_stretches`, for vertices numbered from 0.

    The worst stretch is exact, and so is every stretch over `exact_above`. Others may be too high,
    though by too little to pass either. On a weighted graph that saves most of the work.
    """
    u, v = np.asarray(tails, np.int64), np.asarray(heads, np.int64)
    inside = np.asarray(kept, bool)
    lengths = np.ones(len(u)) if weights is None else np.asarray(weights, float)
    distances = np.where(inside, lengths, np.inf)
    pending = np.flatnonzero(~inside)
    if len(pending) and inside.any():
        n = int(max(u.max(), v.max())) + 1
        sources, targets = _busier_end_first(n, u[pending], v[pending])
        if weights is None:
            distances[pending] = hop_counts(n, u[inside], v[inside], sources, targets)
        left = np.isinf(distances[pending])
        if left.any():
            graph = _matrix(n, u[inside], v[inside], lengths[inside])
            pending = pending[left]
            distances[pending] = _telling_distances(
                graph, sources[left], targets[left], lengths[pending], exact_above
            )
    return _ratios(distances, lengths)


def _ratios(distances: Floats, lengths: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(distances == lengths, 1.0, distances / lengths)


def _busier_end_first(n: int, u: Ints, v: Ints) -> tuple[Ints, Ints]:
    """One search answers every pair that shares its source, so few sources are best."""
    load = np.bincount(u, minlength=n) + np.bincount(v, minlength=n)
    swap = load[v] > load[u]
    return np.where(swap, v, u), np.where(swap, u, v)


def _matrix(n: int, u: Ints, v: Ints, lengths: Floats) -> Any:
    from scipy.sparse import csr_matrix

    rows, columns = np.concatenate([u, v]), np.concatenate([v, u])
    both = np.concatenate([lengths, lengths])
    # A sparse matrix adds up repeated entries, so only the lightest of parallel edges goes in.
    lightest_first = np.argsort(both)
    _, first = np.unique((rows * n + columns)[lightest_first], return_index=True)
    chosen = lightest_first[first]
    return csr_matrix((both[chosen], (rows[chosen], columns[chosen])), shape=(n, n))


def _telling_distances(
    graph: Any, sources: Ints, targets: Ints, lengths: Floats, exact_above: float
) -> Floats:
    """Bound all distances by paths through a few landmarks, then measure the most suspect."""
    from scipy.sparse.csgraph import dijkstra

    if not exact_above:
        return _distances(graph, sources, targets, lengths)
    distances = np.full(len(sources), np.inf)
    for landmark in sources[:: len(sources) // LANDMARKS + 1]:
        far = dijkstra(graph, indices=landmark)
        np.minimum(distances, far[sources] + far[targets], out=distances)
    ceilings = _ratios(distances, lengths)
    suspects = np.argsort(-ceilings)
    count, worst = SEARCH_SOURCES, 1.0
    while len(suspects):
        now, later = suspects[:count], suspects[count:]
        distances[now] = _distances(graph, sources[now], targets[now], lengths[now])
        worst = max(worst, _ratios(distances[now], lengths[now]).max())
        suspects = later[ceilings[later] >= min(worst, exact_above)]
        count *= 16
    return distances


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
    reach = np.zeros(graph.shape[0])
    np.maximum.at(reach, sources, limits)
    order = np.lexsort((sources, reach[sources]))
    firsts = np.flatnonzero(np.diff(sources[order], prepend=-1))
    distances = np.empty(len(sources))
    for block in np.split(order, firsts[SEARCH_SOURCES::SEARCH_SOURCES]):
        limit = reach[sources[block]].max()
        distances[block] = _search_nearby(graph, sources[block], targets[block], limit)
    return distances


def _search_nearby(graph: Any, sources: Ints, targets: Ints, limit: float) -> Floats:
    """SciPy pays for every vertex in every search, so it is shown only those within `limit`."""
    from scipy.sparse.csgraph import dijkstra

    nearby = np.isfinite(dijkstra(graph, indices=np.unique(sources), limit=limit, min_only=True))
    nearby[targets] = True
    region, number = graph[nearby][:, nearby], np.cumsum(nearby) - 1
    starts, row = np.unique(number[sources], return_inverse=True)
    distances = np.empty(len(sources))
    height = BLOCK_WORDS // region.shape[0] + 1
    for top in range(0, len(starts), height):
        table = dijkstra(region, indices=starts[top : top + height], limit=limit)
        here = row // height == top // height
        distances[here] = table[row[here] - top, number[targets[here]]]
    return distances
