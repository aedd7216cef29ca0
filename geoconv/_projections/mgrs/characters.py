"""Texts from any container as a matrix of ASCII codes, with no Python loop over them."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Codes: TypeAlias = NDArray[np.uint8]

LONGEST = 24
"""Characters. A reference has at most 15, and four spaces."""
_FAULT = ord("?")


def characters(text: Any) -> Codes:
    """The codes of each text along a last axis, padded with zeros.

    A missing text has none. One that is too long or not ASCII has a "?" among them. Runs of
    spaces of any sort may become one.
    """
    if type(text).__module__.partition(".")[0] in ("polars", "pandas", "pyarrow"):
        return _from_arrow(text)
    # NumPy would turn a number in a list into text, and give every row the longest one's room.
    array = np.asarray(text, object if isinstance(text, list | tuple) else None)
    missing = np.ma.getmaskarray(text) if isinstance(text, np.ma.MaskedArray) else None
    flat = np.ascontiguousarray(array).reshape(-1)
    codes = None if missing is not None else _in_place(flat)
    if codes is None:
        flat = flat.astype(object) if flat.size else np.array([], "U1")
        codes = _from_arrow(flat, None if missing is None else missing.ravel())
    return codes.reshape(*array.shape, codes.shape[-1])


def _in_place(flat: NDArray[Any]) -> Codes | None:
    """Short ASCII strings of NumPy are such a matrix already."""
    if flat.dtype.kind not in "US" or not flat.dtype.isnative:
        return None
    unit = np.dtype(np.uint32 if flat.dtype.kind == "U" else np.uint8)
    codes = flat.view(unit).reshape(len(flat), flat.itemsize // unit.itemsize)
    fits = codes.shape[1] <= LONGEST and codes.max(initial=0) < 128
    return codes.astype(np.uint8, copy=False) if fits else None


def _as_strings(text: Any, missing: NDArray[np.bool_] | None) -> Any:
    import pyarrow as pa

    try:
        if not isinstance(text, pa.Array | pa.ChunkedArray):
            text = (
                text.to_arrow()
                if hasattr(text, "to_arrow")
                else pa.array(text, mask=missing, from_pandas=True)
            )
        kind = text.type.value_type if pa.types.is_dictionary(text.type) else text.type
        if not ("string" in str(kind) or "binary" in str(kind) or text.null_count == len(text)):
            raise TypeError(f"they are {kind}")
        strings = text.cast(kind).cast(pa.large_string()).fill_null("")
    except (TypeError, AttributeError, pa.ArrowException) as error:
        raise TypeError(f"MGRS references must be text, or one column of text: {error}") from None
    return strings.combine_chunks() if isinstance(strings, pa.ChunkedArray) else strings


def _parts(strings: Any) -> tuple[NDArray[np.int64], NDArray[np.int64], Codes]:
    """Where each string starts in the bytes of all, its length, and those bytes."""
    _, offsets, data = strings.buffers()
    edges = np.frombuffer(offsets, np.int64, len(strings) + 1, 8 * strings.offset)
    return (
        edges[:-1] - edges[0],
        np.diff(edges),
        np.frombuffer(data or b"", np.uint8)[edges[0] : edges[-1]],
    )


def _from_arrow(text: Any, missing: NDArray[np.bool_] | None = None) -> Codes:
    import pyarrow.compute as pc

    starts, lengths, data = _parts(strings := _as_strings(text, missing))
    if lengths.max(initial=0) > LONGEST or data.max(initial=0) >= 128:
        starts, lengths, data = _parts(pc.replace_substring_regex(strings, r"[\s\pZ]+", " "))
    width = int(np.clip(lengths.max(initial=0), 1, LONGEST))
    codes = np.lib.stride_tricks.sliding_window_view(np.pad(data, (0, width)), width)[starts]
    codes *= np.tri(width + 1, width, -1, np.uint8).take(lengths, axis=0, mode="clip")
    codes[lengths > width, 0] = _FAULT
    return np.asarray(codes)
