"""Arrow streams: a RecordBatchReader, or whatever has `__arrow_c_stream__`."""

from collections.abc import Iterator
from typing import Any

import pyarrow as pa

from geoconv._interop import is_stream
from geoconv._interop.blocks import defer
from geoconv._interop.request import POINTS, Request, Slot


def _read_all(slot: Slot, value: Any) -> Any:
    """A stream beside other arguments, whose rows it has to be matched with."""
    if not is_stream(type(value)):
        return value
    return pa.table(value) if slot.is_whole else pa.chunked_array(value)


def convert(request: Request) -> list[Any]:
    """One reader. It holds any zones too, since a stream can be read only once."""
    given, *options = request.values
    if request.slots[0] != POINTS or not is_stream(type(given)):
        return request.with_values(_read_all(*item) for item in request.items()).run()
    if any(is_stream(type(value)) for value in options):
        raise TypeError("two streams cannot be matched row by row: join them in one")
    reader = given
    if not isinstance(given, pa.RecordBatchReader):
        try:
            reader = pa.RecordBatchReader.from_stream(given)
        except pa.ArrowInvalid as error:
            raise TypeError(f"points: the stream is not one of named columns ({error})") from None
    deferred, _ = defer(request.with_values([reader, *options]), pa.RecordBatchReader)

    def joined(results: list[Any]) -> Any:
        points, *zones = results
        return points.append_column("zone", zones[0]) if zones else points

    def batches() -> Iterator[Any]:
        with reader:
            for batch in reader:
                yield joined(deferred.run([batch]))

    empty = pa.RecordBatch.from_pylist([], reader.schema)
    return [pa.RecordBatchReader.from_batches(joined(deferred.rehearse([empty])).schema, batches())]
