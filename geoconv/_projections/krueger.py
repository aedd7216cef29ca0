"""Krüger's series for the transverse Mercator, to n^6 (Karney 2011, J. Geodesy 85:475).

The sphere's projection zeta' = xi' + i*eta' and the ellipsoid's zeta differ by a sum of
sin(2j*zeta). Here that is sin(2*zeta) times a polynomial in cos(2*zeta), and the double angles
come from algebra, so the series costs no transcendental call. In the plane, x = eta and y = xi.
"""

import functools
from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import log, pi
from typing import Any

from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import inlined, stage
from geoconv._projections.grid import SLACK
from geoconv._projections.series import Six, as_powers
from geoconv._vecmath import (
    NAN,
    atan2,
    atan2_degrees,
    copysign,
    expm1,
    log1p,
    polynomial,
    select,
    sincos,
    sqrt,
)

FLATTEST = 0.04
"""At this flattening the domain has shrunk to 12 degrees on either side."""

# Eqs. 35 and 36. Row j holds the factors of n^j to n^6.
_ALPHA = (
    (1 / 2, -2 / 3, 5 / 16, 41 / 180, -127 / 288, 7891 / 37800),
    (13 / 48, -3 / 5, 557 / 1440, 281 / 630, -1983433 / 1935360),
    (61 / 240, -103 / 140, 15061 / 26880, 167603 / 181440),
    (49561 / 161280, -179 / 168, 6601661 / 7257600),
    (34729 / 80640, -3418889 / 1995840),
    (212378941 / 319334400,),
)
_BETA = (
    (1 / 2, -2 / 3, 37 / 96, -1 / 360, -81 / 512, 96199 / 604800),
    (1 / 48, 1 / 15, -437 / 1440, 46 / 105, -1118711 / 3870720),
    (17 / 480, -37 / 840, -209 / 4480, 5569 / 90720),
    (4397 / 161280, -11 / 504, -830251 / 7257600),
    (4583 / 161280, -108847 / 3991680),
    (20648693 / 638668800,),
)


def _powers(cosines: Sequence[float]) -> list[float]:
    """The sum of cosines[j - 1]*cos(j*t), as the seven factors of the powers of cos(t)."""
    return list(map(float, as_powers([0, *cosines])))


def _sine_powers(sines: Sequence[float]) -> list[float]:
    """The sum of sines[j - 1]*sin(j*t), over sin(t), likewise: a derivative of the above."""
    integral = _powers([c / j for j, c in enumerate(sines, 1)])
    return [k * integral[k] for k in range(1, 7)]


def _reach(n: float) -> float:
    """The largest |eta| at which the terms left out stay below `SLACK`.

    They amount to less than 0.62*n^7*(exp(2*eta') + 1/2)^7, and eta' is within
    n*cosh(2*eta')/2 of eta. A sphere has none, and is limited only by rounding.
    """
    growth = min((SLACK / 0.62) ** (1 / 7) / max(n, 1e-30) - 0.5, 1e16)
    return log(growth) / 2 - n * (growth + 1 / growth) / 4


@functools.lru_cache(maxsize=128)
def constants(ellipsoid: Ellipsoid) -> Mapping[str, Any]:
    exact_n = Fraction(ellipsoid.f) / (2 - Fraction(ellipsoid.f))
    rectifying = (1 + exact_n**2 / 4 + exact_n**4 / 64 + exact_n**6 / 256) / (1 + exact_n)
    n = float(exact_n)
    alpha, beta = (
        [n**j * polynomial(n, row) for j, row in enumerate(rows, 1)] for rows in (_ALPHA, _BETA)
    )
    level, *slope = _powers([2 * j * c for j, c in enumerate(alpha, 1)])
    return {
        "A": float(Fraction(ellipsoid.a) * rectifying),  # eq. 14
        "alpha": _sine_powers(alpha),
        "beta": _sine_powers(beta),
        "level": 1 + level,
        "slope": slope,
        "reach": _reach(n),
    }


@inlined
def _times(a: float, b: float, c: float, d: float) -> tuple[float, float]:
    """(a + ib)*(c + id)."""
    return a * c - b * d, a * d + b * c


@inlined
def _at_complex(re: float, im: float, c: Six) -> tuple[float, float]:
    """A real polynomial at re + i*im, in two products a term (Knuth, TAOCP 4.6.4, eq. 3)."""
    r, m = re + re, re * re + im * im
    u, v = c[4] + r * c[5], c[3] - m * c[5]
    u, v = v + r * u, c[2] - m * u
    u, v = v + r * u, c[1] - m * u
    u, v = v + r * u, c[0] - m * u
    return re * u + v, im * u


