"""Other libraries' containers, in and out. See docs/pipelines.md.

Each `with_...` module is imported when the first of its objects arrives. Its `convert(request)`
replaces its own objects with plainer ones and runs the request again, so that a DataArray of Dask
blocks of masked arrays needs no code of its own.
"""

import functools
import importlib
import sys
from typing import Any

import numpy as np

from geoconv._common.messages import warn, warning
from geoconv._engine import Operation
from geoconv._engine.arrays import is_record
from geoconv._engine.call import Call
from geoconv._engine.operation import ADAPTERS

# From the outermost wrapper to the innermost.
_PACKAGES = {
    "astropy": "units",
    "pint": "units",
    "pandas": "pandas",
    "xarray": "xarray",
    "dask.dataframe": "dask_frame",
    "polars": "polars",
    "pyarrow": "arrow",
    "dask.array": "dask_array",
    "numpy.ma": "masked",
}
_ORDER = ("records", "units", "shapely", "streams", *_PACKAGES.values())
_IN_MEMORY = frozenset({"pandas", "polars", "arrow", "masked"})


def is_stream(cls: type) -> bool:
    """Whether its objects are read through Arrow's stream interface, for want of a better way."""
    if not hasattr(cls, "__arrow_c_stream__"):
        return False
    homes = {base.__module__.partition(".")[0] for base in cls.__mro__}
    is_known = homes & {"pandas", "polars", "pyarrow"} and hasattr(cls, "__len__")
    return not is_known and (hasattr(cls, "columns") or not hasattr(cls, "__array__"))


@functools.lru_cache(maxsize=256)
def _home(cls: type) -> str | None:
    """Whose objects these are, told by name so that nothing is imported to find out."""
    if is_stream(cls):
        return "streams"
    homes = [f"{base.__module__}." for base in cls.__mro__]
    for package, library in _PACKAGES.items():
        if any(home.startswith(f"{package}.") for home in homes):
            return library
    return None


def _library(value: Any) -> str | None:
    home = _home(value.__class__)
    if home in (None, "masked") and isinstance(value, np.ndarray | np.void) and value.dtype.names:
        return "records"
    return "records" if is_record(value) else home


def _holds_geometries(points: Any) -> bool:
    """Whether it is a shapely geometry, or an array, a list, a Series or a GeoDataFrame of them."""
    if "shapely" not in sys.modules:
        return False
    if hasattr(points.__class__, "active_geometry_name"):
        return points.active_geometry_name in points.columns
    members: Any = points if isinstance(points, list | tuple) else [points]
    if isinstance(points, np.ndarray) or _home(points.__class__) == "pandas":
        if getattr(dtype := getattr(points, "dtype", None), "kind", None) != "O":
            return False
        if str(dtype) == "geometry" or points.shape == (0,):
            return True
        members = np.asarray(points).flat
    first = next((each for each in members if each is not None), None)
    return isinstance(first, sys.modules["shapely"].Geometry)


def _is_plain(call: Call) -> bool:
    for value in call.points:
        if _library(value):
            return False
    for value in call.per_point.values():
        if _library(value) or (isinstance(value, tuple) and any(map(_library, value))):
            return False
    return True


def _doubt_tuples(call: Call) -> None:
    """Tuples that are read one way for three coordinates, and would be the other way for two."""
    members = call.points if call.columns else call.points[0]
    if len(members) == 3 and all(type(each) is tuple and len(each) == 2 for each in members):
        warn(warning("three tuples of two are read as columns; pass rows in a list"))
    is_pair = not call.columns and len(members) == 2
    if is_pair and all(isinstance(each, np.ndarray | list) for each in members):
        warn(warning("a tuple of two arrays of three is read as rows; pass columns one by one"))


def _adapt(operation: Operation, call: Call) -> Any:
    if len(call.points) == 2:
        operation._program(call.degrees, 2)  # which refuses, if the height is used
    if type(call.points[0]) is tuple and operation._carries_height:
        _doubt_tuples(call)
    has_geometries = _holds_geometries(call.points[0])
    if has_geometries and call.columns:
        raise TypeError("geometries are not columns: pass them together, in a list or an array")
    if not has_geometries and _is_plain(call):
        return NotImplemented
    # A script that has only arrays starts sooner without these.
    from geoconv._common.labels import check_names
    from geoconv._interop.request import Request, Slot

    request = Request.of(operation, call)
    for slot in (Slot("points", 0), Slot("origin", 0)):
        if slot in request.slots:
            columns = request.values_of(slot.argument)
            check_names(slot.argument, columns, request.kind(slot), call.degrees)
    present = {_library(value) for value in request.values}
    in_points = {_library(value) for value in request.points if not is_record(value)} - {None}
    if has_geometries and not request.has_three_columns():
        present.add("shapely")
        in_points.add("shapely")
    if request.out is not None and (in_points or present & {"dask_array", "dask_frame"}):
        raise TypeError("out= goes with plain NumPy points; a container's result is always new")
    if not any(slot.is_whole and _library(v) == "records" for slot, v in request.items()):
        present.discard("records")  # a column has no fields to match
    if not (libraries := [name for name in _ORDER if name in present]):
        return NotImplemented  # members of a tuple of zones or epochs, which NumPy reads
    # Records, units, geometries and streams go first. Next go options in a library foreign to the
    # points, which become NumPy's.
    foreign = _IN_MEMORY - in_points
    library = min(libraries, key=lambda name: (name not in _ORDER[:4], name not in foreign))
    results = importlib.import_module(f"{__name__}.with_{library}").convert(request)
    return request.pack(results)


ADAPTERS.append(_adapt)
