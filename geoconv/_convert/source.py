"""Which columns of an input are its coordinates, and what they mean."""

import dataclasses
import itertools
from collections.abc import Mapping, Sequence
from typing import Any

from geoconv._common.column_names import candidates, stated_unit
from geoconv._common.messages import (
    Message,
    Note,
    Spelling,
    bad_request,
    joined,
    listed,
    option,
    warning,
)
from geoconv._convert.heights import find_heights
from geoconv._convert.options import Options
from geoconv._ellipsoid import as_ellipsoid
from geoconv._formats.contract import Reader
from geoconv._plan.system import (
    ANGLE_UNITS,
    LENGTH_UNITS,
    LOCAL,
    NAMED,
    WGS84,
    System,
    in_metres,
    name_of,
)


@dataclasses.dataclass(frozen=True)
class Source:
    system: System
    columns: list[str]
    """In the system's order. There are two where `--height` stands in for the third."""
    factors: list[float]
    """From the unit of each column that is no height, to the system's."""
    zone_column: str | None = None
    epoch_column: str | None = None
    letter_columns: Mapping[str, str] = dataclasses.field(default_factory=dict)
    """For "lat", "lon" or "zone", the column that may hold its hemisphere."""
    letters_are_named: bool = False
    """Whether a header says so. Otherwise they merely follow the latitude and longitude."""


def find_source(
    reader: Reader, options: Options, note: Note, given: System | None = None
) -> Source:
    """`given` is the system that a pipeline takes."""
    asked = [find_column(reader, name, option("columns")) for name in options.columns or ()]
    system = given or _find_system(reader, asked, options, note)
    if asked:
        columns = _check_asked(asked, system, options, note)
    elif reader.declared.columns and (reader.declared.east_first or not given):
        columns = _declared_columns(reader, system, options)
    else:
        columns = _columns_by_name(reader, system, options, note)
    if options.height is not None and len(columns) == 3:
        raise bad_request(
            "{height} is for a table without heights, but this one has {!r}; to pass over that, "
            "name only two {columns}",
            columns[2],
        )
    if options.height is not None and not system.has_height and not given:
        raise bad_request("{height} does not apply to {}, which has no height", system)
    if reader.declared.system.named and (flags := options.given("height_unit", "angles")):
        raise bad_request("its format settles the units, so {} does not apply", flags[0])
    if options.height is not None and reader.declared.columns and not asked:
        note(Message("{height} stands in for the heights in the file"))
    headers = [c + reader.units.get(c, "") for c in columns[: 3 - system.has_height]]
    factors = [_factor(c, unit, note) for c, unit in zip(headers, system.units, strict=False)]
    if any(factor != 1 for factor in factors) and not all(map(stated_unit, headers)):
        note(warning("only some of {} state a unit", ", ".join(map(repr, headers))))
    if system.has_height:
        heights = find_heights(reader, system, [*columns, None][2], options, note)
        system = dataclasses.replace(system, heights=heights)
    elif flags := options.given("height_unit", "from_geoid"):
        raise bad_request("{} does not apply to {}, which has no height", flags[0], system)
    epoch = (
        find_column(reader, options.epoch, option("epoch"))
        if isinstance(options.epoch, str)
        else None
    )
    zone = _zone_column(reader, system, options)
    letters = _letter_columns(reader, system, columns, zone)
    # The options' zone and origin are the target's if it needs them, and else overrule the file's.
    if system.name == "utm" and not zone:
        system = dataclasses.replace(system, zone=options.zone)
    if system.name in LOCAL:
        own = (
            reader.declared.system.origin
            if name_of(options.to) in LOCAL or not options.origin
            else None
        )
        system = dataclasses.replace(system, origin=own or options.origin)
    return Source(system, columns, factors, zone, epoch, *letters)


def _letter_columns(
    reader: Reader, system: System, columns: list[str], zone: str | None
) -> tuple[dict[str, str], bool]:
    is_geodetic = system.columns[:2] == ("lat", "lon")
    if reader.declared.columns or not (is_geodetic or zone):
        return {}, False
    named = {
        axis: found[0]
        for axis in (("lat", "lon") if is_geodetic else ("zone",))
        if (found := _matching(reader, reader.names, f"{axis} hemisphere"))
    }
    following = dict(itertools.pairwise(reader.names))
    beside = [following[c] for c in columns[:2] if following.get(c, c) not in columns]
    if is_geodetic and len(beside) == 2:
        return dict(zip(("lat", "lon"), beside, strict=True)) | named, bool(named)
    return named, True


