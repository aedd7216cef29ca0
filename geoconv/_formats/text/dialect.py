"""Work out from its first lines how a table is written: delimiter, title and header."""

import csv
import dataclasses
import functools
import re
import statistics
from collections.abc import Sequence

from geoconv._common.column_names import means_a_coordinate
from geoconv._common.headers import sort_of_height, unit_in
from geoconv._common.messages import DataError, bad_data
from geoconv._formats.cells import MISSING
from geoconv._formats.contract import Reading
from geoconv._formats.text import spaced

_DELIMITERS = "\t;|, "  # the less likely to occur inside a cell, the earlier
_SAMPLE_LINES, _SAMPLE_BYTES = 1000, 1 << 18
RULE = r"(?=.*(?:[-=~*`]{3}|___))[-=~*`_+:|,;\"\s]+|\s*(?:```|~~~)\w*\s*"
"""A line that is only drawn, such as the fence around a pasted table."""
_COMMENT = re.compile(r"\s*(#+(?!\d)|%|//|!)")  # #1 is a name
_SQUARE = re.compile(r'(?i)\s*(\d{0,2} ?[A-Z] ?[A-Z]{2}( ?\d+){1,2}|"")?\s*')
_NUMBER = re.compile(
    r"[-+−]?((\d+[.,]?\d*|[.,]\d+)([eEdD][-+]?\d+)?|\d{1,3}([.,'’\s]\d{2,3})+([.,]\d+)?)"
    r"( ?(k?m|ft|feet|deg)\b.*)?"
    r"|[-+−NSEW]? ?\d+([.,]\d+)? ?[°ºd:][\d\s.,:'\"′″’”ms]*[NSEW]?"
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
    """The cells of a row of units above or under the header."""
    units_line: int = 0
    title: Sequence[str] = ()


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


def _spaced_names(text: str, row: _Line) -> list[spaced.Word]:
    marker = _COMMENT.match(text)
    return spaced.name_cells(text, marker.end() if marker else 0, row.text)


def _header_cells(line: _Line, delimiter: str, row: _Line) -> list[str]:
    """`row` is a typical one."""
    if delimiter != " " or line.index >= row.index or line.numbers >= 2:
        return line.cells
    return [name.text for name in _spaced_names(line.text, row)]


def _count_names(cells: list[str], asked: Sequence[str], letters: bool = True) -> int:
    names = (c for c in map(str.strip, cells[:500]) if letters or c.upper() not in "NE")
    return sum(name.lower() in asked or means_a_coordinate(name) for name in names)


def _find_header(
    lines: list[_Line], delimiter: str, row: _Line, asked: Sequence[str]
) -> tuple[_Line | None, bool]:
    """The header, and whether it was known by its names."""
    first_row = next((line for line in lines if line.numbers >= 2 and not line.is_comment), None)
    known, rows_seen, width = [], 0, len(row.cells)
    for line in lines:
        letters = line.numbers < 2  # N and E beside numbers are hemispheres
        if len(line.cells) > 1 and _count_names(line.cells, asked, letters):
            cells = _header_cells(line, delimiter, row)
            count = _count_names(cells, asked, letters)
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
        line = _Line(index, text, _split(text, delimiter))
        if line.filled and not re.fullmatch(RULE, text):
            lines.append(line)
            rows += [line] * (line.numbers >= 2 and not line.is_comment)
        if len(rows) >= 40:
            break
    if not lines:
        return [], Dialect(delimiter, None, 0, 0, 0)
    width = statistics.mode(len(line.cells) for line in reversed(rows or lines))
    row = next(line for line in reversed(rows or lines) if len(line.cells) == width)
    header, known = _find_header(lines, delimiter, row, asked)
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
    cells = list(_header_cells(header, delimiter, row))
    score = [known, bool(rows), len(cells) == width, numbers]
    used = max([row.filled for row in rows if row.index > header.index], default=0)
    while len(cells) > used and not cells[-1].strip():
        cells.pop()
    under = header.index + 1 + header.text.count("\n")
    dialect = Dialect(delimiter, cells, len(cells), header.index, under)
    place = lines.index(header)
    for line in lines[place + 1 : place + 2] + lines[max(0, place - 1) : place]:
        units = line.cells
        if delimiter == " ":
            units = spaced.units_of(_spaced_names(header.text, row), line.text)
        if not line.numbers and _are_units(units, cells, line, header):
            return score, dataclasses.replace(
                dialect,
                title_lines=min(line.index, header.index),
                data_line=max(under, line.index + 1),
                units=units,
                units_line=line.index + 1,
            )
    return score, dialect


def _are_units(units: list[str], names: list[str], line: _Line, header: _Line) -> bool:
    """Under the header one will do. A line above it is more likely a title."""
    pairs = [(n, u.strip()) for n, u in zip(names, units, strict=False) if u.strip()]
    stated = [name for name, unit in pairs if unit_in(unit) or sort_of_height(unit)]
    coordinates = [name for name, _ in pairs if means_a_coordinate(name)]
    if line.index > header.index and not line.is_comment:
        are_dashes = bool(pairs) and all(unit.strip("[]()") in "-–" for _, unit in pairs)
        has_names = len(pairs) < len(names) or len(names) > 3  # or else it is a missing position
        return len(stated) >= 2 or bool({*stated} & {*coordinates}) or (are_dashes and has_names)
    is_prose = len(line.cells) != len(header.cells) and not re.match(r"\W*[(\[]", line.text)
    return bool(coordinates) and {*coordinates} <= {*stated} and not is_prose


def _quoted_breaks(lines: list[bytes]) -> list[bytes]:
    """`lines`, with the rest of a cell that spans lines moved up to the line where it starts."""
    lines = list(lines)
    for index, line in enumerate(lines):
        if line.count(b'"') % 2 and re.search(rb'(^|[,;\t| ])"[^",;\t|][^"]*$', line):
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
    if all(_SQUARE.fullmatch(text) for text in texts[1:9]) and any(texts[1:9]):
        has_header = not _SQUARE.fullmatch(texts[0])  # one column of MGRS is a table too
        return Dialect(",", texts[:1] if has_header else None, 1, 0, int(has_header))
    start = "".join(texts).replace("\t", "\t ")
    present = [each for each in _DELIMITERS if each in start] or ","
    tries = [_try(texts, each, asked) for each in reading.delimiter or present]
    dialect = max(tries, key=lambda pair: pair[0])[1]
    if dialect.width < 2:
        raise bad_data(
            "it is not a table of coordinates, nor another format that geoconv knows; if it is a "
            "table, give its {delimiter}"
        )
    return dataclasses.replace(dialect, title=texts[: dialect.title_lines])


def _loosely(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", "replace")
