"""Vermeille (2002), J. Geodesy 76:451; (2004), 78:94; and Ferrari's solution for kappa.

The two are one algebra: Ferrari's s is Vermeille's times R^3, and his t is Vermeille's times R.
"""

from geoconv._engine import Step, inlined, stage, step
from geoconv._geocentric.shared import Pair, Shape, Triple
from geoconv._vecmath import atan2_degrees, cbrt, copysign, select, sqrt


@stage("p", "lon")
def cylindrical_2004(x: float, y: float) -> Pair:
    """The half-angle longitude that keeps its digits near 180 degrees."""
    p = sqrt(x * x + y * y)
    return p, select(p == 0, 0.0, copysign(90 - 2 * atan2_degrees(x, p + abs(y)), y))


@stage("P", "Q", "R")
def start(p: float, zs: float, *, over_a: float, e4: float, g2: float) -> Triple:
    P, Q = (p * over_a) ** 2, g2 * (zs * over_a) ** 2
    return P, Q, (P + Q - e4) / 6


@inlined
def _roots(u: float, Q: float, e2: float) -> Pair:
    v = sqrt(u * u + e2 * e2 * Q)
    return v, e2 * (u + v - Q) / (2 * v)


@stage("u")
def vermeille_cubic(P: float, Q: float, R: float, *, e4: float) -> float:
    s = e4 * P * Q / (4 * R**3)
    t = cbrt(1 + s + sqrt(s * (2 + s)))
    return R * (1 + t + 1 / t)


@stage("k", "S", "C")
def vermeille_quartic(p: float, zs: float, Q: float, u: float, *, e2: float) -> Triple:
    """k is g2 + h/N."""
    v, w = _roots(u, Q, e2)
    k = sqrt(u + v + w * w) - w
    return k, zs * (k + e2), p * k


@stage("u")
def ferrari_cubic(P: float, Q: float, R: float, *, e4: float) -> float:
    s = e4 * P * Q / 4
    t = cbrt(R**3 + s + sqrt(s * (s + 2 * R**3)))
    return R + t + R * R / t


@stage("kappa", "S", "C")
def ferrari_quartic(p: float, zs: float, Q: float, u: float, *, e2: float) -> Triple:
    v, w = _roots(u, Q, e2)
    kappa = 1 + e2 * (sqrt(u + v + w * w) + w) / (u + v)
    return kappa, kappa * zs, p


def vermeille(shape: Shape, n: int) -> list[Step]:
    return [step(formula, shape) for formula in (start, vermeille_cubic, vermeille_quartic)]


def ferrari(shape: Shape, n: int) -> list[Step]:
    return [step(formula, shape) for formula in (start, ferrari_cubic, ferrari_quartic)]
