"""Mercator's projection, and the web's version (Snyder 1987, USGS Prof. Paper 1395, chapter 7)."""

from math import pi

from geoconv._common.checks import positive
from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import Step, rename, stage, step
from geoconv._projections.base import ConformalProjection, Projection, off_the_poles
from geoconv._projections.latitudes import from_isometric, parallel_radius, to_isometric
from geoconv._vecmath import NAN, select, sqrt


@stage("x")
def unroll_cylinder(dlon: float) -> float:
    return dlon * (pi / 180)


@stage("dlon")
def roll_up_cylinder(x: float) -> float:
    """The cylinder repeats, and a map that spans its seam runs on into the next copy."""
    return select(abs(x) <= 3 * pi, x * (180 / pi), NAN)


@stage("convergence", "k")
def _factors(sn: float, cs: float, *, g2: float, k_radius: float) -> tuple[float, float]:
    return 0.0, k_radius * sqrt(cs * cs + g2 * sn * sn) / cs


def _to_cylinder(e: float) -> list[Step]:
    return [*to_isometric(e), rename(y="psi"), step(unroll_cylinder)]


def _from_cylinder(e: float) -> list[Step]:
    return [rename(psi="y"), *from_isometric(e), step(roll_up_cylinder)]


class Mercator(ConformalProjection):
    """(lat, lon, h) to (easting, northing, h) on Mercator's cylinder.

    Give the scale on the equator, `k_0` (variant A, EPSG method 9804), or the latitude of true
    scale, `lat_ts` (variant B, 9805). The point (0, `lon_0`) gets the false easting and
    northing, which are in metres whatever the `unit` of the results. The poles give NaN, and so
    does an easting more than one map's width off the map. The error is under 10 nm on the ground.

    >>> gc.Mercator()([45, 10, 0]).round(2).tolist()
    [1113194.91, 5591295.92, 0.0]
    """

    lat_ts: float | None
    k_0: float | None

    def __init__(
        self,
        ellipsoid: Ellipsoid | str = "WGS84",
        *,
        lon_0: float = 0.0,
        k_0: float | None = None,
        lat_ts: float | None = None,
        false_easting: float = 0.0,
        false_northing: float = 0.0,
        unit: str | float = "metre",
    ) -> None:
        if lat_ts is not None:
            lat_ts = off_the_poles("lat_ts", lat_ts, "which would shrink the map to a point")
        if lat_ts is not None and k_0 is not None:
            raise TypeError("k_0 and lat_ts both set the scale: give one of them")
        if not lat_ts:
            lat_ts, k_0 = None, 1.0 if k_0 is None else positive("k_0", k_0)
        self._define(ellipsoid, lon_0, false_easting, false_northing, unit, k_0=k_0, lat_ts=lat_ts)

    def _radius(self) -> float:
        k_0 = self.k_0 or parallel_radius(self.lat_ts or 0.0, self._shape["g2"])
        return k_0 * self.ellipsoid.a

    def _to_plane(self) -> list[Step]:
        return _to_cylinder(self._shape["e"])

    def _from_plane(self) -> list[Step]:
        return _from_cylinder(self._shape["e"])

    def _factors(self) -> Step:
        return step(_factors, self._shape, k_radius=self._radius() / self.ellipsoid.a)


class WebMercator(Projection):
    """(lat, lon, h) to (easting, northing, h) as web maps do it (EPSG method 1024).

    It applies the formulas for a sphere of radius `a` to the ellipsoid's latitudes, so it is not
    conformal. The defaults are EPSG:3857. Domain, error and parameters are those of `Mercator`.

    >>> gc.WebMercator()([45, 10, 0]).round(2).tolist()
    [1113194.91, 5621521.49, 0.0]
    """

    _flattest = 1.0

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
        return self.ellipsoid.a

    def _to_plane(self) -> list[Step]:
        return _to_cylinder(0.0)

    def _from_plane(self) -> list[Step]:
        return _from_cylinder(0.0)
