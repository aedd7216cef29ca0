"""Typed angles as decimal degrees."""

import math
import re
from collections.abc import Callable, Iterable
from typing import Any, Literal, NamedTuple, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from geoconv._angles.columns import Digits, Reader, read_column, sizes
from geoconv._angles.grammar import Angle, normalise, read
from geoconv._common.checks import one_of
from geoconv._engine import Array

Axis: TypeAlias = Literal["lat", "lon"] | None
Errors: TypeAlias = Literal["raise", "nan"]

HEMISPHERES = {"lat": "NS", "lon": "EW"}
AXIS_OF = {letter: axis for axis, letters in HEMISPHERES.items() for letter in letters}
_NAMES = {"lat": "latitude", "lon": "longitude"}
_LIMITS = {"lat": 90, "lon": 360}
_FOUR_DIGITS = re.compile(r"\d{4}")
FEW = 32
"""Fewer texts than this are read sooner one at a time."""


def check_axis(axis: object) -> str | None:
    return None if axis is None else one_of("axis", axis, HEMISPHERES)


def _size(angle: Angle) -> float:
    """The fields summed exactly, and rounded once."""
    if not (angle.minutes or angle.seconds):
        return float(angle.degrees.replace(",", "."))
    last, _, decimals = (angle.seconds or angle.minutes).replace(",", ".").partition(".")
    count, parts = int(angle.degrees or 0), 1
    fields = [angle.minutes, last] if angle.seconds else [last]
    for name, field in zip(("minutes", "seconds"), fields, strict=False):
        if (whole := int(field or 0)) >= 60:
            raise ValueError(f"{name} must be below 60")
        count, parts = 60 * count + whole, 60 * parts
    scale: int = 10 ** len(decimals)
    return (count * scale + int(decimals or 0)) / (parts * scale)


def _sign_and_axis(angle: Angle, axis: str | None) -> tuple[int, str | None]:
    own = AXIS_OF.get(angle.hemisphere)
    if own and angle.sign:
        raise ValueError("it has both a sign and a hemisphere letter")
    if axis and own and own != axis:
        raise ValueError(f"{angle.hemisphere} belongs to a {_NAMES[own]}, not a {_NAMES[axis]}")
    return -1 if angle.sign == "-" or angle.hemisphere in ("S", "W") else 1, axis or own


def value(angle: Angle, axis: str | None) -> float:
    """Decimal degrees, checked against `axis` or else against the angle's own hemisphere."""
    sign, axis = _sign_and_axis(angle, axis)
    if angle.degrees[:1] == "0" and _FOUR_DIGITS.match(angle.degrees):
        raise ValueError("its degrees and minutes seem to run together, as in NMEA's DDDMM.mmmm")
    if (size := _size(angle)) == math.inf:
        raise ValueError("it is too large")
    if axis and size > _LIMITS[axis]:
        raise ValueError(f"a {_NAMES[axis]} is at most {_LIMITS[axis]} degrees")
    return sign * size


def values(shape: Angle, digits: Digits, axis: str | None) -> Array:
    """`value` for the texts of one shape, with NaN for those that it would refuse."""
    sign, axis = _sign_and_axis(shape, axis)
    size = sizes(shape, digits)
    good = size <= _LIMITS[axis] if axis else size < math.inf
    if _FOUR_DIGITS.match(shape.degrees):
        good &= digits[0] != 0
    return np.where(good, sign * size, np.nan)


def _texts(items: NDArray[Any]) -> tuple[list[str], NDArray[np.bool_], NDArray[np.bool_]]:
    """The items with "" for those that are no text, which those are, and which are missing."""
    types = np.fromiter(map(id, map(type, items)), np.uintp, len(items))
    other, missing = np.zeros((2, len(items)), bool)
    for first in np.unique(types, return_index=True)[1]:
        if not isinstance(item := items[first], str):
            other |= (rows := types == types[first])
            if isinstance(item, float | np.floating):
                missing[rows] = np.isnan(items[rows].astype(float))
            else:
                missing[rows] = _is_missing(item)
    return np.where(other, "", items).tolist(), other, missing


