"""A transformation for each point, in one pass.

Three tables give each row the number of its branch in a switch. Branches on grids come early, and
hand a row that is off the grid on to a later one. Candidates that differ only between their ways
into ECEF and out of it also share one branch, so that points from many areas fill whole vectors.
"""

import collections
import dataclasses
import functools
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from geoconv._common.coordinates import ECEF
from geoconv._common.messages import Message
from geoconv._crs.areas import NEAR, WORLD, Box, Stray, beyond, box, place_of
from geoconv._crs.moves import Move, lower, reverse
from geoconv._crs.outcomes import Lack, Served
from geoconv._crs.ranking import PER_DEGREE, Ranking, Turns
from geoconv._crs.route import kept_fields
from geoconv._engine import (
    Kind,
    Operation,
    Step,
    Table32,
    fill,
    inlined,
    read,
    stage,
    step,
    tally,
    where,
)
from geoconv._engine.steps import free_lanes
from geoconv._engine.switch import switch
from geoconv._geocentric.operations import EcefToGeodetic, GeodeticToEcef
from geoconv._vecmath import INF, NAN, floor, is_finite, maximum, minimum, select, sincos_degrees

_BAD, _OUTSIDE = 0, 1  # the first two branches
_NEAREST = Stray(
    "outside the area or the grid of every transformation",
    Message(
        "the nearest was used, which gives no result off its grid. Check the systems, or choose "
        "one with {transformation}"
    ),
)

Branches = tuple[tuple[int, tuple[Move, ...]], ...]
"""Moves, each with the index of its candidate."""


@inlined
def _tick(degrees: float) -> float:
    """An edge is 2 µm wide, so that 49.38 is on the edge at 49.38 however it was rounded."""
    return floor(1e-9 + degrees * PER_DEGREE) - floor(1e-9 - degrees * PER_DEGREE)


@stage("cell")
def _locate(
    lat: float,
    lon: float,
    w: float,
    *,
    bands: Table32,
    strips: Table32,
    start: tuple[float, float],
    no_height: float,
) -> float:
    """Cells count from 1, and a bad row has 0. `no_height` is 0 if `w` may be NaN, else NaN."""
    cell = read(bands, _tick(lat) - start[0]) + read(strips, _tick(lon) - start[1])
    # 0 times what is not finite is NaN, and one comparison is quicker than four.
    return select(abs(lat) + 0 * lon + 0 * select(w == w, w, no_height) <= 90, cell, 0.0)


@stage("cell")
def _need_epoch(cell: float, epoch: float) -> float:
    return select(is_finite(epoch), cell, 0.0)


@stage("choice", "member")
def _choose(cell: float, *, choices: Table32, family: float) -> tuple[float, float]:
    """The family's branch comes just before those of its members, which are the last."""
    choice = read(choices, cell)
    return minimum(choice, family), choice - (family + 1)


@stage("served", "failed", "choice")
def _judge(result: float) -> tuple[float, float, float]:
    return select(result == result, (1.0, 0.0, 0.0), (0.0, 1.0, 0.0))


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


@stage("far", "near")
def _how_far(gap: float) -> tuple[float, float]:
    return select(gap > NEAR * NEAR, (1.0, 0.0), (0.0, 1.0))


class _Middles(Operation):
    """The parts in ECEF of a family's members."""

    _switch: Step

    def __init__(self, members: Sequence[Sequence[Step]]) -> None:
        self._set(_switch=switch(members, into=ECEF.lanes).on(choice="member"))

    def _kinds(self) -> tuple[Kind, Kind]:
        return ECEF, ECEF

    def _forward(self) -> list[Step]:
        return [self._switch]


def _in_three(moves: tuple[Move, ...]) -> tuple[tuple[Move, ...], ...]:
    """The moves into ECEF, those in it and those out of it, or else all in the first part."""
    into = [i + 1 for i, move in enumerate(moves) if isinstance(move, GeodeticToEcef)]
    out = [i for i, move in enumerate(moves) if isinstance(move, EcefToGeodetic)]
    if len(into) == len(out) == 1 and into < out:
        inside = moves[into[0] : out[0]]
        if all(isinstance(move, Operation) for move in inside):
            return moves[: into[0]], inside, moves[out[0] :]
    return moves, (), ()


def _largest_family(branches: Branches) -> list[int]:
    families = collections.defaultdict(list)
    for index, moves in branches:
        there, inside, back = _in_three(moves)
        if inside:
            families[there, back].append(index)
    return max((each for each in families.values() if len(each) > 2), key=len, default=[])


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
        carries = "height" in self._keeps
        return _Layout(self._ranking, self._branches, self._ends, self._between, carries).steps()


