"""A u-blox UBX log: a row for each epoch, from the most precise of its position messages."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from geoconv._common.messages import bad_data
from geoconv._formats.contract import Batch, Declared, Reader, Reading
from geoconv._formats.gnss.clock import day_number, moment
from geoconv._formats.gnss.ubx_messages import KINDS, LONGEST, SYNC, Messages, messages
from geoconv._plan.system import Heights, System

_BLOCK = 8 << 20
_GGA = re.compile(rb"\$[A-Z]{2}GGA,")
_GEODETIC = {"lat": ("lat", 1e7), "lon": ("lon", 1e7), "h": ("height", 1e3)}
_GEODETIC |= {"altitude_msl": ("hMSL", 1e3)}
_LOST = 1e5  # metres of error, which is all that some messages show of having no fix
_JUDGES = {"STATUS", "SOL", "PVT", "POSLLH"}  # whose word on a fix holds for the whole epoch
_COARSE_ECEF = {"POSECEF", "SOL"}
_STATUS = {
    **dict.fromkeys(["fix_type", "quality", "satellites"], pl.Int32),
    **dict.fromkeys(["pdop", "sigma_horizontal", "sigma_vertical", "vn", "ve", "vd"], pl.Float64),
}


def _positions(data: bytes) -> list[Messages]:
    found = messages(data) if SYNC in data else []
    return [each for each in found if each.sound.any() and each.kind.name != "STATUS"]


def has_positions(data: bytes) -> bool:
    return bool(_positions(data))


def probe(start: bytes, path: Path | None) -> bool:
    """A log with GGA too is NMEA, unless its UBX has high precision or many more epochs."""
    found, least = _positions(start), 2 * len(_GGA.findall(start))
    return any(each.kind.name.startswith("HP") or len(each.starts) > least for each in found)


class UbxReader(Reader):
    description = "u-blox UBX messages"
    times = pl.col("time")

    def __init__(self, path: Path, reading: Reading) -> None:
        self._file, self._size = path.open("rb"), path.stat().st_size
        counts = Counter[str]()
        for each in messages(start := self._file.read(1 << 20)):
            counts[each.kind.name] += len(each.starts)
        self._file.seek(0)
        if _GGA.search(start) and reading.format is None:
            self.note("read its UBX positions; {format:nmea} reads its NMEA sentences instead")
        # The precise position may come only as ECEF. It is taken if every epoch has it.
        most = max(counts[name] for name in ("POSLLH", "PVT", "HPPOSLLH"))
        self._is_ecef = counts["HPPOSECEF"] >= max(most - 1, 2 * counts["HPPOSLLH"] + 1)
        self._is_ecef |= not most and bool(_COARSE_ECEF & {*counts})
        if self._is_ecef:
            self.declared = Declared(System("ecef"), columns=("x", "y", "z"))
        else:
            system = System("geodetic", heights=Heights("h"))
            self.declared = Declared(system, columns=("lat", "lon", "h"), altitude="altitude_msl")
        self._position = [*"xyz"] if self._is_ecef else [*_GEODETIC]
        self._schema: dict[str, Any] = {"time": pl.Datetime("us"), "tow": pl.Float64}
        self._schema |= dict.fromkeys(self._position, pl.Float64) | _STATUS
        self.names = list(self._schema)

    def batches(self, numeric: Collection[str], carried: Collection[str]) -> Iterator[Batch]:
        data, offset, is_empty, more = b"", 0, True, True
        while more:
            block = self._file.read(_BLOCK)
            data, more = data + block, bool(block)
            found = self._of_use(messages(data))
            starts, epochs = _epochs(found)
            end = max(0, len(data) - LONGEST) if more else len(data)
            if more and len(starts):  # the last epoch may go on in the next block
                is_long_past = len(data) - starts[-1] > 1 << 20
                end = end if is_long_past else int(starts[-1])
            if count := int(starts.searchsorted(end)):
                is_empty = False
                found = [each[: each.starts.searchsorted(end)] for each in found]
                yield self._batch(found, epochs, starts[:count] + offset)
            if not more and any(kind.header in data[-kind.length - 7 :] for kind in KINDS):
                self.note("left out its last message, which is cut short")
            data, offset = data[end:], offset + end
        if is_empty:
            raise bad_data(
                "it has no position message of UBX, such as NAV-PVT; for raw observations, work "
                "out positions with RTKLIB's  convbin  and  rnx2rtkp"
            )

    def _of_use(self, found: list[Messages]) -> list[Messages]:
        """Those that can only tell of a position's status start no epoch of their own."""
        aids = {"STATUS"} if self._is_ecef else {"STATUS", *_COARSE_ECEF}
        if not (times := [each.records["iTOW"] for each in found if each.kind.name not in aids]):
            return []
        return [
            each[np.isin(each.records["iTOW"], np.concatenate(times))]
            if each.kind.name in aids
            else each
            for each in found
        ]

    def _batch(self, found: list[Messages], epochs: list[Any], starts: Any) -> Batch:
        columns: dict[str, Any] = {}
        unfixed, faults = np.zeros(len(starts), bool), dict[int, str]()
        for each, rows in zip(found, epochs, strict=True):
            rows = rows[: len(each.starts)]
            values, has_fix = _decoded(each)
            unfixed[rows[~has_fix]] |= each.kind.name in _JUDGES
            usable = has_fix | ("fix_type" in values)  # the status is wanted with no fix too
            place = slice(None) if len(rows) == len(starts) and usable.all() else rows[usable]
            for name, column in values.items():
                if name not in columns:
                    columns[name] = np.full(len(starts), np.nan)
                columns[name][place] = column if usable.all() else column[usable]
            columns.setdefault("tow", np.empty(len(starts)))[rows] = each.records["iTOW"] / 1e3
            fault = f"the checksum of its NAV-{each.kind.name} does not fit its content"
            faults |= dict.fromkeys(rows[~each.sound].tolist(), fault)
        for name, column in columns.items():
            column[list(faults)] = np.nan
            if name in self._position:
                column[unfixed] = np.nan
        frame = pl.DataFrame(columns, nan_to_null=True)
        if "year" in columns:
            day = day_number(*(pl.col(name).cast(pl.Int32) for name in ("year", "month", "day")))
            frame = frame.with_columns(time=moment(day, pl.col("seconds")))
        frame = frame.with_columns(
            (pl.col(name) if name in frame else pl.lit(None)).cast(kind).alias(name)
            for name, kind in self._schema.items()
        )
        return Batch(frame[self.names], lambda row: f"the epoch at byte {starts[row]}", faults)

    def progress(self) -> float | None:
        return self._file.tell() / self._size if self._size else None

    def close(self) -> None:
        self._file.close()


