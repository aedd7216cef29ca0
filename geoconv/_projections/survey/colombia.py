"""The Colombia urban projection (IOGP Guidance Note 7-2). The plane's unit is a.

With w the distance along the parallel, x = A*w and y = G*rho_0*(lat - lat_0 + B*w²). G depends on
the latitude, but so weakly that the inverse is a short fixed-point iteration.
"""

import functools
import math
from collections.abc import Mapping, Sequence

import numpy as np

from geoconv._common.checks import finite
from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import Array, Program, Step, evaluate, inlined, rename, stage, step
from geoconv._projections.base import Projection, off_the_poles
from geoconv._projections.grid import ROUNDING, SLACK
from geoconv._projections.latitudes import sincos_latitude
from geoconv._projections.series import fit
from geoconv._projections.survey.newton import settle, unsettled
from geoconv._vecmath import NAN, copysign, select, sincos_degrees, sqrt

_RADIANS, _DEGREES = math.pi / 180, 180 / math.pi
_BAND = 0.03
"""Radians of latitude about the origin, 190 km, in which polynomials stand in for G and m."""


@stage("G", "nu")
def _radii(
    sn: float, cs: float, *, sin_0: float, cos_0: float, e2: float, rho_0: float, rise: float
) -> tuple[float, float]:
    """G*rho_0, from the meridian's curvature half way to the origin, and nu."""
    W2 = 1 - 0.5 * e2 * (1 - cs * cos_0 + sn * sin_0)
    return rho_0 + rise * W2 * sqrt(W2), 1 / sqrt(1 - e2 * sn * sn)


@stage("x", "y")
def _to_plane(
    lat: float, dlon: float, cs: float, nu: float, G: float, *, lat_0: float, A: float, B: float
) -> tuple[float, float]:
    w = nu * cs * dlon * _RADIANS
    return A * w, G * ((lat - lat_0) * _RADIANS + B * w * w)


@inlined
def _solve(x: float, y: float, over_G: float, A: float, B: float) -> float:
    """lat - lat_0 in radians."""
    return y * over_G - B / (A * A) * x * x


@inlined
def _unsettled(moved: float, y: float) -> float:
    """The error left is about moved*y*e²*h_0/a, so this passes only what is within rounding."""
    return unsettled(moved * (1 + 1000 * abs(y)))


@stage("s")
def _guess(x: float, y: float, *, G_0: float, A: float, B: float) -> float:
    """The latitude as a place from 0 to 1 in the band of the fits."""
    return 0.5 + _solve(x, y, 1 / G_0, A, B) * (1 / _BAND)


@stage("lat", "s", "moving")
def _in_band(
    x: float, y: float, s: float, series: float, *, lat_0: float, G_0: float, A: float, B: float
) -> tuple[float, float, float]:
    inside = abs(s - 0.5) < 0.5
    dlat = _solve(x, y, select(inside, series, 1 / G_0), A, B)
    moving = select(inside, _unsettled(dlat - (s - 0.5) * _BAND, y), 1.0)
    return lat_0 + dlat * _DEGREES, 0.5 + dlat * (1 / _BAND), moving


@stage("lat", "m", "moving")
def _improve(
    lat: float,
    x: float,
    y: float,
    sn: float,
    cs: float,
    nu: float,
    G: float,
    *,
    lat_0: float,
    A: float,
    B: float,
    g2: float,
) -> tuple[float, float, float]:
    """The latitude for this G, and the radius of its parallel."""
    better = lat_0 + _solve(x, y, 1 / G, A, B) * _DEGREES
    moved = (better - lat) * _RADIANS
    return better, nu * (cs - g2 * nu * nu * sn * moved), _unsettled(moved, y)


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
        plane |= {"sin_0": sn, "cos_0": cs, "G_0": rho_0 + h}
        return plane | {"e2": e2, "g2": g2, "rho_0": rho_0, "rise": h * rho_0 / g2}

    def _radius(self) -> float:
        return self.ellipsoid.a

    def _to_plane(self) -> list[Step]:
        return [step(each, self._terms) for each in (sincos_latitude, _radii, _to_plane)]

    def _from_plane(self) -> list[Step]:
        terms = self._terms
        radii = [step(each, terms) for each in (sincos_latitude, _radii)]
        program = Program(radii, ["lat"], ["G", "nu", "cs"])

        def at(s: Array) -> Sequence[Array]:
            return evaluate(program, [self.lat_0 + (s - 0.5) * _BAND * _DEGREES])

        over_G, m = fit(lambda s: 1 / at(s)[0]), fit(lambda s: np.prod(at(s)[1:], axis=0))
        city = [step(_guess, terms), *over_G, step(_in_band, terms), *m, rename(m="series")]
        beyond = settle([*radii, step(_improve, terms)], 0, 8, ["lat", "m"])
        return [*city, *beyond, step(_longitude, terms)]
