"""Validate a campaign (a script of failures) without running it.

With a TOPOLOGY, also check that the vertices and links that it names exist. With --backend, also
check that Mininet or the simulator can carry out every step on this machine.
"""

import argparse
import json
from datetime import timedelta

from spanlab.commands.topology_options import (
    add_network_arguments,
    add_reading_arguments,
    topology_from,
)
from spanlab.common.errors import InputError, MachineError
from spanlab.common.safe_text import counted, printable
from spanlab.experiments.model.actions import Need
from spanlab.experiments.model.settings import SETTINGS, settings_from_data

EXAMPLE = "spanlab check backbone-attack complete:16 --backend sim"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "campaign", nargs="?", metavar="FILE", help="a YAML file, or a shipped campaign's name"
    )
    parser.add_argument(
        "topology", nargs="?", metavar="TOPOLOGY", help="as for spanlab run (default: none)"
    )
    parser.add_argument(
        "--seed", type=int, metavar="S", help="the seed of a random graph (default: 1)"
    )
    parser.add_argument(
        "--backend",
        choices=SETTINGS["backend"].choices,
        help="refuse steps that this back end cannot do",
    )
    parser.add_argument(
        "--schema", action="store_true", help="print the JSON Schema of campaign files, and stop"
    )
    add_reading_arguments(parser)
    add_network_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from spanlab.experiments.campaigns.schema import campaign_schema
    from spanlab.experiments.campaigns.sources import load_plan, shipped_names

    if args.schema:
        if args.campaign is not None:
            raise InputError("--schema checks nothing; give it or a FILE, not both")
        print(json.dumps(campaign_schema(), indent=2))
        return 0
    if args.campaign is None:
        raise InputError(f"name a campaign file, or one of {', '.join(shipped_names())}")
    topology = None if args.topology is None else topology_from(args)
    plan = load_plan(args.campaign, topology, 1 if args.seed is None else args.seed)
    if args.backend:
        _check_backend(args.backend, plan.needs)
    phases = counted(len(plan.steps), "phase")
    print(printable(f"{args.campaign}: valid, {phases} after the cold start"))
    for path, changes in plan.traces.items():
        events = counted(len(changes), "event")
        print(printable(f"{path}: {events} over {_span(changes[-1].at)}"))
    if plan.description:
        print(printable(plan.description.strip()))
    if plan.adaptive:
        print("It chooses links by role, which the paper's size bound does not cover.")
    if topology is None:
        print("Names of vertices and links were not checked; add a TOPOLOGY for that.")
    return 0


def _span(seconds: float) -> str:
    exact = f"{seconds:,.6f}".rstrip("0").rstrip(".") + " s"
    return exact if seconds < 60 else f"{exact} ({timedelta(seconds=round(seconds))})"


def _check_backend(backend: str, needs: dict[Need, str]) -> None:
    from spanlab.experiments.run.runner import check_needs

    if backend == "mininet":
        from spanlab.testbed.machine.requirements import first_obstacle

        if obstacle := first_obstacle():
            raise MachineError(obstacle)
    check_needs(needs, settings_from_data({"backend": backend}))
