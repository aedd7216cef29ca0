"""Geocentric latitude psi, for which tan(psi)/tan(lat) = (g2*N + h)/(N + h).

The way back solves for N/a - 1, called the excess, which lies between 0 and 1/g - 1.
"""

import functools

from numpy.typing import ArrayLike

from geoconv._common.checks import flag
from geoconv._common.coordinates import geodetic
from geoconv._common.labels import check_aligned, check_names
from geoconv._ellipsoid import Ellipsoid, as_ellipsoid, symbols
from geoconv._engine import (
    Array,
    Program,
    Step,
    angles_in,
    angles_out,
    evaluate,
    fill,
    inlined,
    stage,
    step,
    where,
)
from geoconv._geocentric.forward import to_meridian
from geoconv._vecmath import NAN, atan2_degrees, is_finite, select, sincos_degrees, sqrt

# Each pass gains a factor of e2²*a*|h|/(2*(a + h))², which is under 3e-5 within these limits.
_LARGEST_E2, _DEEPEST, _PASSES = 0.007, -0.5, 3
_HALVINGS = 64


@stage("lat")
def _direction(p: float, z: float) -> float:
    return atan2_degrees(0.5 * z, 0.5 * abs(p))  # halved for the top of the doubles' range


@stage("sn", "cs", "hard")
def _start(
    lat: float, h: float, *, semi_latus: float, deepest: float
) -> tuple[float, float, float]:
    """Below -semi_latus the normals cross, and a latitude could have several answers."""
    good = (abs(lat) <= 90) & is_finite(h) & (h > -semi_latus)
    sn, cs = sincos_degrees(select(good, lat, NAN))
    return sn, cs, select(good & (h < deepest), 1.0, 0.0)


@inlined
def _flattened(cs: float, h: float, excess: float, a: float, semi_latus: float) -> float:
    """C in tan(lat) = sin(psi)/C."""
    return cs * (((semi_latus + h) + semi_latus * excess) / ((a + h) + a * excess))


@stage("excess")
def _improve(
    sn: float, cs: float, h: float, excess: float, *, a: float, semi_latus: float, e2: float
) -> float:
    S2, C2 = sn * sn, _flattened(cs, h, excess, a, semi_latus) ** 2
    W2 = C2 + (1 - e2) * S2
    return e2 * S2 / (sqrt(W2 * (C2 + S2)) + W2)


@stage("low", "excess")
def _halve(
    sn: float,
    cs: float,
    h: float,
    low: float,
    *,
    width: float,
    a: float,
    semi_latus: float,
    e2: float,
) -> tuple[float, float]:
    middle = low + width
    low = select(
        _improve(sn, cs, h, middle, a=a, semi_latus=semi_latus, e2=e2) > middle, middle, low
    )
    return low, low


@stage("lat")
def _finish(sn: float, cs: float, h: float, excess: float, *, a: float, semi_latus: float) -> float:
    return atan2_degrees(sn, _flattened(cs, h, excess, a, semi_latus))


def _from_geocentric(ellipsoid: Ellipsoid) -> list[Step]:
    shape = symbols(ellipsoid)
    deepest = _DEEPEST * ellipsoid.a if ellipsoid.e2 <= _LARGEST_E2 else float("inf")
    widths = [shape["f"] / shape["g"] / 2**k for k in range(1, _HALVINGS + 1)]
    bisection = [*fill(low=0.0), *(step(_halve, shape, width=width) for width in widths)]
    return [
        step(_start, shape, deepest=deepest),
        *fill(excess=0.0),
        *[step(_improve, shape)] * _PASSES,
        *where("hard", bisection, into=["excess"]),
        step(_finish, shape),
    ]


@functools.lru_cache(maxsize=32)
def _program(ellipsoid: Ellipsoid, to_geocentric: bool, degrees: bool) -> Program:
    if to_geocentric:
        steps = [step(to_meridian, symbols(ellipsoid)).on(lon="lat"), step(_direction)]
    else:
        steps = _from_geocentric(ellipsoid)
    steps = [*angles_in(["lat"], degrees), *steps, *angles_out(["lat"], degrees)]
    return Program(steps, ["lat", "h"], ["lat"])


def geodetic_to_geocentric_latitude(
    lat: ArrayLike,
    h: ArrayLike = 0.0,
    *,
    ellipsoid: Ellipsoid | str = "WGS84",
    degrees: bool = True,
    threads: int | None = None,
) -> Array:
    """The angle above the equator, seen from the centre, of a point at `lat` and height `h`.

    The two broadcast. `h` is in metres above the ellipsoid. NaN, infinity or |lat| > 90 gives
    NaN. The inverse is `geocentric_to_geodetic_latitude`.

    >>> round(float(gc.geodetic_to_geocentric_latitude(45, 0)), 6)
    44.807577
    """
    check_aligned(lat, h)
    check_names("points", (lat, None, h), geodetic(None), degrees)
    program = _program(as_ellipsoid(ellipsoid), True, flag("degrees", degrees))
    return evaluate(program, [lat, h], threads=threads)[0][()]


def geocentric_to_geodetic_latitude(
    lat: ArrayLike,
    h: ArrayLike = 0.0,
    *,
    ellipsoid: Ellipsoid | str = "WGS84",
    degrees: bool = True,
    threads: int | None = None,
) -> Array:
    """The geodetic latitude of a point at the geocentric latitude `lat` and height `h`.

    The two broadcast. `h` is in metres above the ellipsoid, and must be above -b²/a (6335 km
    down on the Earth), below which the answer is not unique. A bad row gives NaN.

    >>> round(float(gc.geocentric_to_geodetic_latitude(45, 0)), 6)
    45.192423
    """
    check_aligned(lat, h)
    check_names("points", (lat, None, h), geodetic(None), degrees)
    program = _program(as_ellipsoid(ellipsoid), False, flag("degrees", degrees))
    return evaluate(program, [lat, h], threads=threads)[0][()]
