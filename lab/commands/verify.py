"""Check anyone's spanner against its graph, and print the edge that is stretched most.

The check fails, with status 1, if the spanner holds an edge that the graph lacks, leaves the ends
of an edge unconnected, or exceeds the stretch given by -t or --stretch. An edge's stretch is the
length of the spanner's path between its ends, divided by its own length.

Vertices are matched by name. Weights come from GRAPH alone, and the options under "reading the
graph" apply to it alone. A column or attribute called weight is used unless --unweighted or
--weight says otherwise.
"""

import argparse
import json
import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass

from spanlab.commands.topology_options import add_reading_arguments, reading_from
from spanlab.common.errors import InputError, shown
from spanlab.common.safe_text import counted
from spanlab.topologies.table import quote

EXAMPLE = "spanlab verify edges.txt.gz spanner.txt -t 3"


@dataclass(frozen=True)
class Verdict:
    """The fields of --json. An infinite stretch is null there."""

    ok: bool
    edges: int
    spanner_edges: int
    worst_stretch: float | None
    worst_edge: tuple[str, str] | None
    mean_stretch: float | None
    unspanned: int
    foreign: int
    first_foreign: tuple[str, str] | None
    weight: str | None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "graph", metavar="GRAPH", help="a file, - for standard input, or any other topology"
    )
    parser.add_argument("spanner", metavar="SPANNER", help="the spanner, in any of those forms")
    promise = parser.add_mutually_exclusive_group()
    promise.add_argument("-t", type=int, help="fail if the stretch is over 2t-1")
    promise.add_argument("--stretch", type=float, help="fail if the stretch is over this")
    parser.add_argument(
        "--mean", action="store_true", help="measure the mean stretch too (slower with weights)"
    )
    parser.add_argument(
        "--unweighted", action="store_true", help="count hops, even if GRAPH has a weight column"
    )
    parser.add_argument("--seed", type=int, default=1, help="for a generated graph (default: 1)")
    parser.add_argument("--json", action="store_true", help="print the findings as JSON")
    add_reading_arguments(parser)


def run(args: argparse.Namespace) -> int:
    bound = _bound(args)
    if args.graph == args.spanner == "-":
        raise InputError("only one of GRAPH and SPANNER can be standard input")
    if args.unweighted and args.weight is not None:
        raise InputError("give --weight or --unweighted, not both")
    verdict = _judge(args, bound)
    print(json.dumps(asdict(verdict)) if args.json else "\n".join(_lines(verdict, bound)))
    return 0 if verdict.ok else 1


def _bound(args: argparse.Namespace) -> float:
    if args.t is not None:
        if not 1 <= args.t <= 10**9:
            raise InputError(f"-t must be from 1 to 1,000,000,000, got {args.t}")
        return float(2 * args.t - 1)
    if args.stretch is not None and not args.stretch >= 1:
        raise InputError(f"--stretch must be at least 1, got {args.stretch:g}")
    return float(args.stretch or math.inf)


def _judge(args: argparse.Namespace, bound: float) -> Verdict:
    import numpy as np

    from spanlab.commands.edge_files import common_edges, read_whole, read_with_its_weights
    from spanlab.spanners.stretch import TOLERANCE
    from spanlab.spanners.stretch_arrays import array_stretches

    claimed, claimed_names = read_whole(args.spanner, seed=args.seed)
    reading, weight = reading_from(args) | {"seed": args.seed}, args.weight
    if weight is None and not args.unweighted:
        graph, names, weight = read_with_its_weights(args.graph, **reading)
    else:
        graph, names = read_whole(args.graph, **reading)
    kept, in_graph = common_edges(graph, names, claimed, claimed_names)
    foreign = claimed.take(np.flatnonzero(~in_graph))
    lengths = graph.weights
    if lengths is not None and lengths.max(initial=0) > 2.0**960:
        lengths = lengths / 2.0**64  # or a path's length could overflow, and look like no path
    stretches = array_stretches(graph.u, graph.v, kept, lengths, 0 if args.mean else bound)
    connected = np.isfinite(stretches)
    unspanned = int((~connected | (stretches > bound * (1 + TOLERANCE))).sum())
    worst = graph.take(np.flatnonzero(stretches == stretches.max(initial=0))[:1])
    mean = float(stretches[connected].mean()) if args.mean and connected.any() else None
    return Verdict(
        ok=not unspanned and not len(foreign.u),
        edges=len(graph.u),
        spanner_edges=len(claimed.u),
        worst_stretch=float(stretches.max(initial=1)) if connected.all() else None,
        worst_edge=next(((names[u], names[v]) for u, v, *_ in worst.rows()), None),
        mean_stretch=mean,
        unspanned=unspanned,
        foreign=len(foreign.u),
        first_foreign=next(((claimed_names[u], claimed_names[v]) for u, v in foreign.rows()), None),
        weight=weight,
    )


def _lines(verdict: Verdict, bound: float) -> Iterator[str]:
    yield f"spanner: {verdict.spanner_edges:,} of {counted(verdict.edges, 'edge')}"
    if verdict.weight is not None:
        yield f"lengths: from {shown(verdict.weight)} (--unweighted counts hops)"
    if verdict.worst_edge:
        stretch = verdict.worst_stretch
        finding = "not connected" if stretch is None else f"stretch {stretch:.10g}"
        yield f"worst edge: {_edge(verdict.worst_edge)}, {finding}"
    if verdict.mean_stretch is not None:
        yield f"mean stretch: {verdict.mean_stretch:.4g}"
    within = "" if bound == math.inf else f" within stretch {bound:g}"
    if verdict.unspanned:
        yield f"FAILED: no path{within} for {counted(verdict.unspanned, 'edge')}"
    if verdict.first_foreign:
        yield (
            f"FAILED: the graph lacks {counted(verdict.foreign, 'edge')} of the spanner,"
            f" such as {_edge(verdict.first_foreign)}"
        )
    if verdict.ok:
        yield f"ok: every edge has a path{within}"


def _edge(ends: tuple[str, str]) -> str:
    return " ".join(map(quote, ends))
