"""Between a `System` and the one CRS that a file keeps for its X, Y and Z."""

import dataclasses
import math
import re
from typing import Any

from geoconv._common.checks import require
from geoconv._common.messages import bad_request
from geoconv._formats.contract import Declared, Layout
from geoconv._plan.system import WGS84, Heights, System, flat, unbound

ANGLES = {"degree": math.pi / 180, "radian": 1.0, "grad": math.pi / 200}


def pyproj() -> Any:
    return require("pyproj", "crs", "a file's CRS")


def horizontal(crs: Any) -> Any:
    """`crs` without its heights, and without a TOWGS84 clause, which is only a suggestion."""
    return flat(unbound(crs.sub_crs_list[0] if crs.is_compound else crs))


def is_metric(crs: Any) -> bool:
    """Whether heights beside it can be taken as metres."""
    return bool(crs.is_geographic or crs.axis_info[0].unit_conversion_factor == 1)


def angle_unit(crs: Any) -> str | None:
    """That of a geographic CRS, as a header would state it."""
    if crs is None or not crs.is_geographic:
        return None
    size = crs.axis_info[0].unit_conversion_factor
    for name, known in ANGLES.items():
        if math.isclose(size, known, rel_tol=1e-6):
            return name
    raise ValueError(f"its angles are in the unit {crs.axis_info[0].unit_name}")


def system_of(given: Any) -> System:
    """What a file means by anything that `pyproj.CRS` takes. Raises ValueError."""
    whole = System.of_crs(given)
    assert whole.crs
    crs, heights = whole.crs.horizontal, whole.heights
    if heights == Heights() and not is_metric(crs):
        heights = Heights(metres=None)
    angle_unit(crs)
    return System.of_crs(crs if crs.is_bound else flat(crs), heights=heights)


def declare(system: System, columns: list[str]) -> tuple[Declared, dict[str, str]]:
    """For the columns X, Y and perhaps Z. The second result is for `Reader.units`."""
    unit = angle_unit(system.datum) if system.crs else None
    units = dict.fromkeys(columns[:2], f" ({unit})") if unit not in (None, "degree") else {}
    if system.crs and system.is_projected and _x_is_second(system):
        columns = [columns[1], columns[0], *columns[2:]]
    return Declared(system, tuple(columns), east_first=True), units


def _x_is_second(system: System) -> bool:
    """X is the longitude or easting. PROJ and GDAL leave a westing in second place."""
    return system.columns[0] == "lat" or dataclasses.replace(system, x_first=True).is_swapped


def xyz_of(layout: Layout, what: str) -> list[str]:
    """The converted columns in the order X, Y and perhaps Z, for `what`, a file with one CRS."""
    system = layout.system
    if system.kind.zoned:
        raise bad_request("{} has one CRS, so it needs one {zone}, such as 32 or -32", what)
    if system.columns[0] in ("north", "azimuth", "beta"):
        raise bad_request("{} cannot hold {} coordinates; write a table", what, system)
    first, second, *rest = (name for name in layout.new if name in layout.names)
    return [second, first, *rest] if _x_is_second(system) else [first, second, *rest]


def is_wgs84_degrees(system: System) -> bool:
    """In any of its realisations."""
    if system.columns[:2] != ("lat", "lon") or system.datum is None:
        return False
    return bool(re.match(r"WGS 84|World Geodetic System 1984", _datum_name(system)))


def _datum_name(system: System) -> str:
    if system.datum is WGS84:  # which needs no pyproj
        return "WGS 84"
    return str(horizontal(pyproj().CRS(system.datum)).datum.name)


def registered(crs: Any) -> Any:
    """`crs` under its EPSG code, if it has one, which is how other programs know it."""
    code = None if crs.is_bound else crs.to_epsg(min_confidence=70)
    return pyproj().CRS.from_epsg(code) if code else crs


def crs_of(system: System, with_heights: bool = True) -> Any:
    """The `pyproj.CRS` from which `system_of` gets `system` back, if there is one."""
    pyproj()
    crs, heights = system.horizontal_crs(), system.heights
    if crs is None:
        return None
    if system.crs and angle_unit(system.datum) != angle_unit(crs):
        # Under its old name, GDAL would take it for the CRS in grads.
        crs = pyproj().CRS(crs.to_json_dict() | {"name": f"{crs.name} in degrees"})
    crs = registered(crs if crs.is_bound or with_heights else flat(crs))
    if crs.is_geocentric or not with_heights or heights.metres is None:
        return crs
    if system.crs and system.crs.vertical is not None:
        vertical = system.crs.vertical
    elif heights.kind == "elevation":
        vertical = _vertical(heights)
    else:  # metres above the ellipsoid are what is assumed anyway, except beside feet
        is_plain = is_metric(crs) and system.named != "geodetic"
        return crs if is_plain or not heights.kind else registered(crs.to_3d())
    crs = crs if crs.is_bound else flat(crs)
    return registered(pyproj().crs.CompoundCRS(f"{crs.name} + {vertical.name}", [crs, vertical]))


def _vertical(heights: Heights) -> Any:
    if heights.code:
        return pyproj().CRS.from_epsg(heights.code)
    name = heights.datum or "geoid"
    datum = {"type": "VerticalReferenceFrame", "name": name}
    return pyproj().crs.VerticalCRS(f"{name} height", datum)
