"""Simulate small random networks under random changes, to find a case that breaks a protocol.

Each case, or schedule, has link changes, restarts and fresh coin tosses. One that fails is shrunk
to as few vertices, events and links as still show the fault, and is left in DIR as a simulated run
with its report. The exit status is then 1.

-t, --p and --delays vary from one schedule to the next, unless you give them. The other settings
have the defaults of spanlab run, so the protocol is lean unless you name another.
"""

import argparse
import shlex
from pathlib import Path
from typing import TYPE_CHECKING

from spanlab.commands import run_options
from spanlab.common.errors import InputError
from spanlab.common.safe_text import counted, printable
from spanlab.experiments.model.settings import SETTINGS

if TYPE_CHECKING:
    from spanlab.experiments.studies.fuzz.case import Failure

EXAMPLE = "spanlab fuzz --protocol examples.hub_protocol:Hubs --out runs/fuzz"

VARIED = ("t", "p", "delays")
OFFERED = (*VARIED, "protocol", "seed", "epsilon", "cross_limit", "tolerate")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--schedules", type=int, default=5000, metavar="N", help="how many to try (default: 5000)"
    )
    run_options.add_settings_arguments(
        parser, without=SETTINGS.keys() - OFFERED, with_defaults=False
    )
    run_options.add_folder_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from dataclasses import replace

    from spanlab.experiments.outputs.terminal import Screen
    from spanlab.experiments.results.folders import check_folder, default_folder
    from spanlab.experiments.results.store import RESULT_FILE
    from spanlab.experiments.studies.fuzz.case import Case
    from spanlab.experiments.studies.fuzz.search import search
    from spanlab.experiments.studies.fuzz.shrink import shrink

    if args.schedules < 1:
        raise InputError(f"--schedules must be at least 1, not {args.schedules}")
    settings = replace(run_options.settings_from(args), backend="sim")
    Case(settings, 2, ((0, 1),)).experiment()  # a protocol that cannot be had is no finding
    out = args.out or default_folder("fuzz")
    check_folder(out, None if args.force else RESULT_FILE)
    fixed = [name for name in VARIED if getattr(args, name) is not None]
    with Screen() as screen:
        for number, failure in enumerate(search(settings, args.schedules, fixed), start=1):
            screen.show(f"schedule {number:,} of {args.schedules:,}")
            if failure is not None:
                screen.say(f"schedule {number:,} breaks {settings.protocol}")
                screen.show("shrinking")
                leave_counterexample(shrink(failure, fixed), out)
                return 1
    print(printable(f"{settings.protocol} passed {counted(args.schedules, 'schedule')}"))
    return 0


def leave_counterexample(failure: "Failure", out: Path) -> None:
    """Save the run with its report, and tell the story."""
    from spanlab.experiments.outputs.report.build import write_report
    from spanlab.experiments.studies.fuzz.story import story

    failure.case.save(out)
    replay = ["spanlab", "replay", str(out), "--protocol", failure.case.settings.protocol]
    for line in (*story(failure), f"report: {write_report(out)}", f"again: {shlex.join(replay)}"):
        print(printable(line))
