"""The agents and the controller of one wired network, whoever built it."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from spanlab.agent.agent_api import AgentApi, AgentHistory, AgentStatus, NodeReport
from spanlab.common.errors import MachineError
from spanlab.common.links import Link
from spanlab.controller.controller_api import ControllerConfig, ControllerHistory, ControllerStatus
from spanlab.controller.wiring import Wiring
from spanlab.testbed.fabric.carrier import Carrier
from spanlab.testbed.fabric.impairments import Impairments
from spanlab.testbed.fabric.ovs_calls import reconfigure
from spanlab.testbed.fabric.switch_daemon import MANY_DAEMONS, sweep_options
from spanlab.testbed.lab_config import LabConfig
from spanlab.testbed.processes import silence
from spanlab.testbed.processes.controller_process import ControllerProcess, controller_socket
from spanlab.testbed.processes.fleet import Fleet
from spanlab.testbed.processes.tools import in_parallel

POLL_SECONDS = 0.02
REST_PER_WORK = 4
"""Questions cost those who answer as well, so a large lab is asked less often."""
CALM_SECONDS = 0.03
"""Agents are not questioned until the controller has been idle this long: it would slow them."""
COLD_CALM_SECONDS = 0.1
CONNECT_SECONDS_PER_SWITCH = 0.5


def wait_while(pending: Callable[[], str], timeout: float) -> str:
    """Return "" as soon as `pending` does, or its last answer when time runs out."""
    deadline = time.monotonic() + timeout
    while True:
        asked, worked = time.monotonic(), time.thread_time()
        if not (answer := pending()) or asked >= deadline:
            return answer
        time.sleep(max(POLL_SECONDS, REST_PER_WORK * (time.thread_time() - worked)))


@dataclass
class Activity:
    """What agents and controller did since the last look, on the machine's monotonic clock."""

    agents: AgentHistory
    controller: ControllerHistory
    nodes: dict[int, NodeReport]

    def merge(self, later: "Activity") -> None:
        self.agents.merge(later.agents)
        self.controller.merge(later.controller)
        self.nodes = later.nodes


