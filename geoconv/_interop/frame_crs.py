"""A GeoPandas frame's CRS: whether it agrees with an operation, and what it becomes."""

import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from geoconv._crs import Crs, CrsTransformation
from geoconv._crs.database import as_crs, pyproj
from geoconv._crs.frames import split_epoch
from geoconv._crs.moves import Meridian, Move, reverse, taken
from geoconv._crs.route import Route
from geoconv._crs.systems import flat, unbound
from geoconv._datums import Geoid
from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import Kind, Operation
from geoconv._engine.operation import Chain, Inverse, shared
from geoconv._geocentric.operations import EcefToGeodetic, GeodeticToEcef
from geoconv._plan import from_crs
from geoconv._plan.system import System, geocentric, geographic
from geoconv._projections import Utm
from geoconv._projections.base import Projection
from geoconv._projections.units import metres_per

_CLOSE = 1e-3
"""Metres. GRS80 and WGS84 differ by a tenth of this."""
_ON_ONE_DATUM = Projection, Utm, Geoid, EcefToGeodetic, GeodeticToEcef
_PROJ_NAMES = {
    **{"TransverseMercator": "tmerc", "LambertConformalConic": "lcc", "AlbersEqualArea": "aea"},
    **{"Mercator": "merc", "WebMercator": "webmerc", "LambertAzimuthalEqualArea": "laea"},
    **{"PolarStereographic": "stere", "Stereographic": "stere", "ObliqueStereographic": "sterea"},
    **{"CassiniSoldner": "cass", "AmericanPolyconic": "poly", "SwissObliqueMercator": "somerc"},
    **{"CylindricalEqualArea": "cea", "EquidistantCylindrical": "eqc", "EqualEarth": "eqearth"},
}
_PROJ_KEYS = {key: key for key in ("lat_0", "lon_0", "lat_1", "lat_2", "lat_ts", "k_0")}
_PROJ_KEYS |= {"false_easting": "x_0", "false_northing": "y_0"}


_between = shared(lambda source, target, *options: from_crs(source, target, **dict(options)))


def to_crs(
    frame: Any, crs: Any, /, *, epoch: Any = None, threads: int | None = None, **options: Any
) -> Any:
    """A GeoSeries or GeoDataFrame in another CRS, as `frame.to_crs(crs)` gives it.

    The source is the frame's own CRS. `options` are those of `from_crs`, such as `accuracy` and
    `grid_dirs`, and `epoch` and `threads` those of a call. The index and other columns stay.

    >>> import geopandas
    >>> peak = geopandas.GeoSeries.from_xy([7.658], [45.977], crs=4326)
    >>> gc.to_crs(peak, 32632).get_coordinates().round(1).values.tolist()
    [[396043.1, 5092367.5]]
    """
    if not hasattr(frame, "set_crs"):
        raise TypeError(f"to_crs takes a GeoSeries or GeoDataFrame, not {type(frame).__name__}")
    geometry = frame.geometry
    if geometry.crs is None:
        raise ValueError("the frame has no CRS to convert from; give it one with set_crs")
    if isinstance(epoch, str) and epoch in getattr(frame, "columns", ()):
        epoch = frame[epoch]
    undated, year = split_epoch(crs)
    source, target = geometry.crs, as_crs(undated)
    # Without Z there are no heights, and so no need of a geoid.
    has_heights = len(source.axis_info) + len(target.axis_info) > 4
    if is_lowered := has_heights and not target.is_geocentric and not geometry.has_z.any():
        source, crs = flat(source), f"{flat(target).to_wkt()}@{year}" if year else flat(target)
    operation = _between(source, crs, *options.items())
    if any(each.missing for each in operation.candidates):  # which may have come by the next call
        operation = from_crs(source, crs, **options)
    convert: Any = functools.partial(operation.__call__, epoch=epoch, threads=threads)
    if operation._carries_height or target.is_geocentric or geometry.has_z.any():
        result = convert(geometry)
    else:  # PROJ takes some 2-D systems through 3-D, at a height of 0
        result = convert(geometry.force_3d()).force_2d().rename(geometry.name)
    if is_lowered:
        result = result.set_crs(target, allow_override=True)
    return result if frame.ndim == 1 else with_geometry(frame, result.array)


