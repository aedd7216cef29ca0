"""Text with no header, whose columns go by their place and whose last takes the rest of a line."""

import gzip
import itertools
import re
from collections.abc import Collection, Iterator, Sequence
from typing import IO

import numpy as np
import polars as pl

from geoconv._common.messages import listed
from geoconv._formats.cells import as_text
from geoconv._formats.contract import Batch, Mask, Reader, Writer
from geoconv._formats.text.code_page import as_utf8
from geoconv._formats.text.decoding import Text

NUMBER = r"[-+−]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?"
_QUOTED = r'"(?:[^"]|"")*"'


def lines_of(chunk: bytes, first: int) -> pl.DataFrame:
    """The `text` of each line that is not blank, and its `number`."""
    text = as_utf8(chunk, first).replace(b"\r\n", b"\n").replace(b"\r", b"\n").decode()
    lines = pl.DataFrame({"text": pl.Series([text]).str.split("\n")[0]})
    lines = lines.with_row_index("number", first)
    return lines.filter(pl.col("text").str.contains(r"[^\s,;]"))


def split(lines: pl.Series, names: Sequence[str], delimiter: str) -> pl.DataFrame:
    """A cell that a line does not reach is null, and an empty one is an empty string."""
    mark = re.escape(delimiter) if delimiter != "\t" else r"\t"
    cell, gap = (r"\S+", r"\s+") if delimiter == " " else (f"[^{mark}]*", mark)
    pattern = "(.*)"
    for _ in names[1:]:
        pattern = f"( *{_QUOTED}{' *' * (delimiter != ' ')}|{cell})(?:{gap}{pattern})?"
    lines = lines.str.strip_chars(None if delimiter == " " else " ")
    cells = lines.str.extract_groups(f"^{pattern}$").struct.rename_fields(names).struct.unnest()
    # A spreadsheet pads each row to the width of its widest.
    cells = cells.with_columns(pl.col(names[-1]).str.strip_chars_end(delimiter))
    bare = pl.all().str.strip_chars()
    unquoted = bare.str.replace(r'^"(.*)"$', "$1").str.replace_all('""', '"', literal=True)
    return cells.select(pl.when(bare.str.contains(f"^{_QUOTED}$")).then(unquoted).otherwise(bare))


class RowReader(Reader):
    """A subclass sets `names` and what is below."""

    text: Text
    chunks: Iterator[tuple[int, bytes]]
    delimiter = " "
    first_line = 1
    least: int
    """How many cells a row must have."""

    def progress(self) -> float | None:
        return self.text.progress()

    def batches(self, numeric: Collection[str], carried: Collection[str]) -> Iterator[Batch]:
        for first, chunk in self.chunks:
            lines = lines_of(chunk, first).filter(pl.col("number") >= self.first_line)
            cells = split(lines["text"], self.names, self.delimiter)
            if (comments := self.comments(lines["text"], cells)).any():
                lines, cells = lines.filter(~comments), cells.filter(~comments)
                self.note("skipped comments")
            yield self._batch(cells, lines["number"])

    def comments(self, lines: pl.Series, cells: pl.DataFrame) -> pl.Series:
        return lines.str.contains(r"^\s*(#|```)")

    def _batch(self, cells: pl.DataFrame, numbers: pl.Series) -> Batch:
        short = np.flatnonzero(cells[self.names[self.least - 1]].is_null().to_numpy())
        fault = f"the row lacks some of {', '.join(self.names[: self.least])}"
        cells = cells.select(pl.all().replace("", None))
        return Batch(
            cells, lambda row: f"line {numbers[row]}", dict.fromkeys(short.tolist(), fault)
        )


class RowWriter(Writer):
    """A subclass sets `columns` in `start`, and gives `cells`."""

    holds_missing = False
    delimiter = " "
    _sink: IO[bytes] | gzip.GzipFile | None = None

    def find(self, *spellings: str) -> str | None:
        """The carried column with the first of these names, in any case and spacing."""
        others = [name for name in self.layout.names if name not in self.layout.new]
        found = {re.sub(r"[\W_]", "", name.lower()): name for name in reversed(others)}
        return next((found[each] for each in spellings if each in found), None)

    def leave_out_all_but(self, used: Collection[str | None]) -> None:
        if left := [name for name in self.layout.names if name not in used]:
            self.warn("the output's format has no place for {}", listed(left))

    def lines(self, frame: pl.DataFrame) -> pl.Series:
        """Of a frame whose columns are all text."""
        raise NotImplementedError

    def put(self, text: bytes) -> None:
        if self._sink is None:
            self._sink = self.file
            if self.writing.suffix.endswith(".gz"):
                self._sink = gzip.GzipFile("", "wb", compresslevel=3, fileobj=self.file, mtime=0)
        self._sink.write(text)

    def write(self, batch: Batch, new: list[pl.Series], keep: Mask | None) -> None:
        decimals = itertools.cycle(self.writing.decimals or (None,))
        frame = self.layout.merged(batch, list(map(as_digits, new, decimals)), keep)
        lines = self.lines(pl.DataFrame([as_text(column) for column in frame]))
        self.put((lines + "\n").str.join("").item().encode())

    def finish(self) -> None:
        if self._sink and self._sink is not self.file:
            self._sink.close()

    close = finish


def as_digits(column: pl.Series, decimals: int | None) -> pl.Series:
    """With no exponent, which CAD programs do not read."""
    text = column.to_frame("v").write_csv(
        include_header=False, float_precision=decimals, float_scientific=False
    )
    cells = pl.Series([text]).str.split("\n")[0].head(len(column))
    return pl.Series(column.name, cells.replace("", None), pl.String)
