import json
from xml.etree import ElementTree

import pytest
from topology_samples import SAMPLES, named_links, save

from spanlab.cli import main
from spanlab.topologies.generators import GENERATORS
from spanlab.topologies.load import load_topology

AWKWARD = ["New York", 'say "hi"', "#1", "=1+1", "a,b;c", "back\\slash", "$x^$", "<東京&>", "a\nb"]


@pytest.fixture
def topo(capsys):
    def run(*arguments, status=0):
        assert main(["topo", *map(str, arguments)]) == status
        return capsys.readouterr()

    return run


def ring_of(folder, names):
    pairs = zip(names, names[1:] + names[:1], strict=True)
    nodes = [{"id": name, "x": i, "y": i * i} for i, name in enumerate([*names, "lone"])]
    return save(folder, json.dumps({"nodes": nodes, "edges": [[u, v, 0.1] for u, v in pairs]}))


def test_info_keeps_notes_out_of_its_json(topo, tmp_path):
    out, err = topo("info", save(tmp_path, SAMPLES["gml"]), "--json")
    info = json.loads(out)
    assert [info[key] for key in ("nodes", "edges", "components", "diameter")] == [4, 2, 2, 2]
    assert err == "network: merged 1 parallel or reverse edge; dropped 1 self-loop\n"


def test_info_foretells_a_simulated_run(topo, tmp_path):
    (row,) = json.loads(topo("info", "gnm:32,250", "--json", "-t", 3, "--seed", 4).out)["spanners"]
    run = ["run", "gnm:32,250", "-t", "3", "--seed", "4", "--backend", "sim"]
    assert main([*run, "--out", str(tmp_path / "run")]) == 0
    cold_start = json.loads((tmp_path / "run" / "result.json").read_text())["phases"][0]
    assert row["dropped_by_agents"] == 250 - len(cold_start["spanner"])


def test_info_warns_only_where_little_is_dropped(topo):
    assert "saves little" in topo("info", "cage:3,8").out
    assert "saves little" in topo("info", "complete:1").out
    assert "saves little" not in topo("info", "complete:16").out


def test_list(topo):
    everything = topo("list").out
    assert all(f"{kind}:" in everything for kind in [*GENERATORS, "zoo", "sndlib"])
    assert ["sndlib:di-yuan", "11", "42", "7.6"] in map(
        str.split, topo("list", "sndlib").out.split("\n")
    )
    assert "did you mean 'zoo'?" in topo("list", "zo", status=2).err


@pytest.mark.parametrize(
    "name", ["o.txt", "o.CSV", "o.tsv.gz", "o.gml", "o.graphml", "o.json.xz", "o.dot"]
)
def test_awkward_names_survive_conversion(topo, tmp_path, name):
    source = ring_of(tmp_path, AWKWARD)
    topo("convert", source, "--weight", "weight", "-o", tmp_path / name)
    before, after = (load_topology(path, weight="weight") for path in (source, tmp_path / name))
    assert (set(after.nodes), named_links(after)) == (set(before.nodes), named_links(before))
    if name[2] in "gjd":
        assert (after.nodes, after.positions) == (before.nodes, before.positions)


def test_awkward_names_survive_sparsify(tmp_path):
    source, out = ring_of(tmp_path, [*AWKWARD, "bell\a"]), tmp_path / "spanner.txt"
    assert main(["sparsify", str(source), "-t", "2", "-o", str(out)]) == 0
    assert named_links(load_topology(out)) == named_links(load_topology(source))


def test_csv_holds_no_formula(topo, tmp_path):
    assert '"\'=1+1"' in topo("convert", ring_of(tmp_path, AWKWARD), "--to", "csv").out


def test_a_name_that_a_format_cannot_hold_is_refused(topo, tmp_path):
    source, out = ring_of(tmp_path, ["a", "b", "bell\a"]), tmp_path / "o.graphml"
    assert "cannot hold the name 'bell\\x07'" in topo("convert", source, "-o", out, status=2).err
    assert not out.exists()
    assert '"bell\\u0007"' in topo("convert", source).out


def test_the_input_is_never_overwritten(topo, tmp_path):
    source = save(tmp_path, SAMPLES["gml"], "a.gml")
    (tmp_path / "b.gml").symlink_to(source)
    assert "is the input" in topo("convert", source, "-o", tmp_path / "b.gml", status=2).err
    assert source.read_text() == SAMPLES["gml"]


def test_a_drawing_shows_names_as_text(topo, tmp_path):
    topo("draw", ring_of(tmp_path, AWKWARD), "-t", 5, "-o", tmp_path / "ring.svg")
    texts = set(ElementTree.parse(tmp_path / "ring.svg").getroot().itertext())
    assert {*AWKWARD[:-1], "a\\nb", "8 links kept", "1 link dropped"} <= texts


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["convert", "ring:3", "-o", "o.grapml"], "did you mean 'graphml'?"),
        (["convert", "ring:3", "-o", "o"], "no extension"),
        (["draw", "ring:3", "-o", "o.gif"], ".svg, .pdf, .png"),
        (["info", "ring:3", "-t", "0"], "at least 1"),
        (["info", "ring:3", "--weight", "km"], "no attribute 'km'"),
        ([], "ACTION"),
    ],
)
def test_mistakes(topo, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    assert cause in topo(*arguments, status=2).err
    assert not list(tmp_path.iterdir())
