"""Cells that hold angles in some form other than decimal degrees."""

from collections.abc import Callable

import numpy as np
import polars as pl

from geoconv._angles import nmea_to_degrees, packed_to_degrees
from geoconv._angles.columns import Digits, read_column
from geoconv._angles.grammar import read
from geoconv._angles.parsing import values
from geoconv._formats.cells import Floats


def _compact_to_degrees(values: Floats) -> Floats:
    minutes, seconds = np.divmod(np.abs(values), 100)
    degrees, minutes = np.divmod(minutes, 100)
    size = ((degrees * 60 + minutes) * 60 + seconds) / 3600
    return np.where((minutes < 60) & (seconds < 60), np.copysign(size, values), np.nan)


PACKED: dict[str, tuple[Callable[[Floats], Floats], str]] = {
    "compact": (_compact_to_degrees, "a packed angle, DDDMMSS.SS"),
    "packed": (packed_to_degrees, "a packed angle, DDD.MMSS"),
    "nmea": (nmea_to_degrees, "an NMEA angle, DDDMM.MMMM"),
}
_AXES = {"lat": "lat", "lon": "lon"}


def read_text(text: pl.Series, column: str, style: str | None) -> Floats:
    """Degrees from cells that are not plain numbers, or NaN. `column` is such as "lat"."""
    axis = _AXES.get(column)

    def reader(shape: str, digits: Digits) -> Floats:
        angle = read(shape)
        if style and not (angle.degrees and angle.minutes and angle.seconds):
            raise ValueError("it is not packed")  # 45°30 among packed angles could be either
        return values(angle, digits, axis)

    return read_column(text.fill_null(""), reader)
