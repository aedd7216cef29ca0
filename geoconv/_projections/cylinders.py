"""The equal-area and the equidistant cylinder (IOGP Guidance Note 7-2).

In the first, the plane's unit is the radius of the parallel of true scale, so x is the longitude
in radians. In the second it is a mean degree of the meridian, so y is the rectifying latitude.
"""

import math

from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import Step, rename, stage, step
from geoconv._projections import latitudes
from geoconv._projections.base import Projection, latitude, off_the_poles
from geoconv._projections.grid import SLACK
from geoconv._projections.latitudes import authalic_sine, from_authalic_sine
from geoconv._projections.mercator import roll_up_cylinder, unroll_cylinder
from geoconv._vecmath import NAN, select


@stage("y")
def _rise_by_area(sn: float, cs: float, series: float, *, y_p: float) -> float:
    return y_p * authalic_sine(sn, cs, series)


@stage("S", "C", "s")
def _authalic(y: float, *, over_y_p: float) -> tuple[float, float, float]:
    S = y * over_y_p
    return from_authalic_sine(select(abs(S) <= 1 + SLACK, S, NAN))


@stage("x")
def _unroll(dlon: float, *, per_degree: float) -> float:
    return dlon * per_degree


@stage("dlon")
def _roll_up(x: float, *, per_unit: float) -> float:
    return roll_up_cylinder(x * per_unit)


class CylindricalEqualArea(Projection):
    """(lat, lon, h) to (easting, northing, h) on a cylinder that keeps areas (EPSG method 9835).

    The scale is true at the latitudes ±`lat_ts`. The point (0, `lon_0`) gets the false easting
    and northing, which are in metres whatever the `unit` of the results.

    A grid point beyond a pole's line, or more than one map's width off the map, gives NaN. The
    error is under 10 nm on the map. Near a pole the map squeezes the meridians, so that latitude
    comes back less exactly, and within 0.4 m of it comes back as the pole.

    >>> ease = gc.CylindricalEqualArea(lat_ts=30)
    >>> ease([50, 10, 0]).round(2).tolist()
    [964862.8, 5614050.1, 0.0]
    """

    lat_ts: float

    def __init__(
        self,
        ellipsoid: Ellipsoid | str = "WGS84",
        *,
        lat_ts: float = 0.0,
        lon_0: float = 0.0,
        false_easting: float = 0.0,
        false_northing: float = 0.0,
        unit: str | float = "metre",
    ) -> None:
        lat_ts = off_the_poles("lat_ts", lat_ts, "which would shrink the map to a line")
        self._define(ellipsoid, lon_0, false_easting, false_northing, unit, lat_ts=lat_ts)

    @property
    def _m(self) -> float:
        return latitudes.parallel_radius(self.lat_ts, self._shape["g2"])

    def _radius(self) -> float:
        return self._m * self.ellipsoid.a

    @property
    def _y_p(self) -> float:
        return latitudes.polar_q(self._shape["e2"]) / (2 * self._m**2)

    def _to_plane(self) -> list[Step]:
        rise = step(_rise_by_area, y_p=self._y_p)
        return [*latitudes.to_authalic(self._shape["e2"]), rise, step(unroll_cylinder)]

    def _from_plane(self) -> list[Step]:
        start = step(_authalic, over_y_p=1 / self._y_p)
        return [start, *latitudes.from_authalic(self._shape["e2"]), step(roll_up_cylinder)]


class EquidistantCylindrical(Projection):
    """(lat, lon, h) to (easting, northing, h) with meridians of true length (EPSG method 1028).

    The scale is also true along the latitudes ±`lat_ts`. The point (`lat_0`, `lon_0`) gets the
    false easting and northing, which are in metres whatever the `unit` of the results. For the
    plate carrée, whose northing is proportional to latitude, give a sphere.

    A grid point beyond a pole's line, or more than one map's width off the map, gives NaN. The
    error is under 10 nm.

    >>> gc.EquidistantCylindrical()([55, 10, 0]).round(2).tolist()
    [1113194.91, 6097230.31, 0.0]
    """

    lat_ts: float
    lat_0: float

    def __init__(
        self,
        ellipsoid: Ellipsoid | str = "WGS84",
        *,
        lat_ts: float = 0.0,
        lat_0: float = 0.0,
        lon_0: float = 0.0,
        false_easting: float = 0.0,
        false_northing: float = 0.0,
        unit: str | float = "metre",
    ) -> None:
        lat_ts = off_the_poles("lat_ts", lat_ts, "which would shrink the map to a line")
        own = {"lat_ts": lat_ts, "lat_0": latitude("lat_0", lat_0)}
        self._define(ellipsoid, lon_0, false_easting, false_northing, unit, **own)

    @property
    def _aspect(self) -> float:
        """A degree of the true parallel over a mean degree of the meridian."""
        m = latitudes.parallel_radius(self.lat_ts, self._shape["g2"])
        return m / latitudes.rectifying_radius(self._shape["e2"])

    def _radius(self) -> float:
        return math.radians(latitudes.rectifying_radius(self._shape["e2"]) * self.ellipsoid.a)

    def _y_origin(self) -> float:
        return self._y_at(self.lat_0) if self.lat_0 else 0.0

    def _to_plane(self) -> list[Step]:
        across = step(_unroll, per_degree=self._aspect)
        return [*latitudes.to_rectifying(self._shape["e2"]), rename(y="mu"), across]

    def _from_plane(self) -> list[Step]:
        across = step(_roll_up, per_unit=math.radians(1 / self._aspect))
        return [rename(mu="y"), *latitudes.from_rectifying(self._shape["e2"]), across]
