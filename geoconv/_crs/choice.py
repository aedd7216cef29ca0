"""A transformation for each point, in one pass.

Three tables give each row the number of its branch, in the lane "choice". A branch is a block that
a tile skips unless one of its rows has that number. Branches on grids come first, and hand a row
that is off the grid on to a later one.
"""

import dataclasses
import functools
import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from geoconv._common.coordinates import ECEF, is_carriable, is_position
from geoconv._common.messages import Message
from geoconv._crs.areas import NEAR, WORLD, Box, Stray, beyond, box, place_of
from geoconv._crs.moves import Move, Stack, lower, reverse
from geoconv._crs.outcomes import Lack, Served
from geoconv._crs.ranking import PER_DEGREE, Ranking, Turns
from geoconv._crs.route import kept_fields
from geoconv._engine import (
    Kind,
    Operation,
    Step,
    Table32,
    inlined,
    read,
    rename,
    stage,
    step,
    tally,
    where,
)
from geoconv._engine.steps import free_lanes
from geoconv._geocentric.operations import EcefToGeodetic, GeodeticToEcef
from geoconv._vecmath import INF, NAN, is_finite, maximum, rint, select, sincos_degrees

_LOST = -1.0  # the choice of a row in no area. That of a bad row is 0.
_RESULTS = ("result0", "result1", "result2")
_SIDE_BY_SIDE = 7  # blocks that are cheaper to test one by one than in groups
_NEAREST = Stray(
    "outside the area or the grid of every transformation",
    Message(
        "the nearest was used, which gives no result off its grid. Check the systems, or choose "
        "one with {transformation}"
    ),
)

Branches = tuple[tuple[int, tuple[Move, ...]], ...]
"""Moves, each with the number of its candidate or of its branch."""


@inlined
def _tick(degrees: float) -> float:
    edge = rint(degrees * PER_DEGREE)
    gap = degrees - edge / PER_DEGREE  # a division, so that 49.38 is on the edge at 49.38
    return 2 * edge + select(gap > 0, 1.0, select(gap < 0, -1.0, 0.0))


@stage("cell", "choice", "astray", *_RESULTS)
def _look_up(
    lat: float,
    lon: float,
    w: float,
    *,
    bands: Table32,
    strips: Table32,
    start: tuple[float, float],
    choices: Table32,
    carries: float,
) -> tuple[float, float, float, float, float, float]:
    cell = read(bands, _tick(lat) - start[0]) + read(strips, _tick(lon) - start[1])
    sound = is_position(lat, lon) & (is_finite(w) | (is_carriable(w) & (carries != 0)))
    return cell, select(sound, read(choices, cell), 0.0), 0.0, NAN, NAN, NAN


@stage("choice")
def _need_epoch(choice: float, epoch: float) -> float:
    return select(is_finite(epoch), choice, 0.0)


@stage("mask")
def _between(choice: float, *, low: float, high: float) -> float:
    return select((choice >= low) & (choice <= high), 1.0, 0.0)


@stage("served", "failed")
def _judge(result0: float) -> tuple[float, float]:
    return select(result0 == result0, (1.0, 0.0), (0.0, 1.0))


@stage("choice")
def _hand_on(cell: float, *, regions: Table32, following: Table32) -> float:
    return read(following, read(regions, cell))


@stage("gap", "choice", "shrink")
def _start_search(lat: float) -> tuple[float, float, float]:
    return INF, 0.0, sincos_degrees(lat)[1]


@stage("gap", "choice")
def _if_nearer(
    lat: float, lon: float, shrink: float, gap: float, choice: float, *, box: Box, number: float
) -> tuple[float, float]:
    """The gap is the square of a distance in degrees of arc."""
    north, east = beyond(lat, lon, box)
    north, east = maximum(north, 0.0), shrink * maximum(east, 0.0)
    squared = north * north + east * east
    return select(squared < gap, (squared, number), (gap, choice))


@stage("astray")
def _if_far(gap: float, *, allowed: float) -> float:
    return select(gap > allowed, 1.0, 0.0)


