"""What an input's third coordinate is, by its declaration, its header and the request."""

import dataclasses
import math
import re

from geoconv._common.column_names import candidates, says_ellipsoidal
from geoconv._common.headers import sort_of_height, stated_unit, words_of
from geoconv._common.messages import Message, Note, bad_request, warning
from geoconv._convert.options import HEIGHT_UNITS, Options
from geoconv._convert.source.coordinate import EXIF_REFS, SIGNS, Coordinate, length_unit
from geoconv._convert.source.neighbours import feet_in
from geoconv._convert.source.parts import Qualifiers, words_in_cells
from geoconv._convert.source.table import Table
from geoconv._formats.contract import Reader
from geoconv._plan.system import LENGTH_UNITS, Heights, System

_ABOVE = {"h": "the ellipsoid", "elevation": "a geoid"}
_OF_HEIGHTS = r"(?i)height|elevation|altitude|vertical|h[oö]e?he"
_SORT_WORDS = {"type", "datum", "reference", "system", "mode", "vertical", "gps", "gnss"}


def find_heights(
    table: Table,
    system: System,
    column: str | None,
    options: Options,
    note: Note,
    recorded: Heights | None,
) -> tuple[Heights, Coordinate | None]:
    """`column` is None where there is none, or `--height` stands in for it."""
    reader = table.reader
    third = Coordinate(column, system.columns[2]) if column else None
    if recorded:
        heights, said = recorded, recorded.kind
    elif column in (reader.declared.columns or ()):
        heights = _declared(reader, system, options)
        said = heights.kind
    elif third:
        heights, third = _described(table, third, system, options, note)
        said = third.sort
    else:
        metres = system.metres[2] if options.height is None else _unit("", system, options, note)
        heights, said = Heights(None if options.from_geoid else "h", metres), None
    heights = _as_asked(heights, system, options)
    if said and heights.kind and said != heights.kind:
        note(
            warning(
                "it says that its heights are above {}, but they were taken as above {}, as asked",
                *(_ABOVE[said], _ABOVE[heights.kind]),
            )
        )
    is_2d = bool(system.crs and not system.crs.height)
    loose = is_2d and reader.declared.system.heights.kind != "h"
    if recorded:
        loose = recorded.loose and not (system.crs and system.crs.height)
    return dataclasses.replace(
        heights, loose=loose or not (third or options.height is not None)
    ), third


def _as_asked(heights: Heights, system: System, options: Options) -> Heights:
    if options.height_unit:
        heights = dataclasses.replace(
            heights, metres=math.copysign(HEIGHT_UNITS[options.height_unit], system.metres[2])
        )
    if options.from_geoid and heights.kind == "h":
        raise bad_request("it declares heights above the ellipsoid, so {from_geoid} does not apply")
    if system.crs and system.crs.vertical is not None:
        return dataclasses.replace(Heights.of(system.crs.crs), metres=heights.metres)
    if options.from_geoid or system.columns[2] == "elevation":
        return dataclasses.replace(heights, kind="elevation")
    if system.crs and system.crs.height:  # a 3-D CRS, which only the user can have given
        return dataclasses.replace(heights, kind="h")
    return heights


def _described(
    table: Table, third: Coordinate, system: System, options: Options, note: Note
) -> tuple[Heights, Coordinate]:
    """By its header, its cells, the columns that qualify it, and the lines above the table."""
    header, in_cells = table.header(third.column), words_in_cells(table, third.column)
    qualifiers = _qualifiers(table, third.column)
    texts = [header, in_cells, *(v for name in qualifiers for v in sorted(table.values(name)))]
    lines = [line for line in table.reader.title if re.search(_OF_HEIGHTS, line)]
    sorts = {sort_of_height(line) for line in lines} - {None}
    sort = next(filter(None, map(sort_of_height, texts)), sorts.pop() if len(sorts) == 1 else None)
    units = (unit for text in texts[1:] if (unit := length_unit(text.strip(" ()"))))
    if not stated_unit(header) and (unit := next(units, None)):
        header += f" ({unit})"
    metres: float | None = _unit(header, system, options, note)
    if not (stated_unit(header) or options.height_unit) and metres == 1:
        metres = None if _may_be_feet(table, note) else metres
    if {"agl", "rel", "relative", "ground", "takeoff"} & {*words_of(header)}:
        note(warning("column {!r} looks like heights above the ground", header))
    above_geoid = candidates([table.label(third.column)], "elevation")
    is_h = not options.from_geoid and says_ellipsoidal(table.label(third.column))
    kind = sort or ("elevation" if above_geoid else "h" if is_h else None)
    if options.from_geoid and sort == "h" and not is_h:
        kind = None  # the flag wins, with a warning
    third = dataclasses.replace(
        third, qualifiers=qualifiers, has_words=bool(in_cells), metres=abs(metres or 1), sort=sort
    )
    return Heights(kind, metres), third


