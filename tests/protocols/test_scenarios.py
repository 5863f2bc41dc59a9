import re

import pytest
import unrepaired_elkin as unrepaired
from protocol_scenarios import SCENARIOS, UnmetError, play

from spanlab.agent.protocols.lean import Lean

FILES = sorted(SCENARIOS.glob("*.txt"))
each_scenario = pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)


@each_scenario
def test_elkin_meets_the_expectations_and_sends_the_messages_shown(path):
    assert play(path.read_text()) == path.read_text()


@each_scenario
def test_lean_keeps_stretch_in_the_same_story(path):
    script = re.sub(r"^expect (?!spanned).*$", "", path.read_text(), flags=re.MULTILINE)
    assert "expect spanned" in play(script, Lean, traced=False)


@pytest.mark.parametrize(
    ("fault", "protocol", "harm"),
    [
        (1, unrepaired.LeavesTheBaseInM, "1-3 is unspanned"),
        (2, unrepaired.NeverWithdraws, "1-2 is unspanned"),
        (2, unrepaired.KeepsStaleMessages, "1-2 is unspanned"),
        (3, unrepaired.NeverWithdraws, "2-3 is unspanned"),
        (4, unrepaired.KeepsStaleMessages, "2-4 is unspanned"),
        (5, unrepaired.MissesAFlap, "1-2 is unspanned"),
        (6, unrepaired.ForgetsASurvivingCrossEdge, "1-3 is cross, not dropped"),
        (7, unrepaired.KeepsTheLostTtl, "1-2 is cross, not tree"),
        (8, unrepaired.QueuesEdgesInsideTheCluster, "1-5 is cross, not dropped"),
    ],
)
def test_a_scenario_goes_wrong_without_its_repair(fault, protocol, harm):
    [path] = SCENARIOS.glob(f"{fault}-*.txt")
    with pytest.raises(UnmetError, match=harm):
        play(path.read_text(), protocol)
