"""XML and JSON made ready for GDAL, which must not be led to fetch anything.

GDAL offers a file to each of its drivers, and some of them follow links. So it only gets a copy
that is known to be whole, and that no other driver can take for its own.
"""

import codecs
import json
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.parsers import expat

from geoconv._common.messages import bad_data

LARGEST = 1 << 30
_SNIFFED = 1 << 14  # more than any driver looks at to know a file
_FEATURE: dict[str, Any] = {"type": "Feature"}
_DEPTHS = {"point": 0, "multipoint": 1, "linestring": 1, "multilinestring": 2}
_DEPTHS |= {"polygon": 2, "multipolygon": 3}
_DECLARATION = re.compile(r"\s*(<\?xml[^>]*>)?")


def content_of(path: Path) -> bytes:
    if path.stat().st_size > LARGEST:
        raise bad_data("it is over 1 GB, too large to hold; make it a GeoPackage with ogr2ogr")
    return path.read_bytes()


def is_kmz(start: bytes, path: Path) -> bool:
    return any(name.lower().endswith(".kml") for name in members(path))


def members(path: Path) -> list[str]:
    """The names in a zip archive, or none if it is damaged."""
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        return []


def kml_in(path: Path) -> bytes:
    """The first KML file of an archive is its main one."""
    try:
        with zipfile.ZipFile(path) as archive:
            first = next(e for e in archive.infolist() if e.filename.lower().endswith(".kml"))
            if first.file_size > LARGEST:
                raise bad_data("it unpacks to over 1 GB, too large to hold")
            return archive.read(first)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, StopIteration) as error:
        raise bad_data("it is truncated, damaged or not KMZ ({})", error) from None


def decoded(content: bytes, encoding: str | None) -> str:
    """By its byte order mark, the user's word or its XML declaration, and else as UTF-8."""
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", content)
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif not encoding and declared and not declared[1].lower().startswith(b"utf"):
        encoding = declared[1].decode()
    try:
        return content.decode(encoding or "utf-8").removeprefix("\ufeff")
    except (UnicodeError, LookupError) as error:
        raise bad_data("its text cannot be decoded ({}); give its {encoding}", error) from None


def checked_xml(
    text: str, root: str, attach: Callable[[expat.XMLParserType, str], None] | None = None
) -> bytes:
    """The document as UTF-8 with no declaration, if it is well formed and has this root.

    `attach` gets the parser and the root's tag, and may set handlers for what is in it.
    """
    blank = _DECLARATION.match(text)
    assert blank
    body = ("\n" * blank[0].count("\n") + text[blank.end() :]).encode(errors="replace")
    parser = expat.ParserCreate("utf-8")

    def start(name: str, attributes: object) -> None:
        if name.rpartition(":")[2] != root:
            raise bad_data("it is XML whose root is {!r}, and not {}", name, root)
        parser.StartElementHandler = None
        if attach:
            attach(parser, name)

    def entity(*details: object) -> None:
        raise bad_data("it declares XML entities, which geoconv does not follow")

    parser.StartElementHandler, parser.EntityDeclHandler = start, entity
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        raise bad_data("it is truncated, damaged or not {} ({})", root.upper(), error) from None
    return body


def only_kml(body: bytes) -> bytes:
    """With a start that no other driver knows."""
    return b'<?xml version="1.0" encoding="UTF-8"?><!--<kml ' + b" " * _SNIFFED + b"-->" + body


def checked_json(text: str) -> dict[str, Any]:
    """The members of a whole GeoJSON object, less its features. `numbered` is added, which says
    whether those have numbers for `id`."""
    numbered, count = False, 0

    def look(pairs: list[tuple[str, Any]]) -> dict[str, Any] | None:
        nonlocal numbered, count
        for key, value in pairs:
            if isinstance(value, dict) and key.lower().startswith("crs"):
                sorts = [str(v).lower() for k, v in value.items() if k.lower().startswith("type")]
                if any(sort.startswith(("link", "url")) for sort in sorts):
                    raise bad_data(
                        "its CRS is a link, which geoconv does not follow; remove the member crs, "
                        "and give {from_}"
                    )
        found = dict(pairs)
        if found.get("type") != "Feature":
            return found
        count += 1
        _check_geometry(found.get("geometry"), f"feature {count}")
        numbered |= isinstance(found.get("id"), int)
        return _FEATURE | {"crs": found["crs"]} if "crs" in found else _FEATURE

    try:
        top = json.loads(text, object_pairs_hook=look, parse_float=len, strict=False)
    except (json.JSONDecodeError, RecursionError) as error:
        raise bad_data("it is truncated, damaged or not GeoJSON ({})", error) from None
    if not isinstance(top, dict):
        raise bad_data("it is JSON, but not GeoJSON")
    if top.get("type") == "FeatureCollection":
        features = top.get("features")
        for number, each in enumerate(features if isinstance(features, list) else [features], 1):
            if not isinstance(each, dict) or each.get("type") != "Feature":
                raise bad_data("item {} of its features is no Feature", number)
    elif top.get("type") != "Feature":
        _check_geometry(top, "its geometry")
    return {"crs": top.get("crs"), "numbered": numbered}


def _check_geometry(geometry: Any, where: str) -> None:
    """GDAL leaves out a geometry that it cannot read, and gives a missing height the value 0."""
    if geometry is None:
        return
    sort = str(geometry.get("type")).lower() if isinstance(geometry, dict) else None
    if sort == "geometrycollection" and isinstance(geometry.get("geometries"), list):
        for each in geometry["geometries"]:
            _check_geometry(each, where)
        return
    if sort not in _DEPTHS or "coordinates" not in geometry:
        raise bad_data("{} has no geometry that GeoJSON defines", where)
    positions = [geometry["coordinates"]] if geometry["coordinates"] else []
    try:
        for _ in range(_DEPTHS[sort]):
            positions = [inner for outer in positions for inner in outer]
        sizes = {min(len(each), 3) for each in positions}
        are_numbers = all(isinstance(n, int | float) for each in positions for n in each)
    except TypeError:
        are_numbers = False
    if not are_numbers or sizes & {0, 1}:
        raise bad_data("{} has a position that is not two or three numbers", where)
    if len(sizes) > 1 and "polygon" not in sort:
        raise bad_data("{} has heights for only some of its positions", where)
