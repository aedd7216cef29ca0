"""Other libraries' containers, in and out. See docs/pipelines.md.

Each `with_...` module is imported when the first of its objects arrives. Its `convert(request)`
replaces its own objects with plainer ones and runs the request again, so that a DataArray of Dask
blocks of masked arrays needs no code of its own.
"""

import functools
import importlib
from typing import Any

from geoconv._engine import Operation
from geoconv._engine.call import Call
from geoconv._engine.operation import ADAPTERS
from geoconv._interop.request import Request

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
_IN_MEMORY = frozenset({"pandas", "polars", "arrow", "masked"})


@functools.lru_cache(maxsize=256)
def _library(cls: type) -> str | None:
    """Whose objects these are, told by name so that nothing is imported to find out."""
    homes = [f"{base.__module__}." for base in cls.__mro__]
    for package, library in _PACKAGES.items():
        if any(home.startswith(f"{package}.") for home in homes):
            return library
    return None


def _is_plain(call: Call) -> bool:
    for value in call.points:
        if _library(value.__class__):
            return False
    for value in call.per_point.values():
        for member in value if isinstance(value, tuple) else (value,):
            if _library(member.__class__):
                return False
    return True


def _adapt(operation: Operation, call: Call) -> Any:
    if _is_plain(call):
        return NotImplemented
    request = Request.of(operation, call)
    present = {_library(value.__class__) for value in request.values}
    in_points = {_library(value.__class__) for value in request.points} - {None}
    if request.out is not None and (in_points or present & {"dask_array", "dask_frame"}):
        raise TypeError("out= goes with plain NumPy points; a container's result is always new")
    if not (libraries := [name for name in _PACKAGES.values() if name in present]):
        return NotImplemented  # members of a tuple of zones or epochs, which NumPy reads
    # Units go first. Next go options in a library foreign to the points, which become NumPy's.
    foreign = _IN_MEMORY - in_points
    library = min(libraries, key=lambda name: (name != "units", name not in foreign))
    results = importlib.import_module(f"{__name__}.with_{library}").convert(request)
    return request.pack(results)


ADAPTERS.append(_adapt)