def _qualifiers(table: Table, column: str) -> Qualifiers:
    """The columns that give the sign, the unit or the sort of each height."""
    found: Qualifiers = {}
    own = table.part(column)[2] | {"gps", "gnss"}
    for name in table.names:
        (axis, part, rest), words = table.part(name), {*words_of(table.label(name))}
        is_beside = table.following.get(column) == name and not (axis or rest)
        is_own = (axis == "h" or "vertical" in rest) and name != column
        if (is_beside or (is_own and rest <= own | _SORT_WORDS)) and (values := table.values(name)):
            known = SIGNS if "sign" in words else EXIF_REFS if "ref" in words else {}
            is_unit = part == "unit" and (is_own or any(map(length_unit, values)))
            if is_unit or (is_own and (values <= {*known} or any(map(sort_of_height, values)))):
                found[name] = known
    return found


def _may_be_feet(table: Table, note: Note) -> bool:
    """Whether something that is not the heights' own says feet. Then the user must say."""
    said = [
        (Message("line {}", number), line)
        for number, line in enumerate(table.reader.title, 1)
        if re.search(_OF_HEIGHTS + "|unit", line) and not re.search(r"(?i)\d\s*f(ee)?t", line)
    ]
    for name in table.names:
        if (part := table.part(name))[1] == "unit" and (part[0] == "h" or not part[2]):
            said += [(Message("column {!r}", name), value) for value in sorted(table.values(name))]
    for where, text in said:
        if feet_in(text):
            note(
                warning("{} says {!r}, so its heights may be in feet ({height_unit})", where, text)
            )
            return True
    return False


def _declared(reader: Reader, system: System, options: Options) -> Heights:
    declared = reader.declared
    heights = declared.system.heights
    if declared.east_first and (options.from_ or not declared.system) and heights == Heights():
        heights = Heights(metres=1.0 if system.units[0] in ("metre", "degree") else None)
    if system.crs and system.crs.height and (heights.metres is None or heights == Heights()):
        heights = dataclasses.replace(heights, metres=system.metres[2])
    return heights


def _unit(header: str, system: System, options: Options, note: Note) -> float:
    """In metres."""
    across, _, up = system.units
    stated = stated_unit(header)
    if stated is None or up == "as given":
        is_2d = system.crs and not system.crs.height
        if is_2d and across not in ("metre", "degree") and not options.height_unit:
            note(
                warning(
                    "took its heights as metres, though the unit of its positions is the {}; say "
                    "which with {height_unit}",
                    across,
                )
            )
        return system.metres[2]
    if stated not in LENGTH_UNITS:
        raise bad_request(
            "the unit of column {!r} is the {}, but must be the {}", header, stated, up
        )
    metres = LENGTH_UNITS[stated]
    if stated == "foot":  # which means the CRS's own foot, if it has one
        feet = [
            abs(m) for unit, m in zip(system.units, system.metres, strict=True) if "foot" in unit
        ]
        metres = feet[-1] if feet else metres
    if options.height_unit:
        if abs(HEIGHT_UNITS[options.height_unit] / metres - 1) > 1e-3:
            raise bad_request(
                "column {!r} states its unit, so {height_unit} does not apply", header
            )
    elif metres != abs(system.metres[2]):
        note(Message("converted column {!r} from the {} to the {}", header, stated, up))
    return math.copysign(metres, system.metres[2])
