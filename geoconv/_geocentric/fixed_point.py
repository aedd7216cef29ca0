"""The fixed-point iterations, which gain the same number of digits at each step."""

from geoconv._engine import Step, stage, step
from geoconv._geocentric.shared import Pair, Shape, unit
from geoconv._vecmath import sqrt


@stage("S", "C")
def surface_start(p: float, zs: float, *, g2: float) -> Pair:
    """tan(lat) = z/(g2*p), which is exact on the ellipsoid."""
    return zs, g2 * p


@stage("S", "C")
def hirvonen_start(p: float, zs: float, *, g2: float) -> Pair:
    return zs / g2, p


@stage("S")
def hirvonen_step(p: float, zs: float, S: float, *, c: float, g2: float) -> float:
    """tan(lat) = (z + e2*N*sin(lat))/p. Carrying S = p*tan(lat) avoids dividing by p or z."""
    return zs + c * S / sqrt(p * p + g2 * S * S)


@stage("C")
def heiskanen_step(p: float, zs: float, C: float, *, c: float, g2: float) -> float:
    """tan(lat) = z/(p - e2*N*cos(lat)), on C = z/tan(lat)."""
    return p - c * C / sqrt(C * C + g2 * zs * zs)


@stage("S", "C")
def seemkooei_step(p: float, zs: float, S: float, C: float, *, c: float, e2: float) -> Pair:
    sn, cs = unit(S, C)
    w = c / sqrt(1 - e2 * sn * sn)
    return zs + w * sn**3, p - w * cs**3


def hirvonen_moritz(shape: Shape, n: int) -> list[Step]:
    """Hirvonen & Moritz (1963). Sjöberg's (1999) iteration on tan(lat) is the same sequence."""
    return [step(hirvonen_start, shape), *[step(hirvonen_step, shape)] * n]


def heiskanen_moritz(shape: Shape, n: int) -> list[Step]:
    """Heiskanen & Moritz (1967)."""
    return [step(surface_start, shape), *[step(heiskanen_step, shape)] * n]


def seemkooei(shape: Shape, n: int) -> list[Step]:
    """Seemkooei (2002): Bowring's form, but on the geodetic latitude."""
    return [step(surface_start, shape), *[step(seemkooei_step, shape)] * n]
