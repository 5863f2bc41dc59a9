"""Weighted links: one instance of an unweighted protocol per weight class.

A link is spanned by at most 2t - 1 links of its own class, each less than 1 + epsilon times as
heavy. An instance exists only while the vertex has a link of its class.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from random import Random

from spanlab.agent.protocols.base import Message, NodeConfig, Protocol, Role
from spanlab.spanners.weight_classes import weight_class


class Weighted(Protocol):
    def __init__(
        self, config: NodeConfig, build: Callable[[NodeConfig], Protocol], epsilon: float
    ) -> None:
        super().__init__(config)
        self._build = build
        self._epsilon = epsilon
        self._seed = config.rng.getrandbits(64)
        self._class_of: dict[int, int] = {}
        self._link_counts: Counter[int] = Counter()
        self._instances: dict[int, Protocol] = {}
        self._touched: dict[int, Protocol] = {}

    def link_up(self, peer: int, weight: float = 1.0) -> None:
        channel = weight_class(weight, self._epsilon)
        if self._class_of.get(peer) != channel:
            self.link_down(peer)
            self._class_of[peer] = channel
            self._link_counts[channel] += 1
        if channel not in self._instances:
            # Seeded by class, so that coins do not depend on the order in which links come up.
            coins = Random(f"{self._seed}/{channel}")
            self._instances[channel] = self._build(replace(self.config, rng=coins))
        self._touch(channel).link_up(peer, weight)

    def link_down(self, peer: int) -> None:
        channel = self._class_of.pop(peer, None)
        if channel is None:
            return
        self._touch(channel).link_down(peer)
        self._link_counts[channel] -= 1
        if not self._link_counts[channel]:
            del self._link_counts[channel], self._instances[channel], self._touched[channel]

    def receive(self, peer: int, message: Message) -> None:
        if peer not in self._class_of:
            raise ValueError(f"a message from vertex {peer}, to which no link is up")
        # On another channel, one end has yet to hear of a new weight. When it does, the link
        # starts a new life at both ends, so nothing said in this one is missed.
        if message.channel == self._class_of[peer]:
            self._touch(message.channel).receive(peer, Message(message.kind, message.words))

    def refresh(self) -> None:
        self._seed = self.config.rng.getrandbits(64)
        for channel in self._instances:
            self._touch(channel).refresh()

    def settle(self) -> list[tuple[int, Message]]:
        touched, self._touched = self._touched, {}
        return [
            (peer, Message(message.kind, message.words, channel))
            for channel, instance in touched.items()
            for peer, message in instance.settle()
        ]

    def claims(self) -> Mapping[int, Role]:
        claims: dict[int, Role] = {}
        for instance in self._instances.values():
            claims.update(instance.claims())
        return claims

    def cluster(self) -> tuple[int, int]:
        """The cluster in the class that holds most of this vertex's links."""
        if not self._instances:
            return super().cluster()
        channel = max(self._instances, key=lambda channel: (self._link_counts[channel], -channel))
        return self._instances[channel].cluster()

    def words(self) -> int:
        instances = sum(2 + instance.words() for instance in self._instances.values())
        return len(self._class_of) + instances

    def _touch(self, channel: int) -> Protocol:
        instance = self._touched[channel] = self._instances[channel]
        return instance
