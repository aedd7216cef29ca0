"""One call of an operation on NumPy arrays: from the caller's arguments to columns and back."""

import array
import ctypes
import dataclasses
import math
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from geoconv._engine.arrays import (
    Pair,
    allocate,
    as_real,
    broadcast_shape,
    is_columns,
    split,
    split_out,
)
from geoconv._engine.driver import DTYPES, driver
from geoconv._engine.epochs import decimal_years
from geoconv._engine.program import Program
from geoconv._engine.runner import evaluate
from geoconv._engine.tallies import report
from geoconv._engine.threads import SMALL

if TYPE_CHECKING:
    from geoconv._engine.operation import Operation

PER_POINT = {"origin": ("lat0", "lon0", "h0"), "zone": ("zone",), "epoch": ("epoch",)}
"""The options that may vary by point, and the lanes that they arrive in."""
NUMBERS = frozenset({float, int, np.float64})

_PADDED = 1000  # numbers: up to here, adding heights costs less than describing two columns
_HINTS = {
    "origin": "origin=(lat, lon, h), one or one per point",
    "zone": "zone=32 (north) or zone=-32 (south), one or one per point, or a table's zone column",
    "epoch": "the time of the coordinates, as epoch=2019.0 or a date, one or one per point",
}
_DTYPES = {dtype: index for index, dtype in enumerate(DTYPES)}
_address = ctypes.addressof
_buffer: Callable[[Any], Any] = ctypes.c_char.from_buffer
_FLOAT64, _INT64 = np.dtype(np.float64), np.dtype(np.int64)


@dataclasses.dataclass(frozen=True)
class Call:
    """The arguments of a call. `points` is one object, or two or three if `columns`."""

    points: tuple[Any, ...]
    per_point: dict[str, Any]
    degrees: bool
    out: Any
    threads: int | None
    keep: bool = False

    @property
    def columns(self) -> bool:
        return len(self.points) > 1


class NoHeightError(ValueError, TypeError):
    """Points have two coordinates where three are used: a wrong shape, or a missing argument."""


def read_points(x: Any, y: Any, z: Any) -> tuple[Any, ...]:
    if y is None and z is None:
        return tuple(x) if is_columns(x) else (x,)
    if z is None and y is not None:
        shape: tuple[int, ...] = getattr(x, "shape", ())
        is_whole = len(shape) > 1 and shape[-1] in (2, 3)
        if not (isinstance(y, str) or (is_whole and np.isscalar(y))):
            return x, y
    if y is None or z is None:
        raise TypeError("pass one array of shape (..., 3) or three columns; options go by keyword")
    return x, y, z


def read_per_point(given: dict[str, Any], needed: tuple[str, ...], who: object) -> dict[str, Any]:
    """The options in `needed`. A spare epoch is allowed: it is true of the points regardless."""
    for name in ("origin", "zone"):
        if name not in needed and given[name] is not None:
            raise TypeError(f"{who!r} takes no {name} in the call")
    return {name: given[name] for name in needed if given[name] is not None}


def check_complete(given: Iterable[str], needed: tuple[str, ...], who: object) -> None:
    for name in needed:
        if name not in given:
            raise ValueError(f"{name} is missing: {who!r} needs {_HINTS[name]}")


def run(program_for: Callable[[int], Program], call: Call) -> Any:
    """The points in the form that they came in and, if the program gives them, zones.

    `program_for` takes the count of the points' columns, two or three.
    """
    if call.keep:
        raise TypeError("keep=True is for tables: these points have no other columns to keep")
    if call.columns:
        columns = [as_real(column) for column in call.points]
    else:
        columns = split(call.points[0], least=2)
    width = len(columns)
    program = program_for(width)
    for name, value in call.per_point.items():
        read = decimal_years if name == "epoch" else as_real
        lanes = split(value, name) if name == "origin" else [read(value)]
        if all(lane.ndim == 0 for lane in lanes) and not np.isfinite(lanes).all():
            raise ValueError(f"{name} must be finite, not {value!r}")
        columns += lanes
    shape = broadcast_shape(columns)
    result = call.out
    if result is not None:
        targets = split_out(result, shape, width)
    elif call.columns:
        targets = [allocate(shape) for _ in range(width)]
    else:
        result = allocate((*shape, width))
        targets = [result[..., i] for i in range(width)]
    zones = [allocate(shape, np.int64) for _ in program.outputs[width:]]
    evaluate(program, columns, [*targets, *zones], call.threads)
    if result is None:
        result = as_columns(column if shape else column[()] for column in targets)
    return (result, zones[0] if shape else zones[0][()]) if zones else result


def as_columns(columns: Iterable[Any]) -> tuple[Any, ...]:
    """A tuple that a later call will read as columns."""
    result = tuple(columns)
    first = result[0]
    looks_like_rows = (
        len(result) == 2 and isinstance(first, np.ndarray) and first.shape[-1:] == (3,)
    )
    return Pair(result) if looks_like_rows else result


