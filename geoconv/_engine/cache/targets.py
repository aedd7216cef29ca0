"""The kinds of processor that code is compiled for.

Code is made for a level, not for one model. So what is shipped, cached or compiled on the spot
is the same code, and gives the same bits on every processor of that level.
"""

import functools
import os
from typing import NamedTuple


class Target(NamedTuple):
    triple: str
    cpu: str
    features: str


def _features(names: str) -> str:
    return ",".join(f"+{name}" for name in names.split())


# The levels of the x86-64 psABI, best first.
_V3 = "cx16 sahf popcnt sse3 ssse3 sse4.1 sse4.2 avx avx2 bmi bmi2 f16c fma lzcnt movbe xsave"
_V4 = f"{_V3} avx512f avx512bw avx512cd avx512dq avx512vl"
_X86_LEVELS = {"x86-64-v4": _features(_V4), "x86-64-v3": _features(_V3)}


def levels(triple: str) -> list[Target]:
    """The common levels of an architecture, best first."""
    if triple.startswith("x86_64"):
        return [Target(triple, cpu, features) for cpu, features in _X86_LEVELS.items()]
    return [Target(triple, "generic", "+neon")] if triple.startswith(("aarch64", "arm64")) else []


def best_for(host: Target) -> Target:
    """The best level that `host` can run, or else `host` itself."""
    has = set(host.features.split(","))
    fits = (each for each in levels(host.triple) if has.issuperset(each.features.split(",")))
    return next(fits, host)


@functools.cache
def target() -> Target:
    """What this process compiles for. Numba's settings for the processor are obeyed."""
    from llvmlite import binding

    triple = binding.get_process_triple()
    cpu, features = os.environ.get("NUMBA_CPU_NAME"), os.environ.get("NUMBA_CPU_FEATURES")
    if features is None and cpu and cpu.lower() == "generic":
        features = ""
    if features is not None:
        return Target(triple, cpu or binding.get_host_cpu_name(), features)
    try:
        found = binding.get_host_cpu_features()
    except RuntimeError:  # LLVM cannot tell on this system
        return Target(triple, cpu or "generic", "")
    if os.environ.get("NUMBA_ENABLE_AVX") == "0":
        found.update({name: False for name in found if name.startswith(("avx", "fma", "f16c"))})
    host = Target(triple, cpu or binding.get_host_cpu_name(), found.flatten())
    return host if cpu else best_for(host)
