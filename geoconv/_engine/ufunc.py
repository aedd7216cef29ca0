"""A program as a real `numpy.ufunc`.

The inner loop is ours, not `guvectorize`'s, so that it gets whole runs of rows for the driver,
lets NumPy check the core dimension of 3, and needs no compiling for a new program.
"""

import ctypes

import numpy as np

from geoconv._engine.cache import Routine
from geoconv._engine.driver import FLOAT64, INT64
from geoconv._engine.pointers import call, pointer, scratch
from geoconv._engine.primitives import exact
from geoconv._engine.program import Program
from geoconv._engine.tallies import report

_CLEAR_FLAGS = 27  # PyUFunc_clearfperr in NumPy's table of C functions


@exact
def _announce(announcer: int, counts: int, keys: int) -> None:
    """Call `announcer` with the counters as bytes. What it raises stays set, for NumPy to find."""
    state = call("PyGILState_Ensure", ())
    if not call("PyErr_Occurred", ()):
        packed = call("PyBytes_FromStringAndSize", (counts, 8 * keys))
        if packed:
            call("Py_DecRef", (call("PyObject_CallOneArg", (announcer, packed)),))
            call("Py_DecRef", (packed,))
    call("PyGILState_Release", (state,))


def _inner_loop(starts: int, sizes: int, steps: int, data: int) -> None:
    """`data` is as `make_ufunc` lays it out, with (width, dtype) for each argument at its end."""
    arguments, dimensions = pointer(starts, np.int64), pointer(sizes, np.int64)
    strides, plan = pointer(steps, np.int64), pointer(data, np.int64)
    code, clear_flags, count, keys = plan[0], plan[1], plan[2], plan[4]
    columns, counts = scratch(3 * plan[3]), scratch(keys)
    at, core = 0, count
    for i in range(count):
        width = plan[6 + 2 * i]
        for j in range(width):
            column = pointer(columns + 24 * at, np.int64)
            column[0] = arguments[i] + (j * strides[core] if j else 0)
            column[1], column[2] = strides[i], plan[7 + 2 * i]
            at += 1
        core += width > 1
    counters, found = pointer(counts, np.int64), 0
    for i in range(keys):
        counters[i] = 0
    call(pointer(code, np.int64)[0], (code, columns, 0, dimensions[0], counts))
    for i in range(keys):
        found |= counters[i]
    if found:
        _announce(plan[5], counts, keys)
    call(clear_flags, ())  # rows selected away raise flags, which NumPy would turn into warnings


INNER_LOOP = Routine(_inner_loop)


def _numpy_function(index: int) -> int:
    shape = ctypes.PYFUNCTYPE(ctypes.POINTER(ctypes.c_int64), ctypes.py_object, ctypes.c_char_p)
    unwrap = shape(("PyCapsule_GetPointer", ctypes.pythonapi))
    return int(unwrap(np._core._multiarray_umath._UFUNC_API, None)[index])  # type: ignore[attr-defined]


def make_ufunc(program: Program, name: str, doc: str, widths: list[int], zoned: bool) -> np.ufunc:
    """`widths` counts the lanes of each argument. The results are points and, if `zoned`, zones."""
    from numba.np.ufunc import _internal  # type: ignore[attr-defined]

    arguments = [(width, FLOAT64) for width in widths]
    results = [(3, FLOAT64), (1, INT64)] if zoned else [(3, FLOAT64)]
    every = arguments + results
    head = [program.address, _numpy_function(_CLEAR_FLAGS), len(every), sum(w for w, _ in every)]

    def announcer(counts: bytes) -> None:
        report(program.keys, np.frombuffer(counts, np.int64).tolist())

    head += [len(program.keys), id(announcer)]
    plan = np.array(head + [word for pair in every for word in pair], dtype=np.int64)
    signature = "->".join(
        ",".join("(3)" if width == 3 else "()" for width, _ in side)
        for side in (arguments, results)
    )
    numbers = [np.dtype(np.int64 if kind == INT64 else np.float64).num for _, kind in every]
    ufunc: np.ufunc = _internal.fromfunc(
        name,
        doc,
        [INNER_LOOP.address],
        [numbers],
        len(arguments),
        len(results),
        [plan.ctypes.data],
        (program, plan, announcer, name, doc),  # kept alive with the ufunc
        _internal.PyUFunc_None,
        signature,
        (),
    )
    return ufunc
