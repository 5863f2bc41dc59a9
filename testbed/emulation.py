"""A whole lab, inside its private namespaces. The sandbox calls its public methods."""

import re
import time
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from spanlab.agent.agent_api import ClaimChange
from spanlab.agent.protocols.base import Role
from spanlab.common.calls import Call
from spanlab.common.host_streams import Stream, StreamReport
from spanlab.common.links import Link
from spanlab.controller.wiring import Wiring
from spanlab.testbed.fabric.builder import BuiltFabric
from spanlab.testbed.fabric.bursts import BurstControl
from spanlab.testbed.fabric.interface import Fabric
from spanlab.testbed.inspection.inspector import Inspector
from spanlab.testbed.inspection.outcome import Inspection
from spanlab.testbed.inspection.paths import component_labels
from spanlab.testbed.inspection.port_counters import PortCounters, counters_socket
from spanlab.testbed.inspection.spanning_tree import SpanningTreeWatch
from spanlab.testbed.inspection.streams import Traffic
from spanlab.testbed.lab_config import LabConfig
from spanlab.testbed.machine import capacity
from spanlab.testbed.processes.control_plane import Activity, ControlPlane, wait_while
from spanlab.testbed.processes.fleet import Fleet
from spanlab.testbed.processes.tools import run_tool
from spanlab.topologies.model import Topology


class Emulation:
    def __init__(
        self, topology: Topology, config: LabConfig, folder: Path, fabric: Fabric | None = None
    ) -> None:
        """Builds the network, unless `fabric` is one that exists."""
        self._config, self._folder = config, folder
        tree = config.settings.scheme.spanning_tree
        capacity.set_descriptor_limit(topology, config.switch_daemons)
        fleet = Fleet(config, folder)
        bursts = None
        if fabric is None:
            fabric = BuiltFabric(topology, config, folder)
            bursts = None if config.kernel_datapath else BurstControl(fabric.daemons)
        self._fabric = fabric
        self._wiring = self._fabric.wiring
        address = self._fabric.controller_address
        self._plane = ControlPlane(self._wiring, config, fleet, folder, address)
        self._tree_watch = SpanningTreeWatch(self._wiring, tree) if tree else None
        self._fabric.lay_cables()
        self._inspector = Inspector(self._plane, config, bursts)
        PortCounters(self._wiring).serve(counters_socket(folder))
        self._plane.wait_for_controller()
        self._fabric.start_switches(self._plane.impairments)
        self._traffic: Traffic | None = None
        self._baseline_links: set[Link] = set()

    def cold_start(self) -> float:
        return self._plane.cold_start(self.check_switches)

    def check_switches(self) -> None:
        self._fabric.check()

    def describe(self) -> dict[str, Any]:
        framework = self._plane.controller.framework
        ovs = re.search(r"\d[\d.]+", run_tool(["ovs-vswitchd", "--version"]))
        return {
            "controller": framework,
            "controller_version": version(framework),
            "mininet": version("mininet"),
            "openvswitch": ovs and ovs[0],
            "scapy": version("scapy"),
            "datapath": "kernel" if self._config.kernel_datapath else "userspace",
            "link_mode": "veth",
            "switch_daemons": self._config.switch_daemons,
        }

    def apply(self, changes: Sequence[Call]) -> float:
        """Make `ControlPlane` calls that are due together, and return the last one's time."""
        moment = time.monotonic()
        for change in changes:
            moment = time.monotonic()
            change.on(self._plane)
        return time.monotonic() if self._plane.impairments.apply() else moment

    def wait_for_silence(self, timeout: float) -> str:
        """Return "" at silence, or what was still going on when time ran out."""
        return wait_while(self._pending, timeout)

    def _pending(self) -> str:
        self.check_switches()
        pending = self._plane.pending()
        return (
            self._tree_watch.pending(self._plane.dead_links())
            if self._tree_watch and not pending
            else pending
        )

    def collect_activity(self) -> Activity:
        activity = self._plane.collect_activity()
        if self._tree_watch:
            activity.controller.control_messages = self._tree_watch.collect_bpdu_count()
            changed = self._baseline_links ^ self._tree_watch.tree
            activity.controller.link_changes = [
                (time.monotonic(), link, link in self._tree_watch.tree) for link in sorted(changed)
            ]
        if not self._config.settings.scheme.has_agents:
            # The links that a baseline forwards on stand in for agents' claims.
            role = Role.TREE if self._tree_watch else Role.CROSS
            for at, link, used in activity.controller.link_changes:
                (self._baseline_links.add if used else self._baseline_links.discard)(link)
                activity.agents.changes.append(ClaimChange(at, *link, role if used else None))
        return activity

    def inspect(self) -> Inspection | None:
        """None if the silence did not last."""
        has_agents = self._config.settings.scheme.has_agents
        allowed = self._plane.spanner_at_silence() if has_agents else self._baseline_links
        found = self._inspector.inspect(allowed, gentle=self._traffic is not None)
        self.check_switches()
        return None if self._plane.active_since_silence() else found

    def start_traffic(self, streams: Sequence[Stream]) -> None:
        self._traffic = Traffic(self._wiring, streams, self._folder) if streams else None

    def collect_traffic(self) -> list[StreamReport]:
        if self._traffic is None:
            return []
        size, links = len(self._wiring.switches), self._wiring.weights.keys()
        whole, now = (component_labels(size, x) for x in (links, links - self._plane.dead_links()))
        split = len(set(now)) > len(set(whole))
        return self._traffic.collect(self._plane.impairments.longest_trip, split)

    def prepare_to_exit(self) -> None:
        self._inspector.close()

    def wiring(self) -> Wiring:
        return self._wiring

    def interact(self) -> str:
        """Start the prompt, and return the name of the socket on which it asks the runner."""
        from spanlab.testbed.prompt import lab_console

        lab_console.start(self._fabric.net, self._wiring, socket := self._folder / "prompt.sock")
        return socket.name
