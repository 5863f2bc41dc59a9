"""The spanner after a run's last phase, for Gephi, yEd or networkx."""

from pathlib import Path

import networkx as nx

from spanlab.experiments.report.frames import Film, LinkState
from spanlab.experiments.report.view import Positions
from spanlab.experiments.result_format import Result
from spanlab.topologies.atomic import write_atomically


def write_graphml(result: Result, film: Film, positions: Positions | None, path: Path) -> None:
    graph: nx.Graph[str] = nx.Graph(name=result["topology"], t=result["t"], seed=result["seed"])
    for vertex, name in enumerate(film.names):
        graph.add_node(name)
        if positions:
            graph.nodes[name].update(x=float(positions[vertex][0]), y=float(positions[vertex][1]))
        if (state := film.vertices.get(vertex)) and vertex not in film.stopped:
            graph.nodes[name].update(cluster=film.names[state.base], level=state.level)
    weights = dict(zip(film.all_links, result["weights"] or [], strict=False)) | film.new_weights
    for key, role in sorted(film.links.items()):
        if role != LinkState.DEAD:
            weight = {"weight": float(weights.get(key, 1))} if weights else {}
            graph.add_edge(*film.ends(key), role=role.word, **weight)
    with write_atomically(path, binary=True) as file:
        nx.write_graphml(graph, file, named_key_ids=True)
