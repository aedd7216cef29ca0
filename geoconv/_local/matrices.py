"""Results that are a 3×3 matrix for each point: rotated covariances, and the Jacobian of ECEF."""

import functools
from typing import Any

from numpy.typing import ArrayLike, NDArray

from geoconv._common.checks import flag
from geoconv._common.coordinates import ECEF, all_finite, geodetic, is_position
from geoconv._common.labels import check_aligned, in_order
from geoconv._ellipsoid import Ellipsoid, as_ellipsoid, radii, symbols
from geoconv._engine import Array, Program, angles_in, evaluate, stage, step
from geoconv._engine.angle_units import RADIANS
from geoconv._engine.arrays import allocate, as_real, broadcast_shape, split
from geoconv._engine.call import PER_POINT, read_points
from geoconv._local.formulas import turn_axes, turn_axes_back
from geoconv._local.operations import ENU
from geoconv._local.origin import Origin, about, check_origin, is_one
from geoconv._vecmath import NAN, is_finite, select, sincos_degrees

Nine = tuple[float, float, float, float, float, float, float, float, float]

_CELLS = tuple(f"c{i}{j}" for i in "123" for j in "123")
_NO_MATRIX: Nine = (NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN)


@stage("symmetric")
def _is_symmetric(c12: float, c13: float, c21: float, c23: float, c31: float, c32: float) -> float:
    return select((c12 == c21) & (c13 == c31) & (c23 == c32), 1.0, 0.0)


@stage(*_CELLS)
def _finish(
    c11: float,
    c12: float,
    c13: float,
    c21: float,
    c22: float,
    c23: float,
    c31: float,
    c32: float,
    c33: float,
    symmetric: float,
) -> Nine:
    """Undo the asymmetry of rounding, and give nine numbers with no negative zero or nine NaN."""
    whole = all_finite(c11, c12, c13) & all_finite(c21, c22, c23) & all_finite(c31, c32, c33)
    c21, c31, c32 = select(symmetric != 0, (c12, c13, c23), (c21, c31, c32))
    o = select(whole, 0.0, NAN)
    return c11 + o, c12 + o, c13 + o, c21 + o, c22 + o, c23 + o, c31 + o, c32 + o, c33 + o


@functools.lru_cache(maxsize=128)
def _rotation_program(to_enu: bool, degrees: bool, origin: Origin | None) -> Program:
    """R*C*R': rotate each column of C, and then each row. With no `origin`, each has its own."""
    turns = []
    for cells in [_CELLS[j::3] for j in range(3)] + [_CELLS[i : i + 3] for i in (0, 3, 6)]:
        lanes = dict(zip(ECEF.lanes + ENU.lanes, cells * 2, strict=True))
        turns.append(step(turn_axes if to_enu else turn_axes_back).on(**lanes))
    given = () if origin else PER_POINT["origin"]
    steps = [step(_is_symmetric), *about(origin, None, turns), step(_finish)]
    return Program(angles_in(given[:2], degrees) + steps, _CELLS + given, _CELLS)


def _cells(matrices: NDArray[Any]) -> list[NDArray[Any]]:
    return [matrices[..., i, j] for i in range(3) for j in range(3)]


def _to_matrices(program: Program, columns: list[NDArray[Any]], threads: int | None) -> Array:
    result = allocate((*broadcast_shape(columns), 3, 3))
    evaluate(program, columns, _cells(result), threads)
    return result


def _rotate(
    covariance: ArrayLike, origin: ArrayLike, to_enu: bool, degrees: bool, threads: int | None
) -> Array:
    if (matrices := as_real(covariance)).shape[-2:] != (3, 3):
        raise ValueError(f"covariance must have shape (..., 3, 3), not {matrices.shape}")
    degrees = flag("degrees", degrees)
    origin = in_order("origin", origin, geodetic(None), degrees)
    if is_one(origin):
        program = _rotation_program(to_enu, degrees, check_origin(origin, degrees))
        return _to_matrices(program, _cells(matrices), threads)
    check_aligned(origin)
    program = _rotation_program(to_enu, degrees, None)
    return _to_matrices(program, _cells(matrices) + split(origin, "origin"), threads)


