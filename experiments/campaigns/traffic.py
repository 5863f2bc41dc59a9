"""A campaign's background traffic."""

from itertools import islice
from random import Random

from spanlab.common.host_streams import Stream, StreamKind
from spanlab.common.links import Pair
from spanlab.experiments.campaigns.choices import shuffled
from spanlab.experiments.campaigns.document import Value
from spanlab.experiments.campaigns.quantities import (
    BANDWIDTH,
    SWITCH,
    TEXT,
    integer,
    list_schema,
    mapping_schema,
    number,
)
from spanlab.experiments.campaigns.scope import Scope
from spanlab.topologies.ip_paths import IpPaths
from spanlab.topologies.model import Topology

MAX_STREAMS = 64
DEFAULT_RATE = 100.0
DEFAULT_MBIT = 10.0
"""Without a limit, TCP takes the cores that switches and agents need for their repairs."""
LEAST_MBIT, MOST_MBIT = 0.1, 30_000
"""The kernel's pacing takes bytes a second in 32 bits."""
_RATE = number(1, 2000)
_COUNT = integer(1, MAX_STREAMS)

_ENDS = {"from": TEXT.schema, "to": TEXT.schema}
_KIND_WORDS = [kind.value for kind in StreamKind]
_KIND = {"enum": _KIND_WORDS}
_COMMON = {
    "kind": {"anyOf": [_KIND, list_schema(_KIND)]},
    "rate": _RATE.schema,
    "bandwidth": BANDWIDTH.schema,
    "optional": SWITCH.schema,
}
_STREAM = {
    "anyOf": [
        mapping_schema(_ENDS | _COMMON, required=("from", "to")),
        mapping_schema({"random": _COUNT.schema} | _COMMON, required=("random",)),
    ]
}
TRAFFIC_SCHEMA = {"anyOf": [_STREAM, list_schema(_STREAM, least=0)]}


def read_traffic(node: Value, scope: Scope, seed: int) -> list[Stream]:
    rng = Random(f"traffic {seed}")
    streams: list[Stream] = []
    for item in node.one_or_more():
        fields = item.mapping(("from", "to", "random", *_COMMON))
        rates = _rates(fields)
        taken = {(stream.source, stream.destination) for stream in streams if stream.kind in rates}
        if "random" not in fields:
            pairs = [_named_pair(item, scope, taken)]
        elif "from" in fields or "to" in fields:
            raise item.error("give either 'random', or 'from' and 'to'")
        else:
            count = _COUNT.read(fields["random"])
            pairs = _random_pairs(scope.topology, count, taken, rng) if scope.topology else []
        streams += [Stream(*pair, rate, kind) for pair in pairs for kind, rate in rates.items()]
        if len(streams) > MAX_STREAMS:
            raise item.error(f"past the limit of {MAX_STREAMS} streams")
    return streams


def required_kinds(node: Value) -> set[StreamKind]:
    """Of the streams that are not optional, which a back end without traffic must refuse."""
    items = (item.mapping() for item in node.one_or_more())
    required = (x for x in items if "optional" not in x or not x["optional"].boolean())
    return {kind for fields in required for kind in _rates(fields)}


def _rates(fields: dict[str, Value]) -> dict[StreamKind, float]:
    """An item's kinds of stream, each with its rate."""
    kinds = [StreamKind.UDP]
    if "kind" in fields:
        kinds = [StreamKind(x.choice(_KIND_WORDS, "kind")) for x in fields["kind"].one_or_more()]
        if not kinds:
            raise fields["kind"].error("the list of kinds is empty")
    if "bandwidth" in fields and StreamKind.TCP not in kinds:
        raise fields["bandwidth"].error("'bandwidth' needs 'kind: tcp'; other streams take 'rate'")
    if "rate" in fields and set(kinds) == {StreamKind.TCP}:
        raise fields["rate"].error("a TCP stream takes 'bandwidth', such as 10Mbit, and no 'rate'")
    rate = _RATE.read(fields["rate"]) if "rate" in fields else DEFAULT_RATE
    mbit = BANDWIDTH.read(fields["bandwidth"]) if "bandwidth" in fields else DEFAULT_MBIT
    if mbit and not LEAST_MBIT <= mbit <= MOST_MBIT:
        raise fields["bandwidth"].expected("from 100kbit to 30Gbit, or 0 for no limit")
    return {kind: mbit if kind is StreamKind.TCP else rate for kind in kinds}


def _named_pair(node: Value, scope: Scope, taken: set[Pair]) -> Pair:
    fields = node.mapping(required=("from", "to"))
    pair = scope.endpoint(fields["from"]), scope.endpoint(fields["to"])
    if pair[0] == pair[1]:
        raise node.error("a stream needs two different hosts")
    if pair in taken:
        raise node.error("these two hosts have a stream of this kind in this direction already")
    return pair


def _random_pairs(topology: Topology, count: int, taken: set[Pair], rng: Random) -> list[Pair]:
    """Only hosts that the topology connects, since others would measure nothing."""
    from networkx.utils import UnionFind

    size = len(topology.nodes)
    if topology.equipment:
        paths, names = IpPaths(topology.equipment, topology.links), topology.endpoints
        hosts = len(names) - size
        drawn = (divmod(draw, hosts) for draw in shuffled(range(hosts**2), rng))
        own = ((size + i, size + j) for i, j in drawn if i != j)
        routed = (p for p in own if p not in taken and paths.first_hop(names[p[0]], names[p[1]]))
        if chosen := list(islice(routed, count)):
            return chosen
    components = UnionFind(range(size))
    for link in topology.links:
        components.union(*link)
    linked = sorted({vertex for link in topology.links for vertex in link})
    draws = (divmod(draw, len(linked)) for draw in shuffled(range(len(linked) ** 2), rng))
    pairs = ((linked[i], linked[j]) for i, j in draws if i != j)
    fitting = ((u, v) for u, v in pairs if components[u] == components[v] and (u, v) not in taken)
    return list(islice(fitting, count))
