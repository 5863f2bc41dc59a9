"""Run every combination of the topologies, settings, campaigns and seeds in a YAML file.

    topologies: [complete:32, "gnm:64,500"]
    t: [2, 3]
    protocols: [lean, elkin]
    campaigns: [backbone-attack]
    seeds: 10

Each finished run is kept, so the same command resumes a sweep that was interrupted. Exit status: 0
if every run held its checks, 1 if any failed, 2 for bad input.
"""

import argparse
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING

from spanlab.commands.run_options import ended_like_ctrl_c
from spanlab.common.errors import InputError
from spanlab.common.safe_text import counted, printable

if TYPE_CHECKING:
    from spanlab.experiments.outputs.terminal import Screen
    from spanlab.experiments.studies.sweeps.sweep_folder import Run, Sweep

EXAMPLE = "spanlab sweep examples/sweep.yaml --out runs/sizes"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a YAML file like the one above")
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="where results go (default: runs/sweep-NAME, for NAME.yaml)",
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--jobs",
        type=int,
        metavar="N",
        help="simulations at a time (default: one for each core); Mininet runs go one at a time",
    )
    where.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on this Dask cluster, such as tcp://host:8786"
    )


def run(args: argparse.Namespace) -> int:
    from spanlab.experiments.outputs.terminal import Screen
    from spanlab.experiments.results.folders import Contents, check_folder, held_folder, slug
    from spanlab.experiments.studies.sweeps.sweep_file import read_sweep
    from spanlab.experiments.studies.sweeps.sweep_folder import Sweep

    if args.jobs is not None and args.jobs < 1:
        raise InputError(f"--jobs must be at least 1, not {args.jobs}")
    jobs = read_sweep(args.file)
    out = args.out or Path("runs") / f"sweep-{slug(args.file.stem)}"
    check_folder(out, holds=Contents.SWEEP)
    if args.scheduler is None and jobs[0].settings.backend == "mininet":
        jobs[0].experiment()  # raises if this machine cannot run Mininet
    sweep = Sweep(jobs, out)
    with ended_like_ctrl_c(), held_folder(out, holds=Contents.SWEEP):
        sweep.resume()
        try:
            with Screen() as screen:
                _run_pending(args, sweep, screen)
        finally:
            if sweep.runs:
                print(printable(f"table: {sweep.write_table()}"), flush=True)
        _write_figures(sweep, out / "figures")
    bad = [run for run in sweep.runs if run.status != "ok"]
    for run in bad:
        print(printable(_worded(run)))
    held = len(jobs) - len(bad)
    print(f"all checks held in {held:,} of {counted(len(jobs), 'run')}")
    return 1 if bad else 0


def _run_pending(args: argparse.Namespace, sweep: "Sweep", screen: "Screen") -> None:
    from spanlab.experiments.studies.sweeps.cluster import connected, run_on_cluster
    from spanlab.experiments.studies.sweeps.local_pool import run_locally, usable_cores

    pending, kept = sweep.pending, len(sweep.runs)
    total = kept + len(pending)
    screen.say(counted(total, "run") + (f", of which {kept:,} finished earlier" if kept else ""))
    if sweep.keeps_released_lean:
        screen.say(
            "release 0.1 began this sweep, so its lean stays lean-0.1; a new --out has today's"
        )
    if not pending:
        return
    with ExitStack() as stack:
        if args.scheduler is not None:
            client = stack.enter_context(connected(args.scheduler, screen.say))
            outcomes = run_on_cluster(pending, client)
        elif pending[0].settings.backend == "mininet":
            outcomes = run_locally(pending, 1)
        else:
            outcomes = run_locally(pending, args.jobs or usable_cores())
        stack.enter_context(closing(outcomes))
        screen.show("running")
        for done, (job, outcome) in enumerate(outcomes, start=kept + 1):
            run = sweep.keep(job, outcome)
            style = "" if run.status == "ok" else "red"
            screen.say(f"{done:>{len(str(total))}}/{total} {_worded(run)}", style, crop=True)


def _worded(run: "Run") -> str:
    axes = run.job.axes.items()
    named = ("topology", "campaign", "protocol")
    place = " ".join(str(v) if k in named else f"{k}={v}" for k, v in axes if k != "backend")
    return f"{run.status} {place}" + (f": {run.cause}" if run.cause else "")


def _write_figures(sweep: "Sweep", folder: Path) -> None:
    from spanlab.experiments.studies.sweeps.estimates import estimates_of
    from spanlab.experiments.studies.sweeps.plots import write_figures

    write_figures(list(estimates_of(sweep.runs)), folder)
    print(printable(f"figures: {folder}"))
