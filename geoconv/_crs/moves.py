"""A route as a list of moves on three columns: shortening it, and turning it into steps.

Changes of order, sign and unit are only noted until an operation needs its columns. Those that
cancel, as PROJ's detours through radians do, cost nothing.
"""

import dataclasses
import math
from collections.abc import Iterable, Sequence

from geoconv._common.coordinates import geodetic, is_carriable, is_position
from geoconv._datums.arguments import Vector
from geoconv._engine import Kind, Operation, Step, angles_in, copy, rename, stage, step
from geoconv._geocentric.operations import EcefToGeodetic, GeodeticToEcef
from geoconv._vecmath import NAN, is_finite, or_nan, select, wrap_degrees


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


Move = Axes | Stack | Operation


def reverse(moves: Sequence[Move]) -> list[Move]:
    return [move.inverse for move in reversed(moves)]


def sparing_elevations(moves: Sequence[Move], height: str | None) -> list[Move]:
    """The same route from that sort of height, with any elevation set aside while h would change.

    PROJ 9.5 lets a Helmert transformation move the heights of some compound systems.
    """
    spared: list[Move] = []
    pushed = 0
    for move in moves:
        spared.append(move)
        if isinstance(move, Stack) and move.column == 2:
            pushed += 1 if move.push else -1
        elif isinstance(move, Operation) and not pushed and "height" not in move._keeps:
            takes, gives = (kind.height for kind in move._kinds())
            if "elevation" in (takes, gives):
                height = gives
            elif height == "elevation":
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
    idle: list[Move] = [Axes()]
    checked = any(isinstance(m, Operation) and not isinstance(m, Meridian) for m in moves)
    if checked and not any(isinstance(m, Stack) and m.column < 2 for m in moves):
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


def lower(moves: Sequence[Move], source: Kind, target: Kind, carries_height: bool) -> list[Step]:
    """Steps from the lanes of `source` to those of `target`."""
    steps: list[Step] = []
    lanes, factors = list(source.lanes), [1.0] * 3  # each column is a lane times a factor
    angles = source.angles
    stacks: list[list[tuple[str, float]]] = [[], [], []]

    def deliver(names: Sequence[str]) -> None:
        steps.append(rename(**dict(zip(names, lanes, strict=True))))
        for name, factor in zip(names, factors, strict=True):
            if factor != 1:
                steps.append(step(_scale, factor=factor).on(lane=name))

    if not any(isinstance(move, Operation) for move in moves):
        steps.append(
            step(_check, carries=carries_height).on(**dict(zip("uvw", lanes, strict=True)))
        )
    for number, move in enumerate(moves):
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
