"""What the line-oriented GNSS formats share: chunks of text as columns, and faulty rows."""

import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np
import polars as pl

from geoconv._common.messages import DataError
from geoconv._formats.contract import Batch, Reader, Reading
from geoconv._formats.text.decoding import CR, LF, Text, ascii_lines

Schema = Mapping[str, Any]
Check = tuple[pl.Expr, pl.Expr | str]
"""What marks a faulty row, and what to say of it."""

TEXT, UNREAD = pl.col("text"), pl.col("unread")
_SPACES = bytes.maketrans(b",;\t", b"   ")
_TITLE = re.compile(rb"(?:\s*[^\s\d%](?:[ \t,;]*+[^\s,;]++){0,9}[ \t,;]*\n)+")


class LineReader(Reader):
    """A subclass sets `schema` in `read_header`, and gives `parse`."""

    schema: Schema
    record: pl.Expr | str = "line"
    """What a message calls the source of a row."""
    may_have_title = False
    """Whether its rows start with a number, so that short lines of words above them are a title."""

    def __init__(self, text: Text, reading: Reading) -> None:
        self.text = text
        self.read_header([line for line in ascii_lines(text.head[: 1 << 16]) if line.strip()])
        self.names = list(self.schema)

    def read_header(self, lines: list[str]) -> None:
        """Learn what is needed from the first lines that are not blank."""

    def parse(self, chunk: bytes, first: int) -> Iterator[Batch]:
        """The rows of whole lines, which start at the line `first` and are `tidied`."""
        raise NotImplementedError

    def finish(self, numeric: Collection[str]) -> Iterator[Batch]:
        """The rows that were held back, and the last word on the file."""
        return iter(())

    def progress(self) -> float | None:
        return self.text.progress()

    def close(self) -> None:
        self.text.close()

    def batches(self, numeric: Collection[str], carried: Collection[str]) -> Iterator[Batch]:
        found = False
        for batch in self._batches(numeric):
            if batch.frame.height:
                found = True
                yield batch
        if not found:
            yield Batch(pl.DataFrame(schema=dict(self.schema)), str)

    def _batches(self, numeric: Collection[str]) -> Iterator[Batch]:
        for first, chunk in self.text.chunks():
            chunk = self.tidied(chunk)
            if first == 1 and self.may_have_title and (title := _TITLE.match(chunk)):
                count = title[0].count(b"\n")
                self.note("skipped {} line{} above the table", count, "s" * (count > 1))
                chunk = b"\n" * count + chunk[title.end() :]
            yield from self.parse(chunk, first)
        yield from self.finish(numeric)

    def tidied(self, chunk: bytes) -> bytes:
        return plain(chunk)

    def batch(self, rows: pl.DataFrame, *checks: Check, void: pl.Expr | None = None) -> Batch:
        """`rows` has the columns of `schema`, and `line`. A `void` one loses its position.

        A row that fails a check is emptied, and is described by the first that it fails.
        """
        numbers, faults = rows["line"], {}
        failed = rows.select(pl.any_horizontal(c for c, _ in checks).fill_null(False)).to_series()
        if failed.any():
            cause = pl.coalesce(pl.when(check).then(_said(text)) for check, text in checks)
            message = pl.format("cannot read the {}: {}", _said(self.record), cause)
            message = message.str.replace_all("\x7f+", "?").str.replace_all(r"\s+", " ")
            causes = rows.filter(failed).select(message).to_series()
            faults = dict(zip(failed.arg_true(), causes, strict=True))
        if void is not None:
            position = pl.col(self.declared.columns or ())
            rows = rows.with_columns(pl.when(~void.fill_null(False)).then(position))
        frame = rows.select(pl.col(name).cast(kind) for name, kind in self.schema.items())
        if faults:
            frame = frame.select(pl.when(~failed).then(pl.all()).name.keep())
        return Batch(frame, lambda row: f"line {numbers[row]}", faults)


def _said(text: pl.Expr | str) -> pl.Expr:
    return pl.lit(text) if isinstance(text, str) else text


