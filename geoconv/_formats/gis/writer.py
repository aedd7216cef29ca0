"""Points as KML, GeoJSON, GeoPackage and shapefiles, through pyogrio."""

import shutil
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pyogrio

from geoconv._common.messages import bad_data, bad_request, listed
from geoconv._formats.cells import as_text
from geoconv._formats.contract import Batch, Mask, Writer, unique
from geoconv._formats.crs import crs_of, declare, system_of, xyz_of
from geoconv._formats.gis.kml import FOR_DRAWING
from geoconv._formats.gis.layers import gdal, whole_crs
from geoconv._formats.gis.points import to_wkb, wgs84_axes
from geoconv._plan.system import System

_GEOMETRY = "geoconv geometry"


class _LayerWriter(Writer):
    """GDAL pulls its rows and writes to a name, so they wait in a temporary folder."""

    driver: str
    suffix: str
    title: str
    _folder: "tempfile.TemporaryDirectory[str] | None" = None

    def start(self) -> None:
        self.axes = xyz_of(self.layout, self.title)
        self.others = {name: name for name in self.layout.names if name not in self.axes}
        """The name in the output of each other column."""
        self.crs = self.settle()
        self._count, self._schema = 0, None

    def settle(self) -> Any:
        """The CRS to write, as anything that GDAL takes."""
        if (crs := crs_of(self.layout.system, with_heights=len(self.axes) == 3)) is None:
            self.note("the output declares no CRS, since none describes its coordinates")
            return None
        if not self._holds(crs):
            raise bad_request("{} cannot hold the CRS {}; write GeoParquet", self.title, crs.name)
        self.tells = "system" if self.layout.system.epoch is None else "nothing"
        return crs.to_wkt()

    def _holds(self, crs: Any) -> bool:
        """GDAL leaves out or changes what a format cannot say, and does not tell."""
        nothing = pa.table({_GEOMETRY: pa.array([], pa.binary())})
        with tempfile.TemporaryDirectory() as folder, gdal("its CRS cannot be written"):
            self._save(nothing, path := Path(folder, "points" + self.suffix), crs.to_wkt())
            kept = whole_crs(path, pyogrio.read_info(path)["crs"])
        return bool(kept) and _meaning(system_of(kept)) == _meaning(system_of(crs))

    def _save(self, rows: Any, path: Path, crs: Any) -> None:
        pyogrio.write_arrow(
            rows,
            str(path),
            layer="points",
            driver=self.driver,
            geometry_name=_GEOMETRY,
            geometry_type="Point Z" if len(self.axes) == 3 else "Point",
            crs=crs,
            **self.options(),
        )

    def options(self) -> dict[str, Any]:
        return {}

    def field(self, column: pl.Series) -> pl.Series:
        """In a type that GDAL has."""
        dtype = column.dtype
        is_plain = dtype.is_float() or dtype.is_signed_integer() or dtype in (pl.Boolean, pl.Date)
        if dtype in (pl.UInt8, pl.UInt16, pl.UInt32):
            return column.cast(pl.Int64)
        if isinstance(dtype, pl.Datetime):  # GDAL keeps only milliseconds, and dBase no time
            is_kept = dtype.time_unit == "ms" and self.driver == "GPKG"
            return column if is_kept else column.dt.to_string("iso:strict")
        return column if is_plain and dtype != pl.Int128 else as_text(column)

    def geometry(self, axes: list[pl.Series]) -> Any:
        return to_wkb(axes)

    def write(self, batch: Batch, new: list[pl.Series], keep: Mask | None) -> None:
        frame = self.layout.merged(batch, new, keep)
        fields = [self.field(frame[old].alias(name)) for old, name in self.others.items()]
        arrays = [field.to_arrow(compat_level=pl.CompatLevel.oldest()) for field in fields]
        arrays.append(self.geometry([frame[name] for name in self.axes]))
        table = pa.Table.from_arrays(arrays, [*self.others.values(), _GEOMETRY])
        if self._folder is None:
            self._folder = tempfile.TemporaryDirectory()
            self._schema = table.schema
        with pa.ipc.new_stream(f"{self._folder.name}/{self._count}", table.schema) as spool:
            spool.write_table(table)
        self._count += 1

    def _spooled(self, folder: Path) -> Iterator[Any]:
        for index in range(self._count):
            with pa.OSFile(str(folder / str(index))) as file:
                yield from pa.ipc.open_stream(file).read_all().to_batches()
            (folder / str(index)).unlink()

    def finish(self) -> None:
        assert self._folder
        path = Path(self._folder.name, "points" + self.suffix).absolute()
        with gdal(f"its rows cannot be written as {self.title}") as complaints:
            rows = pa.RecordBatchReader.from_batches(self._schema, self._spooled(path.parent))
            self._save(rows, path, self.crs)
        for complaint in complaints[:3]:
            self.warn("GDAL says: {}", complaint)
        self.collect(path)

    def collect(self, path: Path) -> None:
        with path.open("rb") as file:
            shutil.copyfileobj(file, self.file)

    def close(self) -> None:
        if self._folder:
            self._folder.cleanup()

    def rename(self, taken: Sequence[str] = (), longest: int | None = None) -> None:
        """GDAL compares names without regard to case."""
        used = {name.lower() for name in taken}
        for old in self.others:
            stem, count = old.strip() or "unnamed", 1
            while (new := _cut(stem, longest, f"_{count}" * (count > 1))).lower() in used:
                count += 1
            used.add(new.lower())
            self.others[old] = new
        changed = {
            old: new for old, new in self.others.items() if new.lower() != old.strip().lower()
        }
        if changed:
            self.note("in {}, {} became {}", self.title, listed(changed), listed(changed.values()))


