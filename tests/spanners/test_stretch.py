import math
import random

import networkx as nx
import numpy as np
import pytest

from spanlab.spanners import stretch, stretch_arrays, stretch_hops
from spanlab.spanners.stretch import edge_stretches, measure_stretch
from spanlab.spanners.stretch_arrays import array_stretches


@pytest.fixture(params=["plain", "arrays"])
def engine(request, monkeypatch):
    monkeypatch.setattr(stretch, "PLAIN_SEARCH_LIMIT", math.inf if request.param == "plain" else -1)
    # Several blocks, even on small graphs.
    monkeypatch.setattr(stretch_arrays, "BLOCK_WORDS", 1000)
    monkeypatch.setattr(stretch_arrays, "SEARCH_SOURCES", 40)
    monkeypatch.setattr(stretch_hops, "ROW_WORDS", 1)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_every_edge_agrees_with_networkx(engine, weighted, seed):
    rng = random.Random(seed)
    n = rng.choice([5, 30, 150])
    edges = list(nx.gnm_random_graph(n, 4 * n, seed=seed).edges)
    weights = [10 ** rng.uniform(-2, 2) if weighted else 1 for _ in edges]
    share = rng.choice([0.2, 0.4, 0.8])
    kept = [rng.random() < share for _ in edges]
    rows = list(zip(edges, weights, kept, strict=True))
    spanner = nx.empty_graph(n)
    spanner.add_weighted_edges_from((u, v, w) for (u, v), w, keep in rows if keep)
    far = dict(nx.all_pairs_dijkstra_path_length(spanner))
    expected = [1 if keep else far[u].get(v, math.inf) / w for (u, v), w, keep in rows]
    assert edge_stretches(edges, kept, weights if weighted else None) == pytest.approx(expected)


@pytest.mark.parametrize("bound", [1.5, 4, math.inf])
def test_the_short_cut_keeps_the_worst_edge_and_every_failure(monkeypatch, bound):
    monkeypatch.setattr(stretch_arrays, "SEARCH_SOURCES", 3)
    rng = np.random.default_rng(1)
    u, v = np.array(nx.gnm_random_graph(200, 3000, seed=1).edges).T
    graph = u, v, rng.random(3000) < 0.4, rng.uniform(0.01, 1, 3000)
    exact, rough = array_stretches(*graph), array_stretches(*graph, exact_above=bound)
    assert (rough > exact + 1e-6).any()
    assert (rough.argmax(), rough.max()) == (exact.argmax(), exact.max())
    assert ((rough > bound) == (exact > bound)).all()


def test_a_long_detour_is_measured_exactly(engine):
    ring = [(i, (i + 1) % 400) for i in range(400)]
    found = measure_stretch(ring, ring[1:], bound=3)
    assert (found.worst, found.worst_edge, found.unspanned) == (399, (0, 1), ((0, 1),))
    assert found.mean == pytest.approx(2 * 399 / 400)
    assert not found.ok
    assert measure_stretch(ring, ring[1:], bound=399).ok


def test_a_cut_is_unspanned_under_any_bound(engine):
    found = measure_stretch([("a", "b"), ("b", "c")], [("b", "a")])
    assert (found.worst, found.mean, found.unspanned) == (math.inf, 1, (("b", "c"),))


def test_edges_the_graph_lacks_carry_no_paths(engine):
    found = measure_stretch([(0, 1), (1, 2)], [(0, 2), (1, 2)])
    assert (found.foreign, found.unspanned) == (((0, 2),), ((0, 1),))


def test_weights_of_zero(engine):
    edges = [(0, 1), (1, 2), (0, 2)]
    assert edge_stretches(edges, [True, True, False], [0, 0, 0]) == [1, 1, 1]
    assert edge_stretches(edges, [True, True, False], [0, 1, 0]) == [1, 1, math.inf]


def test_a_repeated_edge_is_not_counted_twice_in_a_path(engine):
    edges = [(0, 1), (1, 0), (1, 2), (0, 2)]
    assert edge_stretches(edges, [True, True, True, False], [1, 5, 1, 1])[3] == 2


def test_no_edges():
    found = measure_stretch([(1, 1)], [])
    assert found.ok
    assert (found.worst, found.worst_edge) == (1, None)


@pytest.mark.parametrize("weight", [-1, math.nan, math.inf])
def test_unusable_weights_are_refused(weight):
    with pytest.raises(ValueError, match="weights must be"):
        measure_stretch([(0, 1)], [], weights={(0, 1): weight})
