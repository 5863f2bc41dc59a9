"""Probing a lab that has more pairs than fit in one window, or than --probe-pairs."""

from itertools import permutations
from random import Random

import networkx as nx
import pytest

from spanlab.experiments.backends.mininet.emulated import MininetBackend
from spanlab.experiments.model.actions import Action, Event
from spanlab.experiments.model.settings import Settings
from spanlab.testbed.fabric.switch_daemon import MANY_DAEMONS
from spanlab.testbed.inspection.pair_choice import changed_paths, choose_pairs, connected_pairs
from spanlab.testbed.inspection.probes import BOLD_WINDOW
from spanlab.topologies.load import load_topology


def next_hops(graph):
    towards = {d: nx.shortest_path(graph, target=d) for d in graph}
    return [{d: towards[d][v][1] for d in graph if v != d and v in towards[d]} for v in graph]


def path(hops, source, destination):
    walked = [source]
    while destination in hops[walked[-1]]:
        walked.append(hops[walked[-1]][destination])
    return walked


@pytest.mark.parametrize("graph", [nx.cycle_graph(33), nx.gnm_random_graph(30, 40, seed=1)])
def test_changed_paths_come_first_and_others_fill_the_sample(graph):
    graph, size = graph.copy(), len(graph)
    before = next_hops(graph)
    graph.remove_edges_from(list(graph.edges)[3:5])
    after = next_hops(graph)
    reachable = {pair for pair in permutations(graph, 2) if nx.has_path(graph, *pair)}
    moved = {pair for pair in reachable if path(before, *pair) != path(after, *pair)}
    assert 5 < len(moved) < len(reachable) - 5

    def chosen(limit):
        masks = connected_pairs(size, graph.edges), changed_paths(before, after)
        return set(choose_pairs(*masks, limit, Random(1)))

    assert chosen(len(moved)) == moved
    assert len(chosen(5)) == 5
    assert chosen(5) < moved < chosen(len(moved) + 5) < reachable
    assert chosen(size**2) == reachable


@pytest.mark.emulator
def test_bursts_find_exactly_the_pairs_that_are_cut_off():
    size, limit = 48, BOLD_WINDOW + 200
    backend = MininetBackend(
        load_topology(f"gnm:{size},150"), Settings(probe_pairs=limit, switch_daemons=8)
    )
    try:
        found = backend.start([], lambda _: None).data_plane.inspection
        assert (found.probed_pairs, found.unreachable, found.problems) == (limit, [], [])
        assert (
            backend.run_command(7, ["ip", "address", "flush", "scope", "global"], 60).stderr == ""
        )
        lost = backend.run_phase([], True, lambda _: None).data_plane.inspection.unreachable
    finally:
        backend.close()
    assert {destination for _, destination in lost} == {7}
    assert len(lost) >= size - 1 - (size * (size - 1) - limit)


@pytest.mark.emulator
def test_many_daemons_sweep_rarely_only_while_they_have_a_controller():
    size = MANY_DAEMONS + 1
    backend = MininetBackend(load_topology(f"gnm:{size},70"), Settings(switch_daemons=size))

    def sweep_period():
        database = f"--db=unix:{backend.wiring.switches[-1].ovs_folder}/db.sock"
        ask = ["ovs-vsctl", database, "get", "Open_vSwitch", ".", "other_config:max-revalidator"]
        return int(backend.run_command(0, ask, 60).stdout.strip('"\n'))

    try:
        backend.start([], lambda _: None)
        connected = sweep_period()
        backend.run_phase([Event(0, Action.CONTROLLER_STOP, ())], False, lambda _: None)
        assert sweep_period() == 500 < connected
        again = backend.run_phase([Event(0, Action.CONTROLLER_START, ())], True, lambda _: None)
    finally:
        backend.close()
    found = again.data_plane.inspection
    assert (found.probed_pairs, found.unreachable, found.problems) == (size * (size - 1), [], [])
