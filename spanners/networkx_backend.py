"""Makes `networkx.spanner(G, 3, backend="spanlab")` call `spanlab.spanner`."""

from collections.abc import Hashable
from typing import Any

from spanlab.spanners.drop_in import spanner


class Backend:
    """spanlab works on networkx's own graphs, so nothing is converted."""

    @staticmethod
    def convert_from_nx(graph: Any, *_: Any, **__: Any) -> Any:
        return graph

    @staticmethod
    def convert_to_nx(result: Any, **_: Any) -> Any:
        return result

    @staticmethod
    def spanner(G: Any, stretch: float, weight: Hashable | None = None, seed: Any = None) -> Any:
        # networkx has cached G as its own conversion, and would warn of a stale copy next time.
        cache = getattr(G, "__networkx_cache__", None) or {}
        cache.get("backends", {}).pop("spanlab", None)
        return spanner(G, stretch, weight, seed)
