"""A run as the JSON that its page shows, live or in the report."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import chain
from typing import Any

from spanlab.common.links import Link
from spanlab.common.safe_text import counted
from spanlab.experiments.backends.left_out import left_out_line
from spanlab.experiments.model.measures import MEASURES
from spanlab.experiments.outputs.report import palette
from spanlab.experiments.outputs.report.change_log import ChangeLog, PhaseChanges
from spanlab.experiments.outputs.report.charts import Chart, charts_of
from spanlab.experiments.outputs.report.event_words import event_text
from spanlab.experiments.outputs.report.exports import PHASE_FIELDS
from spanlab.experiments.outputs.report.failed_links import failed_links
from spanlab.experiments.outputs.report.playback_data import why_unrecorded
from spanlab.experiments.results.format import (
    Phase,
    Result,
    has_agents,
    method_of,
    scheme_of,
    time_unit_name,
)
from spanlab.topologies.builder import Position
from spanlab.topologies.model import Topology

MOST_DRAWN_VERTICES = 500
"""Past this the whole network is a blot, and a page shows the part that each phase changed."""
MOST_DRAWN_LINKS = 2500
"""Past this, dropped links are left out of drawings."""
MOST_UNGROUPED_VERTICES = 100
MOST_LISTED = 8

Positions = Sequence[tuple[float, float]]


def positions_of(result: Result) -> Positions | None:
    """Where to draw each vertex, or None for a network too large to draw whole."""
    if not 0 < len(result["nodes"]) <= MOST_DRAWN_VERTICES:
        return None
    from spanlab.experiments.run.replay_plan import topology_of

    topology = topology_of(result)
    return _laid_out(topology.nodes, topology.links, tuple(topology.positions.items()))


@lru_cache(maxsize=1)
def _laid_out(
    nodes: tuple[str, ...], links: tuple[Link, ...], known: tuple[tuple[int, Position], ...]
) -> Positions:
    """Once for a run's live page and its report."""
    from spanlab.topologies.layout import layout

    return layout(Topology("", nodes, links, positions=dict(known)))


def is_grouped_by_cluster(result: Result) -> bool:
    """A large network with no map of its own is a hairball, unless its clusters are set apart."""
    large = len(result["nodes"]) > MOST_UNGROUPED_VERTICES
    return large and has_agents(result) and not result["positions"]


def run_view(
    result: Result, log: ChangeLog, positions: Positions | None, recorded_phases: int
) -> dict[str, Any]:
    """`log` holds one frame for each of the result's phases."""
    verdict, tone = verdict_of(result)
    drawn_whole = positions is not None and len(log.all_links) <= MOST_DRAWN_LINKS
    return {
        "title": result["topology"],
        "facts": _facts(result),
        "verdict": verdict,
        "tone": tone,
        "problems": _problems(result),
        "left_out": left_out_line(result),
        "time_unit": time_unit_name(result),
        "stretch_bound": result["stretch_bound"] if has_agents(result) else None,
        "has_agents": has_agents(result),
        "has_traffic": bool(result["streams"]),
        "recorded_phases": recorded_phases,
        "unrecorded": why_unrecorded(result, recorded_phases),
        "colours": {**palette.LINKS, **palette.MARKS, "clusters": palette.CLUSTERS},
        "measures": [
            (name, each.meaning, each.unit)
            for name, each in MEASURES.items()
            if has_agents(result) or not each.of_agents
        ],
        "nodes": result["nodes"],
        "positions": positions,
        "grouped": is_grouped_by_cluster(result),
        "link_count": len(log.all_links),
        "links": log.all_links if drawn_whole else None,
        "phases": [_phase_view(result, phase, log) for phase in result["phases"]],
        "charts": [chart_view(chart) for chart in charts_of(result)],
    }


def frame_view(frame: PhaseChanges) -> dict[str, Any]:
    return {**frame._asdict(), "links": list(chain.from_iterable(frame.links.items()))}


def chart_view(chart: Chart) -> dict[str, Any]:
    return {**vars(chart), "series": [vars(series) for series in chart.series]}


def verdict_of(result: Result) -> tuple[str, str]:
    """A few words on how the run ended, and the tone in which a page shows them."""
    failed = not all(phase["ok"] for phase in result["phases"])
    if result["status"] != "finished":
        words = "unfinished" if result["status"] == "running" else result["status"]
        return words, "bad" if failed or result["status"] == "aborted" else "idle"
    return ("all checks held", "good") if result["ok"] else ("a check failed", "bad")


def _facts(result: Result) -> list[str]:
    facts = [
        counted(len(result["nodes"]), "vertex", "vertices"),
        counted(len(result["edges"]), "weighted link" if result["weights"] else "link"),
        *([] if scheme_of(result).spanning_tree else [f"t = {result['t']}"]),
        f"{method_of(result)} {'protocol' if has_agents(result) else 'baseline'}",
        "Mininet" if result["backend"] == "mininet" else "simulator",
        f"seed {result['seed']}",
    ]
    return [*facts, f"campaign {result['campaign']}"] if result["campaign"] else facts


def _problems(result: Result) -> list[str]:
    failed = [phase for phase in result["phases"] if not phase["ok"]]
    lines = [f"Phase {each['index']} failed: {'; '.join(each['problems'][:1])}" for each in failed]
    error = [result["error"]] if result["error"] else []
    return _abridged([*error, *lines], 3)


def _phase_view(result: Result, phase: Phase, log: ChangeLog) -> dict[str, Any]:
    timed = len({event["at"] for event in phase["events"]}) > 1
    return {
        **{name: value for name, value in phase.items() if name in PHASE_FIELDS},
        "problems": _abridged(phase["problems"], MOST_LISTED),
        "events": _abridged([event_text(event, timed) for event in phase["events"]], MOST_LISTED),
        "traffic": [
            {name: value for name, value in stream.items() if name != "history"}
            for stream in phase.get("traffic", [])
        ],
        "failed": {
            "links": log.keys(failed_links(result, phase)),
            "pairs": [list(map(log.numbers.get, pair)) for pair in phase.get("failed_pairs", [])],
        },
        "frame": frame_view(log.frames[phase["index"]]),
    }


def _abridged(lines: list[str], most: int) -> list[str]:
    return (
        lines if len(lines) <= most else [*lines[: most - 1], f"and {len(lines) - most + 1:,} more"]
    )
