"""Keep a lab running, and break it by hand: at a prompt, or with a click on the live page.

Commands: names, spanner, route A B, fail A B, heal [A B], crash A, restart [A], step YAML, check
and save FILE. After each change, spanlab waits for the repair and checks it. On Mininet, the prompt
has Mininet's commands too. Leave with `exit` or Ctrl-D.

Exit status: 0 if all checks held, 1 if one failed, 2 for bad input.
"""

import argparse
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from spanlab.commands import run_options
from spanlab.commands.topology_options import add_topology_arguments, topology_from

if TYPE_CHECKING:
    from spanlab.experiments.run.stepper import Stepper

EXAMPLE = "spanlab up sndlib:di-yuan -t 2"
COMMANDS = "names, spanner, route A B, fail A B, heal [A B], crash A, restart, save FILE, help"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_topology_arguments(parser)
    run_options.add_settings_arguments(parser, without=("scheme",))
    group = parser.add_argument_group("output")
    group.add_argument(
        "--out", type=Path, metavar="DIR", help="keep the result and a report (default: neither)"
    )
    group.add_argument("--force", action="store_true", help="replace a result that is in DIR")
    parser.set_defaults(pcap=False, no_report=False)
    run_options.add_listen_argument(group)
    group.add_argument(
        "--prometheus",
        action="store_true",
        help="run Prometheus, with its data in DIR or in a new folder in runs/",
    )


def run(args: argparse.Namespace) -> int:
    from spanlab.experiments.campaigns.sources import plan_from_data
    from spanlab.experiments.outputs.terminal import outcome
    from spanlab.experiments.run.runner import Experiment
    from spanlab.experiments.run.stepper import Stepper
    from spanlab.testbed.prompt.commands import say

    settings = run_options.settings_from(args)
    args.seed = settings.seed
    topology = topology_from(args)
    plan = plan_from_data({"name": "by hand", "steps": []}, topology, settings.seed)
    experiment = Experiment(topology, settings, args.out, plan=plan, overwrite=args.force)
    try:
        with run_options.ended_like_ctrl_c():
            _operate(args, Stepper(experiment, plan))
        say(outcome(experiment.result, experiment.saved_phases))
    finally:
        if experiment.saved_phases:
            run_options.announce_report(run_options.finish_folder(args, args.out))
    return 0 if experiment.result["ok"] else 1


def _operate(args: argparse.Namespace, stepper: "Stepper") -> None:
    from spanlab.experiments.backends.left_out import left_out_line
    from spanlab.experiments.outputs.by_hand.operator import Operator
    from spanlab.experiments.outputs.by_hand.page_actions import PageActions
    from spanlab.experiments.outputs.by_hand.terminals import run_prompt
    from spanlab.experiments.outputs.live.monitor import Monitor
    from spanlab.experiments.results.folders import default_folder
    from spanlab.testbed.prompt.commands import say

    experiment, operator = stepper.experiment, Operator(stepper)
    folder = args.out or default_folder(experiment.topology.name)
    page = PageActions(operator)
    with ExitStack() as stack:
        monitor = Monitor(args.listen, folder / "prometheus" if args.prometheus else None)
        monitor.acting = page.respond
        experiment.observers.append(stack.enter_context(monitor))
        run_options.announce(monitor, page.address(monitor.url))
        if line := left_out_line(experiment.result):
            say(line)
        phase = stack.enter_context(experiment).start()
        page.is_open = True
        say(*operator.describe(phase))
        say(f"the spanner keeps {phase['spanner_count']} of {phase['link_count']} links")
        say(f"commands: {COMMANDS}")
        try:
            run_prompt(operator)
        finally:
            page.is_open = False
        with stepper.turn:  # a click's phase may be under way
            operator.raise_if_broken()
            stepper.wait_for_silence()
