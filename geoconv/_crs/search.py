"""Finding the candidates between two systems, and which of them can run here."""

import dataclasses
import functools
import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, Literal

from geoconv._common.messages import Message, Spelling, joined
from geoconv._crs import database, time_specific
from geoconv._crs.areas import WORLD, overlap, size
from geoconv._crs.database import Candidate
from geoconv._crs.frames import (
    Detour,
    as_geographic,
    as_itrf,
    datums_differ,
    is_global,
    passes_wgs84,
)
from geoconv._crs.moves import Move, reverse
from geoconv._crs.outcomes import shortlist
from geoconv._crs.proj_pipeline import read_pipeline
from geoconv._crs.proj_text import NotModelledError
from geoconv._crs.ranking import as_listed
from geoconv._crs.systems import Crs
from geoconv._datums.arguments import Area
from geoconv._datums.grids.files import existing_folders, find_grid, has_any


class NoWayError(ValueError):
    """No transformation, or not the one that was asked for, joins the two systems."""


def _matching(transformation: object, found: list[Candidate]) -> list[Candidate]:
    """Those with that name or just those codes, or else those that have the codes among others."""
    text = str(transformation).upper().replace("EPSG:", "").replace(" ", "")
    if not re.fullmatch(r"[0-9]+(\+[0-9]+)*", text):
        return [each for each in found if _plain(each.name) == _plain(str(transformation))]
    codes = {int(code) for code in text.split("+")}
    exact = [each for each in found if codes == {*each.codes}]
    return exact or [each for each in found if codes <= {*each.codes}]


def _plain(name: str) -> set[str]:
    """What a name says, whichever way the transformation runs."""
    return set(name.strip().lower().replace("inverse of ", "").replace("'", "").split(" + "))


