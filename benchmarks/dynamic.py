"""An update of DynamicSpanner against a rebuild with networkx.spanner.

The graph is uniformly random. In the mixed run an update is, with equal chance, the insertion of a
random new edge or the removal of a random present one. The hostile run removes only edges that the
spanner holds, and puts each back. The last run removes vertices, and is timed for each removal.
Only the calls are timed, by the wall clock; figures are means over the seeds. Stretch is checked
after each run, outside the timing. networkx rebuilds the starting graph once for each seed.
"""

import argparse
import time
from collections.abc import Callable, Iterator
from random import Random
from statistics import fmean
from typing import Any

import networkx as nx

from benchmarks.tables import print_table, target, timed
from spanlab import DynamicSpanner
from spanlab.spanners.stretch import measure_stretch

Updates = Iterator[tuple[Callable[..., object], tuple[int, ...]]]


def take_any(items: list[Any], rng: Random) -> Any:
    index = rng.randrange(len(items))
    items[index], items[-1] = items[-1], items[index]
    return items.pop()


def mixed(dynamic: DynamicSpanner, rng: Random, count: int) -> Updates:
    graph = dynamic.graph
    nodes, edges = list(graph), list(graph.edges)
    for _ in range(count):
        if rng.random() < 0.5:
            yield dynamic.remove_edge, take_any(edges, rng)
            continue
        u, v = rng.sample(nodes, 2)
        while graph.has_edge(u, v):
            u, v = rng.sample(nodes, 2)
        edges.append((u, v))
        yield dynamic.add_edge, (u, v)


def hostile(dynamic: DynamicSpanner, rng: Random, count: int) -> Updates:
    spanner = dynamic.spanner
    nodes = [node for node in spanner if spanner[node]]
    for _ in range(count // 10):
        u = rng.choice(nodes)
        v = rng.choice(list(spanner[u]))
        yield dynamic.remove_edge, (u, v)
        yield dynamic.add_edge, (u, v)


def vertices(dynamic: DynamicSpanner, rng: Random, count: int) -> Updates:
    for node in rng.sample(list(dynamic.graph), count // 200):
        yield dynamic.remove_node, (node,)


def seconds_of(dynamic: DynamicSpanner, updates: Updates) -> list[float]:
    times = []
    for update, arguments in updates:
        start = time.perf_counter()
        update(*arguments)
        times.append(time.perf_counter() - start)
    if not measure_stretch(dynamic.graph.edges, dynamic.spanner.edges, dynamic.stretch).ok:
        raise SystemExit(f"DynamicSpanner passed stretch {dynamic.stretch}")
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--quick", action="store_true", help="a small graph; targets are not judged"
    )
    quick = parser.parse_args().quick
    n, m, count, seeds = (300, 5000, 2000, 1) if quick else (2000, 100_000, 20_000, 3)
    graph: Any = nx.gnm_random_graph(n, m, seed=1)
    rows, targets = [], []
    for t in 2, 3:
        rebuilds = [timed(nx.spanner, graph, 2 * t - 1, None, seed) for seed in range(seeds)]
        rebuild = fmean(seconds for seconds, _ in rebuilds)
        for workload in mixed, hostile, vertices:
            times, sizes = [], []
            for seed in range(seeds):
                dynamic = DynamicSpanner(graph, t, seed=seed)
                times += seconds_of(dynamic, workload(dynamic, Random(seed), count))
                sizes.append(dynamic.spanner.size())
            ratio = rebuild / fmean(times)
            rows.append(
                {
                    f"Updates on {n:,} vertices, {m:,} edges": workload.__name__,
                    "Stretch": 2 * t - 1,
                    "Mean, microseconds": f"{fmean(times) * 1e6:,.0f}",
                    "Slowest, ms": f"{max(times) * 1e3:.1f}",
                    "networkx rebuild, s": f"{rebuild:.2f}",
                    "Times as cheap": f"{ratio:,.0f}",
                    "Edges afterwards": f"{fmean(sizes):,.0f}",
                    "networkx edges": f"{fmean(h.size() for _, h in rebuilds):,.0f}",
                }
            )
            if workload is mixed:
                name = f"A mixed update 1,000 times as cheap, stretch {2 * t - 1}"
                targets.append(target(name, f"{ratio:,.0f} times", ratio >= 1000, quick))
    print_table(rows)
    print_table(targets)


if __name__ == "__main__":
    main()
