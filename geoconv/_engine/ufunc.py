"""A program as a real `numpy.ufunc`.

The inner loop is ours, not `guvectorize`'s, so that it gets whole runs of rows for the driver,
lets NumPy check the core dimension of 3, and needs no compiling for a new program.
"""

import ctypes
import functools
from typing import Any

import numpy as np
from numba import cfunc, types
from numba.np.ufunc import _internal  # type: ignore[attr-defined]

from geoconv._engine.cache import compile_cached
from geoconv._engine.driver import FLOAT64, INT64
from geoconv._engine.pointers import call, pointer, scratch
from geoconv._engine.primitives import exact
from geoconv._engine.program import Program
from geoconv._engine.tallies import report

_CLEAR_FLAGS = 27  # PyUFunc_clearfperr in NumPy's table of C functions


_PYTHON: tuple[str, ...] = ("PyGILState_Ensure", "PyErr_Occurred", "PyBytes_FromStringAndSize")
_PYTHON += ("PyObject_CallOneArg", "Py_DecRef", "PyGILState_Release")


@exact
def _announce(python: Any, announcer: int, counts: int, keys: int) -> None:
    """Call `announcer` with the counters as bytes. What it raises stays set, for NumPy to find."""
    state = call(python[0], ())
    if not call(python[1], ()):
        packed = call(python[2], (counts, 8 * keys))
        if packed:
            call(python[4], (call(python[3], (announcer, packed)),))
            call(python[4], (packed,))
    call(python[5], (state,))


def _inner_loop(arguments: Any, dimensions: Any, strides: Any, plan: Any) -> None:
    """`plan` is as `make_ufunc` lays it out, with (width, dtype) for each argument at its end."""
    code, clear_flags, count, keys = plan[0], plan[1], plan[2], plan[4]
    columns, counts = scratch(3 * plan[3]), scratch(keys)
    at, core = 0, count
    for i in range(count):
        width = plan[7 + 2 * i]
        for j in range(width):
            column = pointer(columns + 24 * at, np.int64)
            column[0] = arguments[i] + (j * strides[core] if j else 0)
            column[1], column[2] = strides[i], plan[8 + 2 * i]
            at += 1
        core += width > 1
    counters, found = pointer(counts, np.int64), 0
    for i in range(keys):
        counters[i] = 0
    call(pointer(code, np.int64)[0], (code, columns, 0, dimensions[0], counts))
    for i in range(keys):
        found |= counters[i]
    if found:
        _announce(pointer(plan[5], np.int64), plan[6], counts, keys)
    call(clear_flags, ())  # rows selected away raise flags, which NumPy would turn into warnings


@functools.cache
def _compiled() -> Any:
    return compile_cached(cfunc, _inner_loop, types.void(*[types.CPointer(types.int64)] * 4))


def _numpy_function(index: int) -> int:
    shape = ctypes.PYFUNCTYPE(ctypes.POINTER(ctypes.c_int64), ctypes.py_object, ctypes.c_char_p)
    unwrap = shape(("PyCapsule_GetPointer", ctypes.pythonapi))
    return int(unwrap(np._core._multiarray_umath._UFUNC_API, None)[index])  # type: ignore[attr-defined]


def make_ufunc(program: Program, name: str, doc: str, widths: list[int], zoned: bool) -> np.ufunc:
    """`widths` counts the lanes of each argument. The results are points and, if `zoned`, zones."""
    arguments = [(width, FLOAT64) for width in widths]
    results = [(3, FLOAT64), (1, INT64)] if zoned else [(3, FLOAT64)]
    every = arguments + results
    head = [program.address, _numpy_function(_CLEAR_FLAGS), len(every), sum(w for w, _ in every)]
    functions = (getattr(ctypes.pythonapi, name) for name in _PYTHON)
    python = np.array([ctypes.cast(f, ctypes.c_void_p).value for f in functions], np.int64)

    def announcer(counts: bytes) -> None:
        report(program.keys, np.frombuffer(counts, np.int64).tolist())

    head += [len(program.keys), python.ctypes.data, id(announcer)]
    plan = np.array(head + [word for pair in every for word in pair], dtype=np.int64)
    signature = "->".join(
        ",".join("(3)" if width == 3 else "()" for width, _ in side)
        for side in (arguments, results)
    )
    numbers = [np.dtype(np.int64 if kind == INT64 else np.float64).num for _, kind in every]
    ufunc: np.ufunc = _internal.fromfunc(
        name,
        doc,
        [_compiled().address],
        [numbers],
        len(arguments),
        len(results),
        [plan.ctypes.data],
        (program, plan, python, announcer, name, doc),  # kept alive with the ufunc
        _internal.PyUFunc_None,
        signature,
        (),
    )
    return ufunc
