"""The arguments that name a topology and say how to read it, for every command that takes one."""

import argparse
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from spanlab.common.guesses import GuessWarning
from spanlab.common.safe_text import printable
from spanlab.topologies.model import Topology


def add_topology_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "topology",
        metavar="TOPOLOGY",
        help="a file, a Mininet Topo (FILE.py[:NAME,ARGS]), a generator (complete:16) or a"
        " published network (zoo:Abilene); see spanlab topo list",
    )
    add_reading_arguments(parser)
    add_network_arguments(parser)


def add_network_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("building the network")
    group.add_argument(
        "--keep-hosts",
        action="store_true",
        help="build a MiniEdit file's hosts and routers as such (default: all become switches)",
    )
    group.add_argument(
        "--link-delay",
        metavar="NAME",
        help="give each link a delay: 'distance' takes it from the coordinates of its ends, and any"
        " other NAME from that link attribute, in ms unless :km, :us or :s follows",
    )


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading the graph")
    group.add_argument(
        "--format", help="the file's format; see spanlab topo list formats (default: detected)"
    )
    group.add_argument(
        "--columns",
        metavar="A,B",
        help="the names or numbers of the two columns that hold a link's ends (default: detected)",
    )
    group.add_argument(
        "--weight",
        metavar="NAME",
        help="the attribute, column name or column number that holds the links' lengths",
    )
    group.add_argument(
        "--encoding",
        metavar="NAME",
        help="the file's code page, such as cp1250 (default: detected)",
    )


def reading_from(args: argparse.Namespace) -> dict[str, Any]:
    """The options of `add_reading_arguments`, as keywords for `load_topology` or `open_edges`."""
    return {name: getattr(args, name) for name in ("format", "columns", "weight", "encoding")}


def topology_from(args: argparse.Namespace) -> Topology:
    """Load the topology, with the command's --seed if it has one, and say what reading tidied."""
    from spanlab.topologies.load import load_topology

    seed = getattr(args, "seed", None)
    network = {name: vars(args)[name] for name in ("keep_hosts", "link_delay") if name in args}
    with warnings.catch_warnings(action="ignore", category=GuessWarning):  # the notes hold them
        topology = load_topology(
            args.topology, seed=1 if seed is None else seed, **reading_from(args), **network
        )
    print_notes(topology.name, topology.notes)
    return topology


def print_notes(name: str, notes: Sequence[str]) -> None:
    if notes:
        print(printable(f"{name}: {'; '.join(notes)}"), file=sys.stderr)