class Search:
    """The look-ups of one request. It remembers what it has read, and what it could not use."""

    def __init__(self, source: Crs, target: Crs, folders: list[Path]) -> None:
        self.source, self.target = source, target
        self.obstacles: dict[str, Exception] = {}
        """By name, why each candidate that was left out cannot run."""
        self._folders = folders
        self._moves: dict[str | None, list[Move]] = {}

    @functools.cached_property
    def between(self) -> str:
        return f"from {self.source.label} to {self.target.label}"

    @property
    def heights(self) -> list[Literal["h", "elevation"] | None]:
        """A 2-D CRS has h, which need not be settled when the other is 2-D as well."""
        pair = [self.source.height, self.target.height]
        return [each or "h" for each in pair] if any(pair) else pair

    @functools.cached_property
    def usual_area(self) -> Area | None:
        """The smaller of the two areas of use, as in PROJ."""
        areas = [area for system in (self.source, self.target) if (area := system.area)]
        return min(areas, key=lambda a: a.width * (a.north - a.south), default=None)

    @functools.cached_property
    def _looked_up(self) -> tuple[Crs, Crs]:
        """Heights on one vertical datum need no transformation, and can keep PROJ from any."""
        a, b = self.source, self.target
        if a.vertical_datum is not None and a.vertical_datum == b.vertical_datum:
            return Crs(a.horizontal), Crs(b.horizontal)
        return a, b

    @functools.cached_property
    def _pairs(self) -> list[tuple[Any, Any]]:
        """The unprojected CRSs to ask about: an IGS frame as its ITRF, and then as itself."""
        solid = any(system.height for system in self._looked_up)
        a, b = (system.datum_crs(with_height=solid) for system in self._looked_up)
        x, y = as_itrf(a), as_itrf(b)
        if x is a and y is b:
            return [(a, b)]
        return [(x, y), (a, b)] if x is a or y is b else [(a, b), (x, y)]

    def direct(self, area: Area | None, superseded: bool = False) -> Iterable[list[Candidate]]:
        for a, b in self._pairs:
            try:
                yield as_listed(database.candidates(a, b, area, superseded=superseded), area)
            except NotModelledError as error:
                self.obstacles[""] = error

    def detours(self, area: Area | None, through_wgs84: bool = False) -> list[Candidate]:
        ends = map(as_itrf, self._pairs[0])
        found = Detour(area, through_wgs84).between(*ends)
        return as_listed(sorted(found, key=lambda each: each.accuracy is None), area)

    def ways(self, area: Area | None) -> list[Candidate]:
        """The candidates that can run or only lack a grid: the database's, or else detours."""
        names = [_datum_name(crs) for crs in self._pairs[0] if is_global(crs)]
        precise = bool(names) and not any("ensemble" in name for name in names)
        for found in self.direct(area):
            # The ensemble would throw away the centimetres for which an ITRF is used.
            if found := self.usable(c for c in found if not (precise and passes_wgs84(c))):
                return found + self.usable(self._wider(found, area))
        if all(datums_differ(a, b) for a, b in self._pairs):
            return self.usable(self.detours(area))
        # One datum needs no transformation, wherever its systems are used.
        same = [c for each in self.direct(WORLD) for c in each if c.name == database.NO_CHANGE.name]
        return same or self.usable(self.detours(area))

    def own_first(self, found: list[Candidate]) -> list[Candidate]:
        """For a projected CRS, PROJ leaves out the ways from an ITRF through a neighbour's frame.
        Those come last, or Oslo would reach its UTM zone through Sweden's."""
        ends = self.source.crs, self.target.crs
        if len(found) < 2 or not any(
            a.is_projected and is_global(b) for a, b in (ends, ends[::-1])
        ):
            return found
        if not any("+proj=deformation" in (each.pipeline or "") for each in found):
            return found
        a, b = (crs if crs.is_projected else as_itrf(crs) for crs in ends)
        own = {each.name for each in database.candidates(a, b, None)} & {c.name for c in found}
        return [dataclasses.replace(c, is_spare=c.name not in own) for c in found] if own else found

    def among_global(self, found: list[Candidate]) -> list[Candidate]:
        """WGS 84 is every ITRF, to its 2 m. PROJ also lists ways through national frames, which
        claim 1 m, but add the drift of their plates and ask for epochs and grids."""
        ends = self._pairs[0]
        if all(map(is_global, ends)) and any("ensemble" in _datum_name(each) for each in ends):
            return [each for each in found if (each.area or WORLD) == WORLD] or found
        return found

    def _wider(self, found: list[Candidate], area: Area | None) -> list[Candidate]:
        """Between geocentric systems, a few national ways keep PROJ from the continental ones."""
        a, b = self._pairs[0]
        widest = max(size(overlap(each.area, area)) for each in found)
        if not (a.is_geocentric and b.is_geocentric) or widest >= size(area) / 2:
            return []
        ways = as_listed(as_geographic(a, b, area), area)
        return [each for each in ways if size(overlap(each.area, area)) > 2 * widest]

    def time_specific(self, area: Area | None) -> list[Candidate]:
        """The ways with a time-specific Helmert, which PROJ itself never takes."""
        found = (time_specific.candidates(a, b, area) for a, b in self._pairs)
        return next(filter(None, map(self._unhindered, found)), [])

    def _unhindered(self, found: list[Candidate]) -> list[Candidate]:
        for each in found:
            self.obstacles.pop(each.name, None)  # PROJ had no pipeline for it
        return self.usable(found)

    def named(self, transformation: object, area: Area | None) -> Candidate:
        offered = [each for found in self.direct(area, superseded=True) for each in found]
        wider: tuple[Callable[[], list[Candidate]], ...] = (
            lambda: [each for each in offered if each.pipeline],
            lambda: self.time_specific(WORLD),
            lambda: offered,
            lambda: [each for found in self.direct(WORLD, superseded=True) for each in found],
            lambda: self.ways(area),
            lambda: self.detours(area, through_wgs84=True),
        )
        for look in wider:
            if fitting := _matching(transformation, look()):
                return self.checked(fitting[0])
        problem = f"the transformation {transformation!r} does not lead {self.between}"
        raise NoWayError(Message("{}.{}", problem, self.choices(offered or self.detours(area))))

    def find(self, name: str) -> Path:
        return find_grid(database.grid_names(name), self._folders)

    @functools.cached_property
    def _places(self) -> list[str]:
        return existing_folders(self._folders)

    def _is_missing(self, name: str) -> bool:
        return not has_any(self._places, database.grid_names(name))

    def checked(self, candidate: Candidate) -> Candidate:
        """`candidate`, with the grids that it lacks."""
        missing = tuple(filter(self._is_missing, candidate.grids))
        return dataclasses.replace(candidate, missing=missing) if missing else candidate

    def usable(self, found: Iterable[Candidate]) -> list[Candidate]:
        """Those that can run, as far as their grids tell, or could with a grid that is public."""
        kept = []
        for each in map(self.checked, found):
            if each.pipeline is None or not all(map(database.is_readable, each.grids)):
                self.obstacles[each.name] = NotModelledError("its method is not modelled")
            elif not all(map(database.is_public, each.missing)):
                self.obstacles[each.name] = FileNotFoundError("PROJ does not publish its grid")
            elif each.name not in self.obstacles:
                kept.append(each)
        return kept

    def moves(self, candidate: Candidate) -> list[Move]:
        """From Greenwich (lat, lon, height) to the same. This reads its grids."""
        if candidate.pipeline is None or not all(map(database.is_readable, candidate.grids)):
            raise NotModelledError("its method is not modelled")
        if candidate.pipeline not in self._moves:
            before, after = self._ends
            middle = read_pipeline(candidate.pipeline, self.find).moves
            middle = time_specific.guarded(middle, candidate)
            self._moves[candidate.pipeline] = [*before, *middle, *after]
        return self._moves[candidate.pipeline]

    @functools.cached_property
    def _ends(self) -> tuple[list[Move], list[Move]]:
        a, b = self._looked_up
        return a.to_datum_crs, reverse(b.to_datum_crs)

    def choices(self, found: Sequence[Candidate]) -> Message:
        """The end of an error message. Those that lack no grid come first."""
        ordered = sorted(self.usable(found), key=lambda each: bool(each.missing))
        lines = [f"{c}, lacks {' and '.join(c.missing)}" if c.missing else str(c) for c in ordered]
        lead = Message("\nThe choices of {} are:", Spelling("transformation", "--transformation"))
        advice = [shortlist(lead, lines)] if lines or self.heights[0] == self.heights[1] else []
        if self.heights[0] == self.heights[1]:
            advice.append(Message("\n  'none', for no datum shift at all"))
        else:
            advice.append(
                Message(
                    "\nOne system has h and the other elevation. To carry heights along "
                    "unchanged, give both the same vertical CRS, or neither."
                )
            )
        return joined(advice, "")

    def nothing(self, area: Area | None) -> Exception:
        """The error for having no candidate."""
        others = self.choices([each for found in self.direct(WORLD) for each in found])
        if "" in self.obstacles:
            return self.obstacles[""]
        for name, error in self.obstacles.items():
            text = "the best transformation {} is {}, but {}.{}"
            return type(error)(Message(text, self.between, name, error, others))
        problem = f"no transformation {self.between} is known{f' in {area}' if area else ''}"
        if rough := self.usable(self.detours(area, through_wgs84=True)):
            problem += ", except through WGS 84, which is good to metres and has to be chosen"
        return NoWayError(Message("{}.{}", problem, self.choices(rough) if rough else others))


def _datum_name(crs: Any) -> str:
    return str(crs.geodetic_crs.datum.name)
