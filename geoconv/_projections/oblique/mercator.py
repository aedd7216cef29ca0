"""The oblique Mercator projection, Hotine's and the Swiss (IOGP Guidance Note 7-2).

Both are Mercator's projection of Gauss's sphere, turned so that the central line is its equator.
u runs along that line, and v to its right.
"""

import functools
import math
from collections.abc import Mapping
from typing import Any, Literal

from geoconv._common.checks import one_of, positive
from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import Step, stage, step
from geoconv._projections.base import direction, off_the_poles
from geoconv._projections.grid import SLACK
from geoconv._projections.oblique.aspect import Frame, ObliqueConformal, Vector, frame, heading
from geoconv._projections.oblique.spheres import isometric, sincos_isometric
from geoconv._vecmath import NAN, atan2, select, sincos, sincos_degrees, sqrt, wrap_degrees

_WIDEST = 12.0
"""|v| in radii, 80 m short of the central line's poles. The scale there is 80,000."""


@stage("v")
def _across(X: float, Y: float, Z: float) -> float:
    v = -isometric(Z, X * X + Y * Y)
    return select(abs(v) <= _WIDEST, v, NAN)


@stage("x", "y")
def _rectify(
    X: float, Y: float, v: float, *, u_c: float, sin: float, cos: float
) -> tuple[float, float]:
    u = atan2(Y, X) - u_c
    return v * cos + u * sin, u * cos - v * sin


@stage("u", "Z", "C")
def _unrectify(x: float, y: float, *, u_c: float, sin: float, cos: float) -> Vector:
    u, v = y * cos + x * sin + u_c, x * cos - y * sin
    Z, C = sincos_isometric(-v)
    return select((abs(u) <= math.pi + SLACK) & (abs(v) <= _WIDEST + SLACK), u, NAN), Z, C


@stage("X", "Y")
def _roll_up(u: float, C: float) -> tuple[float, float]:
    sn, cs = sincos(u)
    return C * cs, C * sn


@stage("convergence", "k")
def _factors(
    X: float, Y: float, dX: float, dY: float, dZ: float, k: float, *, tilt: float, k_radius: float
) -> tuple[float, float]:
    return wrap_degrees(heading(X, Y, dX, dY, dZ) + tilt), k_radius * k / sqrt(X * X + Y * Y)


def centre_latitude(lat_0: object) -> float:
    return off_the_poles("lat_0", lat_0, "where the central line has no azimuth")


class _ObliqueCylinder(ObliqueConformal):
    def _skew(self) -> tuple[float, float]:
        """The u of the false origin, and the bearing on the grid of the central line."""
        return 0.0, 90.0

    @property
    def _rectifying(self) -> Mapping[str, float]:
        u_c, gamma = self._skew()
        sin, cos = sincos_degrees(gamma)
        return {"u_c": u_c, "sin": sin, "cos": cos}

    def _flatten(self) -> list[Step]:
        return [step(_across), step(_rectify, self._rectifying)]

    def _lift(self) -> list[Step]:
        return [step(_unrectify, self._rectifying), step(_roll_up)]

    def _factors(self, k_radius: float) -> Step:
        return step(_factors, tilt=90 - self._skew()[1], k_radius=k_radius)


class SwissObliqueMercator(_ObliqueCylinder):
    """(lat, lon, h) to (easting, northing, h) as in Switzerland and Hungary.

    The central line runs due east through the centre (`lat_0`, `lon_0`), which has the scale
    `k_0` and gets the false easting and northing. Those are in metres whatever the `unit` of the
    results. EPSG lists it as method 9815 with an azimuth of 90°. Domain and error are those of
    `HotineObliqueMercator`.

    >>> lv95 = gc.SwissObliqueMercator(
    ...     "bessel", lat_0=46.9524055556, lon_0=7.4395833333,
    ...     false_easting=2_600_000, false_northing=1_200_000,
    ... )
    >>> lv95([47, 8, 0]).round(2).tolist()
    [2642617.53, 1205442.81, 0.0]
    """

    def __init__(
        self,
        ellipsoid: Ellipsoid | str = "WGS84",
        *,
        lat_0: float,
        lon_0: float = 0.0,
        k_0: float = 1.0,
        false_easting: float = 0.0,
        false_northing: float = 0.0,
        unit: str | float = "metre",
    ) -> None:
        own = {"lat_0": centre_latitude(lat_0), "k_0": positive("k_0", k_0)}
        self._define(ellipsoid, lon_0, false_easting, false_northing, unit, **own)


