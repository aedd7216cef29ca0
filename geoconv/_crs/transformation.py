"""The change of datum between two systems: one transformation, or a choice for each point."""

import dataclasses
import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geoconv._common.checks import positive
from geoconv._common.coordinates import ECEF
from geoconv._common.messages import Message, option
from geoconv._crs import database
from geoconv._crs.areas import GEODETIC, NEAR, WORLD, Limit, Lookout, WatchedRoute, overlap, size
from geoconv._crs.choice import Choice
from geoconv._crs.database import Candidate
from geoconv._crs.moves import Meridian, Move, shorten, sparing_elevations
from geoconv._crs.outcomes import Lack, Served, ask_for_grids
from geoconv._crs.proj_text import NotModelledError
from geoconv._crs.ranking import Ranking, Turns, metres, take_turns
from geoconv._crs.route import kept_fields
from geoconv._crs.search import Search
from geoconv._crs.systems import Crs
from geoconv._crs.time_specific import SAME_EPOCH
from geoconv._datums.arguments import Area, as_area
from geoconv._datums.grids.files import Paths, as_paths, reading_once
from geoconv._engine import Kind
from geoconv._engine.epochs import decimal_years
from geoconv._geocentric.operations import EcefToGeodetic, GeodeticToEcef

_NONE = Candidate("none, as asked")


class CrsTransformation(WatchedRoute):
    """What `from_crs` returns: an operation that says which datum transformations it uses.

    Where each point has its own, `name`, `code`, `accuracy` and `area` are those of the one that
    serves the largest region, and `candidates` has them all.

    Get one from `from_crs`. The constructor is internal, and may change in any release.

    >>> to_swiss = gc.from_crs("EPSG:4326", "EPSG:2056")
    >>> isinstance(to_swiss, gc.CrsTransformation), to_swiss.code, to_swiss.accuracy
    (True, 'EPSG:1676', 1.0)
    """

    _chosen: Candidate
    _candidates: tuple[Candidate, ...]
    _systems: tuple[tuple[str, str], ...]
    """The label and the WKT of each end."""

    def __init__(
        self,
        moves: Lookout,
        ends: tuple[Kind, Kind],
        systems: tuple[tuple[str, str], ...],
        chosen: "Shift",
        *,
        epochs: tuple[float | None, float | None] = (None, None),
    ) -> None:
        super().__init__(moves, "", ends, epochs)
        own = {"_chosen": chosen.chosen, "_candidates": chosen.candidates}
        self._set(**self._parameters, **own, _systems=systems)

    def __repr__(self) -> str:
        count = len(self._candidates)
        among = f"a choice of {count} for each point, chiefly " * (count > 1)
        return f"<{self._systems[0][0]} to {self._systems[1][0]}: {among}{self._chosen}>"

    @functools.cached_property
    def _crs_pair(self) -> tuple[Any, ...]:
        return tuple(database.as_crs(wkt) for _, wkt in self._systems)

    @property
    def name(self) -> str:
        """The database's name for the transformation. `inverse` keeps it."""
        return self._chosen.name

    @property
    def code(self) -> str | None:
        """What `transformation=` takes to use it for all points, if it has an EPSG code."""
        return self._chosen.code

    @property
    def accuracy(self) -> float | None:
        """In metres, as the database states it. None if unknown."""
        return self._chosen.accuracy

    @property
    def area(self) -> Area | None:
        """Where it is valid: (west, south, east, north). Points outside are not refused."""
        return self._chosen.area

    @property
    def candidates(self) -> tuple[Candidate, ...]:
        """The transformations that points choose among, the most accurate first.

        Each has a `name`, `code`, `accuracy` and `area`, and the grids that are `missing` for it.

        >>> [each.code for each in gc.from_crs(4150, 4258).candidates]
        ['EPSG:1647']
        """
        return self._candidates

    @functools.cached_property
    def inverse(self) -> "CrsTransformation":
        back = CrsTransformation.__new__(CrsTransformation)
        back._set(**self._reversed() | {"_systems": self._systems[::-1]})
        return back

    def _check_epoch(self, epoch: Any) -> None:
        own = None if "epoch" in self._needs else self._from_epoch
        if own is not None and (abs(decimal_years(epoch) - own) > SAME_EPOCH).any():
            raise ValueError(
                f"{self!r} is for points at the epoch {own:g}, which a CRS carries, and epoch= "
                "gives another. Leave one out, or move the points with PlateMotion or Deformation"
            )


