"""Lambert's conformal cone (Snyder 1987, USGS Professional Paper 1395, chapter 15).

The plane's unit and y = 0 belong to the standard parallel nearer the equator, where psi = psi_1.
"""

import functools
import math
from collections.abc import Mapping

from geoconv._common.checks import positive
from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import Step, stage, step
from geoconv._projections.base import ConformalProjection, latitude
from geoconv._projections.cone import from_apex, parallels, roll_up, sum_and_difference, unroll
from geoconv._projections.grid import SLACK
from geoconv._projections.latitudes import (
    from_isometric,
    isometric_latitude,
    parallel_radius,
    to_isometric,
)
from geoconv._vecmath import exp, expm1, log, select, sincos_degrees, sqrt


@stage("R", "y")
def along_meridian(psi: float, *, n: float, over_n: float, psi_1: float) -> tuple[float, float]:
    E = expm1(n * (psi_1 - psi))
    return 1 + E, -E * over_n


@stage("psi")
def cone_isometric(x: float, y: float, *, n: float, over_n: float, psi_1: float) -> float:
    across, along = from_apex(x, y, n, 1.0)
    R2 = across * across + along * along
    # Near R = 1, where a wide cone has the whole Earth, put back what rounding R² lost.
    excess = n * (n * (x * x + y * y) - 2 * y)
    lost = select(abs(excess) < 0.25, (excess - (R2 - 1)) / R2, 0.0)
    return psi_1 - 0.5 * over_n * (log(R2) + lost)


@stage("convergence", "k")
def _factors(
    dlon: float,
    psi: float,
    sn: float,
    cs: float,
    *,
    n: float,
    psi_1: float,
    g2: float,
    k_radius: float,
) -> tuple[float, float]:
    return n * dlon, k_radius * exp(n * (psi_1 - psi)) * sqrt(cs * cs + g2 * sn * sn) / cs


def _cone_constant(low: float, high: float, shape: Mapping[str, float]) -> float:
    """n = log(m1/m2)/(psi2 - psi1), with both differences taken analytically."""
    (s1, c1), (s2, c2) = sincos_degrees(low), sincos_degrees(high)
    if abs(high - low) < 1e-100:
        return s1
    e, e2, g2 = shape["e"], shape["e2"], shape["g2"]
    total, gap = sum_and_difference(low, high)
    log_ratio = math.log1p(g2 * total * gap / (c2 * c2 * (c1 * c1 + g2 * s1 * s1))) / 2
    return log_ratio / (math.asinh(gap / (c1 * c2)) - e * math.atanh(e * gap / (1 - e2 * s1 * s2)))


class LambertConformalConic(ConformalProjection):
    """(lat, lon, h) to (easting, northing, h) on a cone with one standard parallel or two.

    The scale is `k_0` on `lat_1` (EPSG method 9801) and, if given, on `lat_2` (9802). The point
    (`lat_0`, `lon_0`) gets the false easting and northing, which are in metres whatever the
    `unit` of the results. `lat_0` defaults to `lat_1` with one parallel, and to 0 with two.

    The pole away from the apex gives NaN, as does a point in the gap of the unrolled cone. The
    error on the ground is under 10 nm in a cone's usual area, and under 50 nm far from it.

    >>> france = gc.LambertConformalConic(
    ...     "GRS80", lat_1=49, lat_2=44, lat_0=46.5, lon_0=3,
    ...     false_easting=700_000, false_northing=6_600_000,
    ... )
    >>> france([48.85, 2.35, 0]).round(2).tolist()
    [652301.56, 6861302.73, 0.0]
    """

    lat_0: float
    lat_1: float
    lat_2: float
    k_0: float

    def __init__(
        self,
        ellipsoid: Ellipsoid | str = "WGS84",
        *,
        lat_1: float,
        lat_2: float | None = None,
        lat_0: float | None = None,
        lon_0: float = 0.0,
        k_0: float = 1.0,
        false_easting: float = 0.0,
        false_northing: float = 0.0,
        unit: str | float = "metre",
    ) -> None:
        if lat_0 is None:
            lat_0 = lat_1 if lat_2 is None else 0.0
        lat_1, lat_2 = parallels(lat_1, lat_1 if lat_2 is None else lat_2)
        if 90 in (abs(lat_1), abs(lat_2)):
            raise ValueError("a standard parallel at a pole makes a plane: use PolarStereographic")
        if (lat_0 := latitude("lat_0", lat_0)) == math.copysign(90, -lat_1 - lat_2):
            raise ValueError(f"lat_0={lat_0} is the pole that this cone sends to infinity")
        own = {"lat_1": lat_1, "lat_2": lat_2, "lat_0": lat_0, "k_0": positive("k_0", k_0)}
        self._define(ellipsoid, lon_0, false_easting, false_northing, unit, **own)

    @functools.cached_property
    def _cone(self) -> Mapping[str, float]:
        low, high = sorted((self.lat_1, self.lat_2), key=abs)
        g2, psi_1 = self._shape["g2"], isometric_latitude(low, self._shape["e"])
        n, m = _cone_constant(low, high, self._shape), parallel_radius(low, g2)
        cone = {"n": n, "over_n": 1 / n, "psi_1": psi_1, "R_0": 1.0, "slack": SLACK / m}
        return cone | {"g2": g2, "k_radius": self.k_0 * m}

    def _radius(self) -> float:
        return self._cone["k_radius"] * self.ellipsoid.a

    def _y_origin(self) -> float:
        return self._y_at(self.lat_0)

    def _to_plane(self) -> list[Step]:
        cone = self._cone
        return [*to_isometric(self._shape["e"]), step(along_meridian, cone), step(unroll, cone)]

    def _from_plane(self) -> list[Step]:
        cone = self._cone
        return [step(cone_isometric, cone), *from_isometric(self._shape["e"]), step(roll_up, cone)]

    def _factors(self) -> Step:
        return step(_factors, self._cone)
