"""What is plotted against the phase number. The pages and the figures both draw from this.

Only exact limits are drawn. The paper's O(.) statements have no constant, and so no line.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from spanlab.experiments.model import bounds
from spanlab.experiments.model.actions import Action
from spanlab.experiments.outputs.report import palette
from spanlab.experiments.results.format import Phase, Result, bounds_of, has_agents, time_unit_name

Values = list[float | None]
Mark = Literal["line", "points", "bars", "bound"]


@dataclass(frozen=True)
class Series:
    label: str
    values: Values
    """One for each phase; None where nothing was measured."""
    mark: Mark
    colour: str = palette.INK


@dataclass(frozen=True)
class Chart:
    name: str
    """The stem of the figure's file."""
    title: str
    unit: str
    series: list[Series]
    logarithmic: bool = False


def delay_unit(result: Result, phase: Phase) -> float | None:
    """The paper's unit of time, in the run's: on Mininet, the phase's slowest one-hop message."""
    return (phase.get("hop_delay_ms") or None) if result["time_unit"] == "ms" else 1.0


def has_time_limits(result: Result) -> bool:
    """The paper counts only messages' delays.

    A real repair also waits for switches and CPUs, and any waits for lost frames and paused agents.
    """
    actions = {event["action"] for phase in result["phases"] for event in phase["events"]}
    return result["time_unit"] == "delay" and actions.isdisjoint((Action.LOSS, Action.AGENT_PAUSE))


def has_weight_classes(result: Result) -> bool:
    return result["stretch_bound"] > bounds.stretch(result["t"])


def stretch_formula(result: Result) -> str:
    return "(2t − 1)(1 + ε)" if has_weight_classes(result) else "2t − 1"


def column(phases: Sequence[Mapping[str, Any]], key: str) -> Values:
    return [phase.get(key) for phase in phases]


def charts_of(result: Result) -> list[Chart]:
    """The charts that this run has numbers for, the most telling first."""
    candidates = _size, _stabilization, _outage, _messages, _stretch, _space, _control_traffic
    charts = []
    for chart in (make(result) for make in candidates):
        series = [each for each in chart.series if any(v is not None for v in each.values)]
        if any(each.mark != "bound" for each in series):
            charts.append(replace(chart, series=series))
    return charts


def _bound(result: Result, name: str) -> Values:
    return [bounds_of(result, phase)[name] for phase in result["phases"] if has_agents(result)]


def _size(result: Result) -> Chart:
    phases = result["phases"]
    kept = "spanner" if has_agents(result) else "in use"
    series = [
        Series(kept, column(phases, "spanner_count"), "line", palette.BLUE),
        Series("live", column(phases, "link_count"), "line", palette.GREY),
    ]
    return Chart("size", "Size", "links", series)


def _stabilization(result: Result) -> Chart:
    phases = result["phases"]
    on_mininet = result["time_unit"] == "ms"
    bound = _bound(result, "valid_delays_bound") if has_time_limits(result) else []
    agent_phases = phases if has_agents(result) else []
    series = [
        Series("valid", column(agent_phases, "valid_after"), "points", palette.BLUE),
        Series("silent", column(agent_phases, "silent_after"), "points", palette.ORANGE),
        Series("routed", column(phases, "routed_after"), "points", palette.GREEN),
        Series("bound on valid", bound, "bound"),
    ]
    return Chart("stabilization", "Stabilization", time_unit_name(result), series, on_mininet)


def _outage(result: Result) -> Chart:
    values = column(result["phases"], "outage_ms") if result["streams"] else []
    series = [Series("longest gap in a stream", values, "bars", palette.VERMILION)]
    return Chart("outage", "Traffic outage", "ms", series)


def _messages(result: Result) -> Chart:
    phases = result["phases"] if has_agents(result) else []
    series = [
        Series("protocol messages", column(phases, "messages"), "bars", palette.BLUE),
    ]
    return Chart("messages", "Messages", "per phase", series, logarithmic=True)


def _stretch(result: Result) -> Chart:
    phases = result["phases"]
    series = [
        Series("worst", column(phases, "worst_stretch"), "line", palette.BLUE),
        Series("mean", column(phases, "mean_stretch"), "line", palette.ORANGE),
        Series(f"{stretch_formula(result)} bound", _bound(result, "stretch_bound"), "bound"),
    ]
    return Chart("stretch", "Stretch", "detour / link", series)


def _space(result: Result) -> Chart:
    phases = result["phases"] if has_agents(result) else []
    series = [
        Series("largest vertex", column(phases, "max_words"), "line", palette.BLUE),
    ]
    return Chart("space", "Space", "words", series)


def _control_traffic(result: Result) -> Chart:
    phases = result["phases"]
    series = [
        Series("all messages", column(phases, "control_messages"), "bars", palette.SKY),
        Series("flow-mods", column(phases, "flow_mods"), "points", palette.INK),
    ]
    return Chart("control", "Control traffic", "per phase", series, logarithmic=True)
