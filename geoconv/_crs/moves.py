"""A route as a list of moves on three columns: shortening it, and turning it into steps.

Changes of order, sign and unit are only noted until an operation needs its columns. Those that
cancel, as PROJ's detours through radians do, cost nothing.
"""

import dataclasses
import math
from collections.abc import Iterable, Sequence

import numpy as np

from geoconv._common.coordinates import geodetic, is_carriable, is_position
from geoconv._datums.arguments import ZERO, Vector
from geoconv._engine import (
    Kind,
    Operation,
    Step,
    angles_in,
    copy,
    fill,
    inlined,
    rename,
    stage,
    step,
)
from geoconv._geocentric.operations import EcefToGeodetic, GeodeticToEcef
from geoconv._vecmath import NAN, is_finite, or_nan, select, wrap_degrees

IDENTITY = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))


def _tidy(factor: float) -> float:
    """A unit over itself is 1, even if each was printed to 15 digits."""
    return math.copysign(1, factor) if abs(abs(factor) - 1) < 1e-14 else factor


@dataclasses.dataclass(frozen=True)
class Axes:
    """Column i becomes `factors[i]` times the old column `order[i]`."""

    order: tuple[int, ...] = (0, 1, 2)
    factors: tuple[float, ...] = (1.0, 1.0, 1.0)

    @property
    def inverse(self) -> "Axes":
        order = tuple(self.order.index(i) for i in range(3))
        return Axes(order, tuple(1 / self.factors[i] for i in order))

    def then(self, other: "Axes") -> "Axes":
        pairs = zip(other.order, other.factors, strict=True)
        factors = tuple(_tidy(self.factors[i] * factor) for i, factor in pairs)
        return Axes(tuple(self.order[i] for i in other.order), factors)


@dataclasses.dataclass(frozen=True)
class Stack:
    """Push a column onto its own stack, or pop it."""

    column: int
    push: bool

    @property
    def inverse(self) -> "Stack":
        return Stack(self.column, not self.push)


@dataclasses.dataclass(frozen=True)
class Affine:
    """The columns become `offset` + `matrix` times the columns, whatever they mean."""

    matrix: tuple[Vector, Vector, Vector] = IDENTITY
    offset: Vector = ZERO
    undone: bool = False

    @property
    def inverse(self) -> "Affine":
        """A singular matrix puts values in place, which PROJ does alike in both directions."""
        return dataclasses.replace(self, undone=not self.undone) if self.is_regular else self

    @property
    def is_regular(self) -> bool:
        return bool(np.linalg.matrix_rank(self.matrix) == 3)

    def changes(self, column: int) -> bool:
        return self.matrix[column] != IDENTITY[column] or self.offset[column] != 0

    def mixes(self, column: int) -> bool:
        """Whether it changes that column, or reads it to change another."""
        return self.changes(column) or sum(row[column] != 0 for row in self.matrix) > 1


@dataclasses.dataclass(frozen=True)
class Epoch:
    """From here on, in either direction, the points are at this decimal year."""

    year: float

    @property
    def inverse(self) -> "Epoch":
        return self


@dataclasses.dataclass(frozen=True)
class Bracket:
    """One of a pair around moves that are `taken` in one direction only."""

    opens: bool
    taken: bool

    @property
    def inverse(self) -> "Bracket":
        return Bracket(not self.opens, not self.taken)


@stage("lat", "lon", "h")
def _shift_longitude(lat: float, lon: float, h: float, *, east: float) -> Vector:
    return or_nan(is_position(lat, lon) & is_carriable(h), lat, wrap_degrees(lon + east), h)


class Meridian(Operation):
    """Count longitudes from the meridian `new` in place of `old`, both in degrees east."""

    _keeps = frozenset({"height", "ellipsoid"})
    new: float
    old: float

    def __init__(self, new: float, old: float = 0.0) -> None:
        self._set(new=new, old=old)

    @property
    def inverse(self) -> "Meridian":
        return Meridian(self.old, self.new)

    def _kinds(self) -> tuple[Kind, Kind]:
        return geodetic(None, None), geodetic(None, None)

    def _forward(self) -> list[Step]:
        return [step(_shift_longitude, east=self.old - self.new or -0.0)]


Move = Axes | Stack | Affine | Epoch | Bracket | Operation


def reverse(moves: Sequence[Move]) -> list[Move]:
    return [move.inverse for move in reversed(moves)]


def taken(moves: Iterable[Move]) -> list[Axes | Stack | Affine | Epoch | Operation]:
    """Without the brackets, and without what they leave out in this direction."""
    kept, skipping = [], False
    for move in moves:
        if isinstance(move, Bracket):
            skipping = move.opens and not move.taken
        elif not skipping:
            kept.append(move)
    return kept


def sparing_elevations(moves: Sequence[Move], height: str | None) -> list[Move]:
    """The same route from that sort of height, with any elevation set aside while h would change.

    PROJ 9.5 lets a Helmert transformation move the heights of some compound systems. A step for
    which the position is set aside is meant to move them, as the land's rise does.
    """
    spared: list[Move] = []
    pushed = [0, 0, 0]
    for move in moves:
        spared.append(move)
        if isinstance(move, Stack):
            pushed[move.column] += 1 if move.push else -1
        elif isinstance(move, Operation) and not pushed[2] and "height" not in move._keeps:
            takes, gives = (kind.height for kind in move._kinds())
            if "elevation" in (takes, gives):
                height = gives
            elif height == "elevation" and not (pushed[0] and pushed[1]):
                spared[-1:] = (
                    [Stack(2, True)] * bool(takes) + [move] + [Stack(2, False)] * bool(gives)
                )
    return spared