def find_column(reader: Reader, name: str | int, flag: Spelling) -> str:
    """The column with this header, in any case, or else with this number."""
    text = str(name).strip()
    for spell in (str, str.lower):
        headers = {each: reader.labels.get(each, each).strip() for each in reader.names}
        matches = [each for each, header in headers.items() if spell(header) == spell(text)]
        if len(matches) > 1:
            raise bad_request(
                "{} columns are called {!r}; give {} its number", len(matches), text, flag
            )
        if matches:
            return matches[0]
    if text.isdecimal() and 1 <= int(text) <= len(reader.names):
        return reader.names[int(text) - 1]
    raise bad_request("{} names {!r}, but {}", flag, text, _the_columns(reader))


def _the_columns(reader: Reader) -> Message:
    if reader.headerless:
        return Message("it has no header, and its columns are numbered 1 to {}", len(reader.names))
    return Message("its columns are {}", listed(map(str.strip, reader.names)))


def _matching(reader: Reader, names: Sequence[str], column: str) -> list[str]:
    return [name for name in names if candidates([reader.labels.get(name, name)], column)]


def likely_systems(reader: Reader, names: Sequence[str]) -> list[str]:
    """The named systems whose columns are among `names`."""

    def has(column: str) -> bool:
        return bool(_matching(reader, names, column))

    found = [
        name for name, columns in NAMED.items() if all(map(has, columns[: 2 + (columns[2] != "h")]))
    ]
    if "utm" in found and {"enu", "ned"} & {*found} and not has("zone"):
        found.remove("utm")
    if not found and len(names) == 3 and all("ecef" in name.lower() for name in names):
        return ["ecef"]
    return found


def _find_system(reader: Reader, asked: list[str], options: Options, note: Note) -> System:
    declared = reader.declared.system
    if options.from_ is not None:
        system = _read_system(options.from_, declared, options)
        if declared.named and system.columns[:2] != declared.columns[:2] and not asked:
            raise bad_request("it holds {} coordinates, and {from_} says {}", declared, system)
        return system
    if declared:
        return _read_system(declared.named or declared.datum, declared, options)
    if reader.declared.east_first:
        problem = Message("it declares no usable CRS, so give {from_}")
        raise ValueError(joined([*reader.notes, problem], "; "))
    found = likely_systems(reader, asked or reader.names)
    if len(found) > 1:
        raise bad_request("it has columns for {}; choose with {from_}", " and for ".join(found))
    if not found:
        also = Message("" if asked else " and {columns}")
        raise bad_request(
            "cannot tell its system, so give {from_}{}: {}", also, _the_columns(reader)
        )
    its_zone = options.zone and name_of(options.to) != "utm"  # or else that is the target's
    if found == ["utm"] and not (its_zone or _matching(reader, reader.names, "zone")):
        raise bad_request("it has eastings and northings; give their CRS, as in {from_:EPSG:32632}")
    return _read_system(found[0], declared, options)


def _read_system(given: Any, declared: System, options: Options) -> System:
    """A named system is on the datum that is `declared`, or else on WGS84."""
    asked = None if options.ellipsoid is None else as_ellipsoid(options.ellipsoid)
    if name := name_of(given):
        datum = (declared.datum or WGS84) if asked in (None, declared.ellipsoid) else None
        return System(name, datum=datum, ellipsoid=asked or declared.ellipsoid)
    system = System.of_crs(given)
    if asked not in (None, system.ellipsoid):
        raise bad_request("{} has its own ellipsoid, so {ellipsoid} does not apply", system)
    return system