@dataclasses.dataclass(frozen=True)
class Preferences:
    """What a user may say about the choice. These are the keywords of `from_crs`."""

    transformation: int | str | None = None
    area: ArrayLike | None = None
    grid_dirs: Paths = ()
    accuracy: float | None = None


@dataclasses.dataclass(frozen=True)
class Shift:
    """From Greenwich (lat, lon, height in metres) on one CRS's ellipsoid to the same on another's.

    The height is an elevation for a compound CRS, and otherwise h.
    """

    chosen: Candidate
    """The only one, or the one that serves the largest region."""
    ways: dict[Candidate, list[Move]]
    accuracy: float | None = None
    ranking: Ranking | None = None
    """How each point chooses, unless there is one way for all."""
    between: str = ""

    @property
    def candidates(self) -> tuple[Candidate, ...]:
        return tuple(sorted(self.ranking.found, key=metres)) if self.ranking else (self.chosen,)

    @property
    def name(self) -> str | None:
        """That of its transformation, or None if the datum stays."""
        stays = self.chosen.name in (_NONE.name, database.NO_CHANGE.name)
        return None if stays else self.chosen.label

    @property
    def notes(self) -> list[Message]:
        """Where each point chooses, the tallies say what was used."""
        told = self.name and not self.ranking
        return [Served(self.chosen, self.accuracy).message()] if told else []

    @property
    def limits(self) -> list[Limit]:
        if self.ranking:
            return [Limit(self.ranking.interest or WORLD, NEAR)]
        area = self.chosen.area
        return [Limit.of_transformation(self.chosen.name, area)] if area else []

    @property
    def keeps_height(self) -> bool:
        return "height" in kept_fields(self.ways[self.chosen])

    def moves(
        self, height: str | None = None, before: Sequence[Move] = (), after: Sequence[Move] = ()
    ) -> list[Move]:
        """`height` is the sort that goes in, if known. `before` may lead from ECEF and `after` to
        it: inside each branch, they can cancel."""
        if not height and self.keeps_height:  # then all the others must carry it too
            height = "elevation" if self.ranking else None
        ways = {
            key: [*before, *(sparing_elevations(moves, height) if height else moves), *after]
            for key, moves in self.ways.items()
        }
        if not (ranking := self.ranking):
            return ways[self.chosen]
        branches = tuple((i, tuple(shorten(ways[ranking.found[i]]))) for i in ranking.tried)
        ends = ECEF if before else GEODETIC, ECEF if after else GEODETIC
        return [Choice(ranking, branches, ends, self.between)]


def _no_shift(search: Search) -> Shift:
    """(lat, lon, h) stay as they are or, between geocentric systems, (x, y, z)."""
    a, b = search.source, search.target
    if search.heights[0] != search.heights[1]:
        text = "the heights {} need a geoid.{}"
        raise ValueError(Message(text, search.between, search.choices([])))
    if a.crs.is_geocentric and b.crs.is_geocentric:
        return Shift(_NONE, {_NONE: [GeodeticToEcef(a.ellipsoid), EcefToGeodetic(b.ellipsoid)]})
    return Shift(_NONE, {_NONE: [Meridian(0)]})


def _as_named(search: Search, name: object, area: Area | None, accuracy: float | None) -> Shift:
    chosen = search.named(name, area)
    try:
        return Shift(chosen, {chosen: search.moves(chosen)}, accuracy)
    except (FileNotFoundError, NotModelledError) as error:
        facts = search.between, chosen.name, error, search.choices(search.ways(area))
        raise type(error)(
            Message("the chosen transformation {} is {}, but {}.{}", *facts)
        ) from None