def ecef_to_enu_covariance(
    covariance: ArrayLike, /, *, origin: ArrayLike, degrees: bool = True, threads: int | None = None
) -> Array:
    """Rotate covariances of shape (..., 3, 3) from ECEF axes to (east, north, up).

    `origin` is (lat, lon, h), one or one for each matrix; its height has no effect. A symmetric
    matrix stays symmetric to the bit, and any other is rotated as it is. One NaN or infinity
    makes its whole matrix NaN. The inverse is `enu_to_ecef_covariance`.

    >>> gc.ecef_to_enu_covariance(np.diag([9, 1, 4]), origin=(0, 0, 0)).diagonal().tolist()
    [1.0, 4.0, 9.0]
    """
    return _rotate(covariance, origin, True, degrees, threads)


def enu_to_ecef_covariance(
    covariance: ArrayLike, /, *, origin: ArrayLike, degrees: bool = True, threads: int | None = None
) -> Array:
    """Rotate covariances from (east, north, up) to ECEF axes. See `ecef_to_enu_covariance`.

    >>> gc.enu_to_ecef_covariance(np.diag([1, 4, 9]), origin=(0, 0, 0)).diagonal().tolist()
    [9.0, 1.0, 4.0]
    """
    return _rotate(covariance, origin, False, degrees, threads)


@stage(*_CELLS)
def _jacobian(lat: float, lon: float, h: float, M: float, N: float, *, unit: float) -> Nine:
    """Its columns are the unit vectors north, east and up, times metres per unit."""
    sin_lat, cos_lat = sincos_degrees(lat)
    sin_lon, cos_lon = sincos_degrees(lon)
    north, east = (M + h) * unit, (N + h) * unit * cos_lat
    inward = 0.0 - north * sin_lat
    x = inward * cos_lon + 0.0, 0.0 - east * sin_lon, cos_lat * cos_lon + 0.0
    y = inward * sin_lon + 0.0, east * cos_lon + 0.0, cos_lat * sin_lon + 0.0
    z = north * cos_lat, 0.0, sin_lat
    return select(is_position(lat, lon) & is_finite(h), x + y + z, _NO_MATRIX)


@functools.lru_cache(maxsize=16)
def _jacobian_program(ellipsoid: Ellipsoid, degrees: bool) -> Program:
    steps = [step(radii, symbols(ellipsoid)), step(_jacobian, unit=RADIANS if degrees else 1.0)]
    return Program(angles_in(["lat", "lon"], degrees) + steps, ["lat", "lon", "h"], _CELLS)


def geodetic_to_ecef_jacobian(
    points: ArrayLike,
    lon: ArrayLike | None = None,
    h: ArrayLike | None = None,
    /,
    *,
    ellipsoid: Ellipsoid | str = "WGS84",
    degrees: bool = True,
    threads: int | None = None,
) -> Array:
    """The derivatives of (x, y, z) by (lat, lon, h), as matrices of shape (..., 3, 3).

    Takes an array of shape (..., 3) or three columns. Rows are x, y and z, and columns are lat,
    lon and h. The first two columns are in metres per degree, or per radian with
    `degrees=False`. The matrix is singular at the poles. A bad row gives nine NaN.

    >>> jacobian = gc.geodetic_to_ecef_jacobian([45, 10, 0])
    >>> np.linalg.norm(jacobian, axis=0).round(1).tolist()  # metres for each unit
    [111131.8, 78846.8, 1.0]
    """
    given = read_points(points, lon, h)
    given = in_order("points", given if len(given) > 1 else given[0], geodetic(None), degrees)
    check_aligned(given)
    is_three = lon is not None and h is not None
    columns = list(map(as_real, given)) if is_three else split(given, "points")
    program = _jacobian_program(as_ellipsoid(ellipsoid), flag("degrees", degrees))
    return _to_matrices(program, columns, threads)
