"""A network that a user's own Mininet script has built, as the fabric of a lab."""

import os
import socket
from collections import defaultdict
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from typing import Any

from mininet.link import TCIntf
from mininet.node import OVSSwitch

from spanlab.common.errors import InputError, MachineError
from spanlab.common.links import link_between
from spanlab.common.loopback import LOOPBACK
from spanlab.common.safe_text import listing
from spanlab.controller.wiring import Wiring
from spanlab.testbed.fabric import hosts
from spanlab.testbed.fabric.carrier import is_running
from spanlab.testbed.fabric.impairments import Impairments
from spanlab.testbed.fabric.ovs_calls import as_words
from spanlab.testbed.fabric.planning import Place, wire_up
from spanlab.testbed.fabric.switch_daemon import bridge_settings, controller_settings
from spanlab.testbed.processes.tools import ip_batch, run_tool
from spanlab.testbed.sandbox import netns
from spanlab.topologies.equipment import Bridge, End, Equipment, HostPlan, Shape, datapath_ids
from spanlab.topologies.link_options import shape_of
from spanlab.topologies.model import Topology


def survey(net: Any) -> Topology:
    """Refuses what cannot work, and changes nothing."""
    if not net.built or not net.switches:
        raise InputError("adopt needs a network with switches, after net.start()")
    for switch in net.switches:
        if not isinstance(switch, OVSSwitch) or switch.inNamespace:
            raise InputError(f"switch {switch.name} is not an OVSSwitch in the script's namespace")
    vertices = {switch: vertex for vertex, switch in enumerate(net.switches)}
    links = set()
    for link in net.links:
        first, second = link.intf1.node, link.intf2.node
        if first is second:
            raise InputError(f"link {link} is a loop")
        if getattr(link, "isPatchLink", False):
            raise InputError(f"link {link} is a patch link, which cannot lose its carrier")
        if first in vertices and second in vertices:
            links.add(link_between(vertices[first], vertices[second]))
    names, homes = tuple(switch.name for switch in vertices), _homes(net)
    # Mininet takes datapath ids from digits in names, so they can collide.
    dpids = datapath_ids([int(switch.dpid, 16) for switch in vertices])
    loose = [i.name for s in vertices for i in s.intfList() if i.link is None and i.name != "lo"]
    equipment = Equipment(
        tuple(map(Bridge, names, dpids)),
        tuple(HostPlan(name) for name in homes if name not in names),
        tuple((_end(link.intf1), _end(link.intf2)) for link in net.links),
        (f"ports that belong to no link of Mininet's ({listing(loose)})",) if loose else (),
    )
    found = hosts.as_found(equipment, homes)
    return Topology("adopted", names, tuple(sorted(links)), equipment=found)


def raise_dead_links(net: Any) -> list[list[str]]:
    """A cold start needs every link. Return the pairs of switches that had none with a carrier."""
    cables: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for ends in ((link.intf1, link.intf2) for link in net.links):
        if all(end.node in net.switches for end in ends):
            cables[tuple(sorted(end.node.name for end in ends))] += [end.name for end in ends]
    with socket.socket() as asker:
        dead = [pair for pair in cables if not any(is_running(asker, n) for n in cables[pair])]
    ip_batch(f"link set dev {name} up" for pair in dead for name in cables[pair])
    return list(map(list, dead))


def _homes(net: Any) -> dict[str, str]:
    linked = (end.node for link in net.links for end in (link.intf1, link.intf2))
    here = netns.of_process(os.getpid())
    return {
        node.name: netns.of_process(node.pid) if node.inNamespace else here
        for node in (*net.switches, *net.hosts, *linked)
    }


def _end(interface: Any) -> End:
    shape = Shape()
    if isinstance(interface, TCIntf):
        with suppress(InputError):  # Mininet has complained of it, and set nothing
            shape = shape_of(interface.params)
    node = interface.node
    return End(node.name, node.ports[interface], interface.name, shape=shape)


@dataclass
class ExistingFabric:
    """Mininet is not told of the agents' hosts, so `pingall` and `net.hosts` stay as they were."""

    wiring: Wiring
    agent_ends: list[str]
    shaped: dict[End, str]
    controller_address: tuple[str, int]
    net: Any = None
    """Mininet's objects stay in the script's process."""

    def lay_cables(self) -> None:
        hosts.plug_in_agents(self.wiring, self.agent_ends, kernel=False)

    def start_switches(self, impairments: Impairments) -> None:
        controller = as_words(controller_settings(self.controller_address))
        for switch, end in zip(self.wiring.switches, self.agent_ends, strict=True):
            bridge = switch.bridge
            commands = ["del-controller", bridge, "--", "add-port", bridge, end]
            commands += ["--", "set", "Interface", end, f"ofport_request={switch.agent_host.port}"]
            commands += ["--", "set", "Bridge", bridge, "stp_enable=false", "rstp_enable=false"]
            run_tool(["ovs-vsctl", *commands, *as_words(bridge_settings(switch))])
            run_tool(["ovs-ofctl", "del-flows", bridge])
            create = ["--id=@own", "create", "Controller", *controller]
            run_tool(["ovs-vsctl", "--", *create, "--", "set", "Bridge", bridge, "controller=@own"])
        impairments.start_from(self.shaped, in_place=True)

    def check(self) -> None:
        """The switch daemon is the system's."""


def existing_fabric(net: Any, topology: Topology, additions: ExitStack) -> ExistingFabric:
    """`additions` is given what takes the agents' hosts out of the network again."""
    assert topology.equipment is not None
    homes, places = _homes(net), []
    for node in net.switches:
        places.append(Place(homes[node.name], None, namespace := netns.create()))
        additions.callback(os.close, int(namespace.rpartition("/")[2]))
    wiring = wire_up(topology, topology.equipment, places, homes)
    for node, switch in zip(net.switches, wiring.switches, strict=True):
        node.dpid = f"{switch.dpid:016x}"
        for host in switch.hosts if node.datapath == "user" else ():
            if host != switch.agent_host:
                hosts.fill_in_checksums(host.interface, host.namespace)
    ends = [f"spanlab{node.pid}" for node in net.switches]
    additions.callback(_unplug, ends)
    shaped = {end: homes[end.node] for end in topology.equipment.ends() if end.shape != Shape()}
    with socket.create_server((LOOPBACK, 0)) as trial:
        return ExistingFabric(wiring, ends, shaped, trial.getsockname())


def _unplug(ends: list[str]) -> None:
    with suppress(MachineError):  # whatever ended the run may have taken them already
        words = (word for end in ends for word in ("--", "--if-exists", "del-port", end))
        run_tool(["ovs-vsctl", *words])
        ip_batch(f"link delete {end}" for end in ends)
