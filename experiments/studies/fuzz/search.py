"""Random cases, from small to large. The changes come in bursts, so that they cross messages."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import combinations
from random import Random

from spanlab.common.links import Link
from spanlab.experiments.backends.simulator.delays import TICKS
from spanlab.experiments.model.actions import Action, Event
from spanlab.experiments.model.bounds import PATIENCE
from spanlab.experiments.model.settings import Settings
from spanlab.experiments.studies.fuzz.case import Case, Failure, Harm

SCHEDULES = 5_000
MOST_VERTICES = 24
WEIGHTS = (1.0, 1.1, 2.0, 5.0)


def hurried(case: Case) -> Case:
    settings = case.settings
    units = PATIENCE * settings.t * (settings.tolerate + 1)
    return replace(case, settings=replace(settings, timeout=units * settings.unit_ms / 1000))


def search(
    settings: Settings, schedules: int = SCHEDULES, fixed: Collection[str] = ()
) -> Iterator[Failure | None]:
    """What came of each case. t, p and the delays vary, unless `fixed` names them."""
    for index in range(schedules):
        rng = Random(f"fuzz {settings.seed} {index}")
        case = _random_case(rng, _varied(settings, rng, fixed), _vertices(rng, index))
        failure = hurried(case).failure()
        if failure is not None and failure.harm is Harm.NEVER_SILENT:
            failure = case.failure()  # a protocol may be slow and still right
        yield failure and failure._replace(case=case)


def _varied(settings: Settings, rng: Random, fixed: Collection[str]) -> Settings:
    varied = replace(
        settings,
        seed=rng.randrange(1000),
        t=rng.choice((2, 2, 2, 3, 3, 4, 6)),
        p=rng.choice(("0.25", "0.5", "0.7")),
        delays=rng.choice(("sync", "sync", "uniform", "skewed")),
    )
    return replace(varied, **{name: getattr(settings, name) for name in fixed if name != "seed"})


def _vertices(rng: Random, index: int) -> int:
    """Races show most often on a few vertices, and cost least there."""
    if index % 50 == 49:
        return rng.randint(9, MOST_VERTICES)
    return rng.randint(3, min(8, 4 + index // 100))


def _random_case(rng: Random, settings: Settings, vertices: int) -> Case:
    pairs = list(combinations(range(vertices), 2))
    most = min(len(pairs), (4 + 2 * settings.tolerate) * vertices)
    count = rng.randint(2 * most // 3 if settings.tolerate else vertices - 1, most)
    links = tuple(sorted(rng.sample(pairs, count)))
    weights = {link: rng.choice(WEIGHTS) for link in links} if rng.random() < 0.15 else None
    events = tuple(_random_events(rng, settings, vertices, links, weights is not None))
    return Case(settings, vertices, links, events, weights)


def _random_events(
    rng: Random, settings: Settings, vertices: int, links: tuple[Link, ...], weighted: bool
) -> Iterator[Event]:
    down: list[Link] = []
    units = 0.0
    for _ in range(rng.randint(1, 12)):
        at, link = round(units * settings.unit_ms / 1000, 9), rng.choice(links)
        move = rng.random()
        if move < 0.1:
            yield Event(at, Action.AGENT_START, (rng.randrange(vertices),))
        elif move < 0.15:
            yield Event(at, Action.REFRESH, (rng.randrange(vertices),))
        elif move < 0.3 and weighted:
            yield Event(at, Action.WEIGHT, link, rng.choice(WEIGHTS))
        elif link in down or (down and move < 0.5):
            yield Event(at, Action.LINK_UP, down.pop(rng.randrange(len(down))))
        else:
            down.append(link)
            yield Event(at, Action.LINK_DOWN, link)
        part = 1 if settings.delays == "sync" else rng.randint(1, TICKS) / TICKS
        units += rng.choice((0, 0, 0, part, part, 1, 2, 3 * settings.t))
