"""Heikkinen (1982), Z. Vermessungswesen 107:207; Zhu (1994), IEEE Trans. AES 30:957."""

from geoconv._engine import Step, stage, step
from geoconv._geocentric.shared import Pair, Shape, Triple
from geoconv._vecmath import cbrt, maximum, sqrt


@stage("s", "P")
def cubic(p: float, zs: float, *, b: float, c: float, e4: float, g2: float) -> Pair:
    F, G = 54 * b * b * zs * zs, p * p + g2 * zs * zs - c * c
    q = e4 * F * p * p / G**3
    s = cbrt(1 + q + sqrt(q * (q + 2)))
    return s, F / (3 * (s + 1 / s + 1) ** 2 * G * G)


@stage("r0")
def foot(p: float, zs: float, P: float, *, a: float, e2: float, e4: float, g2: float) -> float:
    """The foot point's distance from the axis. Near the axis the radicand can round negative."""
    Q = sqrt(1 + 2 * e4 * P)
    radicand = a * a * (1 + 1 / Q) / 2 - P * g2 * zs * zs / (Q * (1 + Q)) - P * p * p / 2
    return sqrt(maximum(0.0, radicand)) - P * e2 * p / (1 + Q)


@stage("S", "C", "h")
def pair(
    p: float, zs: float, r0: float, *, c: float, e2: float, g2: float, semi_latus: float
) -> Triple:
    w = (p - e2 * r0) ** 2
    U, V = sqrt(w + zs * zs), sqrt(w + g2 * zs * zs)
    return zs * (1 + c / V), p, U * (1 - semi_latus / V)


def steps(shape: Shape, n: int) -> list[Step]:
    return [step(formula, shape) for formula in (cubic, foot, pair)]