@inlined
def _sum_sines(sin: float, cos: float, sinh: float, cosh: float, c: Six) -> tuple[float, float]:
    """The series' parts along xi and eta, from the functions of 2*xi and 2*eta."""
    re, im = _at_complex(cos * cosh, -sin * sinh, c)
    return _times(sin * cosh, cos * sinh, re, im)


@inlined
def _doubles(S: float, H: float, X: float, Y: float) -> tuple[float, float, float, float]:
    """sin, cos, sinh and cosh - 1 of 2*zeta', for the point (X, Y, S)/H of the unit sphere."""
    twice = 2 / (S * S + X * X)
    return S * X * twice, 1 - S * S * twice, Y * H * twice, Y * Y * twice


@stage("x", "dx", "dy")
def to_ellipsoid(
    S: float, H: float, cs: float, sin_lon: float, cos_lon: float, *, alpha: Six
) -> tuple[float, float, float]:
    """exp(2*|eta'|) - 1 with the sign of eta', and zeta - zeta'."""
    sin, cos, sinh, excess = _doubles(S, H, cs * cos_lon, cs * sin_lon)
    dy, dx = _sum_sines(sin, cos, sinh, 1 + excess, alpha)
    return sinh + copysign(excess, sinh), dx, dy


@stage("x")
def eastward(x: float, dx: float, *, reach: float) -> float:
    spherical = 0.5 * log1p(abs(x))
    eta = copysign(spherical, x) + dx
    # Far outside, the series diverges and could land anywhere.
    return select((abs(eta) <= reach) & (spherical <= reach + 0.1), eta, NAN)


@stage("y")
def northward(S: float, cs: float, cos_lon: float, dy: float) -> float:
    return atan2(S, cs * cos_lon) + dy


@stage("convergence", "k")
def factors(
    sn: float,
    cs: float,
    S: float,
    H: float,
    sin_lon: float,
    cos_lon: float,
    *,
    level: float,
    slope: Six,
    g2: float,
    k_radius: float,
) -> tuple[float, float]:
    """Eqs. 23 and 24, where p + iq is the derivative of zeta by zeta'."""
    X = cs * cos_lon
    sin, cos, sinh, excess = _doubles(S, H, X, cs * sin_lon)
    re, im = cos * (1 + excess), -sin * sinh
    u, v = _at_complex(re, im, slope)
    p, q = _times(re, im, u, v)
    p += level
    along, across = _times(H * cos_lon, S * sin_lon, p, -q)
    k = k_radius * sqrt((p * p + q * q) * (cs * cs + g2 * sn * sn) / (S * S + X * X))
    return atan2_degrees(across, along), k


@stage("sn", "cs")
def circular(y: float) -> tuple[float, float]:
    return sincos(select(abs(y) <= pi + SLACK, y, NAN))


@stage("sinh", "cosh")
def hyperbolic(x: float, *, reach: float) -> tuple[float, float]:
    E = expm1(select(abs(x) <= reach + SLACK, abs(x), NAN))
    falling = 1 / (1 + E)
    sinh = 0.5 * (E + E * falling)
    return copysign(sinh, x), sinh + falling


@inlined
def _small_angle(d: float, square: float) -> tuple[float, float]:
    """sinh(d) and cosh(d) - 1 if `square` is d², or sin and cos - 1 if -d², for |d| < 0.025."""
    odd = square * polynomial(square, (1 / 6, 1 / 120, 1 / 5040))
    return d + d * odd, square * polynomial(square, (1 / 2, 1 / 24, 1 / 720))


@stage("S", "along", "across")
def to_sphere(
    sn: float, cs: float, sinh: float, cosh: float, *, beta: Six
) -> tuple[float, float, float]:
    """sin(xi'), cos(xi') and sinh(eta'), by turning zeta back through the series' small sum."""
    dy, dx = _sum_sines(2 * sn * cs, 1 - 2 * sn * sn, 2 * sinh * cosh, 1 + 2 * sinh * sinh, beta)
    odd, even = _small_angle(dy, -dy * dy)
    S, along = sn + (sn * even - cs * odd), cs + (cs * even + sn * odd)
    odd, even = _small_angle(dx, dx * dx)
    return S, along, sinh + (sinh * even - cosh * odd)


@stage("C", "s")
def sphere_latitude(S: float, along: float, across: float) -> tuple[float, float]:
    return sqrt(along * along + across * across), S * S / (1 + across * across)


@stage("dlon")
def sphere_longitude(along: float, across: float) -> float:
    return atan2_degrees(across, along)
