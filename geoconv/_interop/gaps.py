"""Missing values, which go through an operation as NaN and are marked again afterwards."""

import functools
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from geoconv._interop.request import Request, Slot

Gappy: TypeAlias = tuple[Any, NDArray[np.bool_] | None]
"""Values with NaN where they are missing, and where that is: None for nowhere."""


def run_without_gaps(request: Request, read: Callable[[Slot, Any], Gappy]) -> list[Any]:
    """Run with NaN in the gaps, for points that have no other way to mark them."""
    return request.with_values(read(*item)[0] for item in request.items()).run()


def run_with_gaps(request: Request, read: Callable[[Slot, Any], Gappy]) -> list[Gappy]:
    """Run on what `read` makes of each value. A result is missing where a gap has spoilt it.

    So a bad row is NaN and not missing, and a gap in a carried height leaves the position.
    """
    values, gaps = zip(*(read(*item) for item in request.items()), strict=True)
    results = [np.asarray(result) for result in request.with_values(values).run()]
    rows = [
        gap.any(axis=-1) if slot.is_whole else gap
        for slot, gap in zip(request.slots, gaps, strict=True)
        if gap is not None
    ]
    if not rows:
        return [(result, None) for result in results]
    row = np.asarray(functools.reduce(np.logical_or, rows))
    marked: list[Gappy] = []
    for result in results:
        if result.dtype.kind == "i":
            marked.append((result, row & (result == 0)))
        else:
            marked.append((result, np.isnan(result) & (row[..., None] if request.whole else row)))
    return marked


def as_column(values: Any, rows: int) -> NDArray[Any]:
    """A result as a table's column, which a broadcast against another shape would not be."""
    column = np.asarray(values)
    if column.shape != (rows,):
        raise ValueError(f"the columns have {rows} rows, but the result has shape {column.shape}")
    return column
