"""Random schedules: a small random network, hit by changes while it is still reacting to others.

A schedule is a function of its seed. It draws n from 3 to 14, t from 2 to 6, a graph of up to 3n
links, p, a delay model, and 1 to 12 changes: links going down, coming up and flapping, restarts
and fresh coins. In half of the schedules each end notices a link change up to one unit late.

Two layers keep all of a sparse graph, so with `tolerate` most pairs are linked, n is 5 to 8 and
t is 2 to 4.
"""

import math
from itertools import combinations
from random import Random
from typing import NamedTuple

from spanlab.agent.protocols.base import Role
from spanlab.agent.protocols.spec import ProtocolSpec, default_cross_limit
from spanlab.common.links import Link, link_between
from spanlab.experiments.backends.simulator.delays import DELAY_MODELS, TICKS
from spanlab.experiments.backends.simulator.network import Lags, Network
from spanlab.experiments.model.bounds import PATIENCE
from spanlab.experiments.run.checks.search import HopGraph, WeightedGraph
from spanlab.experiments.run.checks.tolerance import weaknesses
from spanlab.spanners.radii import RULES, probability
from spanlab.spanners.stretch import Stretch, measure_stretch

WEIGHTS = (0.3, 1.0, 1.2, 1.45, 2.0)
EPSILON = 0.5


class Outcome(NamedTuple):
    n: int
    t: int
    spanned: bool
    """Whether the network went silent with the promised stretch, and claimed no dead link.
    With `tolerate`, also whether that stretch outlasts any so many failures."""
    worst_stretch: float
    silent_after: float
    """From the last change, noticed or not, to the last message. No claim changes after that."""
    messages: int
    dropped: int
    """Live links outside the spanner at the end: those on which the checks could fail."""


def live_links(network: Network) -> dict[Link, float]:
    return {
        (u, v): weight
        for u, neighbours in enumerate(network.links)
        for v, weight in neighbours.items()
        if u < v
    }


def kept_links(network: Network) -> set[Link]:
    return {link_between(node.vertex, peer) for node in network.nodes for peer in node.claims}


def stretch_now(network: Network, bound: float) -> Stretch[int]:
    links = live_links(network)
    return measure_stretch(links, kept_links(network), bound, links)


def _tolerates(network: Network, spec: ProtocolSpec) -> bool:
    links, kept = live_links(network), kept_links(network)
    spanner = (HopGraph if spec.epsilon is None else WeightedGraph)(len(network.nodes))
    for link in kept:
        spanner.add(*link, links[link])
    dropped = [link for link in links if link not in kept]
    return not any(weaknesses(spanner, links, dropped, spec.stretch(), spec.tolerate))


def random_lags(rng: Random) -> Lags:
    return rng.randint(0, TICKS) / TICKS, rng.randint(0, TICKS) / TICKS


def run_schedule(
    protocol: str,
    seed: int,
    *,
    weighted: bool = False,
    cross_limit: int | None = None,
    tolerate: int = 0,
) -> Outcome:
    rng = Random(seed)
    n = rng.randint(5, 8) if tolerate else rng.randint(3, 14)
    t = rng.randint(2, 4 if tolerate else 6)
    p = probability(rng.choice(RULES), n, t)
    cross_limit = cross_limit or default_cross_limit(protocol, n, t)
    spec = ProtocolSpec(protocol, t, p, seed, EPSILON if weighted else None, cross_limit, tolerate)
    delays = rng.choice(sorted(DELAY_MODELS))
    network = Network(n, spec.build, DELAY_MODELS[delays](Random(rng.random())))
    adversary = _Adversary(network, rng, WEIGHTS if weighted else (1.0,))
    adversary.connect(dense=tolerate > 0)
    # Half of the schedules begin during the cold start.
    pause: float = rng.choice((rng.randint(0, 3), 2 * t))
    for _ in range(rng.randint(1, 12)):
        network.run(network.now + (math.ceil(pause) if delays == "sync" else pause))
        adversary.strike()
        pause = rng.choice((0, 0, rng.randint(1, 2 * TICKS) / TICKS, rng.randint(1, t)))
    last_change = network.now
    silent = network.run(last_change + PATIENCE * t)
    stretch = stretch_now(network, spec.stretch())
    spanned = silent and stretch.ok and (not tolerate or _tolerates(network, spec))
    silent_after = max(0.0, (network.last_message or 0.0) - last_change) if silent else math.inf
    messages = sum(network.messages.values())
    dropped = len(live_links(network).keys() - kept_links(network))
    return Outcome(n, t, spanned, stretch.worst, silent_after, messages, dropped)


class _Adversary:
    """It sees the coins, and prefers tree links. Stretch and time must hold even so."""

    def __init__(self, network: Network, rng: Random, weights: tuple[float, ...]) -> None:
        self._network, self._rng, self._weights = network, rng, weights
        self._pairs = list(combinations(range(len(network.nodes)), 2))
        self._late = rng.random() < 0.5

    def connect(self, dense: bool) -> None:
        pairs, n = len(self._pairs), len(self._network.nodes)
        fewest, most = (2 * pairs // 3, pairs) if dense else (1, min(pairs, 3 * n))
        count = self._rng.randint(fewest, most)
        for link in self._rng.sample(self._pairs, count):
            self._up(link)

    def strike(self) -> None:
        network, rng = self._network, self._rng
        move = rng.choice(("down", "down", "down", "up", "up", "flap", "restart", "refresh"))
        if move == "restart":
            network.start(rng.randrange(len(network.nodes)))
        elif move == "refresh":
            network.refresh(rng.randrange(len(network.nodes)))
        elif move == "up":
            self._up(rng.choice(self._pairs))
        else:
            link = self._victim()
            network.link_down(*link, self._lags())
            if move == "flap":
                self._up(link)

    def _victim(self) -> Link:
        tree = [
            link_between(node.vertex, peer)
            for node in self._network.nodes
            for peer, role in node.claims.items()
            if role is Role.TREE
        ]
        if tree and self._rng.random() < 0.5:
            return self._rng.choice(tree)
        return self._rng.choice(list(live_links(self._network)) or self._pairs)

    def _up(self, link: Link) -> None:
        self._network.link_up(*link, self._rng.choice(self._weights), self._lags())

    def _lags(self) -> Lags:
        return random_lags(self._rng) if self._late else (0.0, 0.0)
