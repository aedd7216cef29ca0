"""UTM and UPS, in one zone or with a zone for each point."""

import functools
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from geoconv._common.coordinates import geodetic
from geoconv._ellipsoid import Ellipsoid, as_ellipsoid
from geoconv._engine import (
    Kind,
    Operation,
    Out,
    PerPoint,
    Step,
    flat_conversion,
    shared,
    step,
    where,
    zoned_conversion,
)
from geoconv._engine.call import Call
from geoconv._engine.operation import ADAPTERS
from geoconv._projections import zones
from geoconv._projections.base import Conformal, ConformalProjection
from geoconv._projections.stereographic import PolarStereographic
from geoconv._projections.transverse_mercator import TransverseMercator
from geoconv._projections.units import projected


class Utm(Conformal):
    """(lat, lon, h) to (easting, northing, h) in UTM or UPS. See `geodetic_to_utm`.

    With a `zone` it is one projection like any other. Without, each point takes its standard
    zone: a call returns `(points, zones)`, and a call of the inverse needs `zone=`.

    >>> gc.Utm(zone=32)([56, 12, 25]).round(2).tolist()
    [687071.44, 6210141.33, 25.0]
    """

    ellipsoid: Ellipsoid
    zone: int | None

    _keeps = frozenset({"height"})

    if TYPE_CHECKING:

        @overload
        def __new__(cls, ellipsoid: Ellipsoid | str = ..., *, zone: None = None) -> "_ZonedUtm": ...
        @overload
        def __new__(cls, ellipsoid: Ellipsoid | str = ..., *, zone: int) -> "Utm": ...
        def __new__(cls, ellipsoid: Ellipsoid | str = ..., *, zone: int | None = None) -> "Utm": ...

    else:  # mypy would let __init__ outrank __new__

        def __init__(
            self, ellipsoid: Ellipsoid | str = "WGS84", *, zone: int | None = None
        ) -> None:
            if isinstance(ellipsoid, int):
                raise TypeError(f"the zone goes by keyword: Utm(zone={ellipsoid})")
            zone = None if zone is None else zones.check_zone(zone)
            self._set(ellipsoid=as_ellipsoid(ellipsoid), zone=zone)
            self._belt(1)  # which refuses an ellipsoid that is too flat

    def _belt(self, zone: int) -> TransverseMercator:
        x_0, y_0 = zones.false_origin(zone)
        lon_0, k_0 = zones.central_meridian(zone), zones.UTM_SCALE
        return TransverseMercator(
            self.ellipsoid, lon_0=lon_0, k_0=k_0, false_easting=x_0, false_northing=y_0
        )

    def _cap(self, zone: int) -> PolarStereographic:
        x_0, y_0 = zones.false_origin(zone)
        lat_0, k_0 = 90 if zone > 0 else -90, zones.UPS_SCALE
        return PolarStereographic(
            self.ellipsoid, lat_0=lat_0, k_0=k_0, false_easting=x_0, false_northing=y_0
        )

    @functools.cached_property
    def _fixed(self) -> ConformalProjection | None:
        if self.zone is None:
            return None
        return self._cap(self.zone) if abs(self.zone) == zones.POLAR else self._belt(self.zone)

    def _kinds(self) -> tuple[Kind, Kind]:
        return geodetic(self.ellipsoid, None), projected(self.ellipsoid, zoned=self.zone is None)

    def _choose(self) -> list[Step]:
        return [step(zones.choose)]

    def _to_plane(self) -> list[Step]:
        # Both projections start from the conformal sphere, so a cap adds one stage.
        polar = where("polar", [step(zones.cap_to_plane)], into=["x", "y"])
        return [
            *self._choose(),
            step(zones.leave_zone_meridian),
            *self._belt(1)._to_plane(),
            *polar,
        ]

    def _forward(self) -> list[Step]:
        if self._fixed:
            return self._fixed._forward()
        utm, ups = self._belt(1)._grid["scale"], self._cap(zones.POLAR)._grid["scale"]
        return [*self._to_plane(), step(zones.to_zone_grid, utm=utm, ups=ups)]

    def _backward(self) -> list[Step]:
        if self._fixed:
            return self._fixed._backward()
        belt, cap, polar = self._belt(1), self._cap(zones.POLAR), step(zones.cap_to_sphere)
        return [
            step(zones.from_zone_grid, utm=belt._grid["over_scale"], ups=cap._grid["over_scale"]),
            *belt._to_sphere(),
            *where("polar", [polar], into=polar.writes),
            *belt._from_sphere(),
            step(zones.join_zone_meridian),
        ]

    def _factor_steps(self) -> list[Step]:
        if self._fixed:
            return self._fixed._factor_steps()
        cap = self._cap(zones.POLAR)
        polar = step(zones.cap_factors, cap._shape, k_radius=cap._radius() / self.ellipsoid.a)
        belt = [*self._to_plane(), self._belt(1)._factors()]
        return belt + where("polar", [polar], into=polar.writes)


