"""When routes may next be computed. No I/O: the caller gives the time."""

import math

ANSWER_TIMEOUT = 0.004
"""An agent's answer to a dead port usually holds the repair, and is worth this short wait."""
DETOUR_TIME = 0.03
"""While detours carry the traffic, switches get this long to take them undisturbed."""
RECONNECT_TIMEOUT = 5.0
"""How long a new controller leaves the old flows alone while it waits to hear from everyone."""
COLD_START_QUIET_PER_SWITCH = 0.005
"""Nothing flows yet, so the first routes wait for quiet instead of following every early guess."""
MAX_UNCONFIRMED = 2000
SLOW_ROUTING = 0.02


class Pacing:
    def __init__(self, switches: int, now: float) -> None:
        self._quiet_period = switches * COLD_START_QUIET_PER_SWITCH
        self._is_cold = False
        """From the release until the first routing."""
        self._unanswered: set[int] = set()
        """Agents told of a port since the wait for answers began. It is never prolonged."""
        self._answers_due_at = self._rested_at = self.detoured_until = 0.0
        self._reconnect_deadline = now + RECONNECT_TIMEOUT
        """0 from the first routing on."""

    @property
    def is_new(self) -> bool:
        return self._reconnect_deadline > 0

    def cold_start(self, now: float) -> None:
        self._is_cold, self._rested_at = True, now + self._quiet_period

    def agents_are_idle(self) -> None:
        if self._is_cold:
            self._rested_at = 0.0

    def agent_told(self, vertex: int, now: float) -> None:
        if now >= self._answers_due_at:
            self._unanswered.clear()
            self._answers_due_at = now + ANSWER_TIMEOUT
        self._unanswered.add(vertex)

    def agent_reported(self, vertex: int, now: float) -> None:
        self._unanswered.discard(vertex)
        if self._is_cold:
            self._rested_at = now + self._quiet_period

    def link_lost(self, detoured: bool, now: float) -> None:
        self.detoured_until = now + DETOUR_TIME if detoured else 0.0

    def routed(self, started: float, now: float) -> None:
        # In a big network, resting lets changes gather instead of being routed one by one.
        spent = now - started
        self._rested_at = now + 2 * spent if spent > SLOW_ROUTING else 0.0
        self._is_cold, self._reconnect_deadline = False, 0.0

    def next_routing(self, unconfirmed_changes: int, awaits_anyone: bool) -> float:
        if unconfirmed_changes > MAX_UNCONFIRMED:
            return math.inf
        return max(
            self._rested_at,
            self.detoured_until,
            self._answers_due_at if self._unanswered else 0.0,
            self._reconnect_deadline if awaits_anyone else 0.0,
        )
