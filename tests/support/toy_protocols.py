"""Protocols that go wrong in one way each, and one that records what it is told."""

import os
import signal

from spanlab.agent.protocols.base import Message, Protocol, Role


class KeepAll(Protocol):
    def __init__(self, config):
        super().__init__(config)
        self.peers = {}

    def link_up(self, peer, weight=1.0):
        self.peers[peer] = Role.CROSS

    def link_down(self, peer):
        self.peers.pop(peer, None)

    def receive(self, peer, message):
        pass

    def settle(self):
        return []

    def claims(self):
        return self.peers


class KeepPath(KeepAll):
    def claims(self):
        return {peer: Role.TREE for peer in self.peers if peer == self.config.vertex + 1}


class Babbler(KeepAll):
    def settle(self):
        return [(peer, Message(200)) for peer in self.peers]


class Raiser(KeepAll):
    def link_down(self, peer):
        raise KeyError(peer)


class Doomed(KeepAll):
    """Ends its whole process, as the kernel would for using too much memory."""

    def settle(self):
        os.kill(os.getpid(), signal.SIGKILL)


class Recorder(KeepAll):
    """Sends `burst` numbered messages on each new link."""

    burst = 5

    def __init__(self, config):
        super().__init__(config)
        self.log = []
        self.outbox = []

    def link_up(self, peer, weight=1.0):
        super().link_up(peer)
        self.log.append(("up", peer))
        self.outbox += [(peer, Message(200, (number,))) for number in range(self.burst)]

    def link_down(self, peer):
        super().link_down(peer)
        self.log.append(("down", peer))

    def receive(self, peer, message):
        self.log.append(message.words[0])

    def settle(self):
        outbox, self.outbox = self.outbox, []
        return outbox
