"""Arrow arrays, chunked arrays, struct arrays, record batches and tables."""

from typing import Any

import numpy as np
import pyarrow as pa

from geoconv._interop.gaps import Gappy, as_column, run_with_gaps, run_without_gaps
from geoconv._interop.request import Request, Slot

_COLUMNS = (pa.Array, pa.ChunkedArray)
_TABLES = (pa.Table, pa.RecordBatch)


def _read(value: Any) -> Gappy:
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
    if not (pa.types.is_floating(value.type) or pa.types.is_integer(value.type)):
        raise TypeError(f"coordinates must be real numbers, not {value.type}")
    return np.asarray(value), np.asarray(value.is_null()) if value.null_count else None


def _fields(value: Any) -> tuple[list[str], list[Any]]:
    if isinstance(value, _TABLES):
        return value.column_names, value.columns
    if isinstance(value, _COLUMNS) and pa.types.is_struct(value.type):
        return [field.name for field in value.type], value.flatten()  # null with their struct
    raise TypeError("pass three Arrow arrays, or a table or struct array with named columns")


def convert(request: Request) -> list[Any]:
    found: dict[Slot, str] = {}

    def columns_of(slot: Slot, value: Any) -> list[Any] | None:
        if not type(value).__module__.startswith("pyarrow"):
            return None
        names, columns = _fields(value)
        chosen = request.find(slot, names)
        found.update({Slot(slot.argument, i): name for i, name in enumerate(chosen)})
        return [columns[names.index(name)] for name in chosen]

    given, split = request.points[0], request.split(columns_of)
    own = [value for value in split.points if isinstance(value, _COLUMNS)]
    if not own:
        return run_without_gaps(split, _read)
    results = run_with_gaps(split, _read)
    rows = max(map(len, own)) if all(map(len, own)) else 0
    columns = [pa.array(as_column(values, rows), mask=gap) for values, gap in results]
    if request.whole:
        names = split.result_names([found.get(slot) for slot in split.slots])[:3]
        table = type(given) if isinstance(given, _TABLES) else pa.StructArray
        columns[:3] = [table.from_arrays(columns[:3], names=names)]
    if any(isinstance(value, pa.ChunkedArray) for value in own):
        return [pa.chunked_array([c]) if isinstance(c, pa.Array) else c for c in columns]
    return columns
