"""Everything that a run's folder gains from its result.json."""

import base64
from collections.abc import Iterator
from pathlib import Path

from spanlab.common.atomic import write_atomically
from spanlab.common.errors import InputError
from spanlab.experiments.outputs.report.change_log import change_log_of
from spanlab.experiments.outputs.report.charts import Chart, charts_of
from spanlab.experiments.outputs.report.exports import write_tables
from spanlab.experiments.outputs.report.failed_links import failed_links
from spanlab.experiments.outputs.report.footer import summary_tables, times_by_kind
from spanlab.experiments.outputs.report.page import build_page
from spanlab.experiments.outputs.report.page_data import positions_of, run_view
from spanlab.experiments.outputs.report.playback_data import playback_of
from spanlab.experiments.outputs.report.spanner_graphml import write_graphml
from spanlab.experiments.results.derived import FIGURES, REPORT_PAGE, SPANNER_FILE
from spanlab.experiments.results.folders import contents_of
from spanlab.experiments.results.format import Result, method_of
from spanlab.experiments.results.loading import load_result


def write_report(run_dir: Path, out: Path | None = None) -> Path:
    """Write report.html, tables/, figures/ and spanner.graphml, and return the page's path.

    They go beside the result, unless `out` names another folder.
    """
    from spanlab.experiments.outputs.report.figures import write_times_by_kind
    from spanlab.experiments.outputs.report.network_figure import write_network

    out = out or run_dir
    if out.resolve() != run_dir.resolve():
        refuse_other_results(out)
    result = load_result(run_dir)
    playback = playback_of(run_dir, result)
    log = change_log_of(result)
    positions = positions_of(result)
    write_tables(result, log, out / "tables")
    write_graphml(result, log, positions, out / SPANNER_FILE)
    figures = write_charts(charts_of(result), out / "figures")
    if times := times_by_kind(result):
        figures.append(out / "figures" / "by-kind.svg")
        write_times_by_kind(times, result, figures[-1])
    if positions and result["phases"]:
        figures.append(out / "figures" / "spanner.svg")
        write_network(result, len(result["phases"]) - 1, positions, figures[-1])
        failures = (p for p in result["phases"] if failed_links(result, p) or "failed_pairs" in p)
        if first_failure := next(failures, None):
            figures.append(out / "figures" / "failure.svg")
            write_network(result, first_failure["index"], positions, figures[-1])
    figures += _traffic_figures(result, out / "figures")
    remove_other_figures(out / "figures", figures)
    data = {
        "run": run_view(result, log, positions, len(playback["phases"])),
        "playback": playback,
        "tables": summary_tables(result),
        "figures": embedded(figures),
    }
    page = build_page("report", f"{result['topology']}: spanlab report", data)
    return write_page(page, out / REPORT_PAGE)


def _traffic_figures(result: Result, folder: Path) -> Iterator[Path]:
    from spanlab.experiments.outputs.report.traffic_figures import write_failover, write_traffic

    if write_traffic(result, path := folder / "traffic.svg"):
        yield path
    if write_failover({method_of(result): [result]}, path := folder / "failover.svg"):
        yield path


def refuse_other_results(out: Path) -> None:
    if found := contents_of(out):
        raise InputError(
            f"{out} holds {found.value}, whose own tables and figures would be overwritten"
        )


def write_charts(charts: list[Chart], folder: Path) -> list[Path]:
    from spanlab.experiments.outputs.report.figures import write_chart

    paths = [folder / f"{chart.name}.svg" for chart in charts]
    for chart, path in zip(charts, paths, strict=True):
        write_chart(chart, path)
    return paths


def remove_other_figures(folder: Path, written: list[Path]) -> None:
    """A figure left by an earlier run in the same folder would pass for one of this run's."""
    for path in {folder / f"{name}.svg" for name in FIGURES}.difference(written):
        path.unlink(missing_ok=True)
        path.with_suffix(".pdf").unlink(missing_ok=True)


def embedded(figures: list[Path]) -> list[dict[str, str]]:
    prefix = "data:image/svg+xml;base64,"
    return [
        {"name": path.name, "url": prefix + base64.b64encode(path.read_bytes()).decode()}
        for path in figures
    ]


def write_page(page: bytes, path: Path) -> Path:
    with write_atomically(path, binary=True) as file:
        file.write(page)
    return path
