"""Fukushima (1999), J. Geodesy 73:603, and (2006), 79:689. B is the reduced latitude."""

from geoconv._engine import Step, stage, step
from geoconv._geocentric.bowring import from_reduced
from geoconv._geocentric.shared import Pair, Shape, Triple, unit
from geoconv._vecmath import maximum, select


@stage("u", "v", "t")
def quartic_start(p: float, zs: float, *, c: float, g: float) -> Triple:
    """One Newton step from the end of [0, 1] that makes the convergence monotone."""
    w = g * zs
    u, v, m = 2 * (w - c), 2 * (w + c), (c - w) / p
    low = (m >= 1) | ((m > 0) & (((p * m + u) * m * m + v) * m >= p))
    top, bottom = select(low, (p, v), (p - c + w, p - c + 2 * w))
    return u, v, top / bottom


@stage("t")
def quartic_step(p: float, u: float, v: float, t: float) -> float:
    """Newton's step on p*t^4 + u*t^3 + v*t - p = 0, for t = tan(pi/4 - B/2)."""
    return (p + t**3 * (3 * p * t + 2 * u)) / (v + t * t * (4 * p * t + 3 * u))


@stage("S", "C")
def from_half_angle(t: float, *, g: float) -> Pair:
    return (1 - t) * (1 + t), 2 * g * t


def newton_1999(shape: Shape, n: int) -> list[Step]:
    return [step(quartic_start, shape), *[step(quartic_step)] * n, step(from_half_angle, shape)]


@stage("P", "Q", "S", "C")
def halley_start(
    p: float, zs: float, *, over_a: float, g: float
) -> tuple[float, float, float, float]:
    p = maximum(1e-20 * zs, p)  # on the axis a step would make both S and C zero
    return p * over_a, g * zs * over_a, zs, g * p


@stage("S", "C")
def halley_step(P: float, Q: float, S: float, C: float, *, e2: float) -> Pair:
    """Halley's step on tan(B). The pair is normalised, or repeated steps would overflow."""
    sn, cs = unit(S, C)
    D, F = Q + e2 * sn**3, P - e2 * cs**3
    H = 1.5 * e2 * sn * cs * cs * (P * sn - Q * cs - e2 * sn * cs)
    return D * F - H * sn, F * F - H * cs


def halley_2006(shape: Shape, n: int) -> list[Step]:
    return [step(halley_start, shape), *[step(halley_step, shape)] * n, step(from_reduced, shape)]
