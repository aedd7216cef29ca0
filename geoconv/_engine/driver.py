"""The driver: gather a tile from any layout, run the stages on it, scatter the result.

A column is three words: its address, its stride in bytes, and its dtype's index in `DTYPES`.
"""

import ctypes
import functools
from typing import Any

import numpy as np

from geoconv._engine.cache import Routine
from geoconv._engine.pointers import call, pointer, scratch
from geoconv._engine.primitives import GROUP, exact
from geoconv._engine.streams import fetch, find_streams

TILE = 192
"""Rows in a tile: enough to amortise a call, few enough for every lane to stay in L1."""
SHORT_TILE, FEW_STEPS = 128, 4
"""A program of few steps waits on memory, and a shorter tile spreads its fetches more evenly."""
PITCH = TILE + 8
"""Distance between lanes. The gap keeps them off one another's cache sets."""

DTYPES = (np.dtype(np.float64), np.dtype(np.float32), np.dtype(np.int64))
FLOAT64, FLOAT32, INT64 = 0, 1, 2
_CONTIGUOUS, _WRITABLE, _FASTCALL = 0x08, 0x01, 0x80  # PyBUF_ND, PyBUF_WRITABLE, METH_FASTCALL
_NAME = ctypes.create_string_buffer(b"drive_packed")
HEAD = 7  # words in front of the outputs' offsets in Program.code
SKIP, COUNT = 0, 1
"""Steps that the driver does itself, in the place of a stage's address. Each takes a lane and
a word: how many words to skip if the lane is all zero, or which counter to add its rows to."""
TURN, ROW_BITS = 2, 16
"""A step of a switch. Its last word is a function that says where to go on, and with what rows."""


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
def _is_packed(columns: Any, dtype: int, size: int, width: int) -> bool:
    """Whether the `width` columns at `columns` are one C-ordered array."""
    packed = True
    for i in range(width):
        packed &= columns[3 * i] == columns[0] + i * size
        packed &= (columns[3 * i + 1] == width * size) & (columns[3 * i + 2] == dtype)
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
def _unpack_pairs(points: Any, tile: int, rows: int) -> None:
    cells = pointer(tile, np.float64)
    for row in range(rows):
        cells[row], cells[PITCH + row] = points[2 * row], points[2 * row + 1]


@exact
def _pack_pairs(points: Any, tile: int, offsets: Any, rows: int) -> None:
    u = pointer(tile + 8 * offsets[0], np.float64)
    v = pointer(tile + 8 * offsets[1], np.float64)
    for row in range(rows):
        points[2 * row], points[2 * row + 1] = u[row], v[row]


@exact
def _words(address: int, index: int) -> Any:
    return pointer(address + 8 * index, np.int64)


@exact
def _gather_tile(columns: int, count: int, first: int, tile: int, rows: int) -> None:
    column, done = _words(columns, 0), 0
    if count >= 3 and _is_packed(column, FLOAT64, 8, 3):
        _unpack(pointer(column[0] + 24 * first, np.float64), tile, rows)
        done = 3
    elif count >= 3 and _is_packed(column, FLOAT32, 4, 3):
        _unpack(pointer(column[0] + 12 * first, np.float32), tile, rows)
        done = 3
    elif count >= 2 and _is_packed(column, FLOAT64, 8, 2):
        _unpack_pairs(pointer(column[0] + 16 * first, np.float64), tile, rows)
        done = 2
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
    if count >= 3 and _is_packed(column, FLOAT64, 8, 3):
        _pack(pointer(column[0] + 24 * first, np.float64), tile, offsets, rows)
        done = 3
    elif count >= 2 and _is_packed(column, FLOAT64, 8, 2):
        _pack_pairs(pointer(column[0] + 16 * first, np.float64), tile, offsets, rows)
        done = 2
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
    most = TILE if head[5] > FEW_STEPS else SHORT_TILE
    count = find_streams(columns, inputs + outputs, streams) if stop - start > most else 0
    # A share before each part of the work: a longer burst would fill the queue and stall.
    share = -(-most // (head[5] + 2))
    for first in range(start, stop, most):
        rows = min(most, stop - first)
        ahead = fetch(streams, count, first + most, share)
        _gather_tile(columns, inputs, first, tile, rows)
        at = masked_until = HEAD + outputs + (head[6] if first > start else 0)
        while at < end:
            length, address = head[at], head[at + 1]
            if address == SKIP:
                masked_until = max(masked_until, at + length + head[at + 3])
                if not _any(_words(tile, head[at + 2]), rows):
                    length += head[at + 3]
            elif address == COUNT:
                lane = pointer(tile + 8 * head[at + 2], np.float64)
                _words(counts, head[at + 3])[0] += _count(lane, rows)
            elif address == TURN:
                onward = call(head[at + length - 1], (code + 8 * at, tile, rows))
                length, rows = onward >> ROW_BITS, onward % (1 << ROW_BITS)
            else:
                if at >= masked_until:
                    ahead = fetch(streams, count, ahead, share)
                call(address, (tile, (rows + GROUP - 1) // GROUP, code + 8 * (at + 2)))
            at += length
        fetch(streams, count, ahead, share)
        offsets = _words(code, HEAD)
        _scatter_tile(columns + 24 * inputs, outputs, offsets, first, tile, rows)


def _drive_packed(module: int, arguments: int, count: int) -> int:
    """A built-in function of Python's. It takes the arrays' memory by the buffer protocol."""
    given, source, target, columns = _words(arguments, 0), scratch(10), scratch(10), scratch(18)
    if np.int32(call("PyObject_GetBuffer", (given[1], source, _CONTIGUOUS))):
        return 0
    if np.int32(call("PyObject_GetBuffer", (given[2], target, _CONTIGUOUS | _WRITABLE))):
        call("PyBuffer_Release", (source,))
        return 0
    reads, writes = _words(source, 0), _words(target, 0)  # address, owner, bytes, item size
    fits = (reads[2] == writes[2]) & (reads[3] == 8) & (writes[3] == 8)
    if fits:
        for i in range(6):
            column = _words(columns, 3 * i)
            column[0] = (reads[0] if i < 3 else writes[0]) + 8 * (i % 3)
            column[1], column[2] = 24, FLOAT64
        code, counts = call("PyLong_AsVoidPtr", (given[0],)), call("PyLong_AsVoidPtr", (given[3],))
        rows = reads[2] // 24
        thread = call("PyEval_SaveThread", ()) if rows > TILE else 0
        call(_words(code, 0)[0], (code, columns, 0, rows, counts))
        if thread:
            call("PyEval_RestoreThread", (thread,))
    else:
        call("PyErr_BadArgument", ())
    call("PyBuffer_Release", (source,))
    call("PyBuffer_Release", (target,))
    return call("PyLong_FromVoidPtr", (0,)) if fits else 0


DRIVE, DRIVE_PACKED = Routine(_drive), Routine(_drive_packed)


@functools.cache
def driver() -> Any:
    """The C function `(code, columns, start, stop, counts)`, which frees the GIL."""
    return ctypes.CFUNCTYPE(None, *[ctypes.c_int64] * 5)(DRIVE.address)


@functools.cache
def packed_driver() -> Any:
    """`(code, source, target, counts)` on N×3 float64 arrays, at a tenth of the cost of ctypes."""
    definition = (ctypes.c_int64 * 4)(ctypes.addressof(_NAME), DRIVE_PACKED.address, _FASTCALL, 0)
    shape = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p)
    # As its `self`, the definition lives as long as the function.
    return shape(("PyCFunction_NewEx", ctypes.pythonapi))(definition, definition, None)
