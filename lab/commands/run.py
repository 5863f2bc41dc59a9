"""Build a network, let its agents find a spanner, and put it through a campaign of failures.

After each step the run waits until the agents send no more messages, and checks that every link
outside the spanner has a short enough detour. On Mininet it also reads the flow tables back and
sends test packets between the hosts. docs/spanners.md explains the terms.

Exit status: 0 if all checks held, 1 if one failed, 2 for bad input or a machine that cannot run it.
"""

import argparse

from spanlab.commands import run_options
from spanlab.commands.topology_options import add_topology_arguments, topology_from

EXAMPLE = "spanlab run complete:16 --backend sim --campaign backbone-attack"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_topology_arguments(parser)
    run_options.add_campaign_argument(parser, "no failures; only build the spanner")
    run_options.add_settings_arguments(parser)
    run_options.add_output_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from spanlab.experiments.campaigns.sources import load_plan

    settings = run_options.settings_from(args)
    topology = topology_from(args)
    plan = load_plan(args.campaign, topology, settings.seed)
    return run_options.run_plan(args, topology, plan, settings)
