"""A small topology whose names would break any careless quoting."""

import shutil
from itertools import combinations

import pytest

from spanlab.topologies.model import Topology

AWKWARD_NAMES = ('say "hi"', "<b>x</b>", "Zürich", "=1+1", "back\\slash", "__proto__")

needs_prometheus = pytest.mark.skipif(
    not shutil.which("prometheus"), reason="prometheus is not installed"
)


def awkward_topology():
    return Topology("awkward", AWKWARD_NAMES, tuple(combinations(range(len(AWKWARD_NAMES)), 2)))
