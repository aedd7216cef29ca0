"""Exponentials, logarithms, hyperbolic functions and the cube root."""

import math

from geoconv._engine.primitives import (
    copysign,
    exact,
    fma,
    from_bits,
    inlined,
    polynomial,
    select,
    sqrt,
    to_bits,
)
from geoconv._vecmath.arithmetic import INF, NAN, ROUNDER, maximum, minimum
from geoconv._vecmath.coefficients import ATANH, EXP, INVERSE_CBRT

_LN2, _LN2_LOW = math.log(2), 2.3190468138462996e-17
_SMALLEST_NORMAL = 2.0**-1022
_FRACTION = (1 << 52) - 1


@exact
def _power_of_two(n: float) -> float:
    """2^n for a whole n from -1022 to 1023."""
    return from_bits(to_bits(n + (ROUNDER + 1023)) << 52)


@exact
def _split(x: float) -> tuple[float, float]:
    """m in [1, 2) and the whole n for which x = m*2^n, for a positive finite x."""
    x, bias = select(x < _SMALLEST_NORMAL, (x * 2.0**54, 1077.0), (x, 1023.0))
    n = from_bits(to_bits(x) >> 52 & 0x7FF | 0x433 << 52) - (2.0**52 + bias)
    return from_bits(to_bits(x) & _FRACTION | 0x3FF << 52), n


@exact
def _exp_parts(x: float) -> tuple[float, float]:
    """The whole n and the small e for which exp(x) = 2^n*(1 + e)."""
    n = fma(x, 1 / _LN2, ROUNDER) - ROUNDER
    rest = fma(-n, _LN2, x)
    r = fma(-n, _LN2_LOW, rest)
    low = fma(-n, _LN2_LOW, rest - r)
    return n, r + fma(r * r, polynomial(r, EXP), fma(low, r, low))


@exact
def exp(x: float) -> float:
    """e^x, to 1.1 ulp."""
    n, e = _exp_parts(minimum(710.0, maximum(-746.0, x)))
    half = fma(n, 0.5, ROUNDER) - ROUNDER  # two factors reach subnormals and infinity
    return (1 + e) * _power_of_two(half) * _power_of_two(n - half)


@exact
def expm1(x: float) -> float:
    """e^x - 1, to 2 ulp."""
    n, e = _exp_parts(minimum(710.0, maximum(-40.0, x)))
    half = _power_of_two(n - 1)
    return select(abs(x) < 1e-300, x, 2 * fma(half, e, half - 0.5))


@exact
def _log(x: float, correction: float) -> float:
    """log(x) + correction, from log(1 + f) = 2*atanh(f/(2 + f))."""
    m, n = _split(x)
    m, n = select(m > math.sqrt(2), (0.5 * m, n + 1), (m, n))
    f = m - 1
    s = f / (2 + f)
    tail = fma(s, fma(s * s, polynomial(s * s, ATANH), -f), fma(n, _LN2_LOW, correction))
    special = select(x == 0, -INF, select(x > 0, x, NAN))
    return select((x > 0) & (x < INF), fma(n, _LN2, f + tail), special)


@inlined
def log(x: float) -> float:
    """The natural logarithm, to 1.5 ulp."""
    return _log(x, 0.0)


@exact
def log1p(x: float) -> float:
    """log(1 + x), to 1.5 ulp."""
    total = 1 + x
    return _log(total, (x - (total - 1)) / total)


@inlined
def sinh(x: float) -> float:
    """The hyperbolic sine for |x| < 709, to 2.5 ulp; infinite once e^|x| overflows."""
    e = expm1(abs(x))
    return copysign(0.5 * (e + minimum(e / (e + 1), 1.0)), x)


@inlined
def asinh(x: float) -> float:
    """The inverse hyperbolic sine for |x| < 8e307, to 2.5 ulp; infinite beyond."""
    y = minimum(2.0**60, abs(x))  # past this the quotient is |x| anyway, and its square overflows
    return copysign(log1p(abs(x) + abs(x) * (y / (1 + sqrt(1 + y * y)))), x)


@inlined
def atanh(x: float) -> float:
    """The inverse hyperbolic tangent, to 2.5 ulp."""
    return copysign(0.5 * log1p(2 * abs(x) / (1 - abs(x))), x)


@exact
def cbrt(x: float) -> float:
    """The real cube root, to 1 ulp, with no division."""
    m, n = _split(abs(x))
    third = fma(n - 1, 1 / 3, ROUNDER) - ROUNDER
    left = fma(-3.0, third, n)
    w = polynomial(m, INVERSE_CBRT)
    w *= select(left == 0, 1.0, select(left == 1, 2 ** (-1 / 3), 2 ** (-2 / 3)))
    m *= _power_of_two(left)
    w = fma(w * (1 / 3), fma(-m * w, w * w, 1.0), w)  # Newton's step on m^(-1/3)
    root = m * w * w
    root = fma(fma(-root * root, root, m), w * w * (1 / 3), root)  # and one on the root
    return select((x != 0) & (abs(x) < INF), copysign(root * _power_of_two(third), x), x)
