"""Scalar conversions for your own `numba.njit` code, made from the formulas that geoconv runs.

Angles are degrees and lengths are metres. `a` is the ellipsoid's semi-major axis and `f` its
flattening, as in `geoconv.Ellipsoid`. Each function returns three floats. A bad point, a bad
origin or an ellipsoid outside 1e-30 <= a <= 1e30 and 0 <= f < 1 gives three NaN: nothing raises,
so they are safe in `prange`. The domains and errors are those of the functions of the same names
in `geoconv`, though the last bit may differ.
"""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numba

from geoconv._engine import compiler, exact, inlined  # noqa: F401 (it teaches Numba the formulas)
from geoconv._engine.angle_units import less_turns
from geoconv._geocentric import auto, karney
from geoconv._geocentric.forward import about_axis, to_meridian
from geoconv._local import formulas
from geoconv._local.origin import axes
from geoconv._vecmath import NAN, fma, select, two_product, two_sum

__all__ = [
    "ecef_to_enu",
    "ecef_to_geodetic",
    "enu_to_ecef",
    "enu_to_geodetic",
    "geodetic_to_ecef",
    "geodetic_to_enu",
]

_Row: TypeAlias = tuple[float, float, float]
_F = TypeVar("_F", bound=Callable[..., Any])


def _kernel(function: _F) -> _F:
    """Compile on first use, with options that a caller's own `fastmath` does not override."""
    options = {"error_model": "numpy", "fastmath": False, "forceinline": True, "nogil": True}
    return cast("_F", numba.njit(**options)(function))


@exact
def _shape(a: float, f: float) -> tuple[float, float, float, float, float, float]:
    """a, e2, c, g, g2 and semi_latus as `symbols` rounds them, or NaN for a bad ellipsoid."""
    a, f = select((a >= 1e-30) & (a <= 1e30) & (f >= 0) & (f < 1), (a, f), (NAN, NAN))
    f2, f2_low = two_product(f, f)
    e2, e2_low = two_sum(2 * f, -f2)
    g, g_low = two_sum(1.0, -f)
    g2, g2_low = two_product(g, g)
    e2_low, g2_low = e2_low - f2_low, fma(2 * g, g_low, g2_low)
    return a, e2 + e2_low, fma(a, e2, a * e2_low), g, g2 + g2_low, fma(a, g2, a * g2_low)


@inlined
def _doubles(u: float, v: float, w: float) -> _Row:
    """Integers and single precision, widened."""
    return 1.0 * u, 1.0 * v, 1.0 * w


@inlined
def _place(lat: float, lon: float, h: float) -> _Row:
    """A geodetic point as the formulas expect it, with its longitude within ±360."""
    lat, lon, h = _doubles(lat, lon, h)
    return lat, less_turns(lon) if abs(lon) > 360 else lon, h


@inlined
def _meridian(lat: float, lon: float, h: float, a: float, f: float) -> tuple[float, float]:
    a, e2, _, _, g2, semi_latus = _shape(a, f)
    return to_meridian(lat, lon, h, a=a, e2=e2, g2=g2, semi_latus=semi_latus)


@numba.njit(error_model="numpy", fastmath=False)  # type: ignore[untyped-decorator]
def _anywhere(x: float, y: float, z: float, a: float, c: float, g: float, g2: float) -> _Row:
    """`karney.steps`. It is long and seldom needed, so it is not inlined."""
    scale, p, zs, cs, lon = karney.rescale(x, y, z, c=c)
    u, R, m, D, core = karney.cubic(p, zs, cs, g2=g2)
    if core:
        u = karney.cubic_in_core(R, m, D)
    S, C = karney.quartic(p, zs, cs, u, R, g=g, g2=g2)
    return karney.finish(x, y, z, lon, scale, p, zs, S, C, a=a, g2=g2)


@_kernel
def ecef_to_geodetic(x: float, y: float, z: float, a: float, f: float) -> _Row:
    """(x, y, z) to (lat, lon, h), by `method="auto"`, which holds for every finite point.

    >>> wgs84 = 6378137.0, 1 / 298.257223563
    >>> np.round(kernels.ecef_to_geodetic(4.2e6, 6.7e5, 4.74e6, *wgs84), 5).tolist()
    [48.29019, 9.06367, 2134.88738]
    """
    x, y, z = _doubles(x, y, z)
    a, e2, c, g, g2, _ = _shape(a, f)
    r, residual = auto.radius(x, y, z)
    s, v, m, r_low = auto.start(z, r, residual, c=c, e2=e2)
    u, Y, Z, p = auto.roots(x, y, s, m, e2=e2, g2=g2)
    S, h, hard = auto.solve(z, r, s, v, m, r_low, u, Y, Z, a=a)
    if hard or e2 > auto.LARGEST_E2:
        return _anywhere(x, y, z, a, c, g, g2)  # type: ignore[no-any-return]
    whole, t = auto.reduce_latitude(p, S)
    lat = auto.arctangent(S, whole, t)
    whole, t = auto.reduce_longitude(x, y, h)
    return lat, auto.arctangent(y, whole, t), h