def _meaning(system: System) -> tuple[object, ...]:
    """What decides how X, Y and Z are read, beside the datum and the projection."""
    columns, heights = declare(system, ["x", "y"]), system.heights
    sizes = [f"{size:.9g}" for size in (*system.metres[:2], heights.metres or 0)]
    return columns[0].columns, columns[1], system.columns, sizes, heights.kind == "elevation"


def _cut(stem: str, longest: int | None, end: str) -> str:
    return stem.encode()[: longest and longest - len(end)].decode(errors="ignore") + end


class GeoPackageWriter(_LayerWriter):
    driver, suffix, title = "GPKG", ".gpkg", "a GeoPackage"

    def settle(self) -> Any:
        self.rename()
        return super().settle()

    def options(self) -> dict[str, Any]:
        key, geometry = unique(["fid", "geom"], map(str.lower, self.others.values()))
        return {"layer_options": {"FID": key, "GEOMETRY_NAME": geometry}}


class ShapefileWriter(_LayerWriter):
    driver, suffix, title = "ESRI Shapefile", ".shp", "a shapefile"
    holds_missing = False
    _LONGEST_TEXT, _MOST_FIELDS = 254, 255

    def settle(self) -> Any:
        if (
            not str(getattr(self.file, "name", "")).endswith(".part")
            or self.writing.suffix != ".shp"
        ):
            raise bad_request("a shapefile is several files, so it needs a name that ends in .shp")
        if len(self.others) > self._MOST_FIELDS:
            raise bad_request("a shapefile holds at most 255 other columns; write a .gpkg")
        self.rename(longest=10)
        return super().settle()

    def field(self, column: pl.Series) -> pl.Series:
        column = super().field(column)
        if column.dtype == pl.String and (column.str.len_bytes() > self._LONGEST_TEXT).any():
            raise bad_data("column {!r} has text over 254 bytes; write a .gpkg", column.name)
        return column

    def options(self) -> dict[str, Any]:
        return {"encoding": "UTF-8", "layer_options": {"RESIZE": "YES"}}

    def collect(self, path: Path) -> None:
        super().collect(path)
        made = {suffix: path.with_suffix(suffix) for suffix in (".shx", ".dbf", ".prj", ".cpg")}
        self.companions = {
            s: file.read_bytes() if file.exists() else None for s, file in made.items()
        }
        self.companions |= dict.fromkeys([".qix", ".sbn", ".sbx", ".qpj"])  # stale, if there


class _Wgs84Writer(_LayerWriter):
    tells = "system"
    heights = "elevation"
    reserved: tuple[str, ...] = ()

    def settle(self) -> Any:
        self.axes = wgs84_axes(self, self.title, self.heights)
        self.others = {name: name for name in self.layout.names if name not in self.axes}
        self.rename(self.reserved)
        return "EPSG:4326"

    def geometry(self, axes: list[pl.Series]) -> Any:
        """A point with no height has no Z, as there is no NaN to put there."""
        if len(axes) == 2 or not axes[2].null_count():
            return to_wkb(axes)
        return pc.if_else(axes[2].is_null().to_arrow(), to_wkb(axes[:2]), to_wkb(axes))


class GeoJsonWriter(_Wgs84Writer):
    driver, suffix, title, heights = "GeoJSON", ".geojson", "GeoJSON", "h"

    def options(self) -> dict[str, Any]:
        exact = {"COORDINATE_PRECISION": "15", "AUTODETECT_JSON_STRINGS": "NO"}
        return {"layer_options": {"RFC7946": "YES", "WRITE_NAME": "NO", **exact}}


class KmlWriter(_Wgs84Writer):
    driver, suffix, title = "KML", ".kml", "KML"
    reserved = (*FOR_DRAWING, "timestamp", "begin", "end", "snippet")

    def options(self) -> dict[str, Any]:
        return {"dataset_options": {"AltitudeMode": "absolute"} if len(self.axes) == 3 else {}}
