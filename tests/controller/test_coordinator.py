"""The controller's decisions, with stand-ins for switches and agents and a clock of the test's."""

import math
import time
from types import SimpleNamespace as Fake

import networkx as nx
import pytest
from fake_switches import wiring_of

from spanlab.controller import pacing
from spanlab.controller.controller_api import ControllerConfig
from spanlab.controller.coordinator import Coordinator
from spanlab.controller.openflow.framework import ofproto
from spanlab.controller.pacing import Pacing
from spanlab.controller.view import View
from spanlab.controller.wiring import datapath_id
from spanlab.experiments.model.settings import settings_from_data

WIRING = wiring_of(nx.complete_graph(3))
STAR = {0: frozenset({11, 12}), 1: frozenset(), 2: frozenset()}


def config(**settings):
    return ControllerConfig(WIRING, None, None, settings_from_data(settings), held=True)


def port(number, up=True):
    state = 0 if up else ofproto.OFPPS_LINK_DOWN
    return Fake(port_no=number, hw_addr="02:00:00:00:00:01", state=state)


class Network:
    def __init__(self, monkeypatch, **settings):
        self.now = 100.0
        monkeypatch.setattr(time, "monotonic", lambda: self.now)
        self.controller = Coordinator(config(**settings))
        self.sent = {vertex: [] for vertex in range(3)}
        self.told = {vertex: [] for vertex in range(3)}
        self.datapaths = [Fake(id=datapath_id(v), send=self.sent[v].append) for v in range(3)]
        for vertex, datapath in enumerate(self.datapaths):
            ports = [port(number) for number in WIRING.switches[vertex].neighbours]
            self.controller.switch_connected(datapath)
            self.controller.ports_described(Fake(datapath=datapath, body=ports, flags=0))
            self.controller.agent_connected(vertex, Fake(send=self.told[vertex].append))

    def start(self):
        self.controller.release()
        for vertex, ports in STAR.items():
            self.controller.claims(vertex, ports)
        return self.changes()

    def cut(self, vertex, number):
        status = Fake(datapath=self.datapaths[vertex], desc=port(number, False), reason=None)
        self.controller.port_status(status)

    def confirm(self):
        for datapath, sent in zip(self.datapaths, self.sent.values(), strict=True):
            for message in sent:
                xid = int.from_bytes(message[-4:])
                self.controller.barrier_answered(Fake(datapath=datapath, xid=xid))

    def history(self, confirming=False):
        """Let the controller finish."""
        while (due := self.controller.work()) < math.inf:
            for _ in range(10 * confirming):
                self.confirm()
                due = self.controller.work()
            self.now = due if due < math.inf else self.now
        return self.controller.collect_history()

    def changes(self):
        """Which links it began or ceased to use."""
        return {link: used for _, link, used in self.history().link_changes}


def test_agents_hear_nothing_until_the_release_and_then_all_their_ports(monkeypatch):
    network = Network(monkeypatch)
    assert network.changes() == {} and network.told[0] == []
    assert network.start() == {(0, 1): True, (0, 2): True}
    assert network.told[0] == [{11: 1.0, 12: 1.0}]


def test_a_dead_port_is_told_once_and_its_agents_answer_is_routed_with_it(monkeypatch):
    network = Network(monkeypatch)
    network.start()
    network.cut(1, 10)
    network.cut(1, 10)
    assert network.told[1][1:] == [{10: None}]
    assert network.controller.work() == network.now + pacing.ANSWER_TIMEOUT
    network.controller.claims(1, frozenset({12}))
    assert network.changes() == {(0, 1): False, (1, 2): True}


def test_a_link_joins_at_once_and_leaves_after_the_hold_down(monkeypatch):
    network = Network(monkeypatch, hold_down=0.5)
    network.start()
    network.confirm()
    network.controller.claims(0, frozenset({11}))
    network.controller.claims(1, frozenset({12}))
    dropped_at = network.now = network.now + 1
    assert network.controller.status().busy
    assert network.history(confirming=True).link_changes == [
        (dropped_at, (1, 2), True),
        (dropped_at + 0.5, (0, 2), False),
    ]


def test_a_link_that_is_claimed_again_in_time_never_leaves(monkeypatch):
    network = Network(monkeypatch)
    network.start()
    network.controller.claims(0, frozenset({11}))
    network.controller.work()
    network.controller.claims(2, frozenset({10}))
    assert network.changes() == {}


def test_a_link_whose_keepalives_stopped_gets_no_hold_down(monkeypatch):
    network = Network(monkeypatch)
    network.start()
    lapsed_at = network.now
    network.controller.claims(0, frozenset({11}), lapsed={12})
    assert network.history().link_changes == [(lapsed_at, (0, 2), False)]


