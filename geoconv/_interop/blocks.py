"""Lazy containers, which run a request later on each of their blocks."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from geoconv._interop.request import Request


@dataclasses.dataclass(frozen=True, eq=False)
class Deferred:
    """A request with holes where its lazy values were."""

    request: Request
    holes: tuple[int, ...]

    def run(self, blocks: Sequence[Any]) -> list[Any]:
        values = list(self.request.values)
        for hole, block in zip(self.holes, blocks, strict=True):
            values[hole] = block
        return self.request.with_values(values).run()


def defer(request: Request, lazy: type | tuple[type, ...]) -> tuple[Deferred, list[Any]]:
    """Take out the values of the types `lazy`. The others must be the same for every block."""
    for slot, value in request.items():
        if not isinstance(value, lazy) and np.ndim(value) > slot.holds_three:
            raise TypeError(
                f"{slot.argument}: a {type(value).__name__} cannot be matched with the rows of a "
                "lazy table; give one value for all rows, or a column of that table"
            )
    holes = tuple(i for i, value in enumerate(request.values) if isinstance(value, lazy))
    rest = request.with_values(None if isinstance(v, lazy) else v for v in request.values)
    return Deferred(rest, holes), [request.values[hole] for hole in holes]
