"""The controller's gauges and counters. Counters start again when the controller does."""

from dataclasses import dataclass


@dataclass
class ControllerStats:
    switches_connected: int = 0
    agents_connected: int = 0
    forwarding_links: int = 0
    flow_mods: int = 0
    """Flow and group changes sent."""
    port_mods: int = 0
    port_statuses: int = 0
    agent_reports: int = 0
    route_computations: int = 0
    route_seconds: float = 0.0