def with_geometry(frame: Any, geometries: Any) -> Any:
    """`frame`, with other geometries and their CRS in its active column."""
    result = frame.copy()
    result[frame.active_geometry_name] = geometries
    return result


def degrees_per_unit(crs: Any) -> float:
    """An operation's angles are degrees, but a frame's are in the unit of its CRS."""
    size = math.degrees(crs.axis_info[0].unit_conversion_factor) if crs.is_geographic else 1
    return round(size, 12)


def _links(operation: Operation) -> Sequence[Operation]:
    return operation._links if isinstance(operation, Chain) else [operation]


def ends(operation: Operation) -> tuple[Any, Any]:
    """The CRSs that `operation` was made from and for, each None if it has none."""
    first, last = (_links(operation)[i] for i in (0, -1))
    return (
        first._crs_pair[0] if isinstance(first, CrsTransformation) else None,
        last._crs_pair[1] if isinstance(last, CrsTransformation) else None,
    )


def _in_zone(projection: Operation, zones: Any) -> Operation | None:
    """`projection`, and in place of UTM with a zone for each point, the one zone that all share."""
    if not (isinstance(projection, Utm) and projection.zone is None):
        return projection
    numbers = np.asarray(zones, float)
    found = np.unique(numbers[abs(numbers) > 0])
    return Utm(projection.ellipsoid, zone=int(found[0])) if len(found) == 1 else None


def _is_map_of(crs: Crs, moves: Sequence[Move]) -> bool:
    """Whether `moves` project as `crs` does. One map has many spellings, so both are run."""
    lattice = np.mgrid[-87:90:5, -178:180:5, 0:1].reshape(3, -1).T.astype(float)
    maps = []
    for each in ([m for m in crs.from_geodetic if not isinstance(m, Meridian)], moves):
        route = each[0] if len(each) == 1 and isinstance(each[0], Operation) else Route(each, "")
        maps.append(route(lattice, threads=1)[:, np.argsort(route.gives.columns[:2])])
    gaps = abs(maps[0] - maps[1]).max(axis=1)
    return bool(np.isfinite(gaps).any() and np.nanmedian(gaps) < _CLOSE)


def _moves(operation: Operation) -> Sequence[Move]:
    if isinstance(operation, Inverse):
        return reverse(_moves(operation._of))
    return operation._moves if isinstance(operation, Route) else [operation]


def _has_projection(crs: Crs, operation: Operation, zones: Any) -> bool:
    """Whether `operation` starts by undoing the projection of `crs`."""
    moves = taken(_moves(_links(operation)[0]))
    place, first = next((i, m) for i, m in enumerate(moves) if isinstance(m, Operation))
    if zones is None and "zone" in operation._needs:
        return True  # the call says that they are missing
    projection = _in_zone(first.inverse, zones)
    if projection is None:
        return not np.size(zones)
    return _is_map_of(crs, [projection, *reverse(moves[:place])])


def _are_close(a: Ellipsoid, b: Any) -> bool:
    return b is None or max(abs(a.a - b.a), abs(a.b - b.b)) < _CLOSE


def _has_columns(crs: Crs, kind: Kind) -> bool:
    own, count = crs.kind(crs.height), 3 if crs.height and kind.height else 2
    columns = [{*zip(k.columns[:count], k.units, strict=False)} for k in (own, kind)]
    return columns[0] == columns[1] and _are_close(crs.ellipsoid, kind.ellipsoid)


