"""The CRS records of a LAS file: well-known text, or GeoTIFF keys (OGC 19-008r4)."""

import contextlib
import dataclasses
import math
import re
import struct
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from geoconv._common.checks import require
from geoconv._formats.crs import horizontal, is_metric
from geoconv._formats.las.doubts import disagreement, disagreement_on_heights
from geoconv._plan.system import Heights, System, geocentric, unbound

_USER = "LASF_Projection"
_TRANSFORM, _WKT, _KEYS, _DOUBLES, _ASCII = 2111, 2112, 34735, 34736, 34737
_MODEL, _GEODETIC, _DATUM, _ANGULAR_UNIT = 1024, 2048, 2050, 2054
_MERIDIAN, _MERIDIAN_LONGITUDE, _GREENWICH = 2051, 2061, 8901
_PROJECTED, _CONVERSION, _METHOD, _LINEAR_UNIT, _LINEAR_SIZE = 3072, 3074, 3075, 3076, 3077
_VERTICAL, _VERTICAL_NAME, _VERTICAL_DATUM, _VERTICAL_UNIT = 4096, 4097, 4098, 4099
_USER_DEFINED, _DEGREE, _METRE = 32767, 9102, 9001
_ELLIPSOIDS = {"WGS 84": 5030, "GRS 1980": 5019}
_ABOVE_ELLIPSOID = {*range(5001, 5034), 4979}  # the vertical codes of GeoTIFF 1.0, and WGS 84
_UNITS = {_METRE: ("metre", 1.0), 9002: ("foot", 0.3048), 9003: ("US survey foot", 1200 / 3937)}
_ANGLES = {
    **dict.fromkeys([_DEGREE, 9122], ("degree", math.pi / 180)),
    **{9101: ("radian", 1.0), 9105: ("grad", math.pi / 200)},
}
_METHODS = {1: "tmerc", 8: "lcc", 9: "lcc", 11: "aea"}
_PARAMETERS = {
    **{3078: "lat_1", 3079: "lat_2", 3080: "lon_0", 3081: "lat_0", 3082: "x_0", 3083: "y_0"},
    **{3084: "lon_0", 3085: "lat_0", 3086: "x_0", 3087: "y_0", 3088: "lon_0", 3089: "lat_0"},
    **{3090: "x_0", 3091: "y_0", 3092: "k_0", 3093: "k_0"},
}
_VERTICAL_WKT = re.compile(
    r'VERT_?CS\["(?P<name>[^"]*)",\s*V(?:ERT_)?DATUM\["(?P<datum>[^"]*)"(?:,\s*(?P<type>\d+))?'
    r'.*?UNIT\["(?P<unit>[^"]*)",\s*(?P<metres>[\d.eE+-]+)(?:,\s*AUTHORITY\[[^]]*\])?\s*\]'
    r'(?:,\s*AXIS\[[^]]*\])?(?:,\s*AUTHORITY\["EPSG",\s*"(?P<code>\d+)"\])?',
    re.DOTALL,
)
_DOWN_WKT = re.compile(r',\s*DOWN\s*\]|"Direction",\s*-1', re.IGNORECASE)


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


def read_crs(records: Sequence[Record], wkt_bit: bool, warn: Callable[..., None]) -> System:
    """The horizontal CRS and the heights. Raises ValueError for what is not understood.

    The header's WKT bit says which records count. The others fill in what those leave out.
    Keys with no code yield to WKT, even that of libLAS, since writers often get their units wrong.
    """
    data = {record.number: record.data for record in records if record.user == _USER}
    of_liblas = b"".join([r.data for r in records if r.is_crs and r.user != _USER][-1:])
    wkt, spare = (
        text.partition(b"\0")[0].decode(errors="replace").strip(" \n'\"")
        for text in (data.get(_WKT, b""), of_liblas)
    )
    if not wkt and spare and _or_none(_from_wkt, spare) is not None:
        wkt = spare
    if not wkt and _KEYS not in data:
        return System()
    if _TRANSFORM in data:
        warn("it has a WKT math transform, which was not applied")
    try:
        keys = _read_keys(data)
        by_wkt = bool(wkt and (wkt_bit or not _system_code(keys)))
        crs = _from_wkt(wkt) if by_wkt else _from_keys(keys)
        other = _or_none(_from_keys, keys) if by_wkt else _or_none(_from_wkt, wkt)
        stated = [_heights_from_wkt(wkt), _heights_from_keys(keys, is_metric(horizontal(crs)))]
        heights = stated[not by_wkt] or stated[by_wkt] or Heights.of(crs)
        crs = horizontal(crs)
        both = None if other is None else (crs, horizontal(other))[:: 1 if by_wkt else -1]
        if difference := (both and disagreement(*both)) or disagreement_on_heights(*stated):
            warn(
                "its WKT says {} and its GeoTIFF keys {}; took the {}, unless {from_} is given",
                *(*difference, "WKT" if by_wkt else "keys"),
            )
    except (_pyproj().exceptions.CRSError, struct.error, LookupError) as error:
        raise ValueError(str(error)[:200]) from None
    if crs.is_geocentric:
        return System.of_crs(crs)
    if heights == Heights() or heights.metres == 0:  # no unit is stated
        heights = dataclasses.replace(heights, metres=1.0 if is_metric(crs) else None)
    return System.of_crs(crs, heights=heights)


