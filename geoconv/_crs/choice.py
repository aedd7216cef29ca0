"""A transformation for each point, in one pass.

Three tables give each row the number of its branch in a switch. Branches on grids come early, and
hand a row that is off the grid on to a later one.
"""

import dataclasses
import functools
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from geoconv._common.coordinates import ECEF, is_carriable, is_position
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
    copy,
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
from geoconv._vecmath import INF, NAN, is_finite, maximum, rint, select, sincos_degrees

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
    edge = rint(degrees * PER_DEGREE)
    on_edge = edge / PER_DEGREE  # a division, so that 49.38 is on the edge at 49.38
    return 2 * edge + select(degrees > on_edge, 1.0, select(degrees < on_edge, -1.0, 0.0))


@stage("choice")
def _look_up(
    lat: float,
    lon: float,
    w: float,
    *,
    bands: Table32,
    strips: Table32,
    start: tuple[float, float],
    cells: Table32,
    carries: float,
) -> float:
    cell = read(bands, _tick(lat) - start[0]) + read(strips, _tick(lon) - start[1])
    sound = is_position(lat, lon) & (is_finite(w) | (is_carriable(w) & (carries != 0)))
    return select(sound, read(cells, cell), _BAD)


@stage("choice")
def _need_epoch(choice: float, epoch: float) -> float:
    return select(is_finite(epoch), choice, _BAD)


@stage("served", "failed", "choice")
def _judge(result: float) -> tuple[float, float, float]:
    return select(result == result, (1.0, 0.0, 0.0), (0.0, 1.0, 0.0))


@stage("choice")
def _hand_on(region: float, *, following: Table32) -> float:
    return read(following, region)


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
    rows that are off all of those; the other candidates; and rows that need a missing grid."""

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
        self.numbers |= {index: n for n, index in enumerate(self.plain, self.off_grids + 1)}
        lacks = {(t.wanted, t.stand_in): 0 for t in self.ranking.turns if t.wanted is not None}
        self.lacks = {pair: n for n, pair in enumerate(lacks, self.off_grids + 1 + len(self.plain))}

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
            *([*self._run(i), *fill(served=1), self._count(i)] for i in self.plain),
        ]
        for wanted, spare in self.lacks:
            key = Lack(self.between, found[wanted], None if spare is None else found[spare])
            branches.append([*fill(lacking=1), tally("lacking", key), *nothing])
        firsts = self._following(_BAD)[self.ranking.cells.region]
        steps = [step(place_of)] * (self.ends[0] == ECEF)
        steps.append(self._look_up(firsts).on(w=self.ends[0].lanes[2]))
        steps += [step(_need_epoch)] * any("epoch" in free_lanes(each) for each in branches)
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
    def _tables(self) -> dict[str, object]:
        """The first and last entries of each stand for all the ticks beyond them."""
        cuts = self.ranking.cells.lat_cuts, self.ranking.cells.lon_cuts
        bands, strips = (
            np.arange(each.size, dtype=np.float32).repeat([1, *np.diff(each[1:]), 1])
            for each in cuts
        )
        start = [each[1] - 1 for each in cuts]
        return {"bands": bands * np.float32(cuts[1].size), "strips": strips, "start": start}

    def _look_up(self, cells: NDArray[np.float32]) -> Step:
        return step(_look_up, self._tables, cells=cells, carries=self.carries)

    @functools.cached_property
    def _find_region(self) -> Step:
        regions = self.ranking.cells.region.astype(np.float32)
        return self._look_up(regions).on(choice="region", lat="at_lat", lon="at_lon", w="at_lat")

    def _nearest(self, indices: Sequence[int]) -> list[Step]:
        areas = {self.numbers[index]: self.ranking.found[index].area or WORLD for index in indices}
        search = [step(_if_nearer, box=box(area), number=n) for n, area in areas.items()]
        return [step(_start_search), *search, step(_how_far)]

    def _run(self, index: int) -> list[Step]:
        moves = dict(self.branches)[index]
        return lower(moves, *self.ends, "height" in kept_fields(moves))

    def _count(self, index: int) -> Step:
        return tally("served", Served(self.ranking.found[index], self.ranking.accuracy))

    def _on_grid(self, index: int) -> list[Step]:
        onward = [self._find_region, step(_hand_on, following=self._following(self.numbers[index]))]
        return [
            *copy(at_lat="lat", at_lon="lon"),
            *self._run(index),
            step(_judge).on(result=self.ends[1].lanes[0]),
            self._count(index),
            *where("failed", onward, into=["choice"]),
        ]
