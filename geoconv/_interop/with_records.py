"""Named tuples, lists of them, and NumPy's structured arrays."""

from typing import Any

import numpy as np

from geoconv._common.labels import in_order
from geoconv._engine.arrays import is_record
from geoconv._interop.request import Request, Slot, Table


def _fields(slot: Slot, value: Any) -> Table | None:
    is_numpy = isinstance(value, np.ndarray | np.void) and not hasattr(value, "unit")
    return (value.dtype.names, value.__getitem__) if is_numpy and value.dtype.names else None


def _without_named_tuples(request: Request) -> Request:
    filled: dict[Slot, Any] = {}
    for slot, value in request.items():
        if not (slot.is_whole and is_record(value)):
            filled[slot] = value
            continue
        kind, least = request.kind(slot), request.least(slot)
        value = in_order(slot.argument, value, kind, request.degrees, least)
        if isinstance(value, tuple) and not all(map(np.isscalar, value)):
            filled |= {Slot(slot.argument, i): column for i, column in enumerate(value)}
        else:
            filled[slot] = value
    return request.with_slots(filled)


def convert(request: Request) -> list[Any]:
    given, split = request.points[0], _without_named_tuples(request).split(_fields)
    results = split.run()
    if not request.whole or _fields(request.slots[0], given) is None:
        return results
    width = len(split.points)
    fields = list(zip(split.result_names(), results[:width], strict=False))
    if request.keep:
        names = given.dtype.names
        fields = split.arrange(names, lambda i: given[names[i]], results[:width])
    shape = np.shape(results[0])
    dtype = [(name, np.asarray(each).dtype, np.shape(each)[len(shape) :]) for name, each in fields]
    table = (np.ma.empty if np.ma.isMaskedArray(given) else np.empty)(shape, dtype)
    for name, values in fields:
        table[name] = values
    if isinstance(given, np.recarray):
        table = table.view(np.recarray)
    return [table if shape else table[()], *results[width:]]
