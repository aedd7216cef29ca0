"""Plain functions for the local frames."""

from collections.abc import Callable
from typing import Any

from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import Operation, Out, PerPoint, conversion
from geoconv._local.operations import (
    EcefToEnu,
    EcefToEnuVelocity,
    EnuToAer,
    EnuToNed,
    GeodeticToEnu,
)
from geoconv._local.origin import Origin, plain


def _both_ways(build: Callable[[Any, Origin | None], Operation]) -> list[Callable[..., Any]]:
    return [plain(build), plain(lambda ellipsoid, origin: build(ellipsoid, origin).inverse)]


_geodetic_enu, _enu_geodetic = _both_ways(lambda e, o: GeodeticToEnu(e, origin=o))
_geodetic_ned, _ned_geodetic = _both_ways(lambda e, o: GeodeticToEnu(e, origin=o) >> EnuToNed())
_geodetic_aer, _aer_geodetic = _both_ways(lambda e, o: GeodeticToEnu(e, origin=o) >> EnuToAer())
_ecef_enu, _enu_ecef = _both_ways(lambda e, o: EcefToEnu(e, origin=o))
_ecef_ned, _ned_ecef = _both_ways(lambda e, o: EcefToEnu(e, origin=o) >> EnuToNed())
_ecef_aer, _aer_ecef = _both_ways(lambda e, o: EcefToEnu(e, origin=o) >> EnuToAer())
_ecef_enu_velocity, _enu_ecef_velocity = _both_ways(lambda _, o: EcefToEnuVelocity(origin=o))


@conversion
def geodetic_to_enu(
    points: Any,
    lon: Any = None,
    h: Any = None,
    /,
    *,
    origin: PerPoint,
    ellipsoid: Ellipsoid | str = "WGS84",
    degrees: bool = True,
    out: Out = None,
    threads: int | None = None,
    keep: bool = False,
) -> Any:
    """Convert (lat, lon, h) in degrees and metres to (east, north, up) in metres.

    Takes an array of shape (..., 3) or three columns, and returns the same form. `origin` is
    (lat, lon, h) in the call's units, one for all points or one for each. Up is along the
    ellipsoid's normal there. A row with NaN, infinity or |lat| > 90 gives NaN. Near the ground
    the error is under 5 nm within 1000 km. The inverse is `enu_to_geodetic`.

    >>> gc.geodetic_to_enu([45.001, 10.001, 5], origin=(45, 10, 0)).round(3).tolist()
    [78.846, 111.132, 4.999]
    """
    return _geodetic_enu((points, lon, h), origin, ellipsoid, degrees, out, threads, keep)


@conversion
def enu_to_geodetic(
    points: Any,
    north: Any = None,
    up: Any = None,
    /,
    *,
    origin: PerPoint,
    ellipsoid: Ellipsoid | str = "WGS84",
    degrees: bool = True,
    out: Out = None,
    threads: int | None = None,
    keep: bool = False,
) -> Any:
    """Convert (east, north, up) to (lat, lon, h). See `geodetic_to_enu`.

    >>> gc.enu_to_geodetic([100, 200, 5], origin=(45, 10, 0)).round(5).tolist()
    [45.0018, 10.00127, 5.00392]
    """
    return _enu_geodetic((points, north, up), origin, ellipsoid, degrees, out, threads, keep)


@conversion
def geodetic_to_ned(
    points: Any,
    lon: Any = None,
    h: Any = None,
    /,
    *,
    origin: PerPoint,
    ellipsoid: Ellipsoid | str = "WGS84",
    degrees: bool = True,
    out: Out = None,
    threads: int | None = None,
    keep: bool = False,
) -> Any:
    """Convert (lat, lon, h) to (north, east, down). See `geodetic_to_enu`.

    >>> gc.geodetic_to_ned([45.001, 10.001, 5], origin=(45, 10, 0)).round(3).tolist()
    [111.132, 78.846, -4.999]
    """
    return _geodetic_ned((points, lon, h), origin, ellipsoid, degrees, out, threads, keep)


