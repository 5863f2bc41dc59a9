"""Real UDP datagrams between hosts, for probes and background traffic.

They leave by a packet socket, already addressed, and arrive through the host's own IP stack. ARP
for all pairs would overflow the neighbour table, which every namespace of the machine shares.
"""

import contextlib
import selectors
import socket
import struct
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from spanlab.common.links import Link
from spanlab.controller.wiring import Wiring
from spanlab.testbed.fabric.hosts import as_found
from spanlab.testbed.processes.tools import in_parallel
from spanlab.testbed.sandbox import netns
from spanlab.topologies.ip_paths import Hop, IpPaths

_IP_HEADER = struct.Struct("!BBHHHBBH4s4s")
_UDP_HEADER = struct.Struct("!HHHH")
_NUMBERS = struct.Struct("!IIQ")
_LENGTH = _IP_HEADER.size + _UDP_HEADER.size + _NUMBERS.size


class _Address(NamedTuple):
    mac: str
    ip: str


def _headers(source: _Address, destination: _Address, port: int) -> bytes:
    def ip_header(checksum: int) -> bytes:
        addresses = socket.inet_aton(source.ip), socket.inet_aton(destination.ip)
        return _IP_HEADER.pack(
            0x45, 0, _LENGTH, 0, 0, 255, socket.IPPROTO_UDP, checksum, *addresses
        )

    ethernet = bytes.fromhex((destination.mac + source.mac).replace(":", "") + "0800")
    checksum = -int.from_bytes(ip_header(0)) % 0xFFFF
    udp = _UDP_HEADER.pack(port, port, _LENGTH - _IP_HEADER.size, 0)
    return ethernet + ip_header(checksum) + udp


class Datagrams:
    """Between the wiring's endpoints. Each carries two numbers: whose it is, and which."""

    def __init__(
        self, wiring: Wiring, senders: Iterable[int], receivers: Iterable[int], port: int
    ) -> None:
        self._wiring, self._hosts, self._port = wiring, wiring.endpoints, port
        self._homes = {host.name: host.namespace for host in wiring.own_hosts}
        self._paths: IpPaths | None = None
        self._hops: dict[tuple[int, int], Hop | None] = {}
        self._envelope = lru_cache(maxsize=1 << 15)(self._make_envelope)
        self._senders: dict[str, socket.socket] = {}
        self._selector = selectors.DefaultSelector()
        for namespace in {self._hosts[endpoint].namespace for endpoint in senders}:
            with netns.inside(namespace):
                self._senders[namespace] = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)
        for namespace in {self._hosts[endpoint].namespace for endpoint in receivers}:
            with netns.inside(namespace):
                receiver = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
            receiver.bind(("", port))
            receiver.setblocking(False)
            self._selector.register(receiver, selectors.EVENT_READ, (namespace, receiver))
        self.look_at_hosts(wiring.weights)

    def look_at_hosts(self, live: Iterable[Link]) -> None:
        """A user may have unplugged hosts, or changed their addresses and routes."""
        if equipment := self._wiring.equipment:
            self._paths = IpPaths(as_found(equipment, self._homes, plugged=True), live)
            self._hops = {}
            self._envelope.cache_clear()

    def is_plugged_in(self, endpoint: int) -> bool:
        name = self._hosts[endpoint].name
        return not self._paths or name not in self._homes or bool(self._paths.address(name))

    def first_hop(self, source: int, destination: int) -> Hop | None:
        """Between two of a user's hosts whose own routes connect them, and else None."""
        names = self._hosts[source].name, self._hosts[destination].name
        if self._paths is None or not self._homes.keys() >= set(names):
            return None
        if (source, destination) not in self._hops:
            self._hops[source, destination] = self._paths.first_hop(*names)
        return self._hops[source, destination]

    def send(self, source: int, destination: int, owner: int, number: int) -> None:
        with contextlib.suppress(OSError):  # it shows up as lost
            sender, interface, headers = self._envelope(source, destination)
            sender.sendto(headers + _NUMBERS.pack(destination, owner, number), (interface, 0))

    def _make_envelope(self, source: int, destination: int) -> tuple[socket.socket, str, bytes]:
        sender, receiver = self._hosts[source], self._hosts[destination]
        interface = sender.interface
        ends = _Address(sender.mac, sender.ip), _Address(receiver.mac, receiver.ip)
        if self._paths and (hop := self.first_hop(source, destination)):
            interface, ip = hop[0].interface, hop[0].address.partition("/")[0]
            there = self._paths.address(receiver.name)
            ends = _Address(hop[0].mac, ip), _Address(hop[1].mac, there)
        return self._senders[sender.namespace], interface, _headers(*ends, self._port)

    def receive(self, timeout: float) -> Iterator[tuple[int, int, int]]:
        """(receiving endpoint, owner, number) for what arrives first within `timeout`."""
        for key, _ in self._selector.select(timeout):
            namespace, receiver = key.data
            with contextlib.suppress(BlockingIOError):
                while True:
                    if len(payload := receiver.recv(2048)) == _NUMBERS.size:
                        there, owner, number = _NUMBERS.unpack(payload)
                        if there < len(self._hosts) and self._hosts[there].namespace == namespace:
                            yield there, owner, number

    def close_senders(self) -> None:
        """The kernel waits some 15 ms to close a packet socket, and at exit does so one by one."""
        in_parallel(socket.socket.close, self._senders.values(), threads=64)
