"""The run on a terminal or in a pipe: one row per phase, and on a terminal a line of progress."""

import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, Self

from spanlab.common.safe_text import counted, printable
from spanlab.experiments.backends.interface import Backend
from spanlab.experiments.backends.left_out import left_out_line
from spanlab.experiments.model.measures import MEASURES, Over
from spanlab.experiments.results.format import (
    Phase,
    Result,
    has_agents,
    kind_of,
    layers_of,
    measured,
    method_of,
    scheme_of,
    time_unit_name,
)
from spanlab.experiments.results.store import RESULT_FILE
from spanlab.experiments.run.runner import Experiment, Observer

if TYPE_CHECKING:
    from rich.status import Status


def figure(value: float | None) -> str:
    """A measurement in few characters, or a dash for none."""
    if value is None:
        return "-"
    return f"{value:,.0f}" if abs(value) >= 99.95 else f"{round(value, 2):.3g}"


class Screen:
    """Lines that stay, above a status line that shows on terminals only. No text is markup."""

    def __init__(self) -> None:
        self._status: Status | None = None

    def __enter__(self) -> Self:
        if sys.stdout.isatty():
            from rich.console import Console

            self._status = Console(highlight=False).status("", refresh_per_second=8)
            self._status.start()
        return self

    def __exit__(self, *exception: object) -> None:
        if self._status is not None:
            self._status.stop()
            self._status = None

    def say(self, line: str, style: str = "", *, crop: bool = False) -> None:
        """With `crop`, a terminal cuts the line at its edge. A pipe always gets all of it."""
        if self._status is None:
            print(printable(line), flush=True)
            return
        from rich.text import Text

        text = Text(printable(line), style=style)
        if crop:
            text.truncate(self._status.console.width, overflow="ellipsis")
        self._status.console.print(text, soft_wrap=True)

    def show(self, activity: str) -> None:
        if self._status is not None:
            from rich.text import Text

            text = Text(printable(activity))
            text.truncate(self._status.console.width - 3, overflow="ellipsis")
            self._status.update(text)


class PhaseTable(Observer):
    def __init__(self, screen: Screen) -> None:
        self._screen = screen
        self._widths: dict[str, int] = {}
        self._step = ""
        self._components = 1
        self._has_own_hosts = False
        self._sampled = False

    def run_started(self, result: Result, backend: Backend) -> None:
        links = len(result["edges"])
        unit = time_unit_name(result)
        self._screen.say(
            f"{result['topology']}: {counted(len(result['nodes']), 'vertex', 'vertices')}, "
            f"{counted(links, 'link')}"
        )
        self._has_own_hosts = "network" in result
        if line := left_out_line(result):
            self._screen.say(line, "yellow")
        tolerated = layers_of(result) - 1
        even = f", even after {counted(tolerated, 'failure')}" if tolerated else ""
        promise = f"t={result['t']} (stretch at most {result['stretch_bound']:g}{even})"
        if scheme_of(result).spanning_tree:
            promise = "a spanning tree (stretch is not checked)"
        self._screen.say(
            f"{method_of(result)} on {result['backend']}, {promise}, "
            f"seed {result['seed']}; times in {unit}"
        )
        kinds = set(map(kind_of, result["streams"]))
        for name, measure in MEASURES.items():
            if measure.of_agents and not has_agents(result):
                continue
            if measure.column and (kinds & set(measure.of_streams) or not measure.needs_traffic):
                largest = {"links": links, "count": 10 * links}.get(measure.unit, 0)
                self._widths[name] = max(len(measure.column), len(figure(largest)))
        headings = {name: MEASURES[name].column for name in self._widths}
        self._screen.say(self._row("#", headings, "check", "step"), "bold")

    def phase_started(self, index: int, label: str) -> None:
        self._step = f"{index} {label}"
        self._screen.show(self._step)

    def progress(self, activity: str) -> None:
        self._screen.show(f"{self._step[:40]}: {activity}")

    def phase_finished(self, phase: Phase) -> None:
        cells = {name: figure(measured(phase, name)) for name in self._widths}
        verdict = "FAIL" if not phase["ok"] else "ok" if phase["checked"] else "-"
        style = "" if phase["ok"] else "red"
        self._screen.say(
            self._row(phase["index"], cells, verdict, phase["label"]), style, crop=True
        )
        self._note_partition(phase["components"])
        self._note_sample(phase)
        for problem in phase["problems"]:
            self._screen.say(f"    {problem}", style)

    def run_finished(self, result: Result) -> None:
        self._screen.show("stopping")

    def _row(self, index: object, cells: dict[str, str], verdict: str, step: str) -> str:
        numbers = " ".join(cells[name].rjust(width) for name, width in self._widths.items())
        return f"{index:>3} {numbers} {verdict:<5} {step}"

    def _note_sample(self, phase: Phase) -> None:
        dropped = phase["link_count"] - phase["spanner_count"]
        tried = phase.get("tolerance_checked", dropped)
        if tried < dropped and not self._sampled:
            self._sampled = True
            self._screen.say(
                f"    tolerance is checked on a sample: {tried:,} of {dropped:,} dropped links"
            )

    def _note_partition(self, components: int) -> None:
        components = max(components, 1)
        if self._has_own_hosts and components > 1 and components != self._components:
            # Routers may join them.
            self._screen.say(f"    the switches are in {components} separate groups", "yellow")
        elif components > 1 and components != self._components:
            self._screen.say(f"    partition: the live network is in {components} parts", "yellow")
        elif components < self._components:
            self._screen.say("    the live network is in one part again")
        self._components = components