class HotineObliqueMercator(_ObliqueCylinder):
    """(lat, lon, h) to (easting, northing, h) on a cylinder about a slanting line.

    The line passes through the centre (`lat_0`, `lon_0`) at `azimuth`, given at its northward
    end, and has the scale `k_0` there. Its bearing on the grid is `gamma`, by default `azimuth`.
    In `variant` "B" (EPSG method 9815) the centre gets the false easting and northing. In "A"
    (9812) they go to the natural origin, where the line meets the sphere's equator. They are in
    metres whatever the `unit` of the results.

    NaN comes of a point within 80 m of the line's poles, a grid point beyond the line's ends, and
    a longitude within at most 0.61° of the far meridian, where the sphere overlaps itself. The
    error is under 10 nm on the ground.

    >>> borneo = gc.HotineObliqueMercator(
    ...     "evrstSS", lat_0=4, lon_0=115, azimuth=53.31582047, gamma=53.13010236, k_0=0.99984,
    ...     variant="B", false_easting=590_476.87, false_northing=442_857.65,
    ... )
    >>> borneo([5.38725358, 115.80550544, 0]).round(2).tolist()
    [679245.73, 596562.78, 0.0]
    """

    azimuth: float
    gamma: float
    variant: str

    def __init__(
        self,
        ellipsoid: Ellipsoid | str = "WGS84",
        *,
        lat_0: float,
        azimuth: float,
        variant: Literal["A", "B"],
        gamma: float | None = None,
        lon_0: float = 0.0,
        k_0: float = 1.0,
        false_easting: float = 0.0,
        false_northing: float = 0.0,
        unit: str | float = "metre",
    ) -> None:
        azimuth = direction("azimuth", azimuth)
        if abs(math.remainder(azimuth, 360)) > 90:
            raise ValueError(
                f"azimuth must be within 90 degrees of north: for the line at {azimuth:g}, "
                f"give {math.remainder(azimuth, 180):g}"
            )
        own: dict[str, Any] = {"lat_0": centre_latitude(lat_0), "azimuth": azimuth}
        own["variant"] = one_of("variant", variant, "AB")
        own["gamma"] = azimuth if gamma is None else direction("gamma", gamma)
        own["k_0"] = positive("k_0", k_0)
        self._define(ellipsoid, lon_0, false_easting, false_northing, unit, **own)

    def _axes(self) -> Frame:
        """About the natural origin, where the line's azimuth is gamma_0."""
        (sn, cs), (east, north) = self._sphere.centre, sincos_degrees(self.azimuth)
        return frame((0.0, 1.0), (cs * east, math.hypot(north, sn * east)))

    def _skew(self) -> tuple[float, float]:
        (sn, cs), north = self._sphere.centre, sincos_degrees(self.azimuth)[1]
        return math.atan2(sn, cs * north) if self.variant == "B" else 0.0, self.gamma

    def _y_origin(self) -> float:
        return 0.0

    @functools.cached_property
    def _grid(self) -> Mapping[str, float]:
        """Longitudes count from the natural origin."""
        sn, (east, north) = self._sphere.centre[0], sincos_degrees(self.azimuth)
        to_centre = math.degrees(math.atan2(sn * east, north)) / self._sphere.c
        return {**super()._grid, "lon_0": wrap_degrees(self.lon_0 - to_centre)}
