"""Writing LAS and LAZ: from a LAS file with all else kept, or from any table."""

import copy
import dataclasses
import functools
import math
from typing import Any

import laspy  # type: ignore[import-untyped]
import numpy as np
import polars as pl
from numpy.typing import NDArray

from geoconv._common.messages import DataError, bad_data, bad_request
from geoconv._formats.contract import Batch, Mask, StartAgain, Writer
from geoconv._formats.crs import horizontal
from geoconv._formats.las import crs as las_crs
from geoconv._formats.las.fields import Survey
from geoconv._formats.las.reader import LasReader
from geoconv._plan.system import in_metres
from geoconv._version import __version__

_MOST = 2**31 - 1
_MILLIMETRE = 1e-3
_EAST_SECOND = ("lat", "beta")
_WEEK = 604_800  # seconds
_LAX = ("LAStools", 30)


class LasWriter(Writer):
    """Scales, offsets and fields are chosen from the first points. In the rare case that later
    ones do not fit, the rest are only surveyed, and the conversion starts again."""

    holds_missing = False
    needs_heights = True
    native_of = (LasReader,)

    def __init__(self, *arguments: Any, seen: "tuple[NDArray[Any], Survey] | None" = None) -> None:
        super().__init__(*arguments)
        self._second_pass = seen is not None
        self._extent, self._survey = seen or (np.array([[math.inf] * 3, [-math.inf] * 3]), Survey())
        self._las: Any = None
        self._fits = True

    def start(self) -> None:
        if len(self.layout.new) > 3:
            raise bad_request("a LAS file has one CRS, so it needs one {zone}, such as 32 or -32")
        if self.native and self.layout.turned:
            raise bad_request("{vectors} cannot turn the dimensions of a LAS file; write a table")
        if self.layout.system.columns[2] == "depth":
            raise bad_request("Z points up in a LAS file, so give {to} a CRS with heights")
        if self.layout.system.horizontal_crs() is not None:
            self.tells = "system"
        self._order = [1, 0, 2] if self.layout.system.columns[0] in _EAST_SECOND else [0, 1, 2]

    def write(self, batch: Batch, new: list[pl.Series], keep: Mask | None) -> None:
        axes = [new[index].to_numpy() for index in self._order]
        axes = axes if keep is None else [values[keep] for values in axes]
        if not len(axes[0]):
            return
        self._extent[0] = np.minimum(self._extent[0], [values.min() for values in axes])
        self._extent[1] = np.maximum(self._extent[1], [values.max() for values in axes])
        if not self.native:
            others = self.layout.merged(batch, new, keep).drop(self.layout.new)
            self._survey.add(others)
        if self._las is None:
            self._open()
        header = self._las.header
        self._fits &= self._fields == self._survey.fields
        self._fits &= bool((np.abs(self._extent - header.offsets) / header.scales < _MOST).all())
        if not self._fits:
            return
        if self.native:
            array = batch.native.array if keep is None else batch.native.array[keep]
            points = laspy.PackedPointRecord(array, header.point_format)
        else:
            points = laspy.PackedPointRecord.zeros(len(axes[0]), header.point_format)
            self._survey.fill(points, others)
            if ((points.array["gps_time"] < 0) | (points.array["gps_time"] > _WEEK)).any():
                header.global_encoding.gps_time_type = laspy.header.GpsTimeType.STANDARD
        for name, values, scale, offset in zip(
            "XYZ", axes, header.scales, header.offsets, strict=True
        ):
            points.array[name] = np.rint((values - offset) / scale)
        self._las.write_points(points)

    def finish(self) -> None:
        if not self._fits:
            self._scales()  # which refuses an extent that no second pass could hold
            if self._second_pass:
                raise DataError("it changed while it was being read")
            again = functools.partial(LasWriter, seen=(self._extent, self._survey))
            raise StartAgain(again, "its later rows need another LAS header than its first")
        if self._las is None:
            self._extent[:] = 0
            self._open()
        if self._evlrs:
            self._las.write_evlrs(laspy.vlrs.vlrlist.VLRList(map(_raw, self._evlrs)))
        self._las.close()

    def _open(self) -> None:
        self._fields = dict(self._survey.fields)
        self._evlrs: list[las_crs.Record] = []
        if isinstance(self.reader, LasReader):
            header = self._inherited_header(self.reader)
        else:
            header = self._survey.header()
        header.generating_software = f"geoconv {__version__}"
        header.scales = scales = self._scales()
        # A round offset keeps the values on the decimal grid of their scale.
        steps = 10.0 ** np.ceil(np.log10(scales * 1000))
        header.offsets = np.round(np.round(self._extent.mean(axis=0) / steps) * steps, 15)
        header.vlrs.extend(map(_raw, self._crs_records(header)))
        self._las = laspy.LasWriter(
            self.file,
            header,
            self.writing.suffix == ".laz",
            closefd=False,
            encoding_errors="ignore",
        )

    def _inherited_header(self, reader: LasReader) -> Any:
        header = copy.deepcopy(reader.header)
        if header.global_encoding.waveform_data_packets_internal:
            raise DataError("it holds waveform packets, which geoconv cannot carry over")
        if "x_t" in reader.names:
            self.note("the waveforms' directions x_t, y_t and z_t are not converted")
        if header.global_encoding.waveform_data_packets_external:
            self.note("its waveforms are in a .wdp file, which is not copied")
        for index in dict.fromkeys(filter(None, map(_index_name, [*reader.vlrs, *reader.evlrs]))):
            self.note("dropped the {} index, which the moved points would make stale", index)
        vlrs, self._evlrs = (
            [r for r in records if not (r.is_crs or _index_name(r) or r.user == "laszip encoded")]
            for records in (reader.vlrs, reader.evlrs)
        )
        header.vlrs[:] = map(_raw, vlrs)
        # laspy writes no 1.0, nor a point format in a version from before that format.
        least = 1 + min(3, header.point_format.id // 2)
        if header.version.minor < least:
            self.note("the output is LAS 1.{}, and the input was {}", least, header.version)
            header.version = laspy.header.Version(1, least)
        return header

    def _crs_records(self, header: Any) -> list[las_crs.Record]:
        crs, heights = self.layout.system.horizontal_crs(), self.layout.system.heights
        header.global_encoding.wkt = header.version.minor >= 4
        if crs is None:
            self.note("the output declares no CRS, since none describes its coordinates")
            return []
        before = self.reader.declared.system
        was_declared = self.native and before.heights.kind and before.has_height
        if heights.kind == "h" and not was_declared and len(crs.axis_info) == 2:
            # It is what we assume anyway, and other tools then see the very CRS that was asked for.
            heights = dataclasses.replace(heights, kind=None)
        crs = horizontal(crs)
        if header.version.minor < 4:
            if keys := las_crs.as_keys(crs, heights):
                return keys
            self.note("the output is LAS 1.4, since GeoTIFF keys have no code for its CRS")
            header.version = laspy.header.Version(1, 4)
        header.global_encoding.wkt = True
        return las_crs.as_wkt(crs, heights)

    def _resolution(self, axis: str) -> tuple[float | None, float | None]:
        """The step in metres that keeps all the input's digits, and the coarsest that will do.

        Some writers give Z the step of their degrees, 1e-7, which no position has use for.
        """
        across, up = self.layout.resolution or (None, None)
        if across is None or up is None or (axis != "Z" and self.layout.system.has_height):
            return across, across
        return min(across, up), max(min(across, up), min(across, _MILLIMETRE))

    def _scales(self) -> NDArray[np.float64]:
        units = [self.layout.system.units[index] for index in self._order]
        reach = np.ptp(self._extent, axis=0) / 2
        reach[:2] = reach[:2].max()
        least = reach / (_MOST - 10_000)  # with room to round the offset
        given: list[float | None] = [*self.writing.scale]
        if len(given) == 1:  # degrees are no step for a height
            given = [given[0], given[0], None if units[0] == "degree" else given[0]]
        scales = []
        for axis, unit, need, asked in zip("XYZ", units, least, given or [None] * 3, strict=True):
            choices = [asked] if asked else _choices(*self._resolution(axis), unit)
            if choices[-1] < need:
                raise bad_data(
                    "the 32 bits of LAS cannot hold the extent of {} in steps of {:.3g} ({}); give"
                    " {scale} {:g} or more",
                    axis,
                    choices[-1],
                    unit,
                    _power_of_ten(need) * 10,
                )
            scales.append(next(scale for scale in choices if scale >= need))
        return np.array(scales)


def _power_of_ten(at_most: float) -> float:
    return float(f"1e{math.floor(math.log10(at_most) + 1e-9)}")


def _choices(resolution: float | None, enough: float | None, unit: str) -> list[float]:
    """Scales from the one preferred to the coarsest, which is `enough`."""
    metres = in_metres(unit)
    coarsest = (enough or _MILLIMETRE) / metres
    scales = [_power_of_ten(min(resolution or _MILLIMETRE / 10, _MILLIMETRE) / metres)]
    while scales[-1] * 10 <= coarsest * (1 + 1e-9):
        scales.append(_power_of_ten(scales[-1] * 10))
    return [*scales, coarsest]


def _index_name(record: las_crs.Record) -> str | None:
    return "COPC" if record.user == "copc" else "LAX" if record[:2] == _LAX else None


def _raw(record: las_crs.Record) -> Any:
    return laspy.VLR(*record)