def _check_asked(asked: list[str], system: System, options: Options, note: Note) -> list[str]:
    if len(set(asked)) != len(asked) or len(asked) not in (3 - (options.height is not None), 3):
        raise bad_request(
            "{columns} needs three different columns, for {}; or two, with {height}",
            ", ".join(system.columns),
        )
    for name, column in zip(asked, system.columns, strict=False):
        means = [each for each in system.columns if candidates([name], each)]
        if means and column not in means:
            raise bad_request(
                "{columns} must be in the order {}, but has {!r} for {}",
                ",".join(system.columns),
                name,
                column,
            )
    if system.columns[0] == "lat" and candidates(asked[:1], "x"):
        note(
            warning("took {!r} as the latitude, since {columns} is in the order lat,lon", asked[0])
        )
    return asked


def _declared_columns(reader: Reader, system: System, options: Options) -> list[str]:
    first, second, third, *_ = *(reader.declared.columns or ()), ""
    if not third and options.height is None:
        raise bad_request("its points have no heights; give one {height} for all")
    if reader.declared.east_first and system.columns[1] == "lon":
        first, second = second, first
    if options.from_geoid:
        third = reader.declared.altitude or third
    return [first, second] if options.height is not None else [first, second, third]


def _columns_by_name(reader: Reader, system: System, options: Options, note: Note) -> list[str]:
    count = 3 - (options.height is not None)
    if reader.headerless:
        if len(reader.names) != count and not (
            reader.leads_with_position and len(reader.names) > 3
        ):
            raise bad_request(
                "{}; say which are {}, as in {columns:2,3,4}"
                + ", or give {height}" * (len(reader.names) == 2),
                *(_the_columns(reader), ", ".join(system.columns)),
            )
        took = Message(
            "it has no header; took its first columns as {}", ", ".join(system.columns[:count])
        )
        if reader.leads_with_position and system.columns[0] == "lat":
            took = warning("{}; if X is the longitude, give {columns:2,1,3}", took)
        note(took)
        return reader.names[:count]
    found = [_matching(reader, reader.names, column) for column in system.columns]
    if system.has_height and system.columns[2] != "depth":
        above_geoid = _matching(reader, reader.names, "elevation")
        wants_geoid = options.from_geoid or system.columns[2] == "elevation"
        found[2] = _matching(reader, reader.names, "h")
        found[2] = (above_geoid or found[2]) if wants_geoid else (found[2] or above_geoid)
    if system.is_projected:
        plain = [_matching(reader, reader.names, column) for column in "xyz"]
        if not any(found[:2]) and all(plain[:2]):
            note(Message("took x as {} and y as {}", system.columns[0], system.columns[1]))
            found[:2] = plain[:2]
        found[2] = found[2] or plain[2]
    for column, matches in zip(system.columns, found, strict=True):
        if len(matches) > 1:
            labels = " and ".join(repr(reader.labels.get(name, name)) for name in matches)
            raise bad_request("{} could each be {}; choose with {columns}", labels, column)
    if absent := [
        c for c, matches in zip(system.columns[:count], found, strict=False) if not matches
    ]:
        height = Message(", or give one {height} for all" * (system.has_height and all(found[:2])))
        raise bad_request(
            "found no column for {}; name them with {columns}{}: {}",
            ", ".join(absent),
            height,
            _the_columns(reader),
        )
    return [matches[0] for matches in found if matches]


def _factor(column: str, unit: str, note: Note) -> float:
    stated = stated_unit(column)
    if stated in (None, unit) or unit == "as given" or (stated == "foot" and "foot" in unit):
        return 1.0
    is_angle = unit.split()[-1] in ANGLE_UNITS
    if stated not in (ANGLE_UNITS if is_angle else LENGTH_UNITS):
        raise bad_request(
            "the unit of column {!r} is the {}, but must be the {}", column, stated, unit
        )
    factor = ANGLE_UNITS[stated] if unit == "degree" else in_metres(stated) / in_metres(unit)
    if factor != 1:
        note(Message("converted column {!r} from the {} to the {}", column, stated, unit))
    return factor


def _zone_column(reader: Reader, system: System, options: Options) -> str | None:
    if system.name != "utm":
        return None
    found = _matching(reader, reader.names, "zone")
    if len(found) == 1:
        if options.zone is not None and name_of(options.to) != "utm":
            raise bad_request("it has the column {!r}, so {zone} does not apply", found[0])
        return found[0]
    if options.zone is None:
        raise bad_request("utm needs one column called zone, or {zone}, such as 32 or -32 (south)")
    return None
