"""KML, GeoJSON, GeoPackage and shapefiles, through pyogrio. A layer is held whole."""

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
from geoconv._formats.gis.points import AT_SEA_LEVEL, axis_names, lay_out
from geoconv._formats.table import pick_layer
from geoconv._plan.system import WGS84, Heights, System

FOR_DRAWING = ("altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon")
"""The fields that GDAL makes of how a KML placemark looks."""


class _LayerReader(Reader):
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


def _plainly_named(path: Path, folder: Path, suffix: str, companions: Collection[str] = ()) -> Path:
    """The file, or a copy if GDAL would read a meaning into its name, as it does into a.zip!b."""
    if path.suffix.lower() == suffix and not re.search(r"[!;?#]|^/vsi", str(path.absolute())):
        return path.absolute()
    for each in companions:
        if beside(path, each).is_file():
            shutil.copyfile(beside(path, each), folder / f"input{each}")
    return Path(shutil.copyfile(path, folder / f"input{suffix}"))


class GeoPackageReader(_LayerReader):
    description = "GeoPackage"

    def prepare(self, path: Path, folder: Path) -> str:
        with path.open("rb") as file:
            if file.read(16) != b"SQLite format 3\0":
                raise bad_data("it is not a GeoPackage")
        return str(_plainly_named(path, folder, ".gpkg"))


class ShapefileReader(_LayerReader):
    description = "shapefile"

    def prepare(self, path: Path, folder: Path) -> str:
        with path.open("rb") as file:
            start = file.read(28)
        if start[:4] != b"\0\0\x27\x0a":
            raise bad_data("it is not a shapefile")
        index, attributes = (beside(path, suffix) for suffix in (".shx", ".dbf"))
        if not index.is_file():
            raise bad_data("a shapefile needs its index {} beside it", index.name)
        # GDAL reads past the end of a file, and gives empty rows.
        shapes = (index.stat().st_size - 100) // 8
        if 2 * int.from_bytes(start[24:], "big") > path.stat().st_size:
            raise bad_data("it is truncated: it is shorter than its header says")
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


class GeoJsonReader(_LayerReader):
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


def _filled(attributes: pl.DataFrame) -> pl.DataFrame:
    """Less the columns that a format offers and the file does not use."""
    empty = [c.name for c in attributes if c.null_count() == len(c) or (c.cast(str) == "").all()]
    return attributes.drop(empty)


def _renamed(attributes: pl.DataFrame, new: dict[str, str]) -> pl.DataFrame:
    """Where a new name is free."""
    return attributes.rename(
        {a: b for a, b in new.items() if a in attributes and b not in attributes}
    )


class KmlReader(_LayerReader):
    description = "KML"
    options = {"datetime_as_string": True}  # noqa: RUF012

    def content(self, path: Path) -> bytes:
        return documents.content_of(path)

    def system(self, layer: Layer) -> System:
        return AT_SEA_LEVEL

    def prepare(self, path: Path, folder: Path) -> str:
        text = documents.decoded(self.content(path), self.reading.encoding)
        (folder / "main.kml").write_bytes(documents.only_kml(documents.checked_xml(text, "kml")))
        if "<NetworkLink" in text:
            self.warn("it links to other files, which geoconv does not follow")
        # GDAL keeps only the first and last times of a track.
        tracks = "".join(re.findall(r"(?s)<gx:Track\b.*?</gx:Track>", text))
        self._times = re.findall(r"<when>\s*([^<\s]*)", tracks)
        return str(folder / "main.kml")

    def tidy(self, layer: Layer) -> Layer:
        attributes = layer.attributes.with_columns(pl.col("^altitudeMode$").cast(pl.String))
        modes = attributes.get_column("altitudeMode", default=pl.Series([""] * attributes.height))
        mode, z = modes.fill_null("").gather(layer.feature), layer.at[:, 2]
        attributes = _filled(attributes.drop(FOR_DRAWING, strict=False))
        attributes = _renamed(attributes, {"Name": "name", "timestamp": "time"})
        if "id" in attributes and attributes["id"].str.contains(r"^points\.\d+$").all():
            attributes = attributes.drop("id")  # which GDAL made up as it wrote them
        attributes = _renamed(attributes, {"id2": "id"})
        own = []
        if (relative := mode.str.starts_with("relative").to_numpy() & (z != 0)).any():
            own.append(pl.Series("above_ground", np.where(relative, z, np.nan), nan_to_null=True))
            self.warn("heights that are relative to the ground were moved to a column of their own")
        if layer.line.any() and len(self._times) == np.count_nonzero(layer.line):
            places = pl.Series(np.cumsum(layer.line > 0) - 1).set(pl.Series(layer.line == 0), None)
            own.append(pl.Series("time", self._times).gather(places))
        # A point that is drawn on the ground has 0 for want of a height.
        z[relative | ((z == 0) & (mode != "absolute").to_numpy())] = np.nan
        if not own:
            return dataclasses.replace(layer, attributes=attributes)
        names = unique([column.name for column in own], attributes.columns)
        columns = [column.gather(layer.feature) for column in attributes]
        attributes = pl.DataFrame([*columns, *map(pl.Series.alias, own, names)])
        return dataclasses.replace(layer, attributes=attributes, feature=np.arange(len(z)))


class KmzReader(KmlReader):
    description = "KMZ"

    def content(self, path: Path) -> bytes:
        return documents.kml_in(path)
