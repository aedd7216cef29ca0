"""A layer of features as a table with a row for each point or vertex."""

import contextlib
import dataclasses
import textwrap
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
import pyogrio
from numpy.typing import NDArray

from geoconv._common.checks import require
from geoconv._common.messages import DataError, bad_data
from geoconv._formats.cells import Floats
from geoconv._formats.contract import Mask, unique
from geoconv._formats.gis.points import from_wkb

_POLYGON, _FIRST_COLLECTION = 3, 4  # Shapely's numbers for its types
_NO_MEASURE = -1e38  # a shapefile's missing M is anything below this


@contextlib.contextmanager
def gdal(trouble: str) -> Iterator[list[str]]:
    """Gives a list that holds GDAL's complaints once the block ends. Its errors become ours."""
    complaints: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield complaints
        except DataError:
            raise
        except Exception as error:  # from GDAL, GEOS and Arrow, which share no base
            raise bad_data("{} ({})", trouble, textwrap.shorten(str(error), 200)) from None
    complaints += [str(each.message) for each in caught if each.category is RuntimeWarning]


@dataclasses.dataclass
class Layer:
    name: str
    crs: str | None
    attributes: pl.DataFrame
    """A row for each feature."""
    at: Floats
    """X, Y, Z and M of each point or vertex, with NaN for what it lacks."""
    feature: NDArray[np.intp]
    """The row of `attributes` for each of them."""
    line: NDArray[np.intp]
    """The number of its line from 1, or 0 for a point."""
    polygons: int = 0
    """How many were left out."""

    @property
    def points(self) -> Floats:
        return self.at.compress((self.line == 0) & ~np.isnan(self.at[:, 0]), axis=0)

    @property
    def is_empty(self) -> bool:
        return bool(np.isnan(self.at[:, 0]).all())

    def only(self, rows: Mask) -> "Layer":
        parts = {name: getattr(self, name)[rows] for name in ("at", "feature", "line")}
        return dataclasses.replace(self, **parts)

    def without_lines_through(self, points: Floats) -> "Layer":
        """Less the lines whose every vertex is one of `points`, to 1e-7 of their unit."""
        if not (len(points) and self.line.any()):
            return self
        known, vertices = (np.round(each[:, 0] + 1j * each[:, 1], 7) for each in (points, self.at))
        return self.only(np.isin(self.line, [0, *np.unique(self.line[~np.isin(vertices, known)])]))


def beside(path: Path, suffix: str) -> Path:
    """Another file of a shapefile."""
    upper = path.with_suffix(suffix.upper())
    return upper if upper.is_file() else path.with_suffix(suffix)


def whole_crs(path: Path, by_gdal: str | None) -> str | None:
    """GDAL drops the heights from a shapefile's CRS where it knows a code for the rest."""
    if path.suffix.lower() == ".shp" and (prj := beside(path, ".prj")).is_file():
        text = prj.read_text("utf-8-sig", errors="replace")
        return text if "VERTCS[" in text and "VERT_CS[" not in (by_gdal or "") else by_gdal
    return by_gdal


def read_layer(source: str, name: str, with_ids: bool, **options: Any) -> Layer:
    """`with_ids` keeps the features' numbers, as is done anyway where a user has named them."""
    meta, table = pyogrio.read_arrow(source, layer=name, return_fids=True, **options)
    geometry = table.schema.get_all_field_indices(meta["geometry_name"] or "wkb_geometry")[-1]
    wkb = table.column(geometry).combine_chunks()
    table = table.remove_column(geometry)
    table.validate(full=True)
    ids, *others = table.column_names
    if with_ids and "id" not in others:
        table = table.rename_columns(["id", *others])
    elif ids.lower() in ("fid", "ogc_fid", "fid_2") or ids in others:
        table = table.remove_column(0)
    columns = [getattr(c.combine_chunks(), "storage", c) for c in table.columns]
    names = unique(table.column_names)
    attributes = pl.DataFrame([pl.Series(n, c) for n, c in zip(names, columns, strict=True)])
    wkb = getattr(wkb, "storage", wkb)
    crs = whole_crs(Path(source), meta["crs"])
    *axes, others_than_points = from_wkb(wkb)
    if others_than_points is None:
        at = np.stack([np.full(len(wkb), np.nan) if a is None else a for a in axes], axis=1)
        layer = Layer(name, crs, attributes, at, np.arange(len(at)), np.zeros(len(at), int))
    else:
        layer = Layer(name, crs, attributes, *_vertices(wkb.to_numpy(zero_copy_only=False)))
    layer.at[layer.at[:, 3] < _NO_MEASURE, 3] = np.nan
    return layer


def _vertices(wkb: NDArray[Any]) -> tuple[Floats, NDArray[np.intp], NDArray[np.intp], int]:
    shapely = require("shapely", "gis", "a file with lines")
    parts = shapely.from_wkb(wkb, on_invalid="fix")
    feature = np.arange(len(parts))
    while True:
        parts[shapely.is_missing(parts) | shapely.is_empty(parts)] = shapely.Point(np.nan, np.nan)
        if not ((sorts := shapely.get_type_id(parts)) >= _FIRST_COLLECTION).any():
            break
        parts, whole = shapely.get_parts(parts, return_index=True)
        feature = feature[whole]
    kept = sorts != _POLYGON
    at, part = shapely.get_coordinates(
        parts[kept], include_z=True, include_m=True, return_index=True
    )
    is_line = sorts[kept] != 0
    return at, feature[kept][part], (np.cumsum(is_line) * is_line)[part], int((~kept).sum())