if TYPE_CHECKING:
    from geoconv._engine.operation import Zoned

    class _ZonedUtm(Zoned, Utm):
        """To a type checker, a `Utm` with no zone of its own."""


class UtmInGivenZones(Utm):
    """`Utm()`, but the call's `zone=` says where each point goes."""

    def _choose(self) -> list[Step]:
        return []


def _refuse_bad_zone(operation: Operation, call: Call) -> Any:
    """One zone for all points is part of the request, so a bad one raises, in a chain too."""
    zone = call.per_point.get("zone")
    is_text = isinstance(zone, list | tuple | np.ndarray) and np.asarray(zone).dtype.kind in "US"
    if is_text or np.isscalar(zone) or (isinstance(zone, np.ndarray) and not zone.ndim):
        zones.check_zone(zone)
    return NotImplemented


ADAPTERS.insert(0, _refuse_bad_zone)

_standard = shared(Utm)
_given = shared(UtmInGivenZones)
_from_one_zone = shared(lambda ellipsoid, zone: Utm(ellipsoid, zone=zone).inverse)


@zoned_conversion
def geodetic_to_utm(
    points: Any,
    lon: Any = None,
    h: Any = None,
    /,
    *,
    zone: PerPoint | None = None,
    ellipsoid: Ellipsoid | str = "WGS84",
    degrees: bool = True,
    out: Out = None,
    threads: int | None = None,
    keep: bool = False,
) -> Any:
    """Convert (lat, lon, h) to UTM or UPS, and return `((easting, northing, h), zones)`.

    Takes an array of shape (..., 3) or three columns, and gives the points in the same form, in
    metres. A zone is 1 to 60, or 61 for UPS, and is negative in the south. Each point takes its
    standard zone, Norway's and Svalbard's included, unless `zone` forces one for all or one for
    each; a forced zone runs on across its edges and the equator.

    A bad row gives NaN and zone 0, but a NaN height alone keeps its position. The error is under
    10 nm within 3900 km of the zone's meridian. The inverse is `utm_to_geodetic`.

    >>> points, zones = gc.geodetic_to_utm([[45, 10, 0], [-34, 151, 0]])
    >>> points.round(1).tolist(), zones.tolist()
    ([[578815.3, 4983436.8, 0.0], [315290.2, 6236040.9, 0.0]], [32, -56])
    """
    operation = _standard(ellipsoid) if zone is None else _given(ellipsoid)
    return operation._apply(points, lon, h, degrees, out, threads, keep, zone=zone)


@flat_conversion
def utm_to_geodetic(
    points: Any,
    northing: Any = None,
    h: Any = None,
    /,
    *,
    zone: PerPoint | None = None,
    ellipsoid: Ellipsoid | str = "WGS84",
    degrees: bool = True,
    out: Out = None,
    threads: int | None = None,
    keep: bool = False,
) -> Any:
    """Convert UTM or UPS (easting, northing, h) in metres to (lat, lon, h).

    `zone` is one for all points or one for each, as `geodetic_to_utm` returns them, or else a
    table's own column of that name. A row with a bad zone or position gives NaN. The error is under
    10 nm within 3900 km of the zone's meridian.

    >>> gc.utm_to_geodetic([578815.3, 4983436.77, 0], zone=32).round(5).tolist()
    [45.0, 10.0, 0.0]
    """
    if isinstance(zone, int | np.integer):
        return _from_one_zone(ellipsoid, zone)._apply(
            points, northing, h, degrees, out, threads, keep
        )
    return _standard(ellipsoid).inverse._apply(
        points, northing, h, degrees, out, threads, keep, zone=zone
    )
