"""Several finished runs side by side: one page, two tables, and a figure for each chart."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from spanlab.common.errors import InputError
from spanlab.experiments.outputs.report import build, palette
from spanlab.experiments.outputs.report.charts import (
    Chart,
    Series,
    charts_of,
)
from spanlab.experiments.outputs.report.csv_files import write_csv
from spanlab.experiments.outputs.report.exports import PHASE_COLUMNS, phase_rows
from spanlab.experiments.outputs.report.page import build_page
from spanlab.experiments.outputs.report.page_data import chart_view, verdict_of
from spanlab.experiments.results.aggregation import SCORES, scores_of
from spanlab.experiments.results.derived import COMPARISON_PAGE, COMPARISON_TABLE
from spanlab.experiments.results.folders import Contents, contents_of
from spanlab.experiments.results.format import Result, method_of, time_unit_name
from spanlab.experiments.results.loading import load_result

MOST_PLOTTED_RUNS = len(palette.SERIES)

_TITLES = {"size": "Size in use", "stretch": "Worst stretch", "space": "Largest vertex"}


class Verdicts(NamedTuple):
    """What `spanlab compare` adds to the page."""

    table: list[list[str]]
    """Its first row is the headings."""
    notes: list[str]
    figure: Path
    groups: dict[str, list[Result]]
    """Each scheme's runs, by seed."""


def write_comparison(run_dirs: Sequence[Path], out: Path) -> Path:
    """Write comparison.html, with its tables and figures, and return the page's path."""
    if contents_of(out) is not Contents.COMPARISON or (out / COMPARISON_TABLE).exists():
        build.refuse_other_results(out)
    results = dict(zip(_run_names(run_dirs), map(load_result, run_dirs), strict=True))
    return write_comparison_of(results, out)


def write_comparison_of(
    results: Mapping[str, Result], out: Path, verdicts: Verdicts | None = None
) -> Path:
    from spanlab.experiments.outputs.report.traffic_figures import write_failover

    groups = verdicts.groups if verdicts else {name: [each] for name, each in results.items()}
    groups = dict(
        islice(((name, runs) for name, runs in groups.items() if runs), MOST_PLOTTED_RUNS)
    )
    summaries = [_summary(name, result) for name, result in results.items()]
    write_csv(out / "tables" / "runs.csv", summaries)
    phases = ({"run": name, **row} for name in results for row in phase_rows(results[name]))
    write_csv(out / "tables" / "phases.csv", phases, ("run", *PHASE_COLUMNS))
    charts = overlaid_charts({name: runs[0] for name, runs in groups.items()})
    figures = build.write_charts(charts, out / "figures")
    failover = out / "figures" / "failover.svg"
    leading = [failover] if write_failover(groups, failover) else []
    build.remove_other_figures(out / "figures", figures + leading)
    if verdicts:
        leading.append(verdicts.figure)
    held = sum(verdict_of(result)[1] == "good" for result in results.values())
    data = {
        "title": f"{len(results)} runs compared",
        "facts": list(dict.fromkeys(result["topology"] for result in results.values())),
        "verdict": f"all checks held in {held} of {len(results)}",
        "tone": "good" if held == len(results) else "bad",
        "caveat": "" if verdicts else "\n".join(_caveats(list(results.values()))),
        "verdicts": verdicts and _verdicts_view(verdicts),
        "leading": build.embedded(leading),
        "table": _table(summaries),
        "charts": [chart_view(chart) for chart in charts],
        "figures": build.embedded(figures),
    }
    page = build_page("comparison", "spanlab comparison", data)
    return build.write_page(page, out / COMPARISON_PAGE)


def overlaid_charts(results: Mapping[str, Result]) -> list[Chart]:
    """One chart for each compared quantity, with a series for each run that measured it."""
    length = max(len(result["phases"]) for result in results.values())
    overlaid: dict[str, Chart] = {}
    for (name, result), colour in zip(results.items(), palette.SERIES, strict=False):
        for chart, series in _compared(result):
            values = series.values + [None] * (length - len(series.values))
            mark = series.mark if series.mark == "line" else "points"
            overlaid.setdefault(chart.name, chart).series.append(Series(name, values, mark, colour))
    return sorted(overlaid.values(), key=lambda chart: -len(chart.series))


def _compared(result: Result) -> Iterator[tuple[Chart, Series]]:
    """An empty chart and its series. The legend will name runs, so the title names the series."""
    for chart in charts_of(result):
        if chart.name != "stabilization":
            title = _TITLES.get(chart.name, chart.title)
            yield replace(chart, title=title, series=[]), chart.series[0]
            continue
        for series in chart.series:
            if series.mark != "bound":
                name = f"{series.label}-{result['time_unit']}"  # units never share a chart
                yield (
                    replace(chart, name=name, title=f"{series.label.title()} after", series=[]),
                    series,
                )


def _run_names(run_dirs: Sequence[Path]) -> list[str]:
    """Each folder's path, less what all of them share."""
    paths = [path.resolve() for path in run_dirs]
    for at, path in enumerate(paths):
        if path in paths[:at]:
            raise InputError(f"{run_dirs[at]} is named twice")
    shared = os.path.commonpath([path.parent for path in paths])
    return [str(path.relative_to(shared)) for path in paths]


def _summary(name: str, result: Result) -> dict[str, Any]:
    return {
        "run": name,
        "outcome": verdict_of(result)[0],
        "topology": result["topology"],
        "scheme": method_of(result),
        "t": result["t"],
        "seed": result["seed"],
        "phases": len(result["phases"]),
        "time_unit": time_unit_name(result),
        **scores_of(result),
    }


def _table(summaries: list[dict[str, Any]]) -> dict[str, Any]:
    keys = [key for key in summaries[0] if any(each[key] is not None for each in summaries)]
    return {
        "title": "Runs",
        "columns": [
            SCORES[key].how.title if key in SCORES else key.replace("_", " ") for key in keys
        ],
        "rows": [[each[key] for key in keys] for each in summaries],
        "note": (
            "Messages and times leave out the cold start. "
            "The figures of traffic also leave out steps in which a host was cut off."
        ),
    }


def _verdicts_view(verdicts: Verdicts) -> dict[str, Any]:
    notes = verdicts.notes
    if any(len(runs) > 1 for runs in verdicts.groups.values()):
        notes = [*notes, "The charts by phase show the first seed."]
    columns, *rows = verdicts.table
    return {"title": "Schemes", "columns": columns, "rows": rows, "note": " ".join(notes)}


def _caveats(results: list[Result]) -> Iterator[str]:
    def events(result: Result) -> object:
        return [phase["events"] for phase in result["phases"]]

    if any(events(result) != events(results[0]) for result in results):
        yield "These runs met different events, so phases with one number need not be alike."
    if len(results) > MOST_PLOTTED_RUNS:
        yield f"The charts show the first {MOST_PLOTTED_RUNS} runs; the tables hold them all."
