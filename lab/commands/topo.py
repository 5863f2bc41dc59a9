"""List, inspect, convert and draw topologies.

A TOPOLOGY is a file, a generator (complete:16) or a published network (zoo:Abilene).
"""

import argparse
import json
import sys
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from spanlab.commands.topology_options import add_topology_arguments, print_notes, topology_from
from spanlab.common.errors import InputError, nearest, shown
from spanlab.common.safe_text import counted, printable
from spanlab.topologies.model import Topology

EXAMPLE = "spanlab topo info sndlib:di-yuan"

LISTS = ("generators", "formats", "zoo", "sndlib")
PICTURES = (".svg", ".pdf", ".png")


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
    listing.add_argument(
        "what", nargs="?", metavar="WHAT", help=f"list only one of: {', '.join(LISTS)}"
    )

    info = action("info", "describe a topology, and what a spanner would drop", "complete:16")
    info.add_argument(
        "-t", type=_whole, help="count the links dropped at stretch 2T-1 (default: both 2 and 3)"
    )
    info.add_argument("--json", action="store_true", help="print JSON")

    convert = action("convert", "write a topology in another format", "zoo:Abilene -o a.csv")
    convert.add_argument(
        "-o", "--out", metavar="FILE", help="where to write (default: standard output)"
    )
    convert.add_argument(
        "--to",
        metavar="FORMAT",
        help="edgelist, csv, tsv, gml, graphml, json or dot (default: by FILE's extension, or"
        " edgelist on standard output)",
    )

    draw = action("draw", "draw a topology, and with -t a spanner of it", "fattree:4 -o f.svg")
    draw.add_argument(
        "-o",
        "--out",
        metavar="FILE",
        required=True,
        help=f"the picture to write: {', '.join(PICTURES)}",
    )
    draw.add_argument("-t", type=_whole, help="draw faintly the links that a (2T-1)-spanner drops")


def _whole(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number, at least 1, not {shown(text)}")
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
    from spanlab.commands.topo_savings import describe, saving
    from spanlab.topologies.summary import summarize

    topology = topology_from(args)
    summary = summarize(topology)
    savings = [saving(topology, t, args.seed) for t in ([args.t] if args.t else (2, 3))]
    if args.json:
        facts = {"name": topology.name, **asdict(summary), "weighted": topology.weights is not None}
        print(json.dumps(facts | {"notes": topology.notes, "spanners": list(map(asdict, savings))}))
    else:
        print(f"{printable(topology.name)}\n{summary.describe()}\n")
        print(describe(savings, summary.edges, summary.droppable))


def _convert(args: argparse.Namespace) -> None:
    from spanlab.topologies.write import render, write_topology

    out = _output(args)
    topology = topology_from(args)
    if topology.equipment or topology.delays:
        print_notes(topology.name, ["left out hosts and link options: only the graph is written"])
    if out is None:
        sys.stdout.buffer.write(render(topology, args.to or "edgelist").encode())
    else:
        write_topology(topology, out, args.to)
        print(f"wrote {_sizes(topology)} to {printable(str(out))}", file=sys.stderr)


def _draw(args: argparse.Namespace) -> None:
    from spanlab.commands.topo_savings import offline_spanner
    from spanlab.experiments.outputs.report.style import new_figure, paper_style, save_figure
    from spanlab.topologies.draw import draw

    out = _output(args)
    if out is None or out.suffix.lower() not in PICTURES:
        raise InputError(f"the name after -o must end in one of {', '.join(PICTURES)}")
    topology = topology_from(args)
    with paper_style():
        figure = new_figure(columns=2, rows=2.2)
        axes = figure.subplots()
        stretch = f", stretch {2 * args.t - 1}" if args.t else ""
        axes.set_title(f"{printable(topology.name)}: {_sizes(topology)}{stretch}")
        draw(axes, topology, offline_spanner(topology, args.t, args.seed) if args.t else None)
        save_figure(figure, out, alone=True)
    print(f"wrote {printable(str(out))}", file=sys.stderr)


def _output(args: argparse.Namespace) -> Path | None:
    """None stands for standard output."""
    if (name := args.out or "-") == "-":
        return None
    with suppress(OSError):  # either may be no file
        if Path(name).samefile(args.topology):
            raise InputError(f"{printable(name)} is the input; write to another file")
    return Path(name)


def _sizes(topology: Topology) -> str:
    vertices = counted(len(topology.nodes), "vertex", "vertices")
    return f"{vertices} and {counted(len(topology.links), 'link')}"
