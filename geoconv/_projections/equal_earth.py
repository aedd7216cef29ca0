"""Equal Earth (IOGP Guidance Note 7-2). The plane's unit is the authalic radius.

The parametric latitude theta has sin(theta) = M*sin(beta), and y is a polynomial in it.
"""

import math

from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import Step, inlined, stage, step
from geoconv._projections import latitudes
from geoconv._projections.base import Projection
from geoconv._projections.grid import SLACK
from geoconv._projections.latitudes import authalic_sine, from_authalic_sine
from geoconv._vecmath import NAN, atan2, select, sincos, sqrt

_A1, _A2, _A3, _A4 = 1.340264, -0.081106, 0.000893, 0.003796
_M = math.sqrt(3) / 2


@inlined
def _height(theta: float) -> float:
    t2 = theta * theta
    return theta * (_A1 + t2 * (_A2 + t2 * t2 * (_A3 + t2 * _A4)))


@inlined
def _slope(theta: float) -> float:
    t2 = theta * theta
    return _A1 + t2 * (3 * _A2 + t2 * t2 * (7 * _A3 + t2 * (9 * _A4)))


_POLE = _height(math.pi / 3)


@stage("theta", "cs")
def _parametric(sn: float, cs: float, series: float) -> tuple[float, float]:
    sin = _M * authalic_sine(sn, cs, series)
    cos = sqrt(1 - sin * sin)
    return atan2(sin, cos), cos


@stage("x", "y")
def _to_plane(theta: float, cs: float, dlon: float) -> tuple[float, float]:
    return dlon * (math.pi / 180 / _M) * cs / _slope(theta), _height(theta)


@stage("theta")
def _guess(y: float) -> float:
    """The first two terms of the reverted series, which are good to 0.002."""
    t = select(abs(y) <= _POLE + SLACK, y * (1 / _A1), NAN)
    return t * (1 - _A2 / _A1 * t * t)


@stage("theta")
def _newton(theta: float, y: float) -> float:
    return theta - (_height(theta) - y) / _slope(theta)


@stage("S", "C", "s", "dlon")
def _from_plane(theta: float, x: float) -> tuple[float, float, float, float]:
    sin, cos = sincos(theta)
    lam = _M * x * _slope(theta) / cos
    S, C, s = from_authalic_sine(sin * (1 / _M))
    # The outline leans, so a millimetre across it is up to four along a parallel.
    return S, C, s, select(abs(lam) <= math.pi + 8 * SLACK, lam * (180 / math.pi), NAN)


class EqualEarth(Projection):
    """(lat, lon, h) to (easting, northing, h) on a world map that keeps areas (EPSG method 1078).

    The point (0, `lon_0`) gets the false easting and northing, which are in metres whatever the
    `unit` of the results.

    A grid point outside the map's outline gives NaN. The error is under 10 nm on the map. The
    poles are lines, near which latitude comes back less exactly, and within 0.4 m of one it
    comes back as the pole.

    >>> gc.EqualEarth(lon_0=-90)([34.05, -117.2, 0]).round(2).tolist()
    [-2391127.22, 4241970.54, 0.0]
    """

    def __init__(
        self,
        ellipsoid: Ellipsoid | str = "WGS84",
        *,
        lon_0: float = 0.0,
        false_easting: float = 0.0,
        false_northing: float = 0.0,
        unit: str | float = "metre",
    ) -> None:
        self._define(ellipsoid, lon_0, false_easting, false_northing, unit)

    def _radius(self) -> float:
        return self.ellipsoid.a * math.sqrt(latitudes.polar_q(self._shape["e2"]) / 2)

    def _to_plane(self) -> list[Step]:
        return [*latitudes.to_authalic(self._shape["e2"]), step(_parametric), step(_to_plane)]

    def _from_plane(self) -> list[Step]:
        theta = step(_guess), *[step(_newton)] * 3
        return [*theta, step(_from_plane), *latitudes.from_authalic(self._shape["e2"])]
