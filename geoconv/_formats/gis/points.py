"""What the GIS formats share: points as well-known binary, and the columns that they become.

WKB is in OGC 06-103r4, section 8.2: a byte order, a type, and then X, Y and perhaps Z and M.
"""

import dataclasses
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import polars as pl
import pyarrow as pa

from geoconv._common.messages import bad_request, option
from geoconv._formats.cells import Floats
from geoconv._formats.contract import Declared, Mask, Reader, Reading, Writer, unique
from geoconv._formats.crs import declare, is_wgs84_degrees, xyz_of
from geoconv._plan.system import Heights, System

# The types of a point, by ISO's thousands and by the older flag, and whether they have Z and M.
_POINTS = {1: (0, 0), 1001: (1, 0), 2001: (0, 1), 3001: (1, 1), 0x80000001: (1, 0)}
AT_SEA_LEVEL = System("geodetic", heights=Heights("elevation"))


class Points(NamedTuple):
    x: Floats
    y: Floats
    z: Floats | None
    m: Floats | None
    others: Mask | None
    """The rows that hold something else, if there are any."""


def _record(count: int, order: str = "<") -> np.dtype[Any]:
    return np.dtype([("order", "u1"), ("type", f"{order}u4"), ("at", f"{order}f8", (count,))])


def from_wkb(array: Any) -> Points:
    """The points in an Arrow array of WKB, with NaN for a null or empty one."""
    if not (pa.types.is_binary(array.type) or pa.types.is_large_binary(array.type)):
        array = array.cast(pa.large_binary())
    _, offsets, data = array.buffers()
    size = np.int32 if pa.types.is_binary(array.type) else np.int64
    rows = len(array)
    bounds = np.frombuffer(offsets, size)[array.offset :][: rows + 1] if rows else np.zeros(1, size)
    content, lengths = np.frombuffer(data or b"", np.uint8), np.diff(bounds)
    left = array.is_valid().to_numpy(zero_copy_only=False) if array.null_count else lengths >= 0
    found: dict[str, Floats] = {}
    for code, (has_z, has_m) in _POINTS.items():
        axes = "xy" + "z" * has_z + "m" * has_m
        for flag, order in ((1, "<"), (0, ">")):
            record = _record(len(axes), order)
            fits = left & (lengths == record.itemsize)
            if is_all := bool(fits.all()):  # the usual case, which needs no gathering
                records = content[bounds[0] : bounds[-1]].view(record)
            elif fits.any():
                windows = np.lib.stride_tricks.sliding_window_view(content, record.itemsize)
                records = windows[bounds[:-1][fits]].view(record)[:, 0]
            else:
                break
            right = (records["order"] == flag) & (records["type"] == code)
            if is_all and right.all():
                found = {axis: records["at"][:, n].astype(float) for n, axis in enumerate(axes)}
                return Points(found["x"], found["y"], found.get("z"), found.get("m"), None)
            if right.any():
                places = np.flatnonzero(fits)[right]
                left[places] = False
                for axis, values in zip(axes, records["at"][right].T, strict=True):
                    found.setdefault(axis, np.full(rows, np.nan))[places] = values
    x, y = (found.get(axis, np.full(rows, np.nan)) for axis in "xy")
    return Points(x, y, found.get("z"), found.get("m"), left if left.any() else None)


def to_wkb(axes: Sequence[pl.Series]) -> Any:
    """X, Y and perhaps Z as an Arrow array, with null where there is no X."""
    present = axes[0].is_not_null().to_numpy() if axes[0].null_count() else None
    columns = [axis.to_numpy() if present is None else axis.to_numpy()[present] for axis in axes]
    records = np.empty(len(columns[0]), _record(len(axes)))
    records["order"], records["type"] = 1, 1001 if len(axes) == 3 else 1
    for index, values in enumerate(columns):
        records["at"][:, index] = values
    counts = np.arange(len(records) + 1) if present is None else np.r_[0, np.cumsum(present)]
    offsets = counts.astype(np.int32) * np.int32(records.itemsize)
    validity = None if present is None else pa.py_buffer(np.packbits(present, bitorder="little"))
    buffers = [validity, pa.py_buffer(offsets), pa.py_buffer(records.view(np.uint8))]
    return pa.Array.from_buffers(pa.binary(), len(axes[0]), buffers)


def axis_names(
    system: System, has_z: bool, attributes: Sequence[str], reading: Reading
) -> list[str]:
    """For X, Y and perhaps Z. An attribute keeps its own name."""
    across = ["lon", "lat"] if system and system.columns[0] == "lat" else ["x", "y"]
    axes = unique([*across, *["z"] * has_z], attributes)
    if _is_passed_over(axes, reading):
        return unique([f"geometry_{axis}" for axis in "xyz"[: len(axes)]], attributes)
    return axes


def _is_passed_over(axes: list[str], reading: Reading) -> bool:
    """Whether the user has named attributes in place of the geometry."""
    asked = {name.strip().lower() for name in reading.names}
    return len(asked) >= 2 and not asked & {*axes[:2]}


def declare_axes(reader: Reader, system: System, axes: list[str], reading: Reading) -> None:
    """Say where the position is."""
    if _is_passed_over(axes, reading):
        reader.declared = Declared()
        return
    # These are where we put the heights that a format has no place for.
    if len(axes) == 2 and len(kinds := [k for k in ("h", "elevation") if k in reader.names]) == 1:
        kind: Any = kinds[0]
        heights = Heights(kind, system.heights.metres)
        system, axes = dataclasses.replace(system, heights=heights), [*axes, kind]
        reader.note("its points have no Z, so took the attribute {} as their heights", kind)
    reader.declared, reader.units = declare(system, axes)


def lay_out(
    reader: Reader, names: list[str], system: System, axes: list[str], reading: Reading
) -> None:
    """Set the columns of a layer. An attribute that serves as the height goes beside X and Y."""
    reader.names = names
    declare_axes(reader, system, axes, reading)
    if (height := (reader.declared.columns or axes)[-1]) not in axes:
        names.remove(height)
        names.insert(names.index(axes[1]) + 1, height)


def wgs84_axes(writer: Writer, title: str, heights: str) -> list[str]:
    """The columns for X, Y and perhaps Z, in a format on WGS 84 with this sort of `heights`."""
    system = writer.layout.system
    if not is_wgs84_degrees(system):
        raise bad_request(
            "{} holds only latitudes and longitudes on WGS 84; give {to:EPSG:4326}, or write a "
            ".gpkg",
            title,
        )
    axes = xyz_of(writer.layout, title)
    if len(axes) == 3 and system.heights.metres != 1:
        raise bad_request(
            "{} holds only heights in metres; give {to:EPSG:4326} and perhaps {height_unit}", title
        )
    if len(axes) == 3 and system.heights.kind != heights:
        above, geoid = (
            ("the ellipsoid", "from_geoid") if heights == "h" else ("sea level", "to_geoid")
        )
        writer.warn(
            "the heights of {} are above {}, and these are not, so they went to the attribute {}; "
            "{} converts them",
            *(title, above, axes.pop(), option(geoid)),
        )
    return axes
