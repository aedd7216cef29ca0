"""Which columns of an input are its coordinates, and what they mean."""

import dataclasses
import itertools
from collections.abc import Mapping, Sequence

from geoconv._common.column_names import candidates, stated_unit
from geoconv._files.heights import find_heights
from geoconv._files.options import Options
from geoconv._files.systems import (
    ANGLE_UNITS,
    LENGTH_UNITS,
    NAMED,
    System,
    in_metres,
    name_of,
    read_system,
)
from geoconv._files.table import WARNING, Heights, Note, Reader


@dataclasses.dataclass(frozen=True)
class Source:
    system: System
    columns: list[str]
    """In the system's order. There are two where `--height` stands in for the third."""
    factors: list[float]
    """From each column's unit to the system's."""
    heights: Heights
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
    asked = [find_column(reader, name, "--columns") for name in options.columns or ()]
    system = given or _find_system(reader, asked, options, note)
    if asked:
        columns = _check_asked(asked, system, options, note)
    elif reader.declared.columns and (reader.declared.east_first or not given):
        columns = _declared_columns(reader, system, options)
    else:
        columns = _columns_by_name(reader, system, options, note)
    if options.height is not None and len(columns) == 3:
        raise ValueError(
            f"--height is for a table without heights, but this one has {columns[2]!r}; to pass "
            "over that, name only two --columns"
        )
    if options.height is not None and not system.has_height and not given:
        raise ValueError(f"--height does not apply to {system}, which has no height")
    if reader.declared.system and (flags := options.given("height_unit", "angles")):
        raise ValueError(f"its format settles the units, so {flags[0]} does not apply")
    if options.height is not None and reader.declared.columns and not asked:
        note("--height stands in for the heights in the file")
    headers = [c + reader.units.get(c, "") for c in columns[: 3 - system.has_height]]
    factors = [_factor(c, unit, note) for c, unit in zip(headers, system.units, strict=False)]
    if any(factor != 1 for factor in factors) and not all(map(stated_unit, headers)):
        note(f"{WARNING}only some of {', '.join(map(repr, headers))} state a unit")
    heights = Heights()
    if system.has_height:
        heights = find_heights(reader, system, [*columns, None][2], options, note)
        factors.append((heights.metres or system.metres[2]) / system.metres[2])
    elif flags := options.given("height_unit", "from_geoid"):
        raise ValueError(f"{flags[0]} does not apply to {system}, which has no height")
    epoch = (
        find_column(reader, options.epoch, "--epoch") if isinstance(options.epoch, str) else None
    )
    zone = _zone_column(reader, system, options)
    letters = _letter_columns(reader, system, columns, zone)
    return Source(system, columns, factors, heights, zone, epoch, *letters)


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


def find_column(reader: Reader, name: str | int, flag: str) -> str:
    """The column with this header, in any case, or else with this number."""
    text = str(name).strip()
    for spell in (str, str.lower):
        headers = {each: reader.labels.get(each, each).strip() for each in reader.names}
        matches = [each for each, header in headers.items() if spell(header) == spell(text)]
        if len(matches) > 1:
            raise ValueError(f"{len(matches)} columns are called {text!r}; give {flag} its number")
        if matches:
            return matches[0]
    if text.isdecimal() and 1 <= int(text) <= len(reader.names):
        return reader.names[int(text) - 1]
    raise ValueError(f"{flag} names {text!r}, but {_the_columns(reader)}")


