"""Which columns of an input are its coordinates, and what they mean."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from geoconv._common.column_names import candidates
from geoconv._common.messages import Message, Note, bad_request, joined, listed, option, warning
from geoconv._convert.options import Options
from geoconv._convert.record import Record, is_same_place
from geoconv._convert.source.coordinate import Coordinate
from geoconv._convert.source.heights import find_heights
from geoconv._convert.source.neighbours import unheeded
from geoconv._convert.source.parts import find_coordinates, find_zone
from geoconv._convert.source.positions import Source
from geoconv._convert.source.table import Table, find_column, its_columns
from geoconv._ellipsoid import as_ellipsoid
from geoconv._formats.contract import Reader
from geoconv._plan.system import LOCAL, NAMED, WGS84, System, name_of


def find_source(
    reader: Reader, options: Options, note: Note, given: System | None = None
) -> Source:
    """`given` is the system that a pipeline takes."""
    table = Table(reader)
    asked = [find_column(reader, name, option("columns")) for name in options.columns or ()]
    record = None if given else _record_for(table, asked, options, note)
    declared = record.system if record else reader.declared.system
    if record and options.from_ is None and options.ellipsoid is None:
        system = declared
    else:
        system = given or _find_system(table, declared, asked, options)
    if asked:
        columns = _check_asked(asked, system, note)
    elif reader.declared.columns and (reader.declared.east_first or not given):
        columns = _declared_columns(reader, system, options)
    elif record and system.columns[:2] == declared.columns[:2]:
        columns = record.position
    else:
        columns = _columns_by_name(table, system, options, note)
    _check_options(reader, system, columns, options, note)
    if system.mgrs:
        coordinates = [Coordinate(columns[0], meaning) for meaning in ("lat", "lon")]
    else:
        coordinates = find_coordinates(table, system, columns, options, note)
    if system.has_height:
        is_recorded = record and is_same_place(system, declared) and columns == record.position
        heights, third = find_heights(
            *(table, system, [*columns, None][2], options, note),
            declared.heights if is_recorded else None,
        )
        system = dataclasses.replace(system, heights=heights)
        coordinates += [third] if third else []
    zone = _zone_column(table, system, record, options)
    system = _with_parameters(system, declared, options, has_zones=bool(zone))
    if record:
        note(record.verdict(system))
    elif options.from_ is not None and declared.crs and not is_same_place(system, declared):
        note(warning("it declares {}, but was taken as {}, as asked", declared, system))
    source = Source(system, coordinates, options.height)
    source = dataclasses.replace(
        source,
        zone=find_zone(table, zone, source.parts, note) if zone else None,
        epoch_column=find_column(reader, options.epoch, option("epoch"))
        if isinstance(options.epoch, str)
        else None,
    )
    for message in unheeded(table, source, is_told=bool(record or given or options.from_)):
        note(message)
    return source


def _record_for(table: Table, asked: list[str], options: Options, note: Note) -> Record | None:
    """The input's record, unless the request is for other columns than it speaks of."""
    if table.reader.stored is None:
        return None
    record = Record.parse(table.reader.stored)
    if table.reader.declared.columns:
        position = _declared_columns(table.reader, record.system, Options())
        return dataclasses.replace(record, position=position)
    try:
        record = record.among(table.names)
    except LookupError as error:
        note(warning("passed over its record of a system, as it has no column {!r}", *error.args))
        return None
    if options.from_ is not None and not (asked or table.reader.headerless):
        named = _read_system(options.from_, record.system, options)
        asked = [name for each in named.columns[:2] for name in table.matching(each)[:1]]
    return record if not asked or asked[0] in record.position else None


def _with_parameters(system: System, declared: System, options: Options, has_zones: bool) -> System:
    """A given zone or origin is the target's if it needs one, and else overrules the file's."""
    to = name_of(options.to)
    if system.name == "utm":
        zone = (declared.zone if to == "utm" else None) or options.zone or declared.zone
        system = dataclasses.replace(system, zone=None if has_zones else zone)
    if system.name in LOCAL:
        origin = (declared.origin if to in LOCAL else None) or options.origin or declared.origin
        system = dataclasses.replace(system, origin=origin)
    is_timed = system.epoch or options.epoch is not None
    return system if is_timed else dataclasses.replace(system, epoch=declared.epoch)


