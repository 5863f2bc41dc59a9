"""A spanner that follows a changing graph, and approximate distances over it."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable
from random import Random
from typing import Any, NamedTuple

import networkx as nx

from spanlab.spanners.dynamic_layer import DynamicLayer
from spanlab.spanners.radii import radius_source
from spanlab.spanners.weight_classes import DEFAULT_EPSILON, check_epsilon, class_or_zero

Pair = tuple[Any, Any]


class Change(NamedTuple):
    """The edges that one update brought into the spanner, and those it took out."""

    added: tuple[Pair, ...] = ()
    removed: tuple[Pair, ...] = ()


class DynamicSpanner:
    """Keeps a (2t-1)-spanner of a copy of `graph` through insertions and removals.

    With `weight`, the name of an edge attribute, the stretch is (2t-1)(1+epsilon). `n` estimates
    the most vertices there will be; without it, the present count is used. `p` is a rule of
    `radii.probability`. Methods raise what their namesakes in networkx do, and an update that
    raises changes nothing.
    """

    def __init__(
        self,
        graph: "nx.Graph[Any] | None" = None,
        t: int = 2,
        *,
        weight: str | None = None,
        epsilon: float = DEFAULT_EPSILON,
        n: int | None = None,
        p: str | float = "default",
        seed: int | None = None,
    ) -> None:
        check_epsilon(epsilon)
        self._draw_radius = radius_source(Random(seed), t, p, n)
        self._t, self._weight, self._epsilon = t, weight, epsilon
        self._graph: nx.Graph[Any] = nx.Graph()
        self._spanner: nx.Graph[Any] = nx.Graph()
        self._layers: dict[int, DynamicLayer] = {}
        self._toggled: dict[Pair, None] = {}
        if graph is not None:
            self._load(graph)

    @property
    def stretch(self) -> float:
        """What is promised, after every update."""
        hops = 2 * self._t - 1
        return hops if self._weight is None else hops * (1 + self._epsilon)

    @property
    def graph(self) -> "nx.Graph[Any]":
        """A read-only view of the whole graph, which follows later updates."""
        return self._graph.copy(as_view=True)

    @property
    def spanner(self) -> "nx.Graph[Any]":
        """A read-only view of the spanner, which follows later updates."""
        return self._spanner.copy(as_view=True)

    def add_node(self, node: Hashable) -> Change:
        self._graph.add_node(node)
        self._spanner.add_node(node)
        return Change()

    def remove_node(self, node: Hashable) -> Change:
        """Remove a node and its edges."""
        if node not in self._graph:
            raise nx.NetworkXError(f"The node {node!r} is not in the graph.")
        self._delete([(node, neighbour) for neighbour in self._graph[node]])
        self._graph.remove_node(node)
        change = self._commit()
        self._spanner.remove_node(node)
        return change

    def add_edge(self, u: Hashable, v: Hashable, weight: float | None = None) -> Change:
        """Add an edge and any missing end, or change an edge's weight. A loop adds only its end."""
        new_class = self._checked_class(u, v, weight)
        if None in {u, v}:  # an unhashable end raises here too, before anything has changed
            raise ValueError("None cannot be a node")
        self.add_node(u)
        self.add_node(v)
        if u == v:
            return Change()
        old_class = self._class_of(u, v) if self._graph.has_edge(u, v) else None
        if old_class not in (None, new_class):
            self._delete([(u, v)])
        attributes = {} if self._weight is None else {self._weight: weight}
        self._graph.add_edge(u, v, **attributes)
        if self._spanner.has_edge(u, v):
            self._spanner.add_edge(u, v, **attributes)
        if old_class != new_class:
            self._layer(new_class).insert([(u, v)])
        return self._commit()

    def remove_edge(self, u: Hashable, v: Hashable) -> Change:
        if not self._graph.has_edge(u, v):
            raise nx.NetworkXError(f"The edge {u!r}-{v!r} is not in the graph.")
        self._delete([(u, v)])
        self._graph.remove_edge(u, v)
        return self._commit()

    def path(self, source: Hashable, target: Hashable) -> list[Any]:
        """A shortest path in the spanner: at most `stretch` times as long as one in the graph.

        Each query searches the spanner from both ends. Raises NetworkXNoPath if none exists.
        """
        return list(nx.shortest_path(self._spanner, source, target, weight=self._weight))

    def distance(self, source: Hashable, target: Hashable) -> float:
        """The length of `path`, or infinity if the graph does not connect the two."""
        try:
            path = self.path(source, target)
        except nx.NetworkXNoPath:
            return math.inf
        if self._weight is None:
            return len(path) - 1
        return float(nx.path_weight(self._spanner, path, self._weight))

    def _load(self, graph: "nx.Graph[Any]") -> None:
        if graph.is_directed() or graph.is_multigraph():
            raise nx.NetworkXNotImplemented("not implemented for directed graphs or multigraphs")
        self._graph.add_nodes_from(graph)
        self._spanner.add_nodes_from(graph)
        key = self._weight
        self._graph.add_edges_from(
            (u, v, {} if key is None else {key: data.get(key)})
            for u, v, data in graph.edges(data=True)
            if u != v
        )
        for number, pairs in self._by_class(self._graph.edges).items():
            self._layer(number).insert(pairs)
        self._commit()

    def _delete(self, edges: Iterable[Pair]) -> None:
        for number, pairs in self._by_class(edges).items():
            self._layers[number].delete(pairs)
            if not self._layers[number]:
                del self._layers[number]

    def _layer(self, number: int) -> DynamicLayer:
        if number not in self._layers:
            self._layers[number] = DynamicLayer(self._new_radius, self._toggle)
        return self._layers[number]

    def _new_radius(self) -> int:
        return self._draw_radius(len(self._graph))

    def _by_class(self, edges: Iterable[Pair]) -> dict[int, list[Pair]]:
        groups = defaultdict(list)
        for u, v in edges:
            groups[self._class_of(u, v)].append((u, v))
        return groups

    def _class_of(self, u: Hashable, v: Hashable) -> int:
        if self._weight is None:
            return 0
        return self._checked_class(u, v, self._graph.get_edge_data(u, v)[self._weight])

    def _checked_class(self, u: Hashable, v: Hashable, weight: Any) -> int:
        if self._weight is None:
            if weight is not None:
                raise ValueError('this spanner is unweighted; make it with weight="weight"')
            return 0
        try:
            return class_or_zero(weight, self._epsilon)
        except (TypeError, ValueError):
            raise ValueError(
                f"edge {(u, v)!r} has weight {weight!r}; it must be finite, 0 or more"
            ) from None

    def _toggle(self, u: Hashable, v: Hashable) -> None:
        """An edge that comes and goes within one update is no change."""
        if (u, v) in self._toggled:
            del self._toggled[u, v]
        elif (v, u) in self._toggled:
            del self._toggled[v, u]
        else:
            self._toggled[u, v] = None

    def _commit(self) -> Change:
        added, removed = [], []
        for u, v in self._toggled:
            if self._spanner.has_edge(u, v):
                self._spanner.remove_edge(u, v)
                removed.append((u, v))
            else:
                self._spanner.add_edge(u, v, **self._graph.get_edge_data(u, v))
                added.append((u, v))
        self._toggled = {}
        return Change(tuple(added), tuple(removed))