@_kernel
def geodetic_to_ecef(lat: float, lon: float, h: float, a: float, f: float) -> _Row:
    """(lat, lon, h) to (x, y, z).

    >>> wgs84 = 6378137.0, 1 / 298.257223563
    >>> np.round(kernels.geodetic_to_ecef(45.0, 10.0, 0.0, *wgs84), 3).tolist()
    [4448958.522, 784471.424, 4487348.409]
    """
    lat, lon, h = _place(lat, lon, h)
    p, z = _meridian(lat, lon, h, a, f)
    x, y = about_axis(p, lon)
    return x, y, z


@_kernel
def ecef_to_enu(
    x: float, y: float, z: float, lat0: float, lon0: float, h0: float, a: float, f: float
) -> _Row:
    """(x, y, z) to (east, north, up) about the origin (lat0, lon0, h0).

    >>> wgs84 = 6378137.0, 1 / 298.257223563
    >>> np.round(kernels.ecef_to_enu(6378147.0, 20.0, 30.0, 0.0, 0.0, 0.0, *wgs84), 3).tolist()
    [20.0, 30.0, 10.0]
    """
    lat0, lon0, h0 = _place(lat0, lon0, h0)
    x, y, z = formulas.shift(x, y, z, *geodetic_to_ecef(lat0, lon0, h0, a, f))
    return formulas.rotate(x, y, z, *axes(lat0, lon0))


@_kernel
def enu_to_ecef(
    east: float, north: float, up: float, lat0: float, lon0: float, h0: float, a: float, f: float
) -> _Row:
    """(east, north, up) about the origin (lat0, lon0, h0) to (x, y, z).

    >>> wgs84 = 6378137.0, 1 / 298.257223563
    >>> np.round(kernels.enu_to_ecef(20.0, 30.0, 10.0, 0.0, 0.0, 0.0, *wgs84), 3).tolist()
    [6378147.0, 20.0, 30.0]
    """
    east, north, up = _doubles(east, north, up)
    lat0, lon0, h0 = _place(lat0, lon0, h0)
    x, y, z = formulas.rotate_back(east, north, up, *axes(lat0, lon0))
    return formulas.shift_back(x, y, z, *geodetic_to_ecef(lat0, lon0, h0, a, f))


@_kernel
def geodetic_to_enu(
    lat: float, lon: float, h: float, lat0: float, lon0: float, h0: float, a: float, f: float
) -> _Row:
    """(lat, lon, h) to (east, north, up) about the origin (lat0, lon0, h0).

    >>> wgs84 = 6378137.0, 1 / 298.257223563
    >>> np.round(kernels.geodetic_to_enu(45.001, 10.001, 5.0, 45.0, 10.0, 0.0, *wgs84), 3).tolist()
    [78.846, 111.132, 4.999]
    """
    lat, lon, h = _place(lat, lon, h)
    lat0, lon0, h0 = _place(lat0, lon0, h0)
    p, z = _meridian(lat, lon, h, a, f)
    p0, z0 = _meridian(lat0, lon0, h0, a, f)
    sin_lat0, cos_lat0, _, _ = axes(lat0, lon0)
    return formulas.from_meridian(p, z, lon, lon0, p0, z0, sin_lat0, cos_lat0)


@_kernel
def enu_to_geodetic(
    east: float, north: float, up: float, lat0: float, lon0: float, h0: float, a: float, f: float
) -> _Row:
    """(east, north, up) about the origin (lat0, lon0, h0) to (lat, lon, h).

    >>> wgs84 = 6378137.0, 1 / 298.257223563
    >>> np.round(kernels.enu_to_geodetic(100.0, 200.0, 5.0, 45.0, 10.0, 0.0, *wgs84), 5).tolist()
    [45.0018, 10.00127, 5.00392]
    """
    x, y, z = enu_to_ecef(east, north, up, lat0, lon0, h0, a, f)
    return ecef_to_geodetic(x, y, z, a, f)
