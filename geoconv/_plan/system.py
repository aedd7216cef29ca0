"""`System`: all that a point's three numbers mean."""

import dataclasses
import functools
import math
from typing import Any, Literal

from geoconv._common.checks import one_of
from geoconv._common.coordinates import ANGLES_AND_METRE, METRES
from geoconv._crs import Crs
from geoconv._crs.database import as_crs, pyproj
from geoconv._crs.frames import split_epoch
from geoconv._crs.systems import datum_name
from geoconv._crs.systems import flat as flat
from geoconv._crs.systems import unbound as unbound
from geoconv._ellipsoid import Ellipsoid, as_ellipsoid
from geoconv._engine import Kind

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

ANGLE_UNITS = {"degree": 1.0, "radian": 180 / math.pi, "grad": 0.9, "degree-minute-second": 1.0}
LENGTH_UNITS = {
    **{"metre": 1.0, "kilometre": 1e3, "decimetre": 0.1, "centimetre": 1e-2, "millimetre": 1e-3},
    **{"foot": 0.3048, "US survey foot": 1200 / 3937, "inch": 0.0254, "yard": 0.9144},
}
_DEGREE = 111_700.0  # metres: the longest that one can be on the ground


def in_metres(unit: str) -> float:
    """The length of one of a `Kind`'s units, which may be spelled as in "0.914 metre"."""
    if unit in ANGLE_UNITS:
        return ANGLE_UNITS[unit] * _DEGREE
    count, _, base = unit.partition(" ")
    if unit not in LENGTH_UNITS and base in ("m", "metre", "degree"):
        return float(count) * in_metres(base)
    return LENGTH_UNITS.get(unit, 1.0)


@dataclasses.dataclass(frozen=True)
class Heights:
    """What is known of a third coordinate."""

    kind: Literal["h", "elevation"] | None = None
    metres: float | None = 1.0
    """The length of its unit, negative for a depth, or None where that is in doubt."""
    datum: str | None = None
    code: int | None = None
    """The EPSG code of the vertical system."""
    loose: bool = False
    """Whether only a header or an assumption says that it is h, beside a 2-D CRS. Such a height
    may be above any datum's ellipsoid, so a change of datum does not move it."""

    @classmethod
    def of(cls, crs: Any) -> "Heights":
        """What a `pyproj.CRS` says, which for a 2-D one is nothing."""
        if crs.is_geocentric or len(crs.axis_info) == 2:
            return cls("h" if crs.is_geocentric else None)
        axis = crs.axis_info[-1]
        metres = axis.unit_conversion_factor * (-1 if axis.direction == "down" else 1)
        vertical = unbound(crs.sub_crs_list[1] if (crs := unbound(crs)).is_compound else crs)
        if not vertical.is_vertical:
            return cls("h", metres)
        code = vertical.to_epsg() if metres == 1 else None
        return cls("elevation", metres, datum_name(vertical), code)


