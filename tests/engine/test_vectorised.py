"""Every stage in the package is SIMD code. Stages register themselves, so none is listed here."""

import importlib
import math
import pkgutil
import re

import pytest

import geoconv
from geoconv._engine import compiler, inlined
from geoconv._engine.cache import target
from geoconv._engine.cache.targets import levels
from geoconv._engine.stage import STAGES, Stage

for module in pkgutil.walk_packages(geoconv.__path__, "geoconv."):
    if not module.name.endswith("__main__"):
        importlib.import_module(module.name)

# Intrinsics that are one instruction. Others, such as llvm.sin, become a libm call for each row.
INSTRUCTIONS = re.compile(
    r"llvm\.(fma|fmuladd|sqrt|fabs|copysign|rint|floor|(min|max)(num|imum)|[su](min|max)|abs|usub"
    r"|masked\.\w+|is\.fpclass|fsh[lr]|lifetime|assume|experimental\.noalias)\b"
)


def faults(stage):
    """What is not vector code in the loop of `stage`, at any level that is shipped."""
    text, kinds = stage.lower(), levels(target().triple) or [target()]
    return [fault for kind in kinds for fault in faults_in(str(compiler.optimise(text, kind)))]


def faults_in(function):
    loop = re.search(r"^vector\.body[\w.]*:.*!llvm\.loop", function, re.MULTILINE | re.DOTALL)
    if not loop or not re.search(r"store <\d+ x (double|i64)>", loop[0]):
        return ["no vector loop"]
    found = re.findall(r"store (?:double|i64) .*", function)
    found += re.findall(r"= f(?:add|sub|mul|div|rem) [a-z ]*double .*", loop[0])
    called = re.findall(r"call [^@\n]*@([\w.$]+)", loop[0])
    return found + [name for name in called if not INSTRUCTIONS.match(name)]


@pytest.mark.parametrize(
    "stage", STAGES.values(), ids=lambda s: f"{s.formula.__module__}.{s.formula.__name__}"
)
def test_stage_is_vectorised(stage):
    assert faults(stage) == []


@inlined
def with_libm(x: float) -> float:
    return math.sin(x)


@inlined
def with_open_loop(x: float) -> float:
    while x > 1:
        x /= 3
    return x


@pytest.mark.parametrize("formula", [with_libm, with_open_loop])
def test_a_scalar_stage_is_caught(formula):
    assert faults(Stage(formula, ("x",))) != []
