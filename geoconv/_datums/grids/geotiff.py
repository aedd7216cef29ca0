"""PROJ's "Geodetic TIFF grids" profile of GeoTIFF. tifffile decodes the pixels."""

import contextlib
import logging
import math
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoconv._common.checks import require
from geoconv._datums.grids.grid import SPANS, BadGridError, Lattice, Role, Subgrid, children_first

Metadata = dict[tuple[str, int | None], str]
"""The items of the GDAL_METADATA tag, by name and sample."""

_PIXEL_SCALE, _TIEPOINT, _GEO_KEYS, _METADATA, _NO_DATA = 33550, 33922, 34735, 42112, 42113
_MODEL_TYPE, _RASTER_TYPE, _ANGULAR_UNITS = 1024, 1025, 2054
_GREATEST_RATIO = 2000  # Deflate cannot pass 1032, nor TIFF's LZW 1400

_TYPES = {
    "HORIZONTAL_OFFSET": [Role.HORIZONTAL],
    "GEOGRAPHIC_3D_OFFSET": [Role.HORIZONTAL, Role.H],
    "ELLIPSOIDAL_HEIGHT_OFFSET": [Role.H],
    "VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL": [Role.GEOID],
    "VERTICAL_OFFSET_VERTICAL_TO_VERTICAL": [Role.ELEVATION],
}
_HEIGHTS = {"ellipsoidal_height_offset", "geoid_undulation", "hydroid_height", "vertical_offset"}
_OF_ONE_PAGE = {"grid_name", "parent_grid_name", "SCALE", "OFFSET"}
_ARCSECONDS = {"arc-second": 1.0, "degree": 3600.0, "radian": 648000 / math.pi}
_METRES = {"metre": 1.0, "US survey foot": 1200 / 3937, "foot": 0.3048}


def read_geotiff(path: Path) -> list[Subgrid]:
    tifffile = require("tifffile", "crs", "a GeoTIFF grid")
    require("imagecodecs", "crs", "a GeoTIFF grid")
    subgrids: list[Subgrid] = []
    parents: list[int | None] = []
    named: dict[tuple[str | None, Role], int] = {}
    with _refusing_damage(), tifffile.TiffFile(path) as tiff:
        pages = [page for page in _pages(tiff) if not page.subfiletype]  # no overviews or masks
        _check_sizes(pages, path.stat().st_size)
        first = _metadata(pages[0])
        # Later pages may leave out what the first has said.
        common = {key: text for key, text in first.items() if key[0] not in _OF_ONE_PAGE}
        for page in pages:
            items = _metadata(page)
            if items.get(("TYPE", None)) in (None, first.get(("TYPE", None))):
                items = common | items
            lattice = _lattice(page, _geo_keys(pages[0]) | _geo_keys(page))
            for subgrid in _subgrids(path, page, lattice, items):
                around = (
                    i
                    for i, other in reversed(list(enumerate(subgrids)))
                    if other.role is subgrid.role and other.lattice.contains(lattice)
                )
                parent = items.get(("parent_grid_name", None), ""), subgrid.role
                parents.append(named[parent] if parent in named else next(around, None))
                named[items.get(("grid_name", None)), subgrid.role] = len(subgrids)
                subgrids.append(subgrid)
    return children_first(subgrids, parents)


@contextlib.contextmanager
def _refusing_damage() -> Iterator[None]:
    """tifffile logs some damage and carries on, and raises all manner of errors for the rest."""
    complaints, reader = [], threading.get_ident()

    def note(record: logging.LogRecord) -> bool:
        if ours := record.thread == reader and record.levelno >= logging.WARNING:
            complaints.append(record.getMessage())
        return not ours

    logger = logging.getLogger("tifffile")
    logger.addFilter(note)
    try:
        yield
    except (BadGridError, MemoryError):
        raise
    except Exception as error:
        raise BadGridError(f"it is truncated or damaged ({error!r})") from error
    finally:
        logger.removeFilter(note)
    if complaints:
        raise BadGridError(f"it is truncated or damaged ({complaints[0]})")


def _pages(tiff: Any) -> list[Any]:
    """Every page. The chain must end properly, or subgrids have been lost."""
    pages: dict[int, Any] = {}
    for page in tiff.pages:
        if pages.setdefault(page.offset, page) is not page:
            raise BadGridError("its pages form a loop")
    tiff.filehandle.seek(tiff.pages.next_page_offset)
    if tiff.filehandle.read(tiff.tiff.offsetsize) != bytes(tiff.tiff.offsetsize):
        raise BadGridError("it is truncated: a page is missing")
    return list(pages.values())


