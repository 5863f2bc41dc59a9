"""Measure the claims of Elkin's paper on the simulator, and set each against its bound.

Writes a table (claims.md), every point (claims.csv), an overview (claims.svg) and one PDF a claim,
and the paper's Table 1 as measured (table-1.md, .csv and .svg).

The exit status is 1 if any protocol breaks the stretch bound, or if a claim other than
hidden-labels does not hold for elkin, the paper's own protocol. For a broken stretch bound, it also
looks for a small run that shows the fault, and leaves it in DIR/counterexamples.
"""

import argparse
import shutil
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from spanlab.commands.fuzz import leave_counterexample
from spanlab.commands.run_options import add_folder_arguments
from spanlab.common.safe_text import printable

if TYPE_CHECKING:
    from rich.table import Table

    from spanlab.experiments.studies.claims.findings import Finding, Study

EXAMPLE = "spanlab reproduce --quick --out runs/quick-claims"

COUNTEREXAMPLES = "counterexamples"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--protocol",
        action="append",
        metavar="NAME",
        help="a protocol's name, or module:Class; may be repeated (default: elkin, lean and"
        " baswana-sen)",
    )
    parser.add_argument(
        "--seed", type=int, default=1, metavar="S", help="seeds every run (default: 1)"
    )
    parser.add_argument(
        "--quick",
        action="store_true",
        help="make only a few small runs, which can refute a claim but not confirm it",
    )
    add_folder_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from rich.console import Console

    from spanlab.experiments.results.folders import default_folder, held_folder
    from spanlab.experiments.studies.claims import table_one, table_one_output
    from spanlab.experiments.studies.claims.output import POINTS_FILE, write_findings
    from spanlab.experiments.studies.claims.survey import is_failure, studies, survey

    chosen = studies(args.protocol or ["elkin", "lean", "baswana-sen"], args.seed, args.quick)
    out = args.out or default_folder("reproduce")
    console = Console(markup=False, highlight=False, emoji=False)
    protected = None if args.force else POINTS_FILE
    with held_folder(out, protected):
        with console.status("measuring") as status:

            def show(protocol: str, claim: str) -> None:
                status.update(f"measuring {protocol}: {claim} done")

            surveys = [survey(study, partial(show, study.protocol)) for study in chosen]
            status.update("measuring the static algorithm")
            findings = [finding for each in surveys for finding in each.findings]
            rows = [row for each in surveys for row in each.table_one]
            rows += [*table_one.static_rows(chosen[0]), *table_one.simulation_rows(chosen[0])]
            status.update("drawing")
            if (out / POINTS_FILE).exists():  # a replaced result's would pass for this one's
                shutil.rmtree(out / COUNTEREXAMPLES, ignore_errors=True)
            table_one_output.write_table_one(rows, out)
            write_findings(findings, out)
        console.print(_claims_table(findings))
        print(f"\nTable 1: one spanner link fails, at n={rows[-1].n} and t={table_one.T}")
        console.print(
            _table_one([table_one_output.cells(row) for row in rows if row.n == rows[-1].n])
        )
        print(f"Tables, points and plots: {printable(str(out))}", flush=True)
        for study, each in zip(chosen, surveys, strict=True):
            if not each.spanned:
                _point_to_counterexample(study, out)
    return int(any(map(is_failure, findings)))


def _point_to_counterexample(study: "Study", out: Path) -> None:
    from spanlab.experiments.results.folders import slug
    from spanlab.experiments.studies.claims.survey import counterexample

    print(printable(f"\n{study.protocol} loses stretch; looking for a small run"), flush=True)
    if failure := counterexample(study):
        leave_counterexample(failure, out / COUNTEREXAMPLES / slug(study.protocol))
    else:
        print("none found: try spanlab fuzz with more --schedules")


def _empty_table(columns: Sequence[str], numeric: Sequence[str], folding: Sequence[str]) -> "Table":
    from rich import box
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    for name in columns:
        justify: Literal["right", "left"] = "right" if name in numeric else "left"
        table.add_column(name, justify=justify, no_wrap=name not in folding, overflow="fold")
    return table


def _claims_table(findings: "list[Finding]") -> "Table":
    from spanlab.experiments.studies.claims.findings import Verdict
    from spanlab.experiments.studies.claims.output import COLUMNS, by_claim, row

    table = _empty_table((COLUMNS[0], *COLUMNS[2:]), ("measured", "bound", "growth"), COLUMNS[:3])
    for group in by_claim(findings):
        for finding in group:
            _, _, *cells = row(finding)
            colour = "red" if finding.verdict is Verdict.FAILS else None
            table.add_row(finding.claim.name if finding is group[0] else "", *cells, style=colour)
    return table


def _table_one(rows: list[tuple[str, ...]]) -> "Table":
    from spanlab.experiments.studies.claims.table_one_output import COLUMNS

    table = _empty_table(COLUMNS[1:], COLUMNS[2:], COLUMNS)
    for cells in rows:
        table.add_row(*cells[1:])
    return table