def not_a(what: str) -> DataError:
    return DataError(f"it is not {what}")


def plain(chunk: bytes) -> bytes:
    """ASCII with LF. No column shifts: other bytes become DEL, and the CR of a CRLF a space."""
    if not chunk.isascii():
        chunk = chunk.replace(b"\xc2\xa0", b" ")
    elif b"\r" not in chunk:
        return chunk
    codes = np.minimum(np.frombuffer(chunk, np.uint8), 127)
    returns = np.flatnonzero(codes == CR)
    codes[returns] = np.where(codes.take(returns + 1, mode="clip") == LF, ord(" "), LF)
    return codes.tobytes()


def lines_of(chunk: bytes, first: int) -> pl.DataFrame:
    """The columns `line` and `text`, without spaces at the end."""
    text = pl.Series([chunk.decode()]).str.split("\n")[0][:-1].str.strip_chars_end()
    return pl.DataFrame({"text": text}).with_row_index("line", first)


def joined(text: pl.Series) -> bytes:
    whole: str = text.str.join("\n").item()
    return whole.encode() + b"\n" * bool(len(text))


def typed(cells: pl.DataFrame, schema: Schema) -> pl.DataFrame:
    """Text as the types of `schema`. The column `unread` has a row's first cell that is no such."""
    cells = cells.with_columns(pl.col(list(schema)).str.strip_chars().replace("", None))
    whole = [name for name, kind in schema.items() if kind in (pl.Int32, pl.Int64)]
    cells = cells.with_columns(pl.col(whole).str.replace(r"(\d)\.0+$", "$1"))
    values = {name: pl.col(name).cast(kind, strict=False) for name, kind in schema.items()}
    lost = (pl.when(value.is_null()).then(name) for name, value in values.items())
    return cells.with_columns(**values, unread=pl.coalesce(lost))


NUMBERS: Check = (
    UNREAD.is_not_null(),
    pl.format("'{}' is not a number that can stand there", UNREAD),
)


def split(chunk: bytes, schema: Schema, separator: str = ",") -> pl.DataFrame:
    """A row for each line, as `typed` gives. `more` is the cell after those of `schema`."""
    schema = {**schema, "more": pl.String}
    # A header of our own keeps Polars from judging the width by row one.
    keys = [f"c{index}" for index in range(len(schema))]
    table = f"{separator.join(keys)}\n".encode() + chunk

    def read(kinds: Collection[Any]) -> pl.DataFrame:
        frame = pl.read_csv(
            table,
            separator=separator,
            schema=dict(zip(keys, kinds, strict=True)),
            quote_char=None,
            truncate_ragged_lines=True,
        )
        return frame.rename(dict(zip(keys, schema, strict=True)))

    try:
        return read(schema.values()).with_columns(unread=pl.lit(None, pl.String))
    except pl.exceptions.PolarsError:
        return typed(read([pl.String] * len(keys)), schema)


def words(chunk: bytes, schema: Schema) -> pl.DataFrame:
    """As `split`, for cells between runs of spaces, tabs, commas and semicolons."""
    if any(mark in chunk for mark in b",;\t"):
        chunk = chunk.translate(_SPACES)
    codes = np.frombuffer(chunk, np.uint8)
    needless = codes == ord(" ")
    needless[1:] &= needless[:-1] | (codes[:-1] == LF)
    return split(codes[~needless].tobytes(), schema, " ")


def captured(lines: pl.DataFrame, pattern: str, schema: Schema) -> pl.DataFrame:
    """`lines` with the named groups of `pattern`, as `typed` gives. All are null if it misses."""
    return typed(lines.with_columns(TEXT.str.extract_groups(pattern).struct.unnest()), schema)


def misses(column: str, expected: str) -> Check:
    """The check of lines that `captured` did not match."""
    return pl.col(column).is_null(), pl.format(f"'{{}}' is not {expected}", TEXT.str.head(160))


def all_zero(*names: str) -> pl.Expr:
    return pl.all_horizontal(pl.col(names) == 0)
