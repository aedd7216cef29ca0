"""What formulas are made of: single vector instructions, and the decorators that inline.

Each primitive also runs as plain Python, so a constructor can call a formula for its constants.
"""

import math
import struct
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NewType, TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, register_jitable, type_callable
from numpy.typing import NDArray

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")

Table = NewType("Table", NDArray[np.float64])
"""A constant that is a flat array, such as a grid. Formulas reach it only through `read`."""
Table32 = NewType("Table32", NDArray[np.float32])

DOUBLE, INT64 = ir.DoubleType(), ir.IntType(64)


def _inline(function: F, fastmath: tuple[str, ...]) -> F:
    register_jitable(forceinline=True, error_model="numpy", fastmath=set(fastmath))(function)
    vars(function)["compiled_by"] = (_inline, fastmath)  # for the cache's fingerprint
    return function


def inlined(function: F) -> F:
    """Let formulas call `function`. A product and a sum may fuse into one rounding."""
    return _inline(function, ("contract",))  # never full fastmath: it deletes NaN tests


def exact(function: F) -> F:
    """Like `inlined`, but each operation rounds as written, as compensated sums need."""
    return _inline(function, ())


def _instruction(typer: Callable[..., Any], emit: Callable[..., Any]) -> Callable[[F], F]:
    """Compile calls of the decorated function to `emit(context, builder, signature, args)`."""

    def register(function: F) -> F:
        type_callable(function)(lambda context: typer)
        lower_builtin(function, types.VarArg(types.Any))(emit)
        vars(function)["compiled_by"] = (typer, emit)
        return function

    return register


def _llvm(name: str) -> Callable[[F], F]:
    """Compile calls to the LLVM intrinsic `name`, on doubles."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        given = zip(args, signature.args, strict=True)
        args = [context.cast(builder, value, kind, types.float64) for value, kind in given]
        shape = ir.FunctionType(DOUBLE, [DOUBLE] * len(args))
        return builder.call(builder.module.declare_intrinsic(name, [DOUBLE], shape), args)

    return _instruction(lambda x, y=None, z=None: types.float64, emit)


@_llvm("llvm.fma")
def fma(x: float, y: float, z: float) -> float:
    """x*y + z, rounded once."""
    plain = x * y + z
    return float(Fraction(x) * Fraction(y) + Fraction(z)) if math.isfinite(plain) else plain


@_llvm("llvm.sqrt")
def sqrt(x: float) -> float:
    return math.sqrt(x) if x >= 0 else math.nan


@_llvm("llvm.rint")
def rint(x: float) -> float:
    """The nearest whole number, ties to even."""
    return float(np.rint(x))


@_llvm("llvm.floor")
def floor(x: float) -> float:
    return float(np.floor(x))


@_llvm("llvm.copysign")
def copysign(x: float, y: float) -> float:
    return math.copysign(x, y)


def _emit_bitcast(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.bitcast(args[0], context.get_value_type(signature.return_type))


@_instruction(lambda x: types.int64, _emit_bitcast)
def to_bits(x: float) -> int:
    return int(struct.unpack("q", struct.pack("d", x))[0])


@_instruction(lambda bits: types.float64, _emit_bitcast)
def from_bits(bits: int) -> float:
    return float(struct.unpack("d", struct.pack("Q", bits % 2**64))[0])


def _type_select(mask: Any, yes: Any, no: Any) -> Any:
    is_tuple = isinstance(yes, types.BaseTuple)
    return types.UniTuple(types.float64, len(yes)) if is_tuple else types.float64


def _emit_select(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    result = signature.return_type
    mask = context.cast(builder, args[0], signature.args[0], types.boolean)
    yes, no = (context.cast(builder, args[i], signature.args[i], result) for i in (1, 2))
    if result == types.float64:
        return builder.select(mask, yes, no)
    members = [
        builder.select(mask, builder.extract_value(yes, i), builder.extract_value(no, i))
        for i in range(len(result))
    ]
    return context.make_tuple(builder, result, members)


@_instruction(_type_select, _emit_select)
def select(mask: bool, yes: T, no: T) -> T:
    """`yes` where `mask` holds, else `no`: floats, or tuples of them. Both are evaluated."""
    return yes if mask else no


def _emit_read(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    start, last = (builder.extract_value(args[0], i) for i in (0, 1))
    index = context.cast(builder, args[1], signature.args[1], types.float64)
    index = builder.select(builder.fcmp_ordered(">", index, DOUBLE(0)), index, DOUBLE(0))
    index = builder.select(builder.fcmp_ordered("<", index, last), index, last)
    value = builder.load(builder.gep(start, [builder.fptosi(index, INT64)]))
    return value if value.type == DOUBLE else builder.fpext(value, DOUBLE)


@_instruction(lambda table, index: types.float64, _emit_read)
def read(table: Table | Table32, index: float) -> float:
    """table[index], with the index clamped (NaN to 0), so that no input can read outside."""
    return float(table[int(min(index, len(table) - 1)) if index > 0 else 0])


def _emit_polynomial(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    kind = types.UniTuple(types.float64, len(signature.args[1]))
    terms = cgutils.unpack_tuple(builder, context.cast(builder, args[1], signature.args[1], kind))

    def horner(x: Any, terms: list[Any]) -> Any:
        if len(terms) == 1:
            return terms[0]
        product = builder.fmul(x, horner(x, terms[1:]), flags=["contract"])
        return builder.fadd(product, terms[0], flags=["contract"])

    x = args[0]
    if len(terms) > 8:  # odd and even terms apart, to halve the chain of dependent steps
        square = builder.fmul(x, x)
        terms = [terms[0], horner(square, terms[1::2]), horner(square, terms[2::2])]
    return horner(x, terms)


@_instruction(lambda x, terms: types.float64 if x == types.float64 else None, _emit_polynomial)
def polynomial(x: float, terms: tuple[float, ...]) -> float:
    """terms[0] + terms[1]*x + ..., by Horner's rule, always unrolled."""
    return terms[0] + x * polynomial(x, terms[1:]) if len(terms) > 1 else terms[0]
