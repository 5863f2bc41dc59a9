"""The files that are made from results. Those of a replaced result would pass for the new one's."""

from pathlib import Path

REPORT_PAGE, SPANNER_FILE = "report.html", "spanner.graphml"
COMPARISON_PAGE, COMPARISON_TABLE = "comparison.html", "compare.csv"
FIGURES = (
    *("size", "stabilization", "outage", "messages", "stretch", "space", "control"),
    *("by-kind", "spanner", "failure", "traffic", "failover"),
    *("valid-ms", "silent-ms", "routed-ms", "valid-delay", "silent-delay"),  # of comparisons only
)
_TABLES = ("phases", "events", "links", "nodes", "messages", "traffic", "bounds", "runs")
_OTHERS = (REPORT_PAGE, SPANNER_FILE, COMPARISON_PAGE, COMPARISON_TABLE)


def remove_derived(folder: Path) -> None:
    """By name, so that what the user has put beside them stays."""
    pictures = ("compare", *(f"figures/{name}" for name in FIGURES))
    names = [f"{name}.{kind}" for name in pictures for kind in ("svg", "pdf")]
    for name in (*names, *(f"tables/{name}.csv" for name in _TABLES), *_OTHERS):
        if (folder / name).is_file():
            (folder / name).unlink()
