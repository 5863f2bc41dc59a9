"""Makes a checked phase of each action, and words the answers."""

import signal
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import networkx as nx

from spanlab.common.atomic import write_atomically
from spanlab.common.errors import InputError, MachineError
from spanlab.common.links import Link
from spanlab.common.safe_text import counted
from spanlab.experiments.campaigns.document import parse_document
from spanlab.experiments.outputs.terminal import figure
from spanlab.experiments.results.format import Phase, time_unit_name
from spanlab.experiments.run.stepper import Stepper
from spanlab.testbed.prompt.commands import PROMPT, say


class Operator:
    """Answers a prompt on the main thread, and the page on any."""

    def __init__(self, stepper: Stepper) -> None:
        self.stepper, self._experiment = stepper, stepper.experiment
        self._names = self._experiment.topology.nodes
        self._saved: set[Path] = set()
        self._prompt_is_waiting = False

    def act(self, step: Mapping[str, object] | str) -> list[str]:
        with _ended_by_a_second_ctrl_c():
            return self._act(step)[1]

    def act_for_page(self, step: Mapping[str, object]) -> Phase:
        try:
            phase, lines = self._act(step)
        except MachineError as error:
            self._interject([f"the lab has failed: {error}"])
            raise
        self._interject([f"from the page: {lines[0]}", *lines[1:]])
        return phase

    def _act(self, step: Mapping[str, object] | str) -> tuple[Phase, list[str]]:
        with self.stepper.turn:
            self.raise_if_broken()
            first, before = len(self._experiment.result["phases"]), set(self._experiment.spanner)
            try:
                self.stepper.step(parse_document(step, "step") if isinstance(step, str) else step)
            except InputError:
                self.raise_if_broken()
                raise
            phases, after = self._experiment.result["phases"][first:], set(self._experiment.spanner)
        lines = [line for phase in phases for line in self.describe(phase)]
        change = f"gained {len(after - before)} and lost {counted(len(before - after), 'link')}"
        return phases[-1], [*lines, f"    the spanner {change}"]

    def raise_if_broken(self) -> None:
        if failure := self.stepper.failure:
            raise MachineError(str(failure) or repr(failure))

    def describe(self, phase: Phase) -> list[str]:
        unit = time_unit_name(self._experiment.result)
        facts = [counted(phase["messages"], "message")]
        if phase["valid_after"] is not None:
            facts.append(f"valid after {figure(phase['valid_after'])} {unit}")
        if phase["components"] > 1:
            facts.append(f"the network is in {phase['components']} parts")
        verdict = "FAILED" if not phase["ok"] else "ok" if phase["checked"] else "not checked"
        headline = f"phase {phase['index']}, {phase['label']}: {verdict}; {', '.join(facts)}"
        return [headline, *(f"    {problem}" for problem in phase["problems"])]

    def spanner(self) -> list[str]:
        with self.stepper.turn:
            links, role = self._experiment.spanner, self._experiment.roles.role
            lines = [f"{self._names[u]} -- {self._names[v]}  {role((u, v))}" for u, v in links]
            return [*lines, f"{len(links)} of {len(self._experiment.links)} live links"]

    def route(self, source: int, destination: int) -> list[str]:
        """A shortest path in the spanner."""
        graph: nx.Graph[int] = nx.empty_graph([source, destination])
        with self.stepper.turn:
            weight = self.stepper.timeline.weight
            graph.add_weighted_edges_from((*x, weight(x)) for x in self._experiment.spanner)
        if not nx.has_path(graph, source, destination):
            return ["no route"]
        path = nx.dijkstra_path(graph, source, destination)
        return [" > ".join(self._names[vertex] for vertex in path)]

    def save(self, path: str) -> list[str]:
        try:
            file = Path(path).expanduser()
            if file.exists() and file.resolve() not in self._saved:
                raise InputError(f"{path} exists already; choose another name")
            with write_atomically(file) as campaign:
                campaign.write(self.stepper.campaign_text())
        except (OSError, RuntimeError) as error:
            raise InputError(f"cannot save {path}: {getattr(error, 'strerror', error)}") from None
        self._saved.add(file.resolve())
        return [f"saved; to repeat it, give spanlab run the same options and --campaign {path}"]

    def links_down(self) -> set[Link]:
        with self.stepper.turn:
            return set(self.stepper.faults.down)

    def set_waiting(self, waiting: bool) -> None:
        self._prompt_is_waiting = waiting
        self.raise_if_broken()

    def _interject(self, lines: list[str]) -> None:
        redraw = self._prompt_is_waiting and sys.stdout.isatty()
        print("\r\x1b[K" if redraw else "", end="")
        say(*lines)
        print(PROMPT if redraw else "", end="", flush=True)


@contextmanager
def _ended_by_a_second_ctrl_c() -> Iterator[None]:
    """Half a phase would leave the network in a state that no result describes."""

    def warn(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        say("", "the phase goes on; press Ctrl-C again to end the lab")

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, warn)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
