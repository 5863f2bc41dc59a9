"""Finds the host pairs that real packets do not get through between."""

import time
from collections import deque
from collections.abc import Iterable
from random import Random

from spanlab.controller.wiring import Link, Wiring
from spanlab.testbed.datagrams import Datagrams
from spanlab.testbed.graphs import component_labels

PROBE_PORT = 47001
WINDOW = 128
"""Probes under way at once. A switch port queues about 256 frames."""
PATIENCE = 0.25
FRUITLESS_ROUNDS = 6
LOSSY_FRUITLESS_ROUNDS = 12
MOST_COPIES = 64

Pair = tuple[int, int]


def connected_pairs(size: int, live: Iterable[Link], limit: int, rng: Random) -> list[Pair]:
    """All ordered pairs that live links connect, or `limit` of them, in random order."""
    labels = component_labels(size, live)
    pairs = [(u, v) for u in range(size) for v in range(size) if u != v and labels[u] == labels[v]]
    return rng.sample(pairs, min(limit, len(pairs)))


class Prober:
    def __init__(self, wiring: Wiring) -> None:
        vertices = range(len(wiring.switches))
        self.datagrams = Datagrams(wiring, vertices, vertices, PROBE_PORT)
        self._check = 0

    def unreached(self, pairs: list[Pair], lossy: bool, longest_trip: float) -> list[Pair]:
        """Try again for as long as that helps: links may lose frames, and caches lag tables."""
        self._check += 1
        missing = set(pairs)
        fruitless, copies = 0, 1
        while missing and fruitless < (LOSSY_FRUITLESS_ROUNDS if lossy else FRUITLESS_ROUNDS):
            before = len(missing)
            attempts = [pair for pair in pairs if pair in missing] * copies
            self._round(deque(attempts), missing, PATIENCE + longest_trip)
            fruitless = fruitless + 1 if len(missing) == before else 0
            if lossy:
                copies = min(max(WINDOW // max(len(missing), 1), 1), MOST_COPIES)
        return sorted(missing)

    def _round(self, waiting: deque[Pair], missing: set[Pair], patience: float) -> None:
        deadlines: dict[Pair, float] = {}
        while waiting or deadlines:
            while waiting and len(deadlines) < WINDOW:
                source, destination = pair = waiting.popleft()
                if pair in missing:
                    self.datagrams.send(source, destination, source, self._check)
                    deadlines[pair] = time.monotonic() + patience
            for destination, source, check in self.datagrams.receive(0.01 if deadlines else 0):
                if check == self._check:
                    missing.discard((source, destination))
                    deadlines.pop((source, destination), None)
            now = time.monotonic()
            deadlines = {pair: due for pair, due in deadlines.items() if due > now}
