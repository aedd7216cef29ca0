"""A table's other columns as the dimensions of LAS points."""

import dataclasses
from typing import Any

import laspy  # type: ignore[import-untyped]
import numpy as np
import polars as pl

from geoconv._common.messages import bad_data
from geoconv._formats.cells import as_text
from geoconv._formats.contract import unique
from geoconv._formats.las.reader import TEXT_FIELD

_FORMATS = {8: {"nir"}, 7: {"red", "green", "blue"}}
_LONGEST_NAME = 31
# laspy takes up to three bytes for numbers, and two bits of a width for "has a scale or offset".
_WIDTHS = range(7, 256, 32)


@dataclasses.dataclass
class _Column:
    """What has been true of every cell so far."""

    standard: bool = True
    """It fits the standard dimension of its name."""
    integer: bool = True
    real: bool = True
    width: int = _WIDTHS[0]

    @property
    def field(self) -> str | None:
        if self.standard:
            return None
        return "i8" if self.integer else "f8" if self.real else f"{self.width}u1"


class Survey:
    """Chooses for each column a standard dimension, or extra bytes that lose nothing of it."""

    def __init__(self) -> None:
        self._columns: dict[str, _Column] = {}
        self._standard = {d.name: d for d in laspy.PointFormat(8).dimensions[3:]}

    @property
    def fields(self) -> dict[str, str | None]:
        """The type of each column's extra bytes, or None for a standard dimension."""
        return {name: column.field for name, column in self._columns.items()}

    def add(self, frame: pl.DataFrame) -> None:
        for cells in frame:
            column = self._columns.setdefault(cells.name, _Column())
            reals = (_see_numbers if _is_number(cells) else _see_text)(column, cells)
            dimension = self._standard.get(cells.name)
            if dimension is None or cells.name == "gps_time":
                column.standard &= dimension is not None and column.real
            else:
                fits = dimension.min <= reals.min() and reals.max() <= dimension.max
                column.standard &= column.integer and bool(fits)

    def _names(self) -> dict[str, str]:
        extra = [name for name, field in self.fields.items() if field]
        short = (name.encode("ascii", "replace")[: _LONGEST_NAME - 3].decode() for name in extra)
        taken = [*self._standard, *"XYZxyz", "", "bit_fields", "classification_flags"]
        return dict(zip(extra, unique(short, taken), strict=True))

    def header(self) -> Any:
        standard = {name for name, field in self.fields.items() if field is None}
        point_format = next((n for n, names in _FORMATS.items() if names & standard), 6)
        header = laspy.LasHeader(version="1.4", point_format=point_format)
        for name, short in self._names().items():
            field = self.fields[name] or ""
            description = TEXT_FIELD if field.endswith("u1") else ""
            header.add_extra_dim(laspy.ExtraBytesParams(short, field, description))
        return header

    def fill(self, points: Any, frame: pl.DataFrame) -> None:
        points["return_number"][:] = points["number_of_returns"][:] = 1
        names = self._names()
        for cells in frame:
            column, name = self._columns[cells.name], names.get(cells.name, cells.name)
            if column.integer or column.real:
                numbers = cells if _is_number(cells) else _text(cells)
                values = numbers.cast(pl.Int64 if column.integer else pl.Float64).to_numpy()
            else:
                encoded = as_text(cells).alias("").fill_null("").cast(pl.Binary).to_numpy()
                values = encoded.astype(f"S{column.width}").view(np.uint8).reshape(len(cells), -1)
            points[name] = values


def _is_number(cells: pl.Series) -> bool:
    return cells.dtype.is_float() or cells.dtype.is_integer()


def _text(cells: pl.Series) -> pl.Series:
    return as_text(cells).alias("").str.strip_chars().replace("", None)


def _see_numbers(column: _Column, cells: pl.Series) -> Any:
    reals = cells.cast(pl.Float64).to_numpy()
    column.integer &= cells.dtype.is_integer() and not _not_integers(cells)
    column.real &= cells.dtype.is_float() or not (np.abs(reals) > 2**53).any()
    column.width = _WIDTHS[1]
    return reals


def _see_text(column: _Column, cells: pl.Series) -> Any:
    text = _text(cells)
    reals = text.cast(pl.Float64, strict=False)
    numeric = reals.null_count() == text.null_count()
    numeric &= not text.str.contains(r"^[-+]?0\d").any()  # 007 is a name
    column.integer &= numeric and not _not_integers(text)
    column.real &= numeric and not text.str.contains(r"^[-+]?\d{16,}$").any()
    longest: Any = as_text(cells).alias("").str.len_bytes().max() or 0
    if longest > _WIDTHS[-1]:
        raise bad_data(
            "a cell of column {!r} is too long for LAS: over {} bytes", cells.name, _WIDTHS[-1]
        )
    column.width = next(width for width in _WIDTHS if width >= max(column.width, longest))
    return reals.to_numpy()


def _not_integers(cells: pl.Series) -> int:
    return cells.cast(pl.Int64, strict=False).null_count()
