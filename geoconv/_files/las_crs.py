"""The CRS records of a LAS file: well-known text, or GeoTIFF keys (OGC 19-008r4)."""

import re
import struct
from collections.abc import Sequence
from typing import Any, NamedTuple

from geoconv._checks import require
from geoconv._files.systems import geocentric
from geoconv._files.table import Declared, Heights

_USER = "LASF_Projection"
_WKT, _KEYS, _DOUBLES, _ASCII = 2112, 34735, 34736, 34737
_MODEL, _GEODETIC, _DATUM, _ANGULAR_UNIT = 1024, 2048, 2050, 2054
_PROJECTED, _CONVERSION, _METHOD, _LINEAR_UNIT = 3072, 3074, 3075, 3076
_VERTICAL, _VERTICAL_NAME, _VERTICAL_DATUM, _VERTICAL_UNIT = 4096, 4097, 4098, 4099
_USER_DEFINED, _DEGREE, _METRE = 32767, 9102, 9001
_ELLIPSOIDS = {"WGS 84": 5030, "GRS 1980": 5019}
_ABOVE_ELLIPSOID = {*range(5001, 5034), 4979}  # the vertical codes of GeoTIFF 1.0, and WGS 84
_UNITS = {_METRE: ("metre", 1.0), 9002: ("foot", 0.3048), 9003: ("US survey foot", 1200 / 3937)}
_METHODS = {1: "tmerc", 8: "lcc", 9: "lcc", 11: "aea"}
_PARAMETERS = {
    **{3078: "lat_1", 3079: "lat_2", 3080: "lon_0", 3081: "lat_0", 3082: "x_0", 3083: "y_0"},
    **{3084: "lon_0", 3085: "lat_0", 3086: "x_0", 3087: "y_0", 3088: "lon_0", 3089: "lat_0"},
    **{3092: "k_0", 3093: "k_0"},
}
_VERTICAL_WKT = re.compile(
    r'VERT_?CS\["(?P<name>[^"]*)",\s*V(?:ERT_)?DATUM\["(?P<datum>[^"]*)"(?:,\s*(?P<type>\d+))?'
    r'.*?UNIT\["(?P<unit>[^"]*)",\s*(?P<metres>[\d.eE+-]+)'
    r'(?:.*\],\s*AUTHORITY\["EPSG",\s*"(?P<code>\d+)"\]\])?',
    re.DOTALL,
)


class Record(NamedTuple):
    """A variable-length record."""

    user: str
    number: int
    description: bytes
    data: bytes

    @property
    def is_crs(self) -> bool:
        return self.user == _USER or (self.user, self.number) == ("liblas", _WKT)


def _pyproj() -> Any:
    return require("pyproj", "las", "the CRS of a LAS file")


def read_crs(records: Sequence[Record], prefer_wkt: bool) -> Declared:
    """The horizontal CRS and the heights. Raises ValueError for what is not understood."""
    data = {record.number: record.data for record in records if record.user == _USER}
    wkt = data.get(_WKT, b"").partition(b"\0")[0].decode(errors="replace").strip(" \n'\"")
    if not wkt and _KEYS not in data:
        return Declared()
    pyproj = _pyproj()
    try:
        keys = _read_keys(data)
        if wkt and (prefer_wkt or not _code(keys, _PROJECTED)):
            crs, heights = _from_wkt(wkt)
        else:
            crs, heights = _from_keys(keys), None
        heights = heights or _heights_from_keys(keys)
    except (pyproj.exceptions.CRSError, struct.error, LookupError) as error:
        raise ValueError(str(error)[:200]) from None
    if crs.is_geocentric:
        return Declared(crs=crs)
    if heights is None or heights.metres == 0:  # no unit is stated
        known = heights or Heights()
        heights = Heights(known.kind, 1.0 if _is_metric(crs) else None, known.datum, known.code)
    return Declared(crs=crs, heights=heights)


def _is_metric(crs: Any) -> bool:
    return bool(crs.is_geographic or crs.axis_info[0].unit_conversion_factor == 1)


