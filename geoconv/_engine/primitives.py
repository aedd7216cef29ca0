"""What formulas are made of: single vector instructions, and the decorators that inline.

Each primitive also runs as plain Python, so a constructor can call a formula for its constants.
"""

import math
import struct
from collections.abc import Callable
from typing import Any, NewType, TypeVar

import numpy as np
from numpy.typing import NDArray

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")

Table = NewType("Table", NDArray[np.float64])
"""A constant that is a flat array, such as a grid. Formulas reach it only through `read`."""
Table32 = NewType("Table32", NDArray[np.float32])

GROUP = 16
"""Stages run on whole groups of rows. With no scalar remainder, every row meets the same code."""

_DECLARED: list[Callable[..., Any]] = []
_TEACHERS: list[Callable[[Any], None]] = []


def teach_with(teach: Callable[[Any], None]) -> None:
    """Give `teach` each function that is marked here, so far and from now on."""
    _TEACHERS.append(teach)
    _teach()


def _teach() -> None:
    while _TEACHERS and _DECLARED:
        _TEACHERS[0](_DECLARED.pop())


def _declare(function: F, **marks: Any) -> F:
    """Mark `function` for Numba, which hears of it only once something is to be compiled."""
    vars(function).update(marks)
    _DECLARED.append(function)
    _teach()
    return function


def inlined(function: F) -> F:
    """Let formulas call `function`. A product and a sum may fuse into one rounding."""
    return _declare(function, fastmath=("contract",))  # full fastmath deletes NaN tests


def exact(function: F) -> F:
    """Like `inlined`, but each operation rounds as written, as compensated sums need."""
    return _declare(function, fastmath=())


def instruction(name: str) -> Callable[[F], F]:
    """Compile calls to LLVM's intrinsic `name` on doubles, or as `compiler.instructions` says."""
    return lambda function: _declare(function, instruction=name)


@instruction("llvm.fma")
def fma(x: float, y: float, z: float) -> float:
    """x*y + z, rounded once."""
    from fractions import Fraction  # slow to import

    plain = x * y + z
    return float(Fraction(x) * Fraction(y) + Fraction(z)) if math.isfinite(plain) else plain


@instruction("llvm.sqrt")
def sqrt(x: float) -> float:
    return math.sqrt(x) if x >= 0 else math.nan


@instruction("llvm.rint")
def rint(x: float) -> float:
    """The nearest whole number, ties to even."""
    return float(np.rint(x))


@instruction("llvm.floor")
def floor(x: float) -> float:
    return float(np.floor(x))


@instruction("llvm.copysign")
def copysign(x: float, y: float) -> float:
    return math.copysign(x, y)


@instruction("to_bits")
def to_bits(x: float) -> int:
    return int(struct.unpack("q", struct.pack("d", x))[0])


@instruction("from_bits")
def from_bits(bits: int) -> float:
    return float(struct.unpack("d", struct.pack("Q", bits % 2**64))[0])


@instruction("select")
def select(mask: bool, yes: T, no: T) -> T:
    """`yes` where `mask` holds, else `no`: floats, or tuples of them. Both are evaluated."""
    return yes if mask else no


@instruction("read")
def read(table: Table | Table32, index: float) -> float:
    """table[index], with the index clamped (NaN to 0), so that no input can read outside."""
    return float(table[int(min(index, len(table) - 1)) if index > 0 else 0])


@instruction("polynomial")
def polynomial(x: float, terms: tuple[float, ...]) -> float:
    """terms[0] + terms[1]*x + ..., by Horner's rule, always unrolled."""
    return terms[0] + x * polynomial(x, terms[1:]) if len(terms) > 1 else terms[0]