def _the_columns(reader: Reader) -> str:
    if reader.headerless:
        return f"it has no header, and its columns are numbered 1 to {len(reader.names)}"
    shown = [repr(name.strip()) for name in reader.names[:60]] + ["..."] * (len(reader.names) > 60)
    return f"its columns are {', '.join(shown)}"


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
    declared = reader.declared
    if options.from_ is not None:
        system = read_system(
            options.from_, declared.crs if name_of(options.from_) else None, options
        )
        if declared.system and system.columns[:2] != NAMED[declared.system][:2] and not asked:
            raise ValueError(f"it holds {declared.system} coordinates, and --from says {system}")
        return system
    if declared.system or declared.crs:
        return read_system(declared.system or declared.crs, None, options)
    if declared.east_first:
        raise ValueError("; ".join([*reader.notes, "it declares no usable CRS, so give --from"]))
    found = likely_systems(reader, asked or reader.names)
    if len(found) > 1:
        raise ValueError(f"it has columns for {' and for '.join(found)}; choose with --from")
    if not found:
        also = "" if asked else " and --columns"
        raise ValueError(f"cannot tell its system, so give --from{also}: {_the_columns(reader)}")
    its_zone = options.zone and name_of(options.to) != "utm"  # or else that is the target's
    if found == ["utm"] and not (its_zone or _matching(reader, reader.names, "zone")):
        raise ValueError("it has eastings and northings; give their CRS, as in --from EPSG:32632")
    return read_system(found[0], None, options)


def _check_asked(asked: list[str], system: System, options: Options, note: Note) -> list[str]:
    if len(set(asked)) != len(asked) or len(asked) not in (3 - (options.height is not None), 3):
        raise ValueError(
            f"--columns needs three different columns, for {', '.join(system.columns)}; or two, "
            "with --height"
        )
    for name, column in zip(asked, system.columns, strict=False):
        means = [each for each in system.columns if candidates([name], each)]
        if means and column not in means:
            raise ValueError(
                f"--columns must be in the order {','.join(system.columns)}, but has {name!r} "
                f"for {column}"
            )
    if system.columns[0] == "lat" and candidates(asked[:1], "x"):
        note(f"{WARNING}took {asked[0]!r} as the latitude, since --columns is in the order lat,lon")
    return asked


def _declared_columns(reader: Reader, system: System, options: Options) -> list[str]:
    first, second, third = reader.declared.columns or ()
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
            raise ValueError(
                f"{_the_columns(reader)}; say which are {', '.join(system.columns)}, as in "
                "--columns 2,3,4" + ", or give --height" * (len(reader.names) == 2)
            )
        took = f"it has no header; took its first columns as {', '.join(system.columns[:count])}"
        if reader.leads_with_position and system.columns[0] == "lat":
            took = f"{WARNING}{took}; if X is the longitude, give --columns 2,1,3"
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
            note(f"took x as {system.columns[0]} and y as {system.columns[1]}")
            found[:2] = plain[:2]
        found[2] = found[2] or plain[2]
    for column, matches in zip(system.columns, found, strict=True):
        if len(matches) > 1:
            labels = " and ".join(repr(reader.labels.get(name, name)) for name in matches)
            raise ValueError(f"{labels} could each be {column}; choose with --columns")
    if absent := [
        c for c, matches in zip(system.columns[:count], found, strict=False) if not matches
    ]:
        height = ", or give one --height for all" * (system.has_height and all(found[:2]))
        raise ValueError(
            f"found no column for {', '.join(absent)}; name them with --columns{height}: "
            f"{_the_columns(reader)}"
        )
    return [matches[0] for matches in found if matches]


def _factor(column: str, unit: str, note: Note) -> float:
    stated = stated_unit(column)
    if stated in (None, unit) or unit == "as given" or (stated == "foot" and "foot" in unit):
        return 1.0
    is_angle = unit.split()[-1] in ANGLE_UNITS
    if stated not in (ANGLE_UNITS if is_angle else LENGTH_UNITS):
        raise ValueError(f"the unit of column {column!r} is the {stated}, but must be the {unit}")
    factor = ANGLE_UNITS[stated] if unit == "degree" else in_metres(stated) / in_metres(unit)
    if factor != 1:
        note(f"converted column {column!r} from the {stated} to the {unit}")
    return factor


def _zone_column(reader: Reader, system: System, options: Options) -> str | None:
    if system.name != "utm":
        return None
    found = _matching(reader, reader.names, "zone")
    if len(found) == 1:
        if options.zone is not None and name_of(options.to) != "utm":
            raise ValueError(f"it has the column {found[0]!r}, so --zone does not apply")
        return found[0]
    if options.zone is None:
        raise ValueError("utm needs one column called zone, or --zone, such as 32 or -32 (south)")
    return None