def _from_wkt(wkt: str) -> tuple[Any, Heights | None]:
    crs, heights = _pyproj().CRS.from_wkt(wkt), None
    if found := _VERTICAL_WKT.search(wkt):
        # Some writers nest this inside PROJCS, where PROJ passes over it, or give feet as 1.0.
        unit, metres = found["unit"].lower(), float(found["metres"])
        if metres == 1 and re.search("foot|feet", unit):
            metres = _UNITS[9003 if "us" in unit else 9002][1]
        kind: Any = {"2002": "h", "2000": None}.get(found["type"], "elevation")
        code = int(found["code"]) if found["code"] and metres == 1 else None
        heights = Heights(kind, None if unit == "unknown" else metres, found["datum"], code)
    elif len(axes := crs.axis_info) == 3 and not crs.is_geocentric:
        metres = axes[2].unit_conversion_factor * (-1 if axes[2].direction == "down" else 1)
        heights = Heights("h", metres)
        if crs.is_compound:
            vertical = _unbound(crs.sub_crs_list[1])
            code = vertical.to_epsg() if metres == 1 else None
            heights = Heights("elevation", metres, vertical.datum.name, code)
    return horizontal(crs), heights


def _unbound(crs: Any) -> Any:
    return crs.source_crs if crs.is_bound else crs


def horizontal(crs: Any) -> Any:
    """`crs` without its heights, and without a TOWGS84 clause, which is only a suggestion."""
    crs = _unbound(crs.sub_crs_list[0] if crs.is_compound else crs)
    return crs if crs.is_geocentric or len(crs.axis_info) == 2 else crs.to_2d()


