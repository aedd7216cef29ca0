"""Dask Series and DataFrames, whose partitions go through pandas."""

from typing import Any

import dask.dataframe as dd
import pandas as pd
from dask.dataframe.dask_expr import Scalar

from geoconv._interop.blocks import Deferred
from geoconv._interop.dask_jobs import as_node, defer_to_dask
from geoconv._interop.request import Request, Slot, Table


def _convert_partition(first: Any, deferred: Deferred, position: int, *others: Any) -> Any:
    """All the results in one frame. Dask wants a partition first, wherever it belongs."""
    results = deferred.run([*others[:position], first, *others[position:]])
    columns = {
        name: getattr(result, "array", result)
        for name, result in zip(deferred.request.result_names(), results, strict=True)
    }
    return pd.DataFrame(columns, first.index, copy=False)


def _beside(kept: Any, converted: Any, order: list[int]) -> Any:
    """Joined by position, since an index may repeat."""
    columns = [frame.reset_index(drop=True) for frame in (kept, converted)]
    return pd.concat(columns, axis=1).take(order, axis=1).set_axis(kept.index)


def _table(slot: Slot, value: Any) -> Table | None:
    if isinstance(value, dd.Series):
        raise TypeError(f"{slot.argument}: pass three Dask Series, or a DataFrame")
    return (list(value.columns), value.__getitem__) if isinstance(value, dd.DataFrame) else None


def _spread(request: Request) -> Request:
    """One point for all rows becomes its numbers, some of which may be lazy."""
    filled: dict[Slot, Any] = {}
    for slot, value in request.items():
        is_list = slot.is_whole and pd.api.types.is_list_like(value)
        if is_list and getattr(value, "ndim", 1) == 1 and len(value) in (2, 3):
            filled |= {Slot(slot.argument, i): number for i, number in enumerate(value)}
        else:
            filled[slot] = value
    return request.with_slots(filled)


def convert(request: Request) -> list[Any]:
    given, split = request.points[0], _spread(request.split(_table))
    deferred, lazy = defer_to_dask(split, (dd.Series, Scalar))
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
    together = _map(_convert_partition, meta, first, as_node(deferred), position, *lazy)
    columns, width = [together[name] for name in meta.columns], len(split.points)
    if not request.whole:
        return columns
    points = together[list(meta.columns[:width])]
    if request.keep:
        count = len(given.columns)
        order = [i for _, i in split.arrange(given.columns, int, range(count, count + width))]
        points = _map(_beside, _beside(given._meta, points._meta, order), given, points, order)
    return [points, *columns[width:]]


def _map(function: Any, meta: Any, *arguments: Any) -> Any:
    return dd.map_partitions(
        function,
        *arguments,
        meta=meta,
        enforce_metadata=False,
        transform_divisions=False,
        token="geoconv",
    )
