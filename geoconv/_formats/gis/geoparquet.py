"""GeoParquet points (geoparquet.org, 1.0 to 2.0), streamed through the reader of plain Parquet."""

import dataclasses
import json
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from geoconv._common.checks import MissingExtraError
from geoconv._common.column_names import means_a_coordinate
from geoconv._common.messages import bad_data
from geoconv._formats.arrow import ParquetReader, ParquetWriter
from geoconv._formats.contract import Batch, Reading, unique
from geoconv._formats.crs import crs_of, system_of, xyz_of
from geoconv._formats.gis.points import Points, axis_names, declare_axes, from_wkb, to_wkb
from geoconv._plan.system import System

_DEFAULT_CRS = "OGC:CRS84"


def is_geoparquet(start: bytes, path: Path) -> bool:
    try:
        with pq.ParquetFile(str(path)) as file:
            return b"geo" in (file.metadata.metadata or {}) or bool(_typed_columns(file))
    except (pa.ArrowException, OSError, ValueError):
        return False


def _typed_columns(file: Any) -> dict[str, Any]:
    """Those with Parquet's own types for geometry, described as the `geo` metadata would."""
    found = {}
    for column in file.schema:
        described = json.loads(column.logical_type.to_json())
        if described["Type"] in ("Geometry", "Geography"):
            crs = described.get("crs") or _DEFAULT_CRS
            if isinstance(crs, str) and crs.startswith("projjson:"):
                crs = json.loads(file.metadata.metadata[crs.partition(":")[2].encode()])
            found[column.path] = {"encoding": "WKB", "crs": crs}
    return found


def _storage(array: Any) -> Any:
    return getattr(array, "storage", array)


class GeoParquetReader(ParquetReader):
    """Its schema has columns of numbers in place of the geometry, and of any box around that."""

    description = "GeoParquet"
    _axes: list[str]

    def __init__(self, path: Path, reading: Reading) -> None:
        self._axes, self._system, self._asked = [], System(), reading
        super().__init__(path, reading)
        if self._axes:
            declare_axes(self, self._system, [a for a in self._axes if a != self._m], reading)

    def _open(self) -> None:
        super()._open()
        try:
            geo = json.loads((self.schema.metadata or {}).get(b"geo", "{}"))
            self.geometries = _typed_columns(self._parquet) | geo.get("columns", {})
            """What is said of the columns of geometry that are carried along."""
            self._column = geo.get("primary_column") or next(iter(self.geometries))
            self._describe(self.geometries[self._column])
        except (json.JSONDecodeError, UnicodeError, LookupError, TypeError, AttributeError):
            raise bad_data("its geo metadata is damaged; try {format:parquet}") from None
        except StopIteration:
            raise bad_data("it has no geo metadata; try {format:parquet}") from None

    def _describe(self, column: dict[str, Any]) -> None:
        types = column.get("geometry_types") or column.get("geometry_type") or []
        types = [
            each for each in ([types] if isinstance(types, str) else types) if each != "Unknown"
        ]
        self._is_wkb = column["encoding"] == "WKB"
        others = [each for each in types if not each.startswith("Point")]
        if (others and others == types) or not (self._is_wkb or column["encoding"] == "point"):
            if sum(map(means_a_coordinate, self.schema.names)) >= 2:
                return  # a table of coordinates, which carries its shapes along
            raise bad_data(
                "it holds {}, and only points are read from GeoParquet; ogr2ogr can make it a "
                "GeoPackage, whose lines are read",
                ", ".join(others) or column["encoding"],
            )
        del self.geometries[self._column]
        self._system = self._read_crs(column)
        first = self._points(self._first_geometries())
        has_z = first.z is not None or any(each.endswith((" Z", " ZM")) for each in types)
        has_m = first.m is not None or any(each.endswith("M") for each in types)
        box = (column.get("covering") or {}).get("bbox", {}).get("xmin", [None])[0]
        self._kept = [
            n for n, name in enumerate(self.schema.names) if name not in (self._column, box)
        ]
        fields = [self.schema.field(index) for index in self._kept]
        self._axes = axis_names(self._system, has_z, [field.name for field in fields], self._asked)
        self._m = unique(["m"], self.schema.names)[0] if has_m else None
        self._wanted = ["x", "y", *["z"] * has_z, *["m"] * has_m]
        self._axes += [self._m] if self._m else []
        self._place = sum(index < self.schema.names.index(self._column) for index in self._kept)
        fields[self._place : self._place] = [pa.field(name, pa.float64()) for name in self._axes]
        metadata = {k: v for k, v in (self.schema.metadata or {}).items() if k != b"geo"}
        self.schema = pa.schema(fields, metadata)

    def _first_geometries(self) -> Any:
        batches = self._parquet.iter_batches(10_000, columns=[self._column])
        empty = pa.array([], _storage_type(self.schema.field(self._column).type))
        return next((batch[self._column] for batch in batches), empty)

    def _read_crs(self, column: dict[str, Any]) -> System:
        """No CRS means longitude and latitude on WGS 84, and null an unknown one."""
        if (crs := column.get("crs", _DEFAULT_CRS)) is None:
            return System()
        try:
            system = system_of(crs)
        except MissingExtraError:
            if crs != _DEFAULT_CRS:
                raise
            system = System("geodetic")
        except ValueError as error:
            self.note("its CRS is not understood: {}", error)
            return System()
        epoch = column.get("epoch")
        return system if epoch is None else dataclasses.replace(system, epoch=float(epoch))

    def _points(self, array: Any) -> Points:
        if self._is_wkb:
            return from_wkb(_storage(array))
        parts = zip(_storage(array).type, _storage(array).flatten(), strict=True)
        found = {field.name: part.to_numpy(zero_copy_only=False) for field, part in parts}
        return Points(found["x"], found["y"], found.get("z"), found.get("m"), None)

    def _record_batches(self) -> Iterator[Any]:
        if not self._axes:
            yield from super()._record_batches()
            return
        start = 0
        for batch in super()._record_batches():
            points = self._points(batch[self._column])
            if points.z is not None and "z" not in self._wanted:
                raise bad_data("its metadata and first rows have no Z, but later points do")
            if points.others is not None:
                self._others += (start + np.flatnonzero(points.others)).tolist()
            start += len(batch)
            axes = [getattr(points, axis) for axis in self._wanted]
            arrays = [batch.column(index) for index in self._kept]
            arrays[self._place : self._place] = [
                pa.nulls(len(batch), pa.float64()) if axis is None else pa.array(axis)
                for axis in axes
            ]
            yield pa.RecordBatch.from_arrays(arrays, schema=self.schema)

    def batches(self, numeric: Collection[str], carried: Collection[str]) -> Iterator[Batch]:
        self._others: list[int] = []
        start = 0
        for batch in super().batches(numeric, carried):
            end = start + len(batch.native)
            rows = [row - start for row in self._others if row < end]
            batch.faults |= dict.fromkeys(rows, "its geometry is damaged, or is not a point")
            start, self._others = end, self._others[len(rows) :]
            yield batch


