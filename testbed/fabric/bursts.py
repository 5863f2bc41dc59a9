"""Readies userspace switch daemons for many probes at once."""

import signal
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager

from spanlab.testbed.fabric.ovs_calls import Connection
from spanlab.testbed.fabric.switch_daemon import SwitchDaemon


class BurstControl:
    def __init__(self, daemons: Sequence[SwitchDaemon]) -> None:
        self._daemons = daemons

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Frames wait at the switches' ports meanwhile."""
        try:
            self._signal(signal.SIGSTOP)
            yield
        finally:
            self._signal(signal.SIGCONT)

    @contextmanager
    def uncached(self) -> Iterator[None]:
        """Else each probe leaves cached flows, which the next repair must all check again."""
        self._evict_cached_flows()
        yield
        self._evict_cached_flows()

    def _signal(self, number: int) -> None:
        for daemon in self._daemons:
            daemon.process.send_signal(number)

    def _evict_cached_flows(self) -> None:
        """A daemon caches none until its next sweep, which evicts all and lifts the limit again."""
        with ExitStack() as stack:
            connections = []
            for daemon in self._daemons:
                daemon.check()
                control = daemon.folder / f"ovs-vswitchd.{daemon.process.pid}.ctl"
                connections.append(connection := stack.enter_context(Connection(control)))
                connection.send("upcall/set-flow-limit", "0")
            for connection in connections:
                connection.receive()
