"""Keeps the switches' tables in step with the links to forward on."""

import random
import time
from collections import defaultdict
from collections.abc import Mapping

from spanlab.controller import pipeline
from spanlab.controller.broadcast import VERSIONS, BroadcastForest
from spanlab.controller.config import ControllerConfig
from spanlab.controller.ledger import Ledger
from spanlab.controller.routes import Route, Routes
from spanlab.controller.switch_connection import SwitchConnection
from spanlab.controller.wiring import Link


class Programmer:
    def __init__(self, config: ControllerConfig, ledger: Ledger) -> None:
        self._wiring = config.wiring
        self._ledger = ledger
        size = len(config.wiring.switches)
        self._routes = Routes(size, config.backups)
        # An earlier controller's version may still be in the switches.
        self._forest = BroadcastForest(size, random.randrange(VERSIONS))
        self._links: dict[Link, float] = {}

    def send_routes(
        self, links: dict[Link, float], switches: Mapping[int, SwitchConnection]
    ) -> None:
        started = time.monotonic()
        changed: dict[int, list[Route]] = defaultdict(list)
        if links != self._links:
            for route in self._routes.update(links):
                changed[route.switch].append(route)
            self._ledger.links_changed(self._links.keys(), links.keys())
            self._links = links
        for vertex, switch in switches.items():
            wanted: pipeline.FlowChanges = {}
            for route in changed[vertex] if switch.has_routes else self._routes.of_switch(vertex):
                wanted |= pipeline.route_flows(self._wiring, route)
            switch.has_routes = True
            self._ledger.flows_sent(switch.change(wanted))
        self._ledger.routes_computed(time.monotonic() - started)

    def send_flooding(self, switches: Mapping[int, SwitchConnection]) -> None:
        self._forest.update(self._links)
        for vertex, switch in switches.items():
            flows = pipeline.flood_flows(
                self._wiring.switches[vertex], self._forest.neighbours[vertex], self._forest.version
            )
            outdated = {rule: None for rule in switch.flood_rules if rule not in flows}
            switch.flood_rules = list(flows)
            self._ledger.flows_sent(switch.change({**flows, **outdated}))
            if not switch.is_swept:
                self._ledger.flows_sent(switch.sweep())
