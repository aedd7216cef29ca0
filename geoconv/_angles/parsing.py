"""Typed angles as decimal degrees."""

import math
import re
from collections.abc import Callable, Iterable
from typing import Any, Literal, TypeAlias, overload

import numpy as np

from geoconv._angles.grammar import Angle, normalise, read
from geoconv._common.checks import one_of
from geoconv._engine import Array

Axis: TypeAlias = Literal["lat", "lon"] | None
Errors: TypeAlias = Literal["raise", "nan"]

HEMISPHERES = {"lat": "NS", "lon": "EW"}
AXIS_OF = {letter: axis for axis, letters in HEMISPHERES.items() for letter in letters}
_NAMES = {"lat": "latitude", "lon": "longitude"}
_LIMITS = {"lat": 90, "lon": 360}
_RUN_TOGETHER = re.compile(r"0\d{3}")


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


def value(angle: Angle, axis: str | None) -> float:
    """Decimal degrees, checked against `axis` or else against the angle's own hemisphere."""
    own = AXIS_OF.get(angle.hemisphere)
    if own and angle.sign:
        raise ValueError("it has both a sign and a hemisphere letter")
    if axis and own and own != axis:
        raise ValueError(f"{angle.hemisphere} belongs to a {_NAMES[own]}, not a {_NAMES[axis]}")
    if _RUN_TOGETHER.match(angle.degrees):
        raise ValueError("its degrees and minutes seem to run together, as in NMEA's DDDMM.mmmm")
    size, axis = _size(angle), axis or own
    if size == math.inf:
        raise ValueError("it is too large")
    if axis and size > _LIMITS[axis]:
        raise ValueError(f"a {_NAMES[axis]} is at most {_LIMITS[axis]} degrees")
    return -size if angle.sign == "-" or angle.hemisphere in ("S", "W") else size


def _is_missing(item: object) -> bool:
    """None, NaN, a masked entry or pandas' NA."""
    if isinstance(item, float | np.floating):
        return math.isnan(item)
    return item is None or type(item).__name__ in ("MaskedConstant", "NAType")


def read_each(texts: Any, reader: Callable[[str], Any], bad: Any, what: str, errors: str) -> Array:
    """`reader` of each normalised text, in the shape of `texts` followed by that of `bad`."""
    strict = one_of("choice of errors", errors, ["raise", "nan"]) == "raise"
    if isinstance(texts, Iterable) and not hasattr(texts, "__getitem__"):
        texts = list(texts)
    items = np.asanyarray(texts, dtype=object)
    results = []
    for item in items.ravel().tolist():
        if not isinstance(item, str):
            if not _is_missing(item):
                raise TypeError(f"expected {what} as text, not {item!r}")
            results.append(bad)
            continue
        try:
            text = normalise(item)
            results.append(bad if text.lower() == "nan" else reader(text))
        except ValueError as error:
            if strict:
                index = ", ".join(map(str, np.unravel_index(len(results), items.shape)))
                place = f" at index {index}" if index else ""
                shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in item[:80])
                raise ValueError(f"cannot read `{shown}`{place} as {what}: {error}") from None
            results.append(bad)
    return np.array(results, np.float64).reshape(items.shape + np.shape(bad))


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
    """
    along = check_axis(axis)
    what = f"a {_NAMES[along]}" if along else "an angle"
    angles = read_each(text, lambda each: value(read(each), along), math.nan, what, errors)
    return angles if angles.ndim else float(angles)
