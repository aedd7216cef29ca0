"""The two kinds of coordinates that every part of the geodesy shares."""

from collections.abc import Hashable
from typing import Literal

from geoconv._engine import Kind, inlined
from geoconv._vecmath import INF, is_finite

METRES = ("metre", "metre", "metre")
ANGLES_AND_METRE = ("degree", "degree", "metre")

ECEF = Kind("ecef", ("x", "y", "z"), METRES)


def geodetic(ellipsoid: Hashable | None, height: Literal["h", "elevation"] | None = "h") -> Kind:
    """Latitude, longitude and a height. None leaves the ellipsoid or the sort of height open."""
    return Kind("geodetic", ("lat", "lon", "h"), ANGLES_AND_METRE, ellipsoid, height)


@inlined
def is_position(lat: float, lon: float) -> bool:
    return (abs(lat) <= 90) & is_finite(lon)


@inlined
def is_carriable(h: float) -> bool:
    """Whether a height that is only carried along leaves its row good. NaN does."""
    return abs(h) != INF


@inlined
def all_finite(u: float, v: float, w: float) -> bool:
    return is_finite(u) & is_finite(v) & is_finite(w)
