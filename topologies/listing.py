"""The text of `spanlab topo list`."""

from collections.abc import Sequence

from spanlab.topologies.formats import FORMATS
from spanlab.topologies.generators import GENERATORS
from spanlab.topologies.published import COLLECTIONS, load_published, network_names


def generators() -> str:
    rows = [(f"{k}:{g.usage}", f"{k}:{g.example}", g.summary) for k, g in GENERATORS.items()]
    return _columns([("GENERATOR", "EXAMPLE", ""), *rows])


def formats() -> str:
    rows = [(name, format.summary) for name, format in FORMATS.items()]
    return _columns([("FILE FORMAT", "(each also with gzip, bzip2 or xz)"), *rows])


def collections() -> str:
    rows = [
        (f"{name}:NAME", f"{len(network_names(name))} from {title}", f"spanlab topo list {name}")
        for name, title in COLLECTIONS.items()
    ]
    return _columns([("PUBLISHED", "NETWORKS (through topohub)", "LISTED BY"), *rows])


def networks(collection: str) -> str:
    """The densest first, since a spanner matters most there."""
    loaded = (load_published(collection, name) for name in network_names(collection))
    sizes = [(topology.name, len(topology.nodes), len(topology.links)) for topology in loaded]
    sizes.sort(key=lambda size: -size[2] / size[1])
    rows = [(name, str(n), str(m), f"{2 * m / n:.1f}") for name, n, m in sizes]
    return _columns([("NETWORK", "VERTICES", "LINKS", "MEAN DEGREE"), *rows])


def _columns(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
