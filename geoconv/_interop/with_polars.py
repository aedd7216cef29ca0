"""Polars Series, expressions, DataFrames and LazyFrames."""

import contextlib
import dataclasses
import functools
from typing import Any

import numpy as np
import polars as pl

from geoconv._interop.blocks import Deferred, defer
from geoconv._interop.gaps import Gappy, as_column, run_with_gaps, run_without_gaps
from geoconv._interop.request import POINTS, Request, Slot, Table


def convert(request: Request) -> list[Any]:
    given = request.points[0]
    if any(isinstance(value, pl.LazyFrame) for value in request.values[request.whole :]):
        raise TypeError("a LazyFrame can only be the points: give its columns as expressions")
    if isinstance(given, pl.LazyFrame):
        return _lazy_frame(request, given)
    if isinstance(given, pl.DataFrame):  # the options may be expressions on it
        request = request.with_values(
            given.select(value).to_series() if isinstance(value, pl.Expr) else value
            for value in request.values
        )
    lazy = any(isinstance(value, pl.Expr) for value in request.values)
    return _lazy(request) if lazy else _eager(request)


def _table(slot: Slot, value: Any) -> Table | None:
    if isinstance(value, pl.Series):
        if value.dtype != pl.Struct:
            raise TypeError(f"{slot.argument}: pass three columns, or a struct of named fields")
        value = value.struct.unnest()
    return (value.columns, value.get_column) if isinstance(value, pl.DataFrame) else None


def _read(slot: Slot, value: Any) -> Gappy:
    if isinstance(value, pl.Series):
        if value.dtype.is_decimal() or value.dtype == pl.Null:
            value = value.cast(pl.Float64)
        if not value.dtype.is_numeric() and slot.argument != "epoch":
            what = repr(value.name) if slot.argument == "points" else f"of {slot.argument}"
            raise TypeError(f"column {what} must hold real numbers, not {value.dtype}")
        return value.to_numpy(), value.is_null().to_numpy() if value.has_nulls() else None
    if type(value).__module__.startswith("polars"):
        raise TypeError(f"a column must be a Series or an expression, not {type(value).__name__}")
    return value, None


def _eager(request: Request) -> list[Any]:
    given, split = request.points[0], request.split(_table)
    if not any(isinstance(value, pl.Series) for value in split.points):
        return run_without_gaps(split, _read)
    results = run_with_gaps(split, _read)
    columns: list[Any] = []
    for name, (values, gap) in zip(split.result_names(), results, strict=True):
        column = pl.Series(name, as_column(values, len(values)))
        columns.append(column if gap is None else column.set(pl.Series(gap), None))
    if request.whole:
        is_frame, width = isinstance(given, pl.DataFrame), len(split.points)
        chosen = columns[:width]
        if request.keep:
            table = given if is_frame else given.struct.unnest()
            chosen = [each for _, each in split.arrange(table.columns, table.to_series, chosen)]
        frame = pl.DataFrame(chosen)
        columns[:width] = [frame if is_frame else frame.to_struct(request.target.name)]
    return columns


def _lazy_frame(request: Request, given: pl.LazyFrame) -> list[pl.LazyFrame]:
    names = given.collect_schema().names()
    split = request.split(lambda slot, value: (names, pl.col) if value is given else None)
    points, *zones = _lazy(split)
    spare = "_" + max(names, key=len)
    chosen = [pl.col(spare).struct.field(n) for n in split.result_names()[: len(split.points)]]
    if request.keep:
        chosen = [each for _, each in split.arrange(names, pl.nth, chosen)]
    return [given.with_columns(points.alias(spare)).select(chosen), *map(given.select, zones)]


def _lazy(request: Request) -> list[pl.Expr]:
    """A struct expression and, for a zoned result, an expression for the zones."""

    def single_row(slot: Slot, value: Any) -> Table | None:
        if not (isinstance(value, pl.DataFrame) and value.height == 1):
            return None
        return value.columns, lambda name: value.get_column(name).item()

    request = request.split(single_row)
    deferred, expressions = defer(request, pl.Expr)
    if any(each.meta.has_multiple_outputs() for each in expressions):
        raise TypeError("an expression must give one column: pass three, or pl.struct(...)")
    names = _promised(request)
    slots = [request.slots[hole] for hole in deferred.holes]
    widths = {POINTS: (0, len(names)), Slot("origin"): (0, 3)}
    deferred.rehearse([np.empty(widths.get(slot, 0)) for slot in slots])
    packed = pl.struct(each.alias(str(i)) for i, each in enumerate(expressions))
    dtype = pl.Struct(dict.fromkeys(names, pl.Float64))
    points = functools.partial(_points, deferred, names)
    results = [packed.map_batches(points, dtype, is_elementwise=True).alias(request.target.name)]
    if request.target.zoned:
        zones = functools.partial(_zones, deferred)
        results.append(packed.map_batches(zones, pl.Int64, is_elementwise=True).alias("zone"))
    return results


def _promised(request: Request) -> list[str]:
    """The result's fields, which Polars must know before it shows a struct's own."""
    given, width = request.points[0], len(request.points)
    if request.whole:
        width = 3 if isinstance(given, pl.Expr) else np.shape(given)[-1]
    if request.whole and isinstance(given, pl.Expr):
        with contextlib.suppress(ValueError):  # a struct that is made of columns shows them
            found = request.find(POINTS, given.meta.root_names())
            labels = {Slot("points", i): name for i, name in enumerate(found)}
            if len(found) == len(given.meta.root_names()):
                request, width = dataclasses.replace(request, labels=labels), len(found)
    return request.result_names(width)[:width]


def _points(deferred: Deferred, names: list[str], batch: pl.Series) -> pl.Series:
    results = deferred.run(batch.struct.unnest().get_columns())
    if not deferred.request.whole:
        return pl.DataFrame(dict(zip(names, results, strict=False))).to_struct()
    points = results[0]
    if isinstance(points, np.ndarray):  # one point, seen from a column of origins
        return pl.DataFrame(points, names, orient="row").to_struct()
    if points.struct.fields != names:  # which had to be promised before the struct was seen
        raise ValueError(
            "pass the fields of a struct with an elevation as three expressions, "
            "and those of a struct with no height as two"
        )
    return pl.Series(points)


def _zones(deferred: Deferred, batch: pl.Series) -> pl.Series:
    return pl.Series(deferred.run(batch.struct.unnest().get_columns())[-1])
