"""Reference frames: their names in files, the IGS frames, epochs, and ways through hub frames."""

import collections
import dataclasses
import re
from collections.abc import Iterator
from typing import Any

from geoconv._crs import database
from geoconv._crs.areas import overlap
from geoconv._crs.database import Candidate
from geoconv._crs.proj_text import NotModelledError
from geoconv._crs.systems import Crs
from geoconv._datums.arguments import Area

_WGS84 = "EPSG:6326"
_MOST_HUBS = 2
_IGS = re.compile(r"IG[Sbc](97|00|05|08|14|20)", re.IGNORECASE)
_ITRF = re.compile(r"(?:ITRF?|IT)(\d\d|20\d\d)", re.IGNORECASE)  # SP3 has five letters for it


def _itrf_name(year: str) -> str:
    return f"ITRF{'20' * (len(year) == 2 and year < '88')}{year}"


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name).upper()


@database.remembered
def _frames() -> dict[str, int]:
    query = "SELECT name, code FROM geodetic_crs WHERE auth_name = 'EPSG' AND NOT deprecated "
    return {
        _plain(name): int(code) for name, code in database.rows(query + "AND type = 'geocentric'")
    }


def crs_of_frame(name: str) -> str | None:
    """The code of the geocentric CRS of a frame such as IGb14, ITR97 or NAD83(CSRS), if known."""
    plain = _plain(name)
    igs, itrf = _IGS.fullmatch(plain), _ITRF.fullmatch(plain)
    if match := itrf or (igs if plain not in _frames() else None):
        plain = _itrf_name(match[1])
    return f"EPSG:{_frames()[plain]}" if plain in _frames() else None


def split_epoch(given: Any) -> tuple[Any, float | None]:
    """A CRS, and the epoch that it carries as in "EPSG:9989@2024.5"."""
    if isinstance(given, str) and (match := re.fullmatch(r"(.*[^=,\s])\s*@\s*([\d.-]+)\s*", given)):
        if not re.fullmatch(r"(18|19|20|21)\d\d(\.\d*)?", match[2]):
            raise ValueError(f"the epoch after @ is a decimal year such as 2024.5, not {match[2]}")
        return match[1], float(match[2])
    return given, None


def _geodetic(crs: Any) -> Any:
    return crs.sub_crs_list[0] if crs.is_compound else crs


def is_global(crs: Any) -> bool:
    """Whether the plates move in the frame of `crs`, as in ITRF, IGS and WGS 84."""
    datum = crs.geodetic_crs.datum
    return bool(
        re.match("International Terrestrial|World Geodetic System 1984|IG[Sb]\\d", datum.name)
    )


def _on_datum_of(code: str, like: Any) -> Any:
    """The CRS on the datum of `code` that has the axes of `like`."""
    described = database.as_crs(code).to_json_dict()
    datum = {key: described[key] for key in ("name", "datum", "datum_ensemble") if key in described}
    kind = "GeodeticCRS" if like.is_geocentric else "GeographicCRS"
    axes = like.coordinate_system.to_json_dict()
    built = database.as_crs({"type": kind, "coordinate_system": axes, **datum})
    query = "SELECT code FROM geodetic_crs WHERE auth_name = 'EPSG' AND NOT deprecated AND name = ?"
    records = (database.as_crs(int(each)) for (each,) in database.rows(query, built.name))
    return next((each for each in records if each.equals(built)), built)


def as_itrf(crs: Any) -> Any:
    """An unprojected `crs`, with the ITRF in place of an IGS frame that realises it."""
    base = _geodetic(crs)
    match = not base.is_bound and _IGS.fullmatch(base.datum.name)
    if not match or not (code := crs_of_frame(_itrf_name(match[1]))):
        return crs
    itrf = _on_datum_of(code, base)
    if crs.is_compound:
        return database.pyproj().crs.CompoundCRS(crs.name, [itrf, *crs.sub_crs_list[1:]])
    return itrf


def velocity_grid_of(crs: Crs) -> str | None:
    """PROJ's name for the grid that moves points in time on this datum. A version of a datum that
    has none of its own takes the newest of its family."""
    query = (
        "SELECT c.name, a.proj_grid_name FROM grid_transformation g "
        "JOIN geodetic_crs c ON (c.auth_name, c.code) = (source_crs_auth_name, source_crs_code) "
        "JOIN grid_alternatives a ON a.original_grid_name = g.grid_name "
        "WHERE g.method_name LIKE 'Point motion%' AND NOT g.deprecated ORDER BY c.name DESC"
    )
    grids, name = dict(database.rows(query)), crs.crs.geodetic_crs.name
    family = (grid for each, grid in grids.items() if name.startswith(each.partition(")")[0]))
    found: str | None = grids.get(name) or next(family, None)
    return found


@database.remembered
def _neighbours() -> dict[str, set[str]]:
    """For each datum, those that one transformation leads to."""
    query = (
        "SELECT DISTINCT a.datum_auth_name || ':' || a.datum_code, "
        "b.datum_auth_name || ':' || b.datum_code FROM coordinate_operation_view o "
        "JOIN geodetic_crs a ON (a.auth_name, a.code) = (source_crs_auth_name, source_crs_code) "
        "JOIN geodetic_crs b ON (b.auth_name, b.code) = (target_crs_auth_name, target_crs_code) "
        "WHERE NOT o.deprecated AND o.auth_name IN ('EPSG', 'PROJ') "
        "AND COALESCE(o.method_name, '') NOT LIKE 'Time-specific%'"
    )
    found = collections.defaultdict(set)
    for a, b in database.rows(query):
        found[a].add(b)
        found[b].add(a)
    return found


