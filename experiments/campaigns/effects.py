"""What each step does to the network.

An effect that takes time is a generator, and yields the seconds to let pass before it goes on.
"""

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any, TypedDict

from spanlab.common.links import Link, Pair, link_between
from spanlab.common.safe_text import counted
from spanlab.experiments.campaigns.choices import EVERYTHING, Picker, shuffled
from spanlab.experiments.campaigns.fault_state import FaultState, Owner
from spanlab.experiments.campaigns.quantities import Amount
from spanlab.experiments.model.actions import Action

Pauses = Iterator[float]
MOST_NAMES_IN_LABEL = 3
_Keywords = TypedDict("_Keywords", {"for": float}, total=False)


class Options(_Keywords, total=False):
    """A step has those that its verb takes."""

    to: float
    one_way: bool
    times: int
    period: float
    fail_rate: float
    repair_rate: float
    speed: float


@dataclass
class Act:
    """One step being carried out."""

    target: Any
    options: Options
    owner: Owner
    network: FaultState
    picker: Picker
    rng: Random
    summary: str = ""
    """What was chosen, for the phase's label."""

    def pairs(self) -> Sequence[Pair]:
        return self.note_links(self.picker.links(self.target, self.rng))

    def links(self) -> list[Link]:
        return _undirected(self.pairs())

    def vertices(self, fits: Callable[[int], bool]) -> list[int]:
        chosen = self.picker.vertices(self.target, fits, self.rng)
        if 0 < len(chosen) <= MOST_NAMES_IN_LABEL:
            self.summary = ", ".join(self.network.topology.nodes[vertex] for vertex in chosen)
        else:
            self.summary = f"{len(chosen)} vertices"
        self.summary += _shortfall(self.target.random, len(chosen))
        return chosen

    def note_links(self, pairs: Sequence[Pair]) -> Sequence[Pair]:
        names = self.network.topology.nodes
        if self.target.among != EVERYTHING:
            self.summary = counted(len(pairs), f"{self.target.among} link")
        elif 0 < len(pairs) <= MOST_NAMES_IN_LABEL:
            self.summary = ", ".join(f"{names[u]}-{names[v]}" for u, v in pairs)
        else:
            self.summary = counted(len(pairs), "link")
        self.summary += _shortfall(self.target.random, len(pairs))
        return pairs


def _undirected(pairs: Sequence[Pair]) -> list[Link]:
    return list(dict.fromkeys(link_between(*pair) for pair in pairs))


def _shortfall(asked: Amount | None, found: int) -> str:
    if asked is None or asked.percent or found >= asked.number:
        return ""
    return f" ({asked.number} asked)"


def _fail(act: Act, links: list[Link]) -> Pauses:
    act.network.fail(links, act.owner)
    if "for" in act.options:
        yield act.options["for"]
        act.network.release(links, act.owner)


def down(act: Act) -> Pauses:
    return _fail(act, act.links())


def up(act: Act) -> None:
    act.network.mend(_undirected(act.note_links(act.picker.failed_links(act.target, act.rng))))


def flap(act: Act) -> Pauses:
    links = act.links()
    half_period = act.options["period"] / 2
    for turn in range(act.options["times"]):
        if turn:
            yield half_period
        act.network.fail(links, act.owner)
        yield half_period
        act.network.release(links, act.owner)


def partition(act: Act) -> Pauses:
    links = act.picker.cut(act.target, act.rng)
    act.summary = f"across {counted(len(links), 'link')}"
    return _fail(act, links)


def heal(act: Act) -> None:
    act.network.heal()


def crash(act: Act) -> Pauses:
    vertices = act.vertices(lambda vertex: not act.network.is_crashed(vertex))
    act.network.crash(vertices, act.owner)
    if "for" in act.options:
        yield act.options["for"]
        act.network.restart(vertices, act.owner)


def restart(act: Act) -> None:
    vertices = act.vertices(act.network.is_crashed)
    # A vertex that was named while it runs is rebooted.
    act.network.crash(vertices, act.owner)
    act.network.restart(vertices)


def hold_agents(act: Act) -> Pauses:
    vertices = act.vertices(act.network.is_running)
    act.network.hold_agents(vertices, act.owner)
    yield act.options["for"]
    act.network.release_agents(vertices, act.owner)


def refresh(act: Act) -> None:
    for vertex in filter(act.network.is_running, act.vertices(act.network.is_running)):
        act.network.emit(Action.REFRESH, (vertex,))


def restart_controller(act: Act) -> Pauses:
    act.summary = f"after {act.target:g} s"
    act.network.hold_controller(act.owner)
    yield act.target
    act.network.release_controller(act.owner)


def wait(act: Act) -> Pauses:
    act.summary = f"{act.target:g} s"
    yield act.target


def _adjust(act: Act, action: Action, pairs: Sequence[Pair], value: float) -> Pauses:
    for pair in pairs:
        act.network.adjust(action, pair, act.owner, value)
    if "for" in act.options:
        yield act.options["for"]
        for pair in pairs:
            act.network.adjust(action, pair, act.owner, None)


def _directions(act: Act) -> Sequence[Pair]:
    if act.options["one_way"]:
        return act.pairs()
    return [pair for link in act.links() for pair in (link, link[::-1])]


def blackhole(act: Act) -> Pauses:
    return _adjust(act, Action.LOSS, _directions(act), 1.0)


def loss(act: Act) -> Pauses:
    pairs = _directions(act)
    act.summary = f"{act.options['to'] * 100:g}% on {act.summary}"
    return _adjust(act, Action.LOSS, pairs, act.options["to"])


def setter(action: Action, unit: str = "", scale: float = 1.0) -> Callable[[Act], Pauses]:
    def effect(act: Act) -> Pauses:
        links, value = act.links(), round(act.options["to"] * scale, 9)
        act.summary = f"{value:g}{unit} on {act.summary}"
        return _adjust(act, action, links, value)

    return effect


def churn(act: Act) -> Pauses:
    """Failures arrive as a Poisson process, and each is repaired after an exponential time."""
    network, rng, end = act.network, act.rng, act.options["for"]
    pool = act.pairs()
    act.summary += f" for {end:g} s"

    def after(now: float, rate: float) -> float:
        return now + rng.expovariate(rate) if rate else math.inf

    now, next_failure = 0.0, after(0.0, act.options["fail_rate"])
    repairs: list[tuple[float, Link]] = [(math.inf, (0, 0))]
    while (due := min(next_failure, repairs[0][0])) < end:
        yield due - now
        now = due
        if due < next_failure:
            network.release([heapq.heappop(repairs)[1]], act.owner)
            continue
        next_failure = after(now, act.options["fail_rate"])
        candidates = (link_between(*pair) for pair in shuffled(pool, rng))
        if link := next(filter(network.is_live, candidates), None):
            network.fail([link], act.owner)
            heapq.heappush(repairs, (after(now, act.options["repair_rate"]), link))
    yield end - now


def trace(act: Act) -> Pauses:
    act.summary = f"of {counted(len(act.target), 'change')}"
    now = 0.0
    for change in act.target:
        yield (change.at - now) / act.options["speed"]
        now = change.at
        if change.up:
            act.network.mend([change.link])
        else:
            act.network.fail([change.link], act.owner)
