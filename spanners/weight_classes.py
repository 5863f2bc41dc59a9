"""Weight classes: one unweighted spanner per class gives stretch (2t-1)(1+epsilon) overall."""

import math

SMALLEST_EPSILON = 1e-6
"""Keeps the class of every finite weight within 32 bits."""

DEFAULT_EPSILON = 0.25

ROUNDING = 1e-12
"""An exact power, such as 1000 in base 10, can come out a hair below its exponent."""

ZERO_CLASS = -(2**30)
"""Below the class of every positive weight."""


def weight_class(weight: float, epsilon: float) -> int:
    """The k with (1+epsilon)^k <= weight < (1+epsilon)^(k+1). It is negative below weight 1.

    Classes are absolute, so nobody needs to know the lightest weight beforehand.
    """
    check_epsilon(epsilon)
    if not 0 < weight < math.inf:
        raise ValueError(f"a weight must be a positive, finite number, got {weight!r}")
    return math.floor(math.log(weight) / math.log1p(epsilon) + ROUNDING)


def class_or_zero(weight: float, epsilon: float) -> int:
    """As `weight_class`, but edges of no length are allowed, and form a class of their own."""
    return ZERO_CLASS if weight == 0 else weight_class(weight, epsilon)


def check_epsilon(epsilon: float) -> None:
    if not SMALLEST_EPSILON <= epsilon < math.inf:
        raise ValueError(
            f"epsilon must be a finite number, at least {SMALLEST_EPSILON:f}, got {epsilon!r}"
        )
