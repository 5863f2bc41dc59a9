"""Imports run one way between the top-level folders."""

import ast
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[1]
ALLOWED = {
    "spanners": [],
    "topologies": [],
    "agent": ["spanners"],
    "controller": ["agent.addresses", "agent.channel", "agent.catalogue", "agent.metrics"],
    "testbed": ["agent", "controller", "topologies", "spanners.radii"],
    "dashboards": ["agent.catalogue"],
    "experiments": ["spanners", "topologies", "agent", "controller", "testbed", "dashboards"],
}
FREE_OF_IO = [
    "agent/protocols/*.py",
    "agent/session.py",
    "agent/node.py",
    "controller/routes.py",
    "controller/broadcast.py",
    "controller/pipeline.py",
    "controller/tables.py",
    "controller/view.py",
]


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("folder", ALLOWED)
def test_a_folder_imports_only_what_lies_below_it(folder):
    allowed = tuple(f"spanlab.{name}." for name in [folder, *ALLOWED[folder], "__version__"])
    sources = list((CHECKOUT / folder).rglob("*.py"))
    upward = [
        f"{path.relative_to(CHECKOUT)} imports {name}"
        for path in sources
        for name in imports_of(path)
        if name.startswith("spanlab.") and not f"{name}.".startswith(allowed)
    ]
    assert sources and upward == []


@pytest.mark.parametrize("pattern", FREE_OF_IO)
def test_protocol_and_routing_logic_have_no_socket_clock_or_process(pattern):
    imported = {name.split(".")[0] for path in CHECKOUT.glob(pattern) for name in imports_of(path)}
    assert imported and not imported & {"socket", "time", "subprocess", "selectors", "threading"}
