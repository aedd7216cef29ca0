"""Křovák's projection (IOGP Guidance Note 7-2): Lambert's cone on Gauss's sphere, turned.

The turned sphere's pole is the cone's axis, and its longitude is the Note's D, with east positive.
"""

import dataclasses
import functools
import math
from collections.abc import Mapping
from typing import Any, Literal

from geoconv._common.checks import finite, one_of, positive
from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import Kind, Step, inlined, rename, stage, step
from geoconv._projections.base import off_the_poles
from geoconv._projections.cone import roll_up, unroll
from geoconv._projections.grid import SLACK
from geoconv._projections.lambert import along_meridian, cone_isometric
from geoconv._projections.oblique.aspect import (
    AT_ANTIPODE,
    Frame,
    ObliqueConformal,
    ScaledProjection,
    frame,
    heading,
)
from geoconv._projections.oblique.spheres import isometric, sincos_isometric
from geoconv._vecmath import NAN, atan2_degrees, select, sincos_degrees, sqrt, wrap_degrees

LAT_0, LON_0, K_0 = 49.5, 24 + 50 / 60, 0.9999
AZIMUTH = 30 + 17 / 60 + 17.30311 / 3600

_X0, _Y0, _REACH = 1_089_000.0, 654_000.0, 1e6
_C1, _C2, _C3, _C4 = 2.946529277e-02, 2.515965696e-02, 1.193845912e-07, -4.668270147e-07
_C5, _C6, _C7, _C8 = 9.233980362e-12, 1.523735715e-12, 1.696780024e-18, 4.408314235e-18
_C9, _C10 = -8.331083518e-24, -3.689471323e-24


@stage("psi")
def _isometric(X: float, Y: float, Z: float) -> float:
    off = X * X + Y * Y
    return select((Z > 0) | (off > AT_ANTIPODE), isometric(Z, off), NAN)


@stage("D")
def _longitude(X: float, Y: float) -> float:
    return atan2_degrees(Y, X)


@stage("Z", "C")
def _latitude(psi: float) -> tuple[float, float]:
    return sincos_isometric(psi)


@stage("X", "Y")
def _vector(D: float, C: float) -> tuple[float, float]:
    sn, cs = sincos_degrees(D)
    return C * cs, C * sn


@stage("convergence", "k")
def _factors(
    X: float,
    Y: float,
    dX: float,
    dY: float,
    dZ: float,
    D: float,
    R: float,
    k: float,
    *,
    n: float,
    k_radius: float,
) -> tuple[float, float]:
    return wrap_degrees(heading(X, Y, dX, dY, dZ) + n * D), k_radius * k * R / sqrt(X * X + Y * Y)


@inlined
def _correction(x: float, y: float, radius: float, apex: float) -> tuple[float, float]:
    """What the modified form adds to (x, y). The Note's X is a southing, and Y a westing."""
    X, Y = (apex - y) * radius - _X0, -x * radius - _Y0
    re2, im2 = X * X - Y * Y, 2 * X * Y
    re3, im3 = X * re2 - Y * im2, X * im2 + Y * re2
    re4, im4 = re2 * re2 - im2 * im2, 2 * re2 * im2
    dX = _C1 + _C3 * X - _C4 * Y + _C5 * re2 - _C6 * im2 + _C7 * re3 - _C8 * im3
    dY = _C2 + _C3 * Y + _C4 * X + _C5 * im2 + _C6 * re2 + _C7 * im3 + _C8 * re3
    over = select(X * X + Y * Y <= _REACH * _REACH, 1 / radius, NAN)
    return (dY + _C9 * re4 - _C10 * im4) * over, (dX + _C9 * im4 + _C10 * re4) * over


@stage("x", "y")
def _modify(x: float, y: float, *, radius: float, apex: float) -> tuple[float, float]:
    dx, dy = _correction(x, y, radius, apex)
    return x + dx, y + dy


@stage("x", "y")
def _unmodify(x: float, y: float, *, radius: float, apex: float) -> tuple[float, float]:
    """Each pass gains a factor of 25,000 or more."""
    dx, dy = _correction(x, y, radius, apex)
    dx, dy = _correction(x - dx, y - dy, radius, apex)
    return x - dx, y - dy


