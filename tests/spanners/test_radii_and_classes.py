import math
from collections import Counter
from random import Random

import pytest

from spanlab.spanners.radii import draw_radius, probability
from spanlab.spanners.weight_classes import weight_class


def test_the_rules():
    assert probability("default", 1000, 3) == pytest.approx(0.1)
    assert probability("paper", 1000, 2) == pytest.approx(math.sqrt(2 * math.log(1000) / 1000))
    assert probability("half", 1000, 3) == 0.5
    assert probability("0.25", 9, 2) == probability(0.25, 9, 2) == 0.25


@pytest.mark.parametrize("rule", ["default", "paper"])
def test_p_stays_below_one_on_tiny_graphs(rule):
    assert all(0 < probability(rule, n, t) < 1 for n in range(10) for t in range(1, 8))


@pytest.mark.parametrize("rule", ["papr", "", 0, 1, -0.5, "nan", None])
def test_nonsense_is_refused(rule):
    with pytest.raises(ValueError, match="p must be"):
        probability(rule, 10, 2)


@pytest.mark.parametrize("t", [0, -1, 1.5, "2", True])
def test_t_is_a_positive_whole_number(t):
    with pytest.raises(ValueError, match="t must be"):
        probability("half", 10, t)


def test_radii_are_geometric_and_cut_off():
    rng = Random(1)
    counts = Counter(draw_radius(rng, 3, 0.3) for _ in range(20_000))
    shares = {radius: count / 20_000 for radius, count in counts.items()}
    assert shares == pytest.approx({0: 0.7, 1: 0.21, 2: 0.09}, abs=0.01)


@pytest.mark.parametrize(
    ("weight", "epsilon", "expected"),
    [(1, 0.1, 0), (1.09, 0.1, 0), (1.1, 0.1, 1), (0.5, 1, -1), (0.49, 1, -2), (1000, 9, 3)],
)
def test_weight_classes(weight, epsilon, expected):
    assert weight_class(weight, epsilon) == expected


@pytest.mark.parametrize(
    ("weight", "epsilon"), [(0, 1), (-1, 1), (math.inf, 1), (math.nan, 1), (1, 0), (1, math.nan)]
)
def test_weights_and_epsilons_without_a_class(weight, epsilon):
    with pytest.raises(ValueError, match="must be"):
        weight_class(weight, epsilon)