@conversion
def ned_to_geodetic(
    points: Any,
    east: Any = None,
    down: Any = None,
    /,
    *,
    origin: PerPoint,
    ellipsoid: Ellipsoid | str = "WGS84",
    degrees: bool = True,
    out: Out = None,
    threads: int | None = None,
    keep: bool = False,
) -> Any:
    """Convert (north, east, down) to (lat, lon, h). See `geodetic_to_enu`.

    >>> gc.ned_to_geodetic([200, 100, -5], origin=(45, 10, 0)).round(5).tolist()
    [45.0018, 10.00127, 5.00392]
    """
    return _ned_geodetic((points, east, down), origin, ellipsoid, degrees, out, threads, keep)


@conversion
def geodetic_to_aer(
    points: Any,
    lon: Any = None,
    h: Any = None,
    /,
    *,
    origin: PerPoint,
    ellipsoid: Ellipsoid | str = "WGS84",
    degrees: bool = True,
    out: Out = None,
    threads: int | None = None,
    keep: bool = False,
) -> Any:
    """Convert (lat, lon, h) to (azimuth, elevation_angle, range) in degrees and metres.

    Azimuth runs clockwise from north, in [0, 360). Elevation is above the plane normal to up,
    with no refraction. The range is a straight line. The origin itself gives (0, 0, 0).
    Otherwise as `geodetic_to_enu`.

    >>> gc.geodetic_to_aer([45.001, 10.001, 50], origin=(45, 10, 0)).round(3).tolist()
    [35.355, 20.15, 145.145]
    """
    return _geodetic_aer((points, lon, h), origin, ellipsoid, degrees, out, threads, keep)


@conversion
def aer_to_geodetic(
    points: Any,
    elevation_angle: Any = None,
    range: Any = None,
    /,
    *,
    origin: PerPoint,
    ellipsoid: Ellipsoid | str = "WGS84",
    degrees: bool = True,
    out: Out = None,
    threads: int | None = None,
    keep: bool = False,
) -> Any:
    """Convert (azimuth, elevation_angle, range) to (lat, lon, h). See `geodetic_to_aer`.

    A negative range, or an elevation beyond ±90 degrees, gives NaN.

    >>> gc.aer_to_geodetic([90, 30, 100], origin=(45, 10, 0)).round(4).tolist()
    [45.0, 10.0011, 50.0006]
    """
    return _aer_geodetic(
        (points, elevation_angle, range), origin, ellipsoid, degrees, out, threads, keep
    )


@conversion
def ecef_to_enu(
    points: Any,
    y: Any = None,
    z: Any = None,
    /,
    *,
    origin: PerPoint,
    ellipsoid: Ellipsoid | str = "WGS84",
    degrees: bool = True,
    out: Out = None,
    threads: int | None = None,
    keep: bool = False,
) -> Any:
    """Convert (x, y, z) to (east, north, up). See `geodetic_to_enu`.

    >>> gc.ecef_to_enu([6378147, 20, 30], origin=(0, 0, 0)).round(3).tolist()
    [20.0, 30.0, 10.0]
    """
    return _ecef_enu((points, y, z), origin, ellipsoid, degrees, out, threads, keep)


@conversion
def enu_to_ecef(
    points: Any,
    north: Any = None,
    up: Any = None,
    /,
    *,
    origin: PerPoint,
    ellipsoid: Ellipsoid | str = "WGS84",
    degrees: bool = True,
    out: Out = None,
    threads: int | None = None,
    keep: bool = False,
) -> Any:
    """Convert (east, north, up) to (x, y, z). See `geodetic_to_enu`.

    >>> gc.enu_to_ecef([20, 30, 10], origin=(0, 0, 0)).round(3).tolist()
    [6378147.0, 20.0, 30.0]
    """
    return _enu_ecef((points, north, up), origin, ellipsoid, degrees, out, threads, keep)


