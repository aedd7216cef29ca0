"""Positions that can be converted, and cannot be meant. Each kind gets one warning."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np
import polars as pl

from geoconv._common.messages import Message, warning
from geoconv._convert.source import Positions, Source
from geoconv._formats.contract import Batch, Mask
from geoconv._plan.system import LOCAL

_DEEP = 6.0e6  # metres from the centre: 350 km and more below any surface
_EQUATOR = (6.377e6, 6.4e6)  # likewise, from under the ground there to above any aircraft
_MAP, _SUMMIT = 2.5e7, 9e3  # the most that a map's coordinates and heights can be
_AIR, _SPACE = 5e4, 1e6  # no track that keeps below the one has a point beyond the other
_RADIUS = 6.37e6
_NO_DATA = (-9999, -99999, -32768)

_ZEROS = "exactly 0, 0, as a receiver writes before its first fix"
_TURNS = "a longitude beyond 360°, which was wrapped"
_FAR = "a height over 1000 km, among points near the ground"
_CODES = "a height such as -9999, which usually means no data"
_TOTAL = (
    r"(?i)^\W*((grand|sub) ?)?(totals?|sum|summe|gesamt|totale|totaal|suma|somme|mean|average|avg"
    r"|mittel(wert)?|moyenne|promedio|media|median)\W*($|\(|\d+ \w|(of|for|n) ?\W)"
)


class Doubts:
    def __init__(self, source: Source, is_told: bool) -> None:
        """`is_told` says that more than its headers has settled the system."""
        self._system, self._is_told = source.system, is_told
        self._counts, self._firsts = Counter[str](), dict[str, str]()
        self._sampled = self._deep = self._flat = 0
        self._total: Message | None = None

    def watch(self, positions: Positions) -> None:
        system, batch, (a, b, c) = self._system, positions.batch, positions.values
        if batch.frame.height:
            self._total = total_in(batch, range(batch.frame.height)[-4:], a)
        if not self._total and 2 < len(a) < 1000 and _ends_in_its_sum(np.stack([a, b, c], axis=1)):
            self._total = Message("{} is the total of the rows above it", batch.where(len(a) - 1))
        if system.end or system.name in (*LOCAL, "ellipsoidal"):
            return
        if (zeros := a == 0).any():
            self._count(_ZEROS, zeros & (b == 0) & (system.has_height | (c == 0)), batch)
        if system.columns[1] == "lon" and not -360 <= b.min(initial=0) <= b.max(initial=0) <= 360:
            self._count(_TURNS, np.isfinite(b) & (np.abs(b) > 360), batch)
        if system.has_height:
            self._watch_heights(positions)
        else:
            self._watch_ecef(positions)

    def _count(self, what: str, rows: Mask, batch: Batch) -> None:
        if rows.any():
            self._counts[what] += int(rows.sum())
            self._firsts.setdefault(what, batch.where(int(rows.argmax())))

    def _watch_heights(self, positions: Positions) -> None:
        heights = positions.values[2]
        if not -_SUMMIT < heights.min(initial=0) <= heights.max(initial=0) < _SPACE:
            self._count(_CODES, np.isin(heights, _NO_DATA), positions.batch)
            self._watch_far(np.abs(heights * (self._system.heights.metres or 1)), positions.batch)

    def _watch_far(self, heights: np.ndarray, batch: Batch) -> None:
        """Orbits and launches fill the gap between the two."""
        far, near = np.isfinite(heights) & (heights > _SPACE), heights < _AIR
        if far.sum() <= near.sum() and not ((heights >= _AIR) & (heights <= _SPACE)).any():
            self._count(_FAR, far, batch)

    def _watch_ecef(self, positions: Positions) -> None:
        x, y, z = positions.values
        with np.errstate(over="ignore"):
            squares = x * x + y * y + z * z
        radii = np.sqrt(squares[::61])
        self._sampled += int((radii > 0).sum())
        self._deep += int(((radii > 0) & (radii < _DEEP)).sum())
        if not self._is_told:
            off_ground = (radii < _EQUATOR[0]) | (radii > _EQUATOR[1])
            self._flat += int((off_ground & (radii < _MAP) & (abs(z[::61]) < _SUMMIT)).sum())
        if not _DEEP**2 < squares.min(initial=math.inf) <= squares.max(initial=0) < 7e6**2:
            heights = np.where(squares > 0, np.abs(np.sqrt(squares) - _RADIUS), np.nan)
            self._watch_far(heights, positions.batch)

    def messages(self) -> Iterator[Message]:
        for what, count in self._counts.items():
            rows = "1 row has" if count == 1 else f"{count:,} rows have"
            yield warning("{} {}; the first is {}", rows, what, self._firsts[what])
        if self._total:
            yield warning("{}, but it was converted like the others", self._total)
        if 2 * self._deep > self._sampled:
            yield warning(
                "most of its points lie deep inside the Earth, if they are ECEF in metres; they "
                "may be in kilometres, or in another system ({from_})"
            )
        elif 2 * self._flat > self._sampled > 0:
            yield warning(
                "took x, y, z as ECEF, but they look like eastings, northings and heights; say "
                "which with {from_}"
            )


def _ends_in_its_sum(rows: np.ndarray) -> bool:
    """Whole numbers may do so by chance, as 1, 2, 3 do."""
    with np.errstate(all="ignore"):
        last, total = rows[-1], np.nansum(rows[:-1], axis=0)
        is_new = not (rows[:-1] == last).all(axis=1).any()
        return bool((last[:2] % 1 > 0).all() and is_new and np.allclose(last, total, 1e-9, 0))


def total_in(batch: Batch, rows: range, values: np.ndarray) -> Message | None:
    """What to say if one of `rows` has a position and is labelled as a sum or a mean."""
    for column in (c.slice(rows.start, len(rows)) for c in batch.frame if c.dtype == pl.String):
        for index in column.alias("").str.contains(_TOTAL).arg_true():
            if not np.isnan(values[row := rows[index]]):
                return Message(
                    "{} says {!r} and looks like a total", batch.where(row), column[index]
                )
    return None