def shortcut(
    op: "Operation",
    x: Any,
    y: Any,
    z: Any,
    degrees: bool,
    out: Any,
    origin: Any,
    zone: Any,
    epoch: Any,
) -> Any:
    """Convert a few plain points, for which the general path would be most of the cost.

    It gives None for all that is not plainly right, and so leaves every error to that path.
    """
    if degrees is not True and degrees is not False:
        return None
    if op._is_simple and origin is None and zone is None:
        # Hold on to it: a thread that linked at the same time may replace the cached program.
        program = op._in_degrees if degrees else op._in_radians
        is_whole = y is None and z is None
        if is_whole and type(x) is np.ndarray:
            if x.dtype is _FLOAT64 and x.shape[-1:] == (3,) and x.size <= SMALL:
                if out is None:
                    out = np.empty(x.shape)
                elif not _fits(out, x.shape) or (out is not x and np.may_share_memory(x, out)):
                    return None
                program.run_packed(x.ravel(), out.ravel())
                return out
            is_flat = x.dtype is _FLOAT64 and x.shape[-1:] == (2,) and op._carries_height
            if is_flat and x.size <= _PADDED and out is None:
                padded = np.zeros((*x.shape[:-1], 3))
                padded[..., :2] = x
                program.run_packed(padded, padded)
                return padded[..., :2].copy()
        elif out is None:
            point = x if is_whole else (x, y) if z is None else (x, y, z)
            if (
                type(point) in (tuple, list)
                and 1 < len(point) < 4
                and NUMBERS.issuperset(map(type, point))
            ):
                return _run_one(op, program, point, is_whole)
    options = []
    if "origin" in op._needs:
        options.append((origin, 3))
    if "zone" in op._needs:
        options.append((zone, 1))
    if len(options) != (origin is not None) + (zone is not None):
        return None
    if "epoch" in op._needs:
        options.append((epoch, 1))
    points: tuple[Any, ...] = (x,)
    if y is not None or z is not None:
        points = (x, y) if z is None else (x, y, z)
        width = len(points)
    elif type(x) in (tuple, list) or (type(x) is np.ndarray and x.ndim):
        width = x.shape[-1] if type(x) is np.ndarray else len(x)
    else:
        return None
    if width != 3 and not (width == 2 and op._carries_height):
        return None
    if out is None:
        return _run_few(op._program(degrees, width), points, width, options)
    is_table = len(points) == 1 and type(x) is np.ndarray and x.ndim == 2
    if not is_table or op._is_zoned or not _fits(out, x.shape):
        return None
    if (result := _run_few(op._program(degrees, width), points, width, options)) is None:
        return None
    out[...] = result
    return out


def _fits(out: Any, shape: tuple[int, ...]) -> bool:
    is_plain = type(out) is np.ndarray and out.dtype is _FLOAT64
    return is_plain and out.shape == shape and out.flags.carray


def _run_one(op: "Operation", program: Program, point: Any, is_whole: bool) -> Any:
    if len(point) == 3:
        result = np.array(point, _FLOAT64)
        program.run_packed(result, result)
        return result if is_whole else (result[0], result[1], result[2])
    if not op._carries_height:
        return None
    result = np.array((*point, 0.0), _FLOAT64)
    program.run_packed(result, result)
    return result[:2].copy() if is_whole else (result[0], result[1])


def _run_few(program: Program, points: tuple[Any, ...], width: int, options: list[Any]) -> Any:
    """Numbers and short arrays, straight to the driver. Each option comes with its width."""
    numbers = array.array("d", bytes(64))
    first, used = numbers.buffer_info()[0], 0
    words: list[int] = []
    shape: tuple[int, ...] = ()
    whole = len(points) == 1
    for value, count in [(each, width if whole else 1) for each in points] + options:
        if type(value) is np.ndarray and (count == 1 or value.shape != (count,)):
            rows = value.shape[:1]
            if value.shape != (rows if count == 1 else (*rows, count)) or not rows:
                return None
            if rows != (shape or rows) or not 0 < rows[0] <= SMALL or not _describe(value, words):
                return None
            shape = rows
            continue
        if type(value) is np.ndarray:
            value = value.tolist()
        members = (value,) if count == 1 else value
        if type(members) not in (tuple, list) or len(members) != count:
            return None
        for member in members:
            if type(member) not in NUMBERS or not math.isfinite(member):
                return None
            numbers[used] = member
            words += first + 8 * used, 0, 0
            used += 1
    n = shape[0] if shape else 1
    results: list[Any] = [np.empty((n, width))] if whole else [np.empty(n) for _ in range(width)]
    if zoned := len(program.outputs) > width:
        results.append(np.empty(n, _INT64))
    for each in results:
        address, stride = _address(_buffer(each)), each.strides[0]
        for offset in range(0, stride, 8):
            words += address + offset, stride, _DTYPES[each.dtype]
    table, counts = array.array("q", words), array.array("q", bytes(8 * len(program.keys)))
    driver()(program.address, table.buffer_info()[0], 0, n, counts.buffer_info()[0])
    if options and math.isnan(results[0].item(0)):  # one bad origin or zone for all must raise
        return None
    if program.keys:
        report(program.keys, counts)
    if not shape:
        results = [each[0] for each in results]
    converted = results[0] if whole else as_columns(results[:width])
    return (converted, results[-1]) if zoned else converted


def _describe(values: NDArray[Any], words: list[int]) -> bool:
    """Add the driver's words for each column of an array of one or two dimensions, if it can."""
    dtype = _DTYPES.get(values.dtype)
    if dtype is None or not values.flags.aligned:
        return False
    is_plain, strides = values.flags.carray, values.strides
    address = _address(_buffer(values)) if is_plain else values.ctypes.data  # which is slow
    words += address, strides[0], dtype
    for i in range(1, values.shape[1] if len(strides) == 2 else 1):
        words += address + i * strides[1], strides[0], dtype
    return True
