"""Bowring's iteration, on a pair (S, C) that belongs to the reduced latitude."""

from geoconv._engine import Step, stage, step
from geoconv._geocentric.shared import Pair, Shape, unit
from geoconv._vecmath import sqrt


@stage("S", "C")
def start_1976(p: float, zs: float, *, g: float) -> Pair:
    return zs, g * p


@stage("S", "C")
def start_1985(p: float, zs: float, *, c: float, g: float) -> Pair:
    return g * zs + c * zs / sqrt(p * p + zs * zs), p


@stage("S", "C")
def improve(p: float, zs: float, S: float, C: float, *, c: float, g: float) -> Pair:
    sn, cs = unit(S, C)
    return g * zs + c * sn**3, p - c * cs**3


@stage("C")
def from_reduced(C: float, *, g: float) -> float:
    return g * C


def bowring(shape: Shape, n: int) -> list[Step]:
    """Bowring (1976). Newton's method on kappa = (p/z)*tan(lat) gives the same iterates."""
    return [step(start_1976, shape), *[step(improve, shape)] * n, step(from_reduced, shape)]


def bowring_1985(shape: Shape, n: int) -> list[Step]:
    """Bowring (1985): a start that allows for the height."""
    return [step(start_1985, shape), *bowring(shape, n)[1:]]
