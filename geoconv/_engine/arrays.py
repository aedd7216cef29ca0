"""Read what callers pass as points and as `out=`, and refuse what is neither."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_HUGE_PAGE = 1 << 21
_OVERLAP_EFFORT = 1000  # past this, NumPy answers "may overlap"


def as_real(values: Any) -> NDArray[Any]:
    """`values` as an array of real numbers, not copied if it is one. Masked entries are NaN."""
    if type(values) is not np.ndarray and _has_units(_innermost(values)):
        raise TypeError("values with units are not taken here: pass numbers, in degrees and metres")
    if isinstance(values, list | tuple) and values and type(values[0]).__name__ == "MaskedArray":
        values = np.ma.array(values)  # which keeps the masks of rows, as asarray would not
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"coordinates must be real numbers, not {array.dtype}; use NaN for a gap")
    if array is not values and isinstance(values, np.ndarray) and hasattr(values, "mask"):
        return np.where(values.mask, np.nan, array.astype(np.float64))
    return array


def _innermost(values: Any) -> Any:
    """`values`, or the first row of a list of rows."""
    while isinstance(values, list | tuple) and values:
        values = values[0]
    return values


def _has_units(values: Any) -> bool:
    """Whether NumPy would strip units from it: astropy's have `unit`, and pint's `magnitude`."""
    return getattr(values, "unit", None) is not None or hasattr(type(values), "magnitude")


def is_columns(points: Any) -> bool:
    """Whether `points` is a tuple of three columns. Three plain numbers are one point."""
    if not isinstance(points, tuple) or len(points) != 3:
        return False
    if all(isinstance(member, tuple) and len(member) == 3 for member in points):
        raise ValueError(
            "a tuple of three 3-tuples could be rows or columns: pass rows as a list or an array, "
            "and columns as three arrays"
        )
    return not all(np.isscalar(member) for member in points)


def split(points: Any, name: str = "points") -> list[NDArray[Any]]:
    """Views of the three columns of an array of shape (..., 3) or of a tuple of columns."""
    if is_columns(points):
        return [as_real(column) for column in points]
    if any(hasattr(type(_innermost(points)), label) for label in ("columns", "keys", "dims")):
        # Read by position, its latitude and longitude could swap.
        raise TypeError(f"{name} cannot be a table here: pass a tuple of its three columns")
    array = as_real(points)
    if array.shape[-1:] != (3,):
        hint = "; transpose it, or pass its three rows" if array.shape[:1] == (3,) else ""
        raise ValueError(f"{name} must have shape (..., 3), not {array.shape}{hint}")
    return [array[..., i] for i in range(3)]


def allocate(shape: tuple[int, ...], dtype: type[Any] = np.float64) -> NDArray[Any]:
    """`np.empty` for eight-byte items, but a large array is a view that starts on a huge page.

    Its ragged ends would otherwise be faulted in as hundreds of small pages.
    """
    size, page = math.prod(shape), _HUGE_PAGE // 8
    if size < 16 * page:  # the allocator recycles these, and then nothing faults
        return np.empty(shape, dtype)
    memory = np.empty(size + 2 * page, dtype)
    start = -memory.ctypes.data % _HUGE_PAGE // 8
    return memory[start : start + size].reshape(shape)


def broadcast_shape(columns: Sequence[NDArray[Any]]) -> tuple[int, ...]:
    try:
        return np.broadcast(*columns).shape
    except ValueError:
        shapes = ", ".join(str(column.shape) for column in columns)
        raise ValueError(
            f"columns and per-point values of shapes {shapes} do not broadcast together"
        ) from None


def overlap(a: NDArray[Any], b: NDArray[Any]) -> bool:
    return bool(np.may_share_memory(a, b, _OVERLAP_EFFORT))  # type: ignore[arg-type]


def split_out(out: Any, shape: tuple[int, ...]) -> list[NDArray[np.float64]]:
    """The three columns of `out`, checked to take results of `shape`."""
    columns = isinstance(out, tuple) and len(out) == 3
    wanted = shape if columns else (*shape, 3)
    for array in out if columns else [out]:
        if type(array) not in (np.ndarray, np.memmap):
            raise TypeError(f"out must be a NumPy array or a tuple of three, not {type(array)}")
        if array.dtype != np.float64:
            raise TypeError(f"out must be float64 in native byte order, not {array.dtype}")
        if array.shape != wanted:
            raise ValueError(f"out must have shape {wanted}, not {array.shape}")
        if not array.flags.writeable:
            raise ValueError("out is read-only")
        if _overlaps_itself(array):
            raise ValueError("out overlaps itself, so results would overwrite one another")
    targets = split(out)
    if columns and any(overlap(a, b) for a, b in itertools.combinations(targets, 2)):
        raise ValueError("the columns of out overlap, so results would overwrite one another")
    return targets


def _overlaps_itself(array: NDArray[Any]) -> bool:
    reach = array.itemsize
    for stride, n in sorted(zip(map(abs, array.strides), array.shape, strict=True)):
        if n > 1 and stride < reach and array.size:
            return True
        reach += stride * (n - 1)
    return False
