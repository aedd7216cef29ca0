"""The conversions from one system to another, with what becomes of the heights on the way."""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np

from geoconv import _crs
from geoconv._crs.database import area_of_use
from geoconv._crs.moves import Meridian
from geoconv._datums import Geoid
from geoconv._ellipsoid import Ellipsoid
from geoconv._ellipsoidal import EcefToEllipsoidal, GeodeticToEllipsoidal
from geoconv._engine import Operation
from geoconv._files.cells import Floats
from geoconv._files.options import Options, PathLike
from geoconv._files.systems import LOCAL, System, geographic, heights_of
from geoconv._files.table import WARNING, Heights, Note
from geoconv._geocentric.operations import EcefToGeodetic, GeodeticToEcef
from geoconv._local import EcefToEnu, EnuToAer, EnuToNed, GeodeticToEnu
from geoconv._projections import Utm

Leg = Callable[..., Any]
"""Takes three columns, and by keyword those of "zone" and "epoch" that it needs."""

_FAR = 5.0  # degrees: countries stretch a zone by a few, and a mistake is rarely so small
_NO_SHIFT = ("no change of datum", "none, as asked")


@dataclasses.dataclass
class Legs:
    """A route being laid. Its points are ECEF or geodetic between one leg and the next."""

    source: System
    heights: Heights
    """What the third coordinate is, so far."""
    options: Options
    note: Note
    legs: list[Leg] = dataclasses.field(default_factory=list)
    carries_height: bool = True
    transformation: str | None = None
    used: set[str] = dataclasses.field(default_factory=set)
    """The options that have found a use."""

    def __post_init__(self) -> None:
        self._in_ecef = False
        self._geoids: dict[str, System] = {}
        self._ellipsoid = self.source.ellipsoid

    def add(self, operation: Operation, carries: bool | None = None) -> None:
        self.legs.append(operation)
        self.used.update(operation._needs)
        if not ("height" in operation._keeps if carries is None else carries):
            self.carries_height = False

    def leave_source(self, target: System, origin: Any, zone: int | None) -> None:
        name, ellipsoid = self.source.name, self._ellipsoid
        wants_ecef = target.name in ("ecef", *LOCAL) and not self.options.method
        if name in LOCAL:
            self._in_ecef = target.name != "geodetic" or bool(self._method())
            self.add(self._local(name, origin).inverse)
        elif name == "ellipsoidal" and wants_ecef:
            self._in_ecef = True
            self.add(EcefToEllipsoidal(ellipsoid).inverse)
        elif name == "ellipsoidal":
            self.used.add("method")
            route = self.options.method or "vermeille"
            self.add(GeodeticToEllipsoidal(ellipsoid, method=route).inverse)
        elif name == "utm":
            self.add(Utm(ellipsoid, zone=zone).inverse)
        elif name == "ecef":
            self._in_ecef = True
        elif self.source.crs:
            self.add(_crs.to_geodetic(self.source.crs.crs), carries=self.source.has_height)
            self._watch_projection(self.source)

    def reach_target(self, target: System) -> None:
        name, ellipsoid = target.name, self._ellipsoid
        if target.has_height:
            self._to_geodetic()
        else:
            self.use_heights(f"{target} needs")
        if name in LOCAL:
            self.add(self._local(name, None))
        elif name == "ellipsoidal":
            self.add((EcefToEllipsoidal if self._in_ecef else GeodeticToEllipsoidal)(ellipsoid))
        elif name == "utm":
            self.add(Utm(ellipsoid, zone=self.options.zone))
        elif name == "ecef":
            self.legs += [] if self._in_ecef else [GeodeticToEcef(ellipsoid)]
            self.carries_height = False
        elif target.crs:
            self._to_geodetic()
            self._watch_projection(target)
            self.add(_crs.to_geodetic(target.crs.crs).inverse, carries=target.has_height)
        elif not self.legs:  # geodetic to geodetic still checks latitudes and wraps longitudes
            self.add(Meridian(0.0))

    def _watch_projection(self, system: System) -> None:
        """Swapped columns or a wrong zone or unit move every point, so a sample shows them."""
        if system.is_projected and system.crs and (area := area_of_use(system.crs.horizontal)):
            where = f"far outside the area of {system}"
            advice = "check the system, and the order and the unit of the columns"
            self.legs.append(_AreaWatch(tuple(area), _FAR, 61, where, advice, self.note))

    def _local(self, name: str, origin: Any) -> Operation:
        if origin is None:
            origin = self.options.origin
            self.used.add("origin")
        if origin is None:
            raise ValueError("enu, ned and aer need --origin LAT,LON,H")
        to_enu = (EcefToEnu if self._in_ecef else GeodeticToEnu)(self._ellipsoid, origin=origin)
        return to_enu if name == "enu" else to_enu >> (EnuToNed if name == "ned" else EnuToAer)()

    def _method(self) -> dict[str, Any]:
        given = {name: getattr(self.options, name) for name in ("method", "iterations")}
        return {name: value for name, value in given.items() if value is not None}

    def _to_geodetic(self) -> None:
        if self._in_ecef:
            self._in_ecef = False
            self.used.update(("method", "iterations"))
            self.add(EcefToGeodetic(self._ellipsoid, **self._method()))

    def use_heights(self, what: str) -> None:
        """Make sure that the heights so far are metres above the ellipsoid."""
        if self.heights.kind == "elevation":
            above = f" ({self.heights.datum})" if self.heights.datum else ""
            raise ValueError(
                f"its heights are above a geoid{above}, and {what} them above the ellipsoid; "
                "give that geoid's grid with --from-geoid"
            )
        self._check_unit()
        self.heights = Heights("h")

    def _check_unit(self) -> None:
        if self.heights.metres is None:
            raise ValueError(
                "it does not say what unit its heights are in; give --height-unit m, ft or us-ft"
            )

    def _geoid(self, grid: PathLike) -> Operation:
        self._to_geodetic()
        return Geoid(grid, grid_dirs=self.options.grid_dirs)

    def _leave_geoid(self, where: System) -> None:
        if grid := self.options.from_geoid:
            self._check_unit()
            self.add(self._geoid(grid).inverse)
            self.heights = Heights("h")
            self._geoids["--from-geoid"] = where

    def _reach_geoid(self, where: System) -> None:
        if grid := self.options.to_geoid:
            self.use_heights("--to-geoid needs")
            self.add(self._geoid(grid))
            self.heights = Heights("elevation")
            self._geoids["--to-geoid"] = where

    def _name_geoid_datums(self, target: System) -> None:
        """Nothing here knows the datum that a geoid was made for, so the user must."""
        both_modern = _is_modern(self.source.ellipsoid) and _is_modern(target.ellipsoid)
        for flag, where in self._geoids.items():
            text = f"applied {flag} on the datum of {where.datum_name}"
            if not _is_modern(where.ellipsoid):
                doubt = "most geoids are made for a datum on the GRS80 or WGS84 ellipsoid"
                text = f"{WARNING}{text}; {doubt}"
            elif both_modern and self.transformation:
                doubt = "if the geoid is made for the other datum, convert in two steps"
                text = f"{WARNING}{text}; {doubt}"
            self.note(text)

    def change_datum(self, target: System, spatial: bool) -> None:
        """Apply the geoids, and go to the datum of `target`.

        A geoid is applied at its own end, unless only the other end has a modern datum: the
        British one, say, is on ETRS89 and not on OSGB36. `spatial` makes a 2-D source 3-D.
        """
        source, options = self.source, self.options
        modern = _is_modern(source.ellipsoid), _is_modern(target.ellipsoid)
        late, early = modern == (False, True), modern == (True, False)
        if not late:
            self._leave_geoid(source)
        if early:
            self._reach_geoid(source)
        if target.crs:
            pending = (late and options.from_geoid) or (early and options.to_geoid)
            geoids = bool(options.from_geoid or options.to_geoid)
            self._shift(target, *self._ends(target.crs, spatial or geoids, bool(pending)))
        if late:
            self._leave_geoid(target)
        if not early:
            self._reach_geoid(target)
        self._name_geoid_datums(target)
        if target.crs and target.crs.vertical is not None:
            self._check_unit()
            self.heights = heights_of(target)

    def _ends(self, target: _crs.System, spatial: bool, flat: bool) -> tuple[Any, Any]:
        """The two systems to look up. Where both are 2-D, the heights are carried along."""
        if self.source.datum is None:
            raise ValueError(
                f"with --ellipsoid the datum is unknown, so there is no way to {target.label}; "
                "give --from as a CRS"
            )
        source = _crs.System(self.source.datum).horizontal
        end = target.horizontal if self.options.to_geoid else target.crs
        has_vertical = target.vertical is not None and not self.options.to_geoid
        if flat and not has_vertical:
            return _flat(source), _flat(target.horizontal)
        if self.heights.kind != "elevation":
            source = source.to_3d() if spatial else source
            if _crs.System(source).height or _crs.System(end).height:
                self.use_heights(f"{target.label} needs")
            return source, end
        if flat:
            raise ValueError(f"give --to-geoid as well, for the heights of {target.label}")
        if self.source.crs and self.source.crs.vertical is not None and target.height:
            self.heights = Heights("h")  # unless the target has a vertical system of its own
            return self.source.crs.crs, end
        if has_vertical and self.heights.datum != target.vertical.datum.name:
            raise ValueError(
                f"its heights are above a geoid, but perhaps not that of {target.label}; give "
                "--from as a compound CRS, or give --from-geoid"
            )
        if target.height == "h":
            self.use_heights(f"{target.label} needs")
        return _flat(source), _flat(target.horizontal)

    def _shift(self, target: System, *ends: Any) -> None:
        self.used.add("transformation")
        shift = _crs.datum_shift(
            *ends, transformation=self.options.transformation, grid_dirs=self.options.grid_dirs
        )
        if shift.name not in _NO_SHIFT:
            code = f" [{shift.code}]" if shift.code else ""
            accuracy = "unknown" if shift.accuracy is None else f"{shift.accuracy:g} m"
            self.transformation = shift.name + code
            self.note(f"used the transformation {self.transformation}, accuracy {accuracy}")
            if self.heights.kind != "elevation" and not any(_crs.System(e).height for e in ends):
                self.note("carried the heights along, as both systems are 2-D; a 3-D one moves h")
        elif self._in_ecef and target.name == "ecef" and self._ellipsoid == target.ellipsoid:
            return
        self._to_geodetic()
        if shift.area and self.transformation:
            where = "outside the area of that transformation"
            advice = "choose another with --transformation"
            self.legs.append(_AreaWatch(tuple(shift.area), 0.1, 1, where, advice, self.note))
        self.add(shift)
        self._ellipsoid = target.ellipsoid


