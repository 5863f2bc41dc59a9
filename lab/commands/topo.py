"""List, inspect, convert and draw topologies.

A TOPOLOGY is a file, a generator (complete:16) or a published network (zoo:Abilene).
"""

import argparse
import json
import sys
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from spanlab.commands.topology_options import add_topology_arguments, topology_from
from spanlab.topologies.errors import InputError, shown
from spanlab.topologies.hints import nearest
from spanlab.topologies.model import Link, Topology, link_between
from spanlab.topologies.safe_text import counted, printable

EXAMPLE = "spanlab topo info sndlib:di-yuan"

LISTS = ("generators", "formats", "zoo", "sndlib")
PICTURES = (".svg", ".pdf", ".png")
LITTLE = 0.15
"""A spanner that drops a smaller share of the links than this is pointed out."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(metavar="ACTION", required=True)

    def action(name: str, summary: str, example: str) -> argparse.ArgumentParser:
        epilog = f"example: spanlab topo {name} {example}"
        sub = actions.add_parser(name, help=summary, description=summary, epilog=epilog)
        sub.set_defaults(action=name)
        if name != "list":
            add_topology_arguments(sub)
            sub.add_argument("--seed", type=int, default=1, help="for random choices (default: 1)")
        return sub

    listing = action("list", "list generators, file formats and published networks", "sndlib")
    listing.add_argument("what", nargs="?", metavar="WHAT", help=f"only {', '.join(LISTS)}")

    info = action("info", "describe a topology, and what a spanner would drop", "complete:16")
    info.add_argument("-t", type=_whole, help="try stretch 2T-1 (default: T of 2, 3 and 4)")
    info.add_argument("--json", action="store_true", help="print JSON")

    convert = action("convert", "write a topology in another format", "zoo:Abilene abilene.csv")
    _add_output(convert, "the file to write, or - for standard output")
    convert.add_argument(
        "--to",
        metavar="FORMAT",
        help="edgelist, csv, tsv, gml, graphml, json or dot (default: by FILE's extension)",
    )

    draw = action("draw", "draw a topology, and with -t a spanner of it", "fattree:4 tree.svg -t 2")
    _add_output(draw, f"the picture to write: {', '.join(PICTURES)}")
    draw.add_argument("-t", type=_whole, help="set back the links that a (2T-1)-spanner drops")


def _add_output(parser: argparse.ArgumentParser, help: str) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help=help)
    parser.add_argument("-o", "--out", metavar="FILE", help="another way to give FILE")


def _whole(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 1000:
        raise argparse.ArgumentTypeError(
            f"must be a whole number from 1 to 1000, not {shown(text)}"
        )
    return int(text)


def run(args: argparse.Namespace) -> int:
    {"list": _list, "info": _info, "convert": _convert, "draw": _draw}[args.action](args)
    return 0


def _list(args: argparse.Namespace) -> None:
    from spanlab.topologies import listing, published

    if args.what not in (None, *LISTS):
        hint = nearest(args.what, LISTS) or f"; choose from {', '.join(LISTS)}"
        raise InputError(f"no list {shown(args.what)}{hint}")
    if args.what in published.COLLECTIONS:
        print(listing.networks(args.what))
        return
    parts = {"generators": listing.generators, "formats": listing.formats}
    chosen = [parts[args.what]] if args.what else [*parts.values(), listing.collections]
    print("\n\n".join(part() for part in chosen))


def _info(args: argparse.Namespace) -> None:
    from spanlab.topologies.summary import summarize

    topology = topology_from(args)
    summary = summarize(topology)
    kept = {t: len(_spanner(topology, t, args.seed)) for t in ([args.t] if args.t else (2, 3, 4))}
    if args.json:
        spanners = [
            {"t": t, "stretch": 2 * t - 1, "kept": count, "dropped": summary.edges - count}
            for t, count in kept.items()
        ]
        facts = {"weighted": topology.weights is not None, "notes": topology.notes}
        print(json.dumps({"name": topology.name, **asdict(summary), **facts, "spanners": spanners}))
        return
    print(f"{printable(topology.name)}\n{summary.describe()}")
    _print_drops(kept, summary.edges, summary.droppable)


def _print_drops(kept: dict[int, int], links: int, droppable: int) -> None:
    def dropping(count: int) -> str:
        return f"{count:,} of {counted(links, 'link')} ({count / max(links, 1):.0%})"

    print("\nA spanner drops (one draw of spanlab.spanner; a run's agents toss their own coins):")
    for t, count in kept.items():
        print(f"  {f't={t}, stretch {2 * t - 1}':<17}{dropping(links - count)}")
    print(f"  {'at most':<17}{dropping(droppable)}, which leaves a spanning forest")
    if max(kept) > 1 and links - min(kept.values()) <= LITTLE * links:
        print("\nA spanner saves little here. It pays on dense networks, such as gnm:32,250.")


def _spanner(topology: Topology, t: int, seed: int) -> set[Link]:
    import spanlab
    from spanlab.topologies.convert import to_networkx

    weight = None if topology.weights is None else "weight"
    sparse = spanlab.spanner(to_networkx(topology), 2 * t - 1, weight=weight, seed=seed)
    numbers = {name: number for number, name in enumerate(topology.nodes)}
    return {link_between(numbers[u], numbers[v]) for u, v in sparse.edges}


def _convert(args: argparse.Namespace) -> None:
    from spanlab.topologies.write import render, write_topology

    out = _output(args)
    topology = topology_from(args)
    if out is None:
        sys.stdout.buffer.write(render(topology, args.to or "edgelist").encode())
    else:
        write_topology(topology, out, args.to)
        print(f"wrote {_sizes(topology)} to {printable(str(out))}", file=sys.stderr)


def _draw(args: argparse.Namespace) -> None:
    from spanlab.experiments.report.style import new_figure, paper_style, save_figure
    from spanlab.topologies.draw import draw

    out = _output(args)
    if out is None or out.suffix.lower() not in PICTURES:
        raise InputError(f"name a FILE for the picture that ends in {', '.join(PICTURES)}")
    topology = topology_from(args)
    with paper_style():
        figure = new_figure(columns=2, rows=2.2)
        axes = figure.subplots()
        draw(axes, topology, _spanner(topology, args.t, args.seed) if args.t else None)
        stretch = f", stretch {2 * args.t - 1}" if args.t else ""
        axes.set_title(f"{printable(topology.name)}: {_sizes(topology)}{stretch}")
        save_figure(figure, out)
    print(f"wrote {printable(str(out))}", file=sys.stderr)


def _output(args: argparse.Namespace) -> Path | None:
    """None stands for standard output."""
    if args.file and args.out:
        raise InputError("give FILE or -o FILE, not both")
    if (name := args.file or args.out or "-") == "-":
        return None
    with suppress(OSError):  # either may be no file
        if Path(name).samefile(args.topology):
            raise InputError(f"{printable(name)} is the input; write to another file")
    return Path(name)


def _sizes(topology: Topology) -> str:
    vertices = counted(len(topology.nodes), "vertex", "vertices")
    return f"{vertices} and {counted(len(topology.links), 'link')}"
