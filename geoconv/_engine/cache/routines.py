"""A routine: a function as machine code, which is shipped, cached or compiled on first use."""

import functools
import importlib.util
import os
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from geoconv._engine.cache import folders, loader, notice
from geoconv._engine.cache.fingerprints import fingerprint
from geoconv._engine.cache.locks import FIRST_USE, cached_property
from geoconv._engine.cache.targets import Target, target
from geoconv._version import __version__

# Those of Numba's settings that reach the code. `compiler` overrides some more.
_SETTINGS = re.compile(r"NUMBA_(BOUNDSCHECK|DEBUGINFO|EXTEND_VARIABLE_LIFETIMES|DEBUG_JIT|.*SVML)")

ROUTINES: list["Routine"] = []
"""All that have been declared, for the build to compile."""


def compiler_sources() -> tuple[bytes, ...]:
    """The text of the modules that turn functions into code, since to load them takes Numba."""
    engine = Path(__file__).parent.parent
    files = [*sorted(engine.glob("compiler/*.py")), *engine.glob("cache/loader.py")]
    return tuple(file.read_bytes() for file in files)


def _numba_version() -> str:
    """Numba's version, read from its files where they tell it."""
    spec = importlib.util.find_spec("numba")
    try:
        text = Path(spec.origin).with_name("_version.py").read_text()  # type: ignore[arg-type, union-attr]
    except (OSError, AttributeError, TypeError):
        text = ""
    found = re.search(r'^ "version": "(.+)"', text, re.MULTILINE)
    return found[1] if found else str(importlib.import_module("numba").__version__)


@functools.cache
def _sources_at_first_use() -> tuple[bytes, ...]:
    return compiler_sources()


@functools.cache
def _toolchain() -> str:
    import llvmlite
    from llvmlite import binding

    versions = __version__, _numba_version(), llvmlite.__version__, binding.llvm_version_info
    settings = sorted(item for item in os.environ.items() if _SETTINGS.fullmatch(item[0]))
    file = Path(".numba_config.yaml")
    in_file = file.read_bytes() if os.access(file, os.R_OK) and file.is_file() else None
    python = sys.implementation.cache_tag
    return fingerprint(versions, python, tuple(settings), in_file, _sources_at_first_use())


class Routine:
    """`function` as a C function of words, that gives a word or nothing."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        ROUTINES.append(self)

    def identity(self) -> tuple[Any, ...]:
        """What tells its code from any other's."""
        return (self.function,)

    def lower(self) -> str:
        """Its LLVM IR, for any processor."""
        from geoconv._engine import compiler

        return compiler.lower_words(self.function)

    def entry(self, kind: Target) -> str:
        """The name of its file, and of its function in that file."""
        name = re.sub(r"\W", "", self.function.__name__, flags=re.ASCII)[:60]
        return f"{name or 'stage'}-{fingerprint(_toolchain(), kind, self.identity())}.code"

    @cached_property
    def address(self) -> int:
        with FIRST_USE:
            if "address" not in vars(self):  # or another thread has just done it
                entry = self.entry(target())
                vars(self)["address"] = loader.load(entry, self._code(entry))
            return int(vars(self)["address"])

    def _code(self, entry: str) -> bytes:
        if code := folders.shipped().read(entry):
            return code
        cache = folders.users()
        if cache and (code := cache.read(entry)):
            return code
        with notice.compiling():
            from geoconv._engine import compiler

            code, stands_alone = compiler.emit(self.lower(), target(), entry)
        # If the compiler was edited while this process ran, the key may not be its own.
        if cache and stands_alone and _sources_at_first_use() == compiler.SOURCES:
            cache.write(entry, code)
            cache.prune()
        return code
