"""Shapely geometries: one, an array or a list of them, a GeoSeries or a GeoDataFrame."""

import sys
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from geoconv._common.labels import check_indexes
from geoconv._engine import Kind
from geoconv._interop import frame_crs
from geoconv._interop.geometries import Geometries
from geoconv._interop.request import POINTS, Request, Slot

_EASTWARD = {"lon", "lon_west", "easting", "westing", "east", "x"}
_NORTHWARD = {"lat", "lat_south", "northing", "southing", "north", "y"}
_ZONE = Slot("zone")


def _order(kind: Kind, crs: Any) -> slice:
    """From x and y to the first two columns of `kind`, or back."""
    first, second, third = kind.columns
    if not ({first, second} & _EASTWARD and {first, second} & _NORTHWARD) or third == "down":
        raise TypeError(f"a geometry's x, y and z cannot hold {', '.join(kind.columns)}")
    # PROJ, and so GeoPandas, leaves a westing in second place.
    x_is_northward = crs is not None and crs.is_projected and crs.axis_info[1].direction == "west"
    return slice(None, None, 1 if (first in _NORTHWARD) == x_is_northward else -1)


def _is_a(value: Any, library: str, *names: str) -> bool:
    return library in sys.modules and any(
        isinstance(value, getattr(sys.modules[library], name)) for name in names
    )


def _for_each_vertex(slot: Slot, value: Any, shape: tuple[int, ...], shapes: Geometries) -> Any:
    """An option has one value for all geometries, or one for each."""
    if not (rows := np.shape(value)[: np.ndim(value) - slot.is_whole]):
        return value
    if rows != shape:
        raise ValueError(f"{slot.argument} has shape {rows}, but the geometries have {shape}")
    if isinstance(value, list | tuple | np.ndarray):
        value = np.asanyarray(value).reshape(len(shapes.counts), *np.shape(value)[len(rows) :])
    owners = shapes.owners()
    is_taken = type(value).__module__.startswith(("pandas", "geopandas", "pyarrow"))
    return value.take(owners) if is_taken else value[owners]


def _zone_of_each(zones: NDArray[np.int64], shapes: Geometries) -> NDArray[np.int64]:
    """That of a geometry's good vertices, or 0 if it has none."""
    owners, zones = shapes.owners()[zones != 0], zones[zones != 0]
    each = np.zeros(len(shapes.counts), np.int64)
    each[owners] = zones
    if (split := each[owners] != zones).any():
        raise ValueError(
            f"geometry {owners[split][0]} lies in more than one zone; choose with zone="
        )
    return each


def _convert(request: Request, geometries: NDArray[Any], crs: Any, labelled: bool) -> list[Any]:
    """The new geometries, their CRS if they are to be `labelled`, and any zones."""
    operation, shapes = request.operation, Geometries(geometries.ravel())
    source, target = operation._kinds()
    own = frame_crs.ends(operation)
    order_in = _order(source, own[0] if crs is None else crs)
    order_out = _order(target, own[1])
    if not operation._carries_height and shapes.counts[~shapes.has_z].any():
        raise operation._no_height("some geometries have no Z (force_3d would give them one)")
    options = {
        slot: _for_each_vertex(slot, value, geometries.shape, shapes)
        for slot, value in request.items()
        if slot != POINTS
    }
    vertices = shapes.vertices(with_z=bool(shapes.has_z.any()) or not operation._carries_height)
    if crs is not None:
        frame_crs.check(operation, crs, options.get(_ZONE))
        if (size := frame_crs.degrees_per_unit(crs)) != 1:
            vertices[:, :2] *= size
    x, y, *z = vertices.T
    columns = {Slot("points", i): each for i, each in enumerate([*(x, y)[order_in], *z])}
    results = request.with_slots(columns | options, keep=False, out=(*(x, y)[order_out], *z)).run()
    zones = [_zone_of_each(results[-1], shapes).reshape(geometries.shape)] if target.zoned else []
    new = frame_crs.of_result(operation, crs, *zones) if labelled else None
    if new is not None and (size := frame_crs.degrees_per_unit(new)) != 1:
        vertices[:, :2] /= size
    return [shapes.with_vertices(vertices).reshape(geometries.shape), new, *zones]


def _frame(request: Request, frame: Any) -> list[Any]:
    """The other columns stay, but for one of zones that has been used up."""
    own = request.own_options(list(frame.columns))
    filled = dict(request.items()) | {slot: frame[name] for slot, name in own.items()}
    geometry, *zones = convert(request.with_slots(filled | {POINTS: frame.geometry}))
    rest = frame.drop(columns=[own[_ZONE]] if _ZONE in own else [])
    return [frame_crs.with_geometry(rest, geometry.array), *zones]


def convert(request: Request) -> list[Any]:
    given = request.points[0]
    if _is_a(given, "geopandas", "GeoDataFrame"):
        return _frame(request, given)
    is_series = _is_a(given, "pandas", "Series")
    if is_series:
        by_row = [value for slot, value in request.items() if np.ndim(value) > slot.is_whole]
        indexed = [value for value in by_row if _is_a(value, "pandas", "Series", "DataFrame")]
        check_indexes([each.index for each in (given, *indexed)])
    held = given.array if is_series else given
    labelled = hasattr(held, "crs")
    if labelled and not request.degrees:
        raise ValueError("degrees=False does not go with GeoPandas, where the CRS gives the unit")
    geometries = np.asarray(held, object)
    if is_series and not labelled:
        geometries = given.to_numpy(object, na_value=None)
    if not labelled and not shapely.is_valid_input(geometries).all():
        raise TypeError("points: beside geometries there can only be None, for a missing one")
    result, crs, *zones = _convert(request, geometries, held.crs if labelled else None, labelled)
    if labelled:
        result = type(held)(result, crs)
    if is_series:
        series = sys.modules["pandas"].Series
        zones = [series(each, given.index, name="zone") for each in zones]
        return [type(given)(result, index=given.index, name=given.name), *zones]
    return [result, *zones] if geometries.ndim else [each[()] for each in (result, *zones)]
