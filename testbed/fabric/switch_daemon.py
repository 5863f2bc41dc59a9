"""A private Open vSwitch: its database, its daemon and a network namespace of their own.

Open vSwitch reconfigures itself whenever any link of its namespace changes. With a namespace each,
a failure wakes only the two daemons that it touches.
"""

import shutil
import subprocess
from collections.abc import Mapping
from pathlib import Path

from spanlab.controller.schemes import SpanningTree
from spanlab.controller.wiring import Switch
from spanlab.testbed.fabric.ovs_calls import (
    DATABASE_SOCKET,
    ROOT_TABLE,
    Columns,
    Connection,
    NewRows,
)
from spanlab.testbed.processes.tools import Child
from spanlab.testbed.sandbox import netns
from spanlab.testbed.sandbox.directory import OVS_VARIABLES

OPENFLOW_PORT = 6653
_FRUGAL = {
    "other_config:n-handler-threads": "1",
    "other_config:n-revalidator-threads": "1",
    # Nothing reads the statistics, and gathering them is most of an idle daemon's work.
    "other_config:stats-update-interval": "600000",
}
# At every waking, a userspace daemon allocates and frees a batch of buffers for each of its ports.
_KEEP_FREED_MEMORY = {
    "GLIBC_TUNABLES": "glibc.malloc.tcache_count=128:glibc.malloc.trim_threshold=8000000"
    ":glibc.malloc.top_pad=262144"
}

MANY_DAEMONS = 32


def sweep_options(rarely: bool) -> dict[str, str]:
    """How often a daemon goes through its cached flows unasked, which also updates flow counters.

    Many daemons spend much of the processor on that. But one that calls the controller may sleep
    until its next sweep, so they can be rare only while it is connected.
    """
    return {"max-revalidator": "2000" if rarely else "500"}


def ovs_environment(folder: str | None) -> dict[str, str]:
    return dict.fromkeys(OVS_VARIABLES, folder) if folder else {}


def bridge_settings(switch: Switch) -> dict[str, object]:
    return {
        "fail_mode": "secure",  # flows outlive the controller
        "protocols": ["OpenFlow10", "OpenFlow13"],  # 1.0 is for plain ovs-ofctl and Mininet's dpctl
        "other_config:datapath-id": f"{switch.dpid:016x}",
        "other_config:disable-in-band": "true",
    }


def controller_settings(address: tuple[str, int]) -> Columns:
    return {"target": "tcp:{}:{}".format(*address), "max_backoff": 1000, "inactivity_probe": 0}


class SwitchDaemon:
    def __init__(self, number: int, lab_folder: Path, empty_database: Path) -> None:
        self.number = number
        self.folder = lab_folder / f"ovs{number}"
        self.folder.mkdir()
        self.namespace = netns.create()
        netns.silence_ipv6(self.namespace)
        database = shutil.copy(empty_database, self.folder / "conf.db")
        self._database = self.folder / DATABASE_SOCKET
        self._children: list[Child] = []
        self._spawn("ovsdb-server", str(database), f"--remote=punix:{self._database}")

    def _spawn(self, program: str, *arguments: str) -> None:
        self._children.append(
            Child(
                f"the switch daemon ({program} {self.number + 1})",
                [program, *arguments, "--pidfile", "-vsyslog:off", "-vconsole:warn"],
                self.folder / f"{program}.log",
                self.namespace,
                ovs_environment(str(self.folder)) | _KEEP_FREED_MEMORY,
            )
        )

    def start(
        self,
        switches: Mapping[int, Switch],
        ports: Mapping[int, Mapping[int, str]],
        controller_ip: str,
        kernel: bool,
        tree: SpanningTree | None,
    ) -> None:
        """Describe every bridge in one transaction, and only then start the daemon.

        `ports` has each vertex's interfaces by port.
        """
        rows, bridges = NewRows(), []
        for vertex, switch in switches.items():
            address = "02:52:" + (vertex + 1).to_bytes(4).hex(":")
            controller = controller_settings((controller_ip, OPENFLOW_PORT))
            columns = bridge_settings(switch) | {
                "name": switch.bridge,
                "datapath_type": "system" if kernel else "dummy",
                "ports": _add_ports(rows, switch, ports[vertex], tree),
                "controller": rows.add("Controller", controller),
                **(tree.bridge_options(address) if tree else {}),
            }
            bridges.append(rows.add("Bridge", columns))
        rows.add(ROOT_TABLE, {"bridges": bridges, **_FRUGAL})
        self._children[0].wait_until(self._database_listens)
        with Connection(self._database) as database:
            database.transact(*rows.operations)
        # The `dummy` type is the userspace datapath without the tap devices that `netdev` makes,
        # which cost time and need a /dev/net/tun that users often cannot open. Its veths are real.
        userspace = ("--enable-dummy", "--disable-system", "--disable-system-route")
        self._spawn("ovs-vswitchd", *(() if kernel else userspace))

    def _database_listens(self) -> bool:
        try:
            with Connection(self._database):
                return True
        except (FileNotFoundError, ConnectionRefusedError):
            return False

    @property
    def process(self) -> "subprocess.Popen[bytes]":
        """Of ovs-vswitchd, once it has been started."""
        return self._children[1].process

    def check(self) -> None:
        for child in self._children:
            child.check()


def _add_ports(
    rows: NewRows, switch: Switch, ports: Mapping[int, str], tree: SpanningTree | None
) -> list[object]:
    local = rows.add("Interface", {"name": switch.bridge, "type": "internal"})
    added: list[object] = [rows.add("Port", {"name": switch.bridge, "interfaces": local})]
    for port, name in ports.items():
        interface = rows.add("Interface", {"name": name, "ofport_request": port})
        options = tree.host_port_options if tree and port not in switch.trunk_at else {}
        added.append(rows.add("Port", {"name": name, "interfaces": interface, **options}))
    return added
