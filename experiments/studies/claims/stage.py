"""A simulated network that a script changes step by step, with a wait for silence after each."""

import math
from collections.abc import Iterable
from random import Random
from typing import NamedTuple

from spanlab.common.errors import InputError
from spanlab.common.links import Link
from spanlab.experiments.backends.simulator.delays import DELAY_MODELS
from spanlab.experiments.backends.simulator.network import Network
from spanlab.experiments.model.bounds import PATIENCE
from spanlab.experiments.model.settings import Settings, protocol_spec
from spanlab.experiments.studies.claims.findings import Sighting
from spanlab.experiments.studies.claims.schedules import kept_links, stretch_now
from spanlab.topologies.model import Topology


class Cost(NamedTuple):
    time: float
    """Until the last message arrived."""
    messages: int


class Stage:
    def __init__(self, settings: Settings, vertices: int) -> None:
        spec = protocol_spec(settings, Topology("", tuple(map(str, range(vertices))), ()))
        delay = DELAY_MODELS[settings.delays](Random(f"delays {settings.seed}"))
        self.network = Network(vertices, spec.build, delay)
        self._settings = settings

    def add(self, links: Iterable[Link]) -> Cost:
        for link in links:
            self.network.link_up(*link)
        return self._await_silence()

    def remove(self, links: Iterable[Link]) -> Cost:
        for link in links:
            self.network.link_down(*link)
        return self._await_silence()

    def kept(self) -> set[Link]:
        return kept_links(self.network)

    def sighting(self) -> Sighting:
        return Sighting(self._settings.t, stretch_now(self.network, math.inf).worst)

    def _await_silence(self) -> Cost:
        network, began = self.network, self.network.now
        network.messages.clear()
        network.changes.clear()
        network.last_message = None
        patience = PATIENCE * self._settings.t
        if not network.run(began + patience):
            raise InputError(
                f"protocol {self._settings.protocol} cannot be measured: on "
                f"{len(network.nodes)} vertices it was not silent after {patience} delay units"
            )
        return Cost((network.last_message or began) - began, sum(network.messages.values()))
