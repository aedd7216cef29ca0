"""The record by which an output remembers its System. docs/records.md gives its format."""

import dataclasses
import hashlib
import json
import os
import re
from pathlib import Path
from typing import IO, Any

from geoconv._common.messages import Message, bad_data, joined, option, warning
from geoconv._convert.options import HEIGHT_UNITS
from geoconv._crs.database import as_crs
from geoconv._ellipsoid import Ellipsoid
from geoconv._formats.contract import Layout
from geoconv._plan.system import LOCAL, WGS84, Heights, System, flat, geographic, name_of

VERSION = 2
"""Version 1 is an output with no record."""
SUFFIX = ".geoconv.json"
_ENDS = 1 << 20  # the bytes at each end of a file that its fingerprint covers


@dataclasses.dataclass(frozen=True)
class Record:
    system: System
    position: list[Any]
    """The columns in the system's order: names, or numbers from 1 where a file has no names."""
    zone: Any = None
    """The column of UTM zones, likewise."""
    file: dict[str, Any] | None = None
    """The format and the fingerprint of the file that it stands beside."""

    @classmethod
    def of(cls, layout: Layout, by_number: bool = False) -> "Record | None":
        """None for the output of a pipeline, whose system nobody knows."""
        first, second, *rest = layout.new
        shown = [
            n for n in (first, first if layout.system.mgrs else second, *rest) if n in layout.names
        ]
        columns: list[Any] = [layout.names.index(n) + 1 for n in shown] if by_number else shown
        zone = columns.pop() if layout.system.kind.zoned else None
        return None if layout.system.end else cls(layout.system, columns, zone)

    def dump(self) -> bytes:
        system = self.system
        fields = {
            "geoconv": VERSION,
            "system": system.keyword,
            "crs": _spelled(system.crs.crs if system.crs else system.datum),
            "ellipsoid": {"a": system.ellipsoid.a, "f": system.ellipsoid.f},
            "heights": dataclasses.asdict(system.heights) if system.has_height else None,
            **{name: getattr(system, name) for name in ("origin", "zone", "epoch")},
            "columns": self.position,
            "zone_column": self.zone,
            "file": self.file,
        }
        known = {name: value for name, value in fields.items() if value is not None}
        return json.dumps(known, indent=1, ensure_ascii=False).encode() + b"\n"

    @classmethod
    def parse(cls, content: bytes) -> "Record":
        fields = fields_of(content)
        try:
            parts = {name: fields.get(name) for name in ("zone", "epoch")}
            parts["origin"] = fields.get("origin") and tuple(map(float, fields["origin"]))
            parts["heights"] = Heights(**fields.get("heights", {}))
            if name := name_of(fields.get("system")):
                datum, ellipsoid = fields.get("crs"), Ellipsoid(**fields["ellipsoid"])
                datum = WGS84 if datum == WGS84 else datum
                system = System.called(name, datum=datum, ellipsoid=ellipsoid, **parts)
            else:
                system = System.of_crs(fields["crs"], **parts)
            first, second, *third = fields["columns"]
            return cls(system, [first, second, *third[:1]], fields.get("zone_column"))
        except (KeyError, TypeError, ValueError) as error:
            raise bad_data("the record of its system is damaged ({})", error) from None

    def among(self, names: list[str]) -> "Record":
        """With names for numbers. Raises LookupError with a column that is not there."""

        def named(column: Any) -> str:
            if isinstance(column, int) and 0 < column <= len(names):
                return names[column - 1]
            if column not in names:
                raise LookupError(column)
            return str(column)

        zone = self.zone and named(self.zone)
        return dataclasses.replace(self, position=[*map(named, self.position)], zone=zone)

    def verdict(self, taken: System) -> Message:
        """What to say of having read the file as `taken`."""
        if is_same(self.system, taken):
            return Message("its record says that it is in {}", in_words(taken))
        return warning(
            "its record says that it is in {}, but it was taken as {}, as asked",
            *(in_words(self.system), in_words(taken)),
        )

    def flags(self) -> Message:
        """The options that say as much of it as options can."""
        system, heights = self.system, self.system.heights
        given: dict[str, Any] = {"from_": system.keyword}
        base = system.datum and _code(flat(as_crs(system.datum).geodetic_crs))
        if system.crs:
            given["from_"] = _code(system.crs.crs) or "CRS"
            is_firm = heights.kind == "h" and not (heights.loose or system.crs.height)
            if is_firm and base and given["from_"] != "CRS":
                given["from_"] += "+" + base.removeprefix("EPSG:")  # which PROJ reads as 3-D
        elif not _is_wgs84(system):
            given["ellipsoid"] = base or system.ellipsoid.name or "NAME"
        if self.position != [*system.columns][: len(self.position)]:
            given["columns"] = ",".join(map(str, dict.fromkeys(self.position)))
        given["origin"] = system.origin and ",".join(map(repr, system.origin))
        given |= {"zone": system.zone, "epoch": system.epoch}
        if system.has_height and heights.metres != system.metres[2]:
            units = {metres: unit for unit, metres in HEIGHT_UNITS.items()}
            given["height_unit"] = units.get(abs(heights.metres or 0), "UNIT")
        return joined((option(*pair) for pair in given.items() if pair[1]), " ")