def outcome(result: Result, saved_phases: int) -> str:
    """How a run ended, in one line."""
    phases = result["phases"]
    failed = [phase for phase in phases if not phase["ok"]]
    if failed:
        first = f"phase {failed[0]['index']}: {failed[0]['problems'][0]}"
        return f"FAILED in {len(failed):,} of {counted(len(phases), 'phase')}; {first}"
    if result["status"] != "finished":
        return f"{result['status']}; kept {counted(saved_phases, 'finished phase')}"
    return f"all checks held in {counted(len(phases), 'phase')}"


def traffic_lines(result: Result) -> Iterator[str]:
    """What failures cost the streams, and on how many links, if the run measured that."""
    if not result["streams"] or result["status"] != "finished":
        return
    from spanlab.experiments.results.aggregation import phases_over, scores_of

    scores = scores_of(result)
    cuts = counted(len(phases_over(result, Over.FAILURES)), "failure step")
    lines = []
    for name, words in ("outage_ms", "traffic stopped"), ("tcp_stall_ms", "TCP stalled"):
        if (median := scores[f"median_{name}"]) is not None:
            worst = figure(scores[f"worst_{name}"])
            lines.append(
                f"{words} for a median of {figure(median)} ms in {cuts}, at worst {worst} ms"
            )
    yield from lines
    if lines and len(phases_over(result, Over.MENDABLE)) < len(phases_over(result, Over.CHECKED)):
        yield "    steps in which a host was cut off are left out"
    if (used := scores["links_in_use"]) is not None:
        yield f"forwarding used {used:,.0f} of {counted(len(result['edges']), 'link')} on average"


def run_on_screen(experiment: Experiment) -> None:
    """Run the whole plan with a table, and however it ends, say what was kept and where."""
    try:
        with Screen() as screen, experiment:
            experiment.observers.insert(0, PhaseTable(screen))
            experiment.run_plan()
    finally:
        if experiment.out is not None and experiment.saved_phases:
            for line in traffic_lines(experiment.result):
                print(line)
            print(printable(outcome(experiment.result, experiment.saved_phases)))
            print(printable(f"result: {experiment.out / RESULT_FILE}"), flush=True)
