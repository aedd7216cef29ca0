"""From two Systems and the user's choices to one fused operation.

Every route has the same shape: out of the source's coordinates to ECEF or geodetic ones, off the
source's geoid, across the datums, onto the target's geoid, and into the target's coordinates.
"""

import dataclasses
import os
from typing import Any

from geoconv._common.messages import Message, bad_request, option
from geoconv._crs import Crs, CrsTransformation, Preferences, Shift, find_shift
from geoconv._crs.areas import ASTRAY, WORLD, Limit, Lookout, WatchedRoute
from geoconv._crs.moves import Axes, Meridian, Move, reverse, sparing_elevations
from geoconv._datums import Geoid
from geoconv._ellipsoid import Ellipsoid
from geoconv._ellipsoidal import EcefToEllipsoidal, GeodeticToEllipsoidal
from geoconv._engine import Kind, Operation
from geoconv._geocentric.operations import EcefToGeodetic, GeodeticToEcef
from geoconv._local import EcefToEnu, EnuToAer, EnuToNed, GeodeticToEnu
from geoconv._plan.epochs import Motion, at_epoch, is_timed, plan_time
from geoconv._plan.system import LOCAL, Heights, System, flat, geographic
from geoconv._projections import Utm

_SWAP = Axes((1, 0, 2))
_USES = {
    "method": "going from ecef or ellipsoidal to latitude and longitude",
    "iterations": "going from ecef to latitude and longitude",
    "transformation": "a CRS target; a named one keeps the source's datum",
    "area": "a CRS target; a named one keeps the source's datum",
    "accuracy": "a CRS target; a named one keeps the source's datum",
}


@dataclasses.dataclass(frozen=True)
class Choices:
    """What two Systems leave open."""

    shift: Preferences = dataclasses.field(default_factory=Preferences)
    method: str | None = None
    iterations: int | None = None
    from_geoid: str | os.PathLike[str] | None = None
    to_geoid: str | os.PathLike[str] | None = None
    motion: Motion = dataclasses.field(default_factory=Motion)


@dataclasses.dataclass(frozen=True)
class Plan:
    operation: Operation
    system: System
    """The target, with all that the route has settled."""
    messages: tuple[Message, ...] = ()
    transformation: str | None = None
    is_timed: bool = False
    """Whether the result depends on the epoch, be that the call's or the source's."""
    of_heights: tuple[Message, ...] = ()
    """Those of `messages` that points without heights can do without."""


def plan(source: System, target: System, choices: Choices) -> Plan:
    """A named target keeps the source's datum, and one with unknown heights keeps their sort."""
    if not target.crs:
        target = dataclasses.replace(target, datum=source.datum, ellipsoid=source.ellipsoid)
    if choices.to_geoid and (not target.has_height or target.heights.kind == "h"):
        raise bad_request("{to_geoid} does not apply to {}, which has no such height", target)
    route = _Route(source, target, choices)
    route.leave_source()
    route.mark()
    late = route.heights.kind == "elevation"  # the ground's rise shows only in h
    route.move_in_time(not late)
    route.change_datum()
    route.move_in_time(late)
    route.mark()
    route.reach_target()
    for name, use in _USES.items():
        if name not in route.used and (vars(choices) | vars(choices.shift))[name] is not None:
            raise bad_request("{} does not apply here; it is for {}", option(name), use)
    return route.finish()


def plan_pipeline(source: System, operation: Operation) -> Plan:
    """`operation` says all that is to be done, and `source` what the input knows of its heights."""
    takes, gives = operation._kinds()
    route = _Route(source, System(end=gives), Choices())
    if takes.height == "h":
        route.use_heights("the pipeline takes")
    route.add_timed([operation], source.epoch)
    if "height" not in operation._keeps:
        route.heights = Heights(gives.height)
    return route.finish()


def plan_nothing(source: System, keep_unit: bool) -> Plan:
    """The points as they are. Their heights go to the system's own unit, unless `keep_unit`."""
    system = dataclasses.replace(source, zone=source.zone or 1)  # zones need no step
    if keep_unit and source.has_height:
        system = dataclasses.replace(system, heights=Heights(source.heights.kind, source.metres[2]))
    route = _Route(system, dataclasses.replace(system, epoch=None), Choices())
    if not source.has_height:
        route.moves += [EcefToGeodetic(), GeodeticToEcef()]  # which cancel, but need all three
    return Plan(route.finish().operation, source)