class _Block(NamedTuple):
    """Steps for the rows whose choice is from `low` to `high`."""

    low: float
    high: float
    steps: list[Step]
    into: Sequence[str]

    @property
    def guarded(self) -> list[Step]:
        test = step(_between, low=self.low, high=self.high)
        return [test, *where("mask", self.steps, into=self.into)]


def _switch(blocks: Sequence[_Block]) -> list[Step]:
    """The blocks in order. Many are put in groups, so that a tile skips most with one test."""
    if len(blocks) > _SIDE_BY_SIDE:
        count = round(len(blocks) ** 0.5)
        groups = [blocks[first : first + count] for first in range(0, len(blocks), count)]
        blocks = [_as_one(group) if len(group) > 1 else group[0] for group in groups]
    return [each for block in blocks for each in block.guarded]


def _as_one(blocks: Sequence[_Block]) -> _Block:
    into = [lane for block in blocks for lane in block.into]
    return _Block(blocks[0].low, blocks[-1].high, _switch(blocks), into)


class _Cartesian(Operation):
    """The parts in ECEF of branches that share their ways there and back."""

    _blocks: tuple[_Block, ...]

    def __init__(self, blocks: Iterable[_Block]) -> None:
        self._set(_blocks=tuple(blocks))

    def _kinds(self) -> tuple[Kind, Kind]:
        return ECEF, ECEF

    def _forward(self) -> list[Step]:
        return _switch(self._blocks)


def _in_three(moves: tuple[Move, ...]) -> tuple[tuple[Move, ...], ...]:
    """The moves into ECEF, those in it and those out of it, or else all in the first part."""
    into = [i + 1 for i, move in enumerate(moves) if isinstance(move, GeodeticToEcef)]
    out = [i for i, move in enumerate(moves) if isinstance(move, EcefToGeodetic)]
    if len(into) == len(out) == 1 and into < out:
        inside = moves[into[0] : out[0]]
        if not any(isinstance(move, Stack) for move in inside):
            return moves[: into[0]], inside, moves[out[0] :]
    return moves, (), ()


class Choice(Operation):
    """Takes each point through the branch that `ranking` gives it. The ends are Greenwich
    (lat, lon, height) or ECEF, and `between` names the systems in an error."""

    _ranking: Ranking
    _branches: Branches
    _ends: tuple[Kind, Kind]
    _between: str

    def __init__(
        self, ranking: Ranking, branches: Branches, ends: tuple[Kind, Kind], between: str
    ) -> None:
        keeps = frozenset.intersection(*(kept_fields(moves) for _, moves in branches))
        self._set(_ranking=ranking, _branches=branches, _ends=ends, _between=between, _keeps=keeps)

    @functools.cached_property
    def inverse(self) -> "Choice":
        branches = tuple((index, tuple(reverse(moves))) for index, moves in self._branches)
        return Choice(self._ranking, branches, self._ends[::-1], self._between)

    def _kinds(self) -> tuple[Kind, Kind]:
        return self._ends

    def _forward(self) -> list[Step]:
        return _Layout(self._ranking, self._branches, self._ends, self._between).steps(self._keeps)


