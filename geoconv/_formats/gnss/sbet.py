"""Applanix's smoothed best estimate of trajectory: records of 17 little-endian doubles."""

from collections.abc import Collection, Iterator
from pathlib import Path

import numpy as np
import polars as pl

from geoconv._common.messages import DataError
from geoconv._formats.cells import Floats
from geoconv._formats.contract import Batch, Declared, Mask, Reader, Reading, counting
from geoconv._plan.system import Heights, System

_RECORDS = 50_000
_NAMES = [
    *("time", "lat", "lon", "h", "x_velocity", "y_velocity", "z_velocity"),
    *("roll", "pitch", "heading", "wander_angle"),
    *(f"{axis}_{what}" for what in ("acceleration", "angular_rate") for axis in "xyz"),
]
_IN_RADIANS = {"lat", "lon", *_NAMES[7:11], *_NAMES[14:]}
_SIZE = 8 * len(_NAMES)


def _records(data: bytes) -> Floats:
    return np.frombuffer(data, "<f8", len(data) // _SIZE * len(_NAMES)).reshape(-1, len(_NAMES))


def _is_position(lat: Floats, lon: Floats, h: Floats) -> Mask:
    """In radians and metres. Bytes in the other order tend to read as next to nothing."""
    fits: Mask = (lat == 0) | (np.abs(lat) > 1e-30)
    fits &= (np.abs(lat) <= np.pi / 2) & (np.abs(lon) <= 2 * np.pi) & (np.abs(h) < 1e6)
    return fits


def probe(start: bytes, path: Path | None) -> bool:
    """It has no header, so it is known by numbers that only a trajectory would have."""
    records = _records(start)
    sizes = np.abs(records)
    is_measured = ((sizes == 0) | ((sizes > 1e-30) & (sizes < 1e10))).all(axis=1)
    is_attitude = (sizes[:, 7:11] <= 2 * np.pi + 1e-6).all(axis=1)
    likely = is_measured & is_attitude & _is_position(*records.T[1:4]) & (records[:, 0] > 0)
    return 2 * int((likely & (sizes[:, 1] > 0)).sum()) > len(records)


class SbetReader(Reader):
    declared = Declared(
        System("geodetic", heights=Heights("h")),
        columns=("lat", "lon", "h"),
        on_board=tuple(_NAMES[4:]),
    )
    description = "Applanix SBET trajectory"

    def __init__(self, path: Path, reading: Reading) -> None:
        self.names, self._size = list(_NAMES), path.stat().st_size
        if self._size % _SIZE or not self._size:
            raise DataError(
                f"it is truncated or is not SBET: its {self._size:,} bytes are not whole records "
                f"of {_SIZE}"
            )
        self._file = path.open("rb")

    def batches(self, numeric: Collection[str], carried: Collection[str]) -> Iterator[Batch]:
        before = 0
        while data := self._file.read(_RECORDS * _SIZE):
            records = _records(data)
            columns = np.empty(records.shape[::-1])
            for start in range(0, len(records), 2048):  # a part that the cache holds
                columns[:, start : start + 2048] = records[start : start + 2048].T
            is_lost = np.isnan(columns[1:4]).all(axis=0)
            faulty = np.flatnonzero(~_is_position(*columns[1:4]) & ~is_lost)
            faults = dict.fromkeys(faulty.tolist(), "it is not a position in radians and metres")
            with np.errstate(all="ignore"):
                for name, values in zip(_NAMES, columns, strict=True):
                    if name in _IN_RADIANS:
                        values *= 180 / np.pi
            frame = pl.DataFrame(dict(zip(_NAMES, columns, strict=True)))
            yield Batch(frame, counting("record", before), faults)
            before += len(records)

    def progress(self) -> float | None:
        return self._file.tell() / self._size

    def close(self) -> None:
        self._file.close()