def fields_of(content: bytes) -> dict[str, Any]:
    try:
        fields = json.loads(content)
        version = fields["geoconv"] + 0
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise bad_data("the record of its system is damaged ({})", error) from None
    if version > VERSION:
        raise bad_data(
            "its record is of format {}, from a later geoconv; this one reads up to format {}",
            *(version, VERSION),
        )
    return dict(fields)


def beside(path: Path) -> Path:
    return path.with_name(path.name + SUFFIX)


def fingerprint(file: IO[bytes]) -> dict[str, Any]:
    """Its size and a hash of both its ends, which takes no longer for a large file."""
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    digest = hashlib.sha256(file.read(_ENDS))
    file.seek(max(file.tell(), size - _ENDS))
    digest.update(file.read())
    return {"bytes": size, "sha256": digest.hexdigest()}


def _spelled(crs: Any) -> str | None:
    """Its code where it was given as one, and else its WKT."""
    if crs is None or crs is WGS84:
        return crs
    crs = as_crs(crs)
    if re.fullmatch(r"\w+:\w+(\+\d+)?", crs.srs):
        return str(crs.srs).upper()
    code = crs.to_json_dict().get("id")
    if code and as_crs(text := f"{code['authority']}:{code['code']}") == crs:
        return text
    return str(crs.to_wkt())


def _code(crs: Any) -> str | None:
    """The code of an equivalent CRS, if there is one."""
    if len(spelled := _spelled(crs) or "") < 40:
        return spelled
    found = crs.to_authority()
    return ":".join(found) if found else None


def _is_wgs84(system: System) -> bool:
    return system.datum is WGS84 or (
        system.datum is not None and geographic(as_crs(system.datum)) == geographic(as_crs(WGS84))
    )


def is_same_place(a: System, b: System) -> bool:
    """Whether the first two coordinates mean the same, but for a zone or an origin."""
    if (a.columns[:2], a.units[:2], a.mgrs) != (b.columns[:2], b.units[:2], b.mgrs):
        return False
    if a.is_projected and (a.crs or b.crs):
        first, second = a.horizontal_crs(), b.horizontal_crs()
        return bool(first and second and flat(first).equals(flat(second), ignore_axis_order=True))
    if a.datum is None or b.datum is None or a.datum is b.datum:
        return a.datum is b.datum and a.ellipsoid == b.ellipsoid
    return bool(geographic(as_crs(a.datum)) == geographic(as_crs(b.datum)))


def is_same(a: System, b: System) -> bool:
    def rest(system: System) -> tuple[object, ...]:
        heights = system.heights if system.has_height else Heights()
        zone = None if a.crs or b.crs else system.zone
        return heights.kind or "h", heights.metres, heights.datum, system.origin, zone, system.epoch

    return rest(a) == rest(b) and is_same_place(a, b)


def in_words(system: System) -> Message:
    words: list[object] = [system]
    if not system.crs and system.datum is not WGS84:
        ellipsoid = system.ellipsoid.name or f"an ellipsoid of {system.ellipsoid.a} m"
        words.append(Message("on {}", system.datum_name if system.datum else ellipsoid))
    words += [f"in zone {system.zone}"] * bool(system.zone)
    words += [f"about {system.origin}"] * (system.name in LOCAL)
    words += [f"at epoch {system.epoch}"] * bool(system.epoch)
    if system.has_height and (system.heights.kind, system.heights.metres) != ("h", 1):
        above = system.heights.datum or ("a geoid" if system.heights.kind == "elevation" else None)
        units = {metres: unit for unit, metres in HEIGHT_UNITS.items()}
        unit = units.get(abs(system.heights.metres or 0), "another unit")
        words.append(Message("with heights in {} above {}", unit, above or "the ellipsoid"))
    return joined(words, " ")
