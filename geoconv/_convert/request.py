"""From the options and what a file says of itself, to a plan."""

import dataclasses

from geoconv._common.messages import Message, Note, bad_request, option
from geoconv._convert.epochs import check_epochs, plan_in_frame, with_epoch, year_or_column
from geoconv._convert.options import Options
from geoconv._convert.source import Source, find_source
from geoconv._crs import from_proj
from geoconv._ellipsoid import as_ellipsoid
from geoconv._formats.contract import Reader
from geoconv._plan.planner import Plan, plan_nothing, plan_pipeline
from geoconv._plan.system import LOCAL, System, name_of
from geoconv._projections.zones import check_zone

_CONVERTING: tuple[str, ...] = (
    "to",
    "method",
    "iterations",
    "transformation",
    "from_geoid",
    "to_geoid",
)
_CONVERTING += ("accuracy", "area", "to_epoch", "plate", "velocity_grid")


def check_request(options: Options, needs_target: bool = True) -> None:
    """Refuse what is wrong whatever the file holds."""
    if options.pipeline is not None:
        if given := options.given(*_CONVERTING, "from_", "origin", "zone", "ellipsoid"):
            raise bad_request(
                "{pipeline} says all that is to be done, so {} does not apply", *given
            )
        return
    if options.to is None and (needs_target or options.given(*_CONVERTING)):
        raise bad_request("give {to:SYSTEM}, such as {to:geodetic}, or {pipeline}")
    name_of(options.from_)
    if name_of(options.to) in LOCAL and options.origin is None:
        raise bad_request("{} needs {origin:LAT,LON,H}", option("to", options.to))
    if options.ellipsoid is not None and not options.datum:
        as_ellipsoid(options.ellipsoid)
    if options.zone is not None:
        check_zone(options.zone)


def prepare(
    reader: Reader, options: Options, note: Note, keep_unit: bool = False
) -> tuple[Source, Plan]:
    """With no target, the plan leaves the points in the file's own system."""
    given = options.pipeline
    pipeline = None if given is None else from_proj(given, grid_dirs=options.grid_dirs)
    takes = None if pipeline is None else System(end=pipeline._kinds()[0])
    options = dataclasses.replace(options, epoch=year_or_column(options.epoch, reader))
    source = find_source(reader, options, note, takes)
    system = with_epoch(source.system, options.epoch, options.from_ is not None, reader)
    if system.has_height and system.heights.kind is None and not source.is_flat:
        note(Message("its heights are not declared, and were taken as above the ellipsoid"))
        system = dataclasses.replace(system, heights=dataclasses.replace(system.heights, kind="h"))
    if pipeline:
        found = plan_pipeline(system, pipeline)
    elif options.to is None:
        found = plan_nothing(system, keep_unit)
    else:
        found = _plan_target(system, reader, options, note)
    if source.is_flat:
        found = _without_heights(found, options)
    for message in found.messages:
        note(message)
    if "epoch" not in found.operation._needs:
        source = dataclasses.replace(source, epoch_column=None)
    check_epochs(found, options.epoch, reader, note)
    return source, found


def _without_heights(found: Plan, options: Options) -> Plan:
    """Points with no heights go only where heights would just be carried along."""
    system = found.system
    is_used = "height" not in found.operation._keeps if system.end else not system.has_height
    if is_used or options.to_geoid or (options.to is not None and system.heights.datum):
        raise bad_request(
            "it has no heights, and {} needs them; name three {columns}, or give a {height}",
            system,
        )
    messages = (each for each in found.messages if each not in found.of_heights)
    return dataclasses.replace(found, messages=(*messages,))


def _plan_target(system: System, reader: Reader, options: Options, note: Note) -> Plan:
    target, choices = _target(system, options), options.choices
    if system.epoch is None and (options.epoch or reader.times is not None):
        # Each row has an epoch of its own, so one that the target carries is a change.
        motion = dataclasses.replace(choices.motion, to_epoch=options.to_epoch or target.epoch)
        choices = dataclasses.replace(choices, motion=motion)
    frame = None if options.from_ and not name_of(options.from_) else reader.declared.frame
    return plan_in_frame(system, target, choices, frame, note)


def _target(source: System, options: Options) -> System:
    name = name_of(options.to)
    if options.zone is not None and "utm" not in (source.name, name):
        raise bad_request("{zone} does not apply here; it is for utm")
    if options.origin is not None and source.name not in LOCAL and name not in LOCAL:
        raise bad_request("{origin} does not apply here; it is for enu, ned and aer")
    if not name:
        return System.of_crs(options.to)
    if name in LOCAL:
        return System(name, origin=options.origin)
    return System.called(name, zone=options.zone if name == "utm" else None)