@dataclasses.dataclass(frozen=True)
class _ForAll(Ranking):
    """One transformation for all points: the first in PROJ's order, or one that can stand in."""

    @functools.cached_property
    def turns(self) -> list[Turns]:
        def cover(index: int) -> float:
            return size(overlap(self.found[index].area, self.interest))

        order = (i for i in range(len(self.found)) if cover(i) >= cover(0) / 2)
        turns = take_turns(self.found, order, self.accuracy)
        return [Turns(turns.tries[:1]) if turns.tries else turns]

    @functools.cached_property
    def usual(self) -> list[Turns]:
        return self.turns


def _ranked(
    search: Search, area: Area | None, accuracy: float | None, kind: type[Ranking]
) -> Shift:
    def rank(found: Sequence[Candidate]) -> Ranking:
        return (_ForAll if len(found) == 1 else kind)(tuple(found), area, accuracy)

    found = search.ways(area)
    found = search.own_first(search.among_global(found)) if kind is Ranking else found
    if not found and accuracy is not None:
        rough = search.usable(search.detours(area, through_wgs84=True))
        found = [each for each in rough if metres(each) <= accuracy]
    found = found or search.time_specific(area)
    if accuracy is not None:
        found = _with_stand_ins(search, found, area, rank)
    while found:
        ranking, ways = rank(found), {}
        for each in (found[index] for index in ranking.tried):
            try:
                ways[each] = search.moves(each)
            except NotModelledError as error:
                search.obstacles[each.name] = error
        if len(ways) < len(ranking.tried):
            found = search.usable(found)
        elif ranking.main is None:
            found = found if accuracy else _with_stand_ins(search, found, area, rank)
            raise _needs_grids(search, rank(found))
        elif len(ways) == 1 and all(each.wanted is None for each in ranking.turns):
            return Shift(found[ranking.main], ways, accuracy)
        else:
            return Shift(found[ranking.main], ways, accuracy, ranking, search.between)
    raise search.nothing(area)


def _with_stand_ins(
    search: Search,
    found: list[Candidate],
    area: Area | None,
    rank: Callable[[Sequence[Candidate]], Ranking],
) -> list[Candidate]:
    """Where a grid is missing and nothing could stand in, add the ways through a third datum."""
    if not found or all(t.wanted is None or t.stand_in is not None for t in rank(found).usual):
        return found
    ways = (each for rough in (False, True) for each in search.detours(area, through_wgs84=rough))
    usable = search.usable(dict.fromkeys(ways))
    spares = (each for each in usable if not each.missing and each not in found)
    return found + [dataclasses.replace(each, is_spare=True) for each in spares]


def _needs_grids(search: Search, ranking: Ranking) -> FileNotFoundError:
    found = ranking.found
    lacks = [
        Lack(search.between, found[t.wanted], None if t.stand_in is None else found[t.stand_in])
        for t in ranking.usual or ranking.turns
        if t.wanted is not None
    ]
    try:
        search.find(lacks[0].wanted.missing[0])
    except FileNotFoundError as error:
        asked = ask_for_grids(lacks, "")
        return FileNotFoundError(Message("{}\nHere {}.{}", asked, error, search.choices(found)))
    return FileNotFoundError(ask_for_grids(lacks, ""))


def find_shift(source: Crs, target: Crs, preferences: Preferences) -> Shift:
    """A bad request raises `ValueError`, and a grid that every point needs `FileNotFoundError`."""
    transformation, accuracy = preferences.transformation, preferences.accuracy
    if isinstance(transformation, bool) or not isinstance(
        transformation, int | np.integer | str | None
    ):
        raise TypeError(
            f"transformation must be an EPSG code, a name or 'none', not {transformation!r}"
        )
    accuracy = None if accuracy is None else positive(option("accuracy"), accuracy)
    search = Search(source, target, as_paths("grid_dirs", preferences.grid_dirs))
    area = search.usual_area if preferences.area is None else as_area(preferences.area)
    if isinstance(transformation, str) and transformation.lower() == "none":
        return _no_shift(search)
    with reading_once():
        if transformation is not None:
            return _as_named(search, transformation, area, accuracy)
        return _ranked(search, area, accuracy, Ranking if preferences.area is None else _ForAll)
