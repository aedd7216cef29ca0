"""Masks, polynomials and error-free sums."""

import math

from geoconv._engine.primitives import exact, fma, from_bits, inlined, select, to_bits

INF, NAN = math.inf, math.nan
ROUNDER = 1.5 * 2.0**52
"""Adding this rounds to a whole number, and leaves that number in the low bits of the sum."""


@inlined
def is_finite(x: float) -> bool:
    return abs(x) < INF


@inlined
def or_nan(good: bool, u: float, v: float, w: float) -> tuple[float, float, float]:
    """The row (u, v, w) where `good` holds, else three NaN."""
    return select(good, (u, v, w), (NAN, NAN, NAN))


@inlined
def maximum(x: float, y: float) -> float:
    """The larger; `y` if either is NaN."""
    return select(x > y, x, y)


@inlined
def minimum(x: float, y: float) -> float:
    """The smaller; `y` if either is NaN."""
    return select(x < y, x, y)


@inlined
def binade(x: float) -> float:
    """The largest power of two not above |x|, or 0 for a subnormal: a scale that is exact."""
    return from_bits(to_bits(x) & 0x7FF << 52)


@exact
def two_sum(x: float, y: float) -> tuple[float, float]:
    """x + y, and its rounding error (Knuth)."""
    total = x + y
    from_y = total - x
    return total, (x - (total - from_y)) + (y - from_y)


@exact
def two_product(x: float, y: float) -> tuple[float, float]:
    """x*y, and its rounding error."""
    product = x * y
    return product, fma(x, y, -product)
