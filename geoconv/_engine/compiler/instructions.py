"""How Numba types and emits each function that `primitives.instruction` marks."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, register_jitable, type_callable

DOUBLE, INT64 = ir.DoubleType(), ir.IntType(64)


def _emit_intrinsic(name: str) -> Callable[..., Any]:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        given = zip(args, signature.args, strict=True)
        args = [context.cast(builder, value, kind, types.float64) for value, kind in given]
        shape = ir.FunctionType(DOUBLE, [DOUBLE] * len(args))
        return builder.call(builder.module.declare_intrinsic(name, [DOUBLE], shape), args)

    return emit


def _emit_bitcast(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.bitcast(args[0], context.get_value_type(signature.return_type))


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


def _emit_read(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    start, last = (builder.extract_value(args[0], i) for i in (0, 1))
    index = context.cast(builder, args[1], signature.args[1], types.float64)
    index = builder.select(builder.fcmp_ordered(">", index, DOUBLE(0)), index, DOUBLE(0))
    index = builder.select(builder.fcmp_ordered("<", index, last), index, last)
    # AVX2 cannot convert a vector to int64, but adding 2^52 leaves a whole number in the low bits.
    whole = builder.call(builder.module.declare_intrinsic("llvm.floor", [DOUBLE]), [index])
    bits = builder.bitcast(builder.fadd(whole, DOUBLE(2.0**52)), INT64)
    value = builder.load(builder.gep(start, [builder.and_(bits, INT64(2**52 - 1))]))
    return value if value.type == DOUBLE else builder.fpext(value, DOUBLE)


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


def _word(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return context.cast(builder, args[0], signature.args[0], types.int64)


def _emit_pointer(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    address = _word(context, builder, signature, args)
    return builder.inttoptr(address, context.get_value_type(signature.return_type))


def _emit_scratch(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    memory = builder.alloca(INT64, _word(context, builder, signature, args))
    memory.align = 64
    return builder.ptrtoint(memory, INT64)


def _emit_call(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    count = len(signature.args[1])
    words = context.cast(builder, args[1], signature.args[1], types.Tuple([types.int64] * count))
    shape = ir.FunctionType(INT64, [INT64] * count)
    if isinstance(signature.args[0], types.StringLiteral):
        name = signature.args[0].literal_value
        function = cgutils.get_or_insert_function(builder.module, shape, name)
    else:
        function = builder.inttoptr(args[0], shape.as_pointer())
    return builder.call(function, cgutils.unpack_tuple(builder, words))


def _emit_prefetch(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    byte, flag = cgutils.voidptr_t, ir.IntType(32)
    shape = ir.FunctionType(ir.VoidType(), [byte, flag, flag, flag])
    function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
    builder.call(function, [builder.inttoptr(args[0], byte), flag(0), flag(3), flag(1)])
    return context.get_dummy_value()


def _type_call(function: Any, words: Any) -> Any:
    return None if function == types.unicode_type else types.int64  # a name must be a literal


_INSTRUCTIONS: dict[str, tuple[Callable[..., Any], Callable[..., Any]]] = {
    "to_bits": (lambda x: types.int64, _emit_bitcast),
    "from_bits": (lambda bits: types.float64, _emit_bitcast),
    "select": (_type_select, _emit_select),
    "read": (lambda table, index: types.float64, _emit_read),
    "polynomial": (lambda x, terms: x if x == types.float64 else None, _emit_polynomial),
    "pointer": (lambda address, dtype: types.CPointer(dtype.instance_type), _emit_pointer),
    "scratch": (lambda words: types.int64, _emit_scratch),
    "call": (_type_call, _emit_call),
    "prefetch": (lambda address: types.none, _emit_prefetch),
}


def teach(function: Callable[..., Any]) -> None:
    """Let code that Numba compiles call `function`."""
    if (name := vars(function).get("instruction")) is None:
        fastmath = set(vars(function)["fastmath"])
        options = {"error_model": "numpy", "fastmath": fastmath, "no_cfunc_wrapper": True}
        register_jitable(forceinline=True, **options)(function)
        return
    on_doubles = (lambda x, y=None, z=None: types.float64), _emit_intrinsic(name)
    typer, emit = on_doubles if name.startswith("llvm.") else _INSTRUCTIONS[name]
    type_callable(function)(lambda context: typer)
    lower_builtin(function, types.VarArg(types.Any))(emit)