def _is_missing(item: object) -> bool:
    """None, NaN, a masked entry or pandas' NA."""
    if isinstance(item, float | np.floating):
        return math.isnan(item)
    return item is None or type(item).__name__ in ("MaskedConstant", "NAType")


class Reading(NamedTuple):
    """How to read one sort of thing, from a normalised text and from a column."""

    what: str
    one: Callable[[str], Any]
    many: Reader
    bad: Any = math.nan

    def _item(self, item: object, row: int, shape: tuple[int, ...], strict: bool) -> Any:
        if not isinstance(item, str):
            if not _is_missing(item):
                raise TypeError(f"expected {self.what} as text, not {item!r}")
            return self.bad
        try:
            text = normalise(item)
            return self.bad if text.lower() == "nan" else self.one(text)
        except ValueError as error:
            if not strict:
                return self.bad
            index = ", ".join(map(str, np.unravel_index(row, shape)))
            place = f" at index {index}" if index else ""
            shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in item[:80])
            raise ValueError(f"cannot read `{shown}`{place} as {self.what}: {error}") from None

    def read(self, texts: Any, errors: str) -> Array:
        """The values, in the shape of `texts` followed by that of `bad`."""
        strict = one_of("choice of errors", errors, ["raise", "nan"]) == "raise"
        if isinstance(texts, Iterable) and not hasattr(texts, "__getitem__"):
            texts = list(texts)
        given = np.asanyarray(texts, dtype=object)
        items, shape = np.asarray(given).ravel(), given.shape + np.shape(self.bad)
        if (mask := getattr(given, "mask", None)) is not None:
            items = np.where(mask.ravel(), math.nan, items)

        def alone(row: int) -> Any:
            return self._item(items[row], row, given.shape, strict)

        if len(items) < FEW:
            return np.array([*map(alone, range(len(items)))], np.float64).reshape(shape)
        texts, other, missing = _texts(items)
        found = read_column(texts, self.many, np.shape(self.bad))
        # Read alone, the first row at fault says why. Equal texts such as "nan" need one look.
        unread = np.isnan(found).any(axis=tuple(range(1, found.ndim))) if strict else other
        rows = np.flatnonzero(unread & ~missing)[::-1]
        keys = np.where(other[rows], 0, items[rows])
        for row in sorted(dict(zip(keys.tolist(), rows.tolist(), strict=True)).values()):
            alone(row)
        return found.reshape(shape)


def reading(axis: str | None) -> Reading:
    return Reading(
        f"a {_NAMES[axis]}" if axis else "an angle",
        lambda text: value(read(text), axis),
        lambda shape, digits: values(read(shape), digits, axis),
    )


@overload
def parse_angle(text: str, /, *, axis: Axis = None, errors: Errors = "raise") -> float: ...
@overload
def parse_angle(
    text: Iterable[Any], /, *, axis: Axis = None, errors: Errors = "raise"
) -> Array: ...
def parse_angle(text: Any, /, *, axis: Axis = None, errors: Errors = "raise") -> Any:
    """Read a typed angle as decimal degrees, or many as an array of their shape.

    Takes forms such as `-40.446`, `40° 26′ 46″ S`, `S40 26.767`, `40:26:46` and `40d26m46s`.
    South and west are negative. `axis`, "lat" or "lon", refuses the other's letters and a value
    out of range. The result is the double nearest to what is written.

    A text that is wrong or ambiguous raises a `ValueError` that names it and the cause, or gives
    NaN with `errors="nan"`. None, NaN and "nan" give NaN.

    >>> gc.parse_angle(["45°30′ S", "7:07:30"]).tolist()
    [-45.5, 7.125]
    """
    angles = reading(check_axis(axis)).read(text, errors)
    return angles if angles.ndim else float(angles)
