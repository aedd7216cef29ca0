"""The conformal and isometric latitudes (Karney 2011, J. Geodesy 85:475).

With delta = e*atanh(e*sin(lat)), the isometric latitude is psi = atanh(sin(lat)) - delta, and
the conformal latitude has tan(chi) = sinh(psi) = (sin(lat)*cosh(delta) - sinh(delta))/cos(lat).
"""

import functools

import numpy as np

from geoconv._engine import Array, Step, stage, step
from geoconv._projections.series import fit, fit_inverse
from geoconv._vecmath import (
    atan2_degrees,
    copysign,
    expm1,
    fma,
    log1p,
    minimum,
    select,
    sincos_degrees,
    sqrt,
)

_AT_POLE = 1.2e-15
"""Radians from a pole (8 nm) within which a grid coordinate's rounding hides the difference."""


def parallel_radius(lat: float, g2: float) -> float:
    """The radius of a parallel over a, which Snyder calls m."""
    sn, cs = sincos_degrees(lat)
    return cs / sqrt(cs * cs + g2 * sn * sn)


def _delta(s: Array, e: float) -> Array:
    return e * np.arctanh(e * np.sqrt(s))


def _conformal_excess(s: Array, e: float) -> Array:
    """tan(chi)/tan(lat) - 1."""
    delta = _delta(s, e)
    return np.asarray(2 * np.sinh(delta / 2) ** 2 - np.sinh(delta) / np.sqrt(s))


@stage("sn", "cs", "s")
def sincos_latitude(lat: float) -> tuple[float, float, float]:
    sn, cs = sincos_degrees(lat)
    return sn, cs, sn * sn


@stage("S", "H", "sin_lon", "cos_lon")
def _on_sphere(
    sn: float, cs: float, series: float, dlon: float
) -> tuple[float, float, float, float]:
    S = fma(sn, series, sn)
    sin_lon, cos_lon = sincos_degrees(dlon)
    return S, sqrt(S * S + cs * cs), sin_lon, cos_lon


@stage("psi")
def _isometric(sn: float, cs: float, series: float) -> float:
    # atanh(sn), with 1 - sn taken from the cosine so that it holds up to the pole.
    spherical = 0.5 * log1p(2 * abs(sn) * (1 + abs(sn)) / (cs * cs))
    return copysign(spherical, sn) - sn * series


@stage("S", "C", "s")
def _isometric_to_sphere(psi: float) -> tuple[float, float, float]:
    E = expm1(minimum(100.0, abs(psi)))  # the pole, and short of overflow
    S = E * (E + 2)
    return copysign(S, psi), 2 * (E + 1), (S / (S + 2)) ** 2


@stage("lat")
def geodetic_latitude(S: float, C: float, series: float) -> float:
    """From tan(aux) = S/C and series = tan(lat)/tan(aux) - 1."""
    return atan2_degrees(fma(S, series, S), select(_AT_POLE * abs(S) > C, 0.0, C))


@functools.lru_cache(maxsize=128)
def to_conformal(e: float) -> tuple[Step, ...]:
    """From (lat, dlon) to sin(chi) = S/H, cos(chi) = cs/H, sin_lon and cos_lon."""
    return step(sincos_latitude), *fit(lambda s: _conformal_excess(s, e)), step(_on_sphere)


@functools.lru_cache(maxsize=128)
def from_conformal(e: float) -> tuple[Step, ...]:
    """From tan(chi) = S/C and s = sin²(chi) to lat."""
    return *fit_inverse(lambda s: np.log1p(_conformal_excess(s, e))), step(geodetic_latitude)


@functools.lru_cache(maxsize=128)
def to_isometric(e: float) -> tuple[Step, ...]:
    """From lat to psi, which is infinite at the poles."""
    return step(sincos_latitude), *fit(lambda s: _delta(s, e) / np.sqrt(s)), step(_isometric)


def from_isometric(e: float) -> tuple[Step, ...]:
    """From psi to lat."""
    return step(_isometric_to_sphere), *from_conformal(e)
