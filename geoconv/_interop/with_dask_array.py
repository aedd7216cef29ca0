"""Dask arrays."""

from typing import Any

import dask.array as da
import numpy as np

from geoconv._engine.arrays import as_real, check_width
from geoconv._engine.epochs import decimal_years
from geoconv._interop.blocks import Deferred
from geoconv._interop.dask_jobs import as_node, defer_to_dask
from geoconv._interop.request import Request, Slot


def _convert_block(deferred: Deferred, *blocks: Any) -> tuple[Any, ...]:
    return tuple(deferred.run(blocks))


def _pick(results: Any, index: int) -> Any:
    """Where the last axis is dropped, Dask passes a list of its one block."""
    return (results[0] if isinstance(results, list) else results)[index]


def _as_blocks(slot: Slot, value: Any) -> Any:
    """A Dask array with whole points in each block, or one value for all points."""
    if not isinstance(value, da.Array):
        if np.ndim(value) <= slot.is_whole:
            return value
        read = decimal_years if slot.argument == "epoch" else as_real
        value = da.from_array(value if np.ma.isMaskedArray(value) else read(value))
    if slot.is_whole:
        check_width(value.shape, slot.argument, 2 if slot.argument == "points" else 3)
        if value.numblocks[-1] > 1:
            return value.rechunk({value.ndim - 1: -1})
    return value


def convert(request: Request) -> list[Any]:
    request = request.with_values(_as_blocks(*item) for item in request.items())
    deferred, arrays = defer_to_dask(request, da.Array)
    triples = [request.slots[hole].is_whole for hole in deferred.holes]
    shapes = [a.shape[:-1] if three else a.shape for a, three in zip(arrays, triples, strict=True)]
    rank = len(da.core.broadcast_shapes(*shapes))
    axes = tuple(range(rank))
    operands, samples = [], []
    for array, shape, three in zip(arrays, shapes, triples, strict=True):
        operands += [array, axes[rank - len(shape) :] + (rank,) * three]
        size = (1,) * max(rank, 1) + array.shape[len(shape) :]
        is_text = array.dtype.kind in "SUT"  # of which "1" is no date
        samples.append((np.zeros_like if is_text else np.ones_like)(array._meta, shape=size))
    # A trial raises now for a bad request, and shows the type of each result's blocks.
    trial = deferred.rehearse(samples)
    # The last axis stays, since a layer that concatenates would not fuse with its neighbours.
    joint = axes + (rank,) * any(triples)
    together = da.blockwise(
        _convert_block,
        joint,
        *(as_node(deferred), None, *operands),
        meta=np.empty((0,) * len(joint)),
        token="geoconv",
    )
    results = []
    for i, sample in enumerate(trial):
        three = request.whole and i == 0
        meta = np.empty_like(sample, shape=(0,) * (rank + three))
        results.append(
            da.blockwise(
                _pick,
                axes + (rank,) * three,
                *(together, joint, i, None),
                new_axes={rank: sample.shape[-1]} if three and joint == axes else None,
                meta=meta,
                token="geoconv-result",
            )
        )
    return results
