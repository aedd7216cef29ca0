"""The American polyconic projection (Snyder 1987, USGS Professional Paper 1395, chapter 18).

Each parallel is an arc of a circle with the radius m/sin(lat), where m is its true radius. With
d = y - M, the point's height above the arc's middle, it lies on that circle where

    g = sin(lat)*(x² + d²) - 2*m*d = 0,  and  dg/dsin(lat) = x² + d² + 2*nu*rho.

That slope is never small, so Newton's method in sin(lat) converges from pole to pole. The plane's
unit is a, and y = 0 is the equator.
"""

from collections.abc import Mapping
from math import pi

from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import Step, inlined, stage, step
from geoconv._projections import latitudes
from geoconv._projections.base import Projection, latitude
from geoconv._projections.grid import ROUNDING, SLACK
from geoconv._projections.latitudes import meridian_arc
from geoconv._projections.survey.newton import settle, unsettled
from geoconv._vecmath import NAN, atan2_degrees, maximum, minimum, select, sincos_degrees, sqrt


@inlined
def _off_equator(sn: float) -> float:
    """The equator is a straight line, which a circle this large matches."""
    return select(abs(sn) < 1e-100, 1e-100, sn)


@stage("x", "y")
def _swing(
    lat: float, sn: float, cs: float, series: float, dlon: float, *, e2: float, arc: float
) -> tuple[float, float]:
    M, sn = arc * meridian_arc(lat, sn, cs, series), _off_equator(sn)
    sin, cos = sincos_degrees(0.5 * dlon * sn)
    chord = 2 * cs * sin / (sn * sqrt(1 - e2 * sn * sn))
    return chord * cos, M + chord * sin


@stage("lat")
def _guess(x: float, y: float, *, arc: float) -> float:
    """Near the central meridian a parallel has risen by x²*tan(lat)/2."""
    lat = y / (arc * (1 + x * x * (0.5 + 0.2 * y * y)))
    return select(x * x + y * y <= 16, minimum(90.0, maximum(-90.0, lat)), NAN)


@stage("sn", "cs", "moving")
def _newton(
    x: float,
    y: float,
    lat: float,
    sn: float,
    cs: float,
    series: float,
    *,
    e2: float,
    g2: float,
    arc: float,
) -> tuple[float, float, float]:
    d, W2 = y - arc * meridian_arc(lat, sn, cs, series), 1 - e2 * sn * sn
    r2, W4 = x * x + d * d, W2 * W2
    rise = (2 * cs * d * W2 * sqrt(W2) - sn * r2 * W4) / (r2 * W4 + 2 * g2)
    # The cosine follows by its own difference, which keeps it exact near a pole.
    after = sqrt(maximum(0.0, cs * cs - rise * (2 * sn + rise)))
    return minimum(1.0, maximum(-1.0, sn + rise)), after, unsettled(abs(rise) + abs(after - cs))


@stage("lat", "s")
def _latitude(sn: float, cs: float) -> tuple[float, float]:
    return atan2_degrees(sn, select(cs < ROUNDING, 0.0, cs)), sn * sn


@stage("dlon")
def _longitude(
    x: float, y: float, lat: float, sn: float, cs: float, series: float, *, e2: float, arc: float
) -> float:
    d = y - arc * meridian_arc(lat, sn, cs, series)
    sn, m = _off_equator(sn), cs / sqrt(1 - e2 * sn * sn)
    dlon = atan2_degrees(x * sn, m - d * sn) / sn
    # The outline leans, so a millimetre across it is up to two along a parallel.
    return select((abs(dlon) - 180) * (pi / 180) * m <= 2 * SLACK, dlon, NAN)


class AmericanPolyconic(Projection):
    """(lat, lon, h) to (easting, northing, h) with every parallel true (EPSG method 9818).

    The point (`lat_0`, `lon_0`) gets the false easting and northing, which are in metres whatever
    the `unit` of the results. It covers the world, and a grid point outside the map's outline
    gives NaN. The error is under 10 nm within 30° of `lon_0`.

    >>> brazil = gc.AmericanPolyconic("GRS80", lon_0=-54, false_easting=5e6, false_northing=1e7)
    >>> brazil([-6, -45, 0]).round(2).tolist()
    [5996378.71, 9328349.94, 0.0]
    """

    lat_0: float

    def __init__(
        self,
        ellipsoid: Ellipsoid | str = "WGS84",
        *,
        lat_0: float = 0.0,
        lon_0: float = 0.0,
        false_easting: float = 0.0,
        false_northing: float = 0.0,
        unit: str | float = "metre",
    ) -> None:
        lat_0 = latitude("lat_0", lat_0)
        self._define(ellipsoid, lon_0, false_easting, false_northing, unit, lat_0=lat_0)

    @property
    def _terms(self) -> Mapping[str, float]:
        return {**self._shape, "arc": latitudes.rectifying_radius(self._shape["e2"]) * pi / 180}

    def _radius(self) -> float:
        return self.ellipsoid.a

    def _y_origin(self) -> float:
        return self._y_at(self.lat_0) if self.lat_0 else 0.0

    def _to_plane(self) -> list[Step]:
        return [*latitudes.to_meridian(self._shape["e2"]), step(_swing, self._terms)]

    def _from_plane(self) -> list[Step]:
        terms, (sincos, *series) = self._terms, latitudes.to_meridian(self._shape["e2"])
        improve = step(_newton, terms), step(_latitude), *series
        passes = settle(improve, 3, 6, ["lat", "sn", "cs", "series"])
        return [step(_guess, terms), sincos, *series, *passes, step(_longitude, terms)]
