"""The stereographic projection about any centre, from either of two spheres."""

from geoconv._common.checks import positive
from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import Step, stage, step
from geoconv._projections.base import latitude
from geoconv._projections.oblique.aspect import ObliqueConformal, Vector, one_plus_X
from geoconv._projections.oblique.spheres import conformal
from geoconv._vecmath import atan2_degrees


@stage("x", "y")
def _flatten(X: float, Y: float, Z: float) -> tuple[float, float]:
    top, bottom = one_plus_X(X, Y, Z)
    k = 2 * bottom / top
    return k * Y, k * Z


@stage("X", "Y", "Z")
def _lift(x: float, y: float) -> Vector:
    t2 = 0.25 * (x * x + y * y)
    over = 1 / (1 + t2)
    return (1 - t2) * over, x * over, y * over


@stage("convergence", "k")
def _factors(
    x: float, y: float, dX: float, dY: float, dZ: float, k: float, *, k_radius: float
) -> tuple[float, float]:
    convergence = atan2_degrees(dZ - 0.5 * y * dX, dY - 0.5 * x * dX)
    return convergence, k_radius * k * (1 + 0.25 * (x * x + y * y))


class _Stereographic(ObliqueConformal):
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
        own = {"lat_0": latitude("lat_0", lat_0), "k_0": positive("k_0", k_0)}
        self._define(ellipsoid, lon_0, false_easting, false_northing, unit, **own)

    def _flatten(self) -> list[Step]:
        return [step(_flatten)]

    def _lift(self) -> list[Step]:
        return [step(_lift)]

    def _factors(self, k_radius: float) -> Step:
        return step(_factors, k_radius=k_radius)


class ObliqueStereographic(_Stereographic):
    """(lat, lon, h) to (easting, northing, h) by way of Gauss's sphere (EPSG method 9809).

    It is the double stereographic of the Netherlands and Romania (IOGP Guidance Note 7-2). The
    centre (`lat_0`, `lon_0`) has the scale `k_0`, and gets the false easting and northing, which
    are in metres whatever the `unit` of the results.

    The point opposite the centre gives NaN, as do longitudes within at most 0.61° of the far
    meridian, where the sphere overlaps itself. The error is under 10 nm on the ground.

    >>> rd = gc.ObliqueStereographic(
    ...     "bessel", lat_0=52.15616056, lon_0=5.38763889, k_0=0.9999079,
    ...     false_easting=155_000, false_northing=463_000,
    ... )
    >>> rd([53, 6, 0]).round(2).tolist()
    [196105.28, 557057.74, 0.0]
    """


class Stereographic(_Stereographic):
    """(lat, lon, h) to (easting, northing, h) by way of the conformal latitude.

    It is Snyder's form (1987, USGS Professional Paper 1395, chapter 21) and PROJ's `stere`.
    National grids use `ObliqueStereographic`, which takes the same parameters and gives other
    results. The point opposite the centre gives NaN. The error is under 10 nm on the ground.

    >>> plane = gc.Stereographic("clrk66", lat_0=40, lon_0=-100, k_0=0.9999)
    >>> plane([30, -90, 0]).round(1).tolist()
    [971630.8, -1063049.3, 0.0]
    """

    _stand_in = staticmethod(conformal)
