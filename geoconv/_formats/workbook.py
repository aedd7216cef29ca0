"""Workbooks, through fastexcel. A sheet is held whole, and read by the rules of delimited text."""

import contextlib
import dataclasses
import os
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import polars as pl

from geoconv._common.column_names import means_a_coordinate
from geoconv._common.messages import DataError, bad_data, bad_request, listed
from geoconv._formats.contract import Reading
from geoconv._formats.gis.documents import members
from geoconv._formats.table import pick_layer
from geoconv._formats.text.decoding import Text
from geoconv._formats.text.delimited import DelimitedReader

_HEADER_ROWS = 50
_ONE_AT_A_TIME = threading.Lock()


def is_workbook(start: bytes, path: Path) -> bool:
    if not start.startswith(b"PK"):
        return True
    return b"opendocument.spreadsheet" in start[:200] or bool(
        {"xl/workbook.xml", "xl/workbook.bin"} & {*members(path)}
    )


@contextlib.contextmanager
def _hushed() -> Iterator[None]:
    """Rust prints a panic straight to the process's standard error."""
    with _ONE_AT_A_TIME, contextlib.ExitStack() as stack:
        with (
            contextlib.suppress(OSError),
            Path(os.devnull).open("wb") as nowhere,
        ):  # it may have none
            stack.callback(os.close, kept := os.dup(2))
            stack.callback(os.dup2, kept, 2)
            os.dup2(nowhere.fileno(), 2)
        yield


@contextlib.contextmanager
def _reading() -> Iterator[None]:
    try:
        with _hushed():
            yield
    except (KeyboardInterrupt, SystemExit, DataError):
        raise
    except BaseException as error:  # damage can make calamine panic, which is no Exception
        cause = str(error).partition("\n")[0]
        raise bad_data("it is truncated, damaged, locked or no workbook ({})", cause) from None


def _cells(book: Any, name: str, rows: int | None = None) -> pl.DataFrame:
    """As text. A formula gives the value that was saved with it."""
    text, numbers = (
        pl.DataFrame(book.load_sheet(name, header_row=None, skip_rows=0, n_rows=rows, dtypes=each))
        for each in ("string", "float")
    )
    for column, exact in zip(text.get_columns(), numbers, strict=True):
        # As text, a number has been rounded to nine decimals, which in radians is 3 mm.
        rounded = (column.cast(pl.Float64, strict=False) != exact).fill_null(False)
        text = text.with_columns(exact.cast(pl.String).zip_with(rounded, column).alias(column.name))
    return text


def _has_coordinates(cells: pl.DataFrame) -> bool:
    return any(sum(map(means_a_coordinate, filter(None, row))) >= 2 for row in cells.rows())


class WorkbookReader(DelimitedReader):
    def __init__(self, path: Path, reading: Reading) -> None:
        import fastexcel

        with _reading():
            book = fastexcel.read_excel(path.read_bytes())
        name = self._sheet(book, reading)
        with _reading():
            cells = _cells(book, name)
        with contextlib.ExitStack() as stack:
            copy = Path(stack.enter_context(tempfile.TemporaryDirectory()), "sheet.csv")
            # One column is text that was pasted in, and is still to be split.
            is_split = cells.width > 1
            quotes: Any = "necessary" if is_split else "never"
            cells.write_csv(copy, include_header=False, quote_style=quotes)
            text = Text(copy, "utf-8")
            stack.callback(text.close)
            delimiter = "," if is_split else reading.delimiter
            super().__init__(text, dataclasses.replace(reading, delimiter=delimiter))
            self._stack = stack.pop_all()
        self.description = f"workbook, sheet {name!r}"

    def _sheet(self, book: Any, reading: Reading) -> str:
        names: list[str] = book.sheet_names
        if reading.layer is not None:
            return pick_layer(names, reading.layer, "sheet")
        if len(names) == 1:
            return names[0]
        with _reading():
            tops = {name: _cells(book, name, _HEADER_ROWS) for name in names}
        filled = [name for name in names if tops[name].width]
        found = [name for name in filled if _has_coordinates(tops[name])] or filled
        if not found:
            raise DataError("it is empty")
        if len(found) > 1:
            raise bad_request("it has several sheets; choose with {layer}: {}", listed(found))
        if len(filled) > 1:
            self.note("took the sheet {!r}, the only one with headers of coordinates", found[0])
        return found[0]

    def close(self) -> None:
        self._stack.close()