def _read_keys(data: dict[int, bytes]) -> dict[int, Any]:
    directory, keys = data.get(_KEYS, b""), dict[int, Any]()
    entries = directory[8 : len(directory) // 8 * 8]
    for key, place, count, value in struct.iter_unpack("<4H", entries):
        if place == _DOUBLES:
            keys[key] = struct.unpack_from("<d", data[place], 8 * value)[0]
        elif place == _ASCII:
            keys[key] = data.get(place, b"")[value : value + count].decode("latin-1").strip("|\0")
        else:
            keys[key] = value
    return keys


def _code(keys: dict[int, Any], key: int) -> int | None:
    return keys[key] if 0 < keys.get(key, 0) < _USER_DEFINED else None


def _from_keys(keys: dict[int, Any]) -> Any:
    pyproj = _pyproj()
    if code := _code(keys, _PROJECTED):
        return _in_unit(horizontal(pyproj.CRS.from_epsg(code)), _code(keys, _LINEAR_UNIT))
    if code := _code(keys, _GEODETIC):
        base = horizontal(pyproj.CRS.from_epsg(code))
    elif code := _code(keys, _DATUM):
        base = pyproj.crs.GeographicCRS(datum=pyproj.crs.Datum.from_epsg(code))
    else:
        raise ValueError("its GeoTIFF keys give no EPSG code for the system or the datum")
    if keys.get(_MODEL) == 3:
        return geocentric(base)
    if keys.get(_MODEL) != 1 and not keys.keys() & {_PROJECTED, _CONVERSION, _METHOD}:
        return base
    unit = _code(keys, _LINEAR_UNIT) or _METRE
    projected = pyproj.crs.ProjectedCRS(_conversion(keys, unit), geodetic_crs=base)
    return _in_unit(projected, unit)


def _conversion(keys: dict[int, Any], unit: int) -> Any:
    pyproj = _pyproj()
    if code := _code(keys, _CONVERSION):
        return pyproj.crs.CoordinateOperation.from_epsg(code)
    if keys.get(_METHOD) not in _METHODS or keys.get(_ANGULAR_UNIT, _DEGREE) != _DEGREE:
        raise ValueError(f"its GeoTIFF keys define a projection of type {keys.get(_METHOD)}")
    values = {name: keys[key] for key, name in _PARAMETERS.items() if key in keys}
    values |= {name: values.get(name, 0) * _UNITS[unit][1] for name in ("x_0", "y_0")}
    if keys[_METHOD] == 9:  # one standard parallel
        values["lat_1"] = values["lat_0"]
    return pyproj.CRS({"proj": _METHODS[keys[_METHOD]], **values}).coordinate_operation


def _in_unit(crs: Any, unit: int | None) -> Any:
    """Files in feet often give the code of a system in metres, and the unit beside it."""
    if unit is None or abs(crs.axis_info[0].unit_conversion_factor - _UNITS[unit][1]) < 1e-12:
        return _pyproj().CRS(crs.to_wkt()) if crs.name == "undefined" else crs
    name, metres = _UNITS[unit]
    described = crs.to_json_dict()
    described.pop("id", None)
    described["name"] += f" ({name})"
    for axis in described["coordinate_system"]["axis"]:
        axis["unit"] = {"type": "LinearUnit", "name": name, "conversion_factor": metres}
    return _pyproj().CRS.from_json_dict(described)


def _heights_from_keys(keys: dict[int, Any]) -> Heights | None:
    """With `metres` 0 where no unit is stated."""
    code, datum = _code(keys, _VERTICAL), keys.get(_VERTICAL_NAME)
    kind: Any = "elevation" if code or datum or _code(keys, _VERTICAL_DATUM) else None
    metres: float | None = 0
    if code in _ABOVE_ELLIPSOID:
        kind, code = "h", None
    elif code:
        pyproj = _pyproj()
        try:
            vertical = pyproj.CRS.from_epsg(code)
        except pyproj.exceptions.CRSError:  # GeoTIFF 1.0 put a datum's code here
            vertical = None
        if vertical is not None and vertical.is_vertical:
            datum, metres = vertical.datum.name, vertical.axis_info[0].unit_conversion_factor
        elif vertical is not None and len(vertical.axis_info) == 3:
            kind, metres = "h", 1.0
        code = code if kind == "elevation" and metres == 1 else None
    if unit := keys.get(_VERTICAL_UNIT):
        metres = _UNITS[unit][1] if unit in _UNITS else None
    return Heights(kind, metres, datum, code) if kind or unit else None


def as_keys(crs: Any, heights: Heights) -> list[Record] | None:
    """The records for LAS before 1.4, where codes can say it."""
    code = _epsg(crs)
    if code is None:
        return None
    model = 3 if crs.is_geocentric else 2 if crs.is_geographic else 1
    keys = {_MODEL: model, _PROJECTED if model == 1 else _GEODETIC: code}
    name = (heights.datum or "geoid").encode("ascii", "replace").replace(b"|", b" ") + b"|"
    entries = []
    if not crs.is_geocentric:
        keys[_VERTICAL_UNIT] = _unit_code(heights.metres)
        if heights.kind == "h":
            if crs.ellipsoid.name not in _ELLIPSOIDS:
                return None
            keys[_VERTICAL] = _ELLIPSOIDS[crs.ellipsoid.name]
        elif heights.kind:
            keys[_VERTICAL] = heights.code or _USER_DEFINED
            entries = [(_VERTICAL_NAME, _ASCII, len(name), 0)]
    texts = [Record(_USER, _ASCII, b"GeoTIFF ASCII parameters", name + b"\0")] * len(entries)
    entries = sorted([*entries, *((key, 0, 1, value) for key, value in keys.items())])
    directory = b"".join(struct.pack("<4H", *e) for e in [(1, 1, 0, len(entries)), *entries])
    return [Record(_USER, _KEYS, b"GeoTIFF key directory", directory), *texts]


def _unit_code(metres: float | None) -> int:
    codes = [code for code, (_, size) in _UNITS.items() if metres and abs(size - metres) < 1e-12]
    return codes[0] if codes else _USER_DEFINED


def _epsg(crs: Any) -> int | None:
    code: int | None = crs.to_epsg(min_confidence=70)
    return code if code and code < _USER_DEFINED else None


def as_wkt(crs: Any, heights: Heights) -> list[Record]:
    """The record for LAS 1.4, in the first version of WKT wherever that can say it."""
    pyproj = _pyproj()
    if code := _epsg(crs):
        crs = pyproj.CRS.from_epsg(code)
    wkt = crs.to_wkt("WKT1_GDAL")
    if not crs.is_geocentric:
        if heights.code and heights.metres == 1:
            vertical = pyproj.CRS.from_epsg(heights.code).to_wkt("WKT1_GDAL")
        else:
            name, kind = {
                "h": ("Ellipsoid", 2002),
                "elevation": ((heights.datum or "geoid").replace('"', ""), 2005),
                None: ("unknown", 2000),
            }[heights.kind]
            unit, metres = _UNITS.get(_unit_code(heights.metres), ("unknown", 1))
            vertical = (
                f'VERT_CS["{name}",VERT_DATUM["{name}",{kind}],UNIT["{unit}",{metres:.15g}],'
                'AXIS["Up",UP]]'
            )
        if heights.kind or heights.metres != 1 or not _is_metric(crs):
            wkt = f'COMPD_CS["{crs.name}",{wkt},{vertical}]'
    return [Record(_USER, _WKT, b"OGC coordinate system WKT", wkt.encode() + b"\0")]
