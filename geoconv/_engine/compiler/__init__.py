"""From Python to object code. Importing this imports Numba, and teaches it the formulas.

Numba lowers a function to IR that is not yet optimised, and so suits any processor. LLVM then
optimises that for one target.
"""

import contextlib
import re
import struct
from collections.abc import Callable, Iterator
from typing import Any

from llvmlite import binding
from numba import cfunc, types
from numba.core import config
from numba.core.compiler_lock import global_compiler_lock

from geoconv._engine.cache.loader import keeps_together, machine
from geoconv._engine.cache.routines import compiler_sources
from geoconv._engine.cache.targets import Target
from geoconv._engine.compiler.instructions import teach
from geoconv._engine.pointers import PYTHON_API
from geoconv._engine.primitives import GROUP, teach_with

SOURCES = compiler_sources()
_ENTRY = "geoconv.entry"

teach_with(teach)


@contextlib.contextmanager
def _unoptimised() -> Iterator[None]:
    """Hold Numba's settings, while no other thread can compile."""
    held = {"OPT": type(config.OPT)(0), "LOOP_VECTORIZE": 0, "SLP_VECTORIZE": 0, "DISABLE_JIT": 0}
    with global_compiler_lock:
        config.reload_config()  # or Numba would, in the middle, if the environment has changed
        before = {name: getattr(config, name) for name in held}
        vars(config).update(held)
        try:
            yield
        finally:
            vars(config).update(before)


def lower(function: Callable[..., Any], signature: Any) -> str:
    """The IR of `function` as a C function."""
    with _unoptimised():
        # Callees inherit `_nrt`, so none is shared with a user's code, which Numba optimises.
        compiled = cfunc(signature, error_model="numpy", forceinline=True, _nrt=False)(function)
        module = binding.parse_assembly(compiled.inspect_llvm())
        module.get_function(compiled.native_name).name = _ENTRY
        return str(module)


def lower_words(function: Callable[..., Any]) -> str:
    result = types.void if function.__annotations__["return"] is None else types.int64
    return lower(function, result(*[types.int64] * function.__code__.co_argcount))


def optimise(text: str, kind: Target, symbol: str = _ENTRY) -> Any:
    """A module with the one function `symbol`, optimised for `kind`."""
    if "+avx512f" in kind.features.split(","):
        for hint, value in {"vectorize.width": 8, "interleave.count": GROUP // 8}.items():
            text = re.sub(rf'("llvm\.loop\.{hint}", i32) \d+', rf"\1 {value}", text)
    module = binding.parse_assembly(text)
    module.name = "geoconv"
    for value in [*module.functions, *module.global_variables]:
        if value.name == _ENTRY:
            value.name = symbol
        elif not value.is_declaration and value.linkage != binding.Linkage.private:
            value.linkage = "internal"
    options = binding.create_pipeline_tuning_options(speed_level=3)
    options.loop_vectorization, options.slp_vectorization = True, False
    if "+avx2" in kind.features.split(","):
        # Or all the arithmetic behind a table's index is scalar. `emit` still makes plain loads.
        kind = kind._replace(features=f"{kind.features},+fast-gather")
    generator = machine(kind)
    passes = binding.create_pass_builder(generator, options)
    passes.getModulePassManager().run(module, passes)
    return module


def _calls_out(elf: bytes) -> bool:
    """Whether an object names a symbol that it does not define, as LLVM may for an `fma`."""
    sections = binding.ObjectFileRef.from_data(elf).sections()
    (table,) = (section.data() for section in sections if section.name() == b".symtab")
    return any(name and not section for name, section in struct.iter_unpack("<I2xH16x", table))


def emit(text: str, kind: Target, symbol: str) -> tuple[bytes, bool]:
    """The object code, and whether it can run in a process that has not loaded Numba."""
    with global_compiler_lock:
        module = optimise(text, kind, symbol)
        declared = (
            v.name for v in [*module.functions, *module.global_variables] if v.is_declaration
        )
        outside = {name for name in declared if not name.startswith("llvm.")}
        if keeps_together(kind.triple) and not outside:
            code = machine(kind, near=True).emit_object(module.clone())
            if not _calls_out(code):  # the loader has no room for a table of near jumps
                return code, True
        return machine(kind).emit_object(module), outside.issubset(PYTHON_API)