def _from_wkt(wkt: str) -> Any:
    crs = unbound(_pyproj().CRS.from_wkt(wkt))
    if crs.is_engineering:
        raise ValueError(f"its WKT gives only the local system {crs.name!r}")
    return crs


def _or_none(read: Callable[[Any], Any], record: Any) -> Any:
    try:
        return read(record) if record else None
    except (_pyproj().exceptions.CRSError, ValueError, LookupError):
        return None


def _heights_from_wkt(wkt: str) -> Heights | None:
    """Some writers nest this inside PROJCS, where PROJ passes over it, or give feet as 1.0."""
    if not (found := _VERTICAL_WKT.search(wkt)):
        return None
    unit, metres = found["unit"].lower(), float(found["metres"])
    if metres == 1 and re.search("foot|feet", unit):
        metres = _UNITS[9003 if "us" in unit else 9002][1]
    metres *= -1 if _DOWN_WKT.search(found[0]) else 1
    kind: Any = {"2002": "h", "2000": None}.get(found["type"], "elevation")
    code = int(found["code"]) if found["code"] and metres == 1 else None
    return Heights(kind, None if unit == "unknown" else metres, found["datum"], code)


def _read_keys(data: dict[int, bytes]) -> dict[int, Any]:
    directory, keys = data.get(_KEYS, b""), dict[int, Any]()
    end = min(len(directory) // 8, 1 + int.from_bytes(directory[6:8], "little"))
    entries = directory[8 : 8 * end]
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


def _system_code(keys: dict[int, Any]) -> int | None:
    """The code of the whole system, and not just of a projection's base."""
    model = keys.get(_MODEL)
    if model in (2, 3):
        return _code(keys, _GEODETIC) or _code(keys, _PROJECTED)
    projected = model == 1 or keys.keys() & {_PROJECTED, _CONVERSION, _METHOD}
    return _code(keys, _PROJECTED if projected else _GEODETIC)


def _from_keys(keys: dict[int, Any]) -> Any:
    pyproj = _pyproj()
    if code := _system_code(keys) or _code(keys, _GEODETIC):
        crs = pyproj.CRS.from_epsg(code)
    elif code := _code(keys, _DATUM):
        crs = pyproj.crs.GeographicCRS(datum=pyproj.crs.Datum.from_epsg(code))
        moved = keys.get(_MERIDIAN_LONGITUDE) or _code(keys, _MERIDIAN) not in (None, _GREENWICH)
        if moved and not crs.prime_meridian.longitude:
            raise ValueError("its GeoTIFF keys give a prime meridian that is not their datum's")
    else:
        raise ValueError("its GeoTIFF keys give no EPSG code for the system or the datum")
    if keys.get(_MODEL) == 3:
        return geocentric(horizontal(crs))
    defines = keys.get(_MODEL) == 1 or keys.keys() & {_PROJECTED, _CONVERSION, _METHOD}
    if crs.is_geographic and defines and keys.get(_MODEL) != 2 and not _code(keys, _PROJECTED):
        unit = _linear_unit(keys) or _UNITS[_METRE]
        projected = pyproj.crs.ProjectedCRS(
            _conversion(keys, unit[1]), geodetic_crs=horizontal(crs)
        )
        return _in_unit(pyproj.CRS(projected.to_wkt()), unit)
    if crs.is_projected:
        return _in_unit(crs, _linear_unit(keys))
    if (code := keys.get(_ANGULAR_UNIT)) and code not in _ANGLES:
        raise ValueError(f"its GeoTIFF keys give angles in the unit EPSG:{code}")
    return _in_unit(crs, _ANGLES[code]) if code and crs.is_geographic else crs


def _linear_unit(keys: dict[int, Any]) -> tuple[str, float] | None:
    if not (code := keys.get(_LINEAR_UNIT)):
        return None
    if code in _UNITS:
        return _UNITS[code]
    if code == _USER_DEFINED and keys.get(_LINEAR_SIZE, 0) > 0:
        return f"{keys[_LINEAR_SIZE]:.12g} m", keys[_LINEAR_SIZE]
    for unit in _pyproj().database.get_units_map("EPSG", "linear").values():
        if unit.code == str(code):
            return unit.name, unit.conv_factor
    raise ValueError(f"its GeoTIFF keys give lengths in the unknown unit {code}")


def _conversion(keys: dict[int, Any], metres: float) -> Any:
    pyproj = _pyproj()
    if code := _code(keys, _CONVERSION):
        return pyproj.crs.CoordinateOperation.from_epsg(code)
    if keys.get(_METHOD) not in _METHODS or keys.get(_ANGULAR_UNIT, _DEGREE) not in (_DEGREE, 9122):
        raise ValueError(f"its GeoTIFF keys define a projection of type {keys.get(_METHOD)}")
    values: dict[str, float] = {}
    for key, name in _PARAMETERS.items():
        # Writers differ on which key holds a parameter, and some fill the others with zeros.
        if (value := keys.get(key)) and values.setdefault(name, value) != value:
            raise ValueError(f"its GeoTIFF keys give two values for {name}")
    values |= {name: values.get(name, 0) * metres for name in ("x_0", "y_0")}
    if keys[_METHOD] == 9:  # one standard parallel
        values["lat_1"] = values.get("lat_0", 0)
    elif keys[_METHOD] != 1:
        values = {"lat_0": 0, "lat_1": 0, "lat_2": 0} | values
    return pyproj.CRS({"proj": _METHODS[keys[_METHOD]], **values}).coordinate_operation


def _in_unit(crs: Any, unit: tuple[str, float] | None) -> Any:
    """Files in feet often give the code of a system in metres, and the unit beside it."""
    if unit is None or math.isclose(crs.axis_info[0].unit_conversion_factor, unit[1]):
        return crs
    whole = crs.to_json_dict()
    described = whole["components"][0] if crs.is_compound else whole
    for each in (whole, described):
        each.pop("id", None)
    described["name"] += f" ({unit[0]})"
    sort = "AngularUnit" if crs.is_geographic else "LinearUnit"
    for axis in described["coordinate_system"]["axis"][:2]:
        axis["unit"] = {"type": sort, "name": unit[0], "conversion_factor": unit[1]}
    return _pyproj().CRS.from_json_dict(whole)


def _heights_from_keys(keys: dict[int, Any], is_metric: bool) -> Heights | None:
    """With `metres` 0 where no unit is stated."""
    code, name = _code(keys, _VERTICAL), keys.get(_VERTICAL_NAME)
    name = name if isinstance(name, str) and name != "unknown" else None
    kind: Any = "elevation" if code or name or _code(keys, _VERTICAL_DATUM) else None
    if code in _ABOVE_ELLIPSOID or (not code and "ellipsoid" in str(name).lower()):
        kind, code = "h", None
    heights, pyproj = Heights(kind, 0, name), _pyproj()
    if code:
        with contextlib.suppress(pyproj.exceptions.CRSError):  # GeoTIFF 1.0 had datums' codes
            heights = found if (found := Heights.of(pyproj.CRS.from_epsg(code))).kind else heights
    metres = heights.metres or 0
    if unit := keys.get(_VERTICAL_UNIT):
        size = math.copysign(_UNITS[unit][1], metres) if unit in _UNITS else None
        return dataclasses.replace(heights, metres=size)
    if abs(metres) == 1 and not is_metric:  # files in feet use such a code for its datum alone
        return dataclasses.replace(heights, metres=0)
    return heights if kind else None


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
        if heights.kind or heights.metres != 1 or not is_metric(crs):
            wkt = f'COMPD_CS["{crs.name}",{wkt},{vertical}]'
    return [Record(_USER, _WKT, b"OGC coordinate system WKT", wkt.encode() + b"\0")]
