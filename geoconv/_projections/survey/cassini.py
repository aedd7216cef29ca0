"""The Cassini-Soldner projection (IOGP Guidance Note 7-2). The plane's unit is a.

On an ellipsoid the Note's series is the definition. With A = lam*cos(lat) and T = tan²(lat) it is
rewritten in the longitude lam and the sine and cosine of the latitude, so that it holds at a pole.
"""

import functools
from collections.abc import Mapping
from math import pi

from geoconv._common.checks import flag
from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import Program, Step, evaluate, inlined, rename, stage, step
from geoconv._projections import latitudes
from geoconv._projections.base import Projection, latitude
from geoconv._projections.grid import ROUNDING, SLACK
from geoconv._projections.latitudes import meridian_arc
from geoconv._projections.survey.newton import settle, unsettled
from geoconv._vecmath import (
    INF,
    NAN,
    atan2,
    atan2_degrees,
    copysign,
    maximum,
    minimum,
    select,
    sincos,
    sincos_degrees,
    sqrt,
)

_WIDEST = 30.0
"""Degrees from the central meridian, where the series is kilometres from the geometry."""
_TALLEST = 0.25
"""Radii north or south of the origin in the hyperbolic form, which folds over further out."""
_RADIANS, _DEGREES = pi / 180, 180 / pi


@inlined
def _factors(sn: float, cs: float, l2: float, second: float) -> tuple[float, ...]:
    """The Note's C; 8 - T + 8C and 5 - T + 6C, times cos²; and the brackets of x and y."""
    s2, c2 = sn * sn, cs * cs
    C = second * c2
    q, r = (8 + 8 * C) * c2 - s2, (5 + 6 * C) * c2 - s2
    return C, q, r, 1 - s2 * l2 * (1 / 6 + q * l2 * (1 / 120)), 0.5 + r * l2 * (1 / 24)


@stage("x", "X", "nu")
def _series(
    lat: float,
    sn: float,
    cs: float,
    series: float,
    dlon: float,
    *,
    e2: float,
    second: float,
    arc: float,
    mu_0: float,
) -> tuple[float, float, float]:
    lam, nu = dlon * _RADIANS, 1 / sqrt(1 - e2 * sn * sn)
    mu = meridian_arc(lat, sn, cs, series)
    _, _, _, P, Q = _factors(sn, cs, lam * lam, second)
    return nu * cs * lam * P, arc * (mu - mu_0) + nu * cs * sn * lam * lam * Q, nu


@inlined
def _bend(X: float, sn: float, e2: float, bend: float) -> float:
    """X²/(6*rho*nu) in the hyperbolic form, and otherwise 0."""
    return bend * (X * (1 - e2 * sn * sn)) ** 2


@stage("y")
def _northing(
    X: float, sn: float, cs: float, dlon: float, *, e2: float, bend: float, tallest: float
) -> float:
    inside = ((abs(dlon) <= _WIDEST) | (cs == 0)) & (abs(X) <= tallest)
    return select(inside, X - X * _bend(X, sn, e2, bend), NAN)


@stage("mu")
def _footpoint(y: float, *, arc: float, mu_0: float, bend: float) -> float:
    mu = mu_0 + (y + bend * y * y * y) * (1 / arc)
    return minimum(90.0, maximum(-90.0, mu))


@stage("lat", "dlon")
def _guess(
    east: float, lat: float, sn: float, cs: float, *, e2: float, g2: float
) -> tuple[float, float]:
    """The Note's inverse series about the footpoint, in L = D/cos(lat)."""
    W2 = 1 - e2 * sn * sn
    L = minimum(0.6, maximum(-0.6, east * sqrt(W2) / maximum(ROUNDING, cs)))
    L2, t = L * L, 1 + 2 * sn * sn
    drop = W2 * (1 / g2) * sn * cs * L2 * (0.5 - t * L2 * (1 / 24))
    return lat - drop * _DEGREES, L * (1 - sn * sn * L2 * (1 / 3 - t * L2 * (1 / 15))) * _DEGREES


@stage("x_lat", "y_lat", "x_lam", "y_lam")
def _slopes(
    sn: float, cs: float, nu: float, dlon: float, *, g2: float, second: float
) -> tuple[float, float, float, float]:
    """The derivatives of x and X by latitude, and by distance along the parallel."""
    lam = dlon * _RADIANS
    l2, s2, rho, m = lam * lam, sn * sn, g2 * nu * nu * nu, nu * cs
    C, q, r, P, Q = _factors(sn, cs, l2, second)
    dP = -sn * cs * l2 * (1 / 3 + (q - s2 * (9 + 16 * C)) * l2 * (1 / 60))
    dQ = -sn * cs * l2 * (0.5 + C)
    x_lat, y_lat = lam * (m * dP - rho * sn * P), rho + l2 * ((m * cs - rho * s2) * Q + m * sn * dQ)
    return x_lat, y_lat, 1 - s2 * l2 * (0.5 + q * l2 * (1 / 24)), sn * lam * (1 + r * l2 * (1 / 6))


@stage("north", "y_lat", "y_lam")
def _miss(
    y: float,
    X: float,
    sn: float,
    cs: float,
    nu: float,
    y_lat: float,
    y_lam: float,
    *,
    e2: float,
    bend: float,
) -> tuple[float, float, float]:
    """How far y is from the guess, and the derivatives of y from those of X."""
    B = _bend(X, sn, e2, bend)
    return (
        y - X + X * B,
        y_lat * (1 - 3 * B) + 4 * e2 * sn * cs * nu * nu * X * B,
        y_lam * (1 - 3 * B),
    )


