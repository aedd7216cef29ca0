"""What else in a table is part of a coordinate: its minutes, its sign, its unit, its packing."""

import dataclasses
from collections.abc import Collection, Mapping

from geoconv._common.headers import BACKWARDS, DMS, PACKINGS, stated_unit, words_of
from geoconv._common.messages import Message, Note, bad_request, listed, warning
from geoconv._convert.options import Options
from geoconv._convert.source.coordinate import (
    BANDS,
    SIDES,
    SIGNS,
    TRUTHS,
    Coordinate,
    length_unit,
    split,
)
from geoconv._convert.source.table import Table
from geoconv._plan.system import ANGLE_UNITS, LENGTH_UNITS, System, in_metres

Qualifiers = dict[str, Mapping[str, float]]

_HEMISPHERE = {"hemisphere", "hemi", "hem", "quadrant", "ns"}
# Under these, a letter such as S or W is not where the point is.
_OTHER_LETTERS = {"wind", "heading", "course", "aspect", "facing", "bearing", "exposure", "travel"}
_OTHER_LETTERS |= {"orientation", "lane", "size", "grade", "mode", "status", "class", "flag"}
_OTHER_LETTERS |= {"type"}
# Only the count of digits tells these apart, and the letter tells them from other numbers.
_LETTERED = {"nmea": (r"\d{4}", r"\d{5}"), "compact": (r"\d{5,6}", r"\d{5,7}")}


def find_coordinates(
    table: Table, system: System, columns: list[str], options: Options, note: Note
) -> list[Coordinate]:
    """For those of `columns` that are not a height."""
    if options.angles not in (None, "degrees") and "degree" not in system.units:
        raise bad_request("{angles} does not apply to {}, which has none", system)
    is_geodetic = system.columns[:2] == ("lat", "lon")
    sides = _find_sides(table, columns, note) if is_geodetic else {}
    style = options.angles or (_packing(table, columns, sides, note) if is_geodetic else None)
    found, units = [], []
    for column, meaning, unit in zip(
        columns[: 3 - system.has_height], system.columns, system.units, strict=False
    ):
        each = Coordinate(column, meaning, is_angle=unit == "degree")
        each = dataclasses.replace(each, qualifiers=sides.get(meaning, {}))
        header = table.header(column)
        if each.is_angle:
            each = _as_angle(table, each, style, note)
        else:
            header += (words := words_in_cells(table, column))
            factor = _factor(header, unit, note)
            metres = factor * in_metres(unit)
            each = dataclasses.replace(each, factor=factor, metres=metres, has_words=bool(words))
        found.append(each)
        units.append(stated_unit(header))
    if not all(units) and not style and any(abs(each.factor) != 1 for each in found):
        note(warning("only some of {} state a unit", listed(each.column for each in found)))
    return found


def words_in_cells(table: Table, column: str) -> str:
    """What the first cells add to a header by holding a unit beside their numbers."""
    if not table.share(column, r".*\d\s*[a-zA-Z'][^\d]*"):
        return ""
    words = split(table.cells(column).head(500))[1].str.strip_chars().drop_nulls()
    common = next((each for each in words.filter(words != "").mode().sort()), "")
    unit = length_unit(common)
    return "" if unit is None else f" ({'ft' if common == chr(39) else common})"


def _factor(header: str, unit: str, note: Note) -> float:
    stated = stated_unit(header)
    if stated in (None, unit) or unit == "as given" or (stated == "foot" and "foot" in unit):
        return 1.0
    is_angle = unit.split()[-1] in ANGLE_UNITS
    if stated not in (ANGLE_UNITS if is_angle else LENGTH_UNITS):
        raise bad_request(
            "the unit of column {!r} is the {}, but must be the {}", header, stated, unit
        )
    factor = ANGLE_UNITS[stated] if unit == "degree" else in_metres(stated) / in_metres(unit)
    if factor != 1:
        converted = Message("converted column {!r} from the {} to the {}", header, stated, unit)
        doubt = warning("{}; if Grad is German for degrees, call it deg", converted)
        note(doubt if "Grad" in header else converted)
    return factor


def _as_angle(table: Table, each: Coordinate, style: str | None, note: Note) -> Coordinate:
    column, header = each.column, table.header(each.column)
    stated, factor = stated_unit(header), 1.0
    if sixtieths := tuple(table.sixtieths.get(column, ())):
        note(Message("took the minutes and seconds of {!r} from {}", column, listed(sixtieths)))
        style = None
    elif stated in PACKINGS:
        style = style or PACKINGS[stated]
    elif stated == DMS and not style and table.share(column, r"[-+]?[\d.]+"):
        raise bad_request(
            "column {!r} says degrees-minutes-seconds but holds plain numbers; say how they "
            "are written with {angles}",
            column,
        )
    back = {"lat": "south", "lon": "west"}.get(each.meaning, "?")
    if stated in BACKWARDS.values() or (
        not style and words_of(header)[:1] in ((back,), (back[0],))
    ):
        factor = _backwards(table, each, header, note)
    elif style == "radians":
        if stated not in (None, "radian"):
            raise bad_request("column {!r} states its unit, so {angles} does not apply", header)
        factor = ANGLE_UNITS["radian"]
    elif stated not in PACKINGS:
        factor = _factor(header, "degree", note)
    style = style if style in PACKINGS.values() else None
    has_words = bool(style or sixtieths or table.share(column, r"[^°]*\d\s*deg\D*"))
    return dataclasses.replace(
        each, factor=factor, style=style, sixtieths=sixtieths, has_words=has_words
    )


