"""Cells that hold angles in some form other than decimal degrees."""

import numpy as np
import polars as pl

from geoconv._angles import nmea_to_degrees, packed_to_degrees
from geoconv._angles.columns import Digits, read_column, sizes
from geoconv._angles.grammar import read
from geoconv._angles.parsing import values
from geoconv._formats.cells import Floats, as_text

PACKED = {
    "packed": (packed_to_degrees, "a packed angle, DDD.MMSS"),
    "nmea": (nmea_to_degrees, "an NMEA angle, DDDMM.MMMM"),
}
LETTERS = {"lat": "NS", "lon": "EW", "zone": "NS"}
_WORDS = {"NORTH": "N", "SOUTH": "S", "EAST": "E", "WEST": "W"}
_AXES = {"lat": "lat", "lon": "lon"}


def read_text(text: pl.Series, column: str, style: str | None) -> Floats:
    """Degrees from cells that are not plain numbers, or NaN. `column` is such as "lat"."""
    axis = _AXES.get(column)

    def reader(shape: str, digits: Digits) -> Floats:
        angle = read(shape)
        if style not in PACKED or (angle.degrees and angle.minutes and angle.seconds):
            return values(angle, digits, axis)
        # 45.30S must not be taken for decimal degrees, and 45.30° could be either.
        letters = list(LETTERS.get(column, ""))
        if angle.sign or angle.marked or angle.minutes or angle.seconds:
            raise ValueError("it is not packed")
        sign = 1 - 2 * letters.index(angle.hemisphere)
        return sign * PACKED[style][0](sizes(angle, digits))

    return read_column(text.fill_null(""), reader)


def _signs(letters: pl.Series, column: str) -> Floats:
    signs = dict(zip(LETTERS.get(column, "??"), (1.0, -1.0), strict=True))
    return letters.replace_strict(signs, default=np.nan, return_dtype=pl.Float64).to_numpy()


def _letters(cells: pl.Series) -> pl.Series:
    return as_text(cells).str.strip_chars().str.to_uppercase().replace(_WORDS)


def read_hemispheres(cells: pl.Series, column: str) -> Floats:
    """1 or -1 for each cell of a column of letters, 1 for an empty one, and otherwise NaN."""
    return _signs(_letters(cells).replace("", None).fill_null(LETTERS[column][0]), column)


def are_hemispheres(cells: pl.Series, column: str) -> bool:
    return bool(_letters(cells.head(1000)).is_in(list(LETTERS[column])).any())
