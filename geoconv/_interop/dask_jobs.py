"""What Dask arrays and dataframes share: a request that reaches each worker once."""

import dataclasses
import hashlib
import pickle
from typing import Any

from dask.delayed import delayed

from geoconv._interop.blocks import Deferred, defer
from geoconv._interop.request import Request


def defer_to_dask(request: Request, lazy: type | tuple[type, ...]) -> tuple[Deferred, list[Any]]:
    """Dask runs a task on each core already, so a block takes one thread unless told otherwise."""
    return defer(dataclasses.replace(request, threads=request.threads or 1), lazy)


def as_node(deferred: Deferred) -> Any:
    """One key of the graph, on which every block's task depends.

    Grids are inside the operation, so they are sent and linked once for each worker. Unlike
    scattered data, a key of the graph is rebuilt when the worker that holds it dies.
    """
    digest = hashlib.sha256(pickle.dumps(deferred)).hexdigest()[:32]
    return delayed(deferred, name=f"geoconv-operation-{digest}", traverse=False)
