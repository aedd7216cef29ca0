"""Other libraries' containers, in and out. See docs/pipelines.md.

Each `with_...` module is imported when the first of its objects arrives. Its `convert(request)`
replaces its own objects with plainer ones and runs the request again, so that a DataArray of Dask
blocks of masked arrays needs no code of its own.
"""

import functools
import importlib
from typing import Any

import numpy as np

from geoconv._common.messages import warn, warning
from geoconv._engine import Operation
from geoconv._engine.arrays import is_record
from geoconv._engine.call import Call
from geoconv._engine.operation import ADAPTERS

__all__: list[str] = []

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
_ORDER = ("records", *_PACKAGES.values())
_IN_MEMORY = frozenset({"pandas", "polars", "arrow", "masked"})


@functools.lru_cache(maxsize=256)
def _home(cls: type) -> str | None:
    """Whose objects these are, told by name so that nothing is imported to find out."""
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
    if _is_plain(call):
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
    if request.out is not None and (in_points or present & {"dask_array", "dask_frame"}):
        raise TypeError("out= goes with plain NumPy points; a container's result is always new")
    if not any(slot.is_whole and _library(v) == "records" for slot, v in request.items()):
        present.discard("records")  # a column has no fields to match
    if not (libraries := [name for name in _ORDER if name in present]):
        return NotImplemented  # members of a tuple of zones or epochs, which NumPy reads
    # Records and units go first. Next go options in a library foreign to the points, which
    # become NumPy's.
    foreign = _IN_MEMORY - in_points
    library = min(libraries, key=lambda name: (name not in _ORDER[:2], name not in foreign))
    results = importlib.import_module(f"{__name__}.with_{library}").convert(request)
    return request.pack(results)


ADAPTERS.append(_adapt)