def _check_sizes(pages: list[Any], size: int) -> None:
    """Refuse missing blocks, which tifffile would fill with zeros, and impossible dimensions."""
    decoded = 0
    for page in pages:
        blocks = list(zip(page.dataoffsets, page.databytecounts, strict=True))
        if len(blocks) != math.prod(page.chunked):
            raise BadGridError(f"it has {len(blocks)} blocks, not {math.prod(page.chunked)}")
        if not all(offset > 0 and 0 < count <= size - offset for offset, count in blocks):
            raise BadGridError("it is truncated: a block of values is missing")
        if page.dtype is None or page.dtype.kind not in "fiu" or page.imagedepth != 1:
            raise BadGridError("its values are not planes of real numbers")
        whole = max(page.size, len(blocks) * math.prod(page.chunks)) * page.dtype.itemsize
        decoded += whole / (1 if page.compression == 1 else _GREATEST_RATIO)
    if decoded > 2 * size:  # the last strip may be short
        raise BadGridError(f"its dimensions need more values than {size} bytes can hold")


def _metadata(page: Any) -> Metadata:
    from xml.etree import ElementTree

    root = ElementTree.fromstring(page.tags.valueof(_METADATA) or "<GDALMetadata/>")
    items: Metadata = {}
    for item in root.iter("Item"):
        sample = item.get("sample")
        items[item.attrib["name"], int(sample) if sample else None] = (item.text or "").strip()
    return items


def _geo_keys(page: Any) -> dict[int, int]:
    words = page.tags.valueof(_GEO_KEYS, ())
    return dict(zip(words[4::4], words[7::4], strict=True))


def _lattice(page: Any, keys: dict[int, int]) -> Lattice:
    if _PIXEL_SCALE not in page.tags or _TIEPOINT not in page.tags or _RASTER_TYPE not in keys:
        raise BadGridError("it lacks ModelPixelScale, ModelTiepoint or GTRasterTypeGeoKey")
    if keys.get(_MODEL_TYPE, 2) != 2 or keys.get(_ANGULAR_UNITS, 9102) not in (9102, 9122):
        raise BadGridError("its nodes are not in degrees; projected grids are not modelled")
    dlon, dlat, _ = page.tags.valueof(_PIXEL_SCALE)
    column, row, _, lon, lat, _ = page.tags.valueof(_TIEPOINT)
    centre = {1: 0.5, 2: 0.0}[keys[_RASTER_TYPE]]  # PixelIsArea, PixelIsPoint
    rows, columns = page.imagelength, page.imagewidth
    south, west = lat - (rows - 1 + centre - row) * dlat, lon + (centre - column) * dlon
    return Lattice(south, west, dlat, dlon, rows, columns)


def _subgrids(path: Path, page: Any, lattice: Lattice, items: Metadata) -> Iterator[Subgrid]:
    count = page.samplesperpixel
    kind = items.get(("TYPE", None))
    if kind is not None and kind not in _TYPES:
        raise BadGridError(f"grids of TYPE={kind} are not modelled")
    interpolation = items.get(("interpolation_method", None), "bilinear")
    if interpolation not in SPANS:
        raise BadGridError(f"interpolation_method={interpolation} is not modelled")
    described = [items.get(("DESCRIPTION", i), "") for i in range(count)]
    pixels = page.asarray(squeeze=False, maxworkers=1)[:, 0]
    planes = np.moveaxis(pixels, -1, 1).reshape(count, lattice.rows, lattice.columns)[:, ::-1]

    def band(names: set[str], usual: int, units: dict[str, float]) -> NDArray[np.float32]:
        found = [i for i, name in enumerate(described) if name in names]
        if not found and (usual >= count or described[usual]):
            raise BadGridError(f"it has no band of {' or '.join(sorted(names))}")
        sample = found[0] if found else usual
        return _decode(planes[sample], sample, items, units, page.tags.valueof(_NO_DATA))

    vertical = count == 1 or _HEIGHTS.intersection(described)
    for role in _TYPES[kind] if kind else [Role.VERTICAL if vertical else Role.HORIZONTAL]:
        if role is Role.HORIZONTAL:
            north = band({"latitude_offset"}, 0, _ARCSECONDS)
            bands = [north, band({"longitude_offset"}, 1, _ARCSECONDS)]
        else:
            bands = [band(_HEIGHTS, 2 if kind == "GEOGRAPHIC_3D_OFFSET" else 0, _METRES)]
        yield Subgrid(path, role, lattice, np.stack(bands, axis=-1), interpolation)


def _decode(
    raw: NDArray[Any], sample: int, items: Metadata, units: dict[str, float], no_data: str | None
) -> NDArray[np.float32]:
    """A band in the first of `units`, which is the default, and positive to the east."""
    unit = items.get(("UNITTYPE", sample)) or next(iter(units))
    sense = items.get(("positive_value", sample), "east")
    if unit not in units or sense not in ("east", "west"):
        raise BadGridError(f"UNITTYPE={unit} with positive_value={sense} is not modelled")
    if ("constant_offset", sample) in items:
        raise BadGridError("constant_offset is not modelled")
    factor = units[unit] * (-1 if sense == "west" else 1)
    scale, offset = float(items.get(("SCALE", sample), 1)), float(items.get(("OFFSET", sample), 0))
    plain = (factor, scale, offset) == (1, 1, 0)
    values = (raw if plain else factor * (offset + scale * raw.astype(float))).astype(np.float32)
    if no_data is not None:
        values[raw == float(no_data)] = np.nan
    return values
