"""Sine, cosine and arctangent. Degrees are reduced exactly, so right angles give exact zeros."""

import math

from geoconv._engine.angle_units import DEGREES, DEGREES_LOW, RADIANS, RADIANS_LOW
from geoconv._engine.primitives import (
    copysign,
    exact,
    fma,
    inlined,
    polynomial,
    rint,
    select,
    to_bits,
)
from geoconv._vecmath.arithmetic import ROUNDER, maximum, two_product
from geoconv._vecmath.coefficients import ATAN, ATAN_DEGREES, COS, COS_DEGREES, SIN, SIN_DEGREES

# pi/2 in three parts.
_QUARTER = (math.pi / 2, 6.123233995736766e-17, -1.4973849048591698e-33)


@exact
def wrap_degrees(x: float) -> float:
    """`x` less whole turns, in [-180, 180], for |x| < 1e15. Exact, and `x` if in range."""
    y = fma(-360.0, rint(x * (1 / 360)), x)
    return select(abs(y) > 180, y - copysign(360.0, y), y)


@inlined
def _turn(sin: float, cos: float, quarters: int) -> tuple[float, float]:
    """The sine and cosine of an angle that is `quarters` right angles further on."""
    sin, cos = select(quarters & 1 != 0, (cos, 0.0 - sin), (sin, cos))
    return select(quarters & 2 != 0, (0.0 - sin, 0.0 - cos), (sin, cos))  # never -0


@exact
def sincos_degrees(x: float) -> tuple[float, float]:
    """Sine and cosine for |x| < 1e15 degrees, to 1.5 ulp."""
    rounded = fma(x, 1 / 90, ROUNDER)
    x = fma(-90.0, rounded - ROUNDER, x)
    square = x * x
    sin = fma(x, RADIANS, x * fma(square, polynomial(square, SIN_DEGREES), RADIANS_LOW))
    cos = fma(square, polynomial(square, COS_DEGREES), 1.0)
    return _turn(sin, cos, to_bits(rounded))


@exact
def sincos(x: float) -> tuple[float, float]:
    """Sine and cosine for |x| < 1e6 radians, to 1.5 ulp."""
    rounded = fma(x, 2 / math.pi, ROUNDER)
    quarters = rounded - ROUNDER
    rest = fma(-quarters, _QUARTER[0], x)
    middle, lost = two_product(quarters, _QUARTER[1])
    x = rest - middle
    low = ((rest - x) - middle) - fma(quarters, _QUARTER[2], lost)
    square = x * x
    sin = x + fma(x * square, polynomial(square, SIN), low)
    cos = 1 + fma(square, polynomial(square, COS), -x * low)
    return _turn(sin, cos, to_bits(rounded))


@inlined
def atan2_parts(y: float, x: float, eighth: float) -> tuple[float, float]:
    """|atan2(y, x)| as a multiple of `eighth`, which is 45 degrees, plus atan(t) for |t| <= 1/2."""
    steep = abs(y) > abs(x)
    low, high = select(steep, (abs(x), abs(y)), (abs(y), abs(x)))
    wide = low + low > high  # so that low - high is exact
    top, bottom = select(wide, (low - high, low + high), (low, high))
    t = top / maximum(5e-324, bottom)
    whole = select(wide, eighth, 0.0)
    whole, t = select(steep, (2 * eighth - whole, -t), (whole, t))
    return select(x < 0, (4 * eighth - whole, -t), (whole, t))


@exact
def atan2_degrees(y: float, x: float) -> float:
    """The angle of (x, y) in [-180, 180], and 0 at the origin, for |x|, |y| < 8e307.

    Good to 2 ulp, and to 0.8 ulp beyond 128 degrees, where an ulp is longest on the ground.
    """
    whole, t = atan2_parts(y, x, 45.0)
    return atan2_sum(y, whole, t)


@exact
def atan2_sum(y: float, whole: float, t: float) -> float:
    """The second half of `atan2_degrees`, for a formula that gives each half its own stage."""
    tail = t * fma(t * t, polynomial(t * t, ATAN_DEGREES), DEGREES_LOW)
    return copysign(whole + fma(t, DEGREES, tail), y)


@exact
def atan2(y: float, x: float) -> float:
    """The angle of (x, y) in [-pi, pi], and 0 at the origin, for |x|, |y| < 8e307, to 2 ulp."""
    eighths, t = atan2_parts(y, x, 1.0)
    tail = t * (t * t) * polynomial(t * t, ATAN)
    return copysign(fma(eighths, _QUARTER[0] / 2, t + fma(eighths, _QUARTER[1] / 2, tail)), y)
