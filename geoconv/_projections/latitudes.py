"""The auxiliary latitudes (Karney 2011, J. Geodesy 85:475; Snyder 1987, USGS PP 1395, chapter 3).

With delta = e*atanh(e*sin(lat)), the isometric latitude is psi = atanh(sin(lat)) - delta, and
the conformal latitude has tan(chi) = sinh(psi) = (sin(lat)*cosh(delta) - sinh(delta))/cos(lat).
The authalic latitude has sin(beta) = q/q_p, and the rectifying latitude mu grows in step with the
distance along a meridian.
"""

import functools
import math

import numpy as np

from geoconv._engine import Array, Step, inlined, stage, step
from geoconv._projections.grid import ROUNDING, SLACK
from geoconv._projections.series import Fourteen, fit, fit_into, fit_inverse
from geoconv._vecmath import (
    NAN,
    atan2_degrees,
    copysign,
    expm1,
    fma,
    log1p,
    minimum,
    polynomial,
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


def isometric_latitude(lat: float, e: float) -> float:
    """psi, short of the poles."""
    sn, cs = sincos_degrees(lat)
    return math.asinh(sn / cs) - e * math.atanh(e * sn)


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
def to_conformal_excess(e: float) -> tuple[Step, ...]:
    """From lat to sn, cs and series = tan(chi)/tan(lat) - 1."""
    return step(sincos_latitude), *fit(lambda s: _conformal_excess(s, e))


def to_conformal(e: float) -> tuple[Step, ...]:
    """From (lat, dlon) to sin(chi) = S/H, cos(chi) = cs/H, sin_lon and cos_lon."""
    return *to_conformal_excess(e), step(_on_sphere)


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


def atanh_ratio(z: float) -> float:
    return math.atanh(z) / z if z else 1.0


def polar_q(e2: float) -> float:
    """q_p, which is twice the square of the authalic radius over a."""
    return 1 + (1 - e2) * atanh_ratio(math.sqrt(e2))


def authalic_excess(s: Array, e2: float) -> Array:
    """K in sin(beta) = sin(lat)*(1 + K*cos²(lat)), from the power series of q in s = sin²(lat)."""
    k = np.arange(60)
    tails = np.cumsum((e2**k * (2 * k + 2) / (2 * k + 1))[::-1])[::-1]
    return np.asarray(-(tails[1:] * s[..., None] ** k[:-1]).sum(axis=-1) / tails[0])


@functools.lru_cache(maxsize=128)
def to_authalic(e2: float) -> tuple[Step, ...]:
    """From lat to sn, cs and series = K."""
    return step(sincos_latitude), *fit(lambda s: authalic_excess(s, e2))


@functools.lru_cache(maxsize=128)
def from_authalic(e2: float) -> tuple[Step, ...]:
    """From tan(beta) = S/C and s = sin²(beta) to lat."""

    def log_ratio(s: Array) -> Array:
        K = authalic_excess(s, e2)
        return np.log1p((1 - s) * K) - np.log1p(-s * K * (2 + (1 - s) * K)) / 2

    return *fit_inverse(log_ratio), step(geodetic_latitude)


@inlined
def authalic_sine(sn: float, cs: float, K: float) -> float:
    return fma(sn * K, cs * cs, sn)


@inlined
def from_authalic_sine(S: float) -> tuple[float, float, float]:
    """S, C and s for `from_authalic`. A sine within rounding of 1, or beyond it, is a pole."""
    return S, select(abs(S) > 1 - ROUNDING, 0.0, sqrt((1 - S) * (1 + S))), S * S


@functools.lru_cache(maxsize=128)
def _meridian_harmonics(e2: float) -> tuple[float, Array]:
    """The meridian's radius of curvature over a, as mean*(1 + sum of c[k - 1]*cos(2k*lat))."""
    s = np.sin(np.pi * np.arange(128) / 128) ** 2
    spectrum = np.fft.rfft(np.expm1(math.log1p(-e2) - 1.5 * np.log1p(-e2 * s))).real / 128
    mean = 1 + float(spectrum[0])
    return mean, 2 * spectrum[1:32] / mean


def rectifying_radius(e2: float) -> float:
    """The length of a radian of mu, over a."""
    return _meridian_harmonics(e2)[0]


def _rectifying_excess(quarters: Array, e2: float) -> Array:
    """mu/lat - 1, for a latitude in right angles."""
    c = _meridian_harmonics(e2)[1]
    return np.asarray(np.sinc(np.outer(quarters, np.arange(1, len(c) + 1))) @ c)


@functools.lru_cache(maxsize=128)
def to_meridian(e2: float) -> tuple[Step, ...]:
    """From lat to sn, cs and the series that `meridian_arc` takes."""
    c = _meridian_harmonics(e2)[1]

    def excess(s: Array) -> Array:
        # sin(k*t)/(k*sin(t)) is the derivative of Chebyshev's polynomial over k².
        integral = np.polynomial.Chebyshev([0, *c / np.arange(1, len(c) + 1) ** 2])
        return np.asarray(integral.deriv()(1 - 2 * s))

    return step(sincos_latitude), *fit(excess)


@inlined
def meridian_arc(lat: float, sn: float, cs: float, series: float) -> float:
    """mu in degrees, for a formula that needs the sine and cosine anyway."""
    return fma(sn * cs, series * (180 / math.pi), lat)


@stage("s")
def _right_angles_squared(lat: float) -> float:
    return lat * lat * (1 / 8100)


@inlined
def _stretched(angle: float, series: float, terms: Fourteen) -> float:
    return fma(angle, polynomial(_right_angles_squared(angle) - 0.5, (*terms, series)), angle)


@stage("mu")
def _rectifying(lat: float, series: float, *, terms: Fourteen) -> float:
    return _stretched(lat, series, terms)


@stage("lat")
def _unrectified(mu: float, series: float, *, terms: Fourteen) -> float:
    beyond = (abs(mu) - 90) * (math.pi / 180)
    pole = select(beyond <= SLACK, copysign(90.0, mu), NAN)
    return select(beyond < -ROUNDING, _stretched(mu, series, terms), pole)


@functools.lru_cache(maxsize=128)
def to_rectifying(e2: float) -> tuple[Step, ...]:
    """From lat to mu, in degrees. A polynomial in the angle itself needs no sine."""
    to_s = step(_right_angles_squared)
    return tuple(fit_into(_rectifying, lambda s: _rectifying_excess(np.sqrt(s), e2), to_s))


@functools.lru_cache(maxsize=128)
def from_rectifying(e2: float) -> tuple[Step, ...]:
    """From mu to lat, which is NaN beyond a pole."""

    def excess(s: Array) -> Array:
        back = np.zeros_like(s)
        for _ in range(100):  # each pass gains a factor of about e²
            there = _rectifying_excess(np.sqrt(s) * (1 + back), e2)
            back, before = -there / (1 + there), back
            if np.array_equal(back, before):
                break
        return back

    return tuple(fit_into(_unrectified, excess, step(_right_angles_squared).on(lat="mu")))
