"""The textbook graphs. Vertices are numbered from 0."""

import math
from itertools import product

import networkx as nx

from spanlab.topologies.generators.checks import Graph, pairs, require, require_size


def complete(n: int) -> Graph:
    require_size(n, pairs(n))
    graph: Graph = nx.complete_graph(n)
    return graph


def star(leaves: int) -> Graph:
    require_size(leaves + 1, leaves)
    graph: Graph = nx.star_graph(leaves)
    return graph


def ring(n: int) -> Graph:
    require(n >= 3, "a ring needs at least 3 vertices")
    require_size(n, n)
    return _on_a_circle(nx.cycle_graph(n))


def path(n: int) -> Graph:
    return _lattice((n,), wraps=False)


def hypercube(dimension: int) -> Graph:
    """Two vertices are linked when their numbers differ in one bit."""
    n = 2 ** min(dimension, 64)
    require_size(n, n * dimension // 2)
    graph: Graph = nx.empty_graph(n)
    graph.add_edges_from((u, u ^ (1 << bit)) for u in range(n) for bit in range(dimension))
    return graph


def grid(*sides: int) -> Graph:
    return _lattice(sides * 2 if len(sides) == 1 else sides, wraps=False)


def torus(*sides: int) -> Graph:
    return _lattice(sides * 2 if len(sides) == 1 else sides, wraps=True)


def _lattice(sides: tuple[int, ...], wraps: bool) -> Graph:
    """Numbered with the last coordinate running fastest."""
    n = math.prod(sides)
    require_size(n, n * len(sides))
    numbers = {point: number for number, point in enumerate(product(*map(range, sides)))}
    graph: Graph = nx.empty_graph(n)
    for point, number in numbers.items():
        for axis, side in enumerate(sides):
            if point[axis] + 1 < side or (wraps and side > 2):
                step = (*point[:axis], (point[axis] + 1) % side, *point[axis + 1 :])
                graph.add_edge(number, numbers[step])
        if len(sides) < 3 and not wraps:  # on a flat lattice, links that wrap would hide others
            graph.nodes[number]["pos"] = (point[-1], -point[0] if len(sides) == 2 else 0)
    return graph


def _on_a_circle(graph: Graph) -> Graph:
    for vertex in graph:
        angle = math.tau * vertex / len(graph)
        graph.nodes[vertex]["pos"] = (math.sin(angle), math.cos(angle))
    return graph
