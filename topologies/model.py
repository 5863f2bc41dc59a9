"""A topology as plain data, apart from any runtime."""

from collections.abc import Mapping
from dataclasses import dataclass, field

Link = tuple[int, int]
"""Two vertex numbers, the smaller first."""


def link_between(u: int, v: int) -> Link:
    return (u, v) if u < v else (v, u)


@dataclass(frozen=True)
class Topology:
    """A simple undirected graph. A vertex's number is its index in `nodes`."""

    name: str
    nodes: tuple[str, ...]
    links: tuple[Link, ...]
    weights: Mapping[Link, float] | None = None
    positions: Mapping[int, tuple[float, float]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    """What reading tidied, such as "merged 3 parallel edges"."""
