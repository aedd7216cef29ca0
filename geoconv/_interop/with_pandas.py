"""pandas Series and DataFrames."""

import sys
from typing import Any

import numpy as np
import pandas as pd

from geoconv._common.labels import check_indexes
from geoconv._interop.gaps import as_column
from geoconv._interop.request import Request, Slot, Table

_OWN = (pd.Series, pd.DataFrame)


def _read_times(value: Any) -> Any:
    """Epochs that are no numbers, in a form that NumPy holds."""
    if value.dtype.kind != "M":
        return value.to_numpy(object, na_value=None)
    if isinstance(value.dtype, pd.ArrowDtype):
        return np.asarray(pd.array(value).__arrow_array__())
    times = pd.DatetimeIndex(value)
    return np.asarray(times.tz_convert(None) if times.tz else times)


def _read(slot: Slot, value: Any) -> Any:
    if value is pd.NA or value is pd.NaT:
        return np.nan
    if slot.argument == "epoch" and isinstance(value, pd.Timestamp):
        return (value.tz_convert(None) if value.tz else value).to_datetime64()
    if not isinstance(value, (*_OWN, pd.Index, pd.api.extensions.ExtensionArray)):
        if type(value).__module__.startswith("pandas"):
            raise TypeError(f"coordinates must be real numbers, not {type(value).__name__}")
        return value
    dtype = getattr(value, "dtype", None)
    if slot.argument == "epoch" and dtype is not None and not pd.api.types.is_numeric_dtype(dtype):
        return _read_times(value)
    if isinstance(dtype, pd.api.extensions.ExtensionDtype):
        if not type(dtype).__module__.startswith("pandas"):  # it may hold units
            raise TypeError(f"a column of {dtype} is not taken: pass plain numbers")
        if pd.api.types.is_numeric_dtype(dtype) and dtype.kind != "c":
            return value.to_numpy(np.float64, na_value=np.nan)
    array = np.asarray(value)
    if slot.argument == "zone" and array.dtype.kind in "OU":
        raise TypeError(f"zones must be numbers, negative in the south, not {dtype}")
    return array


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


def _table(slot: Slot, value: Any) -> Table | None:
    if not isinstance(value, _OWN):
        return None
    # A Series is one row of a frame, such as frame.iloc[0] or frame.mean().
    labels = value.columns if isinstance(value, pd.DataFrame) else value.index
    if isinstance(labels, pd.RangeIndex) and value.ndim == 1:
        raise ValueError(f"{slot.argument}: pass three Series, or a row with named columns")
    return list(labels), value.__getitem__


def _with_others(split: Request, given: Any, columns: list[Any]) -> Any:
    """The frame `given`, with the converted `columns` in the places of their sources."""
    # The new columns are known by their place past the end.
    count = given.shape[1]
    pairs = split.arrange(given.columns, int, range(count, count + len(columns)))
    frame = given.take([i for _, i in pairs if i < count], axis=1)
    for place, (name, i) in enumerate(pairs):
        if i >= count:
            frame.insert(place, name, columns[i - count], allow_duplicates=True)
    return frame


def convert(request: Request) -> list[Any]:
    given, split = request.points[0], request.split(_table)
    index = _common_index(split)
    is_row = request.whole and isinstance(given, pd.Series)
    series = [value for value in split.points if isinstance(value, pd.Series)]
    results = split.with_values(_read(*item) for item in split.items()).run()
    if not series and not is_row:
        return results
    names, width = split.result_names(), len(split.points)
    if is_row and not np.ndim(results[0]):
        pairs = list(zip(names, results[:width], strict=False))
        if request.keep:
            pairs = split.arrange(given.index, given.iloc.__getitem__, results[:width])
        labels, values = zip(*pairs, strict=True)
        return [pd.Series(values, list(labels), name=given.name), *results[width:]]
    if index is None:
        index = pd.RangeIndex(len(results[0]))
    dtypes = [each.dtype for each in series]
    columns = [
        pd.Series(_write(as_column(values, len(index)), dtypes), index, name=name, copy=False)
        for name, values in zip(names, results, strict=True)
    ]
    if not request.whole:
        return columns
    arrays = {each.name: each.array for each in columns[:width]}
    if not request.keep:
        return [pd.DataFrame(arrays, index, copy=False), *columns[width:]]
    if is_row:
        given = pd.DataFrame([given] * len(index), index)
    return [_with_others(split, given, list(arrays.values())), *columns[width:]]
