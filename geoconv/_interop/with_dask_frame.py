"""Dask Series and DataFrames, whose partitions go through pandas."""

from typing import Any

import dask.dataframe as dd
import pandas as pd
from dask.dataframe.dask_expr import Scalar

from geoconv._interop.blocks import Deferred
from geoconv._interop.dask_jobs import as_node, defer_to_dask
from geoconv._interop.request import Request, Slot


def _convert_partition(first: Any, deferred: Deferred, position: int, *others: Any) -> Any:
    """All the results in one frame. Dask wants a partition first, wherever it belongs."""
    results = deferred.run([*others[:position], first, *others[position:]])
    names = deferred.request.result_names([None] * len(deferred.request.slots))
    columns = {
        getattr(result, "name", name): getattr(result, "array", result)
        for name, result in zip(names, results, strict=True)
    }
    return pd.DataFrame(columns, first.index, copy=False)


def convert(request: Request) -> list[Any]:
    def columns_of(slot: Slot, value: Any) -> Any:
        if isinstance(value, dd.Series):
            raise TypeError(f"{slot.argument}: pass three Dask Series, or a DataFrame")
        if isinstance(value, dd.DataFrame):
            return [value[name] for name in request.find(slot, value.columns)]
        if pd.api.types.is_list_like(value) and getattr(value, "ndim", 1) == 1 and len(value) == 3:
            return list(value)
        return None

    deferred, lazy = defer_to_dask(request.split(columns_of), (dd.Series, Scalar))
    series = [value for value in lazy if isinstance(value, dd.Series)]
    if not series:
        raise TypeError("Dask scalars go with Dask Series or a DataFrame: compute them first")
    if any(each.divisions != series[0].divisions for each in series):
        raise ValueError("the columns are partitioned differently: put them in one DataFrame first")
    # A trial on no rows raises now for a bad request, and gives the names and dtypes.
    samples = [value._meta if isinstance(value, dd.Series) else 1.0 for value in lazy]
    position = next(i for i, value in enumerate(lazy) if value is series[0])
    meta = _convert_partition(samples.pop(position), deferred, position, *samples)
    first = lazy.pop(position)
    together = dd.map_partitions(
        _convert_partition,
        *(first, as_node(deferred), position, *lazy),
        meta=meta,
        enforce_metadata=False,
        transform_divisions=False,
        token="geoconv",
    )
    columns = [together[name] for name in meta.columns]
    return [together[list(meta.columns[:3])], *columns[3:]] if request.whole else columns
