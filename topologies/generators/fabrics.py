"""Data-centre fabrics: their switches only, since every vertex gets a host of its own."""

import math
from itertools import combinations, product

import networkx as nx

from spanlab.topologies.generators.checks import Graph, pairs, require, require_size


def fattree(k: int) -> Graph:
    """core<I>, then agg<POD>-<I> and edge<POD>-<I>."""
    require(k >= 2 and k % 2 == 0, "K must be even, and at least 2")
    half = k // 2
    require_size(5 * half * half, k * k * half)
    places = list(product(range(k), range(half)))
    graph = _tiers(
        [f"core{i}" for i in range(half * half)],
        [f"agg{pod}-{i}" for pod, i in places],
        [f"edge{pod}-{i}" for pod, i in places],
    )
    for (pod, i), j in product(places, range(half)):
        graph.add_edge(f"agg{pod}-{i}", f"core{i * half + j}")
        graph.add_edge(f"agg{pod}-{i}", f"edge{pod}-{j}")
    return graph


def leafspine(leaves: int, spines: int) -> Graph:
    require(leaves >= 1 and spines >= 1, "needs at least one leaf and one spine")
    require_size(leaves + spines, leaves * spines)
    tiers = [f"spine{i}" for i in range(spines)], [f"leaf{i}" for i in range(leaves)]
    graph = _tiers(*tiers)
    graph.add_edges_from(product(*tiers))
    return graph


def dragonfly(a: int, h: int = 1) -> Graph:
    """g<GROUP>r<I>. Each group is a clique, and one link joins each pair of groups."""
    require(a >= 1 and h >= 1, "A and H must be at least 1")
    groups = a * h + 1
    require_size(groups * a, groups * pairs(a) + pairs(groups))
    graph: Graph = nx.Graph()
    for group in range(groups):
        routers = [f"g{group}r{i}" for i in range(a)]
        for i, router in enumerate(routers):
            around, within = math.tau * group / groups, math.tau * i / a
            x, y = (groups * f(around) + 2 * f(around + within) for f in (math.sin, math.cos))
            graph.add_node(router, pos=(x, y))
        graph.add_edges_from(combinations(routers, 2))
    for low, high in combinations(range(groups), 2):
        graph.add_edge(f"g{low}r{(high - 1) // h}", f"g{high}r{low // h}")
    return graph


def _tiers(*tiers: list[str]) -> Graph:
    graph: Graph = nx.Graph()
    for depth, tier in enumerate(tiers):
        for i, name in enumerate(tier):
            graph.add_node(name, pos=((i + 0.5) / len(tier), -0.3 * depth))
    return graph