def _is_modern(ellipsoid: Ellipsoid) -> bool:
    return abs(ellipsoid.a - 6378137) < 2


def _flat(crs: Any) -> Any:
    if crs.is_geocentric:
        return geographic(crs)
    return crs if len(crs.axis_info) == 2 else crs.to_2d()


@dataclasses.dataclass
class _AreaWatch:
    """A leg that changes nothing, and warns once of points over `margin` degrees from `area`."""

    area: tuple[float, ...]
    margin: float
    stride: int
    where: str
    advice: str
    note: Note
    warned: bool = False

    def __call__(self, *columns: Floats) -> tuple[Floats, ...]:
        if not self.warned and self._any_outside(*(each[:: self.stride] for each in columns[:2])):
            self.warned = True
            west, south, east, north = self.area
            self.note(
                f"{WARNING}some points lie {self.where}, {south:g} to {north:g} north and "
                f"{west:g} to {east:g} east; {self.advice}"
            )
        return columns

    def _any_outside(self, lat: Floats, lon: Floats) -> bool:
        west, south, east, north = self.area
        west, east = west - self.margin, east + 360 * (east <= west) + self.margin
        suspect = lon[(lon < west) | (lon > east)]  # only these need the slow remainder
        beyond = (suspect[np.isfinite(suspect)] - west) % 360 > east - west
        return bool(
            beyond.any() or ((lat < south - self.margin) | (lat > north + self.margin)).any()
        )
