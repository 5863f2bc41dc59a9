"""What an agent answers when the testbed asks about its progress."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from spanlab.agent.reports import ClaimChange


class Pulse(NamedTuple):
    """What deciding on silence needs to know."""

    activity: int
    """Grows with every protocol event."""
    backlog: int
    ports: frozenset[int]
    sessions: dict[int, tuple[int, int]]
    """Own and peer's nonce, by port."""
    claimed_ports: frozenset[int]


@dataclass
class History:
    """What happened since it was last collected."""

    changes: list[ClaimChange] = field(default_factory=list)
    messages: Counter[str] = field(default_factory=Counter)
    last_arrival: float | None = None
    longest_hop: float | None = None

    def absorb(self, other: "History") -> None:
        self.changes += other.changes
        self.messages += other.messages
        self.last_arrival = _greater(self.last_arrival, other.last_arrival)
        self.longest_hop = _greater(self.longest_hop, other.longest_hop)


def _greater(a: float | None, b: float | None) -> float | None:
    return max((value for value in (a, b) if value is not None), default=None)