@dataclasses.dataclass
class _Layout:
    """The branches in order: bad rows; rows in no area; the candidates on grids, the best first;
    rows that are off all of those; rows that need a missing grid; the candidates outside the
    family; the family; and its members, for the rows that are handed on."""

    ranking: Ranking
    branches: Branches
    ends: tuple[Kind, Kind]
    between: str
    carries: bool

    def __post_init__(self) -> None:
        found, tried = self.ranking.found, self.ranking.tried
        self.gridded = [index for index in tried if found[index].grids]
        self.plain = [index for index in tried if not found[index].grids]
        self.off_grids = _OUTSIDE + 1 + len(self.gridded)
        self.numbers = {index: n for n, index in enumerate(self.gridded, _OUTSIDE + 1)}
        lacks = {(t.wanted, t.stand_in): 0 for t in self.ranking.turns if t.wanted is not None}
        self.lacks = {pair: n for n, pair in enumerate(lacks, self.off_grids + 1)}
        self.moves = dict(self.branches)
        self.family = _largest_family(tuple((index, self.moves[index]) for index in self.plain))
        self.others = [index for index in self.plain if index not in self.family]
        first = self.off_grids + 1 + len(lacks)
        self.numbers |= {index: n for n, index in enumerate(self.others, first)}
        first += len(self.others) + 1
        self.numbers |= {index: n for n, index in enumerate(self.family, first)}

    def steps(self) -> list[Step]:
        lanes, found = self.ends[1].lanes, self.ranking.found
        nothing, measure = fill(**dict.fromkeys(lanes, NAN)), self._nearest(self.ranking.tried)
        # A row that was far from every area has been counted before it comes off a grid.
        off_grids = [*measure, tally("near", _NEAREST), *self._nearest(self.plain), *nothing]
        branches = [
            nothing,
            [*measure, tally("far", _NEAREST), *nothing],
            *map(self._on_grid, self.gridded),
            off_grids,
        ]
        for wanted, spare in self.lacks:
            key = Lack(self.between, found[wanted], None if spare is None else found[spare])
            branches.append([*fill(lacking=1), tally("lacking", key), *nothing])
        branches += [self._served(index, self._run(self.moves[index])) for index in self.others]
        members = [self._served(index, self._run(self.moves[index])) for index in self.family]
        steps = [step(place_of)] * (self.ends[0] == ECEF)
        steps.append(self._find_cell.on(w=self.ends[0].lanes[2]))
        steps += [step(_need_epoch)] * any("epoch" in free_lanes(b) for b in branches + members)
        choices = np.append(_BAD, self._following(_BAD)[self.ranking.cells.region])
        steps.append(step(_choose, choices=choices, family=len(branches)))
        branches += [self._together(), *members] if members else []
        return [*steps, switch(branches, into=lanes)]

    def _following(self, number: int) -> NDArray[np.float32]:
        """For each region, the branch of a row that has had no luck up to `number`."""

        def following(turns: Turns) -> int:
            later = (self.numbers[index] for index in turns.tries if self.numbers[index] > number)
            if turns.wanted is not None:
                return next(later, self.lacks[turns.wanted, turns.stand_in])
            return next(later, self.off_grids if number else _OUTSIDE)

        return np.array([*map(following, self.ranking.turns)], np.float32)

    @functools.cached_property
    def _find_cell(self) -> Step:
        """The first and last entries of each table stand for all the ticks beyond them."""
        cuts = self.ranking.cells.lat_cuts, self.ranking.cells.lon_cuts
        bands, strips = (
            np.arange(each.size, dtype=np.float32).repeat([1, *np.diff(each[1:]), 1])
            for each in cuts
        )
        tables = {"bands": bands * np.float32(cuts[1].size), "strips": strips + 1}
        start = [each[1] - 1 for each in cuts]
        return step(_locate, tables, start=start, no_height=0 if self.carries else NAN)

    @functools.cached_property
    def _regions(self) -> NDArray[np.float32]:
        return np.append(0, self.ranking.cells.region).astype(np.float32)

    def _nearest(self, indices: Sequence[int]) -> list[Step]:
        areas = {self.numbers[index]: self.ranking.found[index].area or WORLD for index in indices}
        search = [step(_if_nearer, box=box(area), number=n) for n, area in areas.items()]
        return [step(_start_search), *search, step(_how_far)]

    def _run(self, moves: Sequence[Move]) -> list[Step]:
        return lower(moves, *self.ends, "height" in kept_fields(moves))

    def _served(self, index: int, steps: list[Step]) -> list[Step]:
        return [*fill(served=1), self._count(index), *steps]

    def _together(self) -> list[Step]:
        there, _, back = _in_three(self.moves[self.family[0]])
        insides = {index: _in_three(self.moves[index])[1] for index in self.family}
        middles = [self._served(i, lower(moves, ECEF, ECEF, False)) for i, moves in insides.items()]
        return self._run([*there, _Middles(middles), *back])

    def _count(self, index: int) -> Step:
        return tally("served", Served(self.ranking.found[index], self.ranking.accuracy))

    def _on_grid(self, index: int) -> list[Step]:
        following = self._following(self.numbers[index])
        onward = [step(_hand_on, regions=self._regions, following=following)]
        return [
            *self._run(self.moves[index]),
            step(_judge).on(result=self.ends[1].lanes[0]),
            self._count(index),
            *where("failed", onward, into=["choice"]),
        ]
