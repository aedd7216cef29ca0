"""Polars Series, expressions, DataFrames and LazyFrames."""

import functools
from typing import Any

import numpy as np
import polars as pl

from geoconv._interop.blocks import Deferred, defer
from geoconv._interop.gaps import Gappy, as_column, run_with_gaps, run_without_gaps
from geoconv._interop.request import Request, Slot


def convert(request: Request) -> list[Any]:
    given = request.points[0]
    if any(isinstance(value, pl.LazyFrame) for value in request.values[request.whole :]):
        raise TypeError("a LazyFrame can only be the points: give its columns as expressions")
    if isinstance(given, pl.LazyFrame):
        names = request.find(request.slots[0], given.collect_schema().names())
        columns = [pl.col(name) for name in names]
        split = request.split(lambda slot, value: columns if value is given else None)
        points, *zones = _lazy(split)
        return [given.select(points.alias("all")).unnest("all"), *map(given.select, zones)]
    if isinstance(given, pl.DataFrame):  # the options may be expressions on it
        request = request.with_values(
            given.select(value).to_series() if isinstance(value, pl.Expr) else value
            for value in request.values
        )
    lazy = any(isinstance(value, pl.Expr) for value in request.values)
    return _lazy(request) if lazy else _eager(request)


def _split(request: Request) -> Request:
    def columns_of(slot: Slot, value: Any) -> list[pl.Series] | None:
        if isinstance(value, pl.Series):
            if value.dtype != pl.Struct:
                raise TypeError(f"{slot.argument}: pass three columns, or a struct of named fields")
            value = value.struct.unnest()
        if not isinstance(value, pl.DataFrame):
            return None
        return [value.get_column(name) for name in request.find(slot, value.columns)]

    return request.split(columns_of)


def _read(value: Any) -> Gappy:
    if isinstance(value, pl.Series):
        if value.dtype.is_decimal() or value.dtype == pl.Null:
            value = value.cast(pl.Float64)
        if not value.dtype.is_numeric():
            raise TypeError(f"column {value.name!r} must hold real numbers, not {value.dtype}")
        return value.to_numpy(), value.is_null().to_numpy() if value.has_nulls() else None
    if type(value).__module__.startswith("polars"):
        raise TypeError(f"a column must be a Series or an expression, not {type(value).__name__}")
    return value, None


def _eager(request: Request) -> list[Any]:
    given, split = request.points[0], _split(request)
    names = split.result_names([v.name if isinstance(v, pl.Series) else None for v in split.values])
    if not any(isinstance(value, pl.Series) for value in split.points):
        return run_without_gaps(split, _read)
    results = run_with_gaps(split, _read)
    columns: list[Any] = []
    for name, (values, gap) in zip(names, results, strict=True):
        column = pl.Series(name, as_column(values, len(values)))
        columns.append(column if gap is None else column.set(pl.Series(gap), None))
    if request.whole:
        frame = pl.DataFrame(columns[:3])
        is_frame = isinstance(given, pl.DataFrame)
        columns[:3] = [frame if is_frame else frame.to_struct(request.target.name)]
    return columns


def _lazy(request: Request) -> list[pl.Expr]:
    """A struct expression and, for a zoned result, an expression for the zones."""

    def single_row(slot: Slot, value: Any) -> Any:
        if not (isinstance(value, pl.DataFrame) and value.height == 1):
            return None
        return [value.get_column(name).item() for name in request.find(slot, value.columns)]

    request = request.split(single_row)
    deferred, expressions = defer(request, pl.Expr)
    if any(each.meta.has_multiple_outputs() for each in expressions):
        raise TypeError("an expression must give one column: pass three, or pl.struct(...)")
    _rehearse(deferred)
    labels = [
        v.meta.output_name(raise_if_undetermined=False) if isinstance(v, pl.Expr) else None
        for v in request.values
    ]
    names = request.result_names([None, *labels[1:]] if request.whole else labels)[:3]
    packed = pl.struct(each.alias(str(i)) for i, each in enumerate(expressions))
    dtype = pl.Struct(dict.fromkeys(names, pl.Float64))
    points = functools.partial(_points, deferred, names)
    results = [packed.map_batches(points, dtype, is_elementwise=True).alias(request.target.name)]
    if request.target.zoned:
        zones = functools.partial(_zones, deferred)
        results.append(packed.map_batches(zones, pl.Int64, is_elementwise=True).alias("zone"))
    return results


def _rehearse(deferred: Deferred) -> None:
    """Run on no rows, so that a bad request raises now and not when the query runs."""
    slots = deferred.request.slots
    deferred.run([np.empty((0, 3) if slots[i].holds_three else 0) for i in deferred.holes])


def _points(deferred: Deferred, names: list[str], batch: pl.Series) -> pl.Series:
    results = deferred.run(batch.struct.unnest().get_columns())
    if not deferred.request.whole:
        return pl.DataFrame(dict(zip(names, results, strict=False))).to_struct()
    points = results[0]
    if isinstance(points, np.ndarray):  # one point, seen from a column of origins
        return pl.DataFrame(points, names, orient="row").to_struct()
    if points.struct.fields != names:  # which had to be promised before the struct was seen
        raise ValueError("pass the fields of a struct with an elevation as three expressions")
    return pl.Series(points)


def _zones(deferred: Deferred, batch: pl.Series) -> pl.Series:
    return pl.Series(deferred.run(batch.struct.unnest().get_columns())[-1])
