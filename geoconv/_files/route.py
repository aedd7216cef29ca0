"""From the request and what a file says of itself, to the conversion of its points."""

import contextlib
import dataclasses
import functools
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from geoconv._crs import from_proj
from geoconv._ellipsoid import as_ellipsoid
from geoconv._engine import Operation
from geoconv._files.cells import Floats
from geoconv._files.legs import Leg, Legs
from geoconv._files.options import Options
from geoconv._files.positions import Positions
from geoconv._files.source import Source, find_source
from geoconv._files.systems import LOCAL, System, crs_of, name_of, named, of_crs, of_pipeline
from geoconv._files.table import WARNING, Heights, Note, Reader
from geoconv._projections.zones import check_zone

_NOT_WITH_PIPELINE = (
    *("to", "from_", "origin", "zone", "ellipsoid", "method", "iterations", "transformation"),
    *("from_geoid", "to_geoid"),
)
_USES = {
    "origin": "enu, ned and aer",
    "method": "going from ecef or ellipsoidal to latitude and longitude",
    "iterations": "going from ecef to latitude and longitude",
    "transformation": "a CRS target; a named one keeps the source's datum",
}
_AS_FLAGS = {
    r"(?<![+\w])(transformation|epoch)='?([\w.:]+)'?": r"--\1 \2",
    r"(?<![+\w])(transformation|epoch)=( in the call)?": r"--\1",
    r"\bfrom_proj\b": "--pipeline",
    r"\bfrom_crs\b": "--from and --to",
    r"\bgrid_dirs\b=?": "--grid-dir",
    r"^iterations\b": "--iterations",
    "The choices of transformation": "The choices of --transformation",
    "give its path or its folder": "give its path, or its folder with --grid-dir",
    ", which an area would narrow down": "",
}


@dataclasses.dataclass(frozen=True)
class Route:
    legs: Sequence[Leg]
    names: list[str]
    """The three converted columns, and perhaps the zone."""
    units: tuple[str, ...]
    heights: Heights
    crs: Callable[[], Any]
    carries_height: bool
    """Whether a row with no height keeps its position."""
    transformation: str | None
    epoch: float | None

    def convert(self, positions: Positions) -> list[Floats]:
        """A column for each of `names`."""
        columns: Any = positions.values
        extras = {"epoch": self.epoch, **positions.per_point}
        for leg in self.legs:
            needs = leg._needs if isinstance(leg, Operation) else ()
            columns = leg(*columns, **{name: extras[name] for name in needs})
        if len(self.names) == 4:
            points, zones = columns
            return [*points, np.where(zones == 0, np.nan, zones)]
        return list(columns)


def check_request(options: Options) -> None:
    """Refuse what is wrong whatever the file holds."""
    if options.pipeline is not None:
        if flags := options.given(*_NOT_WITH_PIPELINE):
            raise ValueError(
                f"--pipeline says all that is to be done, so {flags[0]} does not apply"
            )
        return
    if options.to is None:
        raise ValueError("give --to SYSTEM, such as --to geodetic, or --pipeline")
    name_of(options.from_)
    if name_of(options.to) in LOCAL and options.origin is None:
        raise ValueError(f"--to {options.to} needs --origin LAT,LON,H")
    if options.ellipsoid is not None:
        as_ellipsoid(options.ellipsoid)
    if options.zone is not None:
        check_zone(options.zone)


@contextlib.contextmanager
def _naming_flags() -> Iterator[None]:
    """The library's errors name its own functions and keywords, which a user here cannot give."""
    try:
        yield
    except (ValueError, FileNotFoundError) as error:
        if len(error.args) == 1:
            text = str(error)
            for spelling, flag in _AS_FLAGS.items():
                text = re.sub(spelling, flag, text)
            error.args = (text,)
        raise


@_naming_flags()
def plan(reader: Reader, options: Options, note: Note) -> tuple[Source, Route]:
    if options.pipeline is not None:
        source, target, legs = _by_pipeline(reader, options, note)
    else:
        source, target, legs = _between_systems(reader, options, note)
    if "epoch" in legs.used and options.epoch is None:
        raise ValueError(
            "the transformation changes with time; give --epoch, as a decimal year or a column"
        )
    if options.epoch is not None and "epoch" not in legs.used:
        note("--epoch has no effect, as nothing in this conversion changes with time")
        source = dataclasses.replace(source, epoch_column=None)
    heights, names = legs.heights, list(target.columns)
    if heights.metres is None:
        note(f"{WARNING}the heights stay in their own unit, which is not declared (--height-unit)")
    elif target.is_projected and (unit := target.units[0]) != target.units[2] == "metre":
        note(f"the output's heights are in metres, though the unit of {names[0]} is the {unit}")
    if names[2] == "h" and heights.kind == "elevation":
        names[2] = "elevation"
    names += ["zone"] * (target.name == "utm" and options.zone is None)
    crs = functools.partial(crs_of, target, options.zone)
    epoch = None if isinstance(options.epoch, str) else options.epoch
    return source, Route(
        legs.legs,
        names,
        target.units,
        heights,
        crs,
        legs.carries_height,
        legs.transformation,
        epoch,
    )


def _start(source: Source, options: Options, note: Note) -> Legs:
    heights = source.heights if source.system.has_height else Heights("h")
    if heights.kind is None:
        note("its heights are not declared, and were taken as above the ellipsoid")
    in_metres = dataclasses.replace(heights, metres=heights.metres and 1.0)
    return Legs(source.system, in_metres, options, note)


def _by_pipeline(reader: Reader, options: Options, note: Note) -> tuple[Source, System, Legs]:
    operation = from_proj(options.pipeline or "", grid_dirs=options.grid_dirs)
    takes, gives = operation._kinds()
    source = find_source(reader, options, note, of_pipeline(takes))
    legs = _start(source, options, note)
    if takes.height == "h":
        legs.use_heights("the pipeline takes")
    legs.add(operation)
    target = of_pipeline(gives)
    if not legs.carries_height:
        legs.heights = Heights(gives.height, target.metres[2])
    return source, target, legs


def _between_systems(reader: Reader, options: Options, note: Note) -> tuple[Source, System, Legs]:
    source = find_source(reader, options, note)
    system, name = source.system, name_of(options.to)
    target = named(name, system.ellipsoid, system.datum) if name else of_crs(options.to)
    if options.to_geoid and (not target.has_height or (target.crs and target.crs.height == "h")):
        raise ValueError(f"--to-geoid does not apply to {target}, which has no such height")
    legs = _start(source, options, note)
    # --origin is the target's if it needs one, and otherwise overrides what the file says.
    origin = reader.declared.origin if name in LOCAL or not options.origin else None
    legs.leave_source(target, origin, None if source.zone_column else options.zone)
    legs.change_datum(target, spatial=not system.crs or reader.declared.heights.kind == "h")
    legs.reach_target(target)
    if options.zone is not None and "utm" not in (system.name, target.name):
        raise ValueError("--zone does not apply here; it is for utm")
    for option, use in _USES.items():
        if option not in legs.used and (flags := options.given(option)):
            raise ValueError(f"{flags[0]} does not apply here; it is for {use}")
    return source, target, legs
