"""The size of the greedy spanner: it keeps an edge exactly if no short enough path exists yet."""

from random import Random
from typing import Any

import networkx as nx
import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

MOST_VERTICES = 10_000


def greedy_size(graph: Any, stretch: int, weight: str | None) -> int | None:
    """Edges are read lightest first, or else in a random order. None for too large a graph."""
    if len(graph) > MOST_VERTICES:
        return None
    numbered: Any = nx.convert_node_labels_to_integers(graph)
    if weight:
        edges = sorted(numbered.edges(data=weight), key=lambda edge: edge[2])
        return _by_weight(len(graph), edges, stretch)
    pairs = list(numbered.edges)
    Random(1).shuffle(pairs)
    neighbours: list[set[int]] = [set() for _ in graph]
    for u, v in pairs:
        if not _within(neighbours, u, v, stretch):
            neighbours[u].add(v)
            neighbours[v].add(u)
    return sum(map(len, neighbours)) // 2


def _within(neighbours: list[set[int]], u: int, v: int, hops: int) -> bool:
    small, large = {u}, {v}
    for left in reversed(range(hops)):
        around = [neighbours[vertex] for vertex in small]
        if not all(map(large.isdisjoint, around)):
            return True
        if left:
            small, large = sorted([small.union(*around), large], key=len)
    return False


def _by_weight(n: int, edges: list[Any], stretch: int) -> int:
    """Distances only shrink, so a search is needed only where the last one found no path."""
    known = np.full((n, n), np.inf)
    tails, heads, lengths = (np.array(column) for column in zip(*edges, strict=True))
    kept = np.empty(0, np.int64)
    for index, (u, v, length) in enumerate(edges):
        if min(known[u, v], known[v, u]) > stretch * length:
            spanner = csr_matrix((lengths[kept], (tails[kept], heads[kept])), shape=(n, n))
            known[u] = dijkstra(spanner, directed=False, indices=u)
            if known[u, v] > stretch * length:
                kept = np.append(kept, index)
    return len(kept)
