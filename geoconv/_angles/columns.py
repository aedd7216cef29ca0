"""Reading a column of texts by their shapes.

A text's shape is the text with every digit written as 1. The grammar sees no difference between
digits, so it reads each distinct shape once. A column has few, and the digits of all its rows of
one shape stand in the same places, where array arithmetic takes them.
"""

import collections
import itertools
import re
import sys
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from geoconv._angles.grammar import Angle, normalise
from geoconv._engine import Array

Digits = NDArray[np.uint8]
"""A row for each of a shape's digits, in the order of writing, and a column for each text."""
Reader = Callable[[str, Digits], Any]
"""From a normalised shape and its digits to the values. A `ValueError` makes them all NaN."""

BLOCK = 1 << 16
"""So many rows are read at a time, so that their bytes stay in the cache."""
_END = "\0"
_ONES = bytes.maketrans(b"0123456789", b"1" * 10)
_WIDE = re.compile(rb"\xef\xbc[\x90-\x99]")  # full-width digits: the last four bits are the value
_WIDE_ONE = "１".encode()
_ONE = re.compile(b"1|" + _WIDE_ONE)
_EXACT = 2**53


def _joined(texts: Any) -> bytes:
    """A list or a Polars series, as UTF-8 with `_END` between the texts."""
    if isinstance(texts, list):
        joined: bytes = _END.join(texts).encode(errors="surrogatepass")
    else:  # with no Python object for each row
        joined = texts.str.join(_END).cast(sys.modules["polars"].Binary).item()
    if joined.count(_END.encode()) >= len(texts):  # no text with that character is an angle
        return _joined([text.replace(_END, "?") for text in texts])
    return joined


def _read_block(joined: bytes, reader: Reader, out: Array) -> None:
    numbers = collections.defaultdict[bytes, int](itertools.count().__next__)
    ones = joined.translate(_ONES)
    shapes = (_WIDE.sub(_WIDE_ONE, ones) if b"\xef" in ones else ones).split(_END.encode())
    kinds = np.fromiter(map(numbers.__getitem__, shapes), np.uint16, len(shapes))
    strides = np.array([len(shape) + 1 for shape in numbers])[kinds]
    starts, data = np.cumsum(strides) - strides, np.frombuffer(joined, np.uint8)
    order, ends = np.argsort(kinds, kind="stable"), np.cumsum(np.bincount(kinds)).tolist()
    for shape, (first, last) in zip(numbers, itertools.pairwise([0, *ends]), strict=True):
        try:
            text, rows = normalise(shape.decode(errors="surrogatepass")), order[first:last]
            if places := [digit.end() - 1 for digit in _ONE.finditer(shape)]:
                texts = sliding_window_view(data, len(shape))[starts[rows]]
                out[rows] = reader(text, texts.T[places] & 15)
        except ValueError:
            continue


def read_column(texts: Sequence[str] | Any, reader: Reader, each: tuple[int, ...] = ()) -> Array:
    """`reader`'s values, of shape `each`, for a list or a Polars series with no text missing."""
    values = np.full((len(texts), *each), np.nan)
    for start in range(0, len(texts), BLOCK):
        _read_block(_joined(texts[start : start + BLOCK]), reader, values[start : start + BLOCK])
    return values


def _whole(digits: Digits, dtype: type) -> NDArray[Any]:
    """The numbers that rows of digits spell. Objects are Python's unbounded integers."""
    number: NDArray[Any] = np.zeros(digits.shape[1], dtype)
    for start in range(0, len(digits), 15):
        some = digits[start : start + 15]
        part = (10.0 ** np.arange(len(some)))[::-1] @ some
        number = number * 10 ** len(some) + part.astype(np.int64).astype(dtype)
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
