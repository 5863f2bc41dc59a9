"""Run a command on a host or switch of a running lab, from another terminal.

With no command, start a shell there. Only the user who started the lab may enter it. The exit
status is the command's, or 2 if the lab or the node is not found.
"""

import argparse
import os
import signal
import sys

from spanlab.common.errors import InputError

EXAMPLE = "spanlab exec h1 -- ping h2"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [--lab LAB] NODE [-- COMMAND ...]"
    parser.add_argument(
        "--lab",
        help="if several labs are running, the process id or the topology of the one to enter",
    )
    parser.add_argument(
        "node", metavar="NODE", help="a host, a switch, or a vertex's name, which means its host"
    )
    parser.add_argument(
        "argv", metavar="COMMAND", nargs=argparse.REMAINDER, help="what to run (default: a shell)"
    )


def run(args: argparse.Namespace) -> int:
    from spanlab.testbed.processes.tools import environment
    from spanlab.testbed.sandbox.entry import find_lab

    argv = args.argv[1:] if args.argv[:1] == ["--"] else args.argv
    if argv and argv[0].startswith("-"):
        raise InputError(f"put {argv[0]} before the node, and -- before the command")
    lab = find_lab(args.lab)
    # nsenter passes no signal on, so a command would outlive a `kill` of this one.
    tied = ["setpriv", "--pdeathsig", "TERM", "--", *(argv or [os.environ.get("SHELL", "sh")])]
    command = lab.command_on(args.node, tied)
    sys.stdout.flush()
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, which a program inherits
    os.execvpe(command[0], command, environment())
