"""Albers' equal-area cone (Snyder 1987, USGS Professional Paper 1395, chapter 14).

The authalic latitude has sin(beta) = q/q_p. Then R² = R_p² + |n|*q_p*(1 - sin(beta)), where beta
counts towards the apex's `pole`. The plane's unit is a, and y = 0 is the equator.
"""

import functools
import math
from collections.abc import Mapping

import numpy as np

from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import Step, inlined, stage, step
from geoconv._projections.base import Projection, latitude
from geoconv._projections.cone import parallels, roll_up, sum_and_difference, unroll
from geoconv._projections.grid import ROUNDING, SLACK
from geoconv._projections.latitudes import (
    atanh_ratio,
    authalic_excess,
    from_authalic,
    parallel_radius,
    polar_q,
    to_authalic,
)
from geoconv._vecmath import NAN, select, sincos_degrees, sqrt


@stage("R", "y")
def _along_meridian(
    sn: float,
    cs: float,
    series: float,
    *,
    pole: float,
    n: float,
    q_p: float,
    R_0: float,
    R_p: float,
) -> tuple[float, float]:
    shift = sn * cs * cs * series
    R = sqrt(R_p * R_p + abs(n) * q_p * _coversine(pole * sn, cs, pole * shift))
    return R, q_p * (sn + shift) / (R_0 + R)


@inlined
def _coversine(sn: float, cs: float, shift: float) -> float:
    """1 - (sn + shift), which keeps its relative accuracy as sn nears 1."""
    return select(sn > 0.5, cs * cs / (1 + sn), 1 - sn) - shift


@stage("S", "C", "s")
def _authalic(
    x: float,
    y: float,
    *,
    pole: float,
    n: float,
    q_p: float,
    R_0: float,
    R_p: float,
    R_far: float,
    y_p: float,
) -> tuple[float, float, float]:
    """`near` and `far` are q_p*(1 ∓ sin(beta)), which grow by 2R for each radius off a pole."""
    q, d = 2 * R_0 * y - n * (x * x + y * y), y - y_p
    near, far = abs(n) * (x * x + d * d) - 2 * pole * R_p * d, q_p + pole * q
    on_map = (near >= -2 * SLACK * R_p) & (far >= -2 * SLACK * R_far)
    at_pole = (near <= 2 * ROUNDING * R_p) | (far <= 2 * ROUNDING * R_far)
    return select(on_map, q, NAN), select(at_pole, 0.0, sqrt(near * far)), q * q * (1 / q_p**2)


def _cone_constant(lat_1: float, lat_2: float, e: float, e2: float) -> float:
    """n = (m1² - m2²)/(q2 - q1), with sin(lat_2) - sin(lat_1) divided out of both."""
    s1, s2 = sincos_degrees(lat_1)[0], sincos_degrees(lat_2)[0]
    total, gap = sum_and_difference(lat_1, lat_2)
    both, mixed = (1 - e2 * s1 * s1) * (1 - e2 * s2 * s2), 1 - e2 * s1 * s2
    return total / (1 + e2 * s1 * s2 + both * atanh_ratio(e * gap / mixed) / mixed)


class AlbersEqualArea(Projection):
    """(lat, lon, h) to (easting, northing, h) on a cone that keeps areas (EPSG method 9822).

    The scale is true on the parallels `lat_1` and `lat_2`. The point (`lat_0`, `lon_0`) gets the
    false easting and northing, which are in metres whatever the `unit` of the results.

    The poles are arcs. A point beyond them, or in the gap of the unrolled cone, gives NaN. The
    error is under 20 nm on the map. Near a pole the map squeezes the meridians, so that latitude
    comes back less exactly, and within a metre of it comes back as the pole.

    >>> conus = gc.AlbersEqualArea("GRS80", lat_1=29.5, lat_2=45.5, lat_0=23, lon_0=-96)
    >>> conus([35, -75, 0]).round(2).tolist()
    [1885428.39, 1535969.29, 0.0]
    """

    lat_0: float
    lat_1: float
    lat_2: float

    def __init__(
        self,
        ellipsoid: Ellipsoid | str = "WGS84",
        *,
        lat_1: float,
        lat_2: float,
        lat_0: float = 0.0,
        lon_0: float = 0.0,
        false_easting: float = 0.0,
        false_northing: float = 0.0,
        unit: str | float = "metre",
    ) -> None:
        lat_1, lat_2 = parallels(lat_1, lat_2)
        own = {"lat_1": lat_1, "lat_2": lat_2, "lat_0": latitude("lat_0", lat_0)}
        self._define(ellipsoid, lon_0, false_easting, false_northing, unit, **own)

    @functools.cached_property
    def _cone(self) -> Mapping[str, float]:
        e, e2, g2 = (self._shape[name] for name in ("e", "e2", "g2"))
        n, q_p = _cone_constant(self.lat_1, self.lat_2, e, e2), polar_q(e2)
        pole, span = math.copysign(1, n), abs(n) * q_p
        high = max(abs(self.lat_1), abs(self.lat_2))  # on this parallel R is m
        sn, cs = sincos_degrees(high)
        shift = sn * cs * cs * float(authalic_excess(np.array(sn * sn), e2))
        R_p2 = max(0.0, parallel_radius(high, g2) ** 2 - span * _coversine(sn, cs, shift))
        R_p, R_0, R_far = (math.sqrt(R_p2 + k * span) for k in range(3))
        radii = {"R_p": R_p, "R_0": R_0, "R_far": R_far, "y_p": pole * q_p / (R_0 + R_p)}
        return radii | {"pole": pole, "n": n, "over_n": 1 / n, "q_p": q_p, "slack": SLACK}

    def _radius(self) -> float:
        return self.ellipsoid.a

    def _y_origin(self) -> float:
        return self._y_at(self.lat_0) if self.lat_0 else 0.0

    def _to_plane(self) -> list[Step]:
        cone = self._cone
        return [*to_authalic(self._shape["e2"]), step(_along_meridian, cone), step(unroll, cone)]

    def _from_plane(self) -> list[Step]:
        cone = self._cone
        return [step(_authalic, cone), *from_authalic(self._shape["e2"]), step(roll_up, cone)]
