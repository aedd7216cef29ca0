"""Choosing one transformation between two systems."""

import dataclasses
import functools
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from geoconv._common.messages import Message, Spelling, joined
from geoconv._crs import database
from geoconv._crs.database import Candidate
from geoconv._crs.moves import Meridian, Move, reverse
from geoconv._crs.proj_pipeline import read_pipeline
from geoconv._crs.proj_text import NotModelledError, split_steps
from geoconv._crs.route import Route
from geoconv._crs.systems import Crs
from geoconv._datums.arguments import Area, as_area
from geoconv._datums.grids.files import Paths, as_paths, find_grid
from geoconv._engine import Kind
from geoconv._geocentric.operations import EcefToGeodetic, GeodeticToEcef

_MOST_LISTED = 20
_WORLD = Area(-180, -90, 180, 90)
_NONE = Candidate("none, as asked")


class CrsTransformation(Route):
    """What `from_crs` returns: an operation that says which datum transformation it uses.

    Get one from `from_crs`. The constructor is internal, and may change in any release.
    """

    _chosen: Candidate
    _systems: tuple[tuple[str, str], ...]
    """The label and the WKT of each end."""

    def __init__(
        self,
        moves: Sequence[Move],
        ends: tuple[Kind, Kind],
        systems: tuple[tuple[str, str], ...],
        chosen: Candidate,
    ) -> None:
        super().__init__(moves, f"<{systems[0][0]} to {systems[1][0]}: {chosen}>", ends)
        self._set(**self._parameters, _chosen=chosen, _systems=systems)

    @functools.cached_property
    def _crs_pair(self) -> tuple[Any, ...]:
        return tuple(database.as_crs(wkt) for _, wkt in self._systems)

    @property
    def name(self) -> str:
        """The database's name for the transformation. `inverse` keeps it."""
        return self._chosen.name

    @property
    def code(self) -> str | None:
        """What `transformation=` takes to choose it again, if it has an EPSG code."""
        return self._chosen.code

    @property
    def accuracy(self) -> float | None:
        """In metres, as the database states it. None if unknown."""
        return self._chosen.accuracy

    @property
    def area(self) -> Area | None:
        """Where it is valid: (west, south, east, north). Points outside are not refused."""
        return self._chosen.area

    @functools.cached_property
    def inverse(self) -> "CrsTransformation":
        back = CrsTransformation(
            reverse(self._moves), self._ends[::-1], self._systems[::-1], self._chosen
        )
        back._set(**{**back._parameters, "_keeps": self._keeps})
        return back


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


