"""Hashes of loaded code, which unlike the files on disk cannot change under us."""

import hashlib
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_PLAIN = (bool, int, float, complex, str, bytes, type(None), np.generic, np.dtype, range, type)
_KNOWN: dict[FunctionType, str] = {}


def fingerprint(*values: Any) -> str:
    """A hash of `values` and, for a function, of each function and constant that it names."""
    return _hash(_describe(values, ()))


def _hash(parts: Iterator[str]) -> str:
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:32]


def _describe(value: Any, callers: tuple[FunctionType, ...]) -> Iterator[str]:
    if isinstance(value, _PLAIN):
        yield repr(value)
    elif isinstance(value, tuple):
        yield repr((len(value), getattr(value, "_fields", None)))
        for member in value:
            yield from _describe(member, callers)
    elif isinstance(value, np.ndarray):
        yield repr((value.dtype, value.shape, value.tobytes()))
    elif isinstance(value, CodeType):
        yield repr((value.co_code, value.co_names, value.co_varnames, value.co_argcount))
        yield from _describe(value.co_consts, callers)
    elif isinstance(value, FunctionType) and value not in callers:
        if value not in _KNOWN:
            _KNOWN[value] = _hash(_describe(_parts(value), (*callers, value)))
        yield _KNOWN[value]
    else:  # a library's module or built-in function, which its version stands for
        yield str(getattr(value, "__name__", type(value).__name__))


def _parts(function: FunctionType) -> tuple[Any, ...]:
    """All that the function's compiled form depends on."""
    if instruction := vars(function).get("instruction"):
        return (instruction,)
    if function.__module__.partition(".")[0] in ("numba", "numpy"):
        return function.__module__, function.__qualname__
    names = list(_names(function.__code__))
    named = [function.__globals__.get(name) for name in names]
    ours = [m for m in named if isinstance(m, ModuleType) and m.__name__.startswith("geoconv")]
    named += [vars(module).get(name) for module in ours for name in names]
    enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
    own = function.__code__, function.__defaults__, vars(function).get("fastmath")
    return *own, *named, *enclosed


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
