"""A check for functions that match their columns by position and return NumPy arrays."""

import sys
from typing import Any


def _instances(values: list[Any], library: str, name: str) -> list[Any]:
    cls = getattr(sys.modules.get(library), name, ())  # if it is not imported, there are none
    return [value for value in values if isinstance(value, cls) and value.ndim]


def check_indexes(indexes: list[Any]) -> None:
    """Refuse pandas indexes that differ."""
    if not all(index.equals(indexes[0]) for index in indexes[1:]):
        raise ValueError(
            "the columns have different indexes: align them first, or pass .to_numpy() to match "
            "them by position"
        )


def check_aligned(*given: Any) -> None:
    """Refuse columns, or tuples of them, whose labels would pair other rows than position does."""
    values = [value for each in given for value in (each if isinstance(each, tuple) else [each])]
    indexes = [series.index for series in _instances(values, "pandas", "Series")]
    arrays = _instances(values, "xarray", "DataArray")
    dims: tuple[Any, ...] = max((array.dims for array in arrays), key=len, default=())
    if any(array.dims != dims[-array.ndim :] for array in arrays):
        shown = " and ".join(dict.fromkeys(str(array.dims) for array in arrays))
        raise ValueError(
            f"DataArrays are matched by position here, but have the dimensions {shown}: "
            "pass them through xarray.broadcast first"
        )
    for dim in dims:
        labels = [array.indexes[dim] for array in arrays if dim in array.indexes]
        check_indexes(labels + indexes * (dim == dims[-1]))
    check_indexes(indexes)
