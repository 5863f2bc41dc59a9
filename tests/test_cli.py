import shlex
import subprocess
import sys
from importlib import import_module

import pytest

import spanlab
from spanlab.cli import COMMANDS, build_parser, main


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example_that_parses(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    example = import_module(f"spanlab.commands.{command}").EXAMPLE
    assert example in capsys.readouterr().out
    assert (
        build_parser(command).parse_args(shlex.split(example.split(" && ")[0])[1:]).command
        == command
    )


@pytest.mark.parametrize(
    ("argv", "words"), [(["rnu"], "did you mean 'run'"), (["run"], "TOPOLOGY"), (["-x"], "-x")]
)
def test_a_bad_command_line_gets_one_line(argv, words, capsys):
    assert main(argv) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line


@pytest.mark.parametrize("name", spanlab.__all__)
def test_every_public_name_resolves(name):
    assert getattr(spanlab, name).__name__ == name


def test_start_up_imports_nothing_heavy():
    code = "import sys, spanlab.cli; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "spanlab.cli" in loaded.split()
    assert not {"numpy", "networkx", "scapy", "mininet", "ryu"} & set(loaded.split())


def test_load_graph_gives_names_and_weights():
    graph = spanlab.load_graph("zoo:Abilene", weight="dist")
    assert (len(graph), graph.size()) == (11, 14)
    assert 1000 < graph["New York"]["Chicago"]["weight"] < 1300
