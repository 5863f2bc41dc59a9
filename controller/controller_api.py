"""What the controller is told when it starts, and what it tells when asked."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from spanlab.common.catalogue import Metric
from spanlab.common.links import Link
from spanlab.controller.wiring import Wiring

if TYPE_CHECKING:
    from spanlab.experiments.model.settings import Settings

FRAMEWORK_VARIABLE = "SPANLAB_FRAMEWORK"
CONFIG_VARIABLE = "SPANLAB_CONTROLLER_CONFIG"


@dataclass(frozen=True)
class ControllerConfig:
    wiring: Wiring
    socket: Path
    listen: tuple[str, int]
    settings: "Settings"
    held: bool = False
    """Tell agents nothing until released, so that a cold start has one starting moment."""


@dataclass(frozen=True)
class ControllerStatus:
    busy: str
    """What is still under way; empty when nothing is."""
    quiet_for: float
    up_ports: list[set[int]]
    claimed_ports: dict[int, frozenset[int]]
    errors: list[str]
    """Messages that switches refused."""
    stats: dict[Metric, float]


@dataclass
class ControllerHistory:
    """What happened since it was last collected, on the machine's monotonic clock."""

    link_changes: list[tuple[float, Link, bool]] = field(default_factory=list)
    """When forwarding began or ceased to use a link."""
    moments: dict[str, float] = field(default_factory=dict)
    """The first of each stage of a repair: port_mod, port_status, claims, flows_sent, confirmed."""
    last_confirmed: float | None = None
    flow_mods: int = 0
    control_messages: int = 0

    def merge(self, later: "ControllerHistory") -> None:
        self.link_changes += later.link_changes
        self.moments = later.moments | self.moments
        self.last_confirmed = later.last_confirmed or self.last_confirmed
        self.flow_mods += later.flow_mods
        self.control_messages += later.control_messages


class ControllerApi(Protocol):
    def status(self) -> ControllerStatus: ...
    def collect_history(self) -> ControllerHistory: ...
    def metrics(self) -> bytes: ...
    def release(self) -> None: ...
    def agents_are_idle(self) -> None:
        """The first routes need wait no longer for a lull in the agents' reports."""

    def set_link(self, link: Link, up: bool) -> bool: ...
    def set_weight(self, link: Link, weight: float) -> None: ...
