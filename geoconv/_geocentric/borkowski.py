"""Borkowski (1989), Bull. Géodésique 63:50: an iteration and a closed form."""

from geoconv._engine import Step, stage, step
from geoconv._geocentric.fukushima import from_half_angle
from geoconv._geocentric.shared import Pair, Shape, Triple
from geoconv._vecmath import atan2, cbrt, maximum, select, sincos, sqrt


@stage("Om", "q", "B")
def start(p: float, zs: float, *, c: float, g: float, g2: float) -> Triple:
    return atan2(g * zs, p), c / sqrt(p * p + g2 * zs * zs), atan2(zs, g * p)


@stage("B")
def improve(Om: float, q: float, B: float) -> float:
    """Newton's step on 2*sin(B - Om) - q*sin(2*B) = 0, for the reduced latitude B."""
    sin_off, cos_off = sincos(B - Om)
    sin_2B, cos_2B = sincos(2 * B)
    return B - (sin_off - q * sin_2B / 2) / (cos_off - q * cos_2B)


@stage("S", "C")
def from_reduced_angle(B: float, *, g: float) -> Pair:
    sn, cs = sincos(B)
    return sn, g * cs


def iterative(shape: Shape, n: int) -> list[Step]:
    return [step(start, shape), *[step(improve)] * n, step(from_reduced_angle, shape)]


@stage("A", "F", "v")
def cubic(p: float, zs: float, *, c: float, g: float) -> Triple:
    """The resolvent's root. D < 0 only in the core, which is outside the domain."""
    over_p = 1 / maximum(1e-20 * zs, p)
    A, F = (g * zs - c) * over_p, (g * zs + c) * over_p
    P, Q = 4 * (A * F + 1) / 3, 8 * g * zs * c * over_p**2
    w = cbrt(sqrt(P**3 + Q * Q) + Q) ** 2
    return A, F, 2 * Q / (w + P + P * P / w)  # the paper's difference of cube roots cancels


@stage("t")
def quartic(A: float, F: float, v: float) -> float:
    """t = tan(pi/4 - B/2), with the paper's two differences rationalised."""
    R = sqrt(A * A + v)
    G = select(A >= 0, (R + A) / 2, v / (2 * (R - A)))
    K = (F - v * G) / R
    return select(R < 1e-100, 1.0, K / (sqrt(G * G + K) + G))  # R is 0 on a sphere's equator


def closed(shape: Shape, n: int) -> list[Step]:
    return [step(cubic, shape), step(quartic), step(from_half_angle, shape)]