def _epochs(found: list[Messages]) -> tuple[Any, list[Any]]:
    """Where each epoch starts, and for each kind the epochs of its messages.

    An epoch is a run of messages with one time of week, in which no kind comes twice.
    """
    if len(found) < 2:
        starts = found[0].starts if found else np.zeros(0, np.intp)
        return starts, [np.arange(len(starts))] * len(found)
    starts = np.concatenate([each.starts for each in found])
    order = starts.argsort(kind="stable")
    times = np.concatenate([each.records["iTOW"] for each in found])[order]
    counts = [len(each.starts) for each in found]
    kinds = np.repeat(np.arange(len(found)), counts)[order]
    opens = np.r_[True, times[1:] != times[:-1]]
    runs = np.cumsum(opens) - 1
    for kind in range(len(found)):
        own = np.flatnonzero(kinds == kind)
        repeats = own[1:][runs[own[1:]] == runs[own[:-1]]]
        opens[repeats] = True
        runs = np.cumsum(opens) - 1 if len(repeats) else runs
    epochs = np.empty_like(runs)
    epochs[order] = runs
    return starts[order][opens], np.split(epochs, np.cumsum(counts)[:-1])


def _decoded(found: Messages) -> tuple[dict[str, Any], Any]:
    """Columns in degrees, metres and seconds, and which messages vouch for their position."""
    record, fields, is_fine = found.records, found.kind.fields, found.kind.name.startswith("HP")
    values, valid = {}, np.ones(len(record), bool)

    def measure(field: str, per_unit: float, finer: float) -> Any:
        if is_fine:
            return (record[field] * finer + record[field + "Hp"]) / (per_unit * finer)
        return record[field] / per_unit

    if "ecefX" in fields:
        values = {axis: measure(f"ecef{axis.upper()}", 100.0, 100.0) for axis in "xyz"}
        valid = record["pAcc"] / (1e4 if is_fine else 100) < _LOST
    elif "lat" in fields:
        for column, (field, scale) in _GEODETIC.items():
            values[column] = measure(field, scale, 100.0 if scale == 1e7 else 10.0)
        values["sigma_horizontal"] = record["hAcc"] / (1e4 if is_fine else 1e3)
        values["sigma_vertical"] = record["vAcc"] / (1e4 if is_fine else 1e3)
        valid = values["sigma_horizontal"] < _LOST
    if "invalid" in fields:
        valid &= record["invalid"] & 1 == 0
    if "fixType" in fields:
        valid &= (record["flags"] & 1 == 1) & (record["fixType"] > 0)
        values |= _status(found, valid)
    return values, valid


def _status(found: Messages, valid: Any) -> dict[str, Any]:
    """The quality is numbered as in GGA."""
    record, name = found.records, found.kind.name
    carrier = (record["flags2" if name == "STATUS" else "flags"] >> 6) * (name != "SOL")
    fix = record["fixType"]
    sorts = [~valid, fix == 1, carrier == 2, carrier == 1, record["flags"] & 2 > 0]
    values = {"fix_type": fix, "quality": np.select(sorts, [0, 6, 4, 5, 2], 1)}
    if "numSV" in found.kind.fields:
        values |= {"satellites": record["numSV"], "pdop": record["pDOP"] / 100}
    if name == "PVT":
        clock = record["hour"] * 3600.0 + record["min"] * 60.0 + record["sec"]
        values["seconds"] = np.where(record["valid"] & 3 == 3, clock + record["nano"] / 1e9, np.nan)
        values |= {part: record[part] for part in ("year", "month", "day")}
        values |= {f"v{axis}": record[f"vel{axis.upper()}"] / 1e3 for axis in "ned"}
    return values
