"""Lazy containers, which run a request later on each of their blocks."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from geoconv._engine.tallies import report, tallying
from geoconv._interop.request import Request


@dataclasses.dataclass(frozen=True, eq=False)
class Deferred:
    """A request with holes where its lazy values were."""

    request: Request
    holes: tuple[int, ...]
    _reported: set[Any] = dataclasses.field(default_factory=set)

    def run(self, blocks: Sequence[Any]) -> list[Any]:
        """The results for one block. A warning comes with the first block that earns it."""
        with tallying() as counts:
            results = self._run(blocks)
        fresh = {key: rows for key, rows in counts.items() if key not in self._reported}
        report(fresh, fresh.values())  # an error is not remembered, and comes with every block
        self._reported.update(fresh)
        return results

    def rehearse(self, samples: Sequence[Any]) -> list[Any]:
        """Run on made-up values, so that a bad request raises now. Where they lie is no matter."""
        with tallying():
            return self._run(samples)

    def _run(self, blocks: Sequence[Any]) -> list[Any]:
        values = list(self.request.values)
        for hole, block in zip(self.holes, blocks, strict=True):
            values[hole] = block
        return self.request.with_values(values).run()


def defer(request: Request, lazy: type | tuple[type, ...]) -> tuple[Deferred, list[Any]]:
    """Take out the values of the types `lazy`. The others must be the same for every block."""
    for slot, value in request.items():
        if not isinstance(value, lazy) and np.ndim(value) > slot.is_whole:
            raise TypeError(
                f"{slot.argument}: a {type(value).__name__} cannot be matched with the rows of a "
                "lazy table; give one value for all rows, or a column of that table"
            )
    holes = tuple(i for i, value in enumerate(request.values) if isinstance(value, lazy))
    rest = request.with_values(None if isinstance(v, lazy) else v for v in request.values)
    return Deferred(rest, holes), [request.values[hole] for hole in holes]
