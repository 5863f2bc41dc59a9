"""The controller's one thread of decisions: it hears switches and agents, and paces the routing."""

import contextlib
import math
import time
from collections.abc import Collection, Iterable
from typing import Any

from spanlab.common import catalogue as m
from spanlab.common.calls import Channel
from spanlab.common.exposition import render, single
from spanlab.common.links import Link
from spanlab.controller.apps.guard import tell
from spanlab.controller.controller_api import (
    ControllerApi,
    ControllerConfig,
    ControllerHistory,
    ControllerStatus,
)
from spanlab.controller.counters import Counters
from spanlab.controller.openflow import messages
from spanlab.controller.openflow.connection import SwitchConnection
from spanlab.controller.openflow.framework import ofproto
from spanlab.controller.openflow.programmer import Programmer
from spanlab.controller.pacing import Pacing
from spanlab.controller.routing.flows import FIRST_GROUP_ID
from spanlab.controller.routing.pipeline import learning_switch_flows
from spanlab.controller.routing.switch_tables import SwitchTables
from spanlab.controller.view import View


class Coordinator(ControllerApi):
    def __init__(self, config: ControllerConfig) -> None:
        self._scheme = config.settings.scheme
        self._wiring = config.wiring
        self._view = View(config)
        self._counters = Counters()
        self._programmer = Programmer(config, self._counters)
        self._switches: dict[int, SwitchConnection] = {}
        self._met: set[int] = set()
        """The switches that ever connected. One that returns may hold flows of this life."""
        self._agents: dict[int, Channel] = {}
        self._errors: list[str] = []
        self._held = config.held
        self._routes_due = False
        """Set by every change to the view, and cleared only by sending what it calls for."""
        self._lost: set[Link] = set()
        """The links in use that have died since the last routing."""
        self._is_losing_packets = False
        self._tolerates = config.settings.tolerate > 0
        self._untold: list[tuple[int, int]] = []
        """Dead ports whose agents hear of them once the detours are taken. A tolerant spanner is
        still valid, and its agents' frames would compete with the switches' own failover."""
        self._pacing = Pacing(len(config.wiring.switches), time.monotonic())

    @property
    def forwarding_links(self) -> Collection[Link]:
        """A new object after each change."""
        return self._programmer.forwarding.links

    def switch_connected(self, datapath: Any) -> None:
        if (vertex := self._wiring.vertices.get(datapath.id)) is not None:
            self._switches[vertex] = SwitchConnection(datapath, vertex in self._met, self._counters)
            self._met.add(vertex)

    def switch_left(self, datapath: Any) -> None:
        if self._connection(datapath):
            del self._switches[self._wiring.vertices[datapath.id]]

    def _connection(self, datapath: Any) -> SwitchConnection | None:
        switch = self._switches.get(self._wiring.vertices.get(datapath.id, -1))
        return switch if switch and switch.datapath is datapath else None

    def groups_described(self, reply: Any) -> None:
        if (switch := self._connection(reply.datapath)) and switch.tables is None:
            ids = (group.group_id for group in reply.body)
            switch.groups_found += [i for i in ids if i >= FIRST_GROUP_ID]

    def ports_described(self, reply: Any) -> None:
        if not (switch := self._connection(reply.datapath)) or switch.tables is not None:
            return
        vertex = self._wiring.vertices[reply.datapath.id]
        for port in reply.body:
            switch.port_addresses[port.port_no] = port.hw_addr
            self._view.set_port(vertex, port.port_no, messages.has_carrier(port))
        if reply.flags & ofproto.OFPMPF_REPLY_MORE:
            return
        switch.tables = SwitchTables(switch.groups_found)
        fixed = self._programmer.pipeline.fixed_flows(vertex)
        flows = learning_switch_flows() if self._scheme.spanning_tree else fixed
        switch.change(flows)
        self._tell(vertex)
        self._routes_due = True

    def port_status(self, status: Any) -> None:
        if not (switch := self._connection(status.datapath)):
            return
        vertex, port = self._wiring.vertices[status.datapath.id], status.desc.port_no
        switch.port_addresses[port] = status.desc.hw_addr
        up = status.reason != ofproto.OFPPR_DELETE and messages.has_carrier(status.desc)
        if (trunk := self._view.set_port(vertex, port, up)) is not None:
            self._counters.port_status_heard()
            self._routes_due = True
            if not up:
                self._lose(self._wiring.link_at(vertex, trunk), has_carrier=False)
            if not up and self._tolerates and time.monotonic() < self._pacing.detoured_until:
                self._untold.append((vertex, trunk))
            else:
                self._tell(vertex, [trunk])

    def _lose(self, link: Link, has_carrier: bool) -> None:
        """Detours are laid for one failure at a time, and a switch must see it."""
        if link in self.forwarding_links and link not in self._lost:
            has_detours = self._programmer.forwarding.has_detours(link)
            self._is_losing_packets = has_carrier or bool(self._lost) or not has_detours
            self._lost.add(link)
            self._pacing.link_lost(not self._is_losing_packets, time.monotonic())

    def barrier_answered(self, reply: Any) -> None:
        switch = self._connection(reply.datapath)
        if switch and (sent := switch.unconfirmed.pop(reply.xid, None)) and sent.is_repair:
            self._counters.flows_confirmed()

    def refused(self, error: Any) -> None:
        if self._connection(error.datapath):
            name = self._wiring.switches[self._wiring.vertices[error.datapath.id]].name
            words = f"switch {name} sent OpenFlow error {error.type}/{error.code}"
            if error.xid in messages.OWN_XIDS:
                self._errors.append(words)
            else:  # a mistyped REST request must not fail every later check
                tell(f"{words} in answer to an app")

    def agent_connected(self, vertex: int, channel: Channel) -> None:
        self._agents[vertex] = channel
        self._tell(vertex)

    def agent_left(self, vertex: int, channel: Channel) -> None:
        """Its last claims stand, so that traffic goes on flowing through its switch."""
        if self._agents.get(vertex) is channel:
            del self._agents[vertex]

    def claims(self, vertex: int, ports: frozenset[int], lapsed: Collection[int] = ()) -> None:
        """`lapsed` are the ports whose keep-alives have just stopped."""
        for link in (self._wiring.link_at(vertex, port) for port in lapsed):
            self._view.distrust(link)
            self._lose(link, has_carrier=True)
        self._counters.claims_heard()
        self._pacing.agent_reported(vertex, time.monotonic())
        if self._view.claimed_ports.get(vertex) != ports or lapsed:
            self._view.claimed_ports[vertex] = ports
            self._routes_due = True

    def _tell(self, vertex: int, ports: Iterable[int] = ()) -> None:
        """Tell an agent of these ports, or of all."""
        ports = ports or self._wiring.switches[vertex].neighbours
        switch = self._switches.get(vertex)
        if self._held or vertex not in self._agents or not switch or switch.tables is None:
            return
        with contextlib.suppress(OSError):  # its reader will report that it left
            self._agents[vertex].send({p: self._view.port_weight(vertex, p) for p in ports})
        self._counters.agent_told()
        self._pacing.agent_told(vertex, time.monotonic())

    def release(self) -> None:
        self._held, self._routes_due = False, True
        if self._scheme.has_agents:
            self._pacing.cold_start(time.monotonic())
        for vertex in self._agents:
            self._tell(vertex)

    def agents_are_idle(self) -> None:
        self._pacing.agents_are_idle()

    def set_link(self, link: Link, up: bool) -> bool:
        """Return False if one of its switches is not connected."""
        if not self._ready_switches().keys() >= set(link):
            return False
        # One end going down takes the carrier from both, as pulling a plug does.
        for vertex, neighbour in (link, link[::-1]) if up else (link,):
            for cable in self._wiring.switches[vertex].trunks[neighbour].cables:
                self._switches[vertex].set_port(cable.port, up)
                self._counters.port_mod_sent()
        return True

    def set_weight(self, link: Link, weight: float) -> None:
        self._view.weights[link] = weight
        for vertex, neighbour in link, link[::-1]:
            self._tell(vertex, [self._wiring.port(vertex, neighbour)])
        self._routes_due = True

    def work(self) -> float:
        """Do what is due. Return when to be called again, if no event comes first."""
        if self._held or self._scheme.spanning_tree:
            self._routes_due = False
            return math.inf
        if time.monotonic() >= self._pacing.detoured_until:
            while self._untold:
                vertex, trunk = self._untold.pop()
                self._tell(vertex, [trunk])
        if self._routing_due_at() <= (started := time.monotonic()):
            links, urgent = self._view.forwarding_links(started), self._is_losing_packets
            self._programmer.route(links, self._ready_switches(), urgent, self._routes_due)
            self._routes_due, self._is_losing_packets, self._lost = False, False, set()
            self._pacing.routed(started, time.monotonic())
        step_at = (
            self._programmer.advance(self._ready_switches())
            if self._programmer.is_busy
            else math.inf
        )
        tell_at = self._pacing.detoured_until if self._untold else math.inf
        return min(step_at, tell_at, self._routing_due_at())

    def _routing_due_at(self) -> float:
        wanted_at = 0.0 if self._routes_due else self._view.next_release
        return wanted_at if wanted_at == math.inf else max(wanted_at, self._routing_allowed_at())

    def _routing_allowed_at(self) -> float:
        switches = self._switches.values()
        unconfirmed = sum(sent.changes for s in switches for sent in s.unconfirmed.values())
        awaits_anyone = self._pacing.is_new and not self._heard_from_all()
        return self._pacing.next_routing(unconfirmed, awaits_anyone)

    def _ready_switches(self) -> dict[int, SwitchConnection]:
        return {v: switch for v, switch in self._switches.items() if switch.tables is not None}

    def _heard_from_all(self) -> bool:
        linked = {vertex for vertex, ports in enumerate(self._view.up_ports) if ports}
        silent = linked - self._view.claimed_ports.keys()
        return not self._missing_switch() and not (silent and self._scheme.has_agents)

    def _missing_switch(self) -> str:
        ready = self._ready_switches()
        for vertex, switch in enumerate(self._wiring.switches):
            if vertex not in ready:
                return f"switch {switch.name} has not connected to the controller"
        return ""

    def collect_history(self) -> ControllerHistory:
        return self._counters.collect()

    def metrics(self) -> bytes:
        return render(single(metric, value) for metric, value in self.status().stats.items())

    def status(self) -> ControllerStatus:
        stats = self._counters.stats
        stats[m.CONTROLLER_SWITCHES] = len(self._ready_switches())
        stats[m.CONTROLLER_AGENTS] = len(self._agents)
        unconfirmed = any(switch.unconfirmed for switch in self._switches.values())
        holding = self._view.next_release < math.inf
        working = self._routes_due or holding or self._programmer.is_busy or unconfirmed
        return ControllerStatus(
            self._missing_switch()
            or ("the controller is still changing routes" if working else ""),
            time.monotonic() - self._counters.last_activity,
            [set(ports) for ports in self._view.up_ports],
            dict(self._view.claimed_ports),
            list(self._errors),
            stats,
        )
