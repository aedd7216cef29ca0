"""What the line-oriented GNSS formats share."""

import itertools
from collections.abc import Collection, Iterator, Sequence
from typing import Any

import polars as pl

from geoconv._formats.contract import Batch, Reader, Reading
from geoconv._formats.text.decoding import Text, ascii_lines

_ROWS = 50_000
Row = tuple[int, Sequence[Any] | str]
"""A line number, and then the cells or what is wrong with them."""


class LineReader(Reader):
    """A subclass sets `schema` in `read_header`, and gives `rows`."""

    schema: dict[str, Any]

    def __init__(self, text: Text, reading: Reading) -> None:
        self.text = text
        self.read_header(ascii_lines(text.head[: 1 << 16]))
        self.names = list(self.schema)

    def read_header(self, lines: list[str]) -> None:
        """Learn what is needed from the first lines."""

    def rows(self) -> Iterator[Row]:
        raise NotImplementedError

    def progress(self) -> float | None:
        return self.text.progress()

    def close(self) -> None:
        self.text.close()

    def batches(self, numeric: Collection[str], carried: Collection[str]) -> Iterator[Batch]:
        rows = self.rows()
        while True:
            some = list(itertools.islice(rows, _ROWS))
            yield self._batch(some)
            if len(some) < _ROWS:
                return

    def _batch(self, rows: list[Row]) -> Batch:
        faults = {index: row for index, (_, row) in enumerate(rows) if isinstance(row, str)}
        blank = [None] * len(self.names)
        cells = [blank if isinstance(row, str) else row for _, row in rows]
        frame = pl.DataFrame(cells, self.schema, orient="row")
        return Batch(frame, lambda index: f"line {rows[index][0]}", faults)


def optional(kind: type, cell: str) -> Any:
    return kind(cell) if cell.strip() else None
