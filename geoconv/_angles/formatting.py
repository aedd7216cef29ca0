"""Angles as text."""

import functools
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geoconv._angles import formulas
from geoconv._angles.parsing import HEMISPHERES, Axis, check_axis
from geoconv._angles.sexagesimal import check_decimals
from geoconv._common.checks import one_of
from geoconv._engine import Array, Program, evaluate, step
from geoconv._engine.arrays import as_real

Style = Literal["dms", "ddm", "degrees"]

_DECIMALS = {"dms": 0, "ddm": 3, "degrees": 6}
_MARKS = {"dms": "°'\"", "ddm": "°'", "degrees": "°"}


def _on_axis(angles: Array, axis: str | None) -> Array:
    """NaN for what is no such angle, and longitudes within ±180."""
    angles = np.where(abs(angles) <= 90 if axis == "lat" else np.isfinite(angles), angles, np.nan)
    if axis == "lon":
        angles = np.fmod(angles, 360)
        angles -= 360 * np.round(angles / 360)
    return angles


@functools.cache
def _rounding(style: str, decimals: int) -> Program:
    """To whole degrees, and a count of the last digit's units."""
    parts = 10**decimals * 60 ** (len(_MARKS[style]) - 1)
    if style == "degrees":
        only = step(formulas.round_decimals, parts=parts)
    else:
        only = step(formulas.cut, parts=parts, ulps=0, margin=1)
    return Program([only], ["angle"], ["degrees", "count"])


def _written(angles: Array, style: str, decimals: int, axis: str | None) -> NDArray[np.str_]:
    """The characters are set from the right, a place at a time in all rows."""
    bad = np.isnan(angles)
    degrees, count = evaluate(_rounding(style, decimals), [np.where(bad, 0, angles)])
    negative = (angles < 0) & (degrees + count > 0)
    places: list[Any] = [np.where(negative, *map(ord, HEMISPHERES[axis][::-1]))] if axis else []
    marks = _MARKS[style]
    pattern = "".join(f"60{mark}" for mark in marks)[2:-1] + "." * bool(decimals) + "0" * decimals
    rest = count.astype(np.int64)
    for character in reversed(pattern + marks[-1]):
        if character in "06":
            base = int(character) or 10
            rest, units = rest // base, rest
            places.append((units - base * rest + ord("0")).astype(np.uint8))
        else:
            places.append(ord(character))
    largest = int(degrees.max(initial=0))
    rest = degrees.astype(np.int64) if largest < 2**63 else np.frompyfunc(int, 1, 1)(degrees)
    sign = np.where(negative & (axis is None), ord("-"), ord(" ")).astype(np.uint8)
    for place in range(len(str(largest)) + 1):
        digit = (rest > 0) | (place == 0)
        rest, units = rest // 10, rest
        places.append(np.where(digit, (units - 10 * rest + ord("0")).astype(np.uint8), sign))
        sign[~digit] = ord(" ")
    characters = np.empty((len(places), len(angles)), np.uint8)
    for row, codes in zip(characters, reversed(places), strict=True):
        row[:] = codes
    texts = np.ascontiguousarray(characters.T, np.uint32).view(f"U{len(places)}")[:, 0]
    texts[bad] = "nan"
    texts = np.strings.lstrip(texts)
    return texts.astype(f"U{np.strings.str_len(texts).max(initial=1)}", copy=False)


@overload
def format_angle(
    angle: float, /, *, style: Style = "dms", decimals: int | None = None, axis: Axis = None
) -> str: ...
@overload
def format_angle(
    angle: ArrayLike, /, *, style: Style = "dms", decimals: int | None = None, axis: Axis = None
) -> NDArray[np.str_]: ...
def format_angle(
    angle: ArrayLike, /, *, style: Style = "dms", decimals: int | None = None, axis: Axis = None
) -> Any:
    """Write decimal degrees as a string, or an array of them as an array of strings.

    `style` is "dms" (`40°26'46"`), "ddm" (`40°26.767'`) or "degrees" (`40.446111°`). `decimals`
    belongs to the last field, and is 0, 3 or 6 by default. Rounding carries, so 60 never shows.
    With `axis` "lat" or "lon" a hemisphere letter takes the place of the sign, and longitude is
    brought within ±180. NaN, infinity and a latitude beyond ±90 give "nan".

    >>> print(gc.format_angle(-40.446111, axis="lat"))
    40°26'46"S
    >>> print(gc.format_angle(-40.446111, style="ddm"))
    -40°26.767'
    """
    name, along = one_of("style", style, _DECIMALS), check_axis(axis)
    decimals = _DECIMALS[name] if decimals is None else check_decimals(decimals)
    given = as_real(angle)
    texts = _written(_on_axis(given.astype(np.float64).ravel(), along), name, decimals, along)
    return texts.reshape(given.shape) if given.ndim else str(texts[0])
