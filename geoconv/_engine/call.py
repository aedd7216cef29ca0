"""One call of an operation on NumPy arrays: from the caller's arguments to columns and back."""

import dataclasses
from typing import Any

import numpy as np

from geoconv._engine.arrays import allocate, as_real, broadcast_shape, is_columns, split, split_out
from geoconv._engine.program import Program
from geoconv._engine.runner import evaluate

PER_POINT = {"origin": ("lat0", "lon0", "h0"), "zone": ("zone",), "epoch": ("epoch",)}
"""The options that may vary by point, and the lanes that they arrive in."""

_HINTS = {
    "origin": "origin=(lat, lon, h), one or one per point",
    "zone": "zone=32 (north) or zone=-32 (south), one or one per point",
    "epoch": "the time of the coordinates in decimal years, as epoch=2019.0 or one per point",
}


@dataclasses.dataclass(frozen=True)
class Call:
    """The arguments of a call. `points` is one object, or three if `columns`."""

    points: tuple[Any, ...]
    per_point: dict[str, Any]
    degrees: bool
    out: Any
    threads: int | None

    @property
    def columns(self) -> bool:
        return len(self.points) == 3


def read_points(x: Any, y: Any, z: Any) -> tuple[Any, ...]:
    if y is None and z is None:
        return tuple(x) if is_columns(x) else (x,)
    if y is None or z is None:
        raise TypeError("pass one array of shape (..., 3) or three columns; options go by keyword")
    return x, y, z


def read_per_point(given: dict[str, Any], needed: tuple[str, ...], who: object) -> dict[str, Any]:
    """The options in `needed`. A spare epoch is allowed: it is true of the points regardless."""
    for name in PER_POINT:
        if name in needed and given.get(name) is None:
            raise ValueError(f"{name} is missing: {who!r} needs {_HINTS[name]}")
        if name not in needed and name != "epoch" and given.get(name) is not None:
            raise TypeError(f"{who!r} takes no {name} in the call")
    return {name: given[name] for name in needed}


def run(program: Program, call: Call) -> Any:
    """The points in the form that they came in and, if the program has a fourth result, zones."""
    columns = [as_real(c) for c in call.points] if call.columns else split(call.points[0])
    for name, value in call.per_point.items():
        lanes = split(value, name) if name == "origin" else [as_real(value)]
        if all(lane.ndim == 0 for lane in lanes) and not np.isfinite(lanes).all():
            raise ValueError(f"{name} must be finite, not {value!r}")
        columns += lanes
    shape = broadcast_shape(columns)
    result = call.out
    if result is not None:
        targets = split_out(result, shape)
    elif call.columns:
        targets = [allocate(shape) for _ in range(3)]
    else:
        result = allocate((*shape, 3))
        targets = split(result)
    zones = [allocate(shape, np.int64) for _ in program.outputs[3:]]
    evaluate(program, columns, [*targets, *zones], call.threads)
    if result is None:
        result = tuple(column if shape else column[()] for column in targets)
    return (result, zones[0] if shape else zones[0][()]) if zones else result