@database.remembered
def _hubs() -> dict[str, int]:
    """The frames of satellite geodesy by datum, each with the code of its 3-D geographic CRS."""
    query = (
        "SELECT 'EPSG:' || c.datum_code, c.code FROM geodetic_crs c "
        "JOIN geodetic_datum d ON d.auth_name = c.datum_auth_name AND d.code = c.datum_code "
        "WHERE c.auth_name = 'EPSG' AND c.type = 'geographic 3D' AND NOT c.deprecated "
        "AND c.coordinate_system_code = 6423 AND d.ellipsoid_code IN (7019, 7030, 1024)"
    )
    return {datum: int(code) for datum, code in database.rows(query)}


@database.remembered
def _datums() -> dict[str, str]:
    query = "SELECT name, 'EPSG:' || code FROM geodetic_datum WHERE auth_name = 'EPSG'"
    return dict(database.rows(query + " ORDER BY deprecated DESC"))


def _datum(crs: Any) -> str | None:
    if (base := _geodetic(crs)).is_bound:
        return None
    return _datums().get(name := base.datum.name) or _datums().get(f"{name} ensemble")


def datums_differ(a: Any, b: Any) -> bool:
    """Whether the database has the datums of two unprojected CRSs, and as two."""
    return len({_datum(a), _datum(b)} - {None}) == 2


def _next_hops(start: str, goal: str, allowed: set[str]) -> set[str]:
    """The hubs beside `start` on the shortest ways to `goal`."""
    ring, seen, neighbours = {goal}, {start, goal}, _neighbours()
    for _ in range(_MOST_HUBS + 1):  # PROJ finds one more by itself
        ring = {each for datum in ring for each in neighbours[datum]} & allowed - seen
        if hops := ring & neighbours[start]:
            return hops
        seen |= ring
    return set()


def _steps(pipeline: str) -> str:
    steps = pipeline.removeprefix("+proj=pipeline ")
    return f"+step {steps}" if steps == pipeline else steps


def _joined(first: Candidate, second: Candidate) -> Candidate | None:
    area = overlap(first.area, second.area)
    if not (area and first.pipeline and second.pipeline):
        return None
    parts = [each for each in (first, second) if each.name != database.NO_CHANGE.name] or [first]
    accuracies = [each.accuracy for each in parts if each.accuracy is not None]
    return Candidate(
        " + ".join(each.name for each in parts),
        first.codes + second.codes,
        round(sum(accuracies), 6) if len(accuracies) == len(parts) else None,
        area,
        f"+proj=pipeline {_steps(first.pipeline)} {_steps(second.pipeline)}",
        next((each.place for each in parts if each.area == area), ""),
    )


def as_geographic(source: Any, target: Any, area: Area | None) -> list[Candidate]:
    """The ways between two geocentric CRSs that PROJ finds for their geographic twins."""
    codes = [_hubs().get(_datum(each) or "") for each in (source, target)]
    if None in codes:
        return []
    a, b = map(database.as_crs, codes)
    there, back = database.candidates(source, a, None)[0], database.candidates(b, target, None)[0]
    started = (_joined(there, each) for each in database.candidates(a, b, area))
    ways = filter(None, (_joined(each, back) for each in started if each))
    return [each for each in ways if not passes_wgs84(each)]


def passes_wgs84(candidate: Candidate) -> bool:
    """Whether it goes into the WGS 84 ensemble and out again."""
    return sum(bool(re.search(r"WGS 84(?! \(G| \(T)", n)) for n in candidate.name.split(" + ")) > 1


@dataclasses.dataclass
class Detour:
    """A search for ways through hub frames, between unprojected CRSs."""

    area: Area | None
    through_wgs84: bool
    questions: int = 16
    """How often PROJ may still be asked. It takes up to a second to find nothing."""

    def between(self, source: Any, target: Any, hubs: int = _MOST_HUBS) -> list[Candidate]:
        a, b = _datum(source), _datum(target)
        if not (a and b and hubs) or a == b:
            return []
        solid = len(source.axis_info) == 3
        allowed = _hubs().keys() - ([] if self.through_wgs84 else [_WGS84])
        # The end with fewer ways out is the national one, and PROJ does the rest of the way.
        hops = min(_next_hops(b, a, allowed), _next_hops(a, b, allowed), key=len)
        own = {d for d, crs in ((a, source), (b, target)) if crs.is_compound and d in allowed}
        hubs = 1 if b in _neighbours()[a] else hubs
        for datums in (sorted(own), sorted(hops, key=lambda each: (each != _WGS84, each))):
            stops = [database.as_crs(_hubs()[datum]) for datum in datums]
            stops = [each for each in stops if overlap(database.area_of_use(each), self.area)]
            stops = stops if solid else [database.registered(each.to_2d()) for each in stops]
            if found := [way for hub in stops for way in self._via(source, hub, target, hubs)]:
                return found
        return []

    def _via(self, source: Any, hub: Any, target: Any, hubs: int) -> Iterator[Candidate]:
        if onward := self._leg(hub, target, hubs - 1):
            for first in self._leg(source, hub, hubs - 1):
                yield from filter(None, (_joined(first, second) for second in onward))

    def _leg(self, source: Any, target: Any, hubs: int) -> list[Candidate]:
        self.questions -= 1
        if self.questions < 0:
            return []
        try:
            found = database.candidates(source, target, self.area)
        except NotModelledError:
            found = []
        found = [each for each in found if self.through_wgs84 or not passes_wgs84(each)]
        return found or self.between(source, target, hubs)
