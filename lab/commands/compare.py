"""Run one campaign on Mininet under several ways of forwarding, and set the results side by side.

The schemes are the agents' spanner (spanner), one that tolerates a failure (tolerant), Open
vSwitch's RSTP (rstp), a controller that routes on every link (full), and one that recomputes
networkx.spanner after each change (recompute). The table's last column names the schemes
that beat the spanner.

tolerant tolerates one failed link, or as many as --tolerate says. If tolerant is not among the
schemes, --tolerate applies to spanner.
"""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from spanlab.commands import run_options
from spanlab.commands.topology_options import add_topology_arguments, topology_from
from spanlab.common.errors import InputError
from spanlab.common.safe_text import printable

if TYPE_CHECKING:
    from spanlab.experiments.studies.compare.manifest import Manifest
    from spanlab.experiments.studies.compare.trial import Trial

EXAMPLE = "spanlab compare gnm:16,60 --schemes tolerant,rstp,full --seeds 3 --out runs/3-seeds"
MOST_SEEDS = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_topology_arguments(parser)
    run_options.add_campaign_argument(parser, "five times, a fifth of the links fail and return")
    parser.add_argument(
        "--schemes",
        nargs="+",
        metavar="NAME",
        help="two or more of the schemes named above (default: all)",
    )
    parser.add_argument(
        "--seeds",
        type=int,
        default=1,
        metavar="N",
        help="run N seeds, from --seed upward; 2 or more give confidence intervals (default: 1)",
    )
    run_options.add_settings_arguments(parser, without=("backend", "scheme", "delays", "unit_ms"))
    run_options.add_folder_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from spanlab.experiments.outputs.terminal import run_on_screen
    from spanlab.experiments.results.derived import remove_derived
    from spanlab.experiments.results.folders import Contents, held_folder
    from spanlab.experiments.run.runner import Experiment
    from spanlab.experiments.studies.compare.manifest import write_manifest

    out, manifest, trials = _prepare(args)
    held = []

    def run_one(experiment: Experiment) -> None:
        try:
            run_on_screen(experiment)
        finally:
            if experiment.saved_phases:
                held.append(experiment.result["ok"])
                remove_derived(out)
                write_manifest(manifest, out)
        print()

    with run_options.ended_like_ctrl_c(), held_folder(out, holds=Contents.COMPARISON):
        for trial in trials:
            for attempt in trial.run(run_one):
                manifest["runs"].append(attempt)
                write_manifest(manifest, out)
        print_summary(out)
    if not all(held):
        return 1
    return 2 if any(attempt["missing"] for attempt in manifest["runs"]) else 0


def print_summary(folder: Path, out: Path | None = None) -> None:
    from spanlab.experiments.studies.compare.summary import summarise

    for line in summarise(folder, out):
        print(printable(line), flush=True)


def _prepare(args: argparse.Namespace) -> tuple[Path, "Manifest", list["Trial"]]:
    """Checks the input of every run before the first begins."""
    from spanlab.experiments.results.folders import Contents, check_folder, default_folder
    from spanlab.experiments.studies.compare.contenders import read_contenders
    from spanlab.experiments.studies.compare.manifest import FORMAT, Manifest, run_folder
    from spanlab.experiments.studies.compare.trial import Trial, comparison_plan
    from spanlab.topologies.load import names_a_file

    if not 1 <= args.seeds <= MOST_SEEDS:
        raise InputError(f"--seeds must be from 1 to {MOST_SEEDS}, not {args.seeds}")
    schemes, settings = read_contenders(args.schemes), run_options.settings_from(args)
    seeds = list(range(settings.seed, settings.seed + args.seeds))
    topology = topology_from(args)
    out = args.out or default_folder(f"compare-{topology.name}")
    check_folder(out, holds=Contents.COMPARISON, replace=args.force)
    manifest = Manifest(format=FORMAT, schemes=schemes, seeds=seeds, own_routes=False, runs=[])
    trials = []
    for seed in seeds:
        if seed != settings.seed and not names_a_file(args.topology):
            topology = topology_from(argparse.Namespace(**vars(args) | {"seed": seed}))
        plan = comparison_plan(args.campaign, topology, seed)
        folders = {scheme: run_folder(out, manifest, scheme, seed) for scheme in schemes}
        trials.append(Trial(topology, plan, replace(settings, seed=seed), folders, args.force))
    manifest["own_routes"] = trials[0].own_routes
    return out, manifest, trials
