"""Several finished runs side by side: one page, two tables, and a figure for each chart."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import Any

from spanlab.experiments.report import build, palette
from spanlab.experiments.report.charts import Chart, Series, charts_of, column, time_unit_name
from spanlab.experiments.report.exports import PHASE_COLUMNS, phase_rows
from spanlab.experiments.report.page import build_page
from spanlab.experiments.report.tables import write_csv
from spanlab.experiments.report.view import chart_view, scheme_of, verdict_of
from spanlab.experiments.result_format import Result
from spanlab.experiments.results import load_result
from spanlab.topologies.errors import InputError

MOST_PLOTTED_RUNS = len(palette.SERIES)

_TITLES = {"size": "Size in use", "stabilization": "Valid after", "stretch": "Worst stretch"}
"""The legend names runs, so the title has to name the series."""


def write_comparison(run_dirs: Sequence[Path], out: Path) -> Path:
    """Write comparison.html, with its tables and figures, and return the page's path."""
    build.refuse_a_runs_folder(out)
    results = dict(zip(_run_names(run_dirs), map(load_result, run_dirs), strict=True))
    summaries = [_summary(name, result) for name, result in results.items()]
    write_csv(out / "tables" / "runs.csv", summaries)
    phases = ({"run": name, **row} for name in results for row in phase_rows(results[name]))
    write_csv(out / "tables" / "phases.csv", phases, ("run", *PHASE_COLUMNS))
    charts = overlaid_charts(dict(list(results.items())[:MOST_PLOTTED_RUNS]))
    figures = build.write_charts(charts, out / "figures")
    build.remove_other_figures(out / "figures", figures)
    held = sum(verdict_of(result)[1] == "good" for result in results.values())
    data = {
        "title": f"{len(results)} runs compared",
        "facts": list(dict.fromkeys(result["topology"] for result in results.values())),
        "verdict": f"all checks held in {held} of {len(results)}",
        "tone": "good" if held == len(results) else "bad",
        "caveat": "\n".join(_caveats(list(results.values()))),
        "table": _table(summaries),
        "charts": [chart_view(chart) for chart in charts],
        "figures": build.embedded(figures),
    }
    page = build_page("comparison", "spanlab comparison", data)
    return build.write_page(page, out / "comparison.html")


def overlaid_charts(results: Mapping[str, Result]) -> list[Chart]:
    """Each chart's first series, once for each run. Times in different units stay apart."""
    length = max(len(result["phases"]) for result in results.values())
    overlaid: dict[tuple[str, str], Chart] = {}
    for (name, result), colour in zip(results.items(), palette.SERIES, strict=False):
        for chart in charts_of(result):
            first = chart.series[0]
            if (key := (chart.name, chart.unit)) not in overlaid:
                taken = any(other.name == chart.name for other in overlaid.values())
                stem = f"{chart.name}-{result['time_unit']}" if taken else chart.name
                title = _TITLES.get(chart.name, chart.title)
                overlaid[key] = replace(chart, name=stem, title=title, series=[])
            values = first.values + [None] * (length - len(first.values))
            mark = first.mark if first.mark == "line" else "points"
            overlaid[key].series.append(Series(name, values, mark, colour))
    return list(overlaid.values())


def _run_names(run_dirs: Sequence[Path]) -> list[str]:
    """Each folder's path, less what all of them share."""
    paths = [path.resolve() for path in run_dirs]
    for at, path in enumerate(paths):
        if path in paths[:at]:
            raise InputError(f"{run_dirs[at]} is named twice")
    shared = os.path.commonpath([path.parent for path in paths])
    return [str(path.relative_to(shared)) for path in paths]


def _summary(name: str, result: Result) -> dict[str, Any]:
    phases = result["phases"]

    def measured(key: str, first: int = 0) -> list[float]:
        return [value for value in column(phases[first:], key) if value is not None]

    repairs, outages = measured("valid_after", 1), measured("outage_ms", 1)
    return {
        "run": name,
        "outcome": verdict_of(result)[0],
        "topology": result["topology"],
        "scheme": scheme_of(result),
        "t": result["t"],
        "seed": result["seed"],
        "phases": len(phases),
        "most_links_in_use": max(measured("spanner_count"), default=None),
        "worst_stretch": max(measured("worst_stretch"), default=None),
        "messages": sum(measured("messages")),
        "median_valid_after": median(repairs) if repairs else None,
        "worst_valid_after": max(repairs, default=None),
        "time_unit": time_unit_name(result),
        "worst_outage_ms": max(outages, default=None) if result["streams"] else None,
    }


def _table(summaries: list[dict[str, Any]]) -> dict[str, Any]:
    keys = [key for key in summaries[0] if any(each[key] is not None for each in summaries)]
    return {
        "title": "Runs",
        "columns": [key.replace("_ms", " (ms)").replace("_", " ") for key in keys],
        "rows": [[each[key] for key in keys] for each in summaries],
        "note": "Times leave out the cold start.",
    }


def _caveats(results: list[Result]) -> Iterable[str]:
    def events(result: Result) -> object:
        return [phase["events"] for phase in result["phases"]]

    if any(events(result) != events(results[0]) for result in results):
        yield "These runs met different events, so phases with one number need not be alike."
    if len(results) > MOST_PLOTTED_RUNS:
        yield f"The charts show the first {MOST_PLOTTED_RUNS} runs; the tables hold them all."
