"""Shared by the tests of campaigns and of the Python API."""

import re
from pathlib import Path

from spanlab.experiments.campaigns.campaign import Campaign
from spanlab.experiments.campaigns.document import parse_document
from spanlab.experiments.campaigns.scope import Scope
from spanlab.topologies.load import load_topology

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
METRO = load_topology(EXAMPLES / "metro.txt")


class Roles(dict):
    """A fixed view of roles, which counts how often it is asked."""

    asked = 0

    def role(self, link):
        self.asked += 1
        return self.get(link)


def campaign(text, topology=METRO, seed=1, folder=EXAMPLES):
    return Campaign(parse_document(text, "c.yaml"), "c", Scope(topology, folder), seed)


def resolved(text, topology=METRO, roles=None, **options):
    return list(campaign(text, topology, **options).phases(Roles() if roles is None else roles))


def story(phase, topology=METRO):
    """A phase's events as lines such as "0.1 link_down a b"."""
    return [
        " ".join(
            [f"{event.at:g}", event.action, *(topology.nodes[v] for v in event.target)]
            + ([f"{event.value:g}"] if event.value else [])
        )
        for event in phase.events
    ]


def stories(text, topology=METRO, **options):
    return [story(phase, topology) for phase in resolved(text, topology, **options)]


def documented(page, language):
    text = (ROOT / "docs" / page).read_text()
    blocks = re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    assert blocks
    return blocks
