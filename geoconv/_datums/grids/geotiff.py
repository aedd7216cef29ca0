"""PROJ's "Geodetic TIFF grids" profile of GeoTIFF. tifffile decodes the pixels."""

import contextlib
import logging
import math
import re
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from geoconv._common.checks import require
from geoconv._datums.grids.grid import (
    HEIGHTS,
    SPANS,
    BadGridError,
    Lattice,
    Role,
    Subgrid,
    children_first,
)

Metadata = dict[tuple[str, int | None], str]
"""The items of the GDAL_METADATA tag, by name and sample."""

_PIXEL_SCALE, _TIEPOINT, _MATRIX, _GEO_KEYS = 33550, 33922, 34264, 34735
_METADATA, _NO_DATA = 42112, 42113
_MODEL_TYPE, _RASTER_TYPE, _ANGULAR_UNITS, _LINEAR_UNITS = 1024, 1025, 2054, 3076
_ONE_OF_MANY_PAGES = 2  # any other bit of NewSubfileType marks an overview or a mask
_GREATEST_RATIO = 2000  # Deflate cannot pass 1032, nor TIFF's LZW 1400

_TYPES = {
    "HORIZONTAL_OFFSET": [Role.HORIZONTAL],
    "GEOGRAPHIC_3D_OFFSET": [Role.HORIZONTAL, Role.H],
    "ELLIPSOIDAL_HEIGHT_OFFSET": [Role.H],
    "VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL": [Role.GEOID],
    "VERTICAL_OFFSET_VERTICAL_TO_VERTICAL": [Role.ELEVATION],
    "VELOCITY": [Role.VELOCITY],
    "GEOCENTRIC_TRANSLATION": [Role.TRANSLATION],
}
_SHARED = {"TYPE", "DESCRIPTION", "UNITTYPE", "interpolation_method"}
"""What later pages may leave to the first. positive_value, SCALE and OFFSET have defaults."""
_HARMLESS = re.compile("GDAL_NODATA|coercing invalid ASCII")
"""tifffile's complaints about a tag that is parsed here, and about text such as the copyright."""

_ARCSECONDS = {"arc-second": 1.0, "degree": 3600.0, "radian": 648000 / math.pi}
_METRES = {"metre": 1.0, "US survey foot": 1200 / 3937, "foot": 0.3048}
_MILLIMETRES_A_YEAR = {"millimetres per year": 1.0, "metres per year": 1000.0}


class _Band(NamedTuple):
    names: tuple[str, ...]
    usual: int
    """Its sample, if the page does not describe that one."""
    units: dict[str, float]


_HEIGHT = "ellipsoidal_height_offset", "geoid_undulation", "hydroid_height", "vertical_offset"
_BANDS = {
    Role.HORIZONTAL: [
        _Band(("latitude_offset",), 0, _ARCSECONDS),
        _Band(("longitude_offset",), 1, _ARCSECONDS),
    ],
    Role.VELOCITY: [
        _Band((f"{way}_velocity",), i, _MILLIMETRES_A_YEAR)
        for i, way in enumerate(["east", "north", "up"])
    ],
    Role.TRANSLATION: [_Band((f"{x}_translation",), i, _METRES) for i, x in enumerate("xyz")],
    Role.VERTICAL: [_Band(_HEIGHT, 0, _METRES)],
}
_PROJECTED = [_Band(("northing_offset",), 1, _METRES), _Band(("easting_offset",), 0, _METRES)]
_ROLES = {
    name: role
    for role, bands in [*_BANDS.items(), (Role.HORIZONTAL, _PROJECTED)]
    for band in bands
    for name in band.names
}


