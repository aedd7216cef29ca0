"""Sine, cosine and arctangent. Degrees are reduced exactly, so right angles give exact zeros."""

import math

from geoconv._engine.primitives import (
    copysign,
    exact,
    fma,
    from_bits,
    inlined,
    polynomial,
    rint,
    select,
    to_bits,
)
from geoconv._engine.radians import DEGREES, DEGREES_LOW, RADIANS, RADIANS_LOW
from geoconv._vecmath.arithmetic import ROUNDER, maximum
from geoconv._vecmath.coefficients import ATAN, COS, SIN

# pi/2 in three parts.
_QUARTER = (math.pi / 2, 6.123233995736766e-17, -1.4973849048591698e-33)


@exact
def wrap_degrees(x: float) -> float:
    """`x` less whole turns, in [-180, 180]: exact for every finite `x`, and `x` if in range."""
    # 2^12 is 1 modulo 45, so dividing a large multiple of 8 by 2^12 keeps it modulo 360.
    excess = maximum(from_bits(to_bits(x) >> 52 & 0x7FF | 0x433 << 52) - (2.0**52 + 1078), 0.0)
    dozens = fma(excess - 5.5, 1 / 12, ROUNDER) - ROUNDER
    y = x * from_bits(to_bits(fma(-12.0, dozens, ROUNDER + 1023)) << 52)
    y = fma(-360.0, rint(y * (1 / 360)), y)
    y = fma(-360.0, rint(y * (1 / 360)), y)
    y = select(abs(y) > 180, y - copysign(360.0, y), y)
    return select(abs(x) <= 180, x, y)


@inlined
def _sincos_quadrant(x: float, low: float, quadrant: int) -> tuple[float, float]:
    """Sine and cosine of x + low + quadrant*pi/2, for |x| <= pi/4."""
    square = x * x
    sin = x + fma(x * square, polynomial(square, SIN), low)
    cos = 1 + fma(square, fma(square, polynomial(square, COS), -0.5), -x * low)
    sin, cos = select(quadrant & 1 != 0, (cos, sin), (sin, cos))
    sin = from_bits(to_bits(sin) ^ quadrant >> 1 << 63)
    cos = from_bits(to_bits(cos) ^ quadrant + 1 >> 1 << 63)
    return sin + 0.0, cos + 0.0  # no negative zeros


@exact
def sincos_degrees(x: float) -> tuple[float, float]:
    """Sine and cosine for |x| < 1e15 degrees, to 1.1 ulp. Wrap a user's longitude first."""
    rounded = fma(x, 1 / 90, ROUNDER)
    rest = fma(-90.0, rounded - ROUNDER, x)
    angle = rest * RADIANS
    low = fma(rest, RADIANS_LOW, fma(rest, RADIANS, -angle))
    return _sincos_quadrant(angle, low, to_bits(rounded))


@exact
def sincos(x: float) -> tuple[float, float]:
    """Sine and cosine for |x| < 1e6 radians, to 1.1 ulp."""
    rounded = fma(x, 2 / math.pi, ROUNDER)
    quarters = rounded - ROUNDER
    rest = fma(-quarters, _QUARTER[0], x)
    angle = fma(-quarters, _QUARTER[1], rest)
    low = fma(-quarters, _QUARTER[2], fma(-quarters, _QUARTER[1], rest - angle))
    return _sincos_quadrant(angle, low, to_bits(rounded))


@inlined
def _atan2_parts(y: float, x: float) -> tuple[float, float, float]:
    """|atan2(y, x)| as eighths*pi/4 + t + tail, with |t| <= 1/2."""
    steep = abs(y) > abs(x)
    low, high = select(steep, (abs(x), abs(y)), (abs(y), abs(x)))
    wide = low + low > high  # so that low - high is exact
    top, bottom = select(wide, (low - high, low + high), (low, high))
    t = top / maximum(5e-324, bottom)
    eighths = select(wide, 1.0, 0.0)
    eighths, t = select(steep, (2 - eighths, -t), (eighths, t))
    eighths, t = select(x < 0, (4 - eighths, -t), (eighths, t))
    square = t * t
    return eighths, t, t * square * polynomial(square, ATAN)


@exact
def atan2_degrees(y: float, x: float) -> float:
    """The angle of (x, y) in [-180, 180], and 0 at the origin, for |x|, |y| < 8e307.

    Good to 2 ulp, and to 0.8 ulp beyond 128 degrees, where an ulp is longest on the ground.
    """
    eighths, t, tail = _atan2_parts(y, x)
    rest = fma(t, DEGREES, fma(tail, DEGREES, t * DEGREES_LOW))
    return copysign(fma(eighths, 45.0, rest), y)


@exact
def atan2(y: float, x: float) -> float:
    """The angle of (x, y) in [-pi, pi], and 0 at the origin, for |x|, |y| < 8e307, to 2 ulp."""
    eighths, t, tail = _atan2_parts(y, x)
    return copysign(fma(eighths, _QUARTER[0] / 2, t + fma(eighths, _QUARTER[1] / 2, tail)), y)
