"""How many steps a method needs on an ellipsoid, and how deep those steps reach.

Every method gets worse toward the evolute, whose tips lie at r = c/g (43 km on the Earth). With
v = (c/g)/r, n steps leave an error of about constant*e2*v^order(n), in units of a. The orders
follow from each iteration; the constants are upper bounds found by experiment, which
tests/geocentric/test_methods.py checks across flattenings and counts.
"""

import math
from collections.abc import Callable
from typing import TypeAlias

from geoconv._geocentric.shared import Shape

Reach: TypeAlias = Callable[[int, float], float]
"""From a count of steps and e2, to the largest v at which the result is at round-off."""

EPS = 2.0**-52
FARTHEST = 1e24  # of a: no formula overflows
_CLOSED, _ITERATED = 0.997, 0.85  # the largest v, however many steps
_SURFACE_DEPTH = 0.0016  # of a: just over 10 km on the Earth


def power_law(constant: float, order: Callable[[int], float]) -> Reach:
    def reach(n: int, e2: float) -> float:
        return min(_ITERATED, math.pow(EPS / (constant * e2), 1 / order(n))) if order(n) else 0.0

    return reach


def doubling(constant: float, first: int) -> Reach:
    """Newton's method, from a start whose error in the angle is of order v^first."""
    return power_law(constant, lambda n: first * 2.0 ** min(n, 99) - 2)


linear = power_law(0.1, lambda n: n)
bowring = doubling(0.05, 2)
halley = power_law(2.0, lambda n: 2 * 3.0 ** min(n, 99) - 2 if n > 1 else 0)


def seemkooei(n: int, e2: float) -> float:
    """Bowring's error, and two that each step shrinks in proportion to e2*v."""
    if not n:
        return 0.0
    from_start = 2 * math.pow(EPS / e2, 1 / n) / e2
    from_first_step = math.pow(0.4 * EPS, 1 / (n + 1)) / math.pow(0.2 * e2, n / (n + 1))
    v = min(from_start, from_first_step)
    v /= math.hypot(1, v)  # they shrink more slowly near the evolute
    return math.pow(v**-5 + bowring(n, e2) ** -5, -1 / 5)  # the lesser, and less where both matter


def series(n: int, e2: float) -> float:
    """Like a fixed-point iteration, but its coefficients grow with the order."""
    return linear(n, e2) / (1 + n / 120)


def fukushima_1999(n: int, e2: float) -> float:
    """Its start is as poor at any depth."""
    return _ITERATED if n >= 5 else 0.0


def borkowski_closed(n: int, e2: float) -> float:
    """On a flat ellipsoid its rounding errors near the evolute matter."""
    return _CLOSED if e2 < 0.04 else 0.6


def _eccentricity(shape: Shape) -> float:
    return max(shape["e2"], 1e-9)  # a sphere gets the counts of a nearly round ellipsoid


def least_count(reach: Reach, shape: Shape, most: int) -> int | None:
    """The fewest steps that reach round-off from 10 km below the surface outward, if any do."""
    v = shape["c"] / shape["g"] / (shape["b"] * (1 - _SURFACE_DEPTH / shape["g"]))
    counts = (n for n in range(most + 1) if reach(n, _eccentricity(shape)) > v >= 0)
    return next(counts, None)


def inner_radius(reach: Reach | None, n: int, shape: Shape) -> float:
    """The distance from the centre, in metres, beyond which n steps reach round-off."""
    v = reach(n, _eccentricity(shape)) if reach else _CLOSED
    return max(shape["c"] / shape["g"] / v, 1e-6 * shape["a"])
