"""Protocols that are wrong on purpose, to show that the checks can fail."""

from spanlab.agent.protocols.base import Message
from spanlab.agent.protocols.lean import Lean


class IgnoresKeep(Lean):
    def _heed_keep(self, peer, keep):
        pass


class ClaimsNothing(Lean):
    def claims(self):
        return {}


class Echoes(Lean):
    """Answers every message, so it never goes silent."""

    def receive(self, peer, message):
        self._touched[peer] = self._links[peer]

    def settle(self):
        touched, self._touched = self._touched, {}
        return [(peer, Message(200)) for peer in touched]
