"""The ends that every projection shares: the central meridian, the false origin and the unit.

Between them a projection maps (lat, dlon) to a plane (x, y) whose unit is its own radius.
"""

from geoconv._common.coordinates import is_carriable, is_position
from geoconv._engine import stage
from geoconv._vecmath import NAN, fma, is_finite, or_nan, rint, select, wrap_degrees

SLACK = 1e-3 / 6.4e6
"""A millimetre on the Earth, in radii. A point rounded this far off a map's edge is still on it."""
ROUNDING = 2e-15
"""What the arithmetic may move a point by, in radii."""


@stage("dlon")
def leave_meridian(lat: float, lon: float, *, lon_0: float) -> float:
    """The longitude from the central meridian, in [-180, 180]; NaN for a bad position."""
    # Taking the turn off first keeps the difference exact across the antimeridian.
    dlon = fma(-360.0, rint((lon - lon_0) * (1 / 360)), lon) - lon_0
    return select(is_position(lat, lon), dlon, NAN)


@stage("lat", "lon", "h")
def join_meridian(lat: float, dlon: float, h: float, *, lon_0: float) -> tuple[float, float, float]:
    lon = select(abs(lat) == 90, 0.0, wrap_degrees(lon_0 + dlon))
    return or_nan(is_position(lat, dlon) & is_carriable(h), lat, lon, h)


@stage("easting", "northing", "h")
def to_grid(
    x: float, y: float, h: float, *, scale: float, x_0: float, y_0: float, y_origin: float
) -> tuple[float, float, float]:
    easting, northing = fma(scale, x, x_0), fma(scale, y - y_origin, y_0)
    return or_nan(is_finite(easting) & is_finite(northing) & is_carriable(h), easting, northing, h)


@stage("x", "y")
def from_grid(
    easting: float, northing: float, *, over_scale: float, x_0: float, y_0: float, y_origin: float
) -> tuple[float, float]:
    x, y = (easting - x_0) * over_scale, fma(northing - y_0, over_scale, y_origin)
    return select(is_finite(x) & is_finite(y), (x, y), (NAN, NAN))


@stage("convergence", "k")
def mask_factors(x: float, y: float, convergence: float, k: float) -> tuple[float, float]:
    """NaN where the point has no image, or the scale no bound."""
    good = is_finite(x) & is_finite(y) & is_finite(k)
    return select(good, (convergence + 0.0, k), (NAN, NAN))
