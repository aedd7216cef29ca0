"""The Molodensky transformation (NIMA TR8350.2)."""

import math

from numpy.typing import ArrayLike

from geoconv._common.checks import flag
from geoconv._common.coordinates import geodetic
from geoconv._datums import offsets
from geoconv._datums.arguments import Vector, vector
from geoconv._ellipsoid import Ellipsoid, as_ellipsoid, symbols
from geoconv._engine import Kind, Operation, Step, stage, step
from geoconv._vecmath import NAN, is_finite, select, sincos_degrees, sqrt

DEGREES = 180 / math.pi


@stage("sn", "cs", "dE", "dN", "dU")
def _local_shift(lat: float, lon: float, *, T: Vector) -> tuple[float, float, float, float, float]:
    sn, cs = sincos_degrees(lat)
    sin_lon, cos_lon = sincos_degrees(lon)
    outward = T[0] * cos_lon + T[1] * sin_lon
    dE = T[1] * cos_lon - T[0] * sin_lon
    return sn, cs, dE, T[2] * cs - outward * sn, T[2] * sn + outward * cs


@stage("dlat", "dlon", "dh")
def _standard(
    sn: float,
    cs: float,
    h: float,
    dE: float,
    dN: float,
    dU: float,
    *,
    a: float,
    e2: float,
    g: float,
    da: float,
    df: float,
) -> Vector:
    W = sqrt(1 - e2 * sn * sn)
    over_W = 1 / W
    N = a * over_W
    M_over_g = N * g * over_W * over_W
    north = dN + (da * e2 * over_W + df * (M_over_g + N * g)) * sn * cs
    meridian, parallel = M_over_g * g + h, (N + h) * cs
    over = DEGREES / (meridian * parallel)
    return north * parallel * over, dE * meridian * over, dU - da * W + df * g * N * sn * sn


@stage("dlat", "dlon", "dh")
def _abridged(
    sn: float,
    cs: float,
    h: float,
    dE: float,
    dN: float,
    dU: float,
    *,
    a: float,
    e2: float,
    f: float,
    da: float,
    df: float,
) -> Vector:
    w = a * df + f * da
    W2 = 1 - e2 * sn * sn
    over_N = select(is_finite(h), sqrt(W2) * (DEGREES / a), NAN)
    over_M = over_N * W2 * (1 / (1 - e2))
    return (dN + 2 * w * sn * cs) * over_M, dE * over_N / cs, dU + w * sn * sn - da


class Molodensky(Operation):
    """Shift (lat, lon, h) to another ellipsoid whose centre differs by `translation` in metres.

    `translation` is what a `Helmert` would add to (x, y, z). The formula is of first order: for
    a shift of 174 m it lies within 13 mm of that route up to latitude 80, and within 0.5 m if
    `abridged`. That grows to 0.9 m at latitude 89.9 and 9 m at 89.99, and a pole gives NaN.
    The inverse is iterated to round-off.

    >>> ed50_to_wgs84 = gc.Molodensky(
    ...     translation=(-87, -98, -121), source_ellipsoid="intl", target_ellipsoid="WGS84"
    ... )
    >>> ed50_to_wgs84([45, 10, 0]).round(4).tolist()
    [44.9991, 9.999, 47.2141]
    """

    translation: Vector
    source_ellipsoid: Ellipsoid
    target_ellipsoid: Ellipsoid
    abridged: bool

    def __init__(
        self,
        *,
        translation: ArrayLike,
        source_ellipsoid: Ellipsoid | str,
        target_ellipsoid: Ellipsoid | str,
        abridged: bool = False,
    ) -> None:
        self._set(
            translation=vector("translation", translation),
            source_ellipsoid=as_ellipsoid(source_ellipsoid),
            target_ellipsoid=as_ellipsoid(target_ellipsoid),
            abridged=flag("abridged", abridged),
        )

    def _kinds(self) -> tuple[Kind, Kind]:
        return geodetic(self.source_ellipsoid), geodetic(self.target_ellipsoid)

    def _offsets(self) -> list[Step]:
        source, target = self.source_ellipsoid, self.target_ellipsoid
        formula = _abridged if self.abridged else _standard
        return [
            step(_local_shift, T=self.translation),
            step(formula, symbols(source), da=target.a - source.a, df=target.f - source.f),
        ]

    def _forward(self) -> list[Step]:
        return offsets.apply(self._offsets(), vertical=True)

    def _backward(self) -> list[Step]:
        return offsets.undo(self._offsets(), vertical=True)
