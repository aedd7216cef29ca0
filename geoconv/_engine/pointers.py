"""Raw memory and calls by address, for the driver. They exist only in compiled code."""

from typing import Any

from geoconv._engine.primitives import instruction

PYTHON_API = (
    "PyBuffer_Release",
    "PyBytes_FromStringAndSize",
    "PyErr_BadArgument",
    "PyErr_Occurred",
    "PyEval_RestoreThread",
    "PyEval_SaveThread",
    "PyGILState_Ensure",
    "PyGILState_Release",
    "PyLong_AsVoidPtr",
    "PyLong_FromVoidPtr",
    "PyObject_CallOneArg",
    "PyObject_GetBuffer",
    "Py_DecRef",
)
"""The functions that `call` may name."""


@instruction("pointer")
def pointer(address: int, dtype: Any) -> Any:
    """The integer `address` as a pointer to `dtype`."""
    raise NotImplementedError


@instruction("scratch")
def scratch(words: int) -> int:
    """The address of `words` eight-byte words on the stack, aligned to a cache line."""
    raise NotImplementedError


@instruction("call")
def call(function: int | str, words: tuple[int, ...]) -> int:
    """Call a C function, by its address or its name. Its result, if any, is a word."""
    raise NotImplementedError


@instruction("prefetch")
def prefetch(address: int) -> None:
    """Start loading the cache line at `address`, which need not be valid."""
    raise NotImplementedError
