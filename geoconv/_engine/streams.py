"""Fetch the next tile's memory while this one is computed.

The driver touches memory in bursts, which the processor's own prefetcher does not run ahead of.
A stream is two words: the address and the stride of a dense run of rows.
"""

from typing import Any

import numpy as np

from geoconv._engine.pointers import pointer, prefetch
from geoconv._engine.primitives import exact

_LINE = 64


@exact
def find_streams(columns: int, count: int, streams: Any) -> int:
    """Fill `streams` from the driver's columns, and count them. Packed columns share one."""
    found = 0
    for i in range(count):
        column = pointer(columns + 24 * i, np.int64)
        address, stride, known = column[0], column[1], False
        for j in range(found):
            known |= (abs(address - streams[2 * j]) < stride) & (stride == streams[2 * j + 1])
        if 0 < stride <= 2 * _LINE and not known:
            streams[2 * found], streams[2 * found + 1] = address, stride
            found += 1
    return found


@exact
def fetch(streams: Any, count: int, first: int, rows: int) -> int:
    """Start loading `rows` rows of each stream from `first`, and return the row after them."""
    for i in range(count):
        start = streams[2 * i] + first * streams[2 * i + 1]
        line, end = (start + _LINE - 1) & -_LINE, start + rows * streams[2 * i + 1]
        while line < end:
            prefetch(line)
            line += _LINE
    return first + rows
