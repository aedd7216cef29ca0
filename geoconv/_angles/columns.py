"""Reading a column of texts by their shapes.

A text's shape is the text with every digit written as 1. The grammar sees no difference between
digits, so it reads each distinct shape once. A column has few, and the digits of all its rows of
one shape stand in the same places, where array arithmetic takes them.
"""

import contextlib
import itertools
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoconv._angles.grammar import Angle, normalise
from geoconv._engine import Array

Rows = NDArray[np.intp]
Bytes = NDArray[np.uint8]
Digits = Bytes
"""A row for each of a shape's digits, in the order of writing, and a column for each text."""
Reader = Callable[[str, Digits], Any]
"""From a normalised shape and its digits to the values. A `ValueError` makes them all NaN."""

BLOCK = 1 << 15
"""So many rows are read at a time, so that their bytes stay in the cache."""
_END = "\0"
_ONE = re.compile("1|１".encode())
_MIXER = 0x9E3779B97F4A7C15
_EXACT = 2**53


def _joined(texts: Any) -> bytes:
    """A list or a Polars series, as UTF-8 with `_END` between the texts."""
    if isinstance(texts, list):
        return _END.join(texts).encode(errors="surrogatepass")
    return bytes(texts.str.join(_END).cast(sys.modules["polars"].Binary).item())


def _runs(changes: NDArray[np.bool_]) -> Iterator[slice]:
    """The stretches of a sequence, given where an item differs from the next."""
    edges = [0, *(np.flatnonzero(changes) + 1).tolist(), len(changes) + 1]
    return itertools.starmap(slice, itertools.pairwise(edges))


def _by_length(texts: Any) -> Iterator[tuple[Rows, Bytes]]:
    """Rows of one length, and their bytes, filled up with zeros to whole words."""
    padded = _joined(texts) + bytes(8)
    ends = np.flatnonzero(np.frombuffer(padded, np.uint8)[:-7] == 0)
    if len(ends) > len(texts):  # no angle holds that character
        yield from _by_length([text.replace(_END, "?") for text in texts])
        return
    lengths = np.diff(ends, prepend=-1) - 1
    order = np.argsort(lengths.astype(np.uint16), kind="stable")  # by counting
    for run in _runs(np.diff(lengths[order]) != 0):
        if length := int(lengths[order[run.start]]):
            width, rows = length + -length % 8, order[run]
            windows = np.ndarray(len(padded) - width + 1, f"V{width}", padded, strides=1)
            codes = windows[ends[rows] - length].view(np.uint8).reshape(-1, width)
            codes[:, length:] = 0
            yield rows, codes


def _by_shape(rows: Rows, codes: Bytes) -> Iterator[tuple[Rows, bytes, Bytes]]:
    """Rows of one shape, the shape, and their bytes."""
    is_digit = codes - ord("0") < 10
    if (codes == 0xEF).any():  # a full-width digit is EF BC 90 to EF BC 99
        is_digit[:, 2:] |= (
            (codes[:, :-2] == 0xEF) & (codes[:, 1:-1] == 0xBC) & (codes[:, 2:] - 0x90 < 10)
        )
    shapes = codes - ((codes & 15) - 1) * is_digit
    hashes = np.zeros(len(rows), np.uint64)
    for word in (words := shapes.view(np.uint64)).T:
        hashes = (hashes ^ hashes >> 32 ^ word) * _MIXER
    order = np.argsort(hashes)  # which only brings equal shapes together
    changes = np.logical_or.reduce([np.diff(word[order]) != 0 for word in words.T])
    for run in _runs(changes):
        some = order[run]
        yield rows[some], shapes[some[0]].tobytes().rstrip(b"\0"), codes.take(some, axis=0)


def read_column(texts: Sequence[str] | Any, reader: Reader, each: tuple[int, ...] = ()) -> Array:
    """`reader`'s values, of shape `each`, for a list or a Polars series with no text missing."""
    values = np.full((len(texts), *each), np.nan)
    for start in range(0, len(texts), BLOCK):
        for group in _by_length(texts[start : start + BLOCK]):
            for rows, shape, codes in _by_shape(*group):
                if places := [digit.end() - 1 for digit in _ONE.finditer(shape)]:
                    with contextlib.suppress(ValueError):
                        text = normalise(shape.decode(errors="surrogatepass"))
                        values[start + rows] = reader(text, codes.T[places] & np.uint8(15))
    return values


def _whole(digits: Digits, dtype: type) -> NDArray[Any]:
    """The numbers that rows of digits spell. Objects are Python's unbounded integers."""
    number: NDArray[Any] = np.zeros(digits.shape[1], dtype)
    for start in range(0, len(digits), 15):
        some = digits[start : start + 15]
        part = some[0].astype(np.int64)
        for row in some[1:]:
            part *= 10
            part += row
        number = number * 10 ** len(some) + part.astype(dtype) if start else part.astype(dtype)
    return number


def _spelled(field: str, digits: Digits) -> Array:
    """The numbers that `digits` make in the places of the ones in `field`."""
    letters = np.tile(
        np.frombuffer(field.replace(",", ".").encode(), np.uint8), (digits.shape[1], 1)
    )
    letters[:, letters[0] == ord("1")] = digits.T + ord("0")
    with np.errstate(over="ignore"):
        return letters.view(f"S{len(field)}")[:, 0].astype(np.float64)


def sizes(angle: Angle, digits: Digits) -> Array:
    """The fields of a shape summed exactly and rounded once, or NaN where one is 60 or more."""
    fields = [angle.degrees, angle.minutes, angle.seconds]
    while not fields[-1]:
        fields.pop()
    if len(fields) == 1 and (len(digits) > 15 or "e" in angle.degrees.lower()):
        return _spelled(angle.degrees, digits)
    *lengths, decimals = map(len, [*fields[:-1], *fields[-1].replace(",", ".").partition(".")[::2]])
    parts = 60 ** (len(fields) - 1) * 10**decimals
    dtype = np.int64 if 10 ** lengths[0] * parts <= _EXACT and max(lengths) < 16 else object
    count, *sixtieths, fraction = (
        _whole(some, dtype) for some in np.split(digits, list(itertools.accumulate(lengths)))
    )
    good = np.ones(len(count), bool)
    for field in sixtieths:
        good &= field < 60
        count = 60 * count + field
    return np.where(good, ((count * 10**decimals + fraction) / parts).astype(np.float64), np.nan)