def _storage_type(given: Any) -> Any:
    return getattr(given, "storage_type", given)


class GeoParquetWriter(ParquetWriter):
    """Writes version 1.1 with WKB, which is what every reader knows."""

    def start(self) -> None:
        super().start()
        system = self.layout.system
        self._axes = xyz_of(self.layout, "GeoParquet")
        self._name = unique(["geometry"], self.layout.names)[0]
        self.opaque = [self._name]
        column: dict[str, Any] = {
            "encoding": "WKB",
            "geometry_types": ["Point Z" if len(self._axes) == 3 else "Point"],
        }
        if crs := crs_of(system, with_heights=len(self._axes) == 3):
            self.record = None  # a second account could come to contradict the first
        else:
            self.note("the output declares no CRS, since none describes its coordinates")
        column["crs"] = crs and crs.to_json_dict()
        column |= {} if system.epoch is None else {"epoch": system.epoch}
        others = self.reader.geometries if isinstance(self.reader, GeoParquetReader) else {}
        columns = {name: each for name, each in others.items() if name in self.layout.names}
        columns = {self._name: column, **columns}
        self._geo = {"version": "1.1.0", "primary_column": self._name, "columns": columns}

    def _with_geometry(self, schema: Any) -> Any:
        fields = [field for field in schema if field.name not in self._axes]
        metadata = (schema.metadata or {}) | {b"geo": json.dumps(self._geo).encode()}
        return pa.schema([*fields, pa.field(self._name, pa.binary())], metadata)

    def _open(self, schema: Any) -> Any:
        self._schema = self._with_geometry(schema)
        return super()._open(self._schema)

    def _put(self, table: Any) -> None:
        geometry = to_wkb([pl.Series(table[name]) for name in self._axes])
        columns = [*table.drop_columns(self._axes).columns, geometry]
        super()._put(pa.Table.from_arrays(columns, schema=self._schema))
