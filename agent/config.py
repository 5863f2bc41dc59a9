"""All that an agent is told when it starts. Its ports come from the controller."""

from dataclasses import dataclass
from pathlib import Path

from spanlab.agent.protocols.spec import ProtocolSpec
from spanlab.agent.session import Timers


@dataclass(frozen=True)
class AgentConfig:
    vertex: int
    name: str
    incarnation: int
    protocol: ProtocolSpec
    timers: Timers
    interface: str
    controller_socket: Path
    capture: Path | None
