"""Station positions from the block SOLUTION/ESTIMATE of a SINEX file, versions 1 and 2."""

import calendar
import datetime
from collections.abc import Iterator

import polars as pl

from geoconv._common.messages import DataError
from geoconv._formats.contract import Declared
from geoconv._formats.gnss.lines import LineReader, Row, optional
from geoconv._plan.system import System

_AXES = ("STAX", "STAY", "STAZ")


class SinexReader(LineReader):
    declared = Declared(System("ecef"), columns=("x", "y", "z"))
    description = "SINEX station estimates"
    times = pl.col("time").str.to_datetime("%Y-%m-%dT%H:%M:%S%.f", time_unit="us")

    def read_header(self, lines: list[str]) -> None:
        self.schema = {
            **dict.fromkeys(["station", "point", "solution", "time"], pl.String),
            **dict.fromkeys(["epoch", "x", "y", "z", "sigma_x", "sigma_y", "sigma_z"], pl.Float64),
        }

    def rows(self) -> Iterator[Row]:
        stations: dict[tuple[str, ...], tuple[int, dict[str, str]]] = {}
        inside = whole = False
        for number, line in self.text.lines():
            if line.startswith(("+", "-")):
                inside = line.rstrip() == "+SOLUTION/ESTIMATE"
            elif inside and line.startswith(" ") and (axis := line[7:13].strip()) in _AXES:
                key = line[14:18], line[19:21], line[22:26], line[27:39]
                stations.setdefault(key, (number, {}))[1][axis] = line
            elif inside and line.startswith(" ") and axis.startswith("VEL"):
                self.note("left out its velocities, so each position is at its own epoch")
            whole |= line.startswith("%ENDSNX")
        if not whole:
            raise DataError("it is truncated: a SINEX file ends with a line %ENDSNX")
        if not stations:
            raise DataError("it is SINEX, but SOLUTION/ESTIMATE has no STAX, STAY and STAZ")
        for (*names, time), (number, lines) in stations.items():
            try:
                yield number, (*map(str.strip, names), *_time(time), *_estimates(lines))
            except (ValueError, OverflowError) as error:
                yield number, f"cannot read the station {names[0]}: {error}"


def _time(text: str) -> tuple[str | None, float | None]:
    """YY:DDD:SSSSS as ISO text and as a decimal year."""
    year, day, second = map(int, text.split(":"))
    if not (year or day or second):
        return None, None
    year += 2000 if year <= 50 else 1900
    since = datetime.timedelta(days=day - 1, seconds=second)
    fraction = since / datetime.timedelta(days=365 + calendar.isleap(year))
    return (datetime.datetime(year, 1, 1) + since).isoformat(), year + fraction


def _estimates(lines: dict[str, str]) -> list[float | None]:
    if absent := [axis for axis in _AXES if axis not in lines]:
        raise ValueError(f"it has no {absent[0]}")
    ordered = [lines[axis].upper().replace("D", "E") for axis in _AXES]  # Fortran's exponent
    if any(line[40:44].strip() != "M" for line in ordered):
        raise ValueError("its unit is not m")
    values = [float(line[46:68]) for line in ordered]
    return [*values, *(optional(float, line[68:80]) for line in ordered)]
