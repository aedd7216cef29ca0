"""The kinematic positions of PRIDE PPP-AR (kin_YYYYDDD_site)."""

import re
import statistics
from collections.abc import Iterator

import polars as pl

from geoconv._formats.contract import Batch, Declared
from geoconv._formats.gnss.clock import of_mjd
from geoconv._formats.gnss.lines import (
    NUMBERS,
    TEXT,
    LineReader,
    all_zero,
    joined,
    lines_of,
    not_a,
    words,
)
from geoconv._plan.system import System

_EPOCH = r"^\s*\d{5}\s+-?\d*\.\d+[\s*]+(?:-?\d*\.\d+\s+){2}"
_STATION = r"^\s*(\S+)\s+STATION$|^Kinematic Trajectory\s+(\S+)\s+COMMENT$"
_OPENS = r"^\s*\S+\s+STATION$|^Kinematic Trajectory"
_COUNTS = ["satellites", "gps", "glonass", "galileo", "beidou2", "beidou3", "qzss"]
_CELLS = {
    "mjd": pl.Int32,
    **dict.fromkeys(["sod", "x", "y", "z"], pl.Float64),
    **dict.fromkeys(["lat", "lon", "h"], pl.String),  # which only repeat x, y and z
    **dict.fromkeys(_COUNTS, pl.Int32),
    "pdop": pl.Float64,
}


class KinReader(LineReader):
    declared = Declared(System("ecef"), columns=("x", "y", "z"), frame="")
    description = "PRIDE PPP-AR kinematic positions"
    times = pl.col("time")
    record = "epoch"

    def read_header(self, lines: list[str]) -> None:
        if not any("END OF HEADER" in line for line in lines):
            raise not_a("PRIDE PPP-AR's kinematic file, which has a line END OF HEADER")
        # Versions differ in what follows the position.
        rows = (line.replace(" * ", " ", 1).split() for line in lines if re.match(_EPOCH, line))
        width = statistics.mode([*map(len, rows)] or [len(_CELLS)])
        is_full = width == len(_CELLS)
        others = {f"field {n}": pl.String for n in range(5, width)}
        self._cells = _CELLS if is_full else dict(list(_CELLS.items())[:5]) | others
        if not is_full and width > 8:
            self.note("left out the fields after the position, whose layout is not known")
        self.schema = {
            **{"station": pl.String, "time": pl.Datetime("us")},
            **dict.fromkeys("xyz", pl.Float64),
            "weak": pl.Boolean,
            **({**dict.fromkeys(_COUNTS, pl.Int32), "pdop": pl.Float64} if is_full else {}),
        }
        self._state: dict[str, object] = {"inside": False, "station": None}

    def parse(self, chunk: bytes, first: int) -> Iterator[Batch]:
        # Days are often joined, each with its header.
        labelled = pl.when(TEXT.str.contains("[A-Z]$")).then(TEXT)
        states = {
            "inside": pl.when(labelled.str.contains("END OF HEADER"))
            .then(True)
            .when(labelled.str.contains(_OPENS))
            .then(False),
            "station": pl.coalesce(labelled.str.extract(_STATION, n) for n in (1, 2)),
        }
        lines = lines_of(chunk, first).with_columns(
            state.forward_fill().fill_null(pl.lit(self._state[name])).alias(name)
            for name, state in states.items()
        )
        self._state = lines.row(-1, named=True)
        is_remark = TEXT.str.contains(r"^\s*(\*|END OF HEADER|$)")
        lines = lines.filter(pl.col("inside") & ~is_remark)
        # One star marks a weak epoch, and a run of them a number too wide for Fortran's field.
        text = lines["text"].str.replace(" * ", " ", literal=True).str.replace(r"\*{4,}$", " NaN")
        rows = lines.hstack(words(joined(text), self._cells)).with_columns(
            pl.col(pl.Float64).fill_nan(None),
            time=of_mjd(pl.col("mjd"), pl.col("sod")),
            weak=TEXT.str.contains(" * ", literal=True),
            wrong=pl.col([*self._cells][-1]).is_null() | pl.col("more").is_not_null(),
        )
        count = f"it does not have the {len(self._cells)} fields of the others"
        yield self.batch(rows, NUMBERS, (pl.col("wrong"), count), void=all_zero(*"xyz"))
