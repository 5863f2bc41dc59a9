"""An agent's report in Prometheus's text format, and the rendering that all exporters share."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from prometheus_client import metrics_core
from prometheus_client.exposition import generate_latest

from spanlab.agent import catalogue
from spanlab.agent.catalogue import Metric
from spanlab.agent.protocols.base import Role
from spanlab.agent.protocols.kinds import KIND_NAMES
from spanlab.agent.reports import NodeReport

Family = metrics_core.Metric

PURPOSES = ("hello", "data", "ack", "retransmission", "keepalive")
REASONS = ("malformed", "stale", "foreign")


def family(metric: Metric, values: Mapping[tuple[str, ...], float | None]) -> Family:
    """A gauge or counter with one series for each tuple of label values. None is no series."""
    result = Family(metric.name.removesuffix("_total"), metric.help, metric.type)
    for labels, value in values.items():
        if value is not None:
            result.add_sample(metric.name, dict(zip(metric.labels, labels, strict=True)), value)
    return result


def single(metric: Metric, value: float | None) -> Family:
    return family(metric, {(): value})


@dataclass
class _Collected:
    families: Iterable[Family]

    def collect(self) -> Iterable[Family]:
        return self.families


def render(families: Iterable[Family]) -> bytes:
    return generate_latest(_Collected(families))


def exposition(report: NodeReport, name: str) -> bytes:
    def split(metric: Metric, usual: Iterable[str], counts: Mapping[str, int]) -> Family:
        # rate() misses the first rise of a counter that was not exported while it was zero.
        complete = {**dict.fromkeys(usual, 0), **counts}
        return family(metric, {(name, key): count for key, count in complete.items()})

    roles = list(report.claims.values())
    kinds = KIND_NAMES.values()
    return render(
        [
            family(catalogue.NODE_WORDS, {(name,): report.words}),
            family(catalogue.NODE_DEGREE, {(name,): report.degree}),
            family(catalogue.NODE_LEVEL, {(name,): report.level}),
            family(catalogue.NODE_CLAIMS, {(name, role.value): roles.count(role) for role in Role}),
            split(catalogue.NODE_SENT, kinds, report.messages_sent),
            split(catalogue.NODE_RECEIVED, kinds, report.messages_received),
            split(catalogue.NODE_SENT_BYTES, kinds, report.message_bytes_sent),
            split(catalogue.NODE_FRAMES, PURPOSES, report.session_frames_sent),
            split(catalogue.NODE_FRAME_BYTES, PURPOSES, report.session_bytes_sent),
            split(catalogue.NODE_DROPPED, REASONS, report.frames_dropped),
        ]
    )