def read_geotiff(path: Path) -> list[Subgrid]:
    tifffile = require("tifffile", "crs", "a GeoTIFF grid")
    require("imagecodecs", "crs", "a GeoTIFF grid")
    subgrids: list[Subgrid] = []
    parents: list[int | None] = []
    named: dict[tuple[str | None, Role], int] = {}
    with _refusing_damage(), tifffile.TiffFile(path) as tiff:
        pages = [page for page in _pages(tiff) if not page.subfiletype & ~_ONE_OF_MANY_PAGES]
        _check_sizes(pages, path.stat().st_size)
        first = _metadata(pages[0])
        common = {key: text for key, text in first.items() if key[0] in _SHARED}
        for page in pages:
            items = _metadata(page)
            described = {
                text
                for key, text in items.items()
                if key[0] == "DESCRIPTION" and key[1] is not None
            }
            if subgrids and described and described.isdisjoint(_ROLES):
                continue  # a page of other information, such as accuracies
            if items.get(("TYPE", None)) in (None, first.get(("TYPE", None))):
                items = common | items
            lattice, downwards = _lattice(page, _geo_keys(pages[0]) | _geo_keys(page))
            for subgrid in _subgrids(path, page, lattice, downwards, items):
                around = (
                    i
                    for i, other in reversed(list(enumerate(subgrids)))
                    if other.role is subgrid.role and other.lattice.contains(lattice)
                )
                parent = items.get(("parent_grid_name", None), ""), subgrid.role
                parents.append(index := named[parent] if parent in named else next(around, None))
                if index is not None and _senses(first) == {"west"} and not _senses(items):
                    _check_sense(subgrid, subgrids[index])
                named[items.get(("grid_name", None)), subgrid.role] = len(subgrids)
                subgrids.append(subgrid)
    return children_first(subgrids, parents)


def _senses(items: Metadata) -> set[str]:
    return {text for (name, _), text in items.items() if name == "positive_value"}


def _check_sense(child: Subgrid, parent: Subgrid) -> None:
    """With no positive_value a page is positive east, but its writer may have meant the first's."""
    if child.role is not Role.HORIZONTAL:
        return
    inner, outer = child.lattice, parent.lattice
    corner = (inner.south - outer.south) / outer.dlat, (inner.west - outer.west) / outer.dlon
    row, column = np.clip(np.rint(corner), 0, (outer.rows - 1, outer.columns - 1)).astype(int)
    if child.values[0, 0, 1] * parent.values[row, column, 1] < 0:
        raise BadGridError(
            "a subgrid has no positive_value, which means east, and so shifts longitudes the "
            "other way from its parent. State positive_value on every page"
        )


@contextlib.contextmanager
def _refusing_damage() -> Iterator[None]:
    """tifffile logs some damage and carries on, and raises all manner of errors for the rest."""
    complaints, reader = [], threading.get_ident()

    def note(record: logging.LogRecord) -> bool:
        ours = record.thread == reader and record.levelno >= logging.WARNING
        if ours and not _HARMLESS.search(record.getMessage()):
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


def _lattice(page: Any, keys: dict[int, int]) -> tuple[Lattice, bool]:
    """The nodes, and whether the rows run from north to south, as is usual."""
    if _RASTER_TYPE not in keys:
        raise BadGridError("it lacks GTRasterTypeGeoKey, which says where in a pixel its node is")
    if _PIXEL_SCALE in page.tags and _TIEPOINT in page.tags:
        dx, down, _ = page.tags.valueof(_PIXEL_SCALE)
        column, row, _, x, y, _ = page.tags.valueof(_TIEPOINT)
    elif _MATRIX in page.tags:
        dx, x_by_row, _, x, y_by_column, up, _, y = np.ravel(page.tags.valueof(_MATRIX))[
            :8
        ].tolist()
        column, row, down = 0, 0, -up
        if x_by_row or y_by_column:
            raise BadGridError("its rows are rotated, which is not modelled")
    else:
        raise BadGridError("it lacks ModelPixelScale or ModelTiepoint")
    projected = keys.get(_MODEL_TYPE) == 1
    in_degrees = keys.get(_MODEL_TYPE, 2) == 2 and keys.get(_ANGULAR_UNITS, 9102) in (9102, 9122)
    if not (keys.get(_LINEAR_UNITS, 9001) == 9001 if projected else in_degrees):
        raise BadGridError(f"its nodes are not in {'metres' if projected else 'degrees'}")
    centre = {1: 0.5, 2: 0.0}[keys[_RASTER_TYPE]]  # PixelIsArea, PixelIsPoint
    rows, columns = page.imagelength, page.imagewidth
    southmost = rows - 1 if down > 0 else 0
    south, west = y - (southmost + centre - row) * down, x + (centre - column) * dx
    return Lattice(south, west, abs(down), dx, rows, columns, projected), down > 0