@dataclasses.dataclass(frozen=True)
class _Search:
    source: Crs
    target: Crs
    folders: list[Path]

    @property
    def heights(self) -> list[Literal["h", "elevation"] | None]:
        """A 2-D CRS has h, which need not be settled when the other is 2-D as well."""
        pair = [self.source.height, self.target.height]
        return [each or "h" for each in pair] if any(pair) else pair

    @functools.cached_property
    def looked_up(self) -> tuple[Crs, Crs]:
        """Heights on one vertical datum need no transformation, and can keep PROJ from any."""
        a, b = self.source, self.target
        if a.vertical_datum is not None and a.vertical_datum == b.vertical_datum:
            return Crs(a.horizontal), Crs(b.horizontal)
        return a, b

    def candidates(self, area: Area | None, superseded: bool = False) -> list[Candidate]:
        solid = any(system.height for system in self.looked_up)
        a, b = (system.datum_crs(with_height=solid) for system in self.looked_up)
        return database.candidates(a, b, area, superseded=superseded)

    def usual_area(self) -> Area | None:
        """The smaller of the two areas of use, as in PROJ."""
        areas = [area for system in (self.source, self.target) if (area := system.area)]
        return min(areas, key=lambda a: a.width * (a.north - a.south), default=None)

    def moves(self, candidate: Candidate) -> list[Move]:
        if candidate.pipeline is None:
            raise NotModelledError("its method is not modelled")
        pipeline = read_pipeline(candidate.pipeline, self._find)
        a, b = self.looked_up
        return [*a.to_datum_crs, *pipeline.moves, *reverse(b.to_datum_crs)]

    def _find(self, name: str) -> Path:
        return find_grid(database.grid_names(name), self.folders)

    def _obstacle(self, candidate: Candidate) -> str:
        names = ",".join(step.get("grids") or "" for step in split_steps(candidate.pipeline or ""))
        missing = []
        for name in filter(None, names.split(",")):
            try:
                self._find(name)
            except FileNotFoundError:
                missing.append(name)
        return f", lacks {' and '.join(missing)}" if missing else ""

    def choices(self, found: list[Candidate]) -> Message:
        """The end of an error message. Those that lack no grid come first."""
        lines = sorted(((self._obstacle(each), each) for each in found), key=lambda x: bool(x[0]))
        shown = [f"{each}{obstacle}" for obstacle, each in lines[:_MOST_LISTED]]
        if len(lines) > _MOST_LISTED:
            shown.append(f"and {len(lines) - _MOST_LISTED} more, which an area would narrow down")
        if self.heights[0] == self.heights[1]:
            shown.append("'none', for no datum shift at all")
        lead = Message("\nThe choices of {} are:", Spelling("transformation", "--transformation"))
        advice: list[str] = [joined([lead, *shown], "\n  ")] if shown else []
        if self.heights[0] != self.heights[1]:
            advice.append(
                "\nOne system has h and the other elevation. To carry heights along unchanged, "
                "give both the same vertical CRS, or neither."
            )
        return joined(advice, "")

    def _no_shift(self) -> list[Move]:
        """(lat, lon, h) stay as they are or, between geocentric systems, (x, y, z)."""
        a, b = self.source, self.target
        if a.crs.is_geocentric and b.crs.is_geocentric:
            return [GeodeticToEcef(a.ellipsoid), EcefToGeodetic(b.ellipsoid)]
        return [Meridian(0)]

    def choose(self, transformation: object, area: Area | None) -> tuple[Candidate, list[Move]]:
        between = f"from {self.source.label} to {self.target.label}"
        if isinstance(transformation, str) and transformation.lower() == "none":
            if self.heights[0] != self.heights[1]:
                raise ValueError(
                    Message("the heights {} need a geoid.{}", between, self.choices([]))
                )
            return _NONE, self._no_shift()
        area = area or self.usual_area()
        fitting = found = self.candidates(area, superseded=transformation is not None)
        if not found:  # one datum needs no transformation, wherever its systems are used
            found = self.candidates(_WORLD)
            fitting = [each for each in found if each.name == database.NO_CHANGE.name]
        if transformation is None:
            problem = f"no transformation {between} is known{f' in {area}' if area else ''}"
        else:
            fitting = _matching(transformation, found) or _matching(
                transformation, self.candidates(_WORLD, superseded=True)
            )
            problem = f"the transformation {transformation!r} does not lead {between}"
        if not fitting:
            raise ValueError(Message("{}.{}", problem, self.choices(found)))
        try:
            return fitting[0], self.moves(fitting[0])
        except (FileNotFoundError, NotModelledError) as error:
            which = "best" if transformation is None else "chosen"
            facts = which, between, fitting[0].name, error, self.choices(found)
            raise type(error)(
                Message("the {} transformation {} is {}, but {}.{}", *facts)
            ) from None


@dataclasses.dataclass(frozen=True)
class Preferences:
    """What a user may say about the choice. These are the keywords of `from_crs`."""

    transformation: int | str | None = None
    area: ArrayLike | None = None
    grid_dirs: Paths = ()


@dataclasses.dataclass(frozen=True)
class Shift:
    """From Greenwich (lat, lon, height in metres) on one CRS's ellipsoid to the same on another's.

    The height is an elevation for a compound CRS, and otherwise h.
    """

    moves: list[Move]
    chosen: Candidate

    @property
    def name(self) -> str | None:
        """That of its transformation, or None if the datum stays."""
        if self.chosen.name in (_NONE.name, database.NO_CHANGE.name):
            return None
        return self.chosen.name + f" [{self.chosen.code}]" * bool(self.chosen.code)

    @property
    def notes(self) -> list[Message]:
        accuracy = "unknown" if self.chosen.accuracy is None else f"{self.chosen.accuracy:g} m"
        used = Message("used the transformation {}, accuracy {}", self.name, accuracy)
        return [used] if self.name else []


def find_shift(source: Crs, target: Crs, preferences: Preferences) -> Shift:
    """A bad request raises `ValueError`, and a missing grid `FileNotFoundError`."""
    transformation, area = preferences.transformation, preferences.area
    if isinstance(transformation, bool) or not isinstance(
        transformation, int | np.integer | str | None
    ):
        raise TypeError(
            f"transformation must be an EPSG code, a name or 'none', not {transformation!r}"
        )
    search = _Search(source, target, as_paths("grid_dirs", preferences.grid_dirs))
    chosen, moves = search.choose(transformation, None if area is None else as_area(area))
    return Shift(moves, chosen)
