"""Seeded random graphs. Those that lie in the plane give each link its length, as `dist`."""

import math

import networkx as nx

from spanlab.topologies.generators.checks import Graph, pairs, require, require_size

_MOST_WAXMAN_VERTICES = 3000  # every pair is tried


def gnm(n: int, m: int, *, seed: int) -> Graph:
    require_size(n, m)
    require(m <= pairs(n), f"{n} vertices have room for at most {pairs(n)} links")
    graph: Graph = nx.gnm_random_graph(n, m, seed=seed)
    return graph


def gnp(n: int, p: float, *, seed: int) -> Graph:
    require(p <= 1, "P is a probability, so at most 1")
    require_size(n, p * pairs(n))
    # networkx divides by log(1 - p), which rounds to zero for a tiny p.
    graph: Graph = nx.fast_gnp_random_graph(n, p if 1 - p < 1 else 0, seed=seed)
    return graph


def geometric(n: int, radius: float, *, seed: int) -> Graph:
    r = min(radius, 1)
    share_in_range = math.pi * r**2 - 8 / 3 * r**3 + r**4 / 2
    require_size(n, share_in_range * pairs(n))
    return _with_lengths(nx.random_geometric_graph(n, radius, seed=seed))


def waxman(n: int, alpha: float = 0.4, beta: float = 0.8, *, seed: int) -> Graph:
    require(alpha > 1e-9 and beta <= 1, "ALPHA must be above 0, and BETA at most 1")
    require(n <= _MOST_WAXMAN_VERTICES, f"N may be at most {_MOST_WAXMAN_VERTICES:,}")
    require_size(n, beta * math.exp(-0.37 / alpha) * pairs(n))  # 0.37 L is the mean distance
    return _with_lengths(nx.waxman_graph(n, beta=beta, alpha=alpha, L=math.sqrt(2), seed=seed))


def ba(n: int, m: int, *, seed: int) -> Graph:
    require(1 <= m < n, "M must be at least 1 and below N")
    require_size(n, m * (n - m))
    return nx.barabasi_albert_graph(n, m, seed=seed)


def jellyfish(n: int, degree: int, *, seed: int) -> Graph:
    require(degree < n, "DEGREE must be below N")
    require(n * degree % 2 == 0, "N times DEGREE must be even, since a link has two ends")
    require_size(n, n * degree // 2)
    # Pairing ports at random hardly ever ends well in a dense graph, so draw its complement.
    dense = 2 * degree >= n
    drawn = nx.random_regular_graph(n - 1 - degree if dense else degree, n, seed=seed)
    graph: Graph = nx.empty_graph(n)
    graph.add_edges_from(nx.non_edges(drawn) if dense else drawn.edges)
    return graph


def _with_lengths(graph: Graph) -> Graph:
    for u, v, attributes in graph.edges(data=True):
        attributes["dist"] = math.dist(graph.nodes[u]["pos"], graph.nodes[v]["pos"])
    return graph
