"""What the conic projections share. A meridian is turned by theta = n*dlon about the apex.

A radius is rho = R/n. Nothing here subtracts two radii, so a cone may be nearly a cylinder.
"""

from math import pi

from geoconv._engine import inlined, stage
from geoconv._projections.base import latitude
from geoconv._vecmath import NAN, atan2_degrees, fma, maximum, select, sincos_degrees


def parallels(lat_1: object, lat_2: object) -> tuple[float, float]:
    """Two standard parallels that define a cone."""
    first, second = latitude("lat_1", lat_1), latitude("lat_2", lat_2)
    if abs(first + second) < 1e-10:
        raise ValueError(
            f"lat_1={first} and lat_2={second} are symmetric about the equator, "
            "which makes a cylinder and not a cone"
        )
    return first, second


def sum_and_difference(lat_1: float, lat_2: float) -> tuple[float, float]:
    """sin(lat_2) + sin(lat_1) and sin(lat_2) - sin(lat_1), without cancellation."""
    sin_mean, cos_mean = sincos_degrees((lat_2 + lat_1) / 2)
    sin_half, cos_half = sincos_degrees((lat_2 - lat_1) / 2)
    return 2 * sin_mean * cos_half, 2 * cos_mean * sin_half


@stage("x", "y")
def unroll(R: float, y: float, dlon: float, *, n: float, over_n: float) -> tuple[float, float]:
    """Swing the point at `y` on the central meridian round to its own."""
    sn, cs = sincos_degrees(0.5 * n * dlon)
    chord = 2 * R * sn * over_n
    return chord * cs, y + chord * sn


@inlined
def from_apex(x: float, y: float, n: float, R_0: float) -> tuple[float, float]:
    """R*sin(theta) and R*cos(theta), where R is `R_0` at y = 0."""
    return n * x, fma(-n, y, R_0)


@stage("dlon")
def roll_up(x: float, y: float, *, n: float, over_n: float, R_0: float, slack: float) -> float:
    """The longitude, or NaN in the gap that the unrolled cone leaves."""
    across, along = from_apex(x, y, n, R_0)
    dlon = atan2_degrees(across, along) * over_n
    beyond = maximum(0.0, abs(dlon) - 180) * (pi / 180)
    return select(beyond * beyond * (across * across + along * along) <= slack * slack, dlon, NAN)
