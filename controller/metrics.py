"""The controller's statistics in Prometheus's text format."""

from spanlab.agent import catalogue
from spanlab.agent.metrics import render, single
from spanlab.controller.stats import ControllerStats


def exposition(stats: ControllerStats) -> bytes:
    return render(
        [
            single(catalogue.CONTROLLER_SWITCHES, stats.switches_connected),
            single(catalogue.CONTROLLER_AGENTS, stats.agents_connected),
            single(catalogue.CONTROLLER_LINKS, stats.forwarding_links),
            single(catalogue.CONTROLLER_FLOW_MODS, stats.flow_mods),
            single(catalogue.CONTROLLER_PORT_MODS, stats.port_mods),
            single(catalogue.CONTROLLER_STATUSES, stats.port_statuses),
            single(catalogue.CONTROLLER_REPORTS, stats.agent_reports),
            single(catalogue.CONTROLLER_ROUTINGS, stats.route_computations),
            single(catalogue.CONTROLLER_ROUTING_TIME, stats.route_seconds),
        ]
    )
