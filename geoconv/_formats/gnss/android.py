"""The Fix records of Android's GnssLogger, whose fields a comment at the top names."""

import re
from collections.abc import Collection, Iterator

import polars as pl

from geoconv._common.messages import DataError
from geoconv._formats.contract import Batch, Declared, unique
from geoconv._formats.gnss.clock import moment
from geoconv._formats.gnss.lines import NUMBERS, TEXT, LineReader, joined, lines_of, not_a, split
from geoconv._plan.system import Heights, System

_HEADER = re.compile(r"#\s*Fix,(Provider,.*)")
# The names of version 1 and 2, and then those of version 3.
_OURS = {
    **{"Latitude": "lat", "Longitude": "lon", "Altitude": "h", "(UTC)TimeInMs": "time"},
    **{"LatitudeDegrees": "lat", "LongitudeDegrees": "lon", "AltitudeMeters": "h"},
    "UnixTimeMillis": "time",
}
# A fix whose tag is damaged still shows its provider and latitude.
_RECORD = r"(?i)^(#?\s*Fix\s*,|[^#]{0,6}(gps|network|fused|[fn]lp),-?\d+\.\d+,)"
_FIRST = ["time", "Provider", "lat", "lon", "h"]


def _fields(header: re.Match[str]) -> list[str]:
    return [_OURS.get(name, name) for name in map(str.strip, header[1].split(",")) if name]


def _type(name: str) -> type[pl.DataType]:
    if re.fullmatch(r"time|.*Nanos|NumberOf.*", name):
        return pl.Int64
    is_measure = re.fullmatch(r"lat|lon|h|Speed|Accuracy|Bearing|.*(Mps|Meters|Degrees)", name)
    return pl.Float64 if is_measure else pl.String


class GnssLoggerReader(LineReader):
    declared = Declared(System("geodetic", heights=Heights("h")), columns=("lat", "lon", "h"))
    description = "Android GnssLogger fixes"
    times = pl.col("time")
    record = "fix"

    def read_header(self, lines: list[str]) -> None:
        self._header = next((_fields(m) for m in map(_HEADER.match, lines) if m), [])
        if not {*_FIRST} <= {*self._header}:
            raise not_a("a GnssLogger file, in which a line # Fix,Provider,... names the fields")
        names = unique(self._header, ["Fix", "line", "text", "more", "unread"])
        self._cells = {"Fix": pl.String} | {name: _type(name) for name in names}
        self.schema = {name: self._cells[name] for name in [*_FIRST, *names]}
        self.schema |= {"time": pl.Datetime("us")}
        self._providers = set[str]()
        if any(line.startswith("NMEA,") for line in lines):
            self.note("read its Fix records; {format:nmea} reads its NMEA sentences instead")

    def parse(self, chunk: bytes, first: int) -> Iterator[Batch]:
        lines = lines_of(chunk, first).filter(TEXT.str.contains(_RECORD))
        is_comment = TEXT.str.starts_with("#")
        for number, line in lines.filter(is_comment).iter_rows():
            if (header := _HEADER.match(line)) and _fields(header) != self._header:
                raise DataError(f"line {number} starts a log with other fields")
        lines = lines.filter(~is_comment)
        rows = lines.hstack(split(joined(lines["text"]), self._cells))
        self._providers |= {*rows["Provider"].fill_null("").unique()}
        # Early versions write 0 for the altitude that a network's fix lacks.
        is_gps = pl.col("Provider").str.to_lowercase() == "gps"
        rows = rows.with_columns(
            time=moment(pl.lit(0), pl.col("time") / 1000),
            h=pl.when(is_gps | (pl.col("h") != 0)).then("h"),
        )
        is_last = pl.col("line") == first + chunk.count(b"\n") - 1
        is_cut = is_last & (pl.col("time") < pl.datetime(2001, 9, 10))  # has under 13 digits
        yield self.batch(
            rows,
            (~TEXT.str.contains(r"(?i)^\s*Fix\s*,"), "it does not start with Fix"),
            NUMBERS,
            (pl.col("more").is_not_null(), "it has more fields than the header names"),
            (pl.col("time").is_null() | is_cut, "it is cut short"),
        )

    def finish(self, numeric: Collection[str]) -> Iterator[Batch]:
        if not self._providers:
            raise DataError("it is a GnssLogger file, but has no Fix record, so no position")
        if len(self._providers) > 1:
            self.note("its fixes come from several providers, which the column Provider names")
        return iter(())
