"""Which routes would outlive the loss of their first link, by the tables read back. No I/O."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from spanlab.common.links import Link, Pair, link_between
from spanlab.controller.wiring import Wiring
from spanlab.testbed.inspection.paths import bridges
from spanlab.testbed.inspection.readback import HeldTables


def unprotected_routes(tables: Sequence[HeldTables], wiring: Wiring) -> list[Pair]:
    """(switch, destination) where a packet is lost if the cable that it would leave by is cut."""
    return [
        (vertex, destination)
        for vertex, held in enumerate(tables)
        for destination, hops in held.routes.items()
        if not hops
        or not (
            wiring.switches[vertex].trunks[hops[0]].spares or _detours(tables, vertex, destination)
        )
    ]


def protected_share(tables: Sequence[HeldTables], unprotected: Sequence[Pair]) -> float | None:
    routes = sum(len(held.routes) for held in tables)
    return 1 - len(unprotected) / routes if routes else None


def protection_problems(
    wiring: Wiring,
    tables: Sequence[HeldTables],
    unprotected: Sequence[Pair],
    allowed: Mapping[Link, float],
) -> Iterator[str]:
    """Only a bridge has no way round."""
    avoidable = allowed.keys() - bridges(len(tables), allowed) if unprotected else set()
    for vertex, destination in unprotected:
        hops = tables[vertex].routes[destination]
        if hops and link_between(vertex, hops[0]) in avoidable:
            here, there = wiring.switches[vertex].name, wiring.switches[destination].name
            yield f"switch {here} has no working detour on its route to {there}"


def _detours(tables: Sequence[HeldTables], vertex: int, destination: int) -> bool:
    """Follow a packet from the backup on: it must arrive, and not by way of the cut."""
    next_hop, *backups = tables[vertex].routes[destination]
    if not backups:
        return False
    path, label = [vertex, backups[0]], tables[vertex].route_labels.get(destination)
    while len(path) <= 2 * len(tables):
        held = tables[path[-1]]
        if label is not None:
            if label not in held.tunnel_hops:
                return False
            if (onward := held.tunnel_hops[label]) is None:
                label = None
            else:
                path.append(onward)
        elif path[-1] == destination:
            return {(vertex, next_hop), (next_hop, vertex)}.isdisjoint(pairwise(path))
        elif hops := held.routes.get(destination):
            path.append(hops[0])
        else:
            return False
    return False
