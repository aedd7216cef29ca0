"""The adapter at a program's ends. Inside, angles are degrees and longitudes are within ±360."""

import functools
import math
from collections.abc import Iterable

import numpy as np

from geoconv._engine.primitives import (
    Table,
    exact,
    floor,
    fma,
    from_bits,
    read,
    rint,
    select,
    to_bits,
)
from geoconv._engine.stage import stage
from geoconv._engine.steps import Step, step, where

# Each factor is a double and its rounding error, so that a conversion rounds once.
DEGREES, DEGREES_LOW = 57.29577951308232, -1.9878495670576283e-15
RADIANS, RADIANS_LOW = 0.017453292519943295, 2.9486522708701687e-19
_TURN = 2 * math.pi
_PERIODIC = ("lon", "azimuth")  # any other angle that is out of range must stay so


@exact
def _exponent(x: float, spare: int) -> int:
    """The least e >= 0 for which |x| < 2^(53 + spare + e)."""
    return max((to_bits(x) >> 52 & 0x7FF) - (1075 + spare), 0)


@exact
def less_turns(x: float) -> float:
    """Any finite number of degrees, less whole turns, exactly. Infinity gives NaN."""
    # 2^12 is 1 modulo 45, so dividing a multiple of 8 by 2^12 keeps it modulo 360.
    dozens = int(floor((_exponent(x, 3) + 0.5) * (1 / 12)))
    x *= from_bits(1023 - 12 * dozens << 52)
    x = fma(-360.0, rint(x * (1 / 360)), x)
    return fma(-360.0, rint(x * (1 / 360)), x)


@stage("many_turns")
def _count_turns(angle: float) -> float:
    return select(abs(angle) > 360, 1.0, 0.0)


@stage("angle")
def _reduce_degrees(angle: float) -> float:
    return less_turns(angle)


@stage("angle", "raw", "many_turns")
def _to_degrees(angle: float) -> tuple[float, float, float]:
    return fma(angle, DEGREES, angle * DEGREES_LOW), angle, select(abs(angle) > _TURN, 1.0, 0.0)


@exact
def _fraction(m: float, high: float, low: float) -> float:
    """m*(high + low), less the nearest whole number."""
    turns = m * high
    part = (turns - rint(turns)) + fma(m, low, fma(m, high, -turns))
    return part - rint(part)


@stage("angle")
def _reduce_radians(raw: float, *, turns: Table) -> float:
    """Payne and Hanek's reduction: raw = m*2^e, and the fraction of 2^e/2pi is tabulated."""
    e = _exponent(raw, 0)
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
        return sum(
            (-1 if k % 2 else 1) * (one // n ** (2 * k + 1) // (2 * k + 1)) for k in range(260)
        )

    per_turn = one * one // (32 * arccot(5) - 8 * arccot(239))  # Machin's formula
    fractions = [(per_turn << e) % one >> 1000 for e in range(973)]
    pairs = [(float(x), float(x - int(float(x)))) for x in fractions]
    return Table(np.ldexp(pairs, -200))


def angles_in(lanes: Iterable[str], degrees: bool) -> list[Step]:
    """Steps that take callers' angles. Lanes named lon... or azimuth... lose whole turns."""
    steps = []
    for lane in lanes:
        if not degrees:
            steps.append(step(_to_degrees).on(angle=lane))
        if lane.startswith(_PERIODIC):
            if degrees:
                steps.append(step(_count_turns).on(angle=lane))
            reduce = step(_reduce_degrees) if degrees else step(_reduce_radians, turns=_turns())
            steps += where("many_turns", [reduce.on(angle=lane)], into=[lane])
    return steps


def angles_out(lanes: Iterable[str], degrees: bool) -> list[Step]:
    """Steps that give callers their angles."""
    return [] if degrees else [step(_to_radians).on(angle=lane) for lane in lanes]
