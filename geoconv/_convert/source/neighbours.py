"""What speaks of the position and was not used, since that is how a point lands far away."""

import re
from collections.abc import Iterator

from geoconv._common.headers import SIDES, sort_of_height, unit_in, words_of
from geoconv._common.messages import Message, warning
from geoconv._convert.source.coordinate import BANDS, length_unit
from geoconv._convert.source.positions import Source
from geoconv._convert.source.table import Table

_NOT_UNITS = {"north", "south", "east", "west", "float", "double"}
_CRS_WORDS = {"crs", "cs", "srs", "srid", "epsg", "datum", "projection", "frame"}
# Codes and datums that are not WGS 84, nor within a metre or two of it on the same ellipsoid.
_OTHER_SYSTEM = re.compile(
    r"(?i)\bepsg\W{0,3}(?!(4326|4979|4978|32[67]\d\d|5773|3855)\b)\d{4,5}\b"
    r"|\b(nad[ _-]?(19)?27|ed[ _-]?(19)?50|osgb[ _-]?(19)?36|dhdn|ch1903|agd[ _-]?(66|84)"
    r"|sad[ _-]?69|psad|nzgd[ _-]?49|(gcj|bd)[ _-]?0[29]|pulkovo[ _-]?19|tokyo datum"
    r"|wgs[ _-]?72|s-jtsk|ntf\b)"
    r"|\bdatum\W+(tokyo|potsdam|european|north american 1927)"
)


def unheeded(table: Table, source: Source, is_told: bool) -> Iterator[Message]:
    """`is_told` says that the user or a record has named the system."""
    if table.reader.declared.columns:
        return
    others = [name for name in table.names if name not in source.parts and table.label(name)]
    for each in source.coordinates:
        unit = table.reader.units.get(each.column, "").strip(" ()")
        is_known = unit_in(unit) or sort_of_height(unit) or len("".join(words_of(unit))) < 2
        if not is_known and unit.lower() not in _NOT_UNITS:
            yield warning("passed over {!r} as the unit of column {!r}", unit, each.column)
        axis, _, rest = table.part(each.column)
        if axis in SIDES and not any(name in others for name in table.sixtieths):
            parts = [table.part(name) for name in others]
            for name, part in zip(others, parts, strict=True):
                is_least = (axis, None, rest | {"max"}) in parts
                if part == (axis, "minutes", rest) and not is_least:
                    yield warning("did not add {!r} to {!r}, which has decimals", name, each.column)
                if part == (axis, "sign", rest) and table.values(name):
                    yield warning("passed over {!r}, which holds no letters such as S or W", name)
    if source.system.is_projected:
        yield from _of_a_map(table, source, others)
    if not is_told:
        said: list[tuple[str, str]] = [
            (f"line {n}", line) for n, line in enumerate(table.reader.title, 1)
        ]
        said += [("its header", table.header(name)) for name in source.columns]
        for name in others:
            if _CRS_WORDS & {*words_of(table.label(name))}:
                where: str = Message("column {!r}", name)
                values = sorted(table.values(name))
                is_code = {"epsg", "srid", "crs"} & {*words_of(name)}
                said += [(where, f"EPSG:{v}" if v.isdigit() and is_code else v) for v in values]
                said += [(where, f"datum {value}") for value in values]
        for where, text in said:
            if found := _OTHER_SYSTEM.search(text):
                doubt = "{} says {!r}, but the points were taken as WGS 84; give {from_} if not"
                yield warning(doubt, where, found[0].upper())
                break


def _of_a_map(table: Table, source: Source, others: list[str]) -> Iterator[Message]:
    system = source.system
    zone = system.zone or (system.crs and system.crs.horizontal.utm_zone)
    zone = int(zone[:-1]) * (-1 if zone[-1] == "S" else 1) if isinstance(zone, str) else zone
    for name in others:
        words, values = {*words_of(table.label(name))}, table.values(name)
        if zone and name in table.matching("zone"):
            numbers = {int(found[0]) for v in values if (found := re.search(r"\d{1,9}", v))}
            if numbers - {abs(zone)}:
                yield warning("column {!r} names other zones, but all were taken as {}", name, zone)
        elif zone and words & {"band", "hemisphere"}:
            signs = BANDS | {"north": 1, "south": -1, "s": zone if "band" in words else -1}
            if any(signs.get(value, zone) * zone < 0 for value in values):
                yield warning("column {!r} names the other hemisphere than zone {}", name, zone)
    bare = [name for name in table.names if table.part(name) == (None, "unit", frozenset())]
    said = [*table.reader.title, *(f"{n}: {v}" for n in bare for v in sorted(table.values(n)))]
    for text in said if system.units[0] == "metre" else ():
        if re.search("(?i)unit|coord", text) and feet_in(text):
            yield warning("it says {!r}, but the unit of {} is the metre", text.strip(), system)


def feet_in(text: str) -> str | None:
    """The kind of foot that a line of prose names, if any."""
    units = (length_unit(word) for word in words_of(text))
    return next((unit for unit in units if unit and "foot" in unit), None)