def _roles(kind: str | None, described: list[str]) -> list[Role]:
    if kind is None:
        usual = Role.VERTICAL if len(described) == 1 else Role.HORIZONTAL
        found = dict.fromkeys(_ROLES[name] for name in described if name in _ROLES)
        return [Role.VERTICAL if Role.VERTICAL in found else next(iter(found), usual)]
    if kind not in _TYPES:
        raise BadGridError(f"grids of TYPE={kind} are not modelled")
    return _TYPES[kind]


def _subgrids(
    path: Path, page: Any, lattice: Lattice, downwards: bool, items: Metadata
) -> Iterator[Subgrid]:
    count, kind = page.samplesperpixel, items.get(("TYPE", None))
    described = [items.get(("DESCRIPTION", i), "") for i in range(count)]
    roles = _roles(kind, described)
    interpolation = items.get(("interpolation_method", None), "bilinear")
    if interpolation not in SPANS:
        raise BadGridError(f"interpolation_method={interpolation} is not modelled")
    pixels = page.asarray(squeeze=False, maxworkers=1)[:, 0]
    planes = np.moveaxis(pixels, -1, 1).reshape(count, lattice.rows, lattice.columns)
    planes = planes[:, ::-1] if downwards else planes

    def sample_of(band: _Band) -> int:
        found = [i for i, name in enumerate(described) if name in band.names]
        if not found and (band.usual >= count or described[band.usual]):
            raise BadGridError(f"it has no band of {' or '.join(band.names)}")
        return found[0] if found else band.usual

    for role in roles:
        planar = role is Role.HORIZONTAL and lattice.projected
        height = _Band(_HEIGHT, 2 if len(roles) > 1 else 0, _METRES)
        bands = [height] if role in HEIGHTS else _PROJECTED if planar else _BANDS[role]
        samples = [sample_of(band) for band in bands]
        no_data = page.tags.valueof(_NO_DATA)
        values = [
            _decode(planes[sample], sample, items, band.units, no_data)
            for sample, band in zip(samples, bands, strict=True)
        ]
        # Single precision could not hold these in the values.
        constants = [float(items.get(("constant_offset", sample), 0)) for sample in samples]
        if any(constants) and not (planar and np.isfinite(constants).all()):
            raise BadGridError("constant_offset is modelled only for eastings and northings")
        constant = (constants[0], constants[1]) if planar else (0.0, 0.0)
        yield Subgrid(path, role, lattice, np.stack(values, axis=-1), interpolation, constant)


def _decode(
    raw: NDArray[Any], sample: int, items: Metadata, units: dict[str, float], no_data: str | None
) -> NDArray[np.float32]:
    """A band in the first of `units`, which is the default, and positive to the east."""
    unit = items.get(("UNITTYPE", sample)) or next(iter(units))
    # PROJ heeds the sense only of a band that is described, and files rely on that.
    described = items.get(("DESCRIPTION", sample)) in ("longitude_offset", "easting_offset")
    sense = items.get(("positive_value", sample), "east") if described else "east"
    if unit not in units or sense not in ("east", "west"):
        raise BadGridError(f"UNITTYPE={unit} with positive_value={sense} is not modelled")
    factor = units[unit] * (-1 if sense == "west" else 1)
    scale, offset = float(items.get(("SCALE", sample), 1)), float(items.get(("OFFSET", sample), 0))
    plain = (factor, scale, offset) == (1, 1, 0)
    values = (raw if plain else factor * (offset + scale * raw.astype(float))).astype(np.float32)
    if no_data is not None:
        values[raw == float(no_data)] = np.nan
    return values
