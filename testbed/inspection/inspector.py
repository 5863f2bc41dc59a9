"""Checks a silent lab: reads its tables back, and probes it with real packets."""

from collections.abc import Collection
from functools import cache, partial
from itertools import chain, islice
from random import Random

from spanlab.common.links import Link, link_between
from spanlab.testbed.fabric.bursts import BurstControl
from spanlab.testbed.inspection import audit, protection
from spanlab.testbed.inspection.outcome import Inspection
from spanlab.testbed.inspection.pair_choice import NextHops, PairMask, changed_paths
from spanlab.testbed.inspection.paths import tree_next_hops
from spanlab.testbed.inspection.probes import Prober
from spanlab.testbed.inspection.readback import read_tables
from spanlab.testbed.lab_config import LabConfig
from spanlab.testbed.processes.control_plane import ControlPlane

MOST_PROBLEMS = 5


class Inspector:
    def __init__(self, plane: ControlPlane, config: LabConfig, bursts: BurstControl | None) -> None:
        self._plane, self._settings = plane, config.settings
        self._prober = Prober(plane.wiring)
        self._rng = Random(config.settings.seed)
        self._bursts = None if config.settings.keepalive else bursts  # a pause could end a session
        self._next_hops: NextHops = [{} for _ in plane.wiring.switches]
        """At the last check."""

    def inspect(self, allowed: Collection[Link], gentle: bool) -> Inspection:
        """`allowed` are the links that data should use. Gentle probes displace no other traffic."""
        plane, wiring, impairments = self._plane, self._plane.wiring, self._plane.impairments
        size, dead = len(wiring.switches), plane.dead_links()
        live = wiring.weights.keys() - dead
        tree, read = self._settings.scheme.spanning_tree, cache(partial(read_tables, wiring))

        def current_hops() -> list[dict[int, int]]:
            if tree:
                return tree_next_hops(size, allowed)
            return [{d: hops[0] for d, hops in t.routes.items() if hops} for t in read()]

        def changed() -> PairMask:
            return changed_paths(self._next_hops, current_hops())

        pairs = self._prober.pairs(live, self._settings.probe_pairs, self._rng, changed)
        lost = self._prober.unreached(
            pairs, impairments.is_lossy, impairments.longest_trip, gentle, self._bursts
        )
        if self._settings.controller_apps:  # they may have answered probes with flows
            read.cache_clear()
        self._next_hops = next_hops = current_hops()
        if tree:
            forwarding, problems = set(allowed), []
            protected: float | None = 0.0
        else:
            tables = read()
            weights = {link: wiring.weights[link] for link in allowed}
            foreign = audit.foreign_flows(tables, live)
            forwarding = audit.links_in_use(tables) | {link_between(*arc) for arc in foreign}
            unprotected = protection.unprotected_routes(tables, wiring)
            protected = protection.protected_share(tables, unprotected)
            found = chain(
                plane.controller.api.status().errors,
                audit.foreign_problems(wiring, foreign, weights),
                audit.route_problems(wiring, tables, weights),
                audit.leftover_problems(tables),
                protection.protection_problems(wiring, tables, unprotected, weights),
            )
            problems = list(islice(found, MOST_PROBLEMS))
        load = audit.routes_per_link(next_hops)
        busiest = max(sorted(load), key=load.__getitem__, default=None)
        routes = max(load.values(), default=0)
        return Inspection(
            dead, forwarding, lost, len(pairs), problems, busiest, routes, protected, next_hops
        )

    def close(self) -> None:
        self._prober.datagrams.close_senders()
