"""What an input's third coordinate is, by its declaration, its header and the request."""

import dataclasses
import math

from geoconv._common.column_names import candidates, says_ellipsoidal, stated_unit
from geoconv._common.messages import Message, Note, bad_request, warning
from geoconv._convert.options import HEIGHT_UNITS, Options
from geoconv._formats.contract import Reader
from geoconv._plan.system import LENGTH_UNITS, Heights, System

_ABOVE = {"h": "the ellipsoid", "elevation": "a geoid"}


def find_heights(
    reader: Reader, system: System, column: str | None, options: Options, note: Note
) -> Heights:
    """`column` is None where `--height` stands in for it."""
    is_declared = column in (reader.declared.columns or ())
    header = reader.labels.get(column, column) if column else ""
    if is_declared:
        heights = _declared(reader, system, options)
    else:
        metres = _unit_of_column(header + reader.units.get(column or "", ""), system, options, note)
        above_geoid = column and candidates([header], "elevation")
        is_h = not options.from_geoid and (not column or says_ellipsoidal(header))
        heights = Heights("elevation" if above_geoid else "h" if is_h else None, metres)
    if options.height_unit:
        heights = dataclasses.replace(
            heights, metres=math.copysign(HEIGHT_UNITS[options.height_unit], system.metres[2])
        )
    if options.from_geoid and heights.kind == "h":
        raise bad_request("it declares heights above the ellipsoid, so {from_geoid} does not apply")
    asked = heights
    if system.crs and system.crs.vertical is not None:
        asked = dataclasses.replace(Heights.of(system.crs.crs), metres=heights.metres)
    elif options.from_geoid or system.columns[2] == "elevation":
        asked = dataclasses.replace(heights, kind="elevation")
    elif system.crs and system.crs.height:  # a 3-D CRS, which only the user can have given
        asked = dataclasses.replace(heights, kind="h")
    loose = (
        bool(system.crs and not system.crs.height) and reader.declared.system.heights.kind != "h"
    )
    said = heights.kind if is_declared else _said_in_words(header)
    if said and asked.kind and said != asked.kind:
        note(
            warning(
                "it says that its heights are above {}, but they were taken as above {}, as asked",
                _ABOVE[said],
                _ABOVE[asked.kind],
            )
        )
    return dataclasses.replace(asked, loose=loose)


def _said_in_words(header: str) -> str | None:
    """A bare `h` or `elevation` is used too loosely to contradict a flag."""
    words = header.lower()
    if any(word in words for word in ("ell", "hae")):
        return "h"
    return "elevation" if any(word in words for word in ("ortho", "msl", "geoid")) else None


def _declared(reader: Reader, system: System, options: Options) -> Heights:
    declared = reader.declared
    heights = declared.system.heights
    if declared.east_first and (options.from_ or not declared.system) and heights == Heights():
        heights = Heights(metres=1.0 if system.units[0] in ("metre", "degree") else None)
    if system.crs and system.crs.height and (heights.metres is None or heights == Heights()):
        heights = dataclasses.replace(heights, metres=system.metres[2])
    return heights


def _unit_of_column(header: str, system: System, options: Options, note: Note) -> float:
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
