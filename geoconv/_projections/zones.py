"""The zones of UTM and UPS (NGA.SIG.0012, 2014), and the grid's ends with a zone for each point.

A zone is 1 to 60, or 61 for the polar cap, and is negative in the south.
"""

from typing import Any

import numpy as np

from geoconv._common.coordinates import is_position
from geoconv._engine import inlined, stage
from geoconv._projections.grid import from_grid, join_meridian, leave_meridian, to_grid
from geoconv._projections.stereographic import factors, to_plane, to_sphere
from geoconv._vecmath import NAN, copysign, floor, select, wrap_degrees

POLAR = 61
UTM_SCALE, UTM_EASTING, SOUTH_NORTHING = 0.9996, 500_000.0, 10_000_000.0
UPS_SCALE, UPS_ORIGIN = 0.994, 2_000_000.0

_RULE = "zone must be a whole number: 1 to 60 north, -1 to -60 south, or ±61 for the polar caps"


def check_zone(zone: Any) -> int:
    """One zone as an int."""
    number = np.asarray(zone)
    if number.dtype.kind in "US":
        raise TypeError(
            f"{_RULE}; not {zone!r}, as a letter can mean a hemisphere or a latitude band"
        )
    if number.ndim or number.dtype.kind not in "iuf":
        raise TypeError(f"{_RULE}; not {zone!r}")
    if not _is_zone(float(number)):
        raise ValueError(f"{_RULE}; not {zone!r}")
    return int(number)


@inlined
def _is_zone(zone: float) -> bool:
    return (abs(zone) >= 1) & (abs(zone) <= POLAR) & (zone == floor(zone))


@inlined
def central_meridian(zone: float) -> float:
    return select(_is_zone(zone), select(abs(zone) == POLAR, 0.0, 6 * abs(zone) - 183), NAN)


@inlined
def false_origin(zone: float) -> tuple[float, float]:
    utm = UTM_EASTING, select(zone < 0, SOUTH_NORTHING, 0.0)
    return select(abs(zone) == POLAR, (UPS_ORIGIN, UPS_ORIGIN), utm)


@stage("zone")
def choose(lat: float, lon: float) -> float:
    """The standard zone. An edge belongs to the zone east or north of it."""
    degree = floor(wrap_degrees(lon))
    degree = select(degree == 180, -180.0, degree)
    zone = floor((degree + 186.5) * (1 / 6))
    norway = (lat >= 56) & (lat < 64) & (degree >= 3) & (degree < 6)
    svalbard = (lat >= 72) & (degree >= 0) & (degree < 42)
    zone = select(svalbard, 31 + 2 * floor((degree + 3.5) * (1 / 12)), select(norway, 32.0, zone))
    zone = select((lat >= 84) | (lat < -80), POLAR, zone)
    return select(is_position(lat, lon), select(lat < 0, -zone, zone), NAN)


@inlined
def _mask_polar(zone: float) -> float:
    return select(abs(zone) == POLAR, 1.0, 0.0)


@stage("dlon", "polar")
def leave_zone_meridian(lat: float, lon: float, zone: float) -> tuple[float, float]:
    return leave_meridian(lat, lon, lon_0=central_meridian(zone)), _mask_polar(zone)


@stage("easting", "northing", "h", "zone")
def to_zone_grid(
    x: float, y: float, h: float, zone: float, *, utm: float, ups: float
) -> tuple[float, float, float, float]:
    x_0, y_0 = false_origin(zone)
    scale = select(abs(zone) == POLAR, ups, utm)
    easting, northing, h = to_grid(x, y, h, scale=scale, x_0=x_0, y_0=y_0, y_origin=0.0)
    return easting, northing, h, select(easting == easting, zone, NAN)


@stage("x", "y", "polar")
def from_zone_grid(
    easting: float, northing: float, zone: float, *, utm: float, ups: float
) -> tuple[float, float, float]:
    x_0, y_0 = false_origin(zone)
    over = select(_is_zone(zone), select(abs(zone) == POLAR, ups, utm), NAN)
    x, y = from_grid(easting, northing, over_scale=over, x_0=x_0, y_0=y_0, y_origin=0.0)
    return x, y, _mask_polar(zone)


@stage("lat", "lon", "h")
def join_zone_meridian(
    lat: float, dlon: float, h: float, zone: float
) -> tuple[float, float, float]:
    return join_meridian(lat, dlon, h, lon_0=central_meridian(zone))


@stage("x", "y")
def cap_to_plane(
    S: float, H: float, cs: float, sin_lon: float, cos_lon: float, zone: float
) -> tuple[float, float]:
    return to_plane(S, H, cs, sin_lon, cos_lon, pole=copysign(1.0, zone))


@stage("S", "C", "s", "along", "across")
def cap_to_sphere(x: float, y: float, zone: float) -> tuple[float, float, float, float, float]:
    return to_sphere(x, y, pole=copysign(1.0, zone))


@stage("convergence", "k")
def cap_factors(
    dlon: float,
    sn: float,
    cs: float,
    S: float,
    H: float,
    zone: float,
    *,
    g2: float,
    k_radius: float,
) -> tuple[float, float]:
    return factors(dlon, sn, cs, S, H, pole=copysign(1.0, zone), g2=g2, k_radius=k_radius)
