"""The closed form that holds everywhere, with the nearest foot point inside the evolute.

Vermeille (2011), J. Geodesy 85:105; Karney (2011), arXiv:1102.1215, appendix B. The papers
measure lengths in units of a. The equations are homogeneous in (p, z, c), so here the unit is a
power of two near the largest of them, which nothing finite can overflow or underflow. `e2` in
the papers is then `c` in that unit.
"""

from geoconv._common.coordinates import all_finite
from geoconv._engine import Step, stage, step, where
from geoconv._geocentric.shared import Shape, unit
from geoconv._vecmath import (
    atan2,
    atan2_degrees,
    binade,
    cbrt,
    copysign,
    is_finite,
    maximum,
    or_nan,
    select,
    sincos,
    sqrt,
)


@stage("scale", "p", "zs", "cs", "lon")
def rescale(x: float, y: float, z: float, *, c: float) -> tuple[float, float, float, float, float]:
    across = maximum(abs(x), abs(y))
    scale = binade(maximum(maximum(across, abs(z)), maximum(c, 1e-300)))
    shrink = 1 / scale
    p = sqrt((x * shrink) ** 2 + (y * shrink) ** 2)
    half = select(across > 1e300, 0.25, 1.0)
    return scale, p, abs(z) * shrink, c * shrink, atan2_degrees(y * half, x * half)


@stage("u", "R", "m", "D", "core")
def cubic(p: float, zs: float, cs: float, *, g2: float) -> tuple[float, float, float, float, float]:
    P, Q, e4 = p * p, g2 * zs * zs, cs * cs
    R = ((p - cs) * (p + cs) + Q) / 6
    s = e4 * P * Q / 4
    m, D = s + R**3, s * (s + 2 * R**3)
    t = cbrt(m + copysign(sqrt(D), m))
    return R + t + select(t != 0, R * R / t, 0.0), R, m, D, select(D < 0, 1.0, 0.0)


@stage("u")
def cubic_in_core(R: float, m: float, D: float) -> float:
    """The same root, where the cubic has three."""
    return R + 2 * R * sincos(atan2(sqrt(-D), -m) / 3)[1]


@stage("S", "C")
def quartic(
    p: float, zs: float, cs: float, u: float, R: float, *, g: float, g2: float
) -> tuple[float, float]:
    Q, e4 = g2 * zs * zs, cs * cs
    v = sqrt(u * u + e4 * Q)
    y = select(u < 0, e4 * Q / (v - u), u + v)
    w = maximum(0.0, cs * (y - Q) / (2 * v))
    k = y / (sqrt(y + w * w) + w)
    # On the evolute's equatorial disc north and south tie, and k is 0.
    flat = (Q < 1e-100) & (R <= 1e-100) & (p <= cs)
    on_disc = select(p == 0, 1.0, sqrt((cs - p) * (cs + p))), g * p
    return select(flat, on_disc, (zs * (k + cs), p * k))


@stage("lat", "lon", "h")
def finish(
    x: float,
    y: float,
    z: float,
    lon: float,
    scale: float,
    p: float,
    zs: float,
    S: float,
    C: float,
    *,
    a: float,
    g2: float,
) -> tuple[float, float, float]:
    sn, cs = unit(S, C)
    h = scale * (p * cs + zs * sn) - a * sqrt(cs * cs + g2 * sn * sn)
    return or_nan(all_finite(x, y, z) & is_finite(h), copysign(atan2_degrees(S, C), z), lon, h)


def steps(shape: Shape, n: int = 0) -> list[Step]:
    return [
        step(rescale, shape),
        step(cubic, shape),
        *where("core", [step(cubic_in_core)], into=["u"]),
        step(quartic, shape),
        step(finish, shape),
    ]
