"""Compile on first use, through Numba's disk cache, under names that change with the code."""

import functools
import hashlib
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType
from typing import Any

import numba
from numba.core.registry import cpu_target

_PLAIN = (bool, int, float, str, bytes, type(None))
_ALIVE: list[Any] = []
"""Programs hold bare addresses, so code must outlive a cache that racing threads overwrite."""


def _describe(value: Any, seen: set[int]) -> Iterator[str]:
    """Yield the code of `value`, and of each function and constant that it names."""
    value = getattr(value, "_defn", value)  # the Python function behind a Numba intrinsic
    if isinstance(value, _PLAIN):
        yield repr(value)
    elif isinstance(value, tuple):
        for member in value:
            yield from _describe(member, seen)
    elif isinstance(value, CodeType):
        yield repr((value.co_code, value.co_names, value.co_varnames))
        yield from _describe(value.co_consts, seen)
    elif isinstance(value, FunctionType) and id(value) not in seen:
        seen.add(id(value))
        if value.__module__.partition(".")[0] not in ("numba", "llvmlite", "numpy"):
            named = [value.__globals__.get(name) for name in _names(value.__code__)]
            enclosed = [cell.cell_contents for cell in value.__closure__ or ()]
            own = (value.__code__, value.__defaults__, vars(value).get("compiled_by"))
            yield from _describe((*own, *named, *enclosed), seen)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def fingerprint(*values: Any) -> str:
    """A hash of the loaded code, which unlike the files on disk cannot change under us.

    Numba's own check misses edits in other files. Formulas must therefore import the functions
    and constants that they use by name, not reach them through a module.
    """
    return hashlib.sha256("\n".join(_describe(values, set())).encode()).hexdigest()[:20]


@functools.cache
def target() -> tuple[str, str, str]:
    """The triple, the CPU and its features that Numba compiles for."""
    triple, cpu, features = cpu_target.target_context.codegen().magic_tuple()
    return triple, cpu, features


def compile_cached(
    compiler: Callable[..., Any], function: Any, signature: Any, *depends_on: Any, **options: Any
) -> Any:
    """Compile `function` with `numba.cfunc` or `numba.njit`, or load it from the cache.

    A name only ever has one signature and one CPU. Numba's cache index has no lock, so this is
    what lets processes fill the cache together.
    """
    digest = fingerprint(numba.__version__, target(), function, str(signature), depends_on)
    named = FunctionType(function.__code__, function.__globals__)
    named.__qualname__ = f"{function.__name__}_{digest}"
    try:
        compiled = compiler(signature, cache=True, error_model="numpy", **options)(named)
    except numba.core.errors.NumbaError:
        raise
    except Exception:  # nowhere to write, a full disk or a damaged entry
        compiled = compiler(signature, error_model="numpy", **options)(named)
    _ALIVE.append(compiled)
    return compiled
