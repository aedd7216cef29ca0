"""LAS and LAZ point clouds, versions 1.0 to 1.4 (ASPRS LAS specification), through laspy."""

import contextlib
import logging
import os
import struct
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import IO, Any

import laspy  # type: ignore[import-untyped]
import numpy as np
import polars as pl

from geoconv._common.messages import DataError, bad_data
from geoconv._formats.cells import from_array
from geoconv._formats.contract import Batch, Declared, Reader, Reading, counting, unique
from geoconv._formats.crs import angle_unit
from geoconv._formats.las.crs import Record, read_crs
from geoconv._plan.system import System

TEXT_FIELD = "UTF-8 text"
"""The description of extra bytes that hold a table's text column."""

_AXES = {"x": "X", "y": "Y", "z": "Z"}
_POINTS = 500_000  # ten of LAZ's usual chunks, which are unpacked in parallel
_MOST_POINTS_PER_BYTE = 10_000  # LAZ packs identical points about 300 to a byte

logging.getLogger("laspy").addHandler(logging.NullHandler())


@contextlib.contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, SystemExit, GeneratorExit, DataError):
        raise
    except BaseException as error:  # damage can make lazrs panic, which is no Exception
        raise bad_data("it is truncated, damaged or not LAS ({})", error) from None


def _records(file: IO[bytes], start: int, count: int, end: int, length: str) -> list[Record]:
    """Variable-length records byte for byte, which laspy would rewrite in its own way."""
    head, records = struct.Struct(f"<2x16sH{length}32s"), []
    file.seek(min(start, end))
    for _ in range(count):
        if file.tell() + head.size > end:
            raise DataError(f"it is truncated: it cannot hold its {count} variable-length records")
        user, number, size, description = head.unpack(file.read(head.size))
        if file.tell() + size > end:
            raise DataError("it is truncated: a variable-length record runs past its end")
        user, description = (text.partition(b"\0")[0] for text in (user, description))
        records.append(Record(user.decode("latin-1"), number, description, file.read(size)))
    return records


class LasReader(Reader):
    def __init__(self, path: Path, reading: Reading) -> None:
        self._file = path.open("rb")
        try:
            with _reading():
                self._open()
            self._describe()
        except BaseException:
            self.close()
            raise

    def _open(self) -> None:
        size = os.fstat(self._file.fileno()).st_size
        if (start := self._file.read(227))[:4] != b"LASF":
            nadcon = start.startswith(b"NADCON")
            raise DataError(
                "it is " + ("a NADCON grid, not a point cloud" if nadcon else "not LAS")
            )
        if start[24] != 1:
            raise DataError(f"it is damaged: there is no LAS version {start[24]}.{start[25]}")
        header_size, first_point, count = struct.unpack_from("<HII", start, 94)
        self.vlrs = _records(self._file, header_size, count, min(size, first_point), "H")
        self._file.seek(0)
        self._las = laspy.LasReader(self._file, closefd=False, read_evlrs=False)
        self.header = header = self._las.header
        # Where the two counts of version 1.4 differ, the specification has the old one stand.
        old, new = struct.unpack_from("<I", start, 107)[0], header.point_count
        if old not in (0, new) and new < 2**32:
            self.warn("its header counts both {:,} points and {:,}; took the first", old, new)
            header.point_count = old
        first_evlr, evlrs = header.start_of_first_evlr, header.number_of_evlrs
        room = (min(size, first_evlr) if evlrs else size) - first_point
        if header.are_points_compressed:
            room *= _MOST_POINTS_PER_BYTE * header.point_format.size
        if header.point_count * header.point_format.size > room:
            raise DataError(
                f"it is truncated: its {size:,} bytes cannot hold the {header.point_count:,} "
                "points that its header counts"
            )
        is_plain = not (header.are_points_compressed or header.start_of_waveform_data_packet_record)
        if is_plain and (more := room // header.point_format.size - header.point_count):
            self.warn("it has room for {:,} more points than its header counts, not read", more)
        if not (np.isfinite([header.scales, header.offsets]).all() and header.scales.all()):
            raise DataError(f"its scales {header.scales} or offsets {header.offsets} are unusable")
        self.evlrs = _records(self._file, first_evlr, evlrs, size, "Q")
        self._file.seek(first_point)

    def _describe(self) -> None:
        header, records = self.header, [*self.vlrs, *self.evlrs]
        kind = "LAZ" if header.are_points_compressed else "LAS"
        self.description = f"{kind} {header.version}, point format {header.point_format.id}"
        self._format = _fully_described(header.point_format, records)
        others = [d.name for d in self._format.dimensions if d.name not in _AXES.values()]
        self._dimensions = dict(zip(unique(others, _AXES), others, strict=True))
        self.names = [*_AXES, *self._dimensions]
        try:
            system = read_crs(records, header.global_encoding.wkt, self.warn)
            if unit := angle_unit(system.datum):
                self.units = dict.fromkeys("xy", f" ({unit})") if unit != "degree" else {}
        except ValueError as error:
            system = System()
            self.note("its CRS is not understood: {}", error)
        resolution = tuple(np.abs(header.scales))
        self.declared = Declared(system, tuple(_AXES), east_first=True, resolution=resolution)

    def progress(self) -> float | None:
        return int(self._las.points_read) / max(1, int(self.header.point_count))

    def close(self) -> None:
        self._file.close()

    def batches(self, numeric: Collection[str], carried: Collection[str]) -> Iterator[Batch]:
        names = [name for name in self.names if name in numeric or name in carried]
        rows = min(_POINTS, (32 << 20) // self.header.point_format.size)
        rows //= 4 if carried else 1
        for start in range(0, max(1, self.header.point_count), rows):
            with _reading():
                points = self._las.read_points(rows)
            frame = pl.DataFrame([self._column(points, name) for name in names])
            yield Batch(frame, counting("point", start), native=points)

    def _column(self, points: Any, name: str) -> pl.Series:
        if name in _AXES:
            axis = list(_AXES).index(name)
            scale, offset = self.header.scales[axis], self.header.offsets[axis]
            return pl.Series(name, _unscale(points.array[_AXES[name]], scale, offset))
        points = laspy.PackedPointRecord(points.array.view(self._format.dtype()), self._format)
        values = np.asarray(points[self._dimensions[name]])
        dimension = self._format.dimension_by_name(self._dimensions[name])
        if dimension.description == TEXT_FIELD and values.ndim == 2:
            text = np.ascontiguousarray(values).view(f"S{values.shape[1]}")[:, 0]
            cells = pl.Series("", text, pl.Binary).cast(pl.String, strict=False)
            return cells.replace("", None).alias(name)
        return from_array(name, values)


def _fully_described(point_format: Any, records: list[Record]) -> Any:
    """laspy names only the extra bytes of the first record, and none of an extended one."""
    described, whole = laspy.vlrs.known.ExtraBytesVlr(), laspy.PointFormat(point_format.id)
    with contextlib.suppress(ValueError, laspy.LaspyException):
        described.parse_record_data(b"".join(r.data for r in records if r[:2] == ("LASF_Spec", 4)))
        for dimension in described.type_of_extra_dims():
            whole.add_extra_dimension(dimension)
        if whole.dtype().itemsize == point_format.size:
            return whole
    return point_format


def _unscale(counts: Any, scale: float, offset: float) -> Any:
    """counts * scale + offset; by division where that gives the decimal that was meant."""
    steps = round(1 / scale) if 1e-15 < scale < 1 else 0
    if steps and 1 / steps == scale and abs(offset * steps) < 2**52 and offset * steps % 1 == 0:
        return (counts + offset * steps) / steps
    return counts * scale + offset
