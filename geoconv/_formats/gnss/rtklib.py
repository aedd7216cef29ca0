"""RTKLIB solutions (`.pos`): ECEF, degrees, degrees-minutes-seconds and ENU baselines."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import polars as pl

from geoconv._common.messages import DataError
from geoconv._formats.contract import Declared, unique
from geoconv._formats.gnss.lines import LineReader, Row
from geoconv._plan.system import Heights, System

_LAYOUTS = {
    "x-ecef(m)": ("ecef", ("x", "y", "z")),
    "latitude(deg)": ("geodetic", ("lat", "lon", "h")),
    "latitude(d'\")": ("geodetic", ("lat", "lon", "h")),
    "e-baseline(m)": ("enu", ("east", "north", "up")),
}
_LEGEND = re.compile(r"lat/lon/height=(\w+)/(\w+)")
_DATE = pl.col("time").str.to_datetime("%Y/%m/%d %T%.f", time_unit="us", strict=False)
_WEEK_AND_SECONDS = pl.datetime(1980, 1, 6) + pl.duration(
    weeks="week", microseconds=(pl.col("time") * 1e6).round().cast(pl.Int64)
)
_SEPARATORS = str.maketrans(",;", "  ")


def _fields(line: str) -> list[str]:
    return line.translate(_SEPARATORS).split()


def _sexagesimal(fields: Sequence[str]) -> float:
    degrees, minutes, seconds = map(float, fields)
    if not (0 <= minutes < 60 and 0 <= seconds <= 60):
        raise ValueError(f"{' '.join(fields)} is not degrees, minutes and seconds")
    size = (abs(degrees) * 3600 + minutes * 60 + seconds) / 3600
    return -size if fields[0].startswith("-") else size  # -0 has a sign too


def _position(fields: Sequence[str]) -> list[float]:
    if len(fields) == 7:
        return [_sexagesimal(fields[:3]), _sexagesimal(fields[3:6]), float(fields[6])]
    return [float(field) for field in fields]


class PosReader(LineReader):
    def read_header(self, lines: list[str]) -> None:
        comments = [line for line in lines if line.startswith("%")]
        headers = (_fields(line[1:]) for line in comments)
        self._header = next((h for h in headers if len(h) >= 4 and h[1] in _LAYOUTS), [])
        if not self._header:
            raise DataError("it looks like an RTKLIB solution, but its layout is not known")
        self._time_system, layout, _, _, *others = self._header
        system, columns = _LAYOUTS[layout]
        self._span = 7 if "'" in layout else 3
        self.description = f"RTKLIB solution ({layout}, {self._time_system})"

        legend = _LEGEND.search("\n".join(comments))
        self._legend = legend[0] if legend else None
        heights = Heights()
        if legend and legend[2] == "geodetic":  # RTKLIB's word for "above the geoid"
            heights, columns = Heights("elevation"), ("lat", "lon", "elevation")
        elif legend:
            heights = Heights("h")
        if legend and legend[1] != "WGS84":  # RTKLIB's option changes this label and nothing else
            self.warn(
                "its header says {}, but RTKLIB never leaves WGS84, so that was taken; if another "
                "program converted it, give its CRS with {from_}",
                legend[1],
            )
        bases = (_origin(line) for line in comments if line.startswith("% ref pos"))
        origin = next(bases, None) if system == "enu" else None
        self.declared = Declared(System(system, heights=heights, origin=origin), columns=columns)

        first = next((line for line in lines if line.strip() and line[0] != "%"), "/")
        self._dated = "/" in first
        self.times = _DATE if self._dated else _WEEK_AND_SECONDS
        times = {"time": pl.String} if self._dated else {"week": pl.Int32, "time": pl.Float64}
        self.schema = {**times, "time_system": pl.String, **dict.fromkeys(columns, pl.Float64)}
        self._types = [int if name in ("Q", "ns") else float for name in others]
        for name, kind in zip(unique(others, self.schema), self._types, strict=True):
            self.schema[name] = pl.Int32 if kind is int else pl.Float64

    def rows(self) -> Iterator[Row]:
        for number, line in self.text.lines():
            fields = _fields(line.removeprefix("%"))
            if line.startswith("%"):
                if self._changes_layout(line, fields):
                    raise DataError(f"line {number} starts a solution in another layout or frame")
            elif fields:
                try:
                    yield number, self._cells(fields)
                except ValueError as error:
                    yield number, f"cannot read the solution: {error}"

    def _changes_layout(self, comment: str, fields: list[str]) -> bool:
        """Whether a file that was joined on would be misread by the first one's header."""
        if legend := _LEGEND.search(comment):
            return legend[0] != self._legend
        if comment.startswith("% ref pos") and self.declared.system.named == "enu":
            return _origin(comment) != self.declared.system.origin
        return len(fields) > 1 and fields[1] in _LAYOUTS and fields != self._header

    def _cells(self, fields: list[str]) -> list[Any]:
        end = 2 + self._span
        if len(fields) != end + len(self._types):
            raise ValueError(f"it has {len(fields)} fields, not {end + len(self._types)}")
        time = [" ".join(fields[:2])] if self._dated else [int(fields[0]), float(fields[1])]
        others = [kind(field) for kind, field in zip(self._types, fields[end:], strict=True)]
        return [*time, self._time_system, *_position(fields[2:end]), *others]


def _origin(comment: str) -> tuple[float, ...] | None:
    """The base station, which an ENU solution gives as latitude, longitude and height."""
    try:
        origin = tuple(_position(_fields(comment.partition(":")[2])))
    except ValueError:
        return None
    return origin if len(origin) == 3 and abs(origin[0]) <= 90 else None