def _are_one(a: Crs, b: Crs) -> bool:
    """Whether x and y mean the same in both, and z too where both say what it means."""
    if a.vertical is not None and b.vertical is not None and not a.vertical.equals(b.vertical):
        return False
    first, second = (flat(unbound(each.horizontal)) for each in (a, b))
    if first.equals(second, ignore_axis_order=True):
        return True
    bases = [flat(each.geodetic_crs) for each in (first, second)]
    if not (first.is_projected and second.is_projected):
        return False
    return bases[0].equals(bases[1], ignore_axis_order=True) and _is_map_of(
        a, [m for m in b.from_geodetic if not isinstance(m, Meridian)]
    )


def check(operation: Operation, given: Any, zones: Any) -> None:
    """Refuse geometries in the CRS `given` if `operation` is for others, as far as it says."""
    kind, own = operation._kinds()[0], ends(operation)[0]
    if kind.units[0] == "as given" or (own is not None and own.equals(given)):
        return
    crs = Crs(given)
    if not _has_columns(crs, kind):
        agrees = False
    elif own is not None:
        agrees = _are_one(crs, Crs(own))
    elif given.is_projected:
        agrees = _has_projection(crs, operation, zones)
    else:
        agrees = math.isclose(crs.kind(None).meridian, kind.meridian, abs_tol=1e-8)
    if not agrees:
        takes = Crs(own).label if own is not None else kind
        raise ValueError(
            f"the geometries are in {crs.label}, but {operation!r} takes {takes}. Use "
            "geoconv.to_crs, or set_crs(..., allow_override=True) if their CRS is wrong"
        )


@functools.lru_cache(maxsize=32)
def _projected(projection: Operation, base: Any) -> Any:
    """The CRS that is `projection` on the geographic CRS `base`, if we can spell it."""
    if isinstance(projection, Utm):
        return _registered(System("utm", datum=base, zone=projection.zone).horizontal_crs())
    if not isinstance(projection, Projection) or type(projection).__name__ not in _PROJ_NAMES:
        return None
    given = {ours: value for ours, value in projection._parameters.items() if value is not None}
    words = {theirs: given[ours] for ours, theirs in _PROJ_KEYS.items() if ours in given}
    words |= {"proj": _PROJ_NAMES[type(projection).__name__], "ellps": "WGS84"}
    plane = as_crs(words | {"to_meter": metres_per(projection.unit)})
    name = f"{base.name} / {plane.coordinate_operation.method_name}"
    crs = pyproj().crs.ProjectedCRS(plane.coordinate_operation, name, plane.coordinate_system, base)
    return _registered(crs) if _is_map_of(Crs(crs), [projection]) else None


def _registered(crs: Any) -> Any:
    """`crs` under its EPSG code if it has one, which is how other programs know it."""
    return as_crs(crs.to_epsg() or crs.to_json_dict())


def of_result(operation: Operation, crs: Any, zones: Any = None) -> Any:
    """The CRS of what `operation` makes of points in `crs`. None is unknown, for either."""
    if (own := ends(operation)[1]) is not None:
        return own
    vertical = None if crs is None else Crs(crs).vertical
    for link in _links(operation):
        if isinstance(link, CrsTransformation):
            crs = link._crs_pair[1]
        elif not isinstance(link._of if isinstance(link, Inverse) else link, _ON_ONE_DATUM):
            crs = None
    kind = operation._kinds()[1]
    if crs is None or crs.prime_meridian.longitude:
        return None
    base = unbound(Crs(crs).horizontal)
    if not _are_close(Crs(base).ellipsoid, kind.ellipsoid):
        return None
    if kind.name == "ecef":
        return _registered(geocentric(base))
    result = _registered(geographic(base))
    if kind.name == "projected":
        projection = _in_zone(_links(operation)[-1], zones)
        result = projection and _projected(projection, result)
    if result is None:
        return None
    if vertical is not None and operation._carries_height:
        name = f"{result.name} + {vertical.name}"
        return _registered(pyproj().crs.CompoundCRS(name, [result, vertical]))
    return _registered(result.to_3d()) if (kind.name, kind.height) == ("geodetic", "h") else result
