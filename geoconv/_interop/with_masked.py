"""NumPy's masked arrays."""

from typing import Any

import numpy as np

from geoconv._engine.arrays import as_real
from geoconv._engine.epochs import decimal_years
from geoconv._interop.gaps import Gappy, run_with_gaps, run_without_gaps
from geoconv._interop.request import Request, Slot


def _read(slot: Slot, value: Any) -> Gappy:
    if not isinstance(value, np.ma.MaskedArray):
        return value, None
    read = decimal_years if slot.argument == "epoch" else as_real
    return read(value), np.ma.getmaskarray(value)


def convert(request: Request) -> list[Any]:
    masked = [value for value in request.points if isinstance(value, np.ma.MaskedArray)]
    if not masked:
        return run_without_gaps(request, _read)
    # An integer's fill value, 999999 by default, would pass for a coordinate.
    fills = (each.fill_value for each in masked if each.dtype.kind == "f" and each.ndim)
    fill = next(fills, None)
    return [
        np.ma.array(
            values,
            mask=False if gap is None else gap,
            fill_value=fill if values.dtype.kind == "f" else 0,
        )
        for values, gap in run_with_gaps(request, _read)
    ]
