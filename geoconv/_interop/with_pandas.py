"""pandas Series and DataFrames."""

import sys
from typing import Any

import numpy as np
import pandas as pd

from geoconv._common.labels import check_indexes
from geoconv._interop.gaps import as_column
from geoconv._interop.request import Request, Slot

_OWN = (pd.Series, pd.DataFrame)


def _read(value: Any) -> Any:
    if value is pd.NA:
        return np.nan
    if not isinstance(value, (*_OWN, pd.Index, pd.api.extensions.ExtensionArray)):
        if type(value).__module__.startswith("pandas"):
            raise TypeError(f"coordinates must be real numbers, not {type(value).__name__}")
        return value
    dtype = getattr(value, "dtype", None)
    if isinstance(dtype, pd.api.extensions.ExtensionDtype):
        if not type(dtype).__module__.startswith("pandas"):  # it may hold units
            raise TypeError(f"a column of {dtype} is not taken: pass plain numbers")
        if pd.api.types.is_numeric_dtype(dtype) and dtype.kind != "c":
            return value.to_numpy(np.float64, na_value=np.nan)
    return np.asarray(value)


def _write(values: Any, dtypes: list[Any]) -> Any:
    """`values`, nullable if any of `dtypes` is. pandas has one mark for missing and for NaN."""
    zones = values.dtype.kind == "i"
    if any(isinstance(dtype, pd.ArrowDtype) for dtype in dtypes):
        dtype = "int64[pyarrow]" if zones else "float64[pyarrow]"
    elif any(getattr(dtype, "na_value", None) is pd.NA for dtype in dtypes):
        dtype = "Int64" if zones else "Float64"
    else:
        return values
    column = pd.array(values, dtype=dtype, copy=False)
    column[values == 0 if zones else np.isnan(values)] = pd.NA
    return column


def _common_index(request: Request) -> Any:
    indexes = [value.index for value in request.values if isinstance(value, _OWN)]
    check_indexes(indexes)
    xarray = sys.modules.get("xarray")
    labelled = (xarray.DataArray, xarray.Dataset) if xarray else ()
    if indexes and any(isinstance(value, labelled) for value in request.values):
        raise TypeError("pandas and xarray objects cannot be matched: use .to_xarray()")
    return indexes[0] if indexes else None


def convert(request: Request) -> list[Any]:
    def columns_of(slot: Slot, value: Any) -> list[Any] | None:
        if not isinstance(value, _OWN):
            return None
        # A Series is one row of a frame, such as frame.iloc[0] or frame.mean().
        labels = value.columns if isinstance(value, pd.DataFrame) else value.index
        if isinstance(labels, pd.RangeIndex) and value.ndim == 1:
            raise ValueError(f"{slot.argument}: pass three Series, or a row with named columns")
        return [value[name] for name in request.find(slot, labels)]

    given, split = request.points[0], request.split(columns_of)
    index = _common_index(split)
    is_row = request.whole and isinstance(given, pd.Series)
    series = [value for value in split.points if isinstance(value, pd.Series)]
    labels = [value.name if isinstance(value, pd.Series) else None for value in split.values]
    if is_row:
        labels[:3] = request.find(request.slots[0], given.index)
    names = split.result_names(labels)
    results = split.with_values(map(_read, split.values)).run()
    if is_row and not np.ndim(results[0]):
        return [pd.Series(results[:3], names[:3], name=given.name), *results[3:]]
    if not series and not is_row:
        return results
    if index is None:
        index = pd.RangeIndex(len(results[0]))
    dtypes = [each.dtype for each in series]
    columns = [
        pd.Series(_write(as_column(values, len(index)), dtypes), index, name=name, copy=False)
        for name, values in zip(names, results, strict=True)
    ]
    if not request.whole:
        return columns
    frame = pd.DataFrame({each.name: each.array for each in columns[:3]}, index, copy=False)
    return [frame, *columns[3:]]
