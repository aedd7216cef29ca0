"""Raw memory and calls by address, for the driver."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


def _intrinsic(definition: Any) -> Any:
    return intrinsic(definition)


@_intrinsic
def pointer(typing: Any, address: Any, dtype: Any) -> Any:
    """The integer `address` as a pointer to `dtype`."""
    result = types.CPointer(dtype.instance_type)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.inttoptr(args[0], context.get_value_type(result))

    return result(types.int64, dtype), emit


@_intrinsic
def scratch(typing: Any, words: Any) -> Any:
    """The address of `words` eight-byte words on the stack, aligned to a cache line."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        memory = builder.alloca(ir.IntType(64), args[0])
        memory.align = 64
        return builder.ptrtoint(memory, ir.IntType(64))

    return types.int64(types.int64), emit


@_intrinsic
def call(typing: Any, address: Any, arguments: Any) -> Any:
    """Call the C function at `address` with a tuple of words. Its result, if any, is a word."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        values = cgutils.unpack_tuple(builder, args[1])
        function = ir.FunctionType(ir.IntType(64), [value.type for value in values])
        return builder.call(builder.inttoptr(args[0], function.as_pointer()), values)

    return types.int64(types.int64, types.UniTuple(types.int64, len(arguments))), emit


@_intrinsic
def prefetch(typing: Any, address: Any) -> Any:
    """Start loading the cache line at `address`, which need not be valid."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        byte, flag = cgutils.voidptr_t, ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [byte, flag, flag, flag])
        function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        builder.call(function, [builder.inttoptr(args[0], byte), flag(0), flag(3), flag(1)])

    return types.void(types.int64), emit
