"""A list of moves as an operation, and what its columns mean."""

import dataclasses
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

from geoconv._crs.moves import Affine, Axes, Meridian, Move, Stack, lower, reverse, shorten
from geoconv._engine import Kind, Operation, Step
from geoconv._projections.units import UNITS

_PLAIN = Kind("plain", ("x", "y", "z"), ("as given",) * 3)
_OPPOSITES = {
    **{"lat": "lat_south", "lon": "lon_west", "easting": "westing", "northing": "southing"},
    **{"h": "depth", "east": "west", "north": "south", "up": "down"},
}
_UNITS = {"degree": {"degree": 1, "grad": 0.9, "radian": 180 / math.pi}, "metre": UNITS}


def _unit(base: str, size: float) -> str:
    names = (
        name for name, known in _UNITS[base].items() if math.isclose(size, known, rel_tol=1e-12)
    )
    return next(names, f"{size:.12g} {'m' if base == 'metre' else base}")


def tail(moves: Sequence[Move]) -> Axes:
    """What happens to the columns after the last operation."""
    axes = Axes()
    for move in moves:
        if isinstance(move, Axes | Operation):
            axes = axes.then(move) if isinstance(move, Axes) else Axes()
    return axes


def _deciding(moves: Sequence[Move], field: str) -> Iterator[Operation]:
    """From the end, the operations that do not just pass on a field of `Kind`."""
    popped = 0
    for move in reversed(moves):
        if isinstance(move, Stack) and (move.column, field) == (2, "height"):
            popped += -1 if move.push else 1
        elif isinstance(move, Operation) and not popped and field not in move._keeps:
            yield move


def kept_fields(moves: Sequence[Move]) -> frozenset[str]:
    kept = frozenset(f for f in ("height", "ellipsoid") if not any(_deciding(moves, f)))
    return kept - {"height" for move in moves if isinstance(move, Affine) and move.mixes(2)}


def end_kind(moves: Sequence[Move]) -> Kind:
    """What the columns are after `moves`."""
    operations = [move for move in moves if isinstance(move, Operation)]
    after = itertools.takewhile(lambda move: not isinstance(move, Operation), reversed(moves))
    if not operations or any(
        isinstance(m, Affine) and (m.changes(0) or m.changes(1)) for m in after
    ):
        return _PLAIN
    kind = operations[-1]._kinds()[1]
    for field in ("height", "ellipsoid"):
        last = next(_deciding(moves, field), None)
        value: Any = last and getattr(last._kinds()[1], field)
        kind = dataclasses.replace(kind, **{field: value})
    if kind.name in ("geodetic", "ecef"):
        meridians = (each.new for each in reversed(operations) if isinstance(each, Meridian))
        kind = dataclasses.replace(kind, meridian=next(meridians, 0.0))
    axes = tail(moves)
    (u, unit_u), (v, unit_v), (w, unit_w) = (
        (
            kind.lanes[i]
            if factor > 0
            else _OPPOSITES.get(kind.lanes[i], f"minus_{kind.lanes[i]}"),
            _unit(kind.units[i], 1 / abs(factor)),
        )
        for i, factor in zip(axes.order, axes.factors, strict=True)
    )
    name = kind.name
    if axes.order != (0, 1, 2):
        name = "longitude first" if u.startswith("lon") else f"reordered {name}"
    return dataclasses.replace(kind, name=name, lanes=(u, v, w), units=(unit_u, unit_v, unit_w))


class Route(Operation):
    """Moves between two kinds of coordinates. `label` is its repr."""

    _moves: tuple[Move, ...]
    _ends: tuple[Kind, Kind]
    _label: str

    def __init__(
        self, moves: Sequence[Move], label: str, ends: tuple[Kind, Kind] | None = None
    ) -> None:
        ends = ends or (end_kind(reverse(moves)), end_kind(moves))
        self._set(_moves=tuple(shorten(moves)), _ends=ends, _keeps=kept_fields(moves), _label=label)

    def __repr__(self) -> str:
        return self._label

    def _kinds(self) -> tuple[Kind, Kind]:
        return self._ends

    def _forward(self) -> list[Step]:
        return lower(self._moves, *self._ends, "height" in self._keeps)

    def _backward(self) -> list[Step]:
        return lower(reverse(self._moves), self._ends[1], self._ends[0], "height" in self._keeps)
