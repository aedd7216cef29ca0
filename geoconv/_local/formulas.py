"""East, north and up: a turn about the polar axis to the origin's meridian, then one about east."""

from geoconv._engine import exact, inlined, stage
from geoconv._vecmath import (
    NAN,
    atan2_degrees,
    fma,
    maximum,
    rint,
    select,
    sincos_degrees,
    sqrt,
)

Row = tuple[float, float, float]


@exact
def _turn(u: float, v: float, sn: float, cs: float) -> tuple[float, float]:
    """(u, v) on axes that are turned anticlockwise."""
    return fma(cs, u, sn * v), fma(cs, v, -sn * u)


@inlined
def _whole(u: float, v: float, w: float) -> Row:
    """Three numbers with no negative zero, or three NaN."""
    o = fma(u, 0.0, fma(v, 0.0, fma(w, 0.0, 0.0)))  # +0 or NaN, in fewer steps than a mask
    return u + o, v + o, w + o


@stage("east", "north", "up")
def turn_axes(
    x: float, y: float, z: float, sin_lat0: float, cos_lat0: float, sin_lon0: float, cos_lon0: float
) -> Row:
    outward, east = _turn(x, y, sin_lon0, cos_lon0)
    up, north = _turn(outward, z, sin_lat0, cos_lat0)
    return east, north, up


@stage("x", "y", "z")
def turn_axes_back(
    east: float,
    north: float,
    up: float,
    sin_lat0: float,
    cos_lat0: float,
    sin_lon0: float,
    cos_lon0: float,
) -> Row:
    outward, z = _turn(up, north, -sin_lat0, cos_lat0)
    x, y = _turn(outward, east, -sin_lon0, cos_lon0)
    return x, y, z


@stage("east", "north", "up")
def rotate(
    x: float, y: float, z: float, sin_lat0: float, cos_lat0: float, sin_lon0: float, cos_lon0: float
) -> Row:
    return _whole(*turn_axes(x, y, z, sin_lat0, cos_lat0, sin_lon0, cos_lon0))


@stage("x", "y", "z")
def rotate_back(
    east: float,
    north: float,
    up: float,
    sin_lat0: float,
    cos_lat0: float,
    sin_lon0: float,
    cos_lon0: float,
) -> Row:
    return _whole(*turn_axes_back(east, north, up, sin_lat0, cos_lat0, sin_lon0, cos_lon0))


@stage("x", "y", "z")
def shift(x: float, y: float, z: float, x0: float, y0: float, z0: float) -> Row:
    return x - x0, y - y0, z - z0


@stage("x", "y", "z")
def shift_back(x: float, y: float, z: float, x0: float, y0: float, z0: float) -> Row:
    return _whole(x + x0, y + y0, z + z0)


@stage("east", "north", "up")
def from_meridian(
    p: float,
    z: float,
    lon: float,
    meridian: float,
    p0: float,
    z0: float,
    sin_lat0: float,
    cos_lat0: float,
) -> Row:
    """The first turn is a difference of longitudes, so the origin's meridian has east = 0."""
    # Taking the whole turn off first keeps the difference exact across the antimeridian.
    sn, cs = sincos_degrees(fma(-360.0, rint((lon - meridian) * (1 / 360)), lon) - meridian)
    up, north = _turn(fma(p, cs, -p0), z - z0, sin_lat0, cos_lat0)
    return _whole(p * sn, north, up)


@stage("east", "north", "down")
def flip(east: float, north: float, up: float) -> Row:
    return _whole(east, north, -up)


@stage("level", "rise", "range")
def lengths(east: float, north: float, up: float) -> Row:
    """The range, and its level and vertical parts on a scale that keeps their squares in range."""
    largest = maximum(maximum(abs(east), abs(north)), abs(up))
    scale, back = select(largest > 1e100, (2.0**-600, 2.0**600), (1.0, 1.0))
    scale, back = select(largest < 1e-100, (2.0**600, 2.0**-600), (scale, back))
    level2, rise = (scale * east) ** 2 + (scale * north) ** 2, scale * up
    return sqrt(level2), rise, back * sqrt(level2 + rise * rise)


@stage("azimuth", "elevation_angle", "range")
def sight(east: float, north: float, level: float, rise: float, range: float) -> Row:
    azimuth = atan2_degrees(0.5 * east, 0.5 * north)  # halved for the top of the doubles' range
    azimuth = select(azimuth < 0, azimuth + 360, azimuth)
    return _whole(select(azimuth == 360, 0.0, azimuth), atan2_degrees(rise, level), range)


@stage("east", "north", "up")
def from_sight(azimuth: float, elevation_angle: float, range: float) -> Row:
    length = select((range >= 0) & (abs(elevation_angle) <= 90), range, NAN)
    sin_az, cos_az = sincos_degrees(azimuth)
    sin_el, cos_el = sincos_degrees(elevation_angle)
    return _whole(length * cos_el * sin_az, length * cos_el * cos_az, length * sin_el)
