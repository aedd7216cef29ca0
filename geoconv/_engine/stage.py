"""A stage: one formula, compiled into a SIMD loop over a tile."""

import functools
import inspect
import typing
from collections.abc import Callable
from typing import Any

from numba import cfunc, types

from geoconv._engine.cache import compile_cached
from geoconv._engine.loop import SIGNATURE, emit_loop, make_loop
from geoconv._engine.primitives import F, Table, Table32, inlined


def _numba_type(annotation: Any) -> Any:
    if annotation is float:
        return types.float64
    if annotation in (Table, Table32):  # its address, and its last index
        item = types.float64 if annotation is Table else types.float32
        return types.Tuple((types.CPointer(item), types.float64))
    if typing.get_origin(annotation) is tuple:
        return types.Tuple([_numba_type(member) for member in typing.get_args(annotation)])
    raise TypeError(f"a constant is a float, a Table or a tuple of fixed length, not {annotation}")


class Stage:
    """The lanes and constants of a formula, and its machine code."""

    def __init__(self, formula: Callable[..., Any], writes: tuple[str, ...]) -> None:
        spec = inspect.getfullargspec(formula)
        self.formula = formula
        self.reads = tuple(spec.args)
        self.writes = writes
        self.constants = {name: spec.annotations[name] for name in spec.kwonlyargs}

    def loop(self) -> Callable[..., None]:
        """The loop over a tile, as a function for Numba to compile."""
        constants = [_numba_type(annotation) for annotation in self.constants.values()]
        return make_loop(self.formula, len(self.reads), len(self.writes), constants)

    @functools.cached_property
    def _compiled(self) -> Any:
        layout = repr((self.writes, self.constants))
        return compile_cached(cfunc, self.loop(), SIGNATURE, self.formula, layout, emit_loop)

    @property
    def address(self) -> int:
        return int(self._compiled.address)


STAGES: dict[Callable[..., Any], Stage] = {}


def stage(*writes: str) -> Callable[[F], F]:
    """Declare a formula whose results go to the lanes `writes`.

    Positional parameters name the lanes that it reads; keyword-only parameters are constants.
    Other formulas may call it like any `inlined` function.
    """

    def register(formula: F) -> F:
        STAGES[formula] = Stage(formula, writes)
        # Numba misbinds keyword-only parameters, so let them be positional too.
        code = formula.__code__
        count = code.co_argcount + code.co_kwonlyargcount
        formula.__code__ = code.replace(co_argcount=count, co_kwonlyargcount=0)
        return inlined(formula)

    return register
