"""Repeat the events of a finished run, on Mininet or in the simulator.

The topology, the settings and the failures all come from the result, so neither the graph file nor
the campaign is needed. Each setting is as in that run, unless you give its flag. If the run used
your own protocol, controller apps or controller options, you must give those flags again.
"""

import argparse
from dataclasses import replace
from pathlib import Path

from spanlab.commands import run_options
from spanlab.common.errors import InputError, shown
from spanlab.common.safe_text import printable

EXAMPLE = "spanlab replay runs/first --backend sim --protocol elkin"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("run", type=Path, metavar="DIR", help="a run's folder, or its result.json")
    parser.add_argument(
        "--topology",
        metavar="FILE.py",
        help="the run's Mininet Topo file; needed only to run its own host classes again",
    )
    run_options.add_settings_arguments(parser, with_defaults=False)
    run_options.add_output_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from spanlab.experiments.model.settings import settings_from_data
    from spanlab.experiments.results.loading import load_result
    from spanlab.experiments.results.store import RESULT_FILE
    from spanlab.experiments.run.replay_plan import Replay
    from spanlab.topologies.load import load_topology

    result = load_result(args.run)
    file = args.run / RESULT_FILE if args.run.is_dir() else args.run
    if args.out and (args.out / RESULT_FILE).resolve() == file.resolve():
        raise InputError("--out would replace the run that is being replayed; choose another")
    source = printable(str(file))
    try:
        recorded = settings_from_data(result["settings"])
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    if ":" in recorded.protocol and args.protocol is None:
        # A result may come from anyone, and must not choose what code is run.
        raise InputError(
            f"{source}: the run used the protocol {shown(recorded.protocol)}, which is imported "
            "only if you name it with --protocol"
        )
    for name in "controller_apps", "controller_options":  # Ryu's options can name apps too
        if (used := getattr(recorded, name)) and getattr(args, name) is None:
            flag = "--" + name.replace("_", "-").removesuffix("s")
            raise InputError(
                f"{source}: the run used {flag} {shown(' '.join(used))}, which is repeated only if "
                "you give that flag"
            )
    if recorded.protocol == "lean" and "tolerate" not in result["settings"]:
        # Release 0.1 lacked that setting, and its lean chose other links.
        recorded = replace(recorded, protocol="lean-0.1")
    own = load_topology(args.topology, seed=recorded.seed) if args.topology else None
    plan = Replay(result, source, own)
    settings = run_options.settings_from(args, recorded)
    return run_options.run_plan(args, plan.topology, plan, settings)
