"""The sentences of NMEA 0183 that give a position or a date, wherever they stand in a chunk."""

from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from geoconv._formats.gnss.lines import split
from geoconv._formats.text.decoding import LF

KINDS = ("GGA", "GNS", "RMC", "GLL", "ZDA", "DTM")
"""Those with a position come first, the best of them foremost."""
GGA, GNS, RMC, GLL, ZDA, DTM = range(len(KINDS))
FIELDS = [f"f{number}" for number in range(15)]
"""Numbered as in the standard, from the address."""
UNCHECKED, GARBLED = -1, 256

_DOLLAR, _STAR, _COMMA, _HASH, _TAB = b"$*,#\t"
_HEX = np.full(256, GARBLED, np.int32)
_HEX[list(b"0123456789ABCDEFabcdef")] = [*range(16), *range(10, 16)]
_Indices = NDArray[np.intp]


def sentences(chunk: bytes, first: int) -> pl.DataFrame:
    """A row for each: `FIELDS`, `line`, `kind`, `count` of fields, and two checksums.

    `stated` may be `UNCHECKED` or `GARBLED`, and `actual` is that of the content. A logger may put
    its own fields around a sentence, and a receiver binary messages between them.
    """
    codes = np.frombuffer(chunk + b"\n" * 8, np.uint8)
    stops = np.flatnonzero((codes - np.uint8(32) > 94) | (codes == _DOLLAR) | (codes == _STAR))
    marks = codes[stops]
    at = np.flatnonzero(marks == _DOLLAR)
    kinds = _kinds(codes, stops[at])
    wanted = kinds >= 0
    lines = np.cumsum(marks == LF)
    if b"#" in chunk:
        wanted &= ~_in_comment(codes, stops, lines, at)
    at, kinds = at[wanted], kinds[wanted]
    starts, ends = stops[at] + 1, stops[at + 1]

    bounds = np.column_stack([starts, ends]).ravel()
    actual = np.bitwise_xor.reduceat(codes, bounds)[::2]
    stated = np.minimum(16 * _HEX[codes[ends + 1]] + _HEX[codes[ends + 2]], GARBLED)
    count = np.add.reduceat((codes == _COMMA).view(np.uint8), bounds, dtype=np.uint8)[::2]
    bodies = _cut_out(codes, starts, ends)
    fields = split(bodies, dict.fromkeys(FIELDS, pl.String)).select(FIELDS).rechunk()
    if b" " in bodies:
        fields = fields.select(pl.all().str.strip_chars().replace("", None))
    return fields.with_columns(
        line=lines[at] + first,
        kind=kinds,
        count=count.astype(np.int32) + 1,
        stated=np.where(codes[ends] == _STAR, stated, UNCHECKED),
        actual=actual,
    )


def _kinds(codes: NDArray[np.uint8], dollars: _Indices) -> NDArray[np.int8]:
    """The index in `KINDS` of what follows each dollar sign, or -1."""
    addresses = np.lib.stride_tricks.sliding_window_view(codes, 7)[dollars]
    talkers, names = addresses[:, 1:3], addresses[:, 3:].copy().view("<u4").ravel()
    kinds = np.full(len(dollars), -1, np.int8)
    for index, name in enumerate(KINDS):
        kinds[names == int.from_bytes(f"{name},".encode(), "little")] = index
    letters = talkers - np.uint8(ord("A")) < 26
    kinds[~(letters[:, 0] & letters[:, 1]) | (talkers[:, 0] == ord("P"))] = -1  # a maker's own
    return kinds


def _in_comment(codes: NDArray[np.uint8], stops: _Indices, lines: Any, at: _Indices) -> Any:
    """Whether a line starts with # and is text up to each stop `at`, which binary is not."""
    marks = codes[stops]
    before = np.r_[-1, np.flatnonzero(marks == LF)][lines[at]]
    controls = np.r_[0, np.cumsum((marks < 32) & (marks != _TAB))]
    opening = codes[np.r_[-1, stops][before + 1] + 1]
    return (opening == _HASH) & (controls[at] == controls[before + 1])


def _cut_out(codes: NDArray[np.uint8], starts: _Indices, ends: _Indices) -> bytes:
    """The spans, each as a line."""
    lengths = np.diff(np.r_[0, np.column_stack([starts, ends + 1]).ravel(), len(codes)])
    kept: NDArray[np.uint8] = codes[np.repeat(np.arange(len(lengths)) % 2 == 1, lengths)]
    kept[np.cumsum(ends + 1 - starts) - 1] = LF
    return kept.tobytes()
