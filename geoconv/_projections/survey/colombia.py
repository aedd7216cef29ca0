"""The Colombia urban projection (IOGP Guidance Note 7-2). The plane's unit is a.

With w the distance along the parallel, x = A*w and y = G*rho_0*(lat - lat_0 + B*w²). G depends on
the latitude, but so weakly that the inverse is a short fixed-point iteration.
"""

import functools
import math
from collections.abc import Mapping

from geoconv._common.checks import finite
from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import Step, fill, stage, step
from geoconv._projections.base import Projection, off_the_poles
from geoconv._projections.grid import ROUNDING, SLACK
from geoconv._vecmath import NAN, copysign, select, sincos_degrees, sqrt

_RADIANS, _DEGREES = math.pi / 180, 180 / math.pi


@stage("G")
def _stretch(lat: float, *, lat_0: float, e2: float, rho_0: float, rise: float) -> float:
    """G*rho_0, from the meridian's curvature half way to the origin."""
    sn = sincos_degrees(0.5 * (lat + lat_0))[0]
    W2 = 1 - e2 * sn * sn
    return rho_0 + rise * W2 * sqrt(W2)


@stage("m")
def _parallel(lat: float, *, e2: float) -> float:
    sn, cs = sincos_degrees(lat)
    return cs / sqrt(1 - e2 * sn * sn)


@stage("x", "y")
def _to_plane(
    lat: float, dlon: float, m: float, G: float, *, lat_0: float, A: float, B: float
) -> tuple[float, float]:
    w = m * dlon * _RADIANS
    return A * w, G * ((lat - lat_0) * _RADIANS + B * w * w)


@stage("lat")
def _latitude(x: float, y: float, G: float, *, lat_0: float, A: float, B: float) -> float:
    return lat_0 + (y / G - B / (A * A) * x * x) * _DEGREES


@stage("lat", "dlon")
def _longitude(lat: float, x: float, m: float, *, A: float) -> tuple[float, float]:
    beyond, w = (abs(lat) - 90) * _RADIANS, x * (1 / A)
    inside = (beyond <= SLACK) & (abs(w) <= math.pi * abs(m) + 4 * SLACK)
    lat, dlon = select(beyond < -ROUNDING, (lat, w / m * _DEGREES), (copysign(90.0, lat), 0.0))
    return select(inside, lat, NAN), dlon


class ColombiaUrban(Projection):
    """(lat, lon, h) to (easting, northing, h) on a plane at a city's height (EPSG method 1052).

    Lengths near (`lat_0`, `lon_0`) are true at `h_0` metres above the ellipsoid. That point gets
    the false easting and northing, which are in metres whatever the `unit` of the results. The
    formula holds everywhere, though it is made for a city, and a grid point that no position
    reaches gives NaN. The error is under 10 nm.

    >>> bogota = gc.ColombiaUrban(
    ...     "GRS80", lat_0=4.68048611, lon_0=-74.14659167, h_0=2550,
    ...     false_easting=92_334.879, false_northing=109_320.965,
    ... )
    >>> bogota([4.8, -74.25, 0]).round(2).tolist()
    [80859.03, 122543.17, 0.0]
    """

    lat_0: float
    h_0: float

    def __init__(
        self,
        ellipsoid: Ellipsoid | str = "WGS84",
        *,
        lat_0: float,
        h_0: float,
        lon_0: float = 0.0,
        false_easting: float = 0.0,
        false_northing: float = 0.0,
        unit: str | float = "metre",
    ) -> None:
        lat_0 = off_the_poles("lat_0", lat_0, "where the plane has no north")
        own = {"lat_0": lat_0, "h_0": finite("h_0", h_0)}
        self._define(ellipsoid, lon_0, false_easting, false_northing, unit, **own)
        if abs(self.h_0) > self.ellipsoid.a / 100:
            raise ValueError(f"h_0 must be within a hundredth of the Earth's radius, not {h_0!r}")

    @functools.cached_property
    def _terms(self) -> Mapping[str, float]:
        (sn, cs), e2, g2 = sincos_degrees(self.lat_0), self._shape["e2"], self._shape["g2"]
        nu_0, h = 1 / math.sqrt(1 - e2 * sn * sn), self.h_0 / self.ellipsoid.a
        rho_0 = g2 * nu_0**3
        plane = {"A": 1 + h / nu_0, "B": sn / cs / (2 * rho_0 * nu_0), "lat_0": self.lat_0}
        return plane | {"e2": e2, "rho_0": rho_0, "rise": h * rho_0 / g2}

    def _radius(self) -> float:
        return self.ellipsoid.a

    def _to_plane(self) -> list[Step]:
        return [step(each, self._terms) for each in (_stretch, _parallel, _to_plane)]

    def _from_plane(self) -> list[Step]:
        terms = self._terms
        stretch, solve = step(_stretch, terms), step(_latitude, terms)
        gain = max(1e-17, 2 * terms["e2"] * abs(terms["rise"] / terms["rho_0"]))  # of each pass
        passes = [stretch, solve] * (math.ceil(math.log(1e-15, gain)) - 1)
        start = *fill(G=terms["rho_0"] + self.h_0 / self.ellipsoid.a), solve
        return [*start, *passes, step(_parallel, terms), step(_longitude, terms)]