def _check_options(
    reader: Reader, system: System, columns: list[str], options: Options, note: Note
) -> None:
    if options.height is not None and len(columns) == 3:
        raise bad_request(
            "{height} is for a table without heights, but this one has {!r}; to pass over that, "
            "name only two {columns}",
            columns[2],
        )
    unused = options.given("height_unit", "from_geoid", *["height"] * (not system.end))
    if unused and not system.has_height:
        raise bad_request("{} does not apply to {}, which has no height", unused[0], system)
    if len(columns) == 2 and options.height is None and (unused or not system.has_height):
        raise bad_request(
            "found no column for {}; name three {columns}, or give {height}", system.columns[2]
        )
    if reader.declared.system.named and (flags := options.given("height_unit", "angles")):
        raise bad_request("its format settles the units, so {} does not apply", flags[0])
    if options.height is not None and reader.declared.columns and not options.columns:
        note(Message("{height} stands in for the heights in the file"))


def _likely_systems(table: Table, names: Sequence[str]) -> list[str]:
    """The named systems whose columns are among `names`, less those whose columns are empty."""
    firsts = {}
    for name, columns in NAMED.items():
        found = [table.matching(each, names) for each in columns[: 2 + (columns[2] != "h")]]
        if all(found):
            firsts[name] = found[0][0]
    if "utm" in firsts and {"enu", "ned"} & {*firsts} and not table.matching("zone", names):
        del firsts["utm"]
    if not firsts and len(names) == 3 and all("ecef" in name.lower() for name in names):
        return ["ecef"]
    if not firsts and table.matching("mgrs", names):
        return ["mgrs"]
    filled = [name for name in firsts if len(firsts) == 1 or not table.is_empty(firsts[name])]
    return filled or list(firsts)


def _find_system(table: Table, declared: System, asked: list[str], options: Options) -> System:
    reader = table.reader
    if options.from_ is not None:
        system = _read_system(options.from_, declared, options)
        holds = reader.declared.system
        if holds.named and system.columns[:2] != holds.columns[:2] and not asked:
            raise bad_request("it holds {} coordinates, and {from_} says {}", holds, system)
        return system
    if declared:
        return _read_system(declared.keyword or declared.datum, declared, options)
    if reader.declared.east_first:
        problem = Message("it declares no usable CRS, so give {from_}")
        raise ValueError(joined([*reader.notes, problem], "; "))
    found = _likely_systems(table, asked or table.names)
    if len(found) > 1:
        raise bad_request("it has columns for {}; choose with {from_}", " and for ".join(found))
    if not found:
        also = Message("" if asked else " and {columns}")
        raise bad_request(
            "cannot tell its system, so give {from_}{}: {}", also, its_columns(table.reader)
        )
    its_zone = options.zone and name_of(options.to) != "utm"  # or else that is the target's
    if found == ["utm"] and not (its_zone or table.matching("zone")):
        raise bad_request("it has eastings and northings; give their CRS, as in {from_:EPSG:32632}")
    return _read_system(found[0], declared, options)


def _read_system(given: Any, declared: System, options: Options) -> System:
    """A named system is on the datum that is `declared`, or else on WGS84."""
    if options.datum and (name := name_of(given)):
        return System.called(name, datum=options.datum.datum, ellipsoid=options.datum.ellipsoid)
    asked = options.datum and options.datum.ellipsoid
    asked = asked or (None if options.ellipsoid is None else as_ellipsoid(options.ellipsoid))
    if name := name_of(given):
        ellipsoid = asked or declared.ellipsoid
        is_known = ellipsoid == declared.ellipsoid and ellipsoid == System().ellipsoid
        datum = declared.datum if ellipsoid == declared.ellipsoid else None
        return System.called(
            name, datum=datum or (WGS84 if is_known else None), ellipsoid=ellipsoid
        )
    system = System.of_crs(given)
    if asked not in (None, system.ellipsoid):
        raise bad_request("{} has its own ellipsoid, so {ellipsoid} does not apply", system)
    return system


def _check_asked(asked: list[str], system: System, note: Note) -> list[str]:
    if system.mgrs and len(asked) in (1, 2):
        return [asked[0], *asked]
    if len(set(asked)) != len(asked) or len(asked) not in (2, 3) or system.mgrs:
        raise bad_request(
            "{columns} needs different columns for {}; a height may be left out",
            "mgrs, h" if system.mgrs else ", ".join(system.columns),
        )
    for name, column in zip(asked, system.columns, strict=False):
        means = [each for each in system.columns if candidates([name], each)]
        if means and column not in means:
            raise bad_request(
                "{columns} must be in the order {}, but has {!r} for {}",
                *(",".join(system.columns), name, column),
            )
    if system.columns[0] == "lat" and candidates(asked[:1], "x"):
        note(
            warning("took {!r} as the latitude, since {columns} is in the order lat,lon", asked[0])
        )
    return asked


