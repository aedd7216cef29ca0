"""SP3 orbits, versions a to d (Hilla, "The Extended Standard Product 3 Orbit Format")."""

import datetime
from collections.abc import Iterator

import polars as pl

from geoconv._common.messages import DataError, bad_data
from geoconv._formats.contract import Declared
from geoconv._formats.gnss.lines import LineReader, Row, optional
from geoconv._plan.system import System

_NO_CLOCK = 999999.0


class Sp3Reader(LineReader):
    times = pl.col("time").str.to_datetime("%Y-%m-%dT%H:%M:%S%.f", time_unit="us")

    def read_header(self, lines: list[str]) -> None:
        first = next(line for line in lines if line.strip())
        frame = first[46:51].strip()
        self.declared = Declared(System("ecef"), columns=("x", "y", "z"), frame=frame or None)
        self.description = f"SP3-{first[1]} orbits in the frame {frame}"
        system = next((line[9:12].strip() for line in lines if line.startswith("%c")), "ccc")
        self._time_system = "GPS" if system == "ccc" else system  # only c and d state it
        self.schema = {
            **dict.fromkeys(["time", "time_system", "satellite"], pl.String),
            **dict.fromkeys(["x", "y", "z", "clock_us", "accuracy"], pl.Float64),
            **dict.fromkeys(["manoeuvre", "predicted"], pl.Boolean),
        }
        listed = zip(_triples(lines, "+ "), _triples(lines, "++"), strict=False)
        self._accuracy = {
            _satellite(name): 2.0 ** int(exponent) / 1000
            for name, exponent in listed
            if name[1:].strip().isdecimal() and exponent.strip().isdecimal() and int(exponent)
        }

    def rows(self) -> Iterator[Row]:
        time, whole = None, False
        for number, line in self.text.lines():
            if line.startswith("EOF"):
                time, whole = None, True
            elif line.startswith("*"):
                time, whole = _epoch(line, number), False
            elif line.startswith(("V", "EP", "EV")):
                self.note("left out its velocity and correlation records")
            elif line.startswith("P") and time:
                try:
                    satellite = _satellite(line[1:4])
                    flags = line[78:79] == "M", line[79:80] == "P"
                    quality = self._accuracy.get(satellite), *flags
                    yield number, (time, self._time_system, satellite, *_position(line), *quality)
                except ValueError:
                    yield number, f"cannot read the position record {line.rstrip()!r}"
        if not whole:
            raise DataError("it is truncated: an SP3 file ends with a line EOF")


def _triples(lines: list[str], mark: str) -> list[str]:
    """The seventeen fields of each header line of satellites, or of their accuracies."""
    marked = (line.ljust(60) for line in lines if line.startswith(mark))
    return [line[start : start + 3] for line in marked for start in range(9, 60, 3)]


def _satellite(text: str) -> str:
    return f"{text[:1].strip() or 'G'}{int(text[1:]):02}"  # version a has only GPS


def _epoch(line: str, number: int) -> str:
    try:
        year, month, day, hour, minute, second = line[1:].split()
        # Added, not set, since some writers let the minute reach 60.
        since = datetime.timedelta(hours=int(hour), minutes=int(minute), seconds=float(second))
        return (datetime.datetime(int(year), int(month), int(day)) + since).isoformat()
    except (ValueError, OverflowError):
        raise bad_data("line {}: cannot read the epoch {!r}", number, line.rstrip()) from None


def _position(line: str) -> tuple[float | None, ...]:
    if len(line.rstrip()) < 46:
        raise ValueError
    # Kilometres become metres in the text, so that the number is rounded once.
    metres = [float(line[start : start + 14] + "e3") for start in (4, 18, 32)]
    clock = optional(float, line[46:60])
    known = clock is not None and clock < _NO_CLOCK
    return *(metres if any(metres) else [None] * 3), clock if known else None