class ControlPlane:
    def __init__(
        self, wiring: Wiring, config: LabConfig, fleet: Fleet, folder: Path, listen: tuple[str, int]
    ) -> None:
        self.wiring, self.fleet = wiring, fleet
        self.carrier = Carrier(wiring)
        self.impairments = Impairments(wiring)
        self._has_agents = config.settings.scheme.has_agents
        self._ovs_folders = {switch.ovs_folder for switch in wiring.switches}
        self._has_many_daemons = len(self._ovs_folders) > MANY_DAEMONS
        socket = controller_socket(folder)
        self.controller = ControllerProcess(
            ControllerConfig(wiring, socket, listen, config.settings, held=True)
        )
        self._is_cold = self._has_agents
        self._commanded: dict[Link, bool] = {}
        self._controller_history = ControllerHistory()
        self._statuses_at_silence: Mapping[int, AgentStatus] = {}
        self.controller.start()

    def wait_for_controller(self) -> None:
        """Switches that call too early wait a second before they try again."""
        self.controller.api.status()

    def cold_start(self, check_switches: Callable[[], None] = lambda: None) -> float:
        """Start every agent, and return the moment when all were told their ports."""
        vertices = range(len(self.wiring.switches)) if self._has_agents else ()
        for vertex in vertices:
            self.start_agent(vertex)

        def unready() -> str:
            check_switches()
            if (status := self.controller.api.status()).busy:
                return status.busy
            self.fleet.ask(AgentApi.status)  # raises if one has died
            agents = "" if len(status.claimed_ports) == len(vertices) else "agents are starting"
            return (
                silence.controller_pending(self.wiring, status, self.carrier.up_ports()) or agents
            )

        timeout = 30 + CONNECT_SECONDS_PER_SWITCH * len(self.wiring.switches)
        if obstacle := wait_while(unready, timeout):
            raise MachineError(f"the lab did not start within {timeout:g} s: {obstacle}")
        # A daemon applies a controller's settings only when it reconfigures after connecting.
        # Until then it hangs up on a controller that is busy for ten seconds.
        self._reconfigure(is_connected=True)
        released = time.monotonic()
        self.controller.api.release()
        return released

    def _reconfigure(self, is_connected: bool) -> None:
        options = sweep_options(rarely=is_connected) if self._has_many_daemons else None
        in_parallel(partial(reconfigure, options=options), self._ovs_folders)

    def expect_link(self, link: Link, up: bool) -> None:
        """The lab is not silent until the kernel shows this."""
        self._commanded[link] = up

    def set_link(self, link: Link, up: bool) -> None:
        self.expect_link(link, up)
        if not (self.controller.is_listening() and self.controller.api.set_link(link, up)):
            self.carrier.force(link, up)

    def set_weight(self, link: Link, weight: float) -> None:
        self.wiring.weights[link] = weight  # a later controller starts from these
        if self.controller.is_running:
            self.controller.api.set_weight(link, weight)

    def start_agent(self, vertex: int) -> None:
        if self._has_agents:
            self.fleet.start(self.wiring, vertex)

    def stop_controller(self) -> None:
        self._controller_history = self.collect_controller_history()
        self.controller.stop()
        if self._has_many_daemons:
            self._reconfigure(is_connected=False)

    def collect_controller_history(self) -> ControllerHistory:
        history, self._controller_history = self._controller_history, ControllerHistory()
        if self.controller.is_listening():
            history.merge(self.controller.api.collect_history())
        return history

    def collect_activity(self) -> Activity:
        agents, controller = self.fleet.collect_history(), self.collect_controller_history()
        return Activity(agents, controller, self.fleet.ask(AgentApi.report))

    def dead_links(self) -> set[Link]:
        return self.carrier.dead_links() | self.impairments.black_holes

    def spanner_at_silence(self) -> set[Link]:
        return {
            self.wiring.link_at(vertex, port)
            for vertex, status in self._statuses_at_silence.items()
            for port in status.claimed_ports
        }

    def pending(self) -> str:
        """What keeps the lab from being silent, or "" if nothing does."""
        before = self.controller.api.status()
        if self._is_cold and before.busy and before.quiet_for >= COLD_CALM_SECONDS:
            self._hasten_first_routes(before)
        if before.busy or before.quiet_for < CALM_SECONDS:
            return before.busy or "the controller is still hearing of changes"
        up_ports = self.carrier.up_ports()
        for (u, v), up in self._commanded.items():
            if (self.wiring.port(u, v) in up_ports[u]) != up:
                return f"link {self.wiring.link_name((u, v))} has not obeyed its port-mod"
        self._commanded.clear()
        self._is_cold = False
        pending = silence.controller_pending(self.wiring, before, up_ports)
        if pending or not self._has_agents:
            return pending
        statuses = self.fleet.ask(AgentApi.status)
        if pending := silence.agents_pending(self.wiring, before, statuses, self.dead_links()):
            return pending
        if (
            self.fleet.ask(AgentApi.status) != statuses
            or self.controller.api.status().stats != before.stats
        ):
            return "agents are still exchanging messages"
        self._statuses_at_silence = statuses
        return ""

    def _hasten_first_routes(self, status: ControllerStatus) -> None:
        """The controller cannot see when agents are done, and waits longer the more there are."""
        statuses = self.fleet.ask(AgentApi.status)
        if not silence.agents_pending(self.wiring, status, statuses, set()):
            self.controller.api.agents_are_idle()
            self._is_cold = False

    def active_since_silence(self) -> bool:
        """Since the last silence. Loss or a stall can end a session that has keep-alives."""
        return self.fleet.ask(AgentApi.status) != self._statuses_at_silence

    def close(self) -> None:
        self.controller.stop()
        self.fleet.close()
        self.carrier.close()
