"""A whole campaign, read and validated: the `Plan` that the runner follows."""

from collections.abc import Iterator, Sequence
from random import Random

from spanlab.experiments.backend import Stream
from spanlab.experiments.campaigns import expectations
from spanlab.experiments.campaigns.document import Node
from spanlab.experiments.campaigns.quantities import LATENCY
from spanlab.experiments.campaigns.scope import Scope
from spanlab.experiments.campaigns.steps import Step, read_steps
from spanlab.experiments.campaigns.timeline import Timeline
from spanlab.experiments.campaigns.traffic import is_required, read_traffic
from spanlab.experiments.campaigns.verbs import VERBS
from spanlab.experiments.plan import PlannedPhase, RoleView
from spanlab.experiments.result_format import Phase

DEFAULT_KEEPALIVE = 0.1
MIN_KEEPALIVE = 0.001
KEYS = ("name", "description", "keepalive", "groups", "traffic", "expect", "steps")
_LAST_WAIT = Step(parts=(), label="wait for silence", settle=True, expect={})


class Campaign:
    def __init__(self, document: Node, name: str, scope: Scope, seed: int) -> None:
        if isinstance(document.value, list) or not document.value:
            raise document.expected("a campaign, which lists its steps under 'steps:'")
        fields = document.mapping(KEYS, required=("steps",))
        self._topology = scope.topology
        self._seed = seed
        self.name = fields["name"].text() if "name" in fields else name
        self.description = fields["description"].text() if "description" in fields else ""
        if "groups" in fields:
            groups = fields["groups"].mapping()
            scope.groups = {group: scope.links(links) for group, links in groups.items()}

        self.steps = read_steps(fields["steps"], scope)
        if self.steps and not self.steps[-1].settle:
            # Otherwise the run would end with its last state unchecked.
            self.steps.append(_LAST_WAIT)
        self._parts = [part for step in self.steps for part in step.parts]
        self.adaptive = any(part.adaptive for part in self._parts)
        self.keepalive = self._read_keepalive(fields.get("keepalive"))
        self._expect = (
            expectations.read_expectations(fields["expect"]) if "expect" in fields else {}
        )

        self.streams: Sequence[Stream] = ()
        self.needs: dict[str, str] = {}
        if "traffic" in fields:
            self.streams = read_traffic(fields["traffic"], scope, Random(f"traffic {seed}"))
            if is_required(fields["traffic"]):
                self.needs["traffic"] = fields["traffic"].place
        if "traffic" not in self.needs:
            self._refuse_traffic_expectations()
        for part in self._parts:
            for action in VERBS[part.verb].actions:
                self.needs.setdefault(action.value, part.node.place)

    def _read_keepalive(self, node: Node | None) -> float:
        hole = next((part for part in self._parts if part.makes_black_hole), None)
        if node is None:
            return DEFAULT_KEEPALIVE if hole else 0.0
        interval = LATENCY.read(node)
        if 0 < interval < MIN_KEEPALIVE:
            raise node.expected("0, or an interval of at least 1ms")
        if hole and not interval:
            raise hole.node.error("only keep-alives can find a black hole, but 'keepalive' is 0")
        return interval

    def _refuse_traffic_expectations(self) -> None:
        for expect in (self._expect, *(step.expect for step in self.steps)):
            for key in expectations.OF_TRAFFIC:
                if key in expect:
                    raise expect[key].node.error(f"{key!r} needs 'traffic' that is not optional")

    def phases(self, roles: RoleView) -> Iterator[PlannedPhase]:
        if self._topology is None:
            raise ValueError("a campaign that was read without a topology cannot run")
        return map(Timeline(self._topology, self._seed, roles).resolve, self.steps)

    def unmet(self, phase: Phase, unit_ms: float) -> list[str]:
        expect = self._expect
        if phase["index"]:
            expect = expect | self.steps[phase["index"] - 1].expect
        elif self.steps:
            # A limit on what a failure may cost is not meant for building the whole spanner.
            expect = {key: expect[key] for key in expectations.OF_THE_SPANNER if key in expect}
        return list(expectations.unmet(expect, phase, unit_ms))
