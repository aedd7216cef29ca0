"""The loop around a formula, written in LLVM's IR so that it can demand vectorisation.

A compiled stage is `void(double *tile, intp groups, int64 *operands)`. The operands are the
offsets in the tile of the lanes read, those of the lanes written, and the constants' bits.
"""

import itertools
import typing
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from geoconv._engine.compiler.instructions import DOUBLE
from geoconv._engine.primitives import GROUP, Table, Table32

SIGNATURE = types.void(types.CPointer(types.float64), types.intp, types.CPointer(types.int64))


class _Distinct(ir.MDValue):  # type: ignore[misc]
    """A metadata node with an identity, which llvmlite has no class for."""

    __hash__ = object.__hash__
    __eq__ = object.__eq__

    def __init__(self, module: Any) -> None:
        super().__init__(module, (), name=str(len(module.metadata)))

    def descr(self, buffer: list[str]) -> None:
        buffer.append("distinct ")
        super().descr(buffer)


def _demand_vectors(module: Any, blocks: list[Any], latch: Any, vectors: int) -> None:
    """Promise that rows are independent, even where a lane is both read and written."""
    accesses, loop = _Distinct(module), _Distinct(module)
    for block in blocks:
        for instruction in block.instructions:
            if isinstance(instruction, ir.LoadInstr | ir.StoreInstr | ir.CallInstr):
                instruction.set_metadata("llvm.access.group", accesses)
    hints = {
        "parallel_accesses": accesses,
        "vectorize.enable": ir.IntType(1)(1),
        "vectorize.width": ir.IntType(32)(4),  # `compiler.optimise` changes these two for AVX-512
        "interleave.count": ir.IntType(32)(vectors),
    }
    loop.operands = (loop, *(module.add_metadata([f"llvm.loop.{k}", v]) for k, v in hints.items()))
    latch.set_metadata("llvm.loop", loop)


def emit_loop(
    context: Any, builder: Any, args: Any, formula: Any, reads: int, writes: int, constants: Any
) -> None:
    tile, groups, operands = args
    words = (builder.load(builder.gep(operands, [groups.type(i)])) for i in itertools.count())

    def constant(kind: Any) -> Any:
        if isinstance(kind, types.BaseTuple):
            return context.make_tuple(builder, kind, [constant(member) for member in kind])
        if isinstance(kind, types.CPointer):
            return builder.inttoptr(next(words), context.get_value_type(kind))
        return builder.bitcast(next(words), DOUBLE)

    lanes = [builder.gep(tile, [next(words)]) for _ in range(reads + writes)]
    values = [constant(kind) for kind in constants]

    function = context.typing_context.resolve_value_type(formula)
    given = [types.float64] * reads + constants
    signature = function.get_call_type(context.typing_context, tuple(given), {})
    call = context.get_function(function, signature)
    context.add_linking_libs(getattr(call, "libs", ()))

    first = len(builder.function.blocks)
    with cgutils.for_range(builder, builder.mul(groups, groups.type(GROUP))) as loop:
        cells = [builder.gep(lane, [loop.index]) for lane in lanes]
        result = call(builder, [builder.load(cell) for cell in cells[:reads]] + values)
        wanted = types.UniTuple(types.float64, writes) if writes > 1 else types.float64
        result = context.cast(builder, result, signature.return_type, wanted)
        results = cgutils.unpack_tuple(builder, result) if writes > 1 else [result]
        for value, cell in zip(results, cells[reads:], strict=True):
            builder.store(value, cell)
        last = builder.block
    # Several vectors at a time hide a long formula's latency, if their results fit in registers.
    vectors = GROUP // 4 if writes <= 4 else 2 if writes <= 8 else 1
    _demand_vectors(builder.module, builder.function.blocks[first:], last.terminator, vectors)


def _numba_type(annotation: Any) -> Any:
    if annotation is float:
        return types.float64
    if annotation in (Table, Table32):  # its address, and its last index
        item = types.float64 if annotation is Table else types.float32
        return types.Tuple((types.CPointer(item), types.float64))
    if typing.get_origin(annotation) is tuple:
        return types.Tuple([_numba_type(member) for member in typing.get_args(annotation)])
    raise TypeError(f"a constant is a float, a Table or a tuple of fixed length, not {annotation}")


def make_loop(formula: Any, reads: int, writes: int, annotations: Any) -> Callable[..., None]:
    constants = [_numba_type(annotation) for annotation in annotations]

    def define(typing_context: Any, tile: Any, groups: Any, operands: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
            emit_loop(context, builder, args, formula, reads, writes, constants)

        return SIGNATURE, emit

    sweep = intrinsic(define)

    def loop(tile: Any, groups: Any, operands: Any) -> None:
        sweep(tile, groups, operands)

    return loop
