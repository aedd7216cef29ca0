"""GeoJSON, GeoPackage and shapefiles, through pyogrio. A layer is held whole."""

import dataclasses
import re
import shutil
import struct
import tempfile
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
import pyogrio

from geoconv._common.messages import bad_data, bad_request, listed
from geoconv._formats.contract import BATCH_ROWS, Batch, Reader, Reading, counting, unique
from geoconv._formats.crs import system_of
from geoconv._formats.gis import documents
from geoconv._formats.gis.layers import Layer, beside, gdal, read_layer
from geoconv._formats.gis.points import axis_names, lay_out
from geoconv._formats.table import pick_layer
from geoconv._plan.system import WGS84, Heights, System


class LayerReader(Reader):
    options: dict[str, Any] = {}  # noqa: RUF012
    """For GDAL's driver."""
    with_ids = False

    def __init__(self, path: Path, reading: Reading) -> None:
        self.reading, self._done = reading, 0
        trouble = f"it is truncated, damaged or not {self.description}"
        with tempfile.TemporaryDirectory() as folder:
            self.source = self.prepare(path, Path(folder))
            with gdal(trouble):
                listing = pyogrio.list_layers(self.source).tolist()
            with_shapes = [name for name, sort in listing if sort]
            if reading.layer is not None:
                with_shapes = [pick_layer(with_shapes, reading.layer, "layer")]
            with gdal(trouble) as complaints:
                layers = self._candidates(with_shapes)
                layer = self.tidy(layers[0])
        if len(layers) > 1:
            names = [name for name in with_shapes if name not in self._passed_over]
            raise bad_request("it has several layers; choose with {layer}: {}", listed(names))
        for complaint in complaints[:3]:
            self.warn("GDAL says: {}", complaint)
        self.description += f", layer {layer.name!r}" * (len(listing) > 1)
        self._lay_out(layer)

    def prepare(self, path: Path, folder: Path) -> str:
        """What GDAL is to open, which may be a copy in `folder`."""
        raise NotImplementedError

    def tidy(self, layer: Layer) -> Layer:
        return layer

    def system(self, layer: Layer) -> System:
        try:
            # A GeoPackage must have a CRS, and so has made-up ones for where there is none.
            is_known = layer.crs and not re.match(r'\w+\["Undefined ', layer.crs)
            return system_of(layer.crs) if is_known else System()
        except ValueError as error:
            self.note("its CRS is not understood: {}", error)
            return System()

    def read(self, name: str) -> Layer:
        return read_layer(self.source, name, self.with_ids, **self.options)

    def _candidates(self, names: list[str]) -> list[Layer]:
        """The one layer to read, or else some of those to choose from."""
        layers: list[Layer] = []
        for name in names:
            layers.append(self.read(name))
            if sum(bool(len(each.points)) for each in layers) > 1:
                break
        points = np.concatenate([np.empty((0, 4)), *(each.points for each in layers)])
        rest = [each.without_lines_through(points) for each in layers]
        if sum(len(each.at) for each in rest) < sum(len(each.at) for each in layers):
            self.note("took its points, and left out the lines that only join them")
        self._passed_over = {each.name for each in rest if each.is_empty}
        found = [each for each in rest if not each.is_empty]
        polygons = sum(each.polygons for each in rest)
        if not found and (polygons or not rest):
            raise bad_data("it has no points or lines" + ", only polygons" * bool(polygons))
        if polygons:
            self.warn("left out its polygons: {:,}", polygons)
        return found or [max(rest, key=lambda each: len(each.at))]

    def _lay_out(self, layer: Layer) -> None:
        system, attributes = self.system(layer), layer.attributes
        if layer.is_empty and len(layer.at):
            self.warn("none of its features has a position")
        has_z, has_m = (not np.isnan(values).all() for values in layer.at.T[2:])
        axes = axis_names(system, has_z or layer.is_empty, attributes.columns, self.reading)
        columns = dict(zip(axes, layer.at.T, strict=False))
        m, line = unique(["m", "line"], attributes.columns)
        columns |= {m: layer.at[:, 3]} if has_m else {}
        series = [pl.Series(name, values, nan_to_null=True) for name, values in columns.items()]
        if layer.line.any():
            series.append(pl.Series(line, layer.line).replace(0, None))
            self.note("gave a row to each vertex of its lines, which the column {} numbers", line)
        self._attributes, self._feature, self._own = attributes, layer.feature, pl.DataFrame(series)
        lay_out(self, [*attributes.columns, *self._own.columns], system, axes, self.reading)

    def progress(self) -> float | None:
        return self._done / max(1, self._own.height)

    def batches(self, numeric: Collection[str], carried: Collection[str]) -> Iterator[Batch]:
        for start in range(0, max(1, self._own.height), BATCH_ROWS):
            rows = self._feature[start : start + BATCH_ROWS]
            attributes = [column.gather(rows) for column in self._attributes]
            self._done = start + len(rows)
            yield Batch(
                self._own.slice(start, len(rows)).hstack(attributes), counting("point", start)
            )


