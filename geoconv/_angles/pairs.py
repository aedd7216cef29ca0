"""A latitude and a longitude in one text. It is cut only where it can be cut in one way."""

import contextlib
import math
import re
from collections.abc import Iterable
from typing import Any, overload

import numpy as np

from geoconv._angles.columns import Digits
from geoconv._angles.grammar import Angle, read
from geoconv._angles.parsing import AXIS_OF, Errors, Reading, value, values
from geoconv._engine import Array

_BRACKETED = re.compile(r"\((.*)\)|\[(.*)\]", re.DOTALL)
_SEPARATOR = re.compile(r"\s*[;/|\t]\s*|\s*,\s+|\s+,")
# A dash between spaces could be a sign or a separator, so it is no place to cut.
_GAP = re.compile(r"\s+(?![\s]|-\s)|,|(?<=[NSEWnsew])(?=\d)|(?<=[\d°'\"])(?=[NSEWnsew])")


def _form(angle: Angle) -> tuple[bool, ...]:
    return tuple(map(bool, (angle.hemisphere, angle.marked, angle.minutes, angle.seconds)))


def _stand_apart(first: Angle, second: Angle) -> bool:
    """Whether these are plainly two angles, and not the pieces of one or of three."""
    delimited = (first.marked and second.marked) or (first.hemisphere and second.hemisphere)
    return bool(first.degrees and second.degrees and (delimited or _form(first) == _form(second)))


def _halves(text: str) -> tuple[Angle, Angle]:
    if len(parts := _SEPARATOR.split(text)) > 2:
        raise ValueError("it has more than two parts")
    if len(parts) == 2:
        return read(parts[0]), read(parts[1])
    cuts = set()
    for gap in _GAP.finditer(text):
        with contextlib.suppress(ValueError):
            halves = read(text[: gap.start()].strip()), read(text[gap.end() :].strip())
            if _stand_apart(*halves):
                cuts.add(halves)
    cuts = {cut for cut in cuts if bool(cut[0].hemisphere) == bool(cut[1].hemisphere)} or cuts
    if len(cuts) != 1:
        cause = "it can be cut in several ways" if cuts else "found no two angles in it"
        raise ValueError(f"{cause}; put a semicolon between them")
    return cuts.pop()


def _lat_and_lon(text: str) -> tuple[Angle, Angle, bool]:
    """And whether the longitude is written first."""
    if inner := _BRACKETED.fullmatch(text):
        text = (inner[1] or inner[2] or "").strip()
    first, second = _halves(text)
    if AXIS_OF.get(first.hemisphere) == "lon" or AXIS_OF.get(second.hemisphere) == "lat":
        return second, first, True
    return first, second, False


def _position(text: str) -> tuple[float, float]:
    lat, lon, _ = _lat_and_lon(text)
    return value(lat, "lat"), value(lon, "lon")


def _positions(shape: str, digits: Digits) -> Array:
    lat, lon, swapped = _lat_and_lon(shape)
    count = (lat.degrees + lat.minutes + lat.seconds).count("1")
    digits = np.roll(digits, count * swapped, axis=0)
    pairs = np.c_[values(lat, digits[:count], "lat"), values(lon, digits[count:], "lon")]
    return np.where(np.isnan(pairs).any(axis=1, keepdims=True), np.nan, pairs)


_READING = Reading("a latitude and longitude", _position, _positions, (math.nan, math.nan))


@overload
def parse_lat_lon(text: str, /, *, errors: Errors = "raise") -> tuple[float, float]: ...
@overload
def parse_lat_lon(text: Iterable[Any], /, *, errors: Errors = "raise") -> tuple[Array, Array]: ...
def parse_lat_lon(text: Any, /, *, errors: Errors = "raise") -> Any:
    """Read a typed position as (lat, lon) in decimal degrees, or many as two arrays.

    Each angle is in a form that `parse_angle` takes. Latitude comes first, unless hemisphere
    letters say otherwise. A text that could be cut in two in several ways, such as `40,5,7`, is
    an error; `errors` and missing values are as for `parse_angle`.

    >>> gc.parse_lat_lon("7°07′30″E 45°30′S")
    (-45.5, 7.125)
    """
    pairs = _READING.read(text, errors)
    lat, lon = pairs[..., 0].copy(), pairs[..., 1].copy()
    return (lat, lon) if lat.ndim else (float(lat), float(lon))
