"""The transverse Mercator projection."""

from geoconv._common.checks import positive
from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import Step, step
from geoconv._projections import krueger
from geoconv._projections.base import ConformalProjection, latitude
from geoconv._projections.latitudes import from_conformal, to_conformal


class TransverseMercator(ConformalProjection):
    """(lat, lon, h) to (easting, northing, h) by Krüger's series (EPSG method 9807).

    `k_0` is the scale on the central meridian `lon_0`. The point (`lat_0`, `lon_0`) gets the
    false easting and northing, which are in metres whatever the `unit` of the results.

    On the Earth the error is under 10 nm within 3900 km of the central meridian, and under 1 mm
    within 10,100 km. Beyond that the result is NaN, both ways. The flattening may be up to 0.04.

    >>> zone_32 = gc.TransverseMercator(lon_0=9, k_0=0.9996, false_easting=500_000)
    >>> zone_32([56, 12, 25]).round(2).tolist()
    [687071.44, 6210141.33, 25.0]
    """

    lat_0: float
    k_0: float

    _flattest = krueger.FLATTEST

    def __init__(
        self,
        ellipsoid: Ellipsoid | str = "WGS84",
        *,
        lat_0: float = 0.0,
        lon_0: float = 0.0,
        k_0: float = 1.0,
        false_easting: float = 0.0,
        false_northing: float = 0.0,
        unit: str | float = "metre",
    ) -> None:
        own = {"lat_0": latitude("lat_0", lat_0), "k_0": positive("k_0", k_0)}
        self._define(ellipsoid, lon_0, false_easting, false_northing, unit, **own)

    def _radius(self) -> float:
        return self.k_0 * float(krueger.constants(self.ellipsoid)["A"])

    def _y_origin(self) -> float:
        return self._y_at(self.lat_0) if self.lat_0 else 0.0

    def _to_plane(self) -> list[Step]:
        series = krueger.constants(self.ellipsoid)
        formulas = krueger.to_ellipsoid, krueger.eastward, krueger.northward
        return [*to_conformal(self._shape["e"]), *(step(each, series) for each in formulas)]

    def _to_sphere(self) -> list[Step]:
        series = krueger.constants(self.ellipsoid)
        formulas = krueger.circular, krueger.hyperbolic, krueger.to_sphere, krueger.sphere_latitude
        return [step(each, series) for each in formulas]

    def _from_sphere(self) -> list[Step]:
        return [*from_conformal(self._shape["e"]), step(krueger.sphere_longitude)]

    def _from_plane(self) -> list[Step]:
        return self._to_sphere() + self._from_sphere()

    def _factors(self) -> Step:
        series, k_radius = krueger.constants(self.ellipsoid), self._radius() / self.ellipsoid.a
        return step(krueger.factors, series, g2=self._shape["g2"], k_radius=k_radius)
