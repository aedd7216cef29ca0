"""The coordinates in a batch, as numbers in the units of their system."""

import dataclasses

import numpy as np
import polars as pl

from geoconv._common.column_names import stated_unit
from geoconv._common.messages import Message, bad_request
from geoconv._convert.epochs import EPOCHS, dates_as_years
from geoconv._convert.options import Options
from geoconv._convert.source import Source
from geoconv._formats.cells import Floats, NumberReader
from geoconv._formats.contract import Batch, Mask
from geoconv._formats.text import angles

_EXPECTED = {
    "zone": "a zone, such as 32 (north) or -32 (south)",
    "epoch": "a decimal year or a date",
}


@dataclasses.dataclass
class Positions:
    values: list[Floats]
    """Three columns, with NaN where a cell is missing or cannot be read."""
    per_point: dict[str, Floats]
    """The zones and epochs that come from columns."""
    batch: Batch
    misread: dict[str, tuple[Mask, str]]
    """For each column with bad cells, which they are and what they should be."""

    @property
    def faults(self) -> bool:
        return bool(self.misread or self.batch.faults)

    def unread(self) -> Mask:
        rows = np.zeros(self.batch.frame.height, bool)
        rows[list(self.batch.faults)] = True
        for cells, _ in self.misread.values():
            rows |= cells
        return rows

    def describe(self, row: int) -> Message | None:
        """What to add to the place of a row to say why it could not be read."""
        if row in self.batch.faults:
            return Message(": {}", self.batch.faults[row])
        for name, (cells, expected) in self.misread.items():
            if cells[row]:
                cell = str(self.batch.frame[name][row]).strip()
                return Message(
                    ", column {!r}: cannot read {!r} as {}", name.strip(), cell, expected
                )
        return None


class PositionReader:
    def __init__(self, source: Source, options: Options) -> None:
        self._source, self._options = source, options
        extras = {"zone": source.zone_column, "epoch": source.epoch_column}
        self._extras = {option: name for option, name in extras.items() if name}
        self.columns = [*source.columns, *self._extras.values()]
        self.numbers = NumberReader()
        self.lettered: dict[str, str] = {}
        """Those of the source's `letter_columns` in which hemispheres have been found."""
        if options.angles not in (None, "degrees") and "degree" not in source.system.units:
            raise bad_request("{angles} does not apply to {}, which has none", source.system)

    def read(self, batch: Batch) -> Positions:
        source, count = self._source, len(self._source.columns)
        cells = [batch.frame.get_column(name) for name in self.columns]
        if source.zone_column:
            cells[count] = _zones(cells[count])
        if source.epoch_column:
            cells[-1] = dates_as_years(cells[-1])
        values, misread = [], {}
        for index, (numbers, unread) in enumerate(self.numbers.read(cells)):
            expected = "a number"
            if self.columns[index] == source.epoch_column:
                odd = (numbers < EPOCHS[0]) | (numbers > EPOCHS[1])
                unread = odd if unread is None else unread | odd
            if index >= count:
                expected = _EXPECTED[list(self._extras)[index - count]]
            elif source.system.units[index] == "degree":
                numbers, unread, expected = self._angles(index, cells[index], numbers, unread)
            if unread is not None and unread.any():
                misread[self.columns[index]] = unread, expected
            factor = source.factors[index] if index < min(count, len(source.factors)) else 1
            values.append(numbers if factor == 1 else numbers * factor)
        for column, name in self._find_letters(batch).items():
            index = {"lat": 0, "lon": 1, "zone": count}[column]
            signs = angles.read_hemispheres(batch.frame.get_column(name), column)
            values[index] = np.where(signs < 0, -np.abs(values[index]), signs * values[index])
            if np.isnan(signs).any():
                misread[name] = np.isnan(signs), " or ".join(angles.LETTERS[column])
        per_point = dict(zip(self._extras, values[count:], strict=True))
        if count == 2:
            values.insert(2, np.full(batch.frame.height, self._options.height or 0.0))
        return Positions(values[:3], per_point, batch, misread)

    def _find_letters(self, batch: Batch) -> dict[str, str]:
        """Columns that are known only by their place count if both hold hemispheres."""
        possible = self._source.letter_columns
        found = {
            column: name
            for column, name in possible.items()
            if column in self.lettered or angles.are_hemispheres(batch.frame[name], column)
        }
        if self._source.letters_are_named or found == possible:
            self.lettered = found
        return self.lettered

    def _angles(
        self, index: int, cells: pl.Series, numbers: Floats, unread: Mask | None
    ) -> tuple[Floats, Mask | None, str]:
        style, expected = self._options.angles, "an angle"
        if style not in angles.PACKED and unread is None and not _says_dms(cells.name):
            return numbers, None, expected
        plain = ~np.isnan(numbers)
        if style is None and _says_dms(cells.name) and plain.any():
            raise bad_request(
                "column {!r} says degrees-minutes-seconds but holds plain numbers; say how they "
                "are written with {angles}",
                cells.name,
            )
        if style in angles.PACKED:
            unpack, expected = angles.PACKED[style]
            numbers = unpack(numbers)
        if unread is not None:
            numbers = numbers.copy()
            text = cells.cast(pl.String).filter(pl.Series(unread))
            numbers[unread] = angles.read_text(text, self._source.system.columns[index], style)
        return numbers, (plain if unread is None else plain | unread) & np.isnan(numbers), expected


def _says_dms(header: str) -> bool:
    return stated_unit(header) == "degree-minute-second"


def _zones(cells: pl.Series) -> pl.Series:
    """32T as 32, and 56H as -56. An S is left unread: it is a northern band, or means south."""
    if cells.dtype != pl.String:
        return cells
    cells = cells.str.replace(r"^\s*(\d\d?) ?[NP-RT-X]\s*$", "$1")
    return cells.str.replace(r"^\s*(\d\d?) ?[C-HJ-M]\s*$", "-$1")
