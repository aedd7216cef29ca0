"""The coordinates in a batch, as numbers in the units of their system."""

import dataclasses

import numpy as np
import polars as pl

from geoconv._common.messages import Message
from geoconv._convert.epochs import EPOCHS, dates_as_years
from geoconv._convert.source.coordinate import Coordinate, qualified, split
from geoconv._formats.cells import MISSING, Floats, NumberReader, as_text
from geoconv._formats.contract import Batch, Mask
from geoconv._formats.text import angles
from geoconv._plan.system import System
from geoconv._projections import mgrs_to_geodetic

_EXPECTED = {
    "zone": "a zone, such as 32 (north) or -32 (south)",
    "epoch": "a decimal year or a date",
}
_QUALIFIERS = {"lat": "N or S", "lon": "E or W"}
_QUALIFIERS["zone"] = "a hemisphere or band; for S to mean south, call the column hemisphere"
_LENGTH = "a length of the column's sort, in a known unit"
_BAND_S = (3.5e6, 4.5e6)  # its northings


@dataclasses.dataclass(frozen=True)
class Source:
    system: System
    coordinates: list[Coordinate]
    """In the system's order. There are two where the file has no heights."""
    height: float | None = None
    """What stands in for them, if anything does."""
    zone: Coordinate | None = None
    epoch_column: str | None = None

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(each.column for each in self.coordinates))

    @property
    def parts(self) -> list[str]:
        """Every column that the position is made of."""
        whole = [*self.coordinates, *filter(None, [self.zone])]
        return list(dict.fromkeys(name for each in whole for name in each.columns))

    @property
    def is_flat(self) -> bool:
        return len(self.coordinates) == 2 and self.height is None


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
                cell = (as_text(self.batch.frame[name][row : row + 1]).item() or "").strip()
                return Message(
                    ", column {!r}: cannot read {!r} as {}", name.strip(), cell, expected
                )
        return None

    def blame(self, name: str, rows: Mask | None, expected: str) -> None:
        if rows is not None and rows.any():
            before, first = self.misread.get(name, (False, expected))
            self.misread[name] = rows | before, first


class PositionReader:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._extras = [*filter(None, [source.zone])]
        if source.epoch_column:
            self._extras.append(Coordinate(source.epoch_column, "epoch"))
        self._all = [*source.coordinates[2 * source.system.mgrs :], *self._extras]
        self.columns = list(dict.fromkeys([*source.parts, *(e.column for e in self._extras)]))
        self.text = {name for each in self._all for name in each.qualifiers}
        """Those of `columns` that a reader must not parse as numbers."""
        self.text |= {*source.columns[: source.system.mgrs]}
        self.numbers = NumberReader()

    def read(self, batch: Batch) -> Positions:
        source, found = self._source, Positions([], {}, batch, {})
        cells, words = {}, {}
        for each in self._all:
            for name in (each.column, *each.sixtieths):
                cells[name] = batch.frame.get_column(name)
                if each.meaning == "zone":
                    cells[name] = _zones(cells[name])
                elif each.meaning == "epoch":
                    cells[name] = dates_as_years(cells[name])
                elif each.has_words and cells[name].dtype == pl.String:
                    cells[name], words[name] = split(cells[name])
        numbers = dict(zip(cells, self.numbers.read(list(cells.values())), strict=True))
        if source.system.mgrs:
            found.values += self._squares(found)
        for each in self._all:
            values = self._unsigned(each, numbers, cells[each.column], found)
            for name in (n for n in each.columns if n in words or n in each.qualifiers):
                known = each.qualifiers.get(name, {})
                text = words[name] if name in words else batch.frame.get_column(name)
                factors = each.factors(text, known)
                if each.meaning == "zone" and known.get("s") == 1:
                    factors = _within_band_s(factors, text, found.values[1])
                what = _QUALIFIERS.get(each.meaning, _LENGTH)
                found.blame(name, np.isnan(factors) & ~np.isnan(values), what)
                values = qualified(values, factors)
            values = values if each.factor == 1 else values * each.factor
            if each in self._extras:
                found.per_point[each.meaning] = values
            else:
                found.values.append(values)
        if len(found.values) == 2:
            found.values.append(np.full(batch.frame.height, source.height or 0.0))
        return found

    def _squares(self, found: Positions) -> list[Floats]:
        text = as_text(found.batch.frame.get_column(self._source.columns[0]))
        lat, lon, _ = mgrs_to_geodetic(text, ellipsoid=self._source.system.ellipsoid).T
        if (lost := np.isnan(lat)).any():
            missing = text.str.strip_chars().str.to_lowercase().is_in(MISSING).fill_null(True)
            found.blame(text.name, lost & ~missing.to_numpy(), "an MGRS square that exists")
        return [lat, lon]

    def _unsigned(
        self,
        each: Coordinate,
        numbers: dict[str, tuple[Floats, Mask | None]],
        cells: pl.Series,
        found: Positions,
    ) -> Floats:
        """The value that its numbers give, before any words are heeded."""
        values, unread = numbers[each.column]
        expected = _EXPECTED.get(each.meaning, "an angle" if each.is_angle else "a number")
        if each.meaning == "epoch":
            found.blame(each.column, (values < EPOCHS[0]) | (values > EPOCHS[1]), expected)
        if each.sixtieths:
            values = _join(each, numbers, found)
        elif each.style:
            unpack, expected = angles.PACKED[each.style]
            plain, values = ~np.isnan(values), unpack(values)
            found.blame(each.column, plain & np.isnan(values), expected)
        if each.is_angle and unread is not None and not each.sixtieths:
            values = values.copy()
            values[unread] = angles.read_text(
                cells.filter(pl.Series(unread)), each.meaning, each.style
            )
            unread = unread & np.isnan(values)
        found.blame(each.column, unread, expected)
        return values


def _join(
    each: Coordinate, numbers: dict[str, tuple[Floats, Mask | None]], found: Positions
) -> Floats:
    """A minus sign on any part is the angle's, so `-0 30` and `0 -30` are both west."""
    last, last_name = numbers[each.column][0], each.column
    size, minus = np.abs(last), np.signbit(last)
    for name in each.sixtieths:
        part, unread = numbers[name]
        found.blame(last_name, (last % 1 > 0) & (part != 0), "a whole number, as more parts follow")
        found.blame(name, unread, "minutes or seconds")
        odd = (np.abs(part) > 60) | (np.isnan(part) != np.isnan(last))
        found.blame(name, odd, "minutes or seconds")
        size, minus = size * 60 + np.abs(part), minus | np.signbit(part)
        last, last_name = part, name
    return np.where(minus, -size, size) / 60.0 ** len(each.sixtieths)


def _within_band_s(factors: Floats, letters: pl.Series, northings: Floats) -> Floats:
    """NaN for an S that cannot be the band, and so was meant as south."""
    is_s = as_text(letters).str.contains("[sS] *$").fill_null(False).to_numpy()
    return np.where(is_s & ((northings < _BAND_S[0]) | (northings > _BAND_S[1])), np.nan, factors)


def _zones(cells: pl.Series) -> pl.Series:
    """32T as 32, and 56H as -56. An S is left unread: it is a northern band, or means south."""
    if cells.dtype != pl.String:
        return cells
    cells = cells.str.replace(r"(?i)^\s*(\d\d?) ?([NP-RT-X]|north)\s*$", "$1")
    return cells.str.replace(r"(?i)^\s*(\d\d?) ?([C-HJ-M]|south)\s*$", "-$1")