def test_routing_leaves_switches_time_for_their_detours_unless_a_second_link_dies(monkeypatch):
    network = Network(monkeypatch, scheme="full")
    network.start()
    network.cut(1, 10)
    assert network.controller.work() == network.now + pacing.DETOUR_TIME
    network.cut(1, 12)
    assert network.controller.work() == network.now + pacing.ANSWER_TIMEOUT


def test_routes_that_end_a_partition_wait_for_no_barrier(monkeypatch):
    network = Network(monkeypatch)
    network.start()
    network.cut(1, 10)
    network.now = network.controller.work()
    network.controller.work()  # routes without the link, which no switch confirms
    sent = len(network.sent[1])
    network.controller.claims(1, frozenset({12}))
    network.controller.work()
    assert len(network.sent[1]) == sent + 1


def test_parallel_links_are_one_link_that_lives_while_any_does():
    wiring = wiring_of(nx.path_graph(2), doubled={(0, 1)})
    view = View(ControllerConfig(wiring, None, None, settings_from_data({})))
    news = [view.set_port(0, *status) for status in [(5001, True), (11, True), (11, False)]]
    assert news == [11, None, None] and view.up_ports[0] == {11}
    assert view.set_port(0, 5001, False) == 11 and not view.up_ports[0]


def test_the_controller_is_busy_until_every_barrier_is_answered(monkeypatch):
    network = Network(monkeypatch)
    network.start()
    for vertex, datapath in enumerate(network.datapaths):
        assert "still changing routes" in network.controller.status().busy
        for sent in network.sent[vertex]:
            network.controller.barrier_answered(
                Fake(datapath=datapath, xid=int.from_bytes(sent[-4:]))
            )
    assert network.controller.status().busy == ""


def test_a_switch_that_left_is_named_and_gets_no_port_mod(monkeypatch):
    network = Network(monkeypatch)
    network.controller.switch_left(Fake(id=datapath_id(1)))  # an earlier connection of its
    assert network.controller.set_link((0, 1), False)
    network.controller.switch_left(network.datapaths[1])
    assert not network.controller.set_link((0, 1), True)
    assert "switch n1 has not connected" in network.controller.status().busy


@pytest.mark.parametrize(("scheme", "links"), [("full", 3), ("rstp", 0)])
def test_a_baseline_ignores_claims(monkeypatch, scheme, links):
    assert len(Network(monkeypatch, scheme=scheme).start()) == links


def test_a_link_is_used_if_either_end_claims_it_and_both_ends_are_up():
    view = View(config())
    view.claimed_ports[1] = frozenset({10})
    assert view.set_port(0, 11, True) and view.forwarding_links(0) == {}
    assert view.set_port(1, 10, True) and view.forwarding_links(0) == {(0, 1): 1.0}
    assert not view.set_port(1, 10, True)
    assert not view.set_port(1, 1, True)  # a host's port


def test_first_routes_wait_for_a_quiet_period_that_each_report_prolongs():
    paced = Pacing(switches=200, now=0)
    paced.cold_start(10)
    assert paced.next_routing(0, False) == 11
    paced.agent_reported(3, 10.5)
    assert paced.next_routing(0, False) == 11.5
    paced.routed(11.5, 11.5)
    paced.agent_reported(3, 12)
    assert paced.next_routing(0, False) == 0


def test_idle_agents_end_the_cold_starts_wait_and_no_other():
    paced = Pacing(switches=200, now=0)
    paced.cold_start(10)
    paced.agents_are_idle()
    assert paced.next_routing(0, False) == 0
    paced.routed(10, 11)
    paced.agents_are_idle()
    assert paced.next_routing(0, False) == 13


def test_routing_rests_after_slow_work_and_waits_for_switches_that_are_behind():
    paced = Pacing(switches=2, now=0)
    assert paced.next_routing(0, awaits_anyone=True) == pacing.RECONNECT_TIMEOUT
    paced.routed(10, 11)
    assert not paced.is_new and paced.next_routing(pacing.MAX_UNCONFIRMED, False) == 13
    assert paced.next_routing(pacing.MAX_UNCONFIRMED + 1, False) == math.inf


def test_a_tolerant_spanners_agent_hears_of_a_dead_port_once_detours_are_taken(monkeypatch):
    network = Network(monkeypatch, tolerate=1)
    network.start()
    network.controller.claims(1, frozenset({12}))
    network.changes()
    network.cut(1, 10)
    assert network.controller.work() <= network.now + pacing.DETOUR_TIME
    assert network.told[1][1:] == []
    network.changes()
    assert network.told[1][1:] == [{10: None}]
