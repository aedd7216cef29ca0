"""Work out from its first lines how a table is written: delimiter, title and header."""

import csv
import dataclasses
import functools
import re
import statistics
from collections.abc import Sequence

from geoconv._common.column_names import means_a_coordinate, stated_unit
from geoconv._common.messages import DataError, bad_data
from geoconv._formats.cells import MISSING
from geoconv._formats.contract import Reading
from geoconv._formats.text.decoding import as_utf8

_DELIMITERS = "\t;|, "  # the less likely to occur inside a cell, the earlier
_SAMPLE_LINES, _SAMPLE_BYTES = 1000, 1 << 18
_COMMENT = re.compile(r"\s*(#+|%|//|!)")
_NUMBER = re.compile(
    r"[-+−]?(\d+[.,]?\d*|[.,]\d+)([eEdD][-+]?\d+)?"
    r"|[-+−NSEW]? ?\d+([.,]\d+)? ?[°ºd:][\d\s.,:'\"′″’”ms]*[NSEW]?"
    r"|[-+−]?\d{1,3}([.,'\u00a0\u202f]\d{3})+[.,]\d+"
    r"|[NSEW] ?\d[\d .,]*|\d[\d .,]*[NSEW]"
)


@dataclasses.dataclass(frozen=True)
class Dialect:
    delimiter: str
    """A space stands for any run of spaces and tabs."""
    header: list[str] | None
    width: int
    title_lines: int
    """How many lines come before the table."""
    data_line: int
    """How many come before its first row."""
    units: Sequence[str] = ()
    """The cells of a row of units under the header."""


@dataclasses.dataclass(frozen=True)
class _Line:
    index: int
    text: str
    cells: list[str]

    @functools.cached_property
    def numbers(self) -> int:
        return sum(bool(_NUMBER.fullmatch(cell.strip())) for cell in self.cells[:200])

    @property
    def is_comment(self) -> bool:
        return bool(_COMMENT.match(self.text))

    @property
    def is_gap(self) -> bool:
        """Whether it is a row that says its position is missing."""
        cells = [cell.strip().lower() for cell in self.cells]
        return sum(cell in MISSING for cell in cells if cell) >= 2 or not any(cells)

    @property
    def filled(self) -> int:
        """The count of cells, less empty ones at the end."""
        return next((n for n in range(len(self.cells), 0, -1) if self.cells[n - 1].strip()), 0)


