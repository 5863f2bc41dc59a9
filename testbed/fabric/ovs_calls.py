"""Calls to Open vSwitch's database and daemons, in the JSON-RPC of RFC 7047.

ovs-vsctl and ovs-appctl make the same calls, but starting one for each of many daemons takes longer
than the work that it asks for.
"""

import json
import socket
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from spanlab.common.errors import MachineError
from spanlab.testbed.processes.tools import TOOL_TIMEOUT, system_socket_folder

DATABASE = ROOT_TABLE = "Open_vSwitch"
DATABASE_SOCKET = "db.sock"
Columns = Mapping[str, object]
"""Named as ovs-vsctl names them: `column`, or `column:key` in a map. A list is a set."""
Operation = dict[str, object]


class Connection:
    def __init__(self, path: Path) -> None:
        self._socket = socket.socket(socket.AF_UNIX)
        self._socket.settimeout(TOOL_TIMEOUT)
        try:
            self._socket.connect(str(path))
        except OSError:
            self._socket.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._socket.close()

    def send(self, method: str, *parameters: object) -> None:
        request = {"id": 0, "method": method, "params": parameters}
        self._socket.sendall(json.dumps(request).encode())

    def receive(self) -> Any:
        """The answer to the one request under way. Only its syntax shows where it ends."""
        text = b""
        while chunk := self._socket.recv(1 << 16):
            text += chunk
            try:
                answer = json.loads(text)
            except ValueError:
                continue
            if answer["error"]:
                raise MachineError(f"Open vSwitch refused a request: {answer['error']}")
            return answer["result"]
        raise ConnectionResetError("Open vSwitch hung up")

    def transact(self, *operations: Operation) -> list[dict[str, Any]]:
        self.send("transact", DATABASE, *operations)
        outcomes: list[dict[str, Any]] = self.receive()
        if failure := next((each for each in outcomes if each and "error" in each), None):
            cause = failure.get("details", failure["error"])
            raise MachineError(f"Open vSwitch's database refused a change: {cause}")
        return outcomes


def socket_folder(ovs_folder: str | None) -> Path:
    """Without a folder, that of the machine's own Open vSwitch."""
    return Path(ovs_folder) if ovs_folder else system_socket_folder()


def as_words(columns: Columns) -> list[str]:
    """For ovs-vsctl."""
    return [f"{name}={json.dumps(value)}" for name, value in columns.items()]


class NewRows:
    def __init__(self) -> None:
        self.operations: list[Operation] = []

    def add(self, table: str, columns: Columns) -> tuple[str, str]:
        """Return what stands for the row in the columns of others."""
        row: dict[str, Any] = {}
        for name, value in columns.items():
            column, _, key = name.partition(":")
            if key:
                row.setdefault(column, ["map", []])[1].append([key, value])
            else:
                row[column] = ["set", value] if isinstance(value, list) else value
        name = f"row{len(self.operations)}"
        self.operations.append({"op": "insert", "table": table, "row": row, "uuid-name": name})
        return "named-uuid", name


def reconfigure(ovs_folder: str | None, options: Mapping[str, str] | None = None) -> None:
    """Have the switch daemon apply its whole database again, and wait until it has.

    `options` go into its other_config first.
    """
    changes: list[object] = [["next_cfg", "+=", 1]]
    if options:
        changes.append(["other_config", "delete", ["set", list(options)]])
        changes.append(["other_config", "insert", ["map", list(options.items())]])
    root: Operation = {"table": ROOT_TABLE, "where": []}
    read = root | {"op": "select", "columns": ["cur_cfg", "next_cfg"]}
    with Connection(socket_folder(ovs_folder) / DATABASE_SOCKET) as database:
        step = root | {"op": "mutate", "mutations": changes}
        (first,) = database.transact(step, read)[1]["rows"]
        applied = first["cur_cfg"]
        while applied < first["next_cfg"]:
            moved = {"columns": ["cur_cfg"], "until": "!=", "rows": [{"cur_cfg": applied}]}
            (now,) = database.transact(root | {"op": "wait"} | moved, read)[1]["rows"]
            applied = now["cur_cfg"]
