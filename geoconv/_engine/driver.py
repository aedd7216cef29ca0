"""The driver: gather a tile from any layout, run the stages on it, scatter the result.

A column is three words: its address, its stride in bytes, and its dtype's index in `DTYPES`.
"""

import functools
from typing import Any

import numpy as np
from numba import cfunc, njit, types

from geoconv._engine.cache import compile_cached
from geoconv._engine.loop import GROUP
from geoconv._engine.pointers import call, pointer, scratch
from geoconv._engine.primitives import exact
from geoconv._engine.streams import fetch, find_streams

TILE = 128
"""Rows in a tile: enough to amortise a call, few enough for every lane to stay in L1."""
PITCH = TILE + 8
"""Distance between lanes. The gap keeps them off one another's cache sets."""

DTYPES = (np.dtype(np.float64), np.dtype(np.float32), np.dtype(np.int64))
FLOAT64, FLOAT32, INT64 = 0, 1, 2
HEAD = 6  # words in front of the outputs' offsets in Program.code
SKIP, COUNT = 0, 1
"""Steps that the driver does itself, in the place of a stage's address. Each takes a lane and
a word: how many words to skip if the lane is all zero, or which counter to add its rows to."""


@exact
def _move(source: int, stride: int, dtype: Any, size: int, lane: int, rows: int) -> None:
    cells = pointer(lane, np.float64)
    if stride == size:
        for row in range(rows):
            cells[row] = pointer(source, dtype)[row]
    elif stride == 0:
        value = pointer(source, dtype)[0]
        for row in range(rows):
            cells[row] = value
    else:
        for row in range(rows):
            cells[row] = pointer(source + row * stride, dtype)[0]


@exact
def _gather(column: Any, first: int, lane: int, rows: int) -> None:
    source, stride = column[0] + first * column[1], column[1]
    if column[2] == FLOAT64:
        _move(source, stride, np.float64, 8, lane, rows)
    elif column[2] == FLOAT32:
        _move(source, stride, np.float32, 4, lane, rows)
    else:
        _move(source, stride, np.int64, 8, lane, rows)


@exact
def _scatter(column: Any, first: int, lane: int, rows: int) -> None:
    target, stride = column[0] + first * column[1], column[1]
    cells = pointer(lane, np.float64)
    if column[2] == INT64:
        for row in range(rows):
            whole = cells[row] if abs(cells[row]) < 2.0**63 else 0.0
            pointer(target + row * stride, np.int64)[0] = np.int64(whole)
    elif stride == 8:
        for row in range(rows):
            pointer(target, np.float64)[row] = cells[row]
    else:
        for row in range(rows):
            pointer(target + row * stride, np.float64)[0] = cells[row]


@exact
def _is_packed(columns: Any, dtype: int, size: int) -> bool:
    """Whether the three columns at `columns` are one C-ordered N×3 array."""
    packed = True
    for i in range(3):
        packed &= columns[3 * i] == columns[0] + i * size
        packed &= (columns[3 * i + 1] == 3 * size) & (columns[3 * i + 2] == dtype)
    return packed


@exact
def _unpack(points: Any, tile: int, rows: int) -> None:
    cells = pointer(tile, np.float64)
    for row in range(rows):
        for i in range(3):
            cells[i * PITCH + row] = points[3 * row + i]


@exact
def _pack(points: Any, tile: int, offsets: Any, rows: int) -> None:
    u = pointer(tile + 8 * offsets[0], np.float64)
    v = pointer(tile + 8 * offsets[1], np.float64)
    w = pointer(tile + 8 * offsets[2], np.float64)
    for row in range(rows):
        points[3 * row], points[3 * row + 1], points[3 * row + 2] = u[row], v[row], w[row]


@exact
def _words(address: int, index: int) -> Any:
    return pointer(address + 8 * index, np.int64)


