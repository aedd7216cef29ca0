"""The GGA sentences of an NMEA 0183 log, from any talker, dated by RMC or ZDA."""

import contextlib
import datetime
import functools
import operator
import re
from collections.abc import Iterator
from typing import Any

import polars as pl

from geoconv._common.messages import DataError
from geoconv._formats.contract import Declared
from geoconv._formats.gnss.lines import LineReader, Row, optional
from geoconv._plan.system import Heights, System

# A logger may put its own fields before and after a sentence.
_SENTENCE = re.compile(r"\$([A-OQ-Z][A-Z](GGA|RMC|ZDA|DTM),[^$*]*)(\*[0-9A-Fa-f]{0,2})?")
_ANGLE = re.compile(r"(\d{1,3})([0-5]\d(?:\.\d*)?)")
_TIME = re.compile(r"(\d\d)(\d\d)(\d\d(?:\.\d*)?)")


class NmeaReader(LineReader):
    declared = Declared(
        System("geodetic", heights=Heights("h")),
        columns=("lat", "lon", "h"),
        altitude="altitude_msl",
    )
    description = "NMEA 0183 GGA sentences"

    def read_header(self, lines: list[str]) -> None:
        self.schema = {
            **dict.fromkeys(["date", "time"], pl.String),
            **dict.fromkeys(["lat", "lon", "h", "altitude_msl", "separation"], pl.Float64),
            **dict.fromkeys(["quality", "satellites"], pl.Int32),
            **dict.fromkeys(["hdop", "age"], pl.Float64),
            "station": pl.String,
        }
        # A receiver may give each epoch's date after its GGA, so the first is looked up ahead.
        found = (_date(*each) for line in lines[:50] for each in _sentences(line))
        self._first_date = next(filter(None, found), None)
        if self._first_date:
            moment = pl.concat_str("date", "time", separator=" ")
            self.times = moment.str.to_datetime("%F %T%.f", time_unit="us", strict=False)

    def rows(self) -> Iterator[Row]:
        dated, found = self._first_date, False
        for number, line in self.text.lines():
            for body, kind, checksum in _sentences(line):
                if kind == "DTM" and (datum := body.split(",")[1].strip()) not in ("W84", ""):
                    self.warn(
                        "a DTM sentence says that the receiver gave positions on the datum {}, not"
                        " on WGS84; give that datum's CRS with {from_}",
                        datum,
                    )
                if kind != "GGA":
                    dated = _date(body, kind, checksum) or dated
                    continue
                found = True
                try:
                    fields = _fields(body, checksum)
                    yield number, (*_moment(fields[1], dated), *_fix(fields))
                except ValueError as error:
                    yield number, f"cannot read the GGA sentence: {error}"
        if not found:
            raise DataError("it is an NMEA log, but has no GGA sentence")


def _sentences(line: str) -> list[tuple[str, str, str]]:
    return [] if line.startswith("#") else _SENTENCE.findall(line)


def _fields(body: str, checksum: str) -> list[str]:
    if checksum:
        actual = f"*{functools.reduce(operator.xor, body.encode('latin-1')):02X}"
        if actual != checksum.upper():
            raise ValueError(f"its checksum is {checksum}, but its content gives {actual}")
    return [field.strip() for field in body.split(",")]


def _date(body: str, kind: str, checksum: str) -> tuple[datetime.date, int] | None:
    """The date and the hour of a sound RMC or ZDA sentence."""
    with contextlib.suppress(ValueError, IndexError, OverflowError):
        fields = _fields(body, checksum)
        if kind == "ZDA":
            return datetime.date(int(fields[4]), int(fields[3]), int(fields[2])), int(fields[1][:2])
        if kind == "RMC":
            day, month, year = (int(fields[9][start : start + 2]) for start in (0, 2, 4))
            year += 2000 if year < 80 else 1900
            return datetime.date(year, month, day), int(fields[1][:2])
    return None


def _moment(text: str, dated: tuple[datetime.date, int] | None) -> tuple[str | None, str | None]:
    """The date and time in UTC. `dated` is the last date seen, with its hour."""
    if not (time := _TIME.fullmatch(text)):
        return None, text or None
    if dated is None:
        return None, ":".join(time.groups())
    midnights = round((dated[1] - int(time[1])) / 24)
    return (dated[0] + datetime.timedelta(midnights)).isoformat(), ":".join(time.groups())


def _angle(text: str, letter: str, letters: tuple[str, str]) -> float | None:
    if not text:
        return None
    if not (angle := _ANGLE.fullmatch(text)) or letter not in letters:
        raise ValueError(f"{text},{letter} is not degrees and minutes with {' or '.join(letters)}")
    return (int(angle[1]) + float(angle[2]) / 60) * (1 if letter == letters[0] else -1)


def _fix(fields: list[str]) -> tuple[Any, ...]:
    if len(fields) < 13:
        raise ValueError("it is cut short")
    quality, satellites = optional(int, fields[6]), optional(int, fields[7])
    altitude, separation = optional(float, fields[9]), optional(float, fields[11])
    if {fields[10].upper(), fields[12].upper()} - {"M", ""}:
        raise ValueError("its heights are not in metres")
    position: tuple[float | None, ...] = (None, None, None)
    if quality != 0:  # with no fix, a receiver may repeat its last position
        h = None if None in (altitude, separation) else round(altitude + separation, 9)
        lat, lon = (
            _angle(fields[2], fields[3], ("N", "S")),
            _angle(fields[4], fields[5], ("E", "W")),
        )
        position = lat, lon, h
    hdop, (age, station) = fields[8], [*fields[13:], "", ""][:2]
    others = quality, satellites, optional(float, hdop), optional(float, age), station or None
    return *position, altitude, separation, *others
