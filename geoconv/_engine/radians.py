"""The adapter for `degrees=False`. Inside a program every angle is in degrees."""

import functools
import math
from collections.abc import Iterable

import numpy as np

from geoconv._engine.primitives import Table, exact, fma, from_bits, read, rint, select, to_bits
from geoconv._engine.program import Step, step, where
from geoconv._engine.stage import stage

# Each factor is a double and its rounding error, so that a conversion rounds once.
DEGREES, DEGREES_LOW = 57.29577951308232, -1.9878495670576283e-15
RADIANS, RADIANS_LOW = 0.017453292519943295, 2.9486522708701687e-19
_MANY_TURNS = 2 * math.pi


@stage("angle", "raw", "many_turns")
def _to_degrees(angle: float) -> tuple[float, float, float]:
    return fma(angle, DEGREES, angle * DEGREES_LOW), angle, select(abs(angle) > _MANY_TURNS, 1, 0)


@exact
def _fraction(m: float, high: float, low: float) -> float:
    """m*(high + low), less the nearest whole number."""
    turns = m * high
    part = (turns - rint(turns)) + fma(m, low, fma(m, high, -turns))
    return part - rint(part)


@stage("angle")
def _reduce(raw: float, *, turns: Table) -> float:
    """Degrees, less whole turns (Payne & Hanek 1983): raw = m*2^e, and 2^e/2pi is tabulated."""
    e = max((to_bits(raw) >> 52 & 0x7FF) - 1075, 0)
    m = raw * from_bits(1023 - e << 52)
    return 360 * _fraction(m, read(turns, 2.0 * e), read(turns, 2.0 * e + 1))


@stage("angle")
def _to_radians(angle: float) -> float:
    return fma(angle, RADIANS, angle * RADIANS_LOW)


@functools.cache
def _turns() -> Table:
    """The fraction of 2^e/2pi as two doubles, for each exponent e."""
    one = 1 << 1200

    def arccot(n: int) -> int:
        return sum((-1) ** k * (one // n ** (2 * k + 1) // (2 * k + 1)) for k in range(260))

    per_turn = one * one // (32 * arccot(5) - 8 * arccot(239))  # Machin's formula
    fractions = [(per_turn << e) % one >> 1000 for e in range(973)]
    pairs = [(float(x), float(x - int(float(x)))) for x in fractions]
    return Table(np.ldexp(pairs, -200))


def from_radians(lanes: Iterable[str]) -> list[Step]:
    """Steps that turn the lanes from radians into degrees."""
    steps = []
    for lane in lanes:
        steps.append(step(_to_degrees).on(angle=lane))
        if lane.startswith(("lon", "azimuth")):  # other angles must stay out of range if they are
            steps += where("many_turns", [step(_reduce, turns=_turns()).on(angle=lane)], into=[lane])
    return steps


def to_radians(lanes: Iterable[str]) -> list[Step]:
    return [step(_to_radians).on(angle=lane) for lane in lanes]
