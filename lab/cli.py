"""The `spanlab` command. Only the chosen command's module is imported, so start-up is quick."""

import argparse
import difflib
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from spanlab.common.errors import InputError, MachineError
from spanlab.common.garbage import collect_less_often
from spanlab.common.guesses import guesses_as_lines

BAD_INPUT = 2
INTERRUPTED = 130
BROKEN_PIPE = 141

COMMANDS = {
    "run": "put a network through failures, on Mininet or in the simulator",
    "up": "keep a network running, and break it by hand at a prompt",
    "exec": "run a command on a host or switch of a running network",
    "check": "validate a campaign (a script of failures) without running it",
    "replay": "repeat the events of a finished run",
    "report": "rebuild a run's report, or compare runs",
    "compare": "compare the spanner with RSTP and other ways of forwarding",
    "sweep": "run many experiments, locally or on a Dask cluster",
    "reproduce": "test the claims of Elkin's paper in the simulator",
    "fuzz": "search for a few link changes that break a protocol",
    "topo": "list, inspect, convert and draw topologies",
    "sparsify": "stream a graph file into a spanner",
    "verify": "check the stretch of anyone's spanner",
    "decode": "print the messages that a run's agents exchanged",
    "grafana": "show a live or a finished run in Grafana",
    "doctor": "say what this machine lacks, and how to fix it",
}


class Parser(argparse.ArgumentParser):
    """Reports a bad argument in one line, like any other bad input."""

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def build_parser(chosen: str | None) -> argparse.ArgumentParser:
    from spanlab import __version__

    parser = Parser(
        prog="spanlab",
        description="Maintain a spanner while links fail, forward data on it, and measure the cost."
        " A spanner is a subset of the links in which every other link has a short detour."
        " docs/spanners.md explains the terms.",
        epilog="example: spanlab run complete:16 --campaign backbone-attack",
    )
    parser.add_argument("--version", action="version", version=f"spanlab {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(
            name, help=summary, formatter_class=argparse.RawDescriptionHelpFormatter
        )
        if name == chosen:
            module = import_module(f"spanlab.commands.{name}")
            command.description = module.__doc__
            command.epilog = f"example:\n  {module.EXAMPLE}"
            module.add_arguments(command)
            command.set_defaults(handler=module.run)
    return parser


def dispatch(argv: Sequence[str]) -> int:
    chosen = argv[0] if argv and not argv[0].startswith("-") else None
    if chosen is not None and chosen not in COMMANDS:
        nearest = difflib.get_close_matches(chosen, COMMANDS, n=1)
        hint = f"did you mean {nearest[0]!r}?" if nearest else "see spanlab --help"
        raise InputError(f"no command {chosen!r}; {hint}")
    parser = build_parser(chosen)
    args = parser.parse_args(argv)
    if chosen is None:
        parser.print_help()
        return BAD_INPUT
    status: int = args.handler(args)
    return status


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a terminal may lack the letters of a name
        sys.stdout.reconfigure(errors="backslashreplace")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin, and none is needed
    collect_less_often()
    try:
        with guesses_as_lines():
            return dispatch(sys.argv[1:] if argv is None else argv)
    except BrokenPipeError:
        # Python flushes standard output once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    except (InputError, MachineError) as error:
        print(f"spanlab: {error}", file=sys.stderr)
        return BAD_INPUT
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(f"spanlab: {place}{error.strerror or error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("spanlab: interrupted", file=sys.stderr)
        return INTERRUPTED
