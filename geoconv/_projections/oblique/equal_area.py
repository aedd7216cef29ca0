"""Lambert's azimuthal equal-area projection (Snyder 1987, USGS Prof. Paper 1395, chapter 24).

The plane's unit is Snyder's R_q*D, so y is squeezed by D² to keep areas.
"""

from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import Step, stage, step
from geoconv._projections.base import latitude
from geoconv._projections.grid import SLACK
from geoconv._projections.latitudes import polar_q
from geoconv._projections.oblique.aspect import ObliqueProjection, Vector, one_plus_X
from geoconv._projections.oblique.spheres import authalic
from geoconv._vecmath import NAN, minimum, select, sqrt


@stage("x", "y")
def _flatten(X: float, Y: float, Z: float, *, over_D2: float) -> tuple[float, float]:
    top, bottom = one_plus_X(X, Y, Z)
    k = sqrt(2 * bottom / top)
    return k * Y, k * Z * over_D2


@stage("X", "Y", "Z")
def _lift(x: float, y: float, *, D2: float) -> Vector:
    y *= D2
    r2 = x * x + y * y
    r2 = select(r2 <= 4 + 4 * SLACK, minimum(4.0, r2), NAN)
    over_k = sqrt(1 - 0.25 * r2)
    return 1 - 0.5 * r2, x * over_k, y * over_k


class LambertAzimuthalEqualArea(ObliqueProjection):
    """(lat, lon, h) to (easting, northing, h) on a plane that keeps areas (EPSG method 9820).

    The centre (`lat_0`, `lon_0`) may be anywhere, a pole included. It gets the false easting and
    northing, which are in metres whatever the `unit` of the results.

    The point opposite the centre is the map's whole rim, and gives NaN, as does a grid point
    beyond the rim. The error is under 10 nm in the hemisphere about the centre.

    >>> europe = gc.LambertAzimuthalEqualArea(
    ...     "GRS80", lat_0=52, lon_0=10, false_easting=4_321_000, false_northing=3_210_000
    ... )
    >>> europe([50, 5, 0]).round(2).tolist()
    [3962799.45, 2999718.85, 0.0]
    """

    _stand_in = staticmethod(authalic)

    def __init__(
        self,
        ellipsoid: Ellipsoid | str = "WGS84",
        *,
        lat_0: float,
        lon_0: float = 0.0,
        false_easting: float = 0.0,
        false_northing: float = 0.0,
        unit: str | float = "metre",
    ) -> None:
        lat_0 = latitude("lat_0", lat_0)
        self._define(ellipsoid, lon_0, false_easting, false_northing, unit, lat_0=lat_0)

    @property
    def _D2(self) -> float:
        return 2 * self._sphere.radius**2 / polar_q(self._shape["e2"])

    def _flatten(self) -> list[Step]:
        return [step(_flatten, over_D2=1 / self._D2)]

    def _lift(self) -> list[Step]:
        return [step(_lift, D2=self._D2)]
