"""NumPy's `.npy`: an array of shape (N, k), or one of N records with named fields."""

import struct
import tempfile
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from geoconv._common.messages import DataError, bad_data
from geoconv._formats.cells import as_text, fixed_width, from_array
from geoconv._formats.contract import BATCH_ROWS, Batch, Mask, Reader, Reading, Writer, counting


class NpyReader(Reader):
    def __init__(self, path: Path, reading: Reading) -> None:
        self._path = path
        array = self._map()
        self.headerless = array.dtype.names is None
        self.description = f"NumPy array of shape {array.shape}"
        if self.headerless and (array.ndim != 2 or array.dtype.kind not in "fiu"):
            raise DataError(
                f"it holds {array.dtype} in the shape {array.shape}, not real numbers in the shape "
                "(N, 3) or records"
            )
        if self.headerless and array.shape[1] > 1000:
            raise DataError(f"its shape is {array.shape}; transpose it, so that points are rows")
        if not self.headerless and array.ndim != 1:
            raise DataError(f"its records have the shape {array.shape}; flatten them")
        self.names = list(array.dtype.names or (f"column_{n + 1}" for n in range(array.shape[1])))
        self._count, self._done = len(array), 0

    def _map(self) -> NDArray[Any]:
        try:
            return np.lib.format.open_memmap(self._path, mode="r")
        except (ValueError, EOFError, OverflowError) as error:
            raise bad_data(
                "it is truncated, holds Python objects or is not a NumPy array ({})", error
            ) from None

    def progress(self) -> float | None:
        return self._done / max(1, self._count)

    def sample(self) -> pl.DataFrame:
        return next(self._batches(5000)).frame

    def batches(self, numeric: Collection[str], carried: Collection[str]) -> Iterator[Batch]:
        return self._batches(BATCH_ROWS)

    def _batches(self, size: int) -> Iterator[Batch]:
        for start in range(0, max(1, self._count), size):
            # Mapped anew each time, so that the pages behind us leave the process.
            rows = self._map()[start : start + size]
            arrays = rows.T if self.headerless else [rows[name] for name in self.names]
            self._done = start + len(rows)
            columns = [from_array(*pair) for pair in zip(self.names, arrays, strict=True)]
            yield Batch(pl.DataFrame(columns), counting("row", start))


class NpyWriter(Writer):
    """Writes plain floats where there are only coordinates or no names, and otherwise records.

    Records wait in a temporary file, since the width of a text field is known only at the end.
    """

    _spool: IO[bytes] | None = None

    def start(self) -> None:
        self._count = 0
        self._sizes: list[int] = []
        self._widths: dict[str, int] = {}
        self._gaps: set[str] = set()
        unnamed = isinstance(self.reader, NpyReader) and self.reader.headerless
        layout = self.layout
        if (unnamed or {*layout.names} <= {*layout.new[:3]}) and not layout.system.mgrs:
            self.file.write(self._plain_header())
        else:
            self.tells = "names"
            self._spool = tempfile.TemporaryFile(dir=Path(self.file.name).parent)  # noqa: SIM115

    def _plain_header(self) -> bytes:
        return _header(np.dtype("<f8"), (self._count, len(self.layout.names)))

    def write(self, batch: Batch, new: list[pl.Series], keep: Mask | None) -> None:
        frame = self.layout.merged(batch, new, keep)
        self._count += frame.height
        if self._spool is None:
            columns = [column.to_numpy() for column in frame]
            if any(c.dtype.kind in "iu" and ((c > 2**53) | (c < -(2**53))).any() for c in columns):
                raise DataError("it has integers that float64 would round; write .parquet instead")
            self.file.write(np.stack(columns, axis=1, dtype="<f8").ravel().data)
            return
        frame = frame.with_columns(as_text(c) for c in frame if not _is_plain(c.dtype))
        for column in frame:
            if column.null_count() and (column.dtype.is_integer() or column.dtype == pl.Boolean):
                self._gaps.add(column.name)
            if column.dtype in (pl.String, pl.Int64, pl.UInt64):
                width: Any = as_text(column).alias("").str.len_chars().max() or 1
                self._widths[column.name] = max(width, self._widths.get(column.name, 1))
        self._sizes.append(self._spool.write(frame.write_ipc(None).getvalue()))

    def _field(self, column: pl.Series) -> NDArray[Any]:
        # Integers have no NaN, and a float holds no more than 15 of their digits.
        gaps, width = column.name in self._gaps, self._widths.get(column.name, 0)
        if column.dtype == pl.String or (gaps and width > 15):
            return fixed_width(as_text(column).alias(""), width)
        return (column.cast(pl.Float64) if gaps else column).to_numpy()

    def finish(self) -> None:
        if self._spool is None:
            self.file.seek(0)
            self.file.write(self._plain_header())
            return
        self._spool.seek(0)
        for index, size in enumerate(self._sizes):
            frame = pl.read_ipc(self._spool.read(size))
            fields = {c.name or "unnamed": self._field(c) for c in frame}
            records = np.empty(frame.height, [(n, a.dtype, a.shape[1:]) for n, a in fields.items()])
            for name, array in fields.items():
                records[name] = array
            if index == 0:
                self.file.write(_header(records.dtype, (self._count,)))
            self.file.write(records.view(np.uint8).data)

    def close(self) -> None:
        if self._spool is not None:
            self._spool.close()


def _is_plain(dtype: Any) -> bool:
    if isinstance(dtype, pl.Array):
        return _is_plain(dtype.inner) and dtype.inner != pl.String
    timely = dtype in (pl.Date, pl.Datetime, pl.Duration)
    return bool(
        dtype.is_integer() or dtype.is_float() or timely or dtype in (pl.Boolean, pl.String)
    )


def _header(dtype: np.dtype[Any], shape: tuple[int, ...]) -> bytes:
    """Padded to a multiple of 128 bytes, so that any count fits where a plain header stood."""
    text = repr(
        {"descr": np.lib.format.dtype_to_descr(dtype), "fortran_order": False, "shape": shape}
    )
    version, size = (1, "<H") if text.isascii() and len(text) < 60_000 else (3, "<I")
    magic, body = np.lib.format.magic(version, 0), text.encode()
    body += b" " * (-(len(magic) + struct.calcsize(size) + len(body) + 1) % 128) + b"\n"
    return magic + struct.pack(size, len(body)) + body