class _Route:
    """A route being laid. Its points are ECEF or geodetic between one leg and the next."""

    def __init__(self, source: System, target: System, choices: Choices) -> None:
        self.source, self.target, self.choices = source, target, choices
        self.heights = source.heights if source.has_height else Heights("h")
        """What the third coordinate is, so far."""
        self.moves: list[Move] = [_SWAP] * source.is_swapped
        if source.has_height and source.heights.metres:
            self.moves.append(Axes(factors=(1, 1, source.heights.metres / source.metres[2])))
        self.used: set[str] = set()
        """The choices that have found a use."""
        self._messages: list[Message] = []
        self._of_heights: list[Message] = []
        self._shift: Shift | None = None
        self._in_ecef = False
        self._ellipsoid = source.ellipsoid
        self._marks: list[tuple[int, bool]] = []
        self._timing = plan_time(source, target, choices.motion, choices.shift.grid_dirs)
        self._is_timed = False

    def add_timed(self, moves: list[Move], year: float | None) -> None:
        """Add `moves`, to be run at `year` if that is known."""
        if year is not None:
            self._is_timed |= any(map(is_timed, moves))
        self.moves += at_epoch(moves, year)

    def move_in_time(self, now: bool) -> None:
        if not (now and (mover := self._timing.mover)):
            return
        moves: list[Move] = [mover]
        if not self._in_ecef:
            moves = [GeodeticToEcef(self._ellipsoid), mover, EcefToGeodetic(self._ellipsoid)]
        if self.heights.kind == "h":
            self._set_heights(self.heights)
        else:
            moves = sparing_elevations(moves, "elevation")
        self.add_timed(moves, self._timing.start)
        self._messages += self._timing.notes

    def mark(self) -> None:
        """Note where a leg ends, and whether in ECEF. Areas are watched there."""
        self._marks.append((len(self.moves), self._in_ecef))

    def _lookout(self, moves: list[Move]) -> Lookout:
        if not self._marks:
            return Lookout((), (), tuple(moves), (), (False, False))
        limits = [
            Limit.of_projection(each.crs.label, area)
            for each in (self.source, self.target)
            if each.crs and each.is_projected and (area := each.crs.horizontal_area)
        ]
        if self.source.crs and self.source.is_projected and limits:
            limits.append(Limit(self.source.crs.horizontal_area or WORLD, ASTRAY))
        limits += self._shift.limits if self._shift else []
        limits = [each for each in dict.fromkeys(limits) if not each.is_everywhere]
        (i, from_ecef), (j, to_ecef) = self._marks
        legs = tuple(moves[:i]), tuple(moves[i:j]), tuple(moves[j:])
        return Lookout(tuple(limits), *legs, (from_ecef, to_ecef))

    def finish(self) -> Plan:
        source, target, heights = self.source, self.target, self.heights
        if heights.metres is None:
            doubt = "the heights stay in their own unit, which is not declared ({height_unit})"
            self._of_heights.append(Message(doubt).as_warning())
        else:
            heights = dataclasses.replace(heights, metres=target.metres[2])
            if target.is_projected and (unit := target.units[0]) != target.units[2] == "metre":
                text = "the output's heights are in metres, though the unit of {} is the {}"
                self._of_heights.append(Message(text, target.columns[0], unit))
        moves = [*self.moves, *[_SWAP] * target.is_swapped]
        ends = (
            _kind(source, source.heights.kind or (heights.kind and "h")),
            _kind(target, heights.kind),
        )
        lookout = self._lookout(moves)
        epochs = self._timing.start, self._timing.end
        if self._shift and source.crs and target.crs:
            systems = tuple((crs.label, crs.crs.to_wkt()) for crs in (source.crs, target.crs))
            operation: Operation = CrsTransformation(
                lookout, ends, systems, self._shift, epochs=epochs
            )
        else:
            operation = WatchedRoute(lookout, f"<{source} to {target}>", ends, epochs)
        name = self._shift.name if self._shift else None
        target = dataclasses.replace(target, heights=heights, epoch=self._timing.end)
        messages = (*self._messages, *self._of_heights)
        return Plan(operation, target, messages, name, self._is_timed, (*self._of_heights,))

    def leave_source(self) -> None:
        source, ellipsoid, method = self.source, self._ellipsoid, self.choices.method
        if source.name in LOCAL:
            self._in_ecef = self.target.name != "geodetic" or bool(self._method())
            self.moves.append(self._local(source).inverse)
        elif source.name == "ellipsoidal" and self.target.name in ("ecef", *LOCAL) and not method:
            self._in_ecef = True
            self.moves.append(EcefToEllipsoidal(ellipsoid).inverse)
        elif source.name == "ellipsoidal":
            self.used.add("method")
            self.moves.append(
                GeodeticToEllipsoidal(ellipsoid, method=method or "vermeille").inverse
            )
        elif source.name == "utm":
            self.moves.append(Utm(ellipsoid, zone=source.zone).inverse)
        elif source.name == "ecef":
            self._in_ecef = True
        elif source.crs:
            self.moves += reverse(source.crs.from_geodetic)

    def reach_target(self) -> None:
        target, ellipsoid = self.target, self._ellipsoid
        if target.has_height:
            self._to_geodetic()
        else:
            self.use_heights(f"{target} needs")
        if target.name in LOCAL:
            self.moves.append(self._local(target))
        elif target.name == "ellipsoidal":
            way = EcefToEllipsoidal if self._in_ecef else GeodeticToEllipsoidal
            self.moves.append(way(ellipsoid))
        elif target.name == "utm":
            self.moves.append(Utm(ellipsoid, zone=target.zone))
        elif target.name == "ecef":  # where these two cancel, all three values are still needed
            self.moves += [*[EcefToGeodetic(ellipsoid)] * self._in_ecef, GeodeticToEcef(ellipsoid)]
        elif target.crs:
            self._to_geodetic()
            self.moves += target.crs.from_geodetic
        else:  # geodetic to geodetic still checks latitudes and wraps longitudes
            self.moves.append(Meridian(0.0))

    def _local(self, system: System) -> Operation:
        if system.origin is None:
            raise bad_request("enu, ned and aer need {origin:LAT,LON,H}")
        way = EcefToEnu if self._in_ecef else GeodeticToEnu
        enu = way(self._ellipsoid, origin=system.origin)
        return (
            enu
            if system.name == "enu"
            else enu >> (EnuToNed if system.name == "ned" else EnuToAer)()
        )

    def _method(self) -> dict[str, Any]:
        given = {"method": self.choices.method, "iterations": self.choices.iterations}
        return {name: value for name, value in given.items() if value is not None}

    def _to_geodetic(self) -> None:
        if self._in_ecef:
            self._in_ecef = False
            self.used.update(("method", "iterations"))
            self.moves.append(EcefToGeodetic(self._ellipsoid, **self._method()))

    def use_heights(self, what: str) -> None:
        """Make sure that the heights so far are metres above the ellipsoid."""
        if self.heights.kind == "elevation":
            above = f" ({self.heights.datum})" if self.heights.datum else ""
            way_out = "; if they are above the ellipsoid after all, give a 3-D {from_:EPSG:4979}"
            is_doubtful = not above and self.source.columns[0] == "lat"
            raise bad_request(
                "its heights are above a geoid{}, and {} them above the ellipsoid; give that "
                "geoid's grid with {from_geoid}{}",
                *(above, what, Message(way_out * is_doubtful)),
            )
        self._set_heights(Heights("h"))

    def _set_heights(self, heights: Heights) -> None:
        if self.heights.metres is None:
            raise bad_request(
                "it does not say what unit its heights are in; give {height_unit} m, ft or us-ft"
            )
        self.heights = heights

    def change_datum(self) -> None:
        """A geoid is applied at its own end, unless only the other end has a modern datum: the
        British one, say, is on ETRS89 and not on OSGB36."""
        source, target, choices = self.source, self.target, self.choices
        modern = _is_modern(source.ellipsoid), _is_modern(target.ellipsoid)
        late, early = modern == (False, True), modern == (True, False)
        if not late:
            self._apply_geoid("from_geoid")
        if early:
            self._apply_geoid("to_geoid")
        if target.crs:
            pending = (late and choices.from_geoid) or (early and choices.to_geoid)
            self._cross(*self._ends(target.crs, above_geoid=bool(pending)))
        if late:
            self._apply_geoid("from_geoid")
        if not early:
            self._apply_geoid("to_geoid")
        # Nothing here knows the datum that a geoid was made for, so the user must.
        for name, where in (
            ("from_geoid", target if late else source),
            ("to_geoid", source if early else target),
        ):
            if getattr(choices, name):
                said = Message("applied {} on the datum of {}", option(name), where.datum_name)
                if not _is_modern(where.ellipsoid):
                    doubt = "{}; most geoids are made for a datum on the GRS80 or WGS84 ellipsoid"
                    said = Message(doubt, said).as_warning()
                elif all(modern) and self._shift and self._shift.name:
                    doubt = "{}; if the geoid is made for the other datum, convert in two steps"
                    said = Message(doubt, said).as_warning()
                self._messages.append(said)
        if target.heights.kind == "elevation":
            self._set_heights(target.heights)

    def _apply_geoid(self, name: str) -> None:
        if grid := getattr(self.choices, name):
            if name == "to_geoid":
                self.use_heights(Message("{to_geoid} needs"))
            self._set_heights(Heights("elevation" if name == "to_geoid" else "h"))
            self._to_geodetic()
            geoid = Geoid(grid, grid_dirs=self.choices.shift.grid_dirs)
            self.moves.append(geoid if name == "to_geoid" else geoid.inverse)

    def _ends(self, target: Crs, above_geoid: bool) -> tuple[Crs, Crs]:
        """The two CRSs to look up. Where both are 2-D, the heights are carried along.

        `above_geoid` says that a geoid of the user's is applied on the other datum than its own.
        """
        if self.source.datum is None:
            raise bad_request(
                "with {ellipsoid} the datum is unknown, so there is no way to {}; give {from_} as "
                "a CRS",
                target.label,
            )
        own, heights, to_geoid = self.source.crs, self.heights, self.choices.to_geoid
        source = own if own and own.vertical is None else Crs(Crs(self.source.datum).horizontal)
        end = Crs(target.horizontal) if to_geoid else target
        if above_geoid and end.vertical is None:
            return _flat(source), _flat(target)
        if heights.kind != "elevation":
            if not source.height and (to_geoid or (heights.kind and not heights.loose)):
                source = Crs(source.crs.to_3d())
            if source.height or end.height:
                self.use_heights(f"{target.label} needs")
            return source, end
        if above_geoid:
            raise bad_request("give {to_geoid} as well, for the heights of {}", target.label)
        if own and own.vertical is not None and self.target.heights.kind:
            self.heights = Heights("h")  # unless the target has a vertical system of its own
            return own, end
        if end.vertical is not None and heights.datum != self.target.heights.datum:
            raise bad_request(
                "its heights are above a geoid, but perhaps not that of {}; give {from_} as a "
                "compound CRS, or give {from_geoid}",
                target.label,
            )
        if self.target.heights.kind == "h":
            self.use_heights(f"{target.label} needs")
        return _flat(source), _flat(target)

    def _cross(self, source: Crs, target: Crs) -> None:
        self.used.update(("transformation", "area", "accuracy"))
        self._shift = shift = find_shift(source, target, self.choices.shift)
        self._messages += shift.notes
        stays_ecef = self._in_ecef and self.target.name == "ecef"
        if stays_ecef and not shift.name and self._ellipsoid == target.ellipsoid:
            return
        solid, sort = source.height or target.height, None
        if self.heights.kind:
            sort = source.height or ("h" if solid else "elevation")
            if shift.name and self.heights.kind == "h" and not solid:
                carried = "carried the heights along, as both systems are 2-D; a 3-D one moves h"
                self._of_heights.append(Message(carried))
        elif not shift.keeps_height:  # PROJ takes some 2-D systems through 3-D
            self.heights = Heights("h")
        laid = len(self.moves)
        self._to_geodetic()
        before, self.moves = self.moves[laid:], self.moves[:laid]
        self._in_ecef = self.target.name == "ecef" and not self.choices.to_geoid
        after = [GeodeticToEcef(target.ellipsoid)] * self._in_ecef
        self._timing.check(shift)
        self.add_timed(shift.moves(sort, before, after), self._timing.of_shift)
        self._ellipsoid = target.ellipsoid


def _kind(system: System, height: Any) -> Kind:
    return dataclasses.replace(system.kind, height=height) if system.has_height else system.kind


def _is_modern(ellipsoid: Ellipsoid) -> bool:
    return abs(ellipsoid.a - 6378137) < 2


def _flat(crs: Crs) -> Crs:
    return Crs(geographic(crs.crs) if crs.crs.is_geocentric else flat(crs.horizontal))