@stage("lat", "dlon", "moving")
def _newton(
    lat: float,
    dlon: float,
    east: float,
    x: float,
    north: float,
    cs: float,
    nu: float,
    x_lat: float,
    y_lat: float,
    x_lam: float,
    y_lam: float,
) -> tuple[float, float, float]:
    miss, over = east - x, 1 / (x_lam * y_lat - x_lat * y_lam)
    up, along = (x_lam * north - y_lam * miss) * over, (y_lat * miss - x_lat * north) * over
    turn = select(abs(cs) > ROUNDING, along / (nu * cs), 0.0)
    # Near a pole a short step is a wide turn, and it leaves an error of their product.
    moving = unsettled(abs(miss) + abs(north) + sqrt(abs(along * turn)))
    return lat + up * _DEGREES, dlon + turn * _DEGREES, moving


@stage("lat")
def _within(lat: float, dlon: float, cs: float, X: float, *, tallest: float) -> float:
    beyond = maximum((abs(dlon) - _WIDEST) * abs(cs), abs(lat) - 90) * _RADIANS
    lat = select((90 - abs(lat)) * _RADIANS < ROUNDING, copysign(90.0, lat), lat)
    return select((beyond <= SLACK) & (abs(X) <= tallest + SLACK), lat, NAN)


@stage("u", "v", "w")
def _vector(lat: float, dlon: float) -> tuple[float, float, float]:
    (sn, cs), (sin_lon, cos_lon) = sincos_degrees(lat), sincos_degrees(dlon)
    return cs * cos_lon, cs * sin_lon, sn


@stage("x", "y")
def _transverse(u: float, v: float, w: float, *, phi_0: float) -> tuple[float, float]:
    """On a sphere, x and y are the latitude and longitude about the central meridian."""
    return atan2(v, sqrt(u * u + w * w)), atan2(w, u) - phi_0


@stage("u", "v", "w")
def _transverse_vector(x: float, y: float, *, phi_0: float) -> tuple[float, float, float]:
    inside = (abs(x) <= pi / 2 + SLACK) & (abs(y + phi_0) <= pi + SLACK)
    (sin_x, cos_x), (sn, cs) = sincos(select(inside, x, NAN)), sincos(y + phi_0)
    return cos_x * cs, sin_x, cos_x * sn


@stage("lat", "dlon")
def _angles(u: float, v: float, w: float) -> tuple[float, float]:
    cs = sqrt(u * u + v * v)
    return atan2_degrees(w, select(cs < ROUNDING, 0.0, cs)), atan2_degrees(v, u)


class CassiniSoldner(Projection):
    """(lat, lon, h) to (easting, northing, h) by distances along and across a meridian.

    It is EPSG method 9806, or with `hyperbolic` the variant of Vanua Levu (9833). The point
    (`lat_0`, `lon_0`) gets the false easting and northing, which are in metres whatever the
    `unit` of the results.

    On an ellipsoid it is the truncated series that defines the national grids, and gives NaN more
    than 30° from `lon_0`. The hyperbolic form also ends 1600 km north and south of the origin. On
    a sphere the plain form is exact and covers the world. The error is under 10 nm.

    >>> berlin = gc.CassiniSoldner(
    ...     "bessel", lat_0=52.41864828, lon_0=13.62720367, false_easting=4e4, false_northing=1e4
    ... )
    >>> berlin([52.5, 13.4, 0]).round(2).tolist()
    [24572.46, 19075.73, 0.0]
    """

    lat_0: float
    hyperbolic: bool

    def __init__(
        self,
        ellipsoid: Ellipsoid | str = "WGS84",
        *,
        lat_0: float = 0.0,
        lon_0: float = 0.0,
        hyperbolic: bool = False,
        false_easting: float = 0.0,
        false_northing: float = 0.0,
        unit: str | float = "metre",
    ) -> None:
        own = {"lat_0": latitude("lat_0", lat_0), "hyperbolic": flag("hyperbolic", hyperbolic)}
        self._define(ellipsoid, lon_0, false_easting, false_northing, unit, **own)

    @property
    def _exact(self) -> bool:
        return self.ellipsoid.f == 0 and not self.hyperbolic

    @functools.cached_property
    def _terms(self) -> Mapping[str, float]:
        e2, g2 = self._shape["e2"], self._shape["g2"]
        terms = {"e2": e2, "g2": g2, "second": e2 / g2}
        # The origin comes from the stages themselves, so that it is exact.
        program = Program(latitudes.to_meridian(e2), ["lat"], ["sn", "cs", "series"])
        terms["mu_0"] = meridian_arc(self.lat_0, *map(float, evaluate(program, [self.lat_0])))
        terms["arc"] = latitudes.rectifying_radius(e2) * _RADIANS
        bend, tallest = (1 / (6 * g2), _TALLEST) if self.hyperbolic else (0.0, INF)
        return terms | {"bend": bend, "tallest": tallest}

    def _radius(self) -> float:
        return self.ellipsoid.a

    def _sum_series(self) -> list[Step]:
        return [*latitudes.to_meridian(self._shape["e2"]), step(_series, self._terms)]

    def _to_plane(self) -> list[Step]:
        if self._exact:
            return [step(_vector), step(_transverse, phi_0=self.lat_0 * _RADIANS)]
        return [*self._sum_series(), step(_northing, self._terms)]

    def _from_plane(self) -> list[Step]:
        if self._exact:
            return [step(_transverse_vector, phi_0=self.lat_0 * _RADIANS), step(_angles)]
        terms = self._terms
        foot = step(_footpoint, terms), *latitudes.from_rectifying(terms["e2"])
        guess = rename(east="x"), *foot, step(latitudes.sincos_latitude), step(_guess, terms)
        improve = *self._sum_series(), step(_slopes, terms), step(_miss, terms), step(_newton)
        return [*guess, *settle(improve, 1, 5, ["lat", "dlon", "cs", "X"]), step(_within, terms)]
