"""The claims about time under change.

The simulator's clock starts when a link appears, and its ends read each other's labels one unit
later. The paper's 2t counts the round in which those first labels are sent, so that figure is the
simulator's plus 1. Its bounds for matchings and for degree Delta start at the first reading, so
there the two agree.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations
from random import Random

from spanlab.agent.protocols.base import Role
from spanlab.agent.protocols.spec import ProtocolSpec, default_cross_limit
from spanlab.common.links import Link, link_between
from spanlab.experiments.backends.simulator.delays import DELAY_MODELS
from spanlab.experiments.backends.simulator.network import Network
from spanlab.experiments.model import bounds
from spanlab.experiments.studies.claims import schedules
from spanlab.experiments.studies.claims.findings import Claim, Finding, Sighting, Study, worst

TREATMENT = Claim(
    "treatment", "a new link is spanned in 2t rounds", "Theorem 6.1", "at most", "t", "rounds"
)
MATCHING = Claim(
    "matching", "a new matching is spanned in 1 round", "Corollary 6.3", "at most", "t", "rounds"
)
DEGREE = Claim(
    "degree", "degree Delta takes 2 Delta - 1 rounds", "Corollary 6.5", "at most", "Delta", "rounds"
)
SOFT_CRASH = Claim(
    "soft-crash", "soft crashes are mended in 1 unit", "Lemma 8.9", "at most", "t", "delay units"
)
QUIESCENCE = Claim(
    "quiescence", "silent 3t after any change", "Theorem 9.18", "at most", "t", "delay units"
)
STRETCH = Claim("stretch", "stretch 2t-1 in every run", "Theorem 9.18", "at most", "t", "stretch")

T_VALUES = range(2, 7)
VERTICES = 32
P = 0.6
"""Well above n^(-1/t) for small t, so that labels travel far and take long to settle."""


class _Watch:
    """Runs a network and notes, link by link, when it was last without a short detour."""

    def __init__(self, study: Study, t: int, seed: int, delays: str, p: float) -> None:
        self.rng = Random(seed)
        spec = ProtocolSpec(
            study.protocol, t, p, seed, cross_limit=default_cross_limit(study.protocol, VERTICES, t)
        )
        self.network = Network(VERTICES, spec.build, DELAY_MODELS[delays](self.rng))
        self.spanned_since: dict[Link, float] = {}
        self._study, self._t = study, t
        self._bare: tuple[Link, ...] = ()

    def absent_links(self) -> list[Link]:
        links = [
            (u, v) for u, v in combinations(range(VERTICES), 2) if v not in self.network.links[u]
        ]
        self.rng.shuffle(links)
        return links

    def add(self, links: Iterable[Link]) -> None:
        for link in links:
            self.network.link_up(*link)
            self.spanned_since[link] = self.network.now

    def run(self, units: float) -> None:
        network, until = self.network, self.network.now + units
        self._look()
        while network.next_time < until:
            seen = len(network.changes)
            network.step()
            if len(network.changes) > seen:
                self._look()
        network.run(until)

    def finish(self) -> None:
        self.run(bounds.PATIENCE * self._t)
        self.spanned_since.update(dict.fromkeys(self._bare, math.inf))
        stretch = schedules.stretch_now(self.network, math.inf).worst
        self._study.sightings.append(Sighting(self._t, stretch))

    def _look(self) -> None:
        self.spanned_since.update(dict.fromkeys(self._bare, self.network.now))
        self._bare = schedules.stretch_now(self.network, bounds.stretch(self._t)).unspanned


def _of_degree(links: Iterable[Link], degree: int) -> Iterator[Link]:
    load = [0] * VERTICES
    for u, v in links:
        if load[u] < degree and load[v] < degree:
            load[u] += 1
            load[v] += 1
            yield u, v


def _treatment_time(study: Study, t: int, seed: int, degree: int, gap: int) -> float:
    """The longest wait of any link, when a set of this degree appears every `gap` rounds."""
    watch = _Watch(study, t, seed, "sync", P)
    appeared: dict[Link, float] = {}
    for _ in range(max(2, 8 // degree)):
        links = list(_of_degree(watch.absent_links(), degree))
        watch.add(links)
        appeared.update(dict.fromkeys(links, watch.network.now))
        watch.run(gap)
    watch.finish()
    return max(watch.spanned_since[link] - time for link, time in appeared.items())


def _soft_crash_time(study: Study, t: int, seed: int) -> float:
    """Half of the links outside the trees fail at once, and each end notices within one unit."""
    watch = _Watch(study, t, seed, "uniform", p=0.1)  # small clusters, many cross edges
    network = watch.network
    watch.add(watch.absent_links()[: 5 * VERTICES])
    network.run(bounds.PATIENCE * t)
    tree = {
        link_between(node.vertex, peer)
        for node in network.nodes
        for peer, role in node.claims.items()
        if role is Role.TREE
    }
    crashed = network.now
    for link in schedules.live_links(network):
        if link not in tree and watch.rng.random() < 0.5:
            network.link_down(*link, schedules.random_lags(watch.rng))
    watch.finish()
    return max(crashed, *watch.spanned_since.values()) - crashed


def insertions(study: Study) -> Iterator[Finding]:
    seeds = study.seeds(40, 2)
    # A new set in every round, so that links wait while others go on appearing.
    yield study.finding(
        TREATMENT,
        (
            worst(
                t,
                (1 + _treatment_time(study, t, seed, degree=2, gap=1) for seed in seeds),
                bounds.quiescence_time(t, "insertion"),
            )
            for t in T_VALUES
        ),
    )
    yield study.finding(
        MATCHING,
        (worst(t, (_treatment_time(study, t, s, 1, 1) for s in seeds), 1) for t in T_VALUES),
    )
    t = max(T_VALUES)  # so that the bound of 2t is never the smaller one
    yield study.finding(
        DEGREE,
        (
            worst(d, (_treatment_time(study, t, s, d, 2 * d - 1) for s in seeds), 2 * d - 1)
            for d in range(2, 6)
        ),
    )


def soft_crashes(study: Study) -> Iterator[Finding]:
    yield study.finding(
        SOFT_CRASH,
        (
            worst(
                t,
                (_soft_crash_time(study, t, seed) for seed in study.seeds(20, 1)),
                bounds.quiescence_time(t, "soft_crash"),
            )
            for t in T_VALUES
        ),
    )


def churn(study: Study) -> Iterator[Finding]:
    by_t = defaultdict(list)
    for seed in study.seeds(2000, 60):
        outcome = schedules.run_schedule(study.protocol, seed)
        by_t[outcome.t].append(outcome)
        study.sightings.append(Sighting(outcome.t, outcome.worst_stretch))
    groups = sorted(by_t.items())
    yield study.finding(
        QUIESCENCE,
        (worst(t, (o.silent_after for o in runs), bounds.quiescence_time(t)) for t, runs in groups),
    )


def stretch(study: Study) -> Finding:
    """Over every run that the study has made."""
    by_t = defaultdict(list)
    for sighting in study.sightings:
        by_t[sighting.t].append(sighting.stretch)
    groups = sorted(by_t.items())
    return study.finding(STRETCH, (worst(t, runs, bounds.stretch(t)) for t, runs in groups))
