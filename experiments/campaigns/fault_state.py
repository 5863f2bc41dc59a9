"""The faults in force, and the primitive events that changing them gives rise to.

Every fault has an owner, and lasts until all its owners have let go. That is why a restart does not
revive a link that was failed separately, and why overlapping steps undo only their own work.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import starmap
from typing import NamedTuple

from spanlab.common.links import Link, Pair, link_between
from spanlab.experiments.model.actions import Action, Event, Failures
from spanlab.topologies.model import Topology


class Owner(NamedTuple):
    verb: str
    serial: int = 0
    """0 for a fault that lasts until a later step mends it."""


class FaultState:
    def __init__(self, topology: Topology) -> None:
        self.topology = topology
        self.now = 0.0
        self._events: list[Event] = []
        self._failed: dict[Link, set[Owner]] = {}
        self._failures = Failures()
        self._settings: dict[tuple[Action, Pair], dict[Owner, float]] = defaultdict(dict)
        self._crashed: dict[int, set[Owner]] = {}
        self._agent_faults: dict[int, set[Owner]] = defaultdict(set)
        self._agent_states: dict[int, Action | None] = {}
        self._controller_faults: set[Owner] = set()

    def emit(self, action: Action, target: tuple[int, ...] = (), value: float = 0.0) -> None:
        self._events.append(Event(round(self.now, 6), action, target, value))
        self._failures.apply(self._events[-1])

    def end_phase(self) -> list[Event]:
        events, self._events, self.now = self._events, [], 0.0
        return events

    def is_live(self, link: Link) -> bool:
        return not self._failures.is_dead(link)

    def is_crashed(self, vertex: int) -> bool:
        return vertex in self._crashed

    def is_running(self, vertex: int) -> bool:
        return self._agent_states.get(vertex) is None

    def broken_links(self) -> list[Link]:
        """Those that `mend` would change, in a fixed order."""
        return sorted({*self._failed, *starmap(link_between, self._failures.black_holes)})

    def fail(self, links: Iterable[Link], owner: Owner) -> None:
        for link in links:
            self._failed.setdefault(link, set()).add(owner)
            self._update_carrier(link)

    def release(self, links: Iterable[Link], owner: Owner) -> None:
        for link in links:
            self._keep_owners(link, self._failed.get(link, set()) - {owner})

    def heal(self) -> None:
        for link, owners in list(self._failed.items()):
            self._keep_owners(link, {owner for owner in owners if owner.verb != "partition"})

    def mend(self, links: Iterable[Link]) -> None:
        """End every fault that keeps these links from being live, short of a crashed end."""
        for link in links:
            for pair in (link, link[::-1]):
                if pair in self._failures.black_holes:
                    layers = self._settings[Action.LOSS, pair]
                    for owner in [owner for owner, share in layers.items() if share == 1]:
                        self.adjust(Action.LOSS, pair, owner, None)
            self._keep_owners(link, set())

    def _keep_owners(self, link: Link, owners: set[Owner]) -> None:
        if owners:
            self._failed[link] = owners
        else:
            self._failed.pop(link, None)
        self._update_carrier(link)

    def _update_carrier(self, link: Link) -> None:
        down = link in self._failed or link[0] in self._crashed or link[1] in self._crashed
        if down != (link in self._failures.down):
            self.emit(Action.LINK_DOWN if down else Action.LINK_UP, link)

    def adjust(self, action: Action, pair: Pair, owner: Owner, value: float | None) -> None:
        """Lay `value` over the link's earlier settings, or with None take the owner's away."""
        before = self.setting(action, pair)
        layers = self._settings[action, pair]
        layers.pop(owner, None)
        if value is not None:
            layers[owner] = value
        after = self.setting(action, pair)
        if after != before:
            self.emit(action, pair, after)

    def setting(self, action: Action, pair: Pair) -> float:
        values = list(self._settings[action, pair].values())
        if values:
            return 1.0 if action is Action.LOSS and 1 in values else values[-1]
        if action is Action.WEIGHT:
            return self.topology.weights[pair] if self.topology.weights else 1.0
        return 0.0

    def crash(self, vertices: Sequence[int], owner: Owner) -> None:
        for vertex in vertices:
            self._crashed.setdefault(vertex, set()).add(owner)
        self._update_vertices(vertices)

    def restart(self, vertices: Sequence[int], owner: Owner | None = None) -> None:
        """End the crashes that `owner` caused, or all of them."""
        for vertex in vertices:
            owners = self._crashed.pop(vertex, set())
            if owner is not None and owners - {owner}:
                self._crashed[vertex] = owners - {owner}
        self._update_vertices(vertices)

    def _update_vertices(self, vertices: Sequence[int]) -> None:
        for vertex in vertices:
            self._update_agent(vertex)
        for vertex in vertices:
            for link in self.topology.incident[vertex]:
                self._update_carrier(link)

    def hold_agents(self, vertices: Iterable[int], owner: Owner) -> None:
        """Kill or pause them, as the owner's verb says."""
        for vertex in vertices:
            self._agent_faults[vertex].add(owner)
            self._update_agent(vertex)

    def release_agents(self, vertices: Iterable[int], owner: Owner) -> None:
        for vertex in vertices:
            self._agent_faults[vertex].discard(owner)
            self._update_agent(vertex)

    def _update_agent(self, vertex: int) -> None:
        verbs = {owner.verb for owner in self._agent_faults[vertex]}
        wanted = Action.AGENT_PAUSE if verbs else None
        if vertex in self._crashed or "kill" in verbs:
            wanted = Action.AGENT_STOP
        current = self._agent_states.get(vertex)
        if wanted is current:
            return
        # Always by way of running, so that back ends need know no other transitions.
        if current is not None:
            stopped = current is Action.AGENT_STOP
            self.emit(Action.AGENT_START if stopped else Action.AGENT_RESUME, (vertex,))
        if wanted is not None:
            self.emit(wanted, (vertex,))
        self._agent_states[vertex] = wanted

    def hold_controller(self, owner: Owner) -> None:
        if not self._controller_faults:
            self.emit(Action.CONTROLLER_STOP)
        self._controller_faults.add(owner)

    def release_controller(self, owner: Owner) -> None:
        self._controller_faults.remove(owner)
        if not self._controller_faults:
            self.emit(Action.CONTROLLER_START)
