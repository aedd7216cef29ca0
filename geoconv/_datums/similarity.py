"""The formulas of y = x0 + T + m*R*(x - x0) (IOGP Guidance Note 7-2).

Rotations `w` are radians in the position vector convention, and m = 1 + s.
"""

import math

import numpy as np

from geoconv._common.coordinates import all_finite
from geoconv._datums.arguments import Vector
from geoconv._engine import Array, inlined, stage
from geoconv._vecmath import NAN, or_nan, select, sincos

PLANES = ((1, 2), (2, 0), (0, 1))
"""The pair of coordinates that a rotation about each axis turns."""

MOST_YEARS = 1000
"""An epoch further from the reference is not in decimal years: a Unix time, a Julian day or 19."""


def excess_matrix(w: Vector, s: float, axes: tuple[int, ...] | None) -> Array:
    """m*R - I, formed without rounding at 1. R turns about `axes` in order, or is I + K."""
    excess = np.zeros((3, 3))
    for axis in axes or range(3):
        i, j = PLANES[axis]
        turn = np.zeros((3, 3))
        turn[j, i] = math.sin(w[axis]) if axes else w[axis]
        turn[i, j] = -turn[j, i]
        if axes:
            turn[i, i] = turn[j, j] = -2 * math.sin(w[axis] / 2) ** 2
            excess += turn @ excess
        excess += turn
    return s * np.eye(3) + (1 + s) * excess


@inlined
def _row(d: Vector, t: float, x: float, y: float, z: float) -> float:
    return t + d[0] * x + d[1] * y + d[2] * z


@stage("x", "y", "z")
def affine(x: float, y: float, z: float, *, D: tuple[Vector, Vector, Vector], t: Vector) -> Vector:
    """x + (t + D*x), which rounds once at the size of the Earth."""
    u = x + _row(D[0], t[0], x, y, z)
    v = y + _row(D[1], t[1], x, y, z)
    w = z + _row(D[2], t[2], x, y, z)
    return or_nan(all_finite(u, v, w), u, v, w)


@inlined
def _at(value: Vector, rate: Vector, years: float) -> Vector:
    return value[0] + rate[0] * years, value[1] + rate[1] * years, value[2] + rate[2] * years


@stage("years")
def elapsed(epoch: float, *, reference: float) -> float:
    years = epoch - reference
    return select(abs(years) <= MOST_YEARS, years, NAN)


@stage("x", "y", "z")
def turn_small(x: float, y: float, z: float, years: float, *, w: Vector, dw: Vector) -> Vector:
    """(I + K)*x."""
    rx, ry, rz = _at(w, dw, years)
    return x + (ry * z - rz * y), y + (rz * x - rx * z), z + (rx * y - ry * x)


@stage("x", "y", "z")
def unturn_small(x: float, y: float, z: float, years: float, *, w: Vector, dw: Vector) -> Vector:
    """inv(I + K)*x = x - (K*x - K*K*x)/(1 + w'*w)."""
    rx, ry, rz = _at(w, dw, years)
    kx, ky, kz = ry * z - rz * y, rz * x - rx * z, rx * y - ry * x
    over = 1 / (1 + rx * rx + ry * ry + rz * rz)
    u = x - over * (kx - (ry * kz - rz * ky))
    v = y - over * (ky - (rz * kx - rx * kz))
    t = z - over * (kz - (rx * ky - ry * kx))
    return or_nan(all_finite(u, v, t), u, v, t)


@stage("u", "v")
def turn(u: float, v: float, years: float, *, w: float, dw: float) -> tuple[float, float]:
    """By the half angle, so that a small turn rounds once at the size of the Earth."""
    sn, cs = sincos(0.5 * (w + dw * years))
    return u - 2 * sn * (sn * u + cs * v), v + 2 * sn * (cs * u - sn * v)


@stage("x", "y", "z")
def place(
    x: float, y: float, z: float, years: float, *, T: Vector, dT: Vector, s: float, ds: float
) -> Vector:
    """T + m*x."""
    tx, ty, tz = _at(T, dT, years)
    k = s + ds * years
    u, v, w = x + (tx + k * x), y + (ty + k * y), z + (tz + k * z)
    return or_nan(all_finite(u, v, w), u, v, w)


@stage("x", "y", "z")
def unplace(
    x: float, y: float, z: float, years: float, *, T: Vector, dT: Vector, s: float, ds: float
) -> Vector:
    """(x - T)/m."""
    tx, ty, tz = _at(T, dT, years)
    now = s + ds * years
    k = now / (1 + now)
    return x - (tx + k * (x - tx)), y - (ty + k * (y - ty)), z - (tz + k * (z - tz))
