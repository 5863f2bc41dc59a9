"""The figures that describe a topology."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components, dijkstra

from spanlab.topologies.model import Topology

_DIAMETER_BUDGET = 30_000_000  # vertices times (vertices + links)


@dataclass(frozen=True)
class Summary:
    nodes: int
    edges: int
    components: int
    isolated: int
    min_degree: int
    mean_degree: float
    max_degree: int
    diameter: int | None
    """In hops, within a component. None when the graph is too large to measure at once."""
    droppable: int
    """The links beyond a spanning forest. No spanner of any stretch drops more."""

    def describe(self) -> str:
        isolated = f" ({self.isolated:,} of a single vertex)" if self.isolated else ""
        rows = {
            "vertices": f"{self.nodes:,}",
            "links": f"{self.edges:,}",
            "components": f"{self.components:,}{isolated}",
            "degree": f"{self.min_degree:,} to {self.max_degree:,}, mean {self.mean_degree:.1f}",
            "diameter": "not measured at this size" if self.diameter is None else self.diameter,
        }
        return "\n".join(f"  {label:<17}{value}" for label, value in rows.items())


def summarize(topology: Topology) -> Summary:
    n, m = len(topology.nodes), len(topology.links)
    ends = np.array(topology.links, dtype=np.int32).reshape(-1, 2)
    degrees = np.bincount(ends.ravel(), minlength=n)
    adjacency = coo_matrix((np.ones(m), (ends[:, 0], ends[:, 1])), shape=(n, n)).tocsr()
    components = int(connected_components(adjacency, directed=False)[0])
    return Summary(
        nodes=n,
        edges=m,
        components=components,
        isolated=int((degrees == 0).sum()),
        min_degree=int(degrees.min()),
        mean_degree=2 * m / n,
        max_degree=int(degrees.max()),
        diameter=_diameter(adjacency, n) if n * (n + m) <= _DIAMETER_BUDGET else None,
        droppable=m - (n - components),
    )


def _diameter(adjacency: Any, n: int) -> int:
    batches = np.array_split(np.arange(n), n // 256 + 1)
    hops = (dijkstra(adjacency, directed=False, indices=batch) for batch in batches)
    return int(max(rows[np.isfinite(rows)].max() for rows in hops))
