import gzip
import json
import os
import pty
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import networkx as nx
import pytest
from spanner_checks import assert_spans, with_weights

from spanlab.cli import main
from spanlab.commands import edge_files
from spanlab.spanners import edge_arrays

SQUARE = "a b\nb c\nc d\nd a\n"


@pytest.fixture(autouse=True)
def graph(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(edge_arrays, "BATCH_EDGES", 300)
    graph = with_weights(nx.gnm_random_graph(60, 1200, seed=1), 1, 2)
    nx.write_weighted_edgelist(graph, "graph.txt")
    Path("square.txt").write_text(SQUARE)
    return graph


def spanlab(line):
    return main(line.split())


def test_sparsify_writes_one_line_for_each_edge_of_a_spanner(graph, capsys):
    edges = list(graph.edges)
    Path("twice.txt").write_text("".join(f"{u} {v}\n" for u, v in edges + [e[::-1] for e in edges]))
    assert spanlab("sparsify twice.txt -t 2 --seed 3 -o out.txt") == 0
    spanner = nx.read_edgelist("out.txt", nodetype=int)
    assert_spans(graph, spanner, 3)
    assert len(Path("out.txt").read_text().splitlines()) == spanner.size() < 600
    assert f"kept {spanner.size()} of 2,400 edges on 60 vertices" in capsys.readouterr().err


def test_a_weighted_stream(graph):
    assert spanlab("sparsify graph.txt -t 2 --weight 3 --epsilon 0.5 -o out.txt") == 0
    spanner = nx.read_weighted_edgelist("out.txt", nodetype=int)
    assert_spans(graph, spanner, 4.5)
    assert spanner.size() < graph.size() * 0.75
    assert spanlab("verify graph.txt out.txt --weight 3 --stretch 4.5") == 0


def test_file_gzip_and_standard_input_agree():
    data = Path("graph.txt").read_bytes()
    Path("graph.gz").write_bytes(gzip.compress(data))
    command = [sys.executable, "-m", "spanlab", "sparsify", "-q"]
    piped = subprocess.run([*command, "-"], input=data, capture_output=True, check=True)
    subprocess.run([*command, "graph.gz", "-o", "out.gz"], check=True)
    assert piped.stdout == gzip.decompress(Path("out.gz").read_bytes()) != b""
    assert piped.stderr == b""


def test_progress_shows_on_a_terminal():
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "spanlab", "sparsify", "graph.txt", "-o", "out.txt"]
    shown = b""
    with subprocess.Popen(command, stderr=terminal, env={**os.environ, "TERM": "xterm"}):
        os.close(terminal)
        with suppress(OSError):  # how Linux reports that the other side has closed
            while more := os.read(screen, 4096):
                shown += more
    os.close(screen)
    assert b"1,200 edges read" in shown


def test_awkward_names_come_back_from_the_output(capsys):
    rows = 'source,target\nNew York,#1\n#x,"say ""hi"""\nZürich,007\n007,7\n'.replace("#x", '"#x"')
    Path("names.csv").write_text(rows, encoding="utf-8")
    assert spanlab("sparsify names.csv -o out.txt") == 0
    assert spanlab("verify names.csv out.txt -t 1") == 0
    assert "4 of 4 edges" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("sparsify graph.txt -t 0 -o square.txt", "t must be"),
        ("sparsify graph.txt --p 2 -o square.txt", "p must be"),
        ("sparsify graph.txt --epsilon 1 -o square.txt", "--weight"),
        ("sparsify graph.txt --weight 3 --epsilon 0 -o square.txt", "epsilon must be"),
        ("sparsify broken.txt -o square.txt", "expected two names"),
        ("sparsify missing.txt -o square.txt", "missing.txt"),
        ("sparsify square.txt -o ./square.txt", "is the input too"),
        ("verify graph.txt square.txt -t 0", "-t must be"),
        ("verify graph.txt square.txt --stretch nan", "--stretch must be"),
        ("verify - -", "only one"),
    ],
)
def test_bad_input_gets_one_line_and_destroys_nothing(line, cause, capsys):
    Path("broken.txt").write_text(SQUARE * 100 + "lonely\n" + SQUARE)
    assert spanlab(line) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert cause in message
    assert Path("square.txt").read_text() == SQUARE


@pytest.mark.parametrize(
    ("spanner", "options", "status", "finding"),
    [
        ("b a\nc b\nd c\n", "-t 2", 0, "worst edge: d a, stretch 3"),
        ("b a\nc b\nd c\n", "--mean", 0, "mean stretch: 1.5"),
        ("b a\nc b\nd c\n", "--stretch 2.9", 1, "no path within stretch 2.9 for 1 edge"),
        ("a b\nb c\n", "", 1, "worst edge: c d, not connected"),
        (SQUARE + "a c\n", "", 1, "lacks 1 edge of the spanner, such as a c"),
        (SQUARE + "a z\nz b\n", "", 1, "lacks 2 edges of the spanner, such as a z"),
        ("a a\n", "", 1, "no path for 4 edges"),
    ],
)
def test_verify(spanner, options, status, finding, capsys):
    Path("spanner.txt").write_text(spanner)
    assert spanlab(f"verify square.txt spanner.txt {options}") == status
    assert finding in capsys.readouterr().out


def test_verify_judges_a_spanner_of_networkx_by_weight(graph, capsys):
    spanner = nx.spanner(graph, 3, "weight", seed=1)
    nx.write_graphml(spanner, "theirs.graphml")
    far = dict(nx.all_pairs_dijkstra_path_length(spanner))
    worst, u, v = max((far[u][v] / weight, u, v) for u, v, weight in graph.edges(data="weight"))
    assert spanlab("verify graph.txt theirs.graphml --weight 3 -t 2 --json") == 0
    verdict = json.loads(capsys.readouterr().out)
    assert verdict["worst_stretch"] == pytest.approx(worst)
    assert set(verdict["worst_edge"]) == {str(u), str(v)}


def test_verify_refuses_a_graph_past_its_limit(monkeypatch, capsys):
    monkeypatch.setattr(edge_files, "MOST_EDGES", 100)
    assert spanlab("verify graph.txt square.txt") == 2
    assert "over 100 edges" in capsys.readouterr().err
