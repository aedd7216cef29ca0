"""Which columns of an input are its coordinates, and what they mean."""

import dataclasses
import itertools
from collections.abc import Sequence

from geoconv._column_names import candidates, says_ellipsoidal, stated_unit
from geoconv._files.options import HEIGHT_UNITS, Options
from geoconv._files.systems import (
    ANGLE_UNITS,
    LENGTH_UNITS,
    NAMED,
    System,
    heights_of,
    in_metres,
    name_of,
    read_system,
)
from geoconv._files.table import Heights, Note, Reader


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
    letter_columns: Sequence[str] = ()
    """Those just after the latitude and the longitude, which may hold N or S and E or W."""


def find_source(
    reader: Reader, options: Options, note: Note, given: System | None = None
) -> Source:
    """`given` is the system that a pipeline takes."""
    asked = [find_column(reader, name, "--columns") for name in options.columns or ()]
    system = given or _find_system(reader, asked, options, note)
    if asked:
        columns = _check_asked(asked, system, options)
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
    headers = [c + reader.units.get(c, "") for c in columns]
    factors = [_factor(c, unit, note) for c, unit in zip(headers, system.units, strict=False)]
    heights = Heights()
    if system.has_height:
        heights, factors[2:] = _find_heights(reader, system, columns, factors, options)
    elif flags := options.given("height_unit", "from_geoid"):
        raise ValueError(f"{flags[0]} does not apply to {system}, which has no height")
    epoch = (
        find_column(reader, options.epoch, "--epoch") if isinstance(options.epoch, str) else None
    )
    zone, letters = _zone_column(reader, system, options), _letter_columns(reader, system, columns)
    return Source(system, columns, factors, heights, zone, epoch, letters)


def _letter_columns(reader: Reader, system: System, columns: list[str]) -> list[str]:
    if system.columns[:2] != ("lat", "lon") or reader.declared.columns:
        return []
    following = dict(itertools.pairwise(reader.names))
    found = [following[c] for c in columns[:2] if following.get(c, c) not in columns]
    return found if len(found) == 2 else []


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
        return read_system(declared.system or declared.crs, declared.crs, options)
    if declared.east_first:
        raise ValueError("; ".join([*reader.notes, "it declares no usable CRS, so give --from"]))
    found = likely_systems(reader, asked or reader.names)
    if len(found) > 1:
        raise ValueError(f"it has columns for {' and for '.join(found)}; choose with --from")
    if not found:
        also = "" if asked else " and --columns"
        raise ValueError(f"cannot tell its system, so give --from{also}: {_the_columns(reader)}")
    if found == ["utm"] and not (options.zone or _matching(reader, reader.names, "zone")):
        raise ValueError("it has eastings and northings; give their CRS, as in --from EPSG:32632")
    return read_system(found[0], None, options)


def _check_asked(asked: list[str], system: System, options: Options) -> list[str]:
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
        note(f"it has no header; took its first columns as {', '.join(system.columns[:count])}")
        return reader.names[:count]
    found = [_matching(reader, reader.names, column) for column in system.columns]
    if system.has_height:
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


def _find_heights(
    reader: Reader, system: System, columns: list[str], factors: list[float], options: Options
) -> tuple[Heights, list[float]]:
    """What the heights are, and the factor of their column if there is one."""
    declared, unit = reader.declared, system.metres[2]
    name = columns[2] if len(columns) == 3 else ""
    heights = Heights(metres=unit * factors[2] if name else unit)
    if name in (declared.columns or ()):
        heights = declared.heights
        if declared.east_first and (options.from_ or not declared.crs) and heights == Heights():
            heights = Heights(metres=1.0 if system.units[0] in ("metre", "degree") else None)
        if system.crs and system.crs.height and (heights.metres is None or heights == Heights()):
            heights = dataclasses.replace(heights, metres=unit)
    elif candidates([name], "elevation"):
        heights = dataclasses.replace(heights, kind="elevation")
    elif not options.from_geoid and (not name or says_ellipsoidal(name)):
        heights = dataclasses.replace(heights, kind="h")
    if options.height_unit:
        heights = dataclasses.replace(heights, metres=HEIGHT_UNITS[options.height_unit])
    if options.from_geoid and heights.kind == "h":
        raise ValueError("it declares heights above the ellipsoid, so --from-geoid does not apply")
    if system.crs and system.crs.vertical is not None:
        heights = dataclasses.replace(heights_of(system), metres=heights.metres)
    elif options.from_geoid or system.columns[2] == "elevation":
        heights = dataclasses.replace(heights, kind="elevation")
    elif system.crs and system.crs.height:  # a 3-D CRS, which only the user can have given
        heights = dataclasses.replace(heights, kind="h")
    return heights, [(heights.metres or unit) / unit] * bool(name)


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