def _declared_columns(reader: Reader, system: System, options: Options) -> list[str]:
    first, second, *third = reader.declared.columns or ()
    if reader.declared.east_first and system.columns[1] == "lon":
        first, second = second, first
    if options.from_geoid and reader.declared.altitude:
        third = [reader.declared.altitude]
    return [first, second, *third * (options.height is None)]


def _columns_by_place(table: Table, system: System, options: Options, note: Note) -> list[str]:
    width, leads = len(table.names), table.reader.leads_with_position
    if system.mgrs and width == 1:
        return table.names * 2
    count = 2 if options.height is not None or (width == 2 and system.has_height) else 3
    if system.mgrs or (width != count and not (leads and width > 3)):
        raise bad_request(
            "{}; say which are {}, as in {columns:2,3,4}" + ", or give {height}" * (width == 2),
            *(its_columns(table.reader), "mgrs, h" if system.mgrs else ", ".join(system.columns)),
        )
    took = Message(
        "it has no header; took its first columns as {}", ", ".join(system.columns[:count])
    )
    if leads and system.columns[0] == "lat":
        took = warning("{}; if X is the longitude, give {columns:2,1,3}", took)
    note(took)
    return table.names[:count]


def _columns_by_name(table: Table, system: System, options: Options, note: Note) -> list[str]:
    if table.reader.headerless:
        return _columns_by_place(table, system, options, note)
    meanings = ["mgrs", "mgrs", "h"] if system.mgrs else system.columns
    found = [table.matching(column) for column in meanings]
    if system.has_height and system.columns[2] != "depth":
        found[2] = _height_columns(table, system, options, note)
    if system.is_projected or system.columns[0] == "lat":
        x, y, z = (table.matching(column) for column in "xyz")
        if takes_plain := not any(found[:2]) and bool(x and y):
            found[:2] = (x, y) if system.is_projected else (y, x)
            note(_took_x_and_y(system, x[0], y[0]))
        if system.is_projected or takes_plain or not x:
            found[2] = found[2] or z
    for column, matches in zip(meanings, found, strict=True):
        if len(matches) > 1:
            labels = listed(map(table.label, matches), " and ")
            raise bad_request("{} could each be {}; choose with {columns}", labels, column)
    is_optional = options.height is not None or (system.has_height and meanings[2] != "depth")
    needed = zip(meanings[: 3 - is_optional], found, strict=False)
    if absent := dict.fromkeys(column for column, matches in needed if not matches):
        raise bad_request(
            "found no column for {}; name them with {columns}: {}",
            joined(absent),
            its_columns(table.reader),
        )
    return [matches[0] for matches in found if matches]


def _height_columns(table: Table, system: System, options: Options, note: Note) -> list[str]:
    """The ellipsoidal height where there is one, unless a geoid's is asked for."""
    sorts = [table.matching("h"), table.matching("elevation")]
    every = [name for name in table.names if table.matching("h", [name])] + sorts[1]
    if options.from_geoid or system.columns[2] == "elevation":
        sorts = [sorts[1], [name for name in every if name not in sorts[0]], sorts[0]]
    filled = [names for names in sorts if names and not table.is_empty(names[0])]
    best = next(filter(None, [*filled, *sorts]), [])
    if len(best) == 1 and (others := [n for n in every if n not in best and not table.is_empty(n)]):
        note(Message("took the heights from {!r}, and not {}", best[0], listed(others, " or ")))
    return best


def _took_x_and_y(system: System, x: str, y: str) -> Message:
    first, second = system.columns[:2] if system.is_projected else ("lon", "lat")
    took = Message("took x as {} and y as {}", first, second)
    axes = system.crs.horizontal.axis_info if system.crs and system.is_projected else []
    for axis in axes:
        if axis.abbrev.lower() == "x" and axis.direction in ("north", "south"):
            return warning(
                "{}, as a GIS does, but in {} X points {}; if it does here too, start {} with {}",
                *(took, system, axis.direction, option("columns"), f"{y},{x}"),
            )
    return took


def _zone_column(
    table: Table, system: System, record: Record | None, options: Options
) -> str | None:
    if system.name != "utm":
        return None
    is_recorded = record and record.system.name == "utm"
    found = [*filter(None, [record.zone])] if record and is_recorded else table.matching("zone")
    if len(found) == 1:
        if options.zone is not None and name_of(options.to) != "utm":
            raise bad_request("it has the column {!r}, so {zone} does not apply", found[0])
        return found[0]
    if options.zone is None and not is_recorded:
        raise bad_request("utm needs one column called zone, or {zone}, such as 32 or -32 (south)")
    return None
