"""PROJ's `omerc`, whose central line may be given in three ways."""

import math
from typing import Any

import numpy as np

from geoconv._crs.proj_text import Parameters
from geoconv._ellipsoid import symbols
from geoconv._engine import Operation, Step, rename
from geoconv._projections import HotineObliqueMercator
from geoconv._projections.base import direction, latitude
from geoconv._projections.latitudes import isometric_latitude
from geoconv._projections.oblique.mercator import centre_latitude
from geoconv._projections.oblique.spheres import Sphere, gauss
from geoconv._vecmath import sincos_degrees


class _Unrectified(HotineObliqueMercator):
    """With gamma = 0, x is v and y is u. This gives (u, v)."""

    def _flatten(self) -> list[Step]:
        return [*super()._flatten(), rename(x="y", y="x")]

    def _lift(self) -> list[Step]:
        return [rename(x="y", y="x"), *super()._lift()]


def _direction(p: Parameters, key: str) -> float:
    return math.remainder(direction(f"+{key}", p.angle(key, 0)), 360)


def _azimuth(sphere: Sphere, sin_gamma_0: float) -> float:
    """At the centre, of the line that leaves the equator at the azimuth gamma_0 (Clairaut)."""
    if abs(sin_gamma_0) > sphere.centre[1] * (1 + 1e-14):
        raise ValueError("the central line of +proj=omerc never reaches the latitude +lat_0")
    return math.degrees(math.asin(np.clip(sin_gamma_0 / sphere.centre[1], -1, 1)))


def _through_points(p: Parameters, sphere: Sphere, lat_0: float) -> tuple[float, float]:
    """The centre's longitude and azimuth (Snyder 1987, USGS PP 1395, eqs. 9-16 to 9-22)."""
    lats = [latitude(f"+{key}", p.angle(key, 0)) for key in ("lat_1", "lat_2")]
    if lats[0] == lats[1] or 90 in map(abs, lats):
        raise ValueError(
            "+proj=omerc needs +alpha, +gamma, or two points with different latitudes "
            "+lat_1 and +lat_2 that are not poles"
        )
    e, c, (sn, cs) = symbols(p.ellipsoid())["e"], sphere.c, sphere.centre
    K = math.asinh(sn / cs) - c * isometric_latitude(lat_0, e)
    tan_1, tan_2 = (math.sinh(c * isometric_latitude(lat, e) + K) for lat in lats)
    lon_1, lon_2 = (_direction(p, key) for key in ("lon_1", "lon_2"))
    half = math.remainder(lon_2 - lon_1, 360) / 2
    sin_half, cos_half = sincos_degrees(c * half)
    # On the line, tan(b)*tan(gamma_0) is the sine of the longitude from the natural origin.
    middle = math.atan((tan_2 + tan_1) / (tan_2 - tan_1) * sin_half / cos_half)
    gamma_0 = math.atan(2 * math.cos(middle) * sin_half / (tan_2 - tan_1))
    azimuth = _azimuth(sphere, math.sin(gamma_0))
    east, north = sincos_degrees(azimuth)
    onward = math.degrees(math.atan2(sn * east, north) - middle) / c
    return math.remainder(lon_1 + half + onward, 360), azimuth


def omerc(p: Parameters, k_0: float) -> Operation:
    lat_0 = centre_latitude(p.angle("lat_0", 0))
    HotineObliqueMercator(p.ellipsoid(), lat_0=lat_0, azimuth=0, variant="B")  # checks the shape
    sphere, natural = gauss(symbols(p.ellipsoid()), lat_0), False
    if "alpha" in p or "gamma" in p:
        lon_0, natural = p.angle("lonc", 0), p.flag("no_uoff") | p.flag("no_off")
        gamma = _direction(p, "gamma" if "gamma" in p else "alpha")
        if "alpha" not in p:
            if abs(gamma) > 90:
                raise ValueError("without +alpha, +gamma must be within 90 degrees of north")
            azimuth = _azimuth(sphere, sincos_degrees(gamma)[0])
        elif abs(azimuth := _direction(p, "alpha")) > 90:
            azimuth = math.copysign(180, azimuth) - azimuth  # the formulas use only its sine
    else:
        lon_0, azimuth = _through_points(p, sphere, lat_0)
        gamma = azimuth
    given: dict[str, Any] = {"lat_0": lat_0, "lon_0": lon_0, "azimuth": azimuth, "k_0": k_0}
    given |= {"false_easting": p.number("x_0", 0), "false_northing": p.number("y_0", 0)}
    if p.flag("no_rot"):
        return _Unrectified(p.ellipsoid(), **given, gamma=0, variant="A")
    return HotineObliqueMercator(
        p.ellipsoid(), **given, gamma=gamma, variant="A" if natural else "B"
    )
