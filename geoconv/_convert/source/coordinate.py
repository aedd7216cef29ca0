"""How one coordinate is put together from its cells."""

import dataclasses
import math
import re
from collections.abc import Mapping
from typing import Literal

import numpy as np
import polars as pl

from geoconv._common.headers import read, sort_of_height, unit_in
from geoconv._formats.cells import Floats, as_text
from geoconv._plan.system import LENGTH_UNITS


def _signs(forwards: str, backwards: str) -> dict[str, float]:
    return dict.fromkeys(forwards.split(), 1.0) | dict.fromkeys(backwards.split(), -1.0)


SIDES = {
    "lat": _signs("n north northern nord norte ne nw", "s south southern sud süd sur sul se sw"),
    "lon": _signs(
        "e east eastern ost est este leste ne se", "w west western ouest oeste ovest nw sw"
    ),
}
SIGNS = _signs("+ 1 +1 1.0", "- − -1 -1.0")
TRUTHS = _signs("true yes 1", "false no 0")
EXIF_REFS = _signs("0 2 + above", "1 3 - below")
BANDS = _signs(" ".join("npqrstuvwx"), " ".join("cdefghjklm"))

_NUMBER_AND_WORDS = (
    r"^\s*([NSEW]?)\s*([-−+]?[\d.,][-+\d.,'’\s]*\d[.,]?(?:[eE][-+]?\d+)?|[-−+]?\d[.,]?)\s*(\D*)$"
)
_ANGLE_MARKS = re.compile(r"""[°º'"′″’”]|\bdeg(rees?)?\b""")
_LENGTH_WORDS = {"x", "e", "n", "above", "below", "msl", "ellipsoidal", "hae", "height", "~"}


@dataclasses.dataclass(frozen=True)
class Coordinate:
    column: str
    meaning: str
    """The system's name for it, such as "lat", or "zone"."""
    is_angle: bool = False
    factor: float = 1.0
    """From the column's unit to the system's. The planner scales a height, so there it is 1."""
    style: str | None = None
    """How an angle is packed, if it is."""
    sixtieths: tuple[str, ...] = ()
    qualifiers: Mapping[str, Mapping[str, float]] = dataclasses.field(default_factory=dict)
    """The columns that give its sign or unit, each with the words that only it may hold."""
    has_words: bool = False
    """Whether its cells hold such words too, as in `98.4 ft`."""
    metres: float = 1.0
    """The length of the column's unit."""
    sort: Literal["h", "elevation"] | None = None

    @property
    def columns(self) -> list[str]:
        return [self.column, *self.sixtieths, *self.qualifiers]

    def factors(self, words: pl.Series, known: Mapping[str, float] = {}) -> Floats:
        """What the words beside each number do to it, or NaN. Each distinct one is read once."""
        words = as_text(words).fill_null("")
        found = {each: self._factor(each.strip(), known) for each in words.unique().head(10_000)}
        return words.replace_strict(found, default=math.nan, return_dtype=pl.Float64).to_numpy()

    def _factor(self, words: str, known: Mapping[str, float]) -> float:
        if self.is_angle and not self.style:  # 45.30° among packed angles could be either
            words = _ANGLE_MARKS.sub("", words).strip()
        if not words or words.lower() in known:
            return known.get(words.lower(), 1.0)
        if self.is_angle or self.meaning == "zone":
            return SIDES.get(self.meaning, {}).get(words.lower(), math.nan)
        unit, rest = length_unit(words), {*read(f"x {words}")[0]}
        if sort_of_height(words) not in (None, self.sort) or not (
            words == "'" or rest <= _LENGTH_WORDS
        ):
            return math.nan
        size = LENGTH_UNITS[unit] / self.metres if unit else 1.0
        if unit == "foot" and abs(size - 1) < 1e-3:  # which means the column's own
            size = 1.0
        return -size if "below" in rest else size


def length_unit(words: str) -> str | None:
    unit = "foot" if words == "'" else unit_in(re.sub("(?i)below|above", "", words))
    return unit if unit in LENGTH_UNITS else None


def split(cells: pl.Series) -> tuple[pl.Series, pl.Series]:
    """The number in each cell, and the words around it. Any other cell stays whole."""
    cells = as_text(cells)
    before, number, after = cells.str.extract_groups(_NUMBER_AND_WORDS).struct.unnest()
    return number.fill_null(cells).alias(cells.name), before + after


def qualified(values: Floats, factors: Floats) -> Floats:
    """A minus sign and a letter S say the same thing, and do not cancel."""
    return np.where(factors < 0, np.abs(values), values) * factors