@dataclasses.dataclass
class _Layout:
    """Numbers the branches: those on grids, the best first; the others; and the errors."""

    ranking: Ranking
    branches: Branches
    ends: tuple[Kind, Kind]
    between: str

    def __post_init__(self) -> None:
        found, self.moves = self.ranking.found, dict(self.branches)
        self.gridded = [index for index in self.ranking.tried if found[index].grids]
        self.families: dict[tuple[tuple[Move, ...], ...], list[int]] = {}
        for index in self.ranking.tried:
            if not found[index].grids:
                self.families.setdefault(_in_three(self.moves[index])[::2], []).append(index)
        order = [*self.gridded, *itertools.chain(*self.families.values())]
        self.numbers = {index: number for number, index in enumerate(order, 1)}
        lacks = {(t.wanted, t.stand_in): 0 for t in self.ranking.turns if t.wanted is not None}
        self.lacks = {pair: number for number, pair in enumerate(lacks, len(order) + 1)}

    def steps(self, keeps: frozenset[str]) -> list[Step]:
        on_grids, plain = [*map(self._on_grid, self.gridded)], [*self._plain()]
        steps = self._locate("height" in keeps)
        if any("epoch" in free_lanes(block.steps) for block in (*on_grids, *plain)):
            steps.append(step(_need_epoch))
        steps += self._nearest(self.ranking.tried, NEAR**2)
        if on_grids:
            steps += _switch(on_grids)
            steps += self._nearest([i for i in self.ranking.tried if i not in self.gridded], -1)
        steps += _switch(plain)
        if self.lacks:
            steps += _as_one([*self._errors()]).guarded
        results = dict(zip(self.ends[1].lanes, _RESULTS, strict=True))
        return [*steps, tally("astray", _NEAREST), rename(**results)]

    def _after(self, turns: Turns, number: int) -> float:
        """The choice of a row that has had no luck with the branches up to `number`."""
        later = (self.numbers[index] for index in turns.tries if self.numbers[index] > number)
        last = _LOST if turns.wanted is None else self.lacks[turns.wanted, turns.stand_in]
        return next(later, last)

    def _table(self, number: int) -> np.ndarray:
        return np.array([self._after(each, number) for each in self.ranking.turns], np.float32)

    def _locate(self, carries: bool) -> list[Step]:
        cells = self.ranking.cells
        cuts = cells.lat_cuts, cells.lon_cuts
        # A table's first and last entries stand for all ticks beyond them.
        bands, strips = (
            np.arange(each.size, dtype=np.float32).repeat([1, *np.diff(each[1:]), 1])
            for each in cuts
        )
        looking = step(
            _look_up,
            bands=bands * np.float32(cells.lon_cuts.size),
            strips=strips,
            start=[each[1] - 1 for each in cuts],
            choices=self._table(0)[cells.region],
            carries=carries,
        )
        return [*[step(place_of)] * (self.ends[0] == ECEF), looking.on(w=self.ends[0].lanes[2])]

    def _nearest(self, indices: Sequence[int], allowed: float) -> list[Step]:
        areas = {self.numbers[index]: self.ranking.found[index].area or WORLD for index in indices}
        search = [step(_if_nearer, box=box(area), number=n) for n, area in areas.items()]
        steps = [step(_start_search), *search, step(_if_far, allowed=allowed)]
        return _Block(_LOST, _LOST, steps, ["choice", "astray"]).guarded

    def _run(self, moves: Sequence[Move]) -> list[Step]:
        results = dict(zip(_RESULTS, self.ends[1].lanes, strict=True))
        return [*lower(moves, *self.ends, "height" in kept_fields(moves)), rename(**results)]

    def _count(self, index: int, lane: str = "choice") -> Step:
        return tally(lane, Served(self.ranking.found[index], self.ranking.accuracy))

    def _on_grid(self, index: int) -> _Block:
        number = self.numbers[index]
        regions = self._regions
        onward = [step(_hand_on, regions=regions, following=self._table(number))]
        steps = [*self._run(self.moves[index]), step(_judge), self._count(index, "served")]
        steps += where("failed", onward, into=["choice"])
        return _Block(number, number, steps, [*_RESULTS, "choice"])

    @functools.cached_property
    def _regions(self) -> np.ndarray:
        return self.ranking.cells.region.astype(np.float32)

    def _plain(self) -> Iterator[_Block]:
        for (there, back), members in self.families.items():
            low, high = self.numbers[members[0]], self.numbers[members[-1]]
            if back and len(members) > 1:
                steps = self._run([*there, _Cartesian(map(self._inside, members)), *back])
            else:
                counts = [_Block(n := self.numbers[i], n, [self._count(i)], []) for i in members]
                steps = self._run(self.moves[members[0]])
                steps += _switch(counts) if len(members) > 1 else counts[0].steps
            yield _Block(low, high, steps, _RESULTS)

    def _inside(self, index: int) -> _Block:
        steps = [*lower(_in_three(self.moves[index])[1], ECEF, ECEF, False), self._count(index)]
        return _Block(self.numbers[index], self.numbers[index], steps, ECEF.lanes)

    def _errors(self) -> Iterator[_Block]:
        found = self.ranking.found
        for (wanted, stand_in), number in self.lacks.items():
            key = Lack(self.between, found[wanted], None if stand_in is None else found[stand_in])
            yield _Block(number, number, [tally("choice", key)], [])
