"""CSV (RFC 4180), TSV and tables separated by white space."""

import re
from collections.abc import Collection, Iterator

import numpy as np
import polars as pl

from geoconv._common.messages import DataError
from geoconv._formats.contract import Batch, Mask, Reader, Reading, counting, unique
from geoconv._formats.text.code_page import as_utf8
from geoconv._formats.text.decoding import LONGEST_LINE, Text, count_lines, line_ends
from geoconv._formats.text.dialect import RULE, sniff
from geoconv._formats.text.records import Indices, Records, regular

_SPOKEN = {",": "commas", ";": "semicolons", "\t": "tabs", " ": "white space"}
_SAMPLE_BYTES = 1 << 19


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
        self.title = dialect.title
        if count := dialect.title_lines:
            self.note("skipped {} line{} above the table", count, "s" * (count > 1))
        if dialect.units:
            pairs = zip(self.names, (unit.strip(" ()[]#%") for unit in dialect.units), strict=False)
            self.units = {name: f" ({unit})" for name, unit in pairs if unit}
            self.note("took line {} as the columns' units", dialect.units_line)
        self._parsed: Collection[str] = ()
        self._ragged, self._swallows, self._least = False, False, 1
        start = text.head[: text.head.find(b"\n", _SAMPLE_BYTES) + 1 or None]
        lines = start.splitlines(keepends=True)
        self._recoded(b"".join(lines[dialect.title_lines : dialect.data_line]), count + 1)
        self._start = b"".join(lines[dialect.data_line :])

    def sample(self) -> pl.DataFrame:
        start = self._recoded(self._start, line := self._dialect.data_line + 1)
        chunk, _ = regular(start, self._dialect.delimiter, len(self.names))
        return self._batch(chunk, line).frame

    def _recoded(self, chunk: bytes, line: int) -> bytes:
        if (recoded := as_utf8(chunk, line)) is not chunk:
            self.note("read it as Windows-1252; if its letters come out wrong, give {encoding}")
        return recoded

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
            chunk, rest = regular(rest + chunk, self._dialect.delimiter, len(self.names))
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
            chunk = self._recoded(chunk, line)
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
        last = frame.get_column(self.names[-1])
        if last.null_count() or (last.dtype == pl.String and (last == "").any()):
            skipped = self._empty(frame, records)
            # Between spaces an absent cell shifts the others. At the very end it was cut off.
            least = width if delimiter == " " or self._text.unfinished else self._least
            if frame.get_column(self.names[least - 1]).null_count():
                wrong += list(np.flatnonzero(records.widths < least))
        if (b"#" in chunk or b"%" in chunk) and (comments := records.comments(width)).any():
            skipped = skipped | comments
            self.note("skipped comments inside the table")
        skipped[records.matching(_drawn(frame), RULE)] = True
        if b'"' in chunk and frame.height < chunk.count(b"\n"):
            self._look_for_swallowed_rows(frame, records)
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

    def _look_for_swallowed_rows(self, frame: pl.DataFrame, records: Records) -> None:
        between = re.escape(self._dialect.delimiter) if self._dialect.delimiter != " " else " +"
        row = rf"\n[^\n]*\d\.\d+{between}-?\d+\.\d"
        for column in (each for each in frame if each.dtype == pl.String):
            if not self._swallows and (found := column.alias("").str.contains(row)).any():
                self._swallows = True
                self.warn(
                    "line {} opens a quote that hides what look like more rows in one cell",
                    records.line(found.arg_true()[0]),
                )

    def _empty(self, frame: pl.DataFrame, records: Records) -> Mask:
        """Marks the rows with nothing in them. In a bare x,y,z table `,,` is a missing position."""
        blank = pl.all_horizontal(
            ~pl.selectors.string().str.contains(r"\S").fill_null(False),
            pl.selectors.float().is_null(),
        )
        empty: Mask = np.array(frame.select(blank).to_series())
        if empty.any() and frame.width <= 3:
            empty &= records.widths < frame.width
        return empty


def _drawn(frame: pl.DataFrame) -> Indices:
    """The rows that may be only drawn, to judge by their first cells."""
    starts = [c.str.contains(r"^\s*[-=~*`_+:]{3}") for c in frame[:, :2] if c.dtype == pl.String]
    return np.flatnonzero(np.any([each.fill_null(False) for each in starts], axis=0))
