"""DJI's Timestamp.MRK: a line for each photograph, whose numbers carry their labels."""

from collections.abc import Iterator

import polars as pl

from geoconv._formats.contract import Batch, Declared
from geoconv._formats.gnss.clock import of_week
from geoconv._formats.gnss.lines import NUMBERS, TEXT, LineReader, captured, lines_of, misses
from geoconv._plan.system import Heights, System

_GAP = r"[\s,]+"


def _cell(name: str, label: str = "") -> str:
    return rf"(?<{name}>[^\s,]+)" + (_GAP + label) * bool(label)


_SIGMAS = ["sigma_north", "sigma_east", "sigma_up"]
_OFFSETS = {"offset_north_mm": "N", "offset_east_mm": "E", "offset_down_mm": "V"}
_LINE = _GAP.join(
    [
        *(r"^\s*" + _cell("photo"), _cell("time"), r"\[\s*(?<week>-?\d+)\]"),
        *(_cell(name, label) for name, label in _OFFSETS.items()),
        *(_cell("lat", "Lat"), _cell("lon", "Lon"), _cell("h", "Ellh")),
        *map(_cell, _SIGMAS),
        _cell("quality", "Q") + r"(?:[\s,][^\[]*)?$",
    ]
)


class MrkReader(LineReader):
    declared = Declared(System("geodetic", heights=Heights("h")), columns=("lat", "lon", "h"))
    description = "DJI photograph positions (MRK)"
    times = of_week(pl.col("week"), pl.col("time"))
    record = "photograph"
    may_have_title = True

    def read_header(self, lines: list[str]) -> None:
        self.schema = {
            **dict.fromkeys(["photo", "week"], pl.Int32),
            **dict.fromkeys(["time", "lat", "lon", "h", *_OFFSETS, *_SIGMAS], pl.Float64),
            "quality": pl.Int32,
        }

    def parse(self, chunk: bytes, first: int) -> Iterator[Batch]:
        rows = captured(lines_of(chunk, first).filter(TEXT != ""), _LINE, self.schema)
        unsolved = pl.col("quality") == 0
        yield self.batch(rows, NUMBERS, misses("photo", "a whole line of MRK"), void=unsolved)
