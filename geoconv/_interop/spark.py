"""A conversion as the two arguments of Spark's `mapInArrow`."""

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any


def _convert_partition(conversion: Callable[[Any], Any], batches: Iterable[Any]) -> Iterator[Any]:
    import pyarrow as pa

    rest = iter(batches)
    if (first := next(rest, None)) is not None:
        stream = pa.RecordBatchReader.from_batches(first.schema, itertools.chain([first], rest))
        yield from conversion(stream)


def for_spark(
    conversion: Callable[..., Any], frame: Any, /, **options: Any
) -> tuple[Callable[[Iterable[Any]], Iterator[Any]], Any]:
    """The function and the schema with which `frame.mapInArrow` runs `conversion`.

    `conversion` is an operation, or a function such as `geodetic_to_utm`, and `options` are its
    keywords. `frame` is a Spark DataFrame or its schema. Columns are matched by name, and a bad
    request raises here, before any job. Zones come as a last column. An operation's grids travel
    inside the function, so executors need geoconv but no grid file.

    >>> from pyspark.sql.types import DoubleType, StructType
    >>> given = StructType().add("id", "long").add("lat", DoubleType()).add("lon", DoubleType())
    >>> function, schema = gc.for_spark(gc.geodetic_to_utm, given, keep=True)
    >>> schema.names  # those of frame.mapInArrow(function, schema)
    ['id', 'easting', 'northing', 'zone']
    """
    import pyarrow as pa
    from pyspark.sql import types

    schema = getattr(frame, "schema", frame)
    if not isinstance(schema, types.StructType):
        raise TypeError(f"frame must be a Spark DataFrame or a StructType, not {type(frame)}")

    def stand_in(place: int, field: Any) -> Any:
        """Spark's own translation to Arrow is private, and a trial needs only the sort of type."""
        sorts = {
            (types.NumericType, types.NullType): pa.float64(),
            (types.DateType, types.TimestampType, types.TimestampNTZType): pa.timestamp("us"),
            (types.StringType,): pa.string(),
        }
        found = (sort for own, sort in sorts.items() if isinstance(field.dataType, own))
        return pa.field(field.name, next(found, pa.binary()), metadata={"place": str(place)})

    def result(field: Any) -> Any:
        if field.metadata:
            return schema[int(field.metadata[b"place"])]
        sort = types.LongType if pa.types.is_integer(field.type) else types.DoubleType
        return types.StructField(field.name, sort())

    # Spark runs a task on each core already.
    bound = functools.partial(conversion, **{"threads": 1} | options)
    given = pa.schema(itertools.starmap(stand_in, enumerate(schema)))
    trial = bound(pa.RecordBatchReader.from_batches(given, []))
    fields = [result(field) for field in trial.schema]
    return functools.partial(_convert_partition, bound), types.StructType(fields)
