"""Finds the host pairs that real packets do not get through between."""

from collections import deque
from collections.abc import Callable, Collection
from itertools import chain, groupby, islice, permutations
from random import Random

import numpy as np

from spanlab.common.links import Link, Pair
from spanlab.controller.wiring import Wiring
from spanlab.testbed.fabric.bursts import BurstControl
from spanlab.testbed.inspection.datagrams import Datagrams
from spanlab.testbed.inspection.pair_choice import PairMask, choose_pairs, connected_pairs

PROBE_PORT = 47001
GENTLE_WINDOW = 128
"""Probes under way at once. A switch port queues about 256 frames, so this many displace none."""
BOLD_WINDOW = 2048
"""Switch daemons handle frames far more cheaply in batches. What overflows is sent again."""
BURST_PER_HOST = 128
"""Probes that are queued while the switches are paused."""
TIMEOUT = 0.25
TURN_PER_SWITCH = 0.001
"""After a pause all daemons want the processor, and a probe waits its turn at each hop."""
FRUITLESS_ROUNDS = 6
LOSSY_FRUITLESS_ROUNDS = 12
MOST_COPIES = 64


class Prober:
    def __init__(self, wiring: Wiring) -> None:
        endpoints = range(len(wiring.endpoints))
        self.datagrams = Datagrams(wiring, endpoints, endpoints, PROBE_PORT)
        self._size, self._own_hosts = len(wiring.switches), endpoints[len(wiring.switches) :]
        homes = {host.name: v for v, switch in enumerate(wiring.switches) for host in switch.hosts}
        self._vertices = [homes.get(host.name) for host in wiring.endpoints]
        self._check = 0

    def pairs(
        self, live: Collection[Link], limit: int, rng: Random, changed: Callable[[], PairMask]
    ) -> list[Pair]:
        """A user's hosts that should reach one another or, if none should, the switches' hosts.

        Only past `limit` is `changed` asked between which switches the path has changed.
        """
        datagrams = self.datagrams
        datagrams.look_at_hosts(live)
        candidates = list(permutations(self._own_hosts, 2))
        rng.shuffle(candidates)
        if len(candidates) > limit:
            moved = changed()
            candidates.sort(key=lambda pair: not self._is_among(pair, moved))
        routed = sorted(islice((pair for pair in candidates if datagrams.first_hop(*pair)), limit))
        if routed:
            return routed
        plugged = np.array([datagrams.is_plugged_in(vertex) for vertex in range(self._size)])
        wanted = connected_pairs(self._size, live) & plugged & plugged[:, None]
        return choose_pairs(wanted, changed() if wanted.sum() > limit else wanted, limit, rng)

    def _is_among(self, hosts: Pair, switch_pairs: PairMask) -> bool:
        source, destination = (self._vertices[host] for host in hosts)
        return source is None or destination is None or bool(switch_pairs[source, destination])

    def unreached(
        self,
        pairs: list[Pair],
        lossy: bool,
        longest_trip: float,
        gentle: bool,
        control: BurstControl | None = None,
    ) -> list[Pair]:
        """Try again for as long as that helps: links may lose frames, and caches lag tables."""
        self._check += 1
        missing = set(pairs)
        if control and len(pairs) > BOLD_WINDOW and not gentle and not lossy:
            timeout = TIMEOUT + longest_trip + TURN_PER_SWITCH * self._size
            with control.uncached():
                self._bursts(missing, control, timeout)
        fruitless, copies, window = 0, 1, GENTLE_WINDOW if gentle else BOLD_WINDOW
        while missing and fruitless < (LOSSY_FRUITLESS_ROUNDS if lossy else FRUITLESS_ROUNDS):
            before = len(missing)
            attempts = [pair for pair in pairs if pair in missing] * copies
            self._round(deque(attempts), missing, window, TIMEOUT + longest_trip)
            window = GENTLE_WINDOW
            fruitless = fruitless + 1 if len(missing) == before else 0
            if lossy:
                copies = min(max(window // max(len(missing), 1), 1), MOST_COPIES)
        return sorted(missing)

    def _bursts(self, missing: set[Pair], control: BurstControl, timeout: float) -> None:
        """A switch daemon's every waking costs as much as dozens of frames, so let them gather.

        It stops when few are left, or when so many overflow a queue that it does not pay.
        """
        while len(missing) > BOLD_WINDOW:
            by_source = groupby(sorted(missing), key=lambda pair: pair[0])
            shares = (islice(own, BURST_PER_HOST) for _, own in by_source)
            burst = list(islice(chain.from_iterable(shares), BURST_PER_HOST * self._size))
            with control.paused():
                for source, destination in burst:
                    self.datagrams.send(source, destination, source, self._check)
            under_way = set(burst)
            while under_way and (arrivals := list(self.datagrams.receive(timeout))):
                reached = self._reached(arrivals)
                missing -= reached
                under_way -= reached
            if len(under_way) > len(burst) / 2:
                return

    def _reached(self, arrivals: list[tuple[int, int, int]]) -> set[Pair]:
        return {(source, there) for there, source, check in arrivals if check == self._check}

    def _round(self, waiting: deque[Pair], missing: set[Pair], window: int, timeout: float) -> None:
        """What is under way is given up only when nothing at all has arrived for a while."""
        under_way: set[Pair] = set()
        while waiting or under_way:
            while waiting and len(under_way) < window:
                source, destination = pair = waiting.popleft()
                if pair in missing:
                    self.datagrams.send(source, destination, source, self._check)
                    under_way.add(pair)
            arrivals = list(self.datagrams.receive(timeout if under_way else 0))
            reached = self._reached(arrivals)
            missing -= reached
            under_way -= reached if arrivals else set(under_way)
