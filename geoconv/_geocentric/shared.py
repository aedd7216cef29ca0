"""The start and the finish that the published methods share.

A method takes the lanes p, the distance from the axis, and zs = |z| to a pair (S, C) that is
proportional to the sine and cosine of the latitude.
"""

from collections.abc import Mapping
from typing import TypeAlias

from geoconv._engine import inlined, stage
from geoconv._vecmath import NAN, atan2_degrees, copysign, is_finite, or_nan, select, sqrt

Shape: TypeAlias = Mapping[str, float]
Pair: TypeAlias = tuple[float, float]
Triple: TypeAlias = tuple[float, float, float]


@inlined
def unit(S: float, C: float) -> Pair:
    """The sine and cosine that the pair is proportional to."""
    over = 1 / sqrt(S * S + C * C)
    return S * over, C * over


@stage("p", "lon")
def cylindrical(x: float, y: float) -> Pair:
    return sqrt(x * x + y * y), atan2_degrees(y, x)


@stage("p", "zs")
def within(p: float, z: float, *, inner: float, outer: float) -> Pair:
    """Keep the points whose distance from the centre is between `inner` and `outer`."""
    r2 = p * p + z * z
    return select((r2 >= inner * inner) & (r2 <= outer * outer), (p, abs(z)), (NAN, NAN))


@stage("S", "C")
def poles_and_equator(p: float, zs: float, S: float, C: float) -> Pair:
    return select(p == 0, (1.0, 0.0), select(zs == 0, (0.0, 1.0), (S, C)))


@stage("h")
def height(p: float, zs: float, S: float, C: float, *, a: float, g2: float) -> float:
    """Regular everywhere, and insensitive to first order to an error in the latitude."""
    return (p * C + zs * S - a * sqrt(C * C + g2 * S * S)) / sqrt(S * S + C * C)


@stage("lat", "lon", "h")
def finish(z: float, lon: float, S: float, C: float, h: float) -> Triple:
    return or_nan(is_finite(h), copysign(atan2_degrees(S, C), z), lon, h)