def _joined(first: Move, second: Move) -> list[Move] | None:
    if isinstance(first, Axes) and isinstance(second, Axes):
        return [first.then(second)]
    if isinstance(first, Meridian) and isinstance(second, Meridian):
        return [Meridian((first.new - first.old) + (second.new - second.old))]
    if isinstance(first, EcefToGeodetic) and isinstance(second, GeodeticToEcef):
        return [] if first.ellipsoid == second.ellipsoid else None
    return None


def shorten(moves: Iterable[Move]) -> list[Move]:
    """The same route without the moves that cancel."""
    moves = list(moves)
    # A meridian of 0 only checks and wraps, as any other operation does, unless a pop undoes it.
    idle: list[Move] = [Axes(), Affine(), Affine(undone=True)]
    checked = any(isinstance(m, Operation) and not isinstance(m, Meridian) for m in moves)
    undoing = any(isinstance(m, Bracket) or (isinstance(m, Stack) and m.column < 2) for m in moves)
    if checked and not undoing:
        idle.append(Meridian(0))
    short: list[Move] = []
    waiting = moves[::-1]
    while waiting:
        if (move := waiting.pop()) in idle:
            continue
        if short and (joined := _joined(short[-1], move)) is not None:
            short.pop()
            waiting += joined
        else:
            short.append(move)
    return short


@stage("lane")
def _scale(lane: float, *, factor: float) -> float:
    return lane * factor


@stage("saved", "lane")
def _set_aside(lane: float) -> tuple[float, float]:
    """A height that will only be carried may be missing, and then 0 stands in for it."""
    return lane, select(lane == lane, lane, 0.0)


@stage("saved")
def _set_longitude_aside(lane: float) -> float:
    """No operation will wrap it after the pop."""
    return wrap_degrees(lane)


@stage("saved")
def _restore(saved: float, lane: float) -> float:
    return select(lane == lane, saved, NAN)


@stage("u", "v", "w")
def _check(u: float, v: float, w: float, *, carries: float) -> Vector:
    third = is_finite(w) | (is_carriable(w) & (carries != 0))
    return or_nan(is_finite(u) & is_finite(v) & third, u, v, w)


@inlined
def _row(row: Vector, offset: float, u: float, v: float, w: float) -> float:
    """A height that the row does not use may be missing."""
    return offset + (row[0] * u + row[1] * v + select((row[2] == 0) & (w != w), 0.0, row[2] * w))


@stage("u", "v", "w")
def _mix(
    u: float, v: float, w: float, *, before: Vector, M: tuple[Vector, Vector, Vector], after: Vector
) -> Vector:
    u, v, w = u + before[0], v + before[1], w + before[2]
    return (
        _row(M[0], after[0], u, v, w),
        _row(M[1], after[1], u, v, w),
        _row(M[2], after[2], u, v, w),
    )


def _mixing(move: Affine, factors: Sequence[float]) -> Step:
    """On lanes that stand for their values times `factors`, before and after."""
    M, offset = np.array(move.matrix), np.divide(move.offset, factors)
    M = (np.linalg.inv(M) if move.undone else M) * np.divide(factors, np.c_[factors])
    before, after = (-offset, ZERO) if move.undone else (ZERO, offset)
    return step(_mix, before=before, M=M, after=after)


def lower(moves: Sequence[Move], source: Kind, target: Kind, carries_height: bool) -> list[Step]:
    """Steps from the lanes of `source` to those of `target`."""
    route, steps = taken(moves), list[Step]()
    lanes, factors = list(source.lanes), [1.0] * 3  # each column is a lane times a factor
    angles = source.angles
    stacks: list[list[tuple[str, float]]] = [[], [], []]

    def deliver(names: Sequence[str]) -> None:
        steps.append(rename(**dict(zip(names, lanes, strict=True))))
        for name, factor in zip(names, factors, strict=True):
            if factor != 1:
                steps.append(step(_scale, factor=factor).on(lane=name))

    def on_columns(*each: Step) -> list[Step]:
        return [one.on(**dict(zip("uvw", lanes, strict=True))) for one in each]

    if not any(isinstance(move, Operation | Affine) for move in route):
        steps += on_columns(step(_check, carries=carries_height))
    for number, move in enumerate(route):
        if isinstance(move, Axes):
            lanes = [lanes[i] for i in move.order]
            factors = list(Axes(factors=tuple(factors)).then(move).factors)
        elif isinstance(move, Operation):
            takes, gives = move._kinds()
            deliver(takes.lanes)
            if "lon" in takes.angles and abs(factors[takes.lanes.index("lon")]) != 1:
                steps += angles_in(["lon"], True)  # in another unit it kept its whole turns
            steps += move._steps
            lanes, factors, angles = list(gives.lanes), [1.0] * 3, gives.angles
        elif isinstance(move, Affine):
            steps += on_columns(_mixing(move, factors), step(_check, carries=not move.mixes(2)))
            steps += angles_in(
                [n for i, n in enumerate(lanes) if n in angles and move.changes(i)], True
            )
        elif isinstance(move, Epoch):
            steps += fill(epoch=move.year)
        elif move.push:
            i, saved = move.column, f"pushed{number}"
            if i == 2 and carries_height:
                steps.append(step(_set_aside).on(saved=saved, lane=lanes[i]))
            elif lanes[i] in angles and lanes[i].startswith("lon"):
                steps.append(step(_set_longitude_aside).on(saved=saved, lane=lanes[i]))
            else:
                steps += copy(**{saved: lanes[i]})
            stacks[i].append((saved, factors[i]))
        else:
            i = move.column
            saved, factors[i] = stacks[i].pop()
            steps.append(step(_restore).on(saved=saved, lane=lanes[i]))
            lanes[i] = saved
    deliver(target.lanes)
    return steps