@exact
def _gather_tile(columns: int, count: int, first: int, tile: int, rows: int) -> None:
    column, done = _words(columns, 0), 0
    if count >= 3 and _is_packed(column, FLOAT64, 8):
        _unpack(pointer(column[0] + 24 * first, np.float64), tile, rows)
        done = 3
    elif count >= 3 and _is_packed(column, FLOAT32, 4):
        _unpack(pointer(column[0] + 12 * first, np.float32), tile, rows)
        done = 3
    for i in range(done, count):
        _gather(_words(columns, 3 * i), first, tile + 8 * PITCH * i, rows)
    # Stack garbage in the rest of the last group could be subnormal, which is slow.
    cells = pointer(tile, np.float64)
    for i in range(count):
        for row in range(rows, rows + -rows % GROUP):
            cells[i * PITCH + row] = cells[i * PITCH]


@exact
def _scatter_tile(columns: int, count: int, offsets: Any, first: int, tile: int, rows: int) -> None:
    column, done = _words(columns, 0), 0
    if count >= 3 and _is_packed(column, FLOAT64, 8):
        _pack(pointer(column[0] + 24 * first, np.float64), tile, offsets, rows)
        done = 3
    for i in range(done, count):
        _scatter(_words(columns, 3 * i), first, tile + 8 * offsets[i], rows)


@exact
def _any(lane: Any, rows: int) -> bool:
    bits = 0
    for row in range(rows):
        bits |= lane[row]
    return bits != 0


@exact
def _count(lane: Any, rows: int) -> int:
    found = 0
    for row in range(rows):
        found += abs(lane[row]) > 0
    return found


def _drive(code: int, columns: int, start: int, stop: int, counts: int) -> None:
    head = _words(code, 0)
    lanes, inputs, outputs, end = head[1], head[2], head[3], head[4]
    tile = scratch(lanes * PITCH)
    streams = _words(scratch(2 * (inputs + outputs)), 0)
    count = find_streams(columns, inputs + outputs, streams) if stop - start > TILE else 0
    # A share before each part of the work: a longer burst would fill the queue and stall.
    share = -(-TILE // (head[5] + 2))
    for first in range(start, stop, TILE):
        rows = min(TILE, stop - first)
        ahead = fetch(streams, count, first + TILE, share)
        _gather_tile(columns, inputs, first, tile, rows)
        at = masked_until = HEAD + outputs
        while at < end:
            length, address = head[at], head[at + 1]
            if address == SKIP:
                masked_until = max(masked_until, at + length + head[at + 3])
                if not _any(_words(tile, head[at + 2]), rows):
                    length += head[at + 3]
            elif address == COUNT:
                lane = pointer(tile + 8 * head[at + 2], np.float64)
                _words(counts, head[at + 3])[0] += _count(lane, rows)
            else:
                if at >= masked_until:
                    ahead = fetch(streams, count, ahead, share)
                call(address, (tile, (rows + GROUP - 1) // GROUP, code + 8 * (at + 2)))
            at += length
        fetch(streams, count, ahead, share)
        offsets = _words(code, HEAD)
        _scatter_tile(columns + 24 * inputs, outputs, offsets, first, tile, rows)


def _drive_packed(code: int, source: Any, target: Any, counts: int) -> None:
    columns = scratch(18)
    for i in range(6):
        column = _words(columns, 3 * i)
        start = np.int64(source.ctypes.data if i < 3 else target.ctypes.data)
        column[0], column[1], column[2] = start + 8 * (i % 3), 24, FLOAT64
    call(_words(code, 0)[0], (code, columns, 0, source.size // 3, counts))


@functools.cache
def driver() -> Any:
    """The C function `(code, columns, start, stop, counts)`. Through ctypes, it frees the GIL."""
    return compile_cached(cfunc, _drive, types.void(*[types.int64] * 5))


@functools.cache
def packed_driver() -> Any:
    """`(code, source, target, counts)` on flattened N×3 float64 arrays."""
    source = types.Array(types.float64, 1, "C", readonly=True)
    signature = types.void(types.int64, source, types.float64[::1], types.int64)
    return compile_cached(njit, _drive_packed, signature, nogil=True)
