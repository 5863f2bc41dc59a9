"""Every metric that spanlab exports. Exporters, rules, dashboards and the docs all read this.

Names follow Prometheus's conventions: base units, and `_total` on counters alone. Time is in
seconds, or in "delays", the paper's unit: the longest time that a message takes over one hop.
"""

from typing import Literal, NamedTuple

Job = Literal["agent", "controller", "network"]
Type = Literal["gauge", "counter", "histogram"]


class Metric(NamedTuple):
    job: Job
    type: Type
    name: str
    labels: tuple[str, ...]
    help: str


def _metric(job: Job, type: Type, signature: str, help: str) -> Metric:
    name, *labels = signature.split()
    return Metric(job, type, f"spanlab_{name}", tuple(labels), help)


def _agent(type: Type, signature: str, help: str) -> Metric:
    return _metric("agent", type, f"node_{signature}", help)


def _controller(type: Type, signature: str, help: str) -> Metric:
    return _metric("controller", type, f"controller_{signature}", help)


def _network(type: Type, signature: str, help: str) -> Metric:
    return _metric("network", type, signature, help)


# Each agent. Its counters start again when it does.
NODE_WORDS = _agent("gauge", "state_words node", "Protocol state, in words of O(log n) bits.")
NODE_DEGREE = _agent("gauge", "degree node", "Links with an open session.")
NODE_LEVEL = _agent("gauge", "label_level node", "Level of the current label, from 0 to t-1.")
NODE_CLAIMS = _agent("gauge", "claimed_links node role", "Links that this end keeps.")
NODE_SENT = _agent(
    "counter", "sent_messages_total node kind", "Protocol messages sent, without retransmissions."
)
NODE_RECEIVED = _agent(
    "counter", "received_messages_total node kind", "Protocol messages received."
)
NODE_SENT_BYTES = _agent(
    "counter", "sent_message_bytes_total node kind", "Size of the protocol messages sent."
)
NODE_FRAMES = _agent(
    "counter", "sent_frames_total node purpose", "Frames sent, retransmissions among them."
)
NODE_FRAME_BYTES = _agent(
    "counter", "sent_frame_bytes_total node purpose", "Size of the frames sent."
)
NODE_DROPPED = _agent("counter", "dropped_frames_total node reason", "Frames received and dropped.")

# The controller. Its counters start again when it does.
CONTROLLER_SWITCHES = _controller("gauge", "switches", "Switches connected.")
CONTROLLER_AGENTS = _controller("gauge", "agents", "Agents connected.")
CONTROLLER_LINKS = _controller("gauge", "forwarding_links", "Links that routes may use.")
CONTROLLER_FLOW_MODS = _controller("counter", "flow_mods_total", "Flow and group changes sent.")
CONTROLLER_PORT_MODS = _controller("counter", "port_mods_total", "Port changes sent.")
CONTROLLER_STATUSES = _controller("counter", "port_statuses_total", "Port statuses received.")
CONTROLLER_REPORTS = _controller("counter", "agent_reports_total", "Reports received from agents.")
CONTROLLER_ROUTINGS = _controller("counter", "routings_total", "Times that routes were computed.")
CONTROLLER_ROUTING_TIME = _controller(
    "counter", "routing_seconds_total", "Time spent computing routes."
)

METRICS = tuple(value for value in list(globals().values()) if isinstance(value, Metric))
