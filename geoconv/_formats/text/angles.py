"""Cells that hold angles in some form other than decimal degrees."""

from typing import Literal

import numpy as np
import polars as pl

from geoconv._angles import nmea_to_degrees, packed_to_degrees, parse_angle
from geoconv._formats.cells import Floats, as_text

PACKED = {
    "packed": (packed_to_degrees, "a packed angle, DDD.MMSS"),
    "nmea": (nmea_to_degrees, "an NMEA angle, DDDMM.MMMM"),
}
LETTERS = {"lat": "NS", "lon": "EW", "zone": "NS"}
_WORDS = {"NORTH": "N", "SOUTH": "S", "EAST": "E", "WEST": "W"}
_AXES: dict[str, Literal["lat", "lon"]] = {"lat": "lat", "lon": "lon"}
_USUAL = (
    r"^(?<sign>-)?(?<d>[0-9]{1,3})(?:[°º] ?|[: ])(?<m>[0-5]?[0-9])(?:['′] ?|[: ])"
    r"""(?<s>[0-5]?[0-9])(?:[.,](?<decimals>[0-9]{1,9}))?["″]? ?(?<letter>[NSEW])?$"""
)


def read_text(text: pl.Series, column: str, style: str | None) -> Floats:
    """Degrees from cells that are not plain numbers, or NaN. `column` is such as "lat"."""
    text = text.str.strip_chars()
    degrees = _usual(text, column)
    if style in PACKED:  # 45.30S, which must not be taken for decimal degrees
        parts = text.str.extract_groups(r"(?i)^([NSEW])?\s*([0-9.,]+)\s*([NSEW])?$").struct.unnest()
        before, number, after = parts.get_columns()
        letter = (before.fill_null("") + after.fill_null("")).str.to_uppercase()
        sign = _signs(letter, column)
        size = number.str.replace(",", ".").cast(pl.Float64, strict=False).to_numpy()
        return np.where(number.is_null(), degrees, sign * PACKED[style][0](size))
    if (rest := np.isnan(degrees)).any():
        others = text.filter(pl.Series(rest)).to_list()
        degrees[rest] = parse_angle(others, axis=_AXES.get(column), errors="nan")
    return degrees


def _signs(letters: pl.Series, column: str) -> Floats:
    signs = dict(zip(LETTERS.get(column, "??"), (1.0, -1.0), strict=True))
    return letters.replace_strict(signs, default=np.nan, return_dtype=pl.Float64).to_numpy()


def _usual(text: pl.Series, column: str) -> Floats:
    """What `parse_angle` gives for the commonest form, with no Python for each row."""
    parts = text.str.extract_groups(_USUAL).struct.unnest()
    d, m, s = (parts[name].cast(pl.Float64).to_numpy() for name in "dms")
    scale = 10.0 ** parts["decimals"].str.len_bytes().fill_null(0).to_numpy()
    decimals = parts["decimals"].cast(pl.Float64).fill_null(0).to_numpy()
    size = (((d * 60 + m) * 60 + s) * scale + decimals) / (3600 * scale)  # exact until divided
    minus, lettered = (parts[name].is_not_null().to_numpy() for name in ("sign", "letter"))
    by_letter = np.where(minus, np.nan, _signs(parts["letter"], column))
    sign = np.where(lettered, by_letter, np.where(minus, -1.0, 1.0))
    return np.where(size <= (90 if column == "lat" else 360), sign * size, np.nan)


def _letters(cells: pl.Series) -> pl.Series:
    return as_text(cells).str.strip_chars().str.to_uppercase().replace(_WORDS)


def read_hemispheres(cells: pl.Series, column: str) -> Floats:
    """1 or -1 for each cell of a column of letters, 1 for an empty one, and otherwise NaN."""
    return _signs(_letters(cells).replace("", None).fill_null(LETTERS[column][0]), column)


def are_hemispheres(cells: pl.Series, column: str) -> bool:
    return bool(_letters(cells.head(1000)).is_in(list(LETTERS[column])).any())