@conversion
def ecef_to_ned(
    points: Any,
    y: Any = None,
    z: Any = None,
    /,
    *,
    origin: PerPoint,
    ellipsoid: Ellipsoid | str = "WGS84",
    degrees: bool = True,
    out: Out = None,
    threads: int | None = None,
    keep: bool = False,
) -> Any:
    """Convert (x, y, z) to (north, east, down). See `geodetic_to_enu`.

    >>> gc.ecef_to_ned([6378147, 20, 30], origin=(0, 0, 0)).round(3).tolist()
    [30.0, 20.0, -10.0]
    """
    return _ecef_ned((points, y, z), origin, ellipsoid, degrees, out, threads, keep)


@conversion
def ned_to_ecef(
    points: Any,
    east: Any = None,
    down: Any = None,
    /,
    *,
    origin: PerPoint,
    ellipsoid: Ellipsoid | str = "WGS84",
    degrees: bool = True,
    out: Out = None,
    threads: int | None = None,
    keep: bool = False,
) -> Any:
    """Convert (north, east, down) to (x, y, z). See `geodetic_to_enu`.

    >>> gc.ned_to_ecef([30, 20, -10], origin=(0, 0, 0)).round(3).tolist()
    [6378147.0, 20.0, 30.0]
    """
    return _ned_ecef((points, east, down), origin, ellipsoid, degrees, out, threads, keep)


@conversion
def ecef_to_aer(
    points: Any,
    y: Any = None,
    z: Any = None,
    /,
    *,
    origin: PerPoint,
    ellipsoid: Ellipsoid | str = "WGS84",
    degrees: bool = True,
    out: Out = None,
    threads: int | None = None,
    keep: bool = False,
) -> Any:
    """Convert (x, y, z) to (azimuth, elevation_angle, range). See `geodetic_to_aer`.

    >>> gc.ecef_to_aer([6378187, 30, 40], origin=(0, 0, 0)).round(3).tolist()
    [36.87, 45.0, 70.711]
    """
    return _ecef_aer((points, y, z), origin, ellipsoid, degrees, out, threads, keep)


@conversion
def aer_to_ecef(
    points: Any,
    elevation_angle: Any = None,
    range: Any = None,
    /,
    *,
    origin: PerPoint,
    ellipsoid: Ellipsoid | str = "WGS84",
    degrees: bool = True,
    out: Out = None,
    threads: int | None = None,
    keep: bool = False,
) -> Any:
    """Convert (azimuth, elevation_angle, range) to (x, y, z). See `aer_to_geodetic`.

    >>> gc.aer_to_ecef([90, 30, 100], origin=(0, 0, 0)).round(3).tolist()
    [6378187.0, 86.603, 0.0]
    """
    return _aer_ecef(
        (points, elevation_angle, range), origin, ellipsoid, degrees, out, threads, keep
    )


@conversion
def ecef_to_enu_velocity(
    vectors: Any,
    vy: Any = None,
    vz: Any = None,
    /,
    *,
    origin: PerPoint,
    degrees: bool = True,
    out: Out = None,
    threads: int | None = None,
    keep: bool = False,
) -> Any:
    """Rotate a velocity, or any other vector, from ECEF axes to (east, north, up), with no shift.

    `origin` is (lat, lon, h), one or one for each vector; its height has no effect. The result
    keeps the vector's unit and length. The inverse is `enu_to_ecef_velocity`.

    >>> gc.ecef_to_enu_velocity([1, 2, 3], origin=(0, 0, 0)).round(3).tolist()
    [2.0, 3.0, 1.0]
    """
    return _ecef_enu_velocity((vectors, vy, vz), origin, None, degrees, out, threads, keep)


@conversion
def enu_to_ecef_velocity(
    vectors: Any,
    vn: Any = None,
    vu: Any = None,
    /,
    *,
    origin: PerPoint,
    degrees: bool = True,
    out: Out = None,
    threads: int | None = None,
    keep: bool = False,
) -> Any:
    """Rotate a vector from (east, north, up) to ECEF axes. See `ecef_to_enu_velocity`.

    >>> gc.enu_to_ecef_velocity([2, 3, 1], origin=(0, 0, 0)).round(3).tolist()
    [1.0, 2.0, 3.0]
    """
    return _enu_ecef_velocity((vectors, vn, vu), origin, None, degrees, out, threads, keep)
