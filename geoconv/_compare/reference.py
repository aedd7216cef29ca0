"""The measure of error: how far a point is from the exact forward image of its result."""

import functools
from fractions import Fraction
from typing import Any

import numpy as np

from geoconv._compare.double_double import Wide
from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import Array

_PI = Fraction("3.14159265358979323846264338327950288419716939937510")
_BLOCK = 8192  # rows at a time, so that the many temporaries stay in the cache


def _taylor(x: Wide) -> tuple[Wide, Wide]:
    """Sine and cosine, to 1e-25 for |x| up to half a degree."""
    square = x * x
    s = square.high
    sin_tail = s * s * (1 / 120 - s * (1 / 5040 - s / 362880))
    cos_tail = s * s * (1 / 24 - s * (1 / 720 - s / 40320))
    return x + x * (square * Fraction(-1, 6) + sin_tail), square * -0.5 + cos_tail + 1.0


@functools.cache
def _sines() -> Array:
    """The high and low parts of the sine of each whole degree."""
    one = 1 << 200
    quadrant = []
    for degree in range(91):
        x = term = total = int(_PI * degree / 180 * one)
        for k in range(2, 60, 2):
            term = -term * x * x // (one * one * k * (k + 1))
            total += term
        quadrant.append(Wide.of(round(Fraction(total, one), 40)))
    half = np.array([(value.high, value.low) for value in quadrant + quadrant[-2:0:-1]])
    return np.concatenate([half, -half]).T


def _sincos(degrees: Wide) -> tuple[Wide, Wide]:
    whole = np.rint(degrees.high)
    sn, cs = _taylor((degrees - whole) * (_PI / 180))
    index = np.nan_to_num(whole % 360).astype(int)
    sin_whole, cos_whole = Wide(*_sines()[:, index]), Wide(*_sines()[:, (index + 90) % 360])
    return sin_whole * cs + cos_whole * sn, cos_whole * cs - sin_whole * sn


def _forward(llh: Array, ellipsoid: Ellipsoid, degrees: bool) -> tuple[Wide, Wide, Wide]:
    lat, lon, h = np.ascontiguousarray(llh.T)
    (sn, cs), (sin_lon, cos_lon) = (
        _sincos(Wide(angle) if degrees else Wide(angle) * (180 / _PI)) for angle in (lat, lon)
    )
    g2 = (1 - Fraction(ellipsoid.f)) ** 2
    N = (cs * cs + sn * sn * g2).inverse_sqrt() * ellipsoid.a
    p = (N + h) * cs
    return p * cos_lon, p * sin_lon, (N * g2 + h) * sn


def _in_blocks(work: Any, rows: int) -> Array:
    with np.errstate(all="ignore"):
        starts = range(0, max(rows, 1), _BLOCK)
        return np.concatenate([work(slice(start, start + _BLOCK)) for start in starts])


def exact_ecef(llh: Array, ellipsoid: Ellipsoid) -> Array:
    """The ECEF coordinates of N×3 geodetic ones, correctly rounded."""

    def work(rows: slice) -> Array:
        return np.stack([axis.high for axis in _forward(llh[rows], ellipsoid, True)], axis=-1)

    return _in_blocks(work, len(llh))


def position_error(xyz: Array, llh: Array, ellipsoid: Ellipsoid, *, degrees: bool = True) -> Array:
    """The distance in metres between each of N points and the exact image of `llh`.

    It judges a conversion either way, and is itself good to 1e-24 of the distance from the centre.
    """

    def work(rows: slice) -> Any:
        image = _forward(llh[rows], ellipsoid, degrees)
        dx, dy, dz = ((axis - given).high for axis, given in zip(image, xyz[rows].T, strict=True))
        return np.hypot(np.hypot(dx, dy), dz)

    return _in_blocks(work, len(llh))
