"""A run as tidy tables, one observation a row."""

from collections.abc import Iterator
from pathlib import Path

from spanlab.experiments.model.measures import MEASURES
from spanlab.experiments.outputs.report.change_log import ChangeLog
from spanlab.experiments.outputs.report.csv_files import Row, write_csv
from spanlab.experiments.outputs.report.footer import AgainstBound, against_bounds, in_delay_units
from spanlab.experiments.results.format import (
    NodeRecord,
    Result,
    StreamRecord,
    bounds_of,
    has_agents,
)

PHASE_FIELDS = ("label", "kind", "ok", "checked", *MEASURES)
_OF_A_STREAM = [name for name in StreamRecord.__annotations__ if name != "history"]
_BOUNDS = ("stretch_bound", "size_bound", "messages_bound", "words_bound", "valid_delays_bound")
PHASE_COLUMNS = (
    *("phase", *PHASE_FIELDS, "time_unit", "valid_delays", "silent_delays", *_BOUNDS, "problems"),
)


def write_tables(result: Result, log: ChangeLog, folder: Path) -> None:
    """Every table is always written, with the same columns, even if it has no rows."""
    tables = {
        "phases": (phase_rows(result), PHASE_COLUMNS),
        "events": (_events(result), ("phase", "at", "action", "source", "target", "value")),
        "links": (_links(log), ("phase", "source", "target", "state")),
        "nodes": (_nodes(result), ("phase", "node", *NodeRecord.__annotations__)),
        "messages": (_messages(result), ("phase", "kind", "messages")),
        "traffic": (_traffic(result), ("phase", *_OF_A_STREAM)),
        "bounds": ((each._asdict() for each in against_bounds(result)), AgainstBound._fields),
    }
    for name, (rows, columns) in tables.items():
        write_csv(folder / f"{name}.csv", rows, columns)


def phase_rows(result: Result) -> Iterator[Row]:
    for phase in result["phases"]:
        yield {
            **phase,
            "phase": phase["index"],
            "time_unit": result["time_unit"],
            "valid_delays": in_delay_units(result, phase, phase["valid_after"]),
            "silent_delays": in_delay_units(result, phase, phase["silent_after"]),
            "problems": "; ".join(phase["problems"]),
            **(bounds_of(result, phase) if has_agents(result) else {}),
        }


def _events(result: Result) -> Iterator[Row]:
    for phase in result["phases"]:
        for event in phase["events"]:
            source, target, *_ = [*event["target"], None, None]
            yield {**event, "phase": phase["index"], "source": source, "target": target}


def _links(log: ChangeLog) -> Iterator[Row]:
    for index, frame in enumerate(log.frames):
        for key, state in sorted(frame.links.items()):
            source, target = log.ends(key)
            yield {"phase": index, "source": source, "target": target, "state": state.word}


def _nodes(result: Result) -> Iterator[Row]:
    for phase in result["phases"]:
        for name, record in phase.get("node_records", {}).items():
            yield {"phase": phase["index"], "node": name, **record}


def _messages(result: Result) -> Iterator[Row]:
    for phase in result["phases"]:
        for kind, count in phase["messages_by_kind"].items():
            yield {"phase": phase["index"], "kind": kind, "messages": count}


def _traffic(result: Result) -> Iterator[Row]:
    for phase in result["phases"]:
        for stream in phase.get("traffic", []):
            yield {"phase": phase["index"], **stream}
