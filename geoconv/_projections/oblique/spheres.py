"""Spheres that stand in for the ellipsoid. A point's latitude on one is called b."""

import dataclasses
import math
from collections.abc import Mapping, Sequence

import numpy as np

from geoconv._engine import Step, inlined, stage, step
from geoconv._projections import latitudes
from geoconv._projections.latitudes import authalic_sine
from geoconv._vecmath import copysign, expm1, fma, log, minimum, sincos_degrees, sqrt


@dataclasses.dataclass(frozen=True)
class Sphere:
    """A sphere on which the parallel lat_0 keeps its length."""

    onto: Sequence[Step]
    """From lat to sin_b and cos_b."""
    off: Sequence[Step]
    """From S = sin(b), C = cos(b) and s = S² to lat."""
    centre: tuple[float, float]
    """The sine and cosine of b at lat_0."""
    radius: float
    """Over a."""
    scale: Sequence[Step] = ()
    """If it is conformal: from what `onto` leaves to k, the scale from a to a radius of 1."""
    c: float = 1.0
    """Longitude on the sphere over longitude on the ellipsoid."""


@inlined
def isometric(sin: float, cos2: float) -> float:
    """atanh(sin), which holds up to the poles by taking the square of the cosine too."""
    return copysign(0.5 * log((1 + abs(sin)) ** 2 / cos2), sin)


@inlined
def sincos_isometric(psi: float) -> tuple[float, float]:
    """tanh(psi) and sech(psi)."""
    E = expm1(minimum(100.0, abs(psi)))  # the pole, and short of overflow
    S = E * (E + 2)
    over = 1 / (S + 2)
    return copysign(S * over, psi), 2 * (E + 1) * over


@stage("sin_b", "cos_b")
def _onto_conformal(sn: float, cs: float, series: float) -> tuple[float, float]:
    S = fma(sn, series, sn)
    over = 1 / sqrt(S * S + cs * cs)
    return S * over, cs * over


@stage("k")
def _conformal_scale(sn: float, cs: float, series: float, *, g2: float) -> float:
    return sqrt((cs * cs + g2 * sn * sn) / (cs * cs + fma(sn, series, sn) ** 2))


def conformal(shape: Mapping[str, float], lat_0: float) -> Sphere:
    """The sphere of the conformal latitude (Snyder 1987, USGS Professional Paper 1395, eq. 3-1)."""
    (sn, cs), e, g2 = sincos_degrees(lat_0), shape["e"], shape["g2"]
    delta = e * math.atanh(e * sn)
    S = sn * math.cosh(delta) - math.sinh(delta)
    H = math.hypot(S, cs)
    return Sphere(
        [*latitudes.to_conformal_excess(e), step(_onto_conformal)],
        latitudes.from_conformal(e),
        (S / H, cs / H),
        H / sqrt(cs * cs + g2 * sn * sn),
        [step(_conformal_scale, shape)],
    )


@stage("sin_b", "cos_b")
def _onto_gauss(psi: float, *, c: float, K: float) -> tuple[float, float]:
    return sincos_isometric(fma(c, psi, K))


@stage("psi")
def _off_gauss(S: float, C: float, *, over_c: float, K: float) -> float:
    return (isometric(S, C * C) - K) * over_c


@stage("k")
def _gauss_scale(sn: float, cs: float, cos_b: float, *, c: float, g2: float) -> float:
    return c * cos_b * sqrt(cs * cs + g2 * sn * sn) / cs


def gauss(shape: Mapping[str, float], lat_0: float) -> Sphere:
    """Gauss's conformal sphere, which fits best at `lat_0` (IOGP Guidance Note 7-2).

    Its isometric latitude is c*psi + K. The Note calls c both n and B, and Hotine's aposphere
    leads to the same formulas.
    """
    (sn, cs), e, g2 = sincos_degrees(lat_0), shape["e"], shape["g2"]
    if e == 0 or cs == 0:
        return conformal(shape, lat_0)
    second = shape["e2"] / g2 * cs * cs
    c, C = sqrt(1 + second * cs * cs), cs * sqrt(1 + second)
    K = math.asinh(sn / C) - c * latitudes.isometric_latitude(lat_0, e)
    return Sphere(
        [*latitudes.to_isometric(e), step(_onto_gauss, c=c, K=K)],
        [step(_off_gauss, over_c=1 / c, K=K), *latitudes.from_isometric(e)],
        (sn / c, C / c),
        shape["g"] / (cs * cs + g2 * sn * sn),
        [step(_gauss_scale, shape, c=c)],
        c,
    )


@inlined
def _authalic_squeeze(sn: float, cs: float, K: float) -> float:
    """cos(beta)/cos(lat)."""
    return sqrt(1 - sn * sn * K * (2 + cs * cs * K))


@stage("sin_b", "cos_b")
def _onto_authalic(sn: float, cs: float, series: float) -> tuple[float, float]:
    return authalic_sine(sn, cs, series), cs * _authalic_squeeze(sn, cs, series)


def authalic(shape: Mapping[str, float], lat_0: float) -> Sphere:
    """The sphere of the authalic latitude (Snyder, eq. 3-11), of radius D*R_q (his 24-20)."""
    (sn, cs), e2 = sincos_degrees(lat_0), shape["e2"]
    K = float(latitudes.authalic_excess(np.array(sn * sn), e2))
    return Sphere(
        [*latitudes.to_authalic(e2), step(_onto_authalic)],
        latitudes.from_authalic(e2),
        _onto_authalic(sn, cs, K),
        1 / (_authalic_squeeze(sn, cs, K) * sqrt(cs * cs + shape["g2"] * sn * sn)),
    )