class _Krovak(ScaledProjection):
    azimuth: float
    lat_1: float
    orientation: str

    def __init__(
        self,
        ellipsoid: Ellipsoid | str = "bessel",
        *,
        lat_0: float = LAT_0,
        lon_0: float = LON_0,
        azimuth: float = AZIMUTH,
        lat_1: float = 78.5,
        k_0: float = K_0,
        orientation: Literal["north", "south"] = "north",
        false_easting: float = 0.0,
        false_northing: float = 0.0,
        unit: str | float = "metre",
    ) -> None:
        lat_0 = off_the_poles("lat_0", lat_0, "where the cone's axis has no azimuth")
        for name, angle in {"azimuth": azimuth, "lat_1": lat_1}.items():
            if not 0 < finite(name, angle) < 90:
                raise ValueError(f"{name} must lie between 0 and 90 degrees, not {angle!r}")
        own: dict[str, Any] = {"lat_0": lat_0, "azimuth": float(azimuth), "lat_1": float(lat_1)}
        own["k_0"] = positive("k_0", k_0)
        own["orientation"] = one_of("orientation", orientation, ["north", "south"])
        self._define(ellipsoid, lon_0, false_easting, false_northing, unit, **own)

    @functools.cached_property
    def _cone(self) -> Mapping[str, float]:
        n, m = sincos_degrees(self.lat_1)
        return {"n": n, "over_n": 1 / n, "psi_1": math.asinh(n / m), "R_0": 1.0, "slack": SLACK / m}

    def _axes(self) -> Frame:
        return frame(sincos_degrees(-self.azimuth))

    def _radius(self) -> float:
        return super()._radius() * sincos_degrees(self.lat_1)[1]

    def _y_origin(self) -> float:
        return self._cone["over_n"]

    def _flatten(self) -> list[Step]:
        cone = step(along_meridian, self._cone), step(unroll, self._cone).on(dlon="D")
        return [step(_isometric), step(_longitude), *cone]

    def _lift(self) -> list[Step]:
        cone = step(cone_isometric, self._cone), step(roll_up, self._cone).on(dlon="D")
        return [*cone, step(_latitude), step(_vector)]

    @functools.cached_property
    def _grid(self) -> Mapping[str, float]:
        """The false origin adds to westing and southing in either orientation."""
        grid = super()._grid
        turned = ("x_0", "y_0") if self.orientation == "north" else ("scale", "over_scale")
        return {**grid, **{name: 0.0 - grid[name] for name in turned}}

    def _kinds(self) -> tuple[Kind, Kind]:
        source, target = super()._kinds()
        if self.orientation == "south":
            target = dataclasses.replace(target, lanes=("westing", "southing", "h"))
        return source, target

    def _forward(self) -> list[Step]:
        first, second, _ = self._kinds()[1].lanes
        return [*super()._forward(), rename(**{first: "easting", second: "northing"})]

    def _backward(self) -> list[Step]:
        first, second, _ = self._kinds()[1].lanes
        return [rename(easting=first, northing=second), *super()._backward()]


class Krovak(_Krovak, ObliqueConformal):
    """(lat, lon, h) to the grid of Czechia and Slovakia. The defaults are those of S-JTSK.

    With `orientation` "north" (EPSG method 1041) it gives (easting, northing, h), which are
    negative in both countries. With "south" (9819) it gives their opposites, (westing, southing,
    h). Either way the false easting and northing, in metres, add to the westing and southing.

    Gauss's sphere fits at `lat_0`. The cone's axis lies on `lon_0`, `azimuth` degrees from the
    pole, and the scale is `k_0` on the turned sphere's parallel `lat_1`.

    NaN comes of the point opposite the apex, a grid point in the gap of the unrolled cone, and a
    longitude within 0.11° of the far meridian. The error is under 10 nm on the ground.

    >>> gc.Krovak(orientation="south")([50.2090116, 16.8497719, 0]).round(1).tolist()
    [568991.0, 1050538.6, 0.0]
    """

    def _factors(self, k_radius: float) -> Step:
        return step(_factors, self._cone, k_radius=k_radius)


class ModifiedKrovak(_Krovak):
    """`Krovak` with the polynomial correction of S-JTSK/05 (EPSG methods 1042 and 1043).

    The parameters are the same; S-JTSK/05 has a false easting and northing of 5,000,000 m. The
    correction is not quite conformal. It is made for Czechia, and a point more than 1000 km from
    the middle of that country gives NaN. The error is under 10 nm in Czechia.

    >>> grid = gc.ModifiedKrovak(false_easting=5e6, false_northing=5e6)
    >>> grid([50.2090116, 16.8497719, 0]).round(1).tolist()
    [-5568990.9, -6050538.7, 0.0]
    """

    def _flatten(self) -> list[Step]:
        return [*super()._flatten(), step(_modify, radius=self._radius(), apex=self._y_origin())]

    def _lift(self) -> list[Step]:
        return [step(_unmodify, radius=self._radius(), apex=self._y_origin()), *super()._lift()]
