"""CSV (RFC 4180), TSV and tables separated by white space."""

import gzip
import io
from collections.abc import Collection, Iterator
from typing import IO, Any

import numpy as np
import polars as pl

from geoconv._common.messages import DataError
from geoconv._formats.cells import as_text
from geoconv._formats.contract import Batch, Mask, Reader, Reading, Writer, counting, unique
from geoconv._formats.text.decoding import LONGEST_LINE, Text, as_utf8, count_lines, line_ends
from geoconv._formats.text.dialect import sniff
from geoconv._formats.text.records import Records, regular

_SPOKEN = {",": "commas", ";": "semicolons", "\t": "tabs", " ": "white space"}
_WRITTEN = {".csv": ",", ".tsv": "\t"}


class DelimitedReader(Reader):
    def __init__(self, text: Text, reading: Reading) -> None:
        self._text = text
        self._dialect = dialect = sniff(text.head, reading)
        self.headerless = dialect.header is None
        header = dialect.header or [f"column_{n + 1}" for n in range(dialect.width)]
        self.names = unique(header)
        self.labels = dict(zip(self.names, header, strict=True))
        spoken = _SPOKEN.get(dialect.delimiter, repr(dialect.delimiter))
        self.description = f"text separated by {spoken}" + ", with no header" * self.headerless
        if count := dialect.title_lines:
            self.note("skipped {} line{} above the table", count, "s" * (count > 1))
        if dialect.units:
            pairs = zip(self.names, dialect.units, strict=False)
            self.units = {name: f" ({unit.strip(' ()[]')})" for name, unit in pairs}
            self.note("took line {} as the columns' units", dialect.data_line)
        self._parsed: Collection[str] = ()
        self._ragged = False

    def progress(self) -> float | None:
        return self._text.progress()

    def close(self) -> None:
        self._text.close()

    def batches(self, numeric: Collection[str], carried: Collection[str]) -> Iterator[Batch]:
        self._parsed = {*numeric} - {*carried}
        self._least = 1 + max(map(self.names.index, numeric), default=0)
        skip, rest, line, found = self._dialect.data_line, b"", 1, False
        for line, chunk in self._text.chunks():
            if line <= skip:
                ends = np.flatnonzero(line_ends(chunk))[: skip - line + 1]
                line, chunk = line + len(ends), chunk[ends[-1] + 1 :]
            line -= count_lines(rest)
            chunk, rest = regular(rest + chunk, self._dialect.delimiter)
            if chunk:
                found = True
                yield self._batch(chunk, line)
            if rest:
                line += count_lines(chunk)
            if len(rest) > LONGEST_LINE:
                break
        if rest:
            raise DataError(f"line {line} opens a quote that is not closed")
        if not found:
            yield Batch(self._read(b""), counting("line", skip))

    def _read(self, chunk: bytes) -> pl.DataFrame:
        # A header of our own keeps Polars from judging the width or the compression by row one.
        keys = [f"c{index}" for index in range(len(self.names))]
        delimiter = self._dialect.delimiter
        types = [pl.Float64 if name in self._parsed else pl.String for name in self.names]
        frame = pl.read_csv(
            f"{delimiter.join(keys)}\n".encode() + chunk,
            separator=delimiter,
            schema=dict(zip(keys, types, strict=True)),
            quote_char='"' if b'"' in chunk else None,
            truncate_ragged_lines=self._ragged,
        )
        frame.columns = self.names
        return frame

    def _parse(self, chunk: bytes, line: int, records: Records) -> pl.DataFrame:
        """Try the quickest reading first, and keep to a slower one once it has been needed."""
        try:
            return self._read(chunk)
        except pl.exceptions.PolarsError:
            chunk = as_utf8(chunk, line)
        self._ragged |= bool((records.widths > len(self.names)).any())
        try:
            return self._read(chunk)
        except pl.exceptions.PolarsError:
            self._parsed = ()
        return self._read(chunk)

    def _batch(self, chunk: bytes, line: int) -> Batch:
        width, delimiter = len(self.names), self._dialect.delimiter
        records = Records(chunk, line, delimiter)
        frame = self._parse(chunk, line, records)
        wrong = list(records.overfull(width)) if self._ragged else []
        skipped = np.zeros(frame.height, bool)
        if frame.get_column(self.names[-1]).null_count():
            skipped = self._empty(frame, records)
            # Between spaces an absent cell shifts the others. At the very end it was cut off.
            least = width if delimiter == " " or self._text.unfinished else self._least
            if frame.get_column(self.names[least - 1]).null_count():
                wrong += list(np.flatnonzero(records.widths < least))
        if (b"#" in chunk or b"%" in chunk) and (comments := records.comments(width)).any():
            skipped = skipped | comments
            self.note("skipped comments inside the table")
        kept = np.flatnonzero(~skipped) if skipped.any() else None
        faults = {
            int(r if kept is None else np.searchsorted(kept, r)): (
                f"the row has {records.widths[r]} of the table's {width} cells"
                if records.widths[r] < width
                else f"the row has {records.widths[r]} cells, but the table has {width} columns"
            )
            for r in wrong
            if not skipped[r]
        }
        if kept is None:
            return Batch(frame, lambda row: f"line {records.line(row)}", faults)
        return Batch(frame[kept], lambda row: f"line {records.line(kept[row])}", faults)

    def _empty(self, frame: pl.DataFrame, records: Records) -> Mask:
        """Marks the rows with nothing in them. In a bare x,y,z table `,,` is a missing position."""
        first, *others = frame.get_columns()
        blank = first.is_null()
        if first.dtype == pl.String:
            blank |= first.str.strip_chars() == ""
        for column in others:
            blank &= column.is_null()
        empty: Mask = blank.to_numpy()
        if empty.any() and frame.width <= 3:
            empty = empty & (records.widths < frame.width)
        return empty


class DelimitedWriter(Writer):
    """Writes UTF-8 with a header, LF and decimal points, whatever the input had."""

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

    def _put(self, frame: pl.DataFrame) -> None:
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
    text = column.to_frame().write_csv(include_header=False, float_precision=int(decimals))
    cells = pl.Series(column.name, [text]).str.split("\n")[0].head(len(column))
    return pl.Series(column.name, cells.replace("", None), pl.String)
