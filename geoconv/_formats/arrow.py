"""Parquet and Arrow IPC. PyArrow carries the other columns, so their types and metadata stay."""

import contextlib
import itertools
import json
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from geoconv._common.messages import bad_data
from geoconv._formats.contract import (
    BATCH_ROWS,
    Batch,
    Mask,
    Reader,
    Reading,
    Writer,
    counting,
    unique,
)

_BATCH_CELLS = 8_000_000
_RECORD = b"geoconv"
_CODECS = ("snappy", "zstd", "gzip", "brotli", "lz4")


@contextlib.contextmanager
def _reading(what: str) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError) as error:
        raise bad_data("it is truncated, damaged or not {} ({})", what, error) from None


def _is_plain(given: Any) -> bool:
    kinds = pa.types
    given = given.value_type if kinds.is_dictionary(given) else given
    texts = (kinds.is_string, kinds.is_large_string, kinds.is_string_view, kinds.is_null)
    return any(
        test(given) for test in (*texts, kinds.is_integer, kinds.is_floating, kinds.is_decimal)
    )


class _ColumnarReader(Reader):
    schema: Any

    def __init__(self, path: Path, reading: Reading) -> None:
        path.open("rb").close()  # for Python's own error, where it cannot be read at all
        self._path, self._file = path, pa.OSFile(str(path))
        with _reading(self.description):
            self._open()
        self.names = unique(self.schema.names)
        self.labels = dict(zip(self.names, self.schema.names, strict=True))
        self._rows = max(1000, min(BATCH_ROWS, _BATCH_CELLS // max(1, len(self.names))))
        self._done = 0
        self.stored = (self.schema.metadata or {}).get(_RECORD)
        self._all = self._tables()

    def _open(self) -> None:
        raise NotImplementedError

    def _record_batches(self) -> Iterator[Any]:
        raise NotImplementedError

    def close(self) -> None:
        self._file.close()

    def sample(self) -> pl.DataFrame:
        with _reading(self.description):
            first = next(self._all)
            self._all = itertools.chain([first], self._all)
            plain = [n for n, f in zip(self.names, self.schema, strict=True) if _is_plain(f.type)]
            return pl.DataFrame(first.rename_columns(self.names).select(plain).slice(0, 5000))

    def batches(self, numeric: Collection[str], carried: Collection[str]) -> Iterator[Batch]:
        wanted = [name for name in self.names if name in numeric or name in carried]
        with _reading(self.description):
            for table in self._all:
                named = pa.table(table.columns, self.names).select(wanted)  # without extensions
                yield Batch(pl.DataFrame(named), counting("row", self._done), native=table)
                self._done += len(table)

    def _tables(self) -> Iterator[Any]:
        """Tables of about the size of a batch, however the file is divided."""
        pending: list[Any] = []
        rows = 0
        for whole in self._record_batches():
            for start in range(0, len(whole), self._rows):
                if rows >= self._rows // 2:
                    yield pa.Table.from_batches(pending)
                    pending, rows = [], 0
                pending.append(whole.slice(start, self._rows))
                rows += len(pending[-1])
        yield pa.Table.from_batches(pending) if pending else self.schema.empty_table()


class ParquetReader(_ColumnarReader):
    description = "Parquet"
    compression = "snappy"
    plain: Collection[str] = ()
    """The columns that were written with no dictionary."""

    def _open(self) -> None:
        self._parquet = pq.ParquetFile(self._file, buffer_size=1 << 20, pre_buffer=False)
        metadata = self._parquet.metadata
        extra = {k: v for k, v in (metadata.metadata or {}).items() if k != b"ARROW:schema"}
        schema = self._parquet.schema_arrow
        self.schema = schema.with_metadata(extra | (schema.metadata or {}))
        if metadata.num_row_groups and metadata.num_columns:
            chunks = [metadata.row_group(0).column(n) for n in range(metadata.num_columns)]
            self.plain = {each.path_in_schema for each in chunks if not each.has_dictionary_page}
            codecs = [each.compression.lower() for each in chunks]
            self.compression = next((each for each in codecs if each in _CODECS), "none")

    def _record_batches(self) -> Iterator[Any]:
        # Asked for all its row groups at once, PyArrow holds on to those that it has read.
        for group in range(self._parquet.num_row_groups):
            yield from self._parquet.iter_batches(self._rows, row_groups=[group])

    def progress(self) -> float | None:
        return self._done / max(1, int(self._parquet.metadata.num_rows))


class ArrowReader(_ColumnarReader):
    description = "Arrow IPC"

    def _open(self) -> None:
        self._is_stream = self._file.read(6) != b"ARROW1"
        self._file.seek(0)
        self._ipc = (pa.ipc.open_stream if self._is_stream else pa.ipc.open_file)(self._file)
        self.schema = self._ipc.schema
        self._fraction: float | None = None

    def _record_batches(self) -> Iterator[Any]:
        if self._is_stream:
            yield from self._ipc
            return
        for index in range(count := self._ipc.num_record_batches):
            self._fraction = index / count
            batch, is_mapped = self._mapped(index)
            # Mapped anew for each slice, so that the pages behind us leave the process.
            for start in range(0, len(batch), self._rows):
                whole = self._mapped(index)[0] if start and is_mapped else batch
                yield whole.slice(start, self._rows)

    def _mapped(self, index: int) -> tuple[Any, bool]:
        """A record batch, and whether it lies in the file itself, as it does if not compressed."""
        with pa.memory_map(str(self._path)) as file:
            content = file.read_buffer()
        batch = pa.ipc.open_file(content).get_batch(index)
        buffers = (each for column in batch.columns for each in column.buffers() if each)
        return batch, all(0 <= each.address - content.address < content.size for each in buffers)

    def progress(self) -> float | None:
        return self._fraction


class _ColumnarWriter(Writer):
    native_of = (_ColumnarReader,)
    tells = "system"
    _writer: Any = None

    def start(self) -> None:
        self.record = self.layout.record

    def _open(self, schema: Any) -> Any:
        raise NotImplementedError

    def write(self, batch: Batch, new: list[pl.Series], keep: Mask | None) -> None:
        if isinstance(self.reader, _ColumnarReader):
            new = [*new, *map(batch.frame.get_column, self.layout.turned)]
            table = self._with_native(batch.native, new, self.reader)
            table = table if keep is None else _filter(table, keep)
        else:
            table = self.layout.merged(batch, new, keep).to_arrow()
        metadata = {k: v for k, v in (table.schema.metadata or {}).items() if k != _RECORD}
        metadata |= {_RECORD: self.record} if self.record else {}
        table = table.replace_schema_metadata(metadata or None)
        if self._writer is None:
            self._writer = self._open(table.schema)
        self._put(table)

    def _put(self, table: Any) -> None:
        self._writer.write_table(table)

    def _with_native(self, table: Any, new: list[pl.Series], reader: _ColumnarReader) -> Any:
        pairs = zip(reader.schema, table.columns, strict=True)
        columns = dict(zip(reader.names, pairs, strict=True))
        for series in new:
            array = series.to_arrow()
            columns[series.name] = pa.field(series.name, array.type), array
        fields, arrays = zip(*(columns[name] for name in self.layout.names), strict=True)
        kept = {*self.layout.names} - {series.name for series in new}
        metadata = _without_stale(dict(reader.schema.metadata or {}), set(reader.names) - kept)
        return pa.Table.from_arrays(list(arrays), schema=pa.schema(fields, metadata or None))

    def finish(self) -> None:
        writer, self._writer = self._writer, None
        if writer is not None:
            writer.close()

    close = finish


def _filter(table: Any, keep: Mask) -> Any:
    """PyArrow cannot filter string views, which Polars writes, so they go by way of strings."""
    plain = {pa.string_view(): pa.large_string(), pa.binary_view(): pa.large_binary()}
    schema = pa.schema(
        [field.with_type(plain.get(field.type, field.type)) for field in table.schema]
    )
    return table.cast(schema).filter(pa.array(keep)).cast(table.schema)


def _without_stale(metadata: dict[bytes, bytes], gone: set[str]) -> dict[bytes, bytes]:
    """`metadata`, less what pandas noted about the columns that are `gone`."""
    with contextlib.suppress(KeyError, ValueError, TypeError):
        noted = json.loads(metadata[b"pandas"])
        noted["columns"] = [each for each in noted["columns"] if each["field_name"] not in gone]
        noted["index_columns"] = [each for each in noted["index_columns"] if str(each) not in gone]
        metadata[b"pandas"] = json.dumps(noted).encode()
    return metadata


class ParquetWriter(_ColumnarWriter):
    opaque: Collection[str] = ()
    """Columns of bytes that neither repeat nor have an order."""

    def _open(self, schema: Any) -> Any:
        # Trying a dictionary or compression on values that do not repeat is most of the cost.
        repeating = [field.name for field in schema if not pa.types.is_floating(field.type)]
        repeating = [name for name in repeating if name not in self.opaque]
        codec: Any = "snappy"
        ordered: Any = True
        if isinstance(self.reader, ParquetReader):
            codec = self.reader.compression
            repeating = [name for name in repeating if name not in self.reader.plain]
        if not any(pa.types.is_nested(field.type) for field in schema):
            raw = {*self.layout.new[:3], *self.opaque}
            codec = {name: "none" if name in raw else codec for name in schema.names}
            ordered = [name for name in schema.names if name not in self.opaque]
        return pq.ParquetWriter(
            self.file, schema, compression=codec, use_dictionary=repeating, write_statistics=ordered
        )


class ArrowWriter(_ColumnarWriter):
    def _open(self, schema: Any) -> Any:
        self._dictionaries: dict[int, Any] = {}
        growing = pa.ipc.IpcWriteOptions(emit_dictionary_deltas=True, unify_dictionaries=True)
        return pa.ipc.new_file(self.file, schema, options=growing)

    def _put(self, table: Any) -> None:
        # The file format lets a dictionary grow from batch to batch, but not change.
        for index, field in enumerate(table.schema):
            if pa.types.is_dictionary(field.type) and len(table):
                before = self._dictionaries.get(index, [])
                chunks = pa.chunked_array([*before, *table.column(index).chunks], field.type)
                column = chunks.unify_dictionaries().chunks[len(before) :]
                self._dictionaries[index] = [column[-1].slice(0, 1)]
                table = table.set_column(index, field, pa.chunked_array(column))
        super()._put(table)