def _rows_in_dbase(path: Path) -> int:
    """Those that it both counts and holds."""
    with path.open("rb") as file:
        count, header, size = struct.unpack("<4xIHH", file.read(12).ljust(12, b"\0"))
    return int(min(count, max(0, path.stat().st_size - header) // max(1, size)))


def _shapes_in(path: Path, index: Path) -> int:
    """GDAL gives an empty row for a shape that is cut off, or is not where the index says.

    Places and lengths are in words of two bytes (ESRI Shapefile Technical Description, 1998).
    """
    content, listing = np.fromfile(path, "u1"), np.fromfile(index, ">u4").astype(np.int64)
    if len(listing) < 25 or len(listing) % 2 == 0 or listing[6] != 2 * len(listing):
        raise bad_data("its index {} is truncated or damaged", index.name)
    starts, lengths = 2 * listing[25::2], 2 * listing[26::2]
    if len(content) < (starts + 8 + np.maximum(lengths, 4)).max(initial=100):
        raise bad_data("it is truncated, or its index {} is damaged", index.name)
    heads = np.lib.stride_tricks.sliding_window_view(content, 12)[starts]
    sorts, sort = heads.view("<u4")[:, 2], content[32]
    fits = lengths == 2 * heads.view(">u4")[:, 1].astype(np.int64)
    if len(bad := np.flatnonzero(~fits | ((sorts != 0) & (sorts != sort)))):
        raise bad_data("shape {} is damaged, or is not where {} says", bad[0] + 1, index.name)
    return len(starts)


def _plainly_named(path: Path, folder: Path, suffix: str, companions: Collection[str] = ()) -> Path:
    """The file, or a copy if GDAL would read a meaning into its name, as it does into a.zip!b."""
    if path.suffix.lower() == suffix and not re.search(r"[!;?#]|^/vsi", str(path.absolute())):
        return path.absolute()
    for each in companions:
        if beside(path, each).is_file():
            shutil.copyfile(beside(path, each), folder / f"input{each}")
    return Path(shutil.copyfile(path, folder / f"input{suffix}"))


class GeoPackageReader(LayerReader):
    description = "GeoPackage"

    def prepare(self, path: Path, folder: Path) -> str:
        with path.open("rb") as file:
            if file.read(16) != b"SQLite format 3\0":
                raise bad_data("it is not a GeoPackage")
        return str(_plainly_named(path, folder, ".gpkg"))


class ShapefileReader(LayerReader):
    description = "shapefile"

    def prepare(self, path: Path, folder: Path) -> str:
        with path.open("rb") as file:
            if file.read(4) != b"\0\0\x27\x0a":
                raise bad_data("it is not a shapefile")
        index, attributes = (beside(path, suffix) for suffix in (".shx", ".dbf"))
        if index == path:
            raise bad_data("it is the index of a shapefile; give the .shp")
        if not index.is_file():
            raise bad_data("a shapefile needs its index {} beside it", index.name)
        shapes = _shapes_in(path, index)
        if not attributes.is_file():
            self.warn("it has no attributes, as {} is not beside it", attributes.name)
        elif (rows := _rows_in_dbase(attributes)) != shapes:
            raise bad_data(
                "it is truncated or damaged: {} has {:,} rows, and {} has {:,}",
                *(attributes.name, rows, index.name, shapes),
            )
        if self.reading.encoding:
            self.options = {"encoding": self.reading.encoding}
        return str(_plainly_named(path, folder, ".shp", (".shx", ".dbf", ".prj", ".cpg")))


class GeoJsonReader(LayerReader):
    """RFC 7946, and the member `crs` of the specification of 2008."""

    description = "GeoJSON"
    options = {"DATE_AS_STRING": "YES"}  # noqa: RUF012

    def prepare(self, path: Path, folder: Path) -> str:
        text = documents.decoded(documents.content_of(path), self.reading.encoding)
        top = documents.checked_json(text)
        self._crs, self.with_ids = top["crs"], top["numbered"]
        (folder / "features.geojson").write_bytes(text.encode(errors="replace"))
        return f"GeoJSON:{folder / 'features.geojson'}"

    def system(self, layer: Layer) -> System:
        """GDAL would take a CRS that it does not know for WGS 84."""
        said = self._crs.get("properties") if isinstance(self._crs, dict) else None
        name = said.get("name") or f"EPSG:{said.get('code')}" if isinstance(said, dict) else None
        if not self._crs or re.fullmatch(r".*(CRS:?84|EPSG:+4326)", str(name)):
            return System.of_crs(WGS84, heights=Heights("h"))
        return super().system(dataclasses.replace(layer, crs=str(name or self._crs)))
