"""The engine: the only code that knows Numba's machinery. See docs/contributing.md."""

from geoconv._engine.angle_units import angles_in, angles_out
from geoconv._engine.kinds import Kind
from geoconv._engine.operation import Operation, shared
from geoconv._engine.primitives import Table, Table32, exact, inlined, read
from geoconv._engine.program import Program
from geoconv._engine.runner import evaluate
from geoconv._engine.signatures import (
    Array,
    Out,
    PerPoint,
    conversion,
    flat_conversion,
    zoned_conversion,
)
from geoconv._engine.stage import stage
from geoconv._engine.steps import Step, copy, fill, rename, step, tally, where
from geoconv._engine.tallies import tallying

__all__ = [
    "Array",
    "Kind",
    "Operation",
    "Out",
    "PerPoint",
    "Program",
    "Step",
    "Table",
    "Table32",
    "angles_in",
    "angles_out",
    "conversion",
    "copy",
    "evaluate",
    "exact",
    "fill",
    "flat_conversion",
    "inlined",
    "read",
    "rename",
    "shared",
    "stage",
    "step",
    "tally",
    "tallying",
    "where",
    "zoned_conversion",
]
