"""Stream a graph into a (2t-1)-spanner, in one pass, with memory in proportion to the spanner.

A (2t-1)-spanner is a subset of the edges in which no distance grows more than 2t-1 times; that
factor is its stretch.

The output has one "u v" line for each edge kept. With --weight the lines are "u v weight", and the
stretch is (2t-1)(1+epsilon). Progress and a summary go to standard error.
"""

import argparse
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from spanlab.commands.topology_options import add_reading_arguments, print_notes, reading_from
from spanlab.commands.unused_weights import hop_notes
from spanlab.common.errors import InputError
from spanlab.common.safe_text import counted, printable
from spanlab.spanners.weight_classes import DEFAULT_EPSILON

if TYPE_CHECKING:
    from spanlab.spanners.batched import BatchReader
    from spanlab.topologies.stream import EdgeStream

EXAMPLE = "spanlab sparsify edges.txt.gz -t 3 -o spanner.txt"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "graph",
        metavar="GRAPH",
        help="a file (it may be compressed), - for standard input, or any other topology",
    )
    parser.add_argument("-t", type=int, default=2, help="the stretch is 2t-1 (default: 2)")
    parser.add_argument(
        "--seed", type=int, default=1, help="the seed of random choices (default: 1)"
    )
    parser.add_argument(
        "-o",
        "--out",
        metavar="FILE",
        default="-",
        help="where to write; .gz, .bz2 and .xz compress (default: standard output)",
    )
    parser.add_argument(
        "--n-bound",
        type=int,
        metavar="N",
        help="about how many vertices there are (default: the count so far)",
    )
    parser.add_argument(
        "--p",
        default="default",
        help="the chance of heads in the coin tosses that decide how far a vertex's cluster may"
        " grow: a number between 0 and 1, 'paper' or 'half' (default: n^(-1/t) on n vertices)",
    )
    parser.add_argument(
        "--epsilon",
        type=float,
        help=f"with --weight, the stretch is (2t-1)(1+epsilon) (default: {DEFAULT_EPSILON})",
    )
    parser.add_argument("-q", "--quiet", action="store_true", help="print no progress or summary")
    add_reading_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from spanlab.commands.edge_files import EdgeChunks, edge_lines
    from spanlab.spanners.edge_arrays import even_batches, joined
    from spanlab.spanners.weighted_batches import weighted_batches
    from spanlab.topologies.stream import open_edges

    epsilon = _epsilon(args)
    reader = _reader(args, epsilon)
    stretch = (2 * args.t - 1) * (1 + (epsilon or 0))
    _refuse_to_replace_input(args.graph, args.out)
    reading = reading_from(args)
    # The output opens first, so that a bad path fails before a pipe has been drained.
    with (
        _output(args.out) as write,
        open_edges(args.graph, seed=args.seed, zero_weights=True, **reading) as stream,
    ):
        chunks = EdgeChunks(stream)
        batches = even_batches(chunks)
        parts, kept = [], 0
        with _progress(stream, args.quiet) as show:
            for part in (
                weighted_batches(batches, stretch, reader) if epsilon else map(reader.read, batches)
            ):
                parts.append(part)
                kept += len(part.u)
                show(f"{chunks.edges:,} edges read, {kept:,} kept")
        del reader  # its tables are the largest thing in memory
        spanner = joined(parts).distinct()
        write(edge_lines(spanner, stream.names, Path(args.out)))
    print_notes(args.graph, [*stream.notes, *hop_notes(stream.unused_weights, not args.quiet)])
    if not args.quiet:
        print(
            f"kept {len(spanner.u):,} of {counted(chunks.edges, 'edge')} on"
            f" {counted(len(stream.names), 'vertex', 'vertices')}; stretch at most {stretch:g}",
            file=sys.stderr,
        )
    return 0


def _epsilon(args: argparse.Namespace) -> float | None:
    if args.weight is None:
        if args.epsilon is not None:
            raise InputError("--epsilon applies to weighted graphs; name the weights with --weight")
        return None
    return DEFAULT_EPSILON if args.epsilon is None else float(args.epsilon)


def _reader(args: argparse.Namespace, epsilon: float | None) -> "BatchReader":
    from spanlab.spanners.batched import BatchReader

    try:
        return BatchReader(args.t, n=args.n_bound, epsilon=epsilon, p=args.p, seed=args.seed)
    except ValueError as error:
        raise InputError(str(error)) from None


def _refuse_to_replace_input(graph: str, out: str) -> None:
    try:
        source = os.fstat(sys.stdin.fileno()) if graph == "-" else Path(graph).stat()
        same = out != "-" and Path(out).is_file() and os.path.samestat(source, Path(out).stat())
    except (OSError, ValueError):
        return  # the graph is no file, so it cannot be lost
    if same:
        raise InputError(f"{printable(out)}: is the input too; write the spanner to another file")


@contextmanager
def _output(out: str) -> Iterator[Callable[[Iterable[str]], None]]:
    from spanlab.common.atomic import write_atomically
    from spanlab.topologies.write import PACKERS

    if out == "-":
        yield lambda blocks: sys.stdout.buffer.writelines(map(str.encode, blocks))
        sys.stdout.buffer.flush()
        return
    # All three formats allow a file to be a series of separately packed blocks.
    pack = PACKERS.get(Path(out).suffix.lower(), bytes)
    with write_atomically(out, binary=True) as file:
        yield lambda blocks: file.writelines(pack(block.encode()) for block in blocks)


@contextmanager
def _progress(stream: "EdgeStream", quiet: bool) -> Iterator[Callable[[str], None]]:
    if quiet or not sys.stderr.isatty():
        yield lambda text: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("reading", total=stream.total_bytes)
        yield lambda text: bar.update(task, description=text, completed=stream.bytes_read)