def _split(text: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        text = text.replace("\t", " ").strip()
    if '"' not in text:
        return text.split() if delimiter == " " else text.split(delimiter)
    try:
        return next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return text.split(delimiter)


def _header_cells(text: str, delimiter: str, width: int) -> list[str]:
    if delimiter != " ":
        return _split(text, delimiter)
    if marker := _COMMENT.match(text):
        text = text[marker.end() :]
    readings = [
        _split(text, " "),
        re.findall(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?", text),  # a unit stays with its name
        re.split(r"\s{2,}|\t", text.strip()),
    ]
    return next((cells for cells in readings if len(cells) == width), readings[0])


def _find_header(
    lines: list[_Line], delimiter: str, width: int, asked: Sequence[str]
) -> tuple[_Line | None, bool]:
    """The header, and whether it was known by its names."""
    first_row = next((line for line in lines if line.numbers >= 2 and not line.is_comment), None)
    known, rows_seen = [], 0
    for line in lines:
        cells = _header_cells(line.text, delimiter, width)
        names = [c for c in map(str.strip, cells) if c.lower() in asked or means_a_coordinate(c)]
        # N and E beside numbers are hemispheres.
        count = sum(line.numbers < 2 or name.upper() not in "NE" for name in names)
        if count >= 2 and (len(cells) == width or not line.is_comment):
            known.append(((len(cells) == width, not line.is_comment, min(count, 3)), line))
        rows_seen += line.numbers >= 2 and len(line.cells) == width and not line.is_comment
        if rows_seen >= 3:
            break
    if known:
        return max(known, key=lambda pair: pair[0])[1], True
    for line in lines[: lines.index(first_row) if first_row else None]:
        if line.filled >= max(2, width - 1) and not (
            line.is_comment or line.numbers or line.is_gap
        ):
            return line, False
    return None, False


def _try(texts: list[str], delimiter: str, asked: Sequence[str]) -> tuple[list[int], Dialect]:
    """The table as read with `delimiter`, after a score that grows with its likelihood."""
    lines: list[_Line] = []
    rows: list[_Line] = []
    for index, text in enumerate(texts):
        if (line := _Line(index, text, _split(text, delimiter))).filled:
            lines.append(line)
            rows += [line] * (line.numbers >= 2 and not line.is_comment)
        if len(rows) >= 40:
            break
    if not lines:
        return [], Dialect(delimiter, None, 0, 0, 0)
    width = statistics.mode(len(line.cells) for line in reversed(rows or lines))
    header, known = _find_header(lines, delimiter, width, asked)
    numbers = min(3, statistics.mode(line.numbers for line in rows)) if rows else 0
    if header is None:
        width = max([line.filled for line in rows if len(line.cells) == width], default=width)
        full = (line for line in lines if line.numbers and line.filled == width)
        starts = [*rows[:1], *(line for line in full if not line.is_comment)]
        start = min((line.index for line in starts), default=0)
        for index in reversed(range(start)):
            line = _Line(index, texts[index], _split(texts[index], delimiter))
            if len(line.cells) != width or not line.is_gap:
                break
            start = index
        return [False, bool(rows), False, numbers], Dialect(delimiter, None, width, start, start)
    cells = _header_cells(header.text, delimiter, width)
    score = [known, bool(rows), len(cells) == width, numbers]
    used = max([row.filled for row in rows if row.index > header.index], default=0)
    while len(cells) > used and not cells[-1].strip():
        cells.pop()
    return score, Dialect(delimiter, cells, len(cells), header.index, header.index + 1)


def _quoted_breaks(lines: list[bytes]) -> list[bytes]:
    """`lines`, with the rest of a cell that spans lines moved up to the line where it starts."""
    lines = list(lines)
    for index, line in enumerate(lines):
        if line.count(b'"') % 2 and re.search(rb'(^|[,;\t| ])"[^"]*$', line):
            for end in range(index + 1, min(index + 20, len(lines))):
                if re.match(rb'([^"]|"")*+"([,;\t| ]|$)', lines[end]):
                    whole = b"\n".join(lines[index : end + 1])
                    lines[index : end + 1] = [whole] + [b""] * (end - index)
                    break
    return lines


def sniff(head: bytes, reading: Reading) -> Dialect:
    """The dialect of the text that starts with `head`."""
    if b"\0" in head[:4096]:
        raise DataError("it is not text, nor a format that geoconv knows by its suffix")
    lines = head[: head.find(b"\n", _SAMPLE_BYTES) + 1 or None].splitlines()[:_SAMPLE_LINES]
    lines = _quoted_breaks(lines)
    texts = [_loosely(line) for line in lines]
    asked = [name.strip().lower() for name in reading.names]
    tries = [_try(texts, each, asked) for each in reading.delimiter or _DELIMITERS]
    dialect = max(tries, key=lambda pair: pair[0])[1]
    if dialect.width < 2:
        raise bad_data(
            "it is not a table of coordinates, nor RTKLIB, NMEA, SP3 or SINEX text; if it is a "
            "table, give its {delimiter}"
        )
    if dialect.header is None:
        return dialect
    as_utf8(header := lines[dialect.title_lines], dialect.data_line)
    first = dialect.data_line + header.count(b"\n")
    under = _split("".join(texts[first : first + 1]), dialect.delimiter)
    units = sum(stated_unit(f"x ({cell})") is not None for cell in under)
    if units >= 2 and not re.search(r"\d", "".join(under)):
        return dataclasses.replace(dialect, data_line=first + 1, units=under)
    return dataclasses.replace(dialect, data_line=first)


def _loosely(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("latin-1")
