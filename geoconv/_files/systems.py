"""The systems that a file's coordinates can be in: the named ones, a CRS, or a pipeline's end."""

import dataclasses
import math
from typing import Any

from geoconv import _crs
from geoconv._common.checks import one_of
from geoconv._common.coordinates import ANGLES_AND_METRE, METRES
from geoconv._crs.database import as_crs, pyproj
from geoconv._ellipsoid import Ellipsoid, as_ellipsoid
from geoconv._engine import Kind
from geoconv._files.options import HEIGHT_UNITS, Options
from geoconv._files.table import Heights

NAMED = {
    "ecef": ("x", "y", "z"),
    "geodetic": ("lat", "lon", "h"),
    "ellipsoidal": ("beta", "lon", "u"),
    "enu": ("east", "north", "up"),
    "ned": ("north", "east", "down"),
    "aer": ("azimuth", "elevation_angle", "range"),
    "utm": ("easting", "northing", "h"),
}
LOCAL = ("enu", "ned", "aer")
WGS84 = "EPSG:4326"
DEGREE = 111_700.0
"""The longest that one can be on the ground, in metres."""

ANGLE_UNITS = {"degree": 1.0, "radian": 180 / math.pi, "grad": 0.9, "degree-minute-second": 1.0}
LENGTH_UNITS = {
    **{"metre": 1.0, "kilometre": 1e3, "centimetre": 1e-2, "millimetre": 1e-3},
    **{"foot": HEIGHT_UNITS["ft"], "US survey foot": HEIGHT_UNITS["us-ft"]},
}


def in_metres(unit: str) -> float:
    """The length of one of a `Kind`'s units, which may be spelled as in "0.914 metre"."""
    if unit in ANGLE_UNITS:
        return ANGLE_UNITS[unit] * DEGREE
    count, _, base = unit.partition(" ")
    if unit not in LENGTH_UNITS and base in ("metre", "degree"):
        return float(count) * in_metres(base)
    return LENGTH_UNITS.get(unit, 1.0)


@dataclasses.dataclass(frozen=True)
class System:
    name: str
    """One of `NAMED`, also for a CRS that is plain ECEF; otherwise "crs" or "pipeline"."""
    label: str
    columns: tuple[str, ...]
    units: tuple[str, ...]
    ellipsoid: Ellipsoid
    datum: Any = None
    """A CRS on the same datum, or None where that is unknown."""
    crs: _crs.System | None = None
    """The CRS that it was given as."""

    def __str__(self) -> str:
        return self.label

    @property
    def datum_name(self) -> str:
        if self.datum is None:
            return "the input"
        return "WGS 84" if self.datum is WGS84 else str(as_crs(self.datum).geodetic_crs.name)

    @property
    def has_height(self) -> bool:
        return self.columns[2] in ("h", "elevation", "depth")

    @property
    def is_projected(self) -> bool:
        return self.columns[0] in ("easting", "westing")

    @property
    def metres(self) -> list[float]:
        return [in_metres(unit) for unit in self.units]


def name_of(given: Any) -> str | None:
    """The named system that `given` spells, or None if it is meant as a CRS."""
    if not isinstance(given, str):
        return None
    if (text := given.strip().lower()) in NAMED:
        return text
    if text.isalpha():  # PROJ would take the closest name of any CRS, however far off
        one_of("system", given, [*NAMED, "EPSG:<code>"])
    return None


def named(name: str, ellipsoid: Ellipsoid, datum: Any) -> System:
    units = ANGLES_AND_METRE if name in ("geodetic", "ellipsoidal", "aer") else METRES
    return System(name, name, NAMED[name], units, ellipsoid, datum)


def of_crs(given: Any) -> System:
    crs = _crs.System(given)
    kind = crs.kind(crs.height)
    is_ecef = kind.columns == NAMED["ecef"] and kind.units == METRES and is_greenwich(crs.crs)
    name = "ecef" if is_ecef else "crs"
    return System(name, crs.label, kind.columns, kind.units, crs.ellipsoid, crs.horizontal, crs)


def of_pipeline(kind: Kind) -> System:
    label = f"the pipeline's {', '.join(kind.columns)}"
    return System("pipeline", label, kind.columns, kind.units, as_ellipsoid("WGS84"))


def is_greenwich(crs: Any) -> bool:
    return bool(crs.geodetic_crs.prime_meridian.longitude == 0)


def read_system(given: Any, declared: Any, options: Options) -> System:
    """A source's system. A named one is on the datum of the `declared` CRS, or else on WGS84."""
    asked = None if options.ellipsoid is None else as_ellipsoid(options.ellipsoid)
    if name := name_of(given):
        own = _crs.System(declared).ellipsoid if declared else as_ellipsoid("WGS84")
        return named(name, asked or own, (declared or WGS84) if asked in (None, own) else None)
    system = of_crs(given)
    if asked not in (None, system.ellipsoid):
        raise ValueError(f"{system} has its own ellipsoid, so --ellipsoid does not apply")
    return system


def heights_of(compound: System) -> Heights:
    assert compound.crs is not None
    vertical, metres = compound.crs.vertical, compound.metres[2]
    code = vertical.to_epsg() if metres == 1 and compound.columns[2] != "depth" else None
    return Heights("elevation", metres, vertical.datum.name, code)


def _on_datum(crs: Any, sort: str, like: int) -> Any:
    """The system on the datum of `crs` whose axes are those of the EPSG code `like`."""
    described = crs.geodetic_crs.to_json_dict()
    datum = {key: described[key] for key in ("name", "datum", "datum_ensemble") if key in described}
    axes = as_crs(like).coordinate_system.to_json_dict()
    return as_crs({"type": sort, "coordinate_system": axes, **datum})


def geocentric(crs: Any) -> Any:
    return _on_datum(crs, "GeodeticCRS", 4978)


def geographic(crs: Any) -> Any:
    return _on_datum(crs, "GeographicCRS", 4326)


def crs_of(system: System, zone: int | None) -> Any:
    """The `pyproj.CRS` that describes the coordinates as we give them, if there is one."""
    if system.crs:
        crs = system.crs.horizontal
        in_grads = crs.is_geographic and crs.axis_info[0].unit_name != "degree"
        return geographic(crs) if in_grads else crs
    if system.datum is None or not is_greenwich(datum := as_crs(system.datum)):
        return None
    if system.name == "utm" and zone:
        south = {"south": True} if zone < 0 else {}
        grid = {"proj": "ups"} if abs(zone) == 61 else {"proj": "utm", "zone": abs(zone)}
        conversion, base = as_crs(grid | south).coordinate_operation, geographic(datum)
        name = f"{base.name} / UTM zone {abs(zone)}{'S' if south else 'N'}"
        return pyproj().crs.ProjectedCRS(conversion, name, geodetic_crs=base)
    build = {"ecef": geocentric, "geodetic": geographic}.get(system.name)
    return build and build(datum)
