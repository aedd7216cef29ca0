"""Angles as text."""

from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geoconv._angles.parsing import HEMISPHERES, Axis, check_axis
from geoconv._angles.sexagesimal import check_decimals, degrees_to_ddm, degrees_to_dms
from geoconv._common.checks import one_of
from geoconv._engine import Array
from geoconv._engine.arrays import as_real

Style = Literal["dms", "ddm", "degrees"]

_DECIMALS = {"dms": 0, "ddm": 3, "degrees": 6}


def _on_axis(angles: Array, axis: str | None) -> Array:
    """NaN for what is no such angle, and longitudes within ±180."""
    angles = np.where(abs(angles) <= 90 if axis == "lat" else np.isfinite(angles), angles, np.nan)
    if axis == "lon":
        angles = np.fmod(angles, 360)
        angles -= 360 * np.round(angles / 360)
    return angles


def _unsigned(angles: Array, style: str, decimals: int) -> list[str]:
    fields: tuple[Array, ...]
    last = f"%0{decimals + 3 if decimals else 2}.{decimals}f"
    if style == "dms":
        pattern, fields = f"%.0f°%02.0f'{last}\"", degrees_to_dms(angles, decimals=decimals)[1:]
    elif style == "ddm":
        pattern, fields = f"%.0f°{last}'", degrees_to_ddm(angles, decimals=decimals)[1:]
    else:
        pattern, fields = f"%.{decimals}f°", (abs(angles),)
    return [pattern % row for row in zip(*(field.tolist() for field in fields), strict=True)]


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
    """
    name, along = one_of("style", style, _DECIMALS), check_axis(axis)
    decimals = _DECIMALS[name] if decimals is None else check_decimals(decimals)
    given = as_real(angle)
    angles = _on_axis(given.astype(np.float64).ravel(), along)
    plus, minus = ("%s" + letter for letter in HEMISPHERES[along]) if along else ("%s", "-%s")
    zero, *unsigned = _unsigned(np.r_[0.0, angles], name, decimals)
    texts = [
        "nan" if value != value else (minus if value < 0 and text != zero else plus) % text
        for value, text in zip(angles.tolist(), unsigned, strict=True)
    ]
    return np.array(texts, dtype=np.str_).reshape(given.shape) if given.ndim else texts[0]
