"""Which candidates a point tries, and in what order. The rules are in docs/crs.md."""

import dataclasses
import functools
import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from geoconv._crs.areas import WORLD, overlap, size
from geoconv._crs.database import Candidate
from geoconv._datums.arguments import Area

PER_DEGREE = 100
"""The database's areas have their edges on hundredths of a degree. Others are widened to that."""

_FAVOURED = {1150, 8450, 8556, 8550, 8660, 8668}
"""PROJ lets no equal displace these: the null shifts of GDA94 and GDA2020, and NADCON5 to HARN."""


def metres(candidate: Candidate) -> float:
    return math.inf if candidate.accuracy is None else candidate.accuracy


def as_listed(found: Sequence[Candidate], interest: Area | None) -> list[Candidate]:
    """PROJ's order, which pyproj breaks up by whether it sees the grids. The head stays."""

    def key(each: Candidate) -> tuple[bool, float, float, bool]:
        covered = size(overlap(each.area, interest))
        return each.accuracy is None, -round(covered, 9), metres(each), bool(each.grids)

    return [*found[:1], *sorted(found[1:], key=key)]


@dataclasses.dataclass(frozen=True)
class Turns:
    """What happens to a point, in indices of candidates."""

    tries: tuple[int, ...] = ()
    """It takes the first of these on whose grid it lies."""
    wanted: int | None = None
    """After those it needs this one, which lacks a grid."""
    stand_in: int | None = None
    """This one would do instead, given a looser accuracy."""


def take_turns(found: Sequence[Candidate], order: Iterator[int], accuracy: float | None) -> Turns:
    """From the best down. After one that lacks its grid, only those as good or good enough."""
    tries, wanted = list[int](), None
    spares = list[int]()
    for index in order:
        each = found[index]
        if each.missing:
            wanted = index if wanted is None else wanted
        elif (
            wanted is None
            or (accuracy is not None and metres(each) <= accuracy)
            or (not each.is_spare and metres(each) <= metres(found[wanted]))
        ):
            tries.append(index)
            if not each.grids:
                return Turns((*tries,))
        elif each.accuracy is not None:
            spares.append(index)
            if not each.grids:
                break
    return Turns((*tries,), wanted, next(iter(spares), None))


def _ticks(area: Area | None) -> tuple[int, int, int, int]:
    """South, north, west and east as half-open bounds. An even tick is an edge, and the odd one
    after it is all that lies before the next edge."""
    west, south, east, north = (each * PER_DEGREE for each in area or WORLD)
    lows = [2 * math.floor(each + 1e-6) for each in (south, west)]
    highs = [2 * math.ceil(each - 1e-6) + 1 for each in (north, east)]
    return lows[0], highs[0], lows[1], highs[1]


@dataclasses.dataclass(frozen=True)
class Cells:
    """The world, cut along every edge of every area. Cuts are the first tick of each piece."""

    lat_cuts: NDArray[np.int64]
    lon_cuts: NDArray[np.int64]
    region: NDArray[np.intp]
    """For each cell, an index into `holders`."""
    holders: list[list[int]]
    """The areas that hold a region."""

    @classmethod
    def of(cls, areas: Sequence[Area | None]) -> "Cells":
        south, north, west, east = np.array([_ticks(each) for each in areas]).T
        lats = np.array(sorted({-180 * PER_DEGREE, *south, *north}))  # np.unique is slow to load
        lons = np.array(sorted({-360 * PER_DEGREE, *west, *east}))
        after, before = lons[:, None] >= west, lons[:, None] < east
        bands = (lats[:, None] >= south) & (lats[:, None] < north)
        strips = np.where(west < east, after & before, after | before)
        sets = np.packbits(bands, axis=1)[:, None] & np.packbits(strips, axis=1)
        cells = sets.reshape(-1, sets.shape[2]).view(f"V{sets.shape[2]}").ravel().tolist()
        regions = {each: number for number, each in enumerate(dict.fromkeys(cells))}
        region = np.fromiter(map(regions.__getitem__, cells), np.intp, len(cells))
        bits = np.unpackbits(np.frombuffer(b"".join(regions), np.uint8)).reshape(len(regions), -1)
        members, ends = bits.nonzero()[1].tolist(), bits.sum(axis=1).cumsum().tolist()
        holders = [members[start:end] for start, end in itertools.pairwise([0, *ends])]
        return cls(lats, lons, region.reshape(lats.size, lons.size), holders)

    @property
    def sizes(self) -> NDArray[np.float64]:
        """In proportion to each region's surface."""
        lats = np.append(self.lat_cuts, 180 * PER_DEGREE + 1) / (2 * PER_DEGREE)
        heights = np.diff(np.sin(np.radians(lats.clip(-90, 90))))
        widths = np.diff(np.append(self.lon_cuts, 360 * PER_DEGREE + 1))
        return np.bincount(self.region.ravel(), np.outer(heights, widths).ravel()).astype(float)


@dataclasses.dataclass(frozen=True)
class Ranking:
    """The turns of each region. `found` is in PROJ's order, and `interest` is where it is used."""

    found: tuple[Candidate, ...]
    interest: Area | None
    accuracy: float | None

    @functools.cached_property
    def cells(self) -> Cells:
        return Cells.of([*(each.area for each in self.found), self.interest])

    @functools.cached_property
    def turns(self) -> list[Turns]:
        orders = (self._best_first(each) for each in self.cells.holders)
        return [take_turns(self.found, order, self.accuracy) for order in orders]

    @functools.cached_property
    def _merits(self) -> list[tuple[float, ...]]:
        """An area with no name is a mere overlap of two, which loses a tie."""
        return [
            (
                *(each.is_spare, metres(each), not each.place),
                0 if _FAVOURED & {*each.codes} else size(each.area or WORLD),
            )
            for each in self.found
        ]

    def _best_first(self, holders: list[int]) -> Iterator[int]:
        """The most accurate, and then the smallest. The box of an offshore area takes in land, so
        it wins only where PROJ lists it first."""
        left = [index for index in holders if index < len(self.found)]
        merit = self._merits.__getitem__
        ashore = sorted((i for i in left if "- offshore" not in self.found[i].place), key=merit)
        while left:
            best = min([left[0], *ashore[:1]], key=merit)
            yield (best := left[0] if self.found[best].accuracy is None else best)
            left.remove(best)
            if best in ashore:
                ashore.remove(best)

    @functools.cached_property
    def tried(self) -> list[int]:
        """Those that some point may take, the best first."""
        found = {index for each in self.turns for index in each.tries}
        return sorted(found, key=lambda index: (*self._merits[index], index))

    @functools.cached_property
    def usual(self) -> list[Turns]:
        """The turns of the places where the systems are used, those of the most surface first."""
        shares: dict[Turns, float] = {}
        regions = zip(self.turns, self.cells.holders, self.cells.sizes.tolist(), strict=True)
        for turns, holders, surface in regions:
            if len(self.found) in holders[1:]:
                shares[turns] = shares.get(turns, 0) + surface
        return sorted(shares, key=shares.__getitem__, reverse=True)

    @property
    def main(self) -> int | None:
        """The candidate that most of that surface tries first, or None if none of it has one."""
        firsts = (each.tries[0] for each in self.usual if each.tries)
        return next(firsts, None if self.usual else next(iter(self.tried), None))
