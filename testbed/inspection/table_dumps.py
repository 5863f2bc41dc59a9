"""Switches' flows and groups as `ovs-ofctl --no-stats` prints them.

Starting ovs-ofctl takes longer than a dump. So each switch is asked here, on the socket that
ovs-ofctl would use, and one ovs-ofctl words the answers of many.
"""

import re
import socket
import struct
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from tempfile import NamedTemporaryFile
from typing import NamedTuple

from spanlab.common.errors import MachineError
from spanlab.controller.wiring import Switch
from spanlab.testbed.fabric.ovs_calls import socket_folder
from spanlab.testbed.processes.tools import TOOL_TIMEOUT, run_tool

# From the OpenFlow 1.3 specification.
_VERSION, _HEADER = 4, struct.Struct("!BBH4x")
_HELLO, _ERROR, _REQUEST, _REPLY, _BARRIER, _BARRIER_REPLY = 0, 1, 18, 19, 20, 21
_ALL_GROUPS = struct.pack("!H6x", 7)
_ALL_FLOWS = struct.pack("!H6xB3xII20xHH4x", 1, 0xFF, 0xFFFFFFFF, 0xFFFFFFFF, 1, 4)

_HEADING = re.compile(r"OFPST_.*\n")
_COUNTERS = re.compile(r"duration=\S+ (?:table=0, |(table=\S+ ))n_packets=\S+ n_bytes=\S+ ")


class Dump(NamedTuple):
    flows: str
    groups: str


def dump_tables(switches: Sequence[Switch]) -> list[Dump]:
    with ExitStack() as stack:
        answers = stack.enter_context(NamedTemporaryFile(dir=switches[0].ovs_folder))
        connections = [stack.enter_context(socket.socket(socket.AF_UNIX)) for _ in switches]
        for switch, connection in zip(switches, connections, strict=True):
            with _blaming(switch):
                _ask(switch, connection)
        for switch, connection in zip(switches, connections, strict=True):
            with _blaming(switch):
                answers.writelines([_message(_BARRIER), *_replies(connection)])
        answers.flush()
        text = run_tool(["ovs-ofctl", "--no-names", "ofp-parse", answers.name])
    return [_as_dump(part) for part in re.split(r"OFPT_BARRIER_REQUEST.*\n", text)[1:]]


def _message(kind: int, body: bytes = b"") -> bytes:
    return _HEADER.pack(_VERSION, kind, _HEADER.size + len(body)) + body


def _ask(switch: Switch, connection: socket.socket) -> None:
    connection.settimeout(TOOL_TIMEOUT)
    connection.connect(str(socket_folder(switch.ovs_folder) / f"{switch.bridge}.mgmt"))
    requests = _message(_REQUEST, _ALL_GROUPS) + _message(_REQUEST, _ALL_FLOWS)
    connection.sendall(_message(_HELLO) + requests + _message(_BARRIER))


def _replies(connection: socket.socket) -> Iterator[bytes]:
    with connection.makefile("rb") as stream:
        while len(header := stream.read(_HEADER.size)) == _HEADER.size:
            _, kind, length = _HEADER.unpack(header)
            body = stream.read(length - _HEADER.size)
            if kind == _BARRIER_REPLY:
                return
            if kind == _ERROR:
                raise OSError("it refused an OpenFlow 1.3 request")
            if kind == _REPLY:
                yield header + body
    raise OSError("it hung up")


def _as_dump(text: str) -> Dump:
    first_flows = text.index("OFPST_FLOW")
    groups, flows = (_HEADING.sub("", part) for part in (text[:first_flows], text[first_flows:]))
    bare = "".join(filter(None, _COUNTERS.split(flows)))
    return Dump(bare.replace(" cookie=0x0, ", " "), groups)


@contextmanager
def _blaming(switch: Switch) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise MachineError(f"cannot read the tables of switch {switch.name}: {error}") from error
