"""A stage: one formula, compiled into a SIMD loop over a tile."""

from collections.abc import Callable
from typing import Any

from geoconv._engine.cache import Routine
from geoconv._engine.primitives import GROUP, F, inlined


class Stage(Routine):
    """The lanes and constants of a formula, and its machine code."""

    def __init__(self, formula: Callable[..., Any], writes: tuple[str, ...]) -> None:
        super().__init__(formula)
        code = formula.__code__
        names = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
        self.formula, self.reads, self.writes = formula, names[: code.co_argcount], writes
        self.constants = {name: formula.__annotations__[name] for name in names[len(self.reads) :]}

    def identity(self) -> tuple[Any, ...]:
        return self.formula, GROUP, len(self.writes), repr(self.constants)

    def loop(self) -> Callable[..., None]:
        """The loop over a tile, as a function for Numba to compile."""
        from geoconv._engine.compiler.loop import make_loop

        return make_loop(self.formula, len(self.reads), len(self.writes), self.constants.values())

    def lower(self) -> str:
        from geoconv._engine import compiler
        from geoconv._engine.compiler.loop import SIGNATURE

        return compiler.lower(self.loop(), SIGNATURE)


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
