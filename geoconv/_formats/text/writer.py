"""Writing CSV, TSV and tables separated by spaces."""

import gzip
import io
from typing import IO, Any

import polars as pl

from geoconv._formats.cells import as_text
from geoconv._formats.contract import Batch, Mask, Writer

_TEXT = (pl.String, pl.Categorical, pl.Enum)
_WRITTEN = {".csv": ",", ".tsv": "\t"}
# OWASP's list of what starts a formula, less numbers and angles with a sign, and bare dashes.
_FORMULA = r"^[=@+\-\t\r]"
_HARMLESS = (
    r"""^\s*([-+]*|[-+]\s*[\d.,][\d.,:°º'"′″\s]*([eEdD][-+]?\d+|\s*[a-zA-Z%]*)|[-+]inf)\s*$"""
)


class DelimitedWriter(Writer):
    """Writes UTF-8 with a header, LF and decimal points, whatever the input had."""

    tells = "names"

    def start(self) -> None:
        delimiter = _WRITTEN.get(self.writing.suffix.removesuffix(".gz"), " ")
        self._style: dict[str, Any] = {
            "separator": delimiter,
            "include_header": False,
            "null_value": "NaN" if delimiter == " " else "",
        }
        self._sink: IO[bytes] | gzip.GzipFile = self.file
        if self.writing.suffix.endswith(".gz"):
            self._sink = gzip.GzipFile("", "wb", compresslevel=3, fileobj=self.file, mtime=0)
        labels = {} if self.reader.headerless else self.reader.labels
        header = [n if n in self.layout.new else labels.get(n, n) for n in self.layout.names]
        header_row = [[name or ("" if delimiter == " " else None)] for name in header]
        self._header: pl.DataFrame | None = pl.DataFrame(header_row, orient="col")

    def write(self, batch: Batch, new: list[pl.Series], keep: Mask | None) -> None:
        if self._header is not None:
            self._put(self._header)
            self._header = None
        if decimals := self.writing.decimals:
            new = [*map(_fixed, new[:3], [*decimals] * 3), *new[3:]]
        frame = self.layout.merged(batch, new, keep)
        self._put(frame.with_columns(as_text(c) for c in frame if _is_unwritable(c.dtype)))

    def _guarded(self, frame: pl.DataFrame) -> pl.DataFrame:
        """With its formulas escaped if that is asked for, and else with a note of the first."""
        escape = self.writing.escape_formulas
        if not escape and (self.notes or self._style["separator"] == " "):
            return frame
        columns = frame.get_columns()
        for index, column in enumerate(columns):
            if column.dtype not in _TEXT or column.name in self.layout.new:
                continue
            text = column.cast(pl.String).alias("")  # Polars takes some names for patterns
            if (found := text.str.contains(_FORMULA)).any():
                found = (found & ~text.str.contains(_HARMLESS)).fill_null(False)
            if found.any() and escape:
                columns[index] = ("'" + text).zip_with(found, text).alias(column.name)
            elif found.any():
                advice = (
                    "a spreadsheet would run {!r} as a formula; {escape_formulas} keeps it text"
                )
                self.note(advice, text.filter(found)[0])
                break
        return pl.DataFrame(columns) if escape else frame

    def _put(self, frame: pl.DataFrame) -> None:
        frame = self._guarded(frame)
        buffer = io.BytesIO()
        frame.write_csv(buffer, **self._style)
        with buffer.getbuffer() as view:  # released even if the write fails
            self._sink.write(view)

    def finish(self) -> None:
        if self._sink is not self.file:
            self._sink.close()

    close = finish


def _is_unwritable(dtype: pl.DataType) -> bool:
    return dtype.is_nested() or dtype in (pl.Binary, pl.Duration)


def _fixed(column: pl.Series, decimals: int) -> pl.Series:
    if column.dtype == pl.String:
        return column
    text = column.to_frame().write_csv(include_header=False, float_precision=int(decimals))
    cells = pl.Series(column.name, [text]).str.split("\n")[0].head(len(column))
    return pl.Series(column.name, cells.replace("", None), pl.String)