@dataclasses.dataclass(frozen=True)
class System:
    """One of `named`, `crs` and `end` gives the kind of coordinates. None is unknown."""

    named: str | None = None
    """One of `NAMED`."""
    crs: Crs | None = None
    end: Kind | None = None
    """What a PROJ pipeline takes or gives."""
    datum: Any = None
    """A CRS on the same datum, as anything that `pyproj.CRS` takes."""
    ellipsoid: Ellipsoid = dataclasses.field(default_factory=lambda: as_ellipsoid("WGS84"))
    heights: Heights = Heights()
    origin: tuple[float, ...] | None = None
    zone: int | None = None
    """That of `utm`, unless each point has its own."""
    epoch: float | None = None
    x_first: bool = False
    """Whether a CRS's columns are in the order of pyproj's `always_xy`."""
    mgrs: bool = False
    """Whether its latitude and longitude are written as the name of a square."""

    @classmethod
    def called(cls, name: str, **parts: Any) -> "System":
        """`name` is as `name_of` gives it."""
        return cls("geodetic" if name == "mgrs" else name, mgrs=name == "mgrs", **parts)

    @property
    def keyword(self) -> str | None:
        return "mgrs" if self.mgrs else self.named

    @classmethod
    def of_crs(cls, given: Any, **parts: Any) -> "System":
        given, epoch = split_epoch(given)
        crs = Crs(given)
        parts = {"heights": Heights.of(crs.crs), "epoch": epoch} | parts
        return cls(crs=crs, datum=crs.horizontal, ellipsoid=crs.ellipsoid, **parts)

    def __bool__(self) -> bool:
        return bool(self.named or self.crs or self.end)

    def __str__(self) -> str:
        if self.end:
            return f"the pipeline's {', '.join(self.columns)}"
        return self.crs.label if self.crs else self.keyword or "an unknown system"

    @property
    def is_swapped(self) -> bool:
        """Whether `x_first` changes our order. PROJ leaves a westing in second place."""
        if not (self.x_first and self.crs):
            return False
        return bool(self.crs.crs.is_geographic or self.crs.crs.axis_info[1].direction == "west")

    @functools.cached_property
    def kind(self) -> Kind:
        """The columns, with the units that the system itself has."""
        if self.end:
            return self.end
        if self.crs:
            kind = self.crs.kind(self.crs.height)
            if self.is_swapped:
                (u, v, w), name = kind.lanes, "longitude first" if kind.angles else "reordered"
                kind = dataclasses.replace(kind, name=name, lanes=(v, u, w))
            return kind
        assert self.named
        units = ANGLES_AND_METRE if self.named in ("geodetic", "ellipsoidal", "aer") else METRES
        return Kind(
            self.named, NAMED[self.named], units, zoned=self.named == "utm" and not self.zone
        )

    @property
    def columns(self) -> tuple[str, ...]:
        return self.kind.columns

    @property
    def units(self) -> tuple[str, ...]:
        return self.kind.units

    @property
    def name(self) -> str | None:
        """As `named`, and "ecef" for a CRS that is plain ECEF too."""
        plain = self.crs and (self.columns, self.units) == (NAMED["ecef"], METRES)
        return "ecef" if plain and not self.kind.meridian else self.named

    @property
    def has_height(self) -> bool:
        return self.columns[2] in ("h", "elevation", "depth")

    @property
    def is_projected(self) -> bool:
        return self.columns[0] in ("easting", "westing")

    @property
    def metres(self) -> list[float]:
        """The length of each column's own unit, negative for a depth."""
        sign = -1 if self.columns[2] == "depth" else 1
        return [*map(in_metres, self.units[:2]), sign * in_metres(self.units[2])]

    @property
    def datum_name(self) -> str:
        if self.datum is None:
            return "the input"
        return "WGS 84" if self.datum is WGS84 else str(as_crs(self.datum).geodetic_crs.name)

    def horizontal_crs(self) -> Any:
        """The `pyproj.CRS` that describes the position as we give it, if there is one."""
        if self.crs:
            crs = self.crs.horizontal
            in_grads = crs.is_geographic and crs.axis_info[0].unit_name != "degree"
            return geographic(crs) if in_grads else crs
        if self.datum is None or (datum := as_crs(self.datum)).prime_meridian.longitude:
            return None
        if self.named == "utm" and (zone := self.zone):
            south = {"south": True} if zone < 0 else {}
            grid = {"proj": "ups"} if abs(zone) == 61 else {"proj": "utm", "zone": abs(zone)}
            conversion, base = as_crs(grid | south).coordinate_operation, geographic(datum)
            name = f"{base.name} / UTM zone {abs(zone)}{'S' if south else 'N'}"
            return pyproj().crs.ProjectedCRS(conversion, name, geodetic_crs=base)
        build = {"ecef": geocentric, "geodetic": geographic}.get(self.named or "")
        return build and build(datum)


def name_of(given: Any) -> str | None:
    """The named system that `given` spells, or None if it is meant as a CRS."""
    if not isinstance(given, str):
        return None
    if (text := given.strip().lower()) in (*NAMED, "mgrs"):
        return text
    if text.isalpha():  # PROJ would take the closest name of any CRS, however far off
        one_of("system", given, [*NAMED, "mgrs", "EPSG:<code>"])
    return None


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
