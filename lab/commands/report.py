"""Rebuild a run's report from its result.json, or compare several runs.

One run gets report.html, tables/, figures/ and spanner.graphml in its own folder.
Several get comparison.html, with tables and figures, in ./comparison unless you give --out.
A folder of `spanlab compare` gets its table, figures and page again.
"""

import argparse
from pathlib import Path

from spanlab.common.errors import InputError
from spanlab.experiments.results.derived import COMPARISON_PAGE, COMPARISON_TABLE

EXAMPLE = "spanlab report runs/first runs/first-elkin --out runs/both"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("runs", nargs="+", type=Path, metavar="DIR", help="a run's folder")
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="write here, not in the folder named above"
    )


def _are_all_runs_of(comparison: Path, folders: list[Path]) -> bool:
    own = {path.parent.resolve() for path in comparison.glob("*/result.json")}
    return (comparison / COMPARISON_TABLE).is_file() and own == {each.resolve() for each in folders}


def run(args: argparse.Namespace) -> int:
    from spanlab.experiments.results.folders import Contents, contents_of
    from spanlab.experiments.results.store import RESULT_FILE

    folders = [path.parent if path.name == RESULT_FILE else path for path in args.runs]
    for folder in folders:
        if folder.is_file():
            raise InputError(f"{folder} is a file: name the folder that holds {RESULT_FILE}")
    if len(folders) == 1 and contents_of(folders[0]) is Contents.COMPARISON:
        from spanlab.commands.compare import print_summary

        print_summary(folders[0], args.out)
    elif args.out and _are_all_runs_of(args.out, folders):
        from spanlab.experiments.studies.compare.summary import summarise

        list(summarise(args.out))  # a plain page in its place would lose the table of schemes
        print(args.out / COMPARISON_PAGE)
    elif len(folders) == 1:
        from spanlab.experiments.outputs.report.build import write_report

        print(write_report(folders[0], args.out))
    else:
        from spanlab.experiments.outputs.report.comparison import write_comparison

        print(write_comparison(folders, args.out or Path("comparison")))
    return 0