def _backwards(table: Table, each: Coordinate, header: str, note: Note) -> float:
    """-1, unless the sign under a header such as `Longitude (W)` is there already."""
    opposite = {"lat": "north", "lon": "east"}[each.meaning]
    twins = (name for name in table.names if table.part(name)[0] == each.meaning)
    is_edge = any({opposite, opposite[0]} & {*words_of(name)} for name in twins)  # of a box
    if is_edge or each.qualifiers or table.share(each.column, ".*[NSEW].*"):
        return 1.0
    if table.share(each.column, "[-−].*") == 1:
        doubt = "column {!r} names its side and has minus signs too; took them as the same thing"
        note(warning(doubt, header))
        return 1.0
    note(Message("took column {!r} as counted to the {}", header, BACKWARDS[each.meaning][7:]))
    return -1.0


def _packing(
    table: Table, columns: list[str], sides: Mapping[str, Qualifiers], note: Note
) -> str | None:
    for style, digits in _LETTERED.items():
        numbers = [rf"{each}([.,]\d*)?" for each in digits]
        forms = [each if sides else rf"[NSEW] ?{each}|{each} ?[NSEW]" for each in numbers]
        if all(table.share(*pair) > 0.5 for pair in zip(columns, forms, strict=False)):
            unit = next(unit for unit, name in PACKINGS.items() if name == style)
            note(Message("took its angles as {}", unit))
            return style
    return None


def _find_sides(table: Table, columns: list[str], note: Note) -> dict[str, Qualifiers]:
    """The columns of hemispheres. One whose header does not say so needs its partner."""
    others = [name for name in table.names if name not in columns]
    others = [n for n in others if table.part(n)[1] == "sign" or not table.starts_with_a_number(n)]
    others = [] if table.reader.declared.columns else others
    found: dict[str, Qualifiers] = {}
    guessed: dict[str, tuple[str, bool]] = {}
    for axis, column in zip(SIDES, columns, strict=False):
        own = table.part(column)[2] | {"gps", "gnss"}
        last = [column, *table.sixtieths.get(column, ())][-1]
        beside = [
            table.following.get(last),
            *(n for n in others if table.following.get(n) == column),
        ]
        is_void = table.is_empty(column)
        for name in sorted(others, key=lambda name: [*beside, name].index(name)):
            (named, part, rest), values = table.part(name), table.values(name)
            words = {*words_of(table.label(name))}
            known = SIGNS if "sign" in words else {}
            fits = bool(values & {*SIDES[axis], *known})
            is_named = (named == axis and rest <= own) or (not named and words & _HEMISPHERE)
            if is_named and (fits or (part == "sign" and named and is_void and not values)):
                found[axis] = {name: known}
                break
            is_letters = values <= {*SIDES[axis]} or name == beside[0]
            is_unknown = is_void and not values and name == beside[0]
            is_other = words & _OTHER_LETTERS or (named and not is_named)
            if ((fits and is_letters) or is_unknown) and not is_other:
                guessed.setdefault(axis, (name, name in beside))
    for axis, (name, is_beside) in guessed.items():
        if axis in found:
            continue
        if len({*found, *guessed}) == 2 and name not in [
            n for each in found.values() for n in each
        ]:
            found[axis] = {name: {}}
            if not is_beside:
                note(warning("took column {!r} as a hemisphere, since it holds such letters", name))
        elif any(SIDES[axis].get(value, 1) < 0 and len(value) != 2 for value in table.values(name)):
            note(
                warning(
                    "did not take column {!r} as a hemisphere; if it is one, call it {}_hemisphere",
                    *(name, axis),
                )
            )
    if found:
        names = dict.fromkeys(name for each in found.values() for name in each)
        note(Message("took the hemispheres from {}", listed(names, " and ")))
    return found


def find_zone(table: Table, column: str, used: Collection[str], note: Note) -> Coordinate:
    """S is a northern band and also means south, so the header must say which."""
    for name in table.names:
        words, values = {*words_of(table.label(name))}, table.values(name)
        if name in (column, *used) or not values:
            continue
        is_sign = words & _HEMISPHERE or table.part(name)[:2] == ("lat", "sign")
        is_letters = values <= {*BANDS, "north", "south"}
        if is_sign and values & {*SIDES["lat"]}:
            known = SIDES["lat"]
        elif (side := words & {*SIDES["lat"]} - {"n", "s"}) and values <= {*TRUTHS}:
            known = {word: sign * SIDES["lat"][min(side)] for word, sign in TRUTHS.items()}
        elif is_letters and (words & {"band", "letter"} or table.following.get(column) == name):
            known = BANDS | {"north": 1.0, "south": -1.0}
            known = {k: v for k, v in known.items() if k != "s" or "band" in words}
        else:
            continue
        note(Message("took the hemispheres from {!r}", name))
        return Coordinate(column, "zone", qualifiers={name: known})
    return Coordinate(column, "zone")
