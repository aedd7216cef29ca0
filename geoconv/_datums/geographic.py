"""Simple changes of (lat, lon, h), which only PROJ strings reach."""

import dataclasses
import math

from geoconv._common.coordinates import geodetic, is_carriable, is_position
from geoconv._datums import offsets
from geoconv._datums.arguments import Vector
from geoconv._datums.helmert import ARCSEC
from geoconv._ellipsoid import Ellipsoid, symbols
from geoconv._engine import Kind, Operation, Step, fill, stage, step
from geoconv._vecmath import atan2_degrees, or_nan, sincos_degrees, wrap_degrees


class GeographicOffset(Operation):
    """Add fixed arcseconds to the latitude and longitude (EPSG method 9619)."""

    _keeps = frozenset({"height"})
    dlat: float
    dlon: float

    def __init__(self, dlat: float, dlon: float) -> None:
        self._set(dlat=dlat, dlon=dlon)

    @property
    def inverse(self) -> "GeographicOffset":
        return GeographicOffset(-self.dlat, -self.dlon)

    def _kinds(self) -> tuple[Kind, Kind]:
        return geodetic(None, None), geodetic(None, None)

    def _forward(self) -> list[Step]:
        return offsets.apply(fill(dlat=self.dlat / 3600, dlon=self.dlon / 3600))


@stage("dh")
def _on_slope(lat: float, lon: float, *, origin: tuple[float, float], plane: Vector) -> float:
    """`plane` holds the offset at the origin, and its metres per degree north and east."""
    east = wrap_degrees(lon - origin[1]) * sincos_degrees(lat)[1]
    return plane[0] + plane[1] * (lat - origin[0]) + plane[2] * east


class VerticalSlope(Operation):
    """Add an inclined plane to the elevation (EPSG method 1046). Slopes are in arcseconds."""

    _keeps = frozenset({"ellipsoid"})
    origin: tuple[float, float]
    plane: Vector

    def __init__(
        self,
        ellipsoid: Ellipsoid,
        lat_0: float,
        lon_0: float,
        dh: float,
        slopes: tuple[float, float],
    ) -> None:
        if abs(lat_0) > 90:
            raise ValueError(f"+lat_0 must lie in [-90, 90], not {lat_0:g}")
        M, N = ellipsoid.meridian_radius(lat_0), ellipsoid.prime_vertical_radius(lat_0)
        north, east = (math.radians(r * s * ARCSEC) for r, s in zip((M, N), slopes, strict=True))
        self._set(origin=(lat_0, lon_0), plane=(dh, north, east))

    def _kinds(self) -> tuple[Kind, Kind]:
        return geodetic(None, "elevation"), geodetic(None, "elevation")

    def _adding(self, factor: float) -> list[Step]:
        sloping = step(_on_slope, origin=self.origin, plane=self.plane)
        return [sloping, step(offsets.add_height, factor=factor)]

    def _forward(self) -> list[Step]:
        return self._adding(1)

    def _backward(self) -> list[Step]:
        return self._adding(-1)


@stage("lat", "lon", "h")
def _scale_tangent(lat: float, lon: float, h: float, *, top: float, bottom: float) -> Vector:
    sn, cs = sincos_degrees(lat)
    good = is_position(lat, lon) & is_carriable(h)
    return or_nan(good, atan2_degrees(top * sn, bottom * cs), wrap_degrees(lon), h)


class GeocentricLatitude(Operation):
    """To the geocentric latitude of the point's foot on the ellipsoid, whatever its height."""

    _keeps = frozenset({"height"})
    ellipsoid: Ellipsoid

    def __init__(self, ellipsoid: Ellipsoid) -> None:
        self._set(ellipsoid=ellipsoid)

    def _kinds(self) -> tuple[Kind, Kind]:
        kind = geodetic(self.ellipsoid, None)
        return kind, dataclasses.replace(kind, name="geocentric latitude")

    def _forward(self) -> list[Step]:
        return [step(_scale_tangent, top=symbols(self.ellipsoid)["g2"], bottom=1)]

    def _backward(self) -> list[Step]:
        return [step(_scale_tangent, top=1, bottom=symbols(self.ellipsoid)["g2"])]
