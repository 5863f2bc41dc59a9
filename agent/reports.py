"""What an agent, real or simulated, says about itself."""

from dataclasses import dataclass, field
from typing import NamedTuple

from spanlab.agent.protocols.base import Role


class ClaimChange(NamedTuple):
    """At `time`, `vertex` began to keep its link to `peer` in `role`, or let it go (None)."""

    time: float
    vertex: int
    peer: int
    role: Role | None


@dataclass
class NodeReport:
    """A vertex's gauges and counters. Counters start again when its agent does."""

    vertex: int
    degree: int = 0
    """Links with an open session."""
    words: int = 0
    level: int = 0
    base: int = 0
    claims: dict[int, Role] = field(default_factory=dict)
    last_change: float = 0.0
    """When claims or label last changed: Unix seconds, or simulated time."""
    messages_sent: dict[str, int] = field(default_factory=dict)
    """Protocol messages by kind name, each counted once however often it was retransmitted."""
    messages_received: dict[str, int] = field(default_factory=dict)
    message_bytes_sent: dict[str, int] = field(default_factory=dict)
    session_frames_sent: dict[str, int] = field(default_factory=dict)
    """Frames by purpose: hello, data, ack, retransmission, keepalive. Empty in the simulator."""
    session_bytes_sent: dict[str, int] = field(default_factory=dict)
    frames_dropped: dict[str, int] = field(default_factory=dict)
    """By reason: malformed, stale, foreign."""
