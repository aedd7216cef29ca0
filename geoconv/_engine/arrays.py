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


class Pair(tuple[Any, ...]):
    """Two columns of results that could otherwise be taken for two rows."""


def is_record(value: Any) -> bool:
    """Whether it is a named tuple, or a list or tuple that starts with one."""
    while type(value) in (list, tuple) and value:
        value = value[0]
    return isinstance(value, tuple) and hasattr(value, "_fields")


def shapes_of(members: tuple[Any, ...]) -> set[tuple[int, ...] | None]:
    """The shape of each number, sequence and plain array, and None for any other container."""
    plain = np.ndarray, list, tuple, int, float, np.number
    return {np.shape(m) if isinstance(m, plain) and not _has_units(m) else None for m in members}


def is_columns(points: Any) -> bool:
    """Whether `points` is a tuple of columns. Plain numbers are one point.

    Two members that each hold three numbers, or whole points, are rows.
    """
    if type(points) is Pair:
        return True
    if not isinstance(points, tuple) or len(points) not in (2, 3) or is_record(points):
        return False
    if all(isinstance(member, tuple) and len(member) == len(points) for member in points):
        count = "two 2" if len(points) == 2 else "three 3"
        raise ValueError(
            f"a tuple of {count}-tuples could be rows or columns: pass rows as a list or an array, "
            "and columns as arrays"
        )
    if all(np.isscalar(member) for member in points):
        return False
    if len(points) == 3:
        return True
    return not any(shape and shape[-1] == 3 for shape in shapes_of(points))


def split(points: Any, name: str = "points", least: int = 3) -> list[NDArray[Any]]:
    """Views of the columns of an array or of a tuple of columns: three, or at the `least` two."""
    if is_columns(points):
        if len(points) < least:
            raise ValueError(f"{name} must have three columns, not two")
        return [as_real(column) for column in points]
    if is_record(points) or any(
        hasattr(type(_innermost(points)), label) for label in ("columns", "keys", "dims")
    ):
        # Read by position, its latitude and longitude could swap.
        raise TypeError(f"{name} cannot be a table here: pass a tuple of its three columns")
    array = as_real(points)
    check_width(array.shape, name, least)
    return [array[..., i] for i in range(array.shape[-1])]


def check_width(shape: tuple[int, ...], name: str, least: int) -> None:
    if shape[-1:] not in ((3,), (least,)):
        rows = {least: "two", 3: "three"}.get(shape[0]) if shape else None
        hint = f"; transpose it, or pass its {rows} rows" if rows else ""
        raise ValueError(f"{name} must have shape (..., 3), not {shape}{hint}")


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


def split_out(out: Any, shape: tuple[int, ...], width: int = 3) -> list[NDArray[np.float64]]:
    """The `width` columns of `out`, checked to take results of `shape`."""
    columns = isinstance(out, tuple) and len(out) == width
    wanted = shape if columns else (*shape, width)
    for array in out if columns else [out]:
        if type(array) not in (np.ndarray, np.memmap):
            count = "three" if width == 3 else "two"
            raise TypeError(f"out must be a NumPy array or a tuple of {count}, not {type(array)}")
        if array.dtype != np.float64:
            raise TypeError(f"out must be float64 in native byte order, not {array.dtype}")
        if array.shape != wanted:
            raise ValueError(f"out must have shape {wanted}, not {array.shape}")
        if not array.flags.writeable:
            raise ValueError("out is read-only")
        if _overlaps_itself(array):
            raise ValueError("out overlaps itself, so results would overwrite one another")
    targets = list(out) if columns else [out[..., i] for i in range(width)]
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
