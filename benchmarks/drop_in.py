"""spanlab.spanner against networkx.spanner: time and edges kept.

Both get the same networkx graph and return one, so conversion is included. Times are wall-clock,
and times and sizes are means over the seeds; each side is called once on a small graph first, to
load its modules. Every spanlab result is checked for stretch, outside the timing. The greedy
spanner, in random edge order or lightest first, is the usual yardstick of size. It is computed
once, and is no lower bound: a spanner made of stars can be smaller.

The real graph is the largest CAIDA router-level map in the topohub package, or --graph.
"""

import argparse
import json
import math
import random
from collections.abc import Callable, Iterator
from importlib.resources import files
from statistics import fmean
from typing import Any

import networkx as nx

from benchmarks.greedy import greedy_size
from benchmarks.tables import print_table, target, timed
from spanlab import spanner
from spanlab.spanners.stretch import measure_stretch
from spanlab.topologies.convert import to_networkx
from spanlab.topologies.load import load_topology

TARGET_STRETCH = 5


def real_graph(path: str | None) -> tuple[str, Any]:
    if path:
        topology = load_topology(path)
        return topology.name, to_networkx(topology)
    years = (files("topohub") / "data/caida").iterdir()
    maps = {entry.name: json.loads(entry.read_bytes()) for y in years for entry in y.iterdir()}
    name = max(maps, key=lambda name: len(maps[name]["edges"]))
    edges = [(edge["source"], edge["target"]) for edge in maps[name]["edges"]]
    return f"CAIDA AS{name.removesuffix('.json')}", nx.Graph(edges)


def cases(n: int, m: int, path: str | None) -> Iterator[tuple[str, Any, str | None, list[int]]]:
    dense: Any = nx.gnm_random_graph(n, m, seed=1)
    yield "random", dense, None, [TARGET_STRETCH, 3, 7]
    geometric: Any = nx.random_geometric_graph(n, math.sqrt(2 * m / math.pi) / n, seed=1)
    yield "geometric", geometric, None, [3, 5, 7]
    yield *real_graph(path), None, [3, 5, 7]
    rng = random.Random(1)
    for _, _, data in dense.edges(data=True):
        data["weight"] = rng.uniform(1, 100)
    yield "random, weights 1 to 100", dense, "weight", [5]
    for u, v, data in geometric.edges(data=True):
        data["weight"] = math.dist(geometric.nodes[u]["pos"], geometric.nodes[v]["pos"])
    yield "geometric, by length", geometric, "weight", [5]


def measure(
    build: Callable[..., Any], graph: Any, stretch: int, weight: str | None, seeds: int
) -> tuple[float, float]:
    """Mean seconds and mean edges."""
    runs = [timed(build, graph, stretch, weight, seed) for seed in range(seeds)]
    if build is spanner:
        weights = nx.get_edge_attributes(graph, weight) if weight else None
        for _, result in runs:
            if not measure_stretch(graph.edges, result.edges, stretch, weights).ok:
                raise SystemExit(f"spanlab.spanner passed stretch {stretch}")
    return fmean(seconds for seconds, _ in runs), fmean(h.number_of_edges() for _, h in runs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="small graphs; targets are not judged")
    parser.add_argument("--graph", help="a real graph, in any format that spanlab reads")
    args = parser.parse_args()
    n, m, seeds = (300, 6000, 2) if args.quick else (3000, 240_000, 3)
    for build in spanner, nx.spanner:
        build(nx.les_miserables_graph(), 3)
    rows, ratios = [], []
    for name, graph, weight, stretches in cases(n, m, args.graph):
        for stretch in stretches:
            our_time, our_size = measure(spanner, graph, stretch, weight, seeds)
            their_time, their_size = measure(nx.spanner, graph, stretch, weight, seeds)
            greedy = greedy_size(graph, stretch, weight)
            ratios.append((their_time / our_time, our_size / their_size))
            rows.append(
                {
                    "Graph (vertices, edges)": f"{name} ({len(graph):,}, {graph.size():,})",
                    "Stretch": stretch,
                    "spanlab, s": f"{our_time:.3f}",
                    "networkx, s": f"{their_time:.3f}",
                    "Speed-up": f"{their_time / our_time:.1f}",
                    "spanlab edges": f"{our_size:,.0f}",
                    "networkx edges": f"{their_size:,.0f}",
                    "Greedy edges": "-" if greedy is None else f"{greedy:,}",
                }
            )
    print_table(rows)
    speed, share = ratios[0]
    print_table(
        [
            target("First row: 10 times as fast", f"{speed:.1f} times", speed >= 10, args.quick),
            target("First row: at most half the edges", f"{share:.1%}", share <= 0.5, args.quick),
        ]
    )


if __name__ == "__main__":
    main()
