"""Arrow arrays, chunked arrays, struct arrays, record batches and tables."""

from typing import Any

import numpy as np
import pyarrow as pa

from geoconv._interop.gaps import Gappy, as_column, run_with_gaps, run_without_gaps
from geoconv._interop.request import Request, Slot, Table

_COLUMNS = (pa.Array, pa.ChunkedArray)
_TABLES = (pa.Table, pa.RecordBatch)


def _read(slot: Slot, value: Any) -> Gappy:
    if isinstance(value, pa.Scalar):
        return (value.as_py(), None) if value.is_valid else (np.nan, np.array(True))
    if not isinstance(value, _COLUMNS):
        if type(value).__module__.startswith("pyarrow"):
            raise TypeError(f"a column must be an Arrow array, not {type(value).__name__}")
        return value, None
    if pa.types.is_dictionary(value.type):
        value = value.cast(value.type.value_type)
    if pa.types.is_decimal(value.type) or pa.types.is_null(value.type):
        value = value.cast(pa.float64())
    is_number = pa.types.is_floating(value.type) or pa.types.is_integer(value.type)
    if not is_number and slot.argument != "epoch":
        raise TypeError(f"{slot.argument} must be real numbers, not {value.type}")
    return np.asarray(value), np.asarray(value.is_null()) if value.null_count else None


def _fields(value: Any) -> tuple[list[str], list[Any]]:
    if isinstance(value, _TABLES):
        return value.column_names, value.columns
    if isinstance(value, _COLUMNS) and pa.types.is_struct(value.type):
        return [field.name for field in value.type], value.flatten()  # null with their struct
    raise TypeError("pass three Arrow arrays, or a table or struct array with named columns")


def _table(slot: Slot, value: Any) -> Table | None:
    if not type(value).__module__.startswith("pyarrow"):
        return None
    names, columns = _fields(value)
    return names, lambda name: columns[names.index(name)]


def _assemble(request: Request, split: Request, columns: list[Any]) -> Any:
    """The converted `columns` in a table like the one given."""
    given = request.points[0]
    is_table = isinstance(given, _TABLES)
    pairs = [(n, (None, c)) for n, c in zip(split.result_names(), columns, strict=False)]
    if request.keep:
        names, old = _fields(given)
        fields = given.schema if is_table else given.type
        pairs = split.arrange(names, lambda i: (fields[i], old[i]), [(None, c) for c in columns])
    # The schema's own metadata is left behind, since it may describe the old columns.
    fields = [pa.field(name, c.type) if field is None else field for name, (field, c) in pairs]
    columns = [column for _, (_, column) in pairs]
    if is_table:
        return type(given).from_arrays(columns, schema=pa.schema(fields))
    whole = [c.combine_chunks() if isinstance(c, pa.ChunkedArray) else c for c in columns]
    return pa.StructArray.from_arrays(whole, fields=fields)


def convert(request: Request) -> list[Any]:
    split = request.split(_table)
    own = [value for value in split.points if isinstance(value, _COLUMNS)]
    if not own:
        return run_without_gaps(split, _read)
    results = run_with_gaps(split, _read)
    rows = max(map(len, own)) if all(map(len, own)) else 0
    columns = [pa.array(as_column(values, rows), mask=gap) for values, gap in results]
    if request.whole:
        width = len(split.points)
        columns[:width] = [_assemble(request, split, columns[:width])]
    if any(isinstance(value, pa.ChunkedArray) for value in own):
        return [pa.chunked_array([c]) if isinstance(c, pa.Array) else c for c in columns]
    return columns
