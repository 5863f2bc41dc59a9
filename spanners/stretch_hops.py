"""Hop counts for the stretch checker: breadth-first search from many sources, a bit for each."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bits = NDArray[np.uint64]

BLOCK_WORDS = 4_000_000
"""The most 8-byte words in one working table."""

CACHED_WORDS = 65_536
ROW_WORDS = 64

MOST_HOPS = 24
"""Flooding pays for every hop, so longer detours are left to Dijkstra's search."""


def hop_counts(n: int, u: Ints, v: Ints, sources: Ints, targets: Ints) -> Floats:
    """From each source to its target over the edges (u, v). Infinite past MOST_HOPS."""
    arcs = _Arcs(n, u, v)
    width = 64 * int(np.clip(BLOCK_WORDS // n, 1, ROW_WORDS))
    rank = np.cumsum(np.bincount(sources, minlength=n) > 0)[sources] - 1
    order = np.argsort(rank)
    hops = np.empty(len(sources))
    heard = np.zeros((n, min(width - 1, rank.max()) // 64 + 1), np.uint64)
    for block in np.split(order, np.searchsorted(rank[order], range(width, rank.max() + 1, width))):
        hops[block] = _flood(arcs, heard, sources[block], targets[block], rank[block] % width)
    return hops


class _Arcs:
    """Every edge in both directions, sorted by tail."""

    def __init__(self, n: int, u: Ints, v: Ints) -> None:
        keys = np.sort(np.concatenate([u << 32 | v, v << 32 | u]))
        self._tails, self._heads = keys >> 32, keys & 0xFFFFFFFF
        self.degrees = np.bincount(self._tails, minlength=n)
        self._first = np.cumsum(self.degrees) - self.degrees

    def neighbours(self, vertices: Ints) -> tuple[Ints, Ints]:
        """For each of their arcs, its tail's place in `vertices`, and its head."""
        counts = self.degrees[vertices]
        place = np.repeat(np.arange(len(vertices)), counts)
        shifts = self._first[vertices] - (np.cumsum(counts) - counts)
        return place, self._heads[shifts[place] + np.arange(len(place))]

    def leaving(self, senders: Ints) -> tuple[Ints, Ints]:
        """The senders and receivers of their arcs, sorted by receiver."""
        if self.degrees[senders].sum() * 8 < len(self._heads):
            place, receivers = self.neighbours(senders)
            keys = np.sort(receivers << 32 | senders[place])
            return keys & 0xFFFFFFFF, keys >> 32
        # For many senders it is quicker to pick from all arcs, read backwards, than to sort.
        sending = np.zeros(len(self.degrees), bool)
        sending[senders] = True
        chosen = sending[self._heads]
        return self._heads[chosen], self._tails[chosen]


def _flood(arcs: _Arcs, heard: Bits, sources: Ints, targets: Ints, column: Ints) -> Floats:
    """`heard` has a row for each vertex. It is all zeros, and is left so."""
    word, bit = column // 64, np.uint64(1) << (column % 64).astype(np.uint64)
    heard[sources, word] = bit
    informed = [np.unique(sources)]
    hops = np.full(len(sources), np.inf)
    waiting = np.arange(len(sources))
    for hop in range(1, MOST_HOPS + 1):
        if not len(waiting) or not len(informed[-1]):
            break
        if arcs.degrees[targets[waiting]].sum() < arcs.degrees[informed[-1]].sum():
            # Few targets still wait. Asking their neighbours may save flooding the last hop.
            place, neighbours = arcs.neighbours(targets[waiting])
            asked = waiting[place]
            hops[asked[heard[neighbours, word[asked]] & bit[asked] != 0]] = hop
            if np.isfinite(hops[waiting]).all():
                break
        # The whole hop is worked out before any of it is stored, or bits would run ahead.
        news = list(_news(heard, *arcs.leaving(informed[-1])))
        for listeners, rows in news:
            heard[listeners] = rows
        informed.append(np.concatenate([sources[:0], *(listeners for listeners, _ in news)]))
        arrived = heard[targets[waiting], word[waiting]] & bit[waiting] != 0
        hops[waiting[arrived]] = hop
        waiting = waiting[~arrived]
    for vertices in informed:
        heard[vertices] = 0
    return hops


def _news(heard: Bits, senders: Ints, receivers: Ints) -> Iterator[tuple[Ints, Bits]]:
    """Receivers that learn something, with their new rows.

    Receivers with equally many senders make a rectangle, which NumPy reduces fastest.
    """
    starts = np.flatnonzero(np.diff(receivers, prepend=-1))
    counts = np.diff(starts, append=len(receivers))
    order = np.argsort(counts)
    sizes, firsts = np.unique(counts[order], return_index=True)
    for size, group in zip(sizes.tolist(), np.split(starts[order], firsts[1:]), strict=False):
        step = CACHED_WORDS // (size * heard.shape[1]) + 1
        for top in range(0, len(group), step):
            part = group[top : top + step]
            spoken = heard.take(senders[np.arange(size)[:, None] + part], axis=0)
            listeners = receivers[part]
            before = heard[listeners]
            after = before | np.bitwise_or.reduce(spoken, axis=0)
            changed = (after != before).any(axis=1)
            yield listeners[changed], after[changed]
