"""Run a program over columns of any dtype, stride and overlap."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geoconv._engine.arrays import allocate, as_real, broadcast_shape, overlap
from geoconv._engine.driver import DTYPES, driver
from geoconv._engine.program import Program
from geoconv._engine.tallies import report
from geoconv._engine.threads import check_threads, run_blocks

_BUFFER = 8192  # rows converted at a time from a layout that the driver cannot read


def evaluate(
    program: Program,
    columns: Sequence[ArrayLike],
    out: Sequence[NDArray[Any]] | None = None,
    threads: int | None = None,
) -> Sequence[NDArray[Any]]:
    """Broadcast `columns`, one for each input lane, and return one array for each output lane.

    `out` holds writable float64 or int64 arrays of the broadcast shape. NaN is 0 as an integer.
    """
    check_threads(threads)
    sources = [as_real(column) for column in columns]
    shape = broadcast_shape(sources)
    targets = [allocate(shape) for _ in program.outputs] if out is None else list(out)
    if (len(sources), len(targets)) != (len(program.inputs), len(program.outputs)):
        raise ValueError(f"expected columns {program.inputs} and results {program.outputs}")
    for target in targets:
        if target.shape != shape or target.dtype not in (np.float64, np.int64):
            raise ValueError(f"each result must be a float64 array of shape {shape}")
    if rows := math.prod(shape):
        if out is not None:
            owners = {_owner(target) for target in targets}
            sources = [
                source if _is_elsewhere(source, owners) else _apart(source, targets)
                for source in sources
            ]
        arrays = [a if a.shape == shape else np.broadcast_to(a, shape) for a in sources] + targets
        _run(program, arrays, rows, threads)
    return targets


def _address(array: NDArray[Any]) -> int:
    return array.ctypes.data


def _owner(array: NDArray[Any]) -> int | None:
    """The identity of the array that allocated this one's memory, if NumPy did."""
    base = array if array.base is None else array.base
    return id(base) if type(base) is np.ndarray and base.flags.owndata else None


def _is_elsewhere(source: NDArray[Any], owners: set[int | None]) -> bool:
    """Whether it plainly shares no memory with them, which is quicker to tell than an overlap."""
    return owners.isdisjoint((None, owner := _owner(source))) and owner is not None


def _apart(source: NDArray[Any], targets: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """`source`, copied if writing one row of a target could change another row of it."""
    for target in targets:
        if overlap(source, target):
            layouts = {(_address(a), a.shape, a.strides, a.itemsize) for a in (source, target)}
            if len(layouts) > 1:
                return source.copy()
    return source


def _describe(array: NDArray[Any]) -> tuple[int, int, int] | None:
    """The array as the driver's column, if it has one stride and a dtype that the driver reads."""
    if array.dtype not in DTYPES or not array.flags.aligned:
        return None
    if array.ndim < 2:
        return _address(array), array.strides[0] if array.size > 1 else 0, DTYPES.index(array.dtype)
    axes = [(n, stride) for n, stride in zip(array.shape, array.strides, strict=True) if n > 1]
    if any(outer != n * inner for (_, outer), (n, inner) in itertools.pairwise(axes)):
        return None
    return _address(array), axes[-1][1] if axes else 0, DTYPES.index(array.dtype)


def _run(program: Program, arrays: list[NDArray[Any]], rows: int, threads: int | None) -> None:
    drive = driver()
    tallies: list[NDArray[np.int64]] = []

    def counters() -> int:
        """Each block counts on its own, so that threads share nothing."""
        if not program.keys:
            return 0
        tallies.append(counts := np.zeros(len(program.keys), np.int64))
        return _address(counts)

    described = [_describe(array) for array in arrays]
    if all(described):
        table = np.array(described, dtype=np.int64)

        def work(start: int, stop: int) -> None:
            drive(program.address, _address(table), start, stop, counters())

    else:
        inputs = len(program.inputs)
        modes: Any = [["readonly", "aligned"]] * inputs
        modes += [["writeonly", "aligned"]] * len(program.outputs)
        dtypes = [a.dtype if a.dtype in DTYPES else np.float64 for a in arrays]
        flags: Any = ["external_loop", "buffered", "ranged", "delay_bufalloc"]

        def work(start: int, stop: int) -> None:
            pieces = np.nditer(arrays, flags, modes, dtypes, "C", "unsafe", buffersize=_BUFFER)
            counts = counters()
            with pieces, np.errstate(all="ignore"):  # a long double may overflow: a NaN row
                pieces.iterrange = (start, stop)  # type: ignore[misc]
                for piece in pieces:
                    table = np.array([_describe(column) for column in piece], dtype=np.int64)
                    drive(program.address, _address(table), 0, len(piece[0]), counts)

    run_blocks(work, rows, threads)
    if tallies:
        report(program.keys, np.sum(tallies, axis=0).tolist())
