"""What the tests of every spanner construction share."""

import random

from hypothesis import strategies as st

from spanlab.spanners.stretch import measure_stretch

WEIGHTS = st.one_of(st.integers(0, 4), st.floats(1, 2), st.floats(1e-3, 1e3))
ROWS = st.lists(st.tuples(st.integers(0, 11), st.integers(0, 11), WEIGHTS), max_size=80)
"""Weighted edges, with loops and repeats."""


def edge_set(edges):
    return {frozenset(edge[:2]) for edge in edges}


def with_weights(graph, low, high):
    rng = random.Random(1)
    for _, _, data in graph.edges(data=True):
        data["weight"] = rng.uniform(low, high)
    return graph


def assert_spans(graph, spanner, bound):
    """By weight, if the spanner's edges have one."""
    assert set(spanner) == set(graph)
    weights = None
    if any(data for _, _, data in spanner.edges(data=True)):
        weights = {(u, v): weight for u, v, weight in graph.edges(data="weight")}
        assert all(data == graph[u][v] for u, v, data in spanner.edges(data=True))
    found = measure_stretch(graph.edges, spanner.edges, bound, weights)
    assert found.ok, found
