"""Texts from any container as columns of packed characters, with no Python loop over them."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from geoconv._projections.mgrs.spelling import PACKED

Codes: TypeAlias = NDArray[np.uint8]
Words: TypeAlias = list[NDArray[np.int64]]

LONGEST = 24
"""Characters. A reference has at most 15, and spaces between them."""
_MASKS = 256 ** np.arange(PACKED + 1, dtype=np.int64) - 1


def packed(text: Any) -> Words:
    """Arrays in the shape of `text`, each with the next `PACKED` bytes of every text.

    A text that is missing or too long has none. Runs of spaces of any sort may become one.
    """
    if type(text).__module__.partition(".")[0] in ("polars", "pandas", "pyarrow"):
        return _from_arrow(text)
    if isinstance(text, list) and text and isinstance(text[0], str):
        return _from_arrow(text)
    # NumPy would turn a number in a list into text, and give every row the longest one's room.
    array = np.asarray(text, object if isinstance(text, list | tuple) else None)
    missing = np.ma.getmaskarray(text).ravel() if isinstance(text, np.ma.MaskedArray) else None
    flat = np.ascontiguousarray(array).reshape(-1)
    words = _from_fixed_width(flat) if missing is None else None
    return [
        word.reshape(array.shape) for word in words or _from_arrow(flat.astype(object), missing)
    ]


def _from_every_byte(data: Codes) -> NDArray[np.int64]:
    """The eight bytes that start at each byte, running on into zeros."""
    return np.ndarray(len(data) + LONGEST, "<i8", np.pad(data, (0, LONGEST + 8)), strides=(1,))


def _from_fixed_width(flat: NDArray[Any]) -> Words | None:
    """Short ASCII strings of NumPy need no search for where they start."""
    if flat.dtype.kind not in "US" or not flat.dtype.isnative:
        return None
    codes = flat.view(np.uint32 if flat.dtype.kind == "U" else np.uint8)
    if (width := flat.itemsize // codes.itemsize) > LONGEST or codes.max(initial=0) >= 128:
        return None
    words = _from_every_byte(codes.astype(np.uint8, copy=False))
    return [
        words[i::width][: len(flat)] & _MASKS[min(PACKED, width - i)]
        for i in range(0, width, PACKED)
    ]


def _as_strings(text: Any, missing: NDArray[np.bool_] | None) -> Any:
    import pyarrow as pa

    try:
        if isinstance(text, list | np.ndarray):
            text = pa.array(text, pa.large_string(), mask=missing, from_pandas=True)
        elif not isinstance(text, pa.Array | pa.ChunkedArray):
            text = text.to_arrow() if hasattr(text, "to_arrow") else pa.array(text)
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


def _from_arrow(text: Any, missing: NDArray[np.bool_] | None = None) -> Words:
    import pyarrow.compute as pc

    starts, lengths, data = _parts(strings := _as_strings(text, missing))
    if lengths.max(initial=0) > LONGEST or data.max(initial=0) >= 128:
        starts, lengths, data = _parts(pc.replace_substring_regex(strings, r"[\s\pZ]+", " "))
        lengths[lengths > LONGEST] = 0
    words = _from_every_byte(data)
    return [
        words[i:][starts] & _MASKS.take(lengths - i, mode="clip")
        for i in range(0, lengths.max(initial=1), PACKED)
    ]
