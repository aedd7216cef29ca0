"""The bytes of delimited text, brought into the regular form that Polars parses.

Regular text ends its records with LF or CRLF, and has quotes only around whole cells.
"""

import functools
import re

import numpy as np
from numpy.typing import NDArray

from geoconv._formats.contract import Mask
from geoconv._formats.text.bare_quotes import quote_cells
from geoconv._formats.text.decoding import CR, LF, line_ends

QUOTE, SPACE, TAB = b'" \t'
Indices = NDArray[np.intp]


def _codes(chunk: bytes) -> NDArray[np.uint8]:
    return np.frombuffer(chunk, np.uint8)


def _unquoted(chunk: bytes, marks: Mask) -> Mask:
    """Those of `marks` that are outside quotes."""
    if b'"' not in chunk:
        return marks
    return marks & ~np.logical_xor.accumulate(_codes(chunk) == QUOTE)


def _quotes_are_regular(chunk: bytes, delimiters: bytes) -> bool:
    codes = _codes(chunk)
    quotes = np.flatnonzero(codes == QUOTE)
    edges = [*delimiters, QUOTE, CR, LF]  # the byte before the first is the last, a line end
    return bool(np.isin(codes[np.r_[quotes[0::2] - 1, quotes[1::2] + 1]], edges).all())


def _repair_quotes(chunk: bytes, delimiters: bytes) -> bytes:
    """Quote the cells that hold a bare quote, such as 46"N, and unpad the quoted ones."""
    edge, padding = re.escape(delimiters) + rb"\r\n", b"" if b" " in delimiters else b" *"
    cell = (
        rb'(?<![^%b])(?:%b("(?:[^"]|"")*+(?:"|\Z))%b(?![^%b])|([^%b"]*+"[^%b]*))'
        % (edge, padding, padding, edge, edge, edge)
    )  # fmt: skip
    return re.sub(cell, lambda m: m[1] or b'"%b"' % m[2].replace(b'"', b'""'), chunk)


def _keep_dittos(chunk: bytes, delimiter: bytes, width: int) -> bytes:
    """Quote the quotes that are cells of their own, in lines that are whole rows as they stand.

    Two such marks would otherwise hide all that lies between them.
    """
    codes, edges = _codes(chunk), [*delimiter, CR, LF]
    quotes = np.flatnonzero(codes == QUOTE)
    if not (np.isin(codes[quotes - 1], edges) & np.isin(codes[quotes + 1], edges)).any():
        return chunk

    def cells(line: bytes) -> list[bytes]:
        return line.split() if delimiter == b" " else line.rstrip(b"\r\n").split(delimiter)

    lines, is_open = chunk.splitlines(keepends=True), False
    ditto = re.compile(rb'(?<![^%b])"(?![^%b\r\n])' % (re.escape(delimiter), re.escape(delimiter)))
    for index, line in enumerate(lines):
        if b'"' in line:
            mended, count = ditto.subn(b'""""', line)
            # One mark may as well open a cell, unless the next line is a row too.
            rows = [each for each in lines[index : index + 1 + count % 2] if each.strip()]
            is_row = all(len(cells(each)) == width for each in rows)
            if is_row and not is_open and mended.count(b'"') % 2 == 0:
                lines[index] = mended
            elif is_open or re.search(rb'(^|%b)"[^"]*$' % re.escape(delimiter), line):
                is_open ^= bool(line.count(b'"') % 2)
    return b"".join(lines)


def _squeeze(chunk: bytes) -> bytes:
    """Leave one space between cells, and none at either end of a line."""
    codes = _codes(chunk)
    blank = _unquoted(chunk, (codes == SPACE) | (codes == TAB))
    gap = blank | (codes == LF) | (codes == CR)
    spare = blank & np.roll(gap, 1)
    if spare.any() or b"\t" in chunk:
        codes = np.where(blank, np.uint8(SPACE), codes)[~spare]
        blank, gap = blank[~spare], gap[~spare]
    elif not (blank[:-1] & gap[1:]).any():
        return chunk
    return bytes(codes[~(blank & np.roll(gap, -1))].data)


def regular(chunk: bytes, delimiter: str, width: int) -> tuple[bytes, bytes]:
    """The whole records of `chunk` made regular, and the last one if its quote is still open."""
    rest = b""
    if b'"' in chunk:
        delimiters = b" \t" if delimiter == " " else delimiter.encode()
        chunk = _keep_dittos(chunk, delimiter.encode(), width)
        if not _quotes_are_regular(chunk, delimiters):
            chunk = quote_cells(chunk, delimiters) or _repair_quotes(chunk, delimiters)
        if np.count_nonzero(_codes(chunk) == QUOTE) % 2:
            ends = np.flatnonzero(_unquoted(chunk, line_ends(chunk)))
            cut = ends[-1] + 1 if ends.size else 0
            chunk, rest = chunk[:cut], chunk[cut:]
    if b"\r" in chunk and (alone := line_ends(chunk) & (_codes(chunk) == CR)).any():
        chunk = np.where(_unquoted(chunk, alone), np.uint8(LF), _codes(chunk)).tobytes()
    return _squeeze(chunk) if delimiter == " " else chunk, rest


class Records:
    """Where the records of a regular chunk lie. The clean case never asks."""

    def __init__(self, chunk: bytes, first_line: int, delimiter: str) -> None:
        self._chunk, self._first_line, self._delimiter = chunk, first_line, ord(delimiter)

    @functools.cached_property
    def _bounds(self) -> Indices:
        ends = np.flatnonzero(_unquoted(self._chunk, _codes(self._chunk) == LF))
        return np.concatenate([[0], ends + 1])

    @functools.cached_property
    def _delimiters(self) -> Indices:
        return np.flatnonzero(_unquoted(self._chunk, _codes(self._chunk) == self._delimiter))

    @functools.cached_property
    def widths(self) -> Indices:
        """The count of cells in each record."""
        return np.diff(np.searchsorted(self._delimiters, self._bounds)) + 1

    def line(self, record: int) -> int:
        before = self._chunk[: self._bounds[record]]
        return self._first_line + int(np.count_nonzero(line_ends(before)))

    def comments(self, width: int) -> Mask:
        """Marks the records that start with # or %, and do not have the shape of a row."""
        codes, starts = _codes(self._chunk), self._bounds[:-1]
        starts = starts + (codes[starts] == QUOTE)  # a bare quote in it has had the cell quoted
        after = codes[np.minimum(starts + 1, len(codes) - 1)]
        apart = (after == SPACE) & (self._delimiter == SPACE)
        is_name = (codes[starts] == ord("#")) & (after >= ord("0")) & (after <= ord("9"))
        marked: Mask = np.isin(codes[starts], list(b"#%")) & (apart | (self.widths != width))
        marked &= ~(is_name & (self.widths > 1))
        return marked

    def matching(self, records: Indices, pattern: str) -> list[int]:
        """Those of `records` whose whole text is `pattern`."""
        matches = re.compile(pattern.encode()).fullmatch
        return [r for r in records if matches(self._chunk, self._bounds[r], self._bounds[r + 1])]

    def overfull(self, width: int) -> Indices:
        """The records with something after their first `width` cells."""
        wide = np.flatnonzero(self.widths > width)
        if not wide.size:
            return wide
        starts = self._delimiters[np.searchsorted(self._delimiters, self._bounds[wide]) + width - 1]
        filler = [self._delimiter, SPACE, TAB, QUOTE, CR, LF]
        content = np.cumsum(~np.isin(_codes(self._chunk), filler), dtype=np.int32)
        return np.compress(content[self._bounds[wide + 1] - 1] > content[starts], wide)
