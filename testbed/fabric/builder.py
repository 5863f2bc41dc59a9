"""Builds a topology as Mininet hosts, veth links and Open vSwitch bridges.

Stock Mininet runs several commands for every interface, so here they are made in batches.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from ipaddress import IPv4Address
from itertools import count
from pathlib import Path
from typing import Any
from unittest.mock import patch

from mininet.link import Intf, Link
from mininet.net import Mininet
from mininet.node import Host, OVSSwitch

from spanlab.common.errors import MachineError
from spanlab.common.safe_text import printable
from spanlab.controller.wiring import Switch
from spanlab.testbed.fabric import hosts
from spanlab.testbed.fabric.impairments import Impairments
from spanlab.testbed.fabric.ovs_calls import reconfigure
from spanlab.testbed.fabric.planning import Place, equipment_of, wire_up, with_short_trunk_names
from spanlab.testbed.fabric.switch_daemon import OPENFLOW_PORT, SwitchDaemon, ovs_environment
from spanlab.testbed.lab_config import LabConfig
from spanlab.testbed.processes.tools import in_parallel, ip_batch, run_tool
from spanlab.testbed.sandbox import netns
from spanlab.topologies.equipment import End, HostPlan, Shape, Wire
from spanlab.topologies.host_classes import unpack
from spanlab.topologies.model import Topology

CONTROL_NETWORK = IPv4Address("100.64.0.0")
TRUNK_MTU = 1508  # room for the tag on flooded frames
ONE_QUEUE = "numtxqueues 1 numrxqueues 1"
"""A veth uses no more. Left to itself, the kernel makes more, and waits as it turns them off."""


class BatchedIntf(Intf):  # type: ignore[misc]
    def config(self, **_: Any) -> None:
        pass


class BatchedLink(Link):  # type: ignore[misc]
    @classmethod
    def makeIntfPair(cls, *_: Any, **__: Any) -> None:
        pass


class BatchedSwitch(OVSSwitch):  # type: ignore[misc]
    """Has no shell until `open_shell`, since only the command line needs one."""

    @classmethod
    def setup(cls) -> None:
        pass  # it would look for the system's Open vSwitch

    def startShell(self, mnopts: str | None = None) -> None:
        pass

    def cmd(self, *args: Any, **kwargs: Any) -> Any:
        return super().cmd(*args, **kwargs) if self.shell else ""

    def open_shell(self, namespace: str, ovs_folder: str | None) -> None:
        with netns.inside(namespace), patch.dict(os.environ, ovs_environment(ovs_folder)):
            super().startShell()


def empty_network() -> Any:
    Mininet.inited = True  # else it raises machine-wide sysctls
    return Mininet(switch=BatchedSwitch, link=BatchedLink, intf=BatchedIntf, controller=None)


class BuiltFabric:
    controller_address: tuple[str, int] = ("0.0.0.0", OPENFLOW_PORT)
    """Every address is safe to listen on: only the lab's own links reach this namespace."""

    def __init__(self, topology: Topology, config: LabConfig, folder: Path) -> None:
        """Start the hosts and databases, which settles the wiring."""
        self._config, self._kernel = config, config.kernel_datapath
        run_tool(["ovsdb-tool", "create", str(empty := folder / "empty.db")])
        self.daemons = [SwitchDaemon(i, folder, empty) for i in range(config.switch_daemons)]
        self.net = empty_network()
        equipment = equipment_of(topology)
        if config.settings.scheme.spanning_tree:
            equipment = with_short_trunk_names(equipment)
        self._equipment = equipment
        self._is_users = topology.equipment is not None
        # Mininet would wait for one host's shell before it started the next.
        plain = [plan.name for plan in equipment.hosts if not plan.code]
        self._started = dict(zip(plain, in_parallel(partial(Host, ip=None), plain), strict=True))
        self._homes = {plan.name: self._add_host(plan) for plan in equipment.hosts}
        places = []
        for vertex, (name, dpid) in enumerate(equipment.bridges):
            self.net.addSwitch(name, dpid=f"{dpid:016x}")
            daemon = self.daemons[vertex % len(self.daemons)]
            agent = netns.create() if self._is_users else ""
            places.append(Place(daemon.namespace, str(daemon.folder), agent))
            self._homes[name] = daemon.namespace
        for wire in equipment.wires:
            self._add_link(wire)
        if self._is_users:  # their own classes may change what the wiring must say
            self._lay_wires()
            equipment = hosts.as_found(equipment, self._homes)
        self.wiring = wire_up(topology, equipment, places, self._homes)

    def _add_host(self, plan: HostPlan) -> str:
        with _blaming_the_class(plan):
            kind, options = unpack(plan.code) if plan.code else (self._started_host, {})
            return netns.of_process(self.net.addHost(plan.name, cls=kind, **options).pid)

    def _started_host(self, name: str, **_: Any) -> Any:
        return self._started.pop(name)

    def _add_link(self, wire: Wire) -> None:
        first, second = wire
        names = {"intfName1": first.interface, "intfName2": second.interface}
        link = self.net.addLink(first.node, second.node, first.port, second.port, **names)
        for interface, end in (link.intf1, first), (link.intf2, second):
            interface.mac = end.mac or None
            if end.address:
                interface.ip, prefix = end.address.split("/")
                interface.prefixLen = int(prefix)

    def _lay_wires(self) -> None:
        def configure(plan: HostPlan) -> None:
            ends = [own for own, _ in self._equipment.wires_at[plan.name]]
            hosts.configure_host(plan, ends, self._homes[plan.name], self._kernel)

        plans = self._equipment.hosts
        for plan in () if self._is_users else plans:
            netns.silence_ipv6(self._homes[plan.name])
        ip_batch(self._veth_commands())
        in_parallel(configure, plans)
        for plan in (plan for plan in plans if plan.code):
            with _blaming_the_class(plan):
                unplugged = {} if self._equipment.wires_at[plan.name] else {"mac": None}
                self.net[plan.name].configDefault(**unplugged)

    def lay_cables(self) -> None:
        if self._is_users:
            ends = [_agent_end(vertex) for vertex in range(len(self.wiring.switches))]
            hosts.plug_in_agents(self.wiring, ends, self._kernel)
        else:
            self._lay_wires()
        # All before any daemon starts: one that is starting misses news of a carrier.
        in_parallel(self._raise_ports, self.daemons)

    def start_switches(self, impairments: Impairments) -> None:
        shaped = {e: self._homes[e.node] for e in self._equipment.ends() if e.shape != Shape()}

        def start(daemon: SwitchDaemon) -> None:
            switches = self._switches_of(daemon)
            ports = {vertex: self._ports_of(vertex) for vertex in switches}
            tree = self._config.settings.scheme.spanning_tree
            daemon.start(switches, ports, str(_control_address(daemon, 1)), self._kernel, tree)
            if shaped:  # wait, since a daemon removes the queue of each port that it takes over
                reconfigure(str(daemon.folder))

        in_parallel(start, self.daemons)
        impairments.start_from(shaped)
        self.net.built = True

    def check(self) -> None:
        for daemon in self.daemons:
            daemon.check()

    def _veth_commands(self) -> Iterator[str]:
        # The kernel delays carrier news by up to a second if a veth's ends have the same index.
        indexes = count(1000)

        def pair(*ends: str) -> str:
            first, second = (f"name {end} index {next(indexes)} {ONE_QUEUE}" for end in ends)
            return f"link add {first} type veth peer {second}"

        def described(end: End, is_trunk: bool) -> str:
            own = f"mtu {TRUNK_MTU} " if is_trunk else f"address {end.mac} " if end.mac else ""
            return f"{end.interface} {own}netns {self._homes[end.node]}"

        for wire in self._equipment.wires:
            is_trunk = all(end.node in self._equipment.vertices for end in wire)
            yield pair(*(described(end, is_trunk) for end in wire))
        for daemon in self.daemons:
            yield pair(f"control{daemon.number}", f"control netns {daemon.namespace}")
            yield f"address add {_control_address(daemon, 1)}/30 dev control{daemon.number}"
            yield f"link set control{daemon.number} up"

    def _switches_of(self, daemon: SwitchDaemon) -> dict[int, Switch]:
        return {v: s for v, s in enumerate(self.wiring.switches) if s.namespace == daemon.namespace}

    def _ports_of(self, vertex: int) -> dict[int, str]:
        switch = self.wiring.switches[vertex]
        ports = {own.port: own.interface for own, _ in self._equipment.wires_at[switch.bridge]}
        ports.setdefault(switch.agent_host.port, _agent_end(vertex))
        return ports

    def _raise_ports(self, daemon: SwitchDaemon) -> None:
        interfaces = ["lo", "control"]
        for vertex in self._switches_of(daemon):
            interfaces += self._ports_of(vertex).values()
        address = f"address add {_control_address(daemon, 2)}/30 dev control"
        ip_batch([address, *(f"link set dev {name} up" for name in interfaces)], daemon.namespace)


@contextmanager
def _blaming_the_class(plan: HostPlan) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        if plan.code is None:
            raise
        cause = f"the class {plan.kind} of host {plan.name} raised {type(error).__name__}: {error}"
        raise MachineError(printable(cause)) from error


def _agent_end(vertex: int) -> str:
    return f"agent{vertex + 1}"


def _control_address(daemon: SwitchDaemon, end: int) -> IPv4Address:
    return CONTROL_NETWORK + 4 * daemon.number + end
