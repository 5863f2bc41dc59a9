"""A picture of a topology, with the links that a spanner drops set back."""

import math
from collections.abc import Collection

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from spanlab.topologies.layout import layout
from spanlab.topologies.model import Link, Topology
from spanlab.topologies.safe_text import counted, printable

MOST_LABELS = 120
_LABEL_CHARACTERS = 40
_KEPT, _DROPPED, _VERTEX = "#0072b2", "#b8b8b8", "#222222"


def draw(axes: Axes, topology: Topology, spanner: Collection[Link] | None = None) -> None:
    places = layout(topology)
    kept = [link for link in topology.links if spanner is None or link in spanner]
    dropped = [link for link in topology.links if spanner is not None and link not in spanner]
    width = max(0.15, min(1.2, 12 / math.sqrt(len(kept) + 1)))
    for links, label, colour, dashes, scale in (
        (dropped, "dropped", _DROPPED, "dashed", 0.5),
        (kept, "kept", _KEPT, "solid", 1),
    ):
        lines = LineCollection([(places[u], places[v]) for u, v in links])
        lines.set(color=colour, linestyle=dashes, linewidth=width * scale)
        lines.set_label(f"{counted(len(links), 'link')} {label}")
        axes.add_collection(lines)
    size = max(0.5, min(22, 900 / len(places)))
    axes.scatter([x for x, _ in places], [y for _, y in places], size, _VERTEX, zorder=3, lw=0)
    if len(places) <= MOST_LABELS:
        for name, place in zip(topology.nodes, places, strict=True):
            _label(axes, name, place, size=7 if len(places) <= 40 else 5)
    if spanner is not None:
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, reverse=True)
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.07)
    axes.set_axis_off()


def _label(axes: Axes, name: str, place: tuple[float, float], size: float) -> None:
    text = name if len(name) <= _LABEL_CHARACTERS else name[: _LABEL_CHARACTERS - 1] + "…"
    axes.annotate(
        printable(text),
        place,
        xytext=(0, 4),
        textcoords="offset points",
        ha="center",
        va="bottom",
        fontsize=size,
        parse_math=False,
        bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.7, "pad": 0.5},
    )
