"""Put object code into memory. This needs llvmlite, but not Numba."""

import ctypes
import functools
from typing import Any

from geoconv._engine.cache.targets import Target, target
from geoconv._engine.pointers import PYTHON_API

_LOADED: dict[str, tuple[int, bytes]] = {}
"""The code is kept too, since LLVM does not copy it."""


def keeps_together(triple: str) -> bool:
    """Whether an object's constants are loaded within a short offset of its code."""
    return triple.startswith("x86_64") and "linux" in triple


def machine(kind: Target, near: bool = False) -> Any:
    """LLVM's code generator for `kind`. Code that is `near` saves an instruction a constant."""
    import llvmlite
    from llvmlite import binding

    if llvmlite.__version__.startswith("0.44."):  # later ones do it themselves, and refuse
        binding.initialize()
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    usual = "static" if kind.triple.startswith("x86") else "default"
    return binding.Target.from_triple(kind.triple).create_target_machine(
        cpu=kind.cpu,
        features=kind.features,
        opt=3,
        reloc="pic" if near or kind.triple.startswith("p") else usual,  # POWER needs it
        codemodel="small" if near else "jitdefault",
        jit=True,
    )


@functools.cache
def _engine() -> Any:
    from llvmlite import binding

    generator = machine(target())
    for name in PYTHON_API:
        binding.add_symbol(name, ctypes.cast(ctypes.pythonapi[name], ctypes.c_void_p).value)
    together = keeps_together(target().triple) or None  # by llvmlite's own memory manager
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), generator, together)
    engine.close = lambda: None  # never freed: a daemon thread may be in its code at exit
    return engine


def load(symbol: str, code: bytes) -> int:
    """The address of the function `symbol` in `code`. The caller holds `FIRST_USE`."""
    from llvmlite import binding

    if symbol not in _LOADED:
        _engine().add_object_file(binding.ObjectFileRef.from_data(code))
        _engine().finalize_object()
        _LOADED[symbol] = _engine().get_function_address(symbol), code
    return _LOADED[symbol][0]
