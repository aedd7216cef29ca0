"""The origin of a local frame: one for all points, or one for each.

Either way the formulas find it in the same lanes, made by the same stages, so the bits agree.
"""

import functools
import numbers
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from geoconv._common.checks import finite
from geoconv._common.coordinates import geodetic, is_position
from geoconv._common.labels import in_order
from geoconv._ellipsoid import Ellipsoid, symbols
from geoconv._engine import (
    Operation,
    Program,
    Step,
    angles_in,
    copy,
    evaluate,
    fill,
    shared,
    stage,
    step,
)
from geoconv._engine.call import NUMBERS, PER_POINT, Call
from geoconv._engine.operation import ADAPTERS
from geoconv._geocentric.forward import to_meridian
from geoconv._vecmath import NAN, select, sincos_degrees

Origin: TypeAlias = tuple[float, float, float]

AXES = ("sin_lat0", "cos_lat0", "sin_lon0", "cos_lon0")
_GIVEN = PER_POINT["origin"]


def is_one(origin: Any) -> bool:
    """Whether `origin` is three plain numbers."""
    if type(origin) is np.ndarray:
        return bool(origin.shape == (3,))
    if not isinstance(origin, tuple | list) or len(origin) != 3 or hasattr(origin, "_fields"):
        return False
    return NUMBERS.issuperset(map(type, origin)) or all(isinstance(m, numbers.Real) for m in origin)


def check_origin(origin: Any, degrees: bool = True) -> Origin:
    """One origin, in degrees."""
    if not is_one(origin := in_order("origin", origin, geodetic(None), degrees)):
        raise TypeError(
            f"origin must be three numbers (lat, lon, h), not {origin!r}; "
            "an origin for each point goes in the call"
        )
    lat, lon, h = (finite("origin", member) for member in origin)
    if not degrees:
        lat, lon = map(float, evaluate(_from_radians(), [lat, lon]))
    if abs(lat) > 90:
        limit = "90 degrees" if degrees else "pi/2"
        raise ValueError(f"origin must be (lat, lon, h) with |lat| at most {limit}, not {origin!r}")
    return lat, lon, h


@functools.cache
def _from_radians() -> Program:
    return Program(angles_in(_GIVEN[:2], degrees=False), _GIVEN[:2], _GIVEN[:2])


def _refuse_bad_origin(operation: Operation, call: Call) -> Any:
    """One origin for all points is part of the request, so a bad one raises, in a chain too."""
    if is_one(origin := call.per_point.get("origin")):
        check_origin(origin, call.degrees)
    return NotImplemented


ADAPTERS.insert(0, _refuse_bad_origin)


@stage(*AXES)
def axes(lat0: float, lon0: float) -> tuple[float, float, float, float]:
    sin_lat, cos_lat = sincos_degrees(select(is_position(lat0, lon0), lat0, NAN))
    sin_lon, cos_lon = sincos_degrees(lon0)
    return sin_lat, cos_lat, sin_lon, cos_lon


@stage("x0", "y0")
def _about_axis(p0: float, sin_lon0: float, cos_lon0: float) -> tuple[float, float]:
    return p0 * cos_lon0, p0 * sin_lon0


def _derive(ellipsoid: Ellipsoid | None) -> list[Step]:
    """From (lat0, lon0, h0) to `AXES` and, given an ellipsoid, to x0, y0, z0, p0 and meridian."""
    if ellipsoid is None:
        return [step(axes)]
    lanes = {"lat": "lat0", "lon": "lon0", "h": "h0", "p": "p0", "z": "z0"}
    place = step(to_meridian, symbols(ellipsoid)).on(**lanes)
    return [step(axes), place, step(_about_axis), *copy(meridian="lon0")]


@functools.lru_cache(maxsize=64)
def _deriving(ellipsoid: Ellipsoid | None, lanes: tuple[str, ...]) -> Program:
    return Program([*angles_in(_GIVEN[:2], degrees=True), *_derive(ellipsoid)], _GIVEN, lanes)


def about(origin: Origin | None, ellipsoid: Ellipsoid | None, steps: Sequence[Step]) -> list[Step]:
    """`steps`, after those that supply what they read of the origin. None takes the call's."""
    derive = _derive(ellipsoid)
    if origin is None:
        return [*derive, *steps]
    read = {lane for each in steps for lane in each.reads}
    lanes = tuple(lane for each in derive for lane in each.writes if lane in read)
    values = map(float, evaluate(_deriving(ellipsoid, lanes), origin))
    return [*fill(**dict(zip(lanes, values, strict=True))), *steps]


def _are_few(points: tuple[Any, ...]) -> bool:
    return all(
        each.size < 30_000 if type(each) is np.ndarray else each is None or type(each) in NUMBERS
        for each in points
    )


def plain(build: Callable[[Any, Origin | None], Operation]) -> Callable[..., Any]:
    """The body of a plain function. One origin is fixed in `build(ellipsoid, origin)`."""

    @shared
    def operation(ellipsoid: Any, degrees: bool, *origin: float) -> Operation:
        return build(ellipsoid, check_origin(origin, degrees) if origin else None)

    last: tuple[Any, ...] = ()

    def apply(
        points: tuple[Any, Any, Any],
        origin: Any,
        ellipsoid: Any,
        degrees: bool,
        out: Any,
        threads: int | None,
        keep: bool,
    ) -> Any:
        nonlocal last
        if is_one(origin):
            # Fixing an origin costs as much as many points, which a moving one would not repay.
            is_repeated, last = last == (one := tuple(origin)), one
            if is_repeated or not _are_few(points):
                fixed = operation(ellipsoid, degrees, *one)
                return fixed._apply(*points, degrees, out, threads, keep)
        return operation(ellipsoid, True)._apply(*points, degrees, out, threads, keep, origin)

    return apply
