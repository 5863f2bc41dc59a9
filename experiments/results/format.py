"""The shape of result.json. Vertices appear by name, and times are in `time_unit`."""

from typing import Any, Literal, NotRequired, TypedDict, cast

from spanlab.common.host_streams import StreamHistory, StreamKind
from spanlab.controller.schemes import SCHEMES, SPANNER, Scheme
from spanlab.experiments.model import bounds
from spanlab.experiments.model.measures import DataPlaneMeasures, SpannerMeasures
from spanlab.experiments.results.networks import NetworkRecord

FORMAT = 1

TimeUnit = Literal["ms", "delay"]
NamedLink = list[str]


class NamedEvent(TypedDict):
    at: float
    action: str
    target: list[str]
    value: float


class NodeRecord(TypedDict):
    degree: int
    words: int
    level: int
    base: str
    tree: int
    cross: int
    messages: int
    """Sent since the agent started."""


class NamedStream(TypedDict):
    source: str
    destination: str
    rate: float
    """Packets a second. For TCP, the sender's limit in Mbit/s, or 0 for none."""
    kind: NotRequired[str]


class StreamRecord(TypedDict):
    source: str
    destination: str
    sent: int
    lost: int
    outage_ms: float
    """For TCP, these three are segments, retransmissions and the longest stall."""
    kind: NotRequired[str]
    throughput_mbit: NotRequired[float]
    round_trip_ms: NotRequired[float]
    worst_round_trip_ms: NotRequired[float]
    history: NotRequired[StreamHistory]


class Phase(SpannerMeasures, DataPlaneMeasures):
    index: int
    label: str
    kind: str
    """cold_start, insertion, soft_crash, hard_crash, mixed or other."""
    ok: bool
    problems: list[str]
    checked: bool
    """False for a step that did not wait for silence."""
    events: list[NamedEvent]
    wall_started: float
    wall_ended: float
    messages_by_kind: dict[str, int]
    failed_links: NotRequired[list[NamedLink]]
    """The first links that failed a check."""
    failed_pairs: NotRequired[list[NamedLink]]
    """The first pairs of vertices between whose hosts no probe got through, sender first."""

    # Whole lists, up to the size that the result's `detail` allows.
    links: NotRequired[list[NamedLink]]
    spanner: NotRequired[list[NamedLink]]
    tree: NotRequired[list[NamedLink]]
    node_records: NotRequired[dict[str, NodeRecord]]
    # Past that size: what changed since the previous phase.
    spanner_added: NotRequired[list[NamedLink]]
    spanner_removed: NotRequired[list[NamedLink]]

    # Mininet only.
    forwarding: NotRequired[list[NamedLink]]
    busiest_link: NotRequired[NamedLink | None]
    traffic: NotRequired[list[StreamRecord]]


class Result(TypedDict):
    format: int
    ok: bool
    status: Literal["running", "finished", "interrupted", "aborted"]
    error: str | None
    t: int
    seed: int
    backend: str
    protocol: str
    time_unit: TimeUnit
    stretch_bound: float
    topology: str
    nodes: list[str]
    edges: list[NamedLink]
    """The whole topology, so that a result can be replayed and drawn by itself."""
    weights: list[float] | None
    positions: dict[str, list[float]]
    campaign: str
    adaptive: bool
    """Whether links were chosen by role, which sees the protocol's coins."""
    streams: list[NamedStream]
    settings: dict[str, Any]
    environment: dict[str, Any]
    detail: Literal["full", "changes"]
    phases: list[Phase]
    network: NotRequired[NetworkRecord]
    """A Mininet user's own hosts, ports and link options."""
    delays: NotRequired[list[float]]
    """In ms, for each of `edges`, from --link-delay."""
    left_out: NotRequired[list[str]]
    """What the run could not keep of the network as it was described."""
    unfinished_events: NotRequired[list[NamedEvent]]
    """In a counterexample: those of the step in which the protocol raised an exception."""


def scheme_of(result: Result) -> Scheme:
    name = str(result["settings"].get("scheme", SPANNER.name))
    return SCHEMES.get(name, Scheme(name))  # a later release may have more baselines


def has_agents(result: Result) -> bool:
    """False for a baseline, to which none of the paper's bounds applies."""
    return scheme_of(result).has_agents


def method_of(result: Result) -> str:
    """The protocol, or the baseline that stood in for it."""
    return result["protocol"] if has_agents(result) else scheme_of(result).name


def layers_of(result: Result) -> int:
    """One more than the failures that the spanner tolerates."""
    tolerate = result["settings"].get("tolerate")
    return 1 + tolerate if isinstance(tolerate, int) and 0 < tolerate < 1000 else 1


def kind_of(stream: NamedStream | StreamRecord) -> str:
    return stream.get("kind", StreamKind.UDP.value)


def measured(phase: Phase, name: str) -> float | None:
    return cast(float | None, phase.get(name))


def bounds_of(result: Result, phase: Phase) -> dict[str, float]:
    t, layers = result["t"], layers_of(result)
    return {
        "stretch_bound": result["stretch_bound"],
        "size_bound": bounds.spanner_size(len(result["nodes"]), t, layers),
        "messages_bound": bounds.messages(phase["link_count"], t, layers),
        "words_bound": bounds.words(phase["max_degree"], t, layers),
        "valid_delays_bound": bounds.quiescence_time(t, phase["kind"], layers),
    }


def time_unit_name(result: Result) -> str:
    return "ms" if result["time_unit"] == "ms" else "delay units"
