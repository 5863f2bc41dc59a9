"""All that a comparison's folder gains from its runs. The terminal and the page say the same."""

from collections.abc import Iterator
from pathlib import Path

from spanlab.common.errors import InputError
from spanlab.experiments.outputs.report.comparison import Verdicts, write_comparison_of
from spanlab.experiments.results.derived import COMPARISON_TABLE
from spanlab.experiments.results.folders import MANIFEST_FILE, Contents, check_folder
from spanlab.experiments.results.format import Result
from spanlab.experiments.results.loading import load_result
from spanlab.experiments.studies.compare import tabulation
from spanlab.experiments.studies.compare.manifest import Manifest, load_manifest, run_folder
from spanlab.experiments.studies.compare.scores import caveats, standings_of

FIGURE_FILE = "compare.svg"


def summarise(folder: Path, out: Path | None = None) -> Iterator[str]:
    """Write the tables, figures and page, and yield the lines to print as they become true."""
    manifest, out = load_manifest(folder), out or folder
    if out.resolve() != folder.resolve() and (out / MANIFEST_FILE).exists():
        raise InputError(f"{out} holds another comparison; choose another --out")
    check_folder(out, holds=Contents.COMPARISON)
    runs: dict[str, dict[int, Result]] = {scheme: {} for scheme in manifest["schemes"]}
    named: dict[str, Result] = {}
    for run in manifest["runs"]:
        place = run_folder(folder, manifest, run["scheme"], run["seed"])
        if not run["missing"] and (result := load_result(place))["status"] == "finished":
            runs[run["scheme"]][run["seed"]] = named[str(place.relative_to(folder))] = result
    if not (standings := standings_of(runs)):
        yield from _absences(manifest)
        return
    table = tabulation.table_of(standings)
    notes = [*caveats(runs, manifest["own_routes"]), *_absences(manifest)]
    yield from (*tabulation.table_lines(table), *notes)
    tabulation.write_standings(standings, out / COMPARISON_TABLE)
    yield f"table: {out / COMPARISON_TABLE}"
    tabulation.plot_standings(standings, out / FIGURE_FILE)
    yield f"figure: {out / FIGURE_FILE}"
    groups = {scheme: list(seeded.values()) for scheme, seeded in runs.items()}
    page = write_comparison_of(named, out, Verdicts(table, notes, out / FIGURE_FILE, groups))
    if (failover := out / "figures" / "failover.svg").exists():
        yield f"traffic through a failure: {failover}"
    yield f"report: {page}"


def _absences(manifest: Manifest) -> Iterator[str]:
    for run in manifest["runs"]:
        if run["missing"]:
            yield f"{run['scheme']} is missing for seed {run['seed']}: {run['missing']}"
    planned = len(manifest["schemes"]) * len(manifest["seeds"])
    if len(manifest["runs"]) < planned:
        yield f"The comparison stopped after {len(manifest['runs'])} of its {planned} runs."
