"""Geodetic to ECEF."""

from geoconv._common.coordinates import is_position
from geoconv._engine import stage
from geoconv._vecmath import NAN, is_finite, select, sincos_degrees, sqrt


@stage("p", "z")
def to_meridian(
    lat: float, lon: float, h: float, *, a: float, e2: float, g2: float, semi_latus: float
) -> tuple[float, float]:
    """The distance from the axis, p = (N + h)*cos(lat), and z = (g2*N + h)*sin(lat)."""
    sn, cs = sincos_degrees(lat)
    W2 = cs * cs + g2 * sn * sn
    # N/a - 1. Summing the small terms first leaves one rounding at the size of the Earth.
    excess = e2 * sn * sn / (sqrt(W2) + W2)
    h = select(is_position(lat, lon) & is_finite(h), h, NAN)
    return (a + (a * excess + h)) * cs, (semi_latus + (semi_latus * excess + h)) * sn


@stage("x", "y")
def about_axis(p: float, lon: float) -> tuple[float, float]:
    sn, cs = sincos_degrees(lon)
    return p * cs, p * sn
