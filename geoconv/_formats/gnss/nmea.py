"""An NMEA 0183 log: a row for each GGA, and for each epoch that has only GNS, RMC or GLL."""

import re
from collections import Counter
from collections.abc import Collection, Iterator

import numpy as np
import polars as pl

from geoconv._common.messages import DataError
from geoconv._formats.cells import Floats
from geoconv._formats.contract import Batch, Declared
from geoconv._formats.gnss.clock import day_number
from geoconv._formats.gnss.epochs import REACH, choose, date
from geoconv._formats.gnss.lines import Check, LineReader
from geoconv._formats.gnss.sentences import (
    DTM,
    GARBLED,
    GGA,
    GLL,
    GNS,
    RMC,
    UNCHECKED,
    ZDA,
    sentences,
)
from geoconv._formats.gnss.ubx import has_positions
from geoconv._plan.system import Heights, System

# The number of the field that holds each value, by kind of sentence.
_PLACES = {
    "lat": {GGA: 2, GNS: 2, RMC: 3, GLL: 1},
    "NS": {GGA: 3, GNS: 3, RMC: 4, GLL: 2},
    "lon": {GGA: 4, GNS: 4, RMC: 5, GLL: 3},
    "EW": {GGA: 5, GNS: 5, RMC: 6, GLL: 4},
    "quality": {GGA: 6},
    "mode": {GNS: 6, RMC: 12, GLL: 7},
    "satellites": {GGA: 7, GNS: 7},
    "hdop": {GGA: 8, GNS: 8},
    "altitude_msl": {GGA: 9, GNS: 9},
    "separation": {GGA: 11, GNS: 10},
    "age": {GGA: 13, GNS: 11},
    "station": {GGA: 14, GNS: 12},
}
_LEAST_FIELDS = np.array([13, 13, 10, 5, 5, 2])  # in the order of KINDS
_QUALITY = {"R": 4, "F": 5, "P": 3, "D": 2, "A": 1, "E": 6, "M": 7, "S": 8}  # the best mode first
_NUMBERS = {
    **dict.fromkeys(["altitude_msl", "separation"], pl.Float64),
    **dict.fromkeys(["quality", "satellites"], pl.Int32),
    **dict.fromkeys(["hdop", "age"], pl.Float64),
}
_KIND, _STATED, _CLOCK = pl.col("kind"), pl.col("stated"), pl.col("clock")
_GARMIN_DATUM = re.compile(rb"\$PGRMM,(?!WGS.?84)([ -)+-~]+)\*")
_IS_SHORT = pl.col("short")
_IS_ALTERED = (_STATED != UNCHECKED) & (pl.col("actual") != _STATED)


class NmeaReader(LineReader):
    declared = Declared(
        System("geodetic", heights=Heights("h")),
        columns=("lat", "lon", "h"),
        altitude="altitude_msl",
    )
    description = "NMEA 0183 sentences"
    record = pl.format("{} sentence", pl.col("f0").str.slice(2))

    def read_header(self, lines: list[str]) -> None:
        self.schema = {
            **dict.fromkeys(["date", "time"], pl.String),
            **dict.fromkeys(["lat", "lon", "h"], pl.Float64),
            **_NUMBERS,
            "station": pl.String,
        }
        if re.search(rb"\$[A-OQ-Z][A-Z](RMC,[\d.]+,A|ZDA,[\d.]+,\d)", self.text.head):
            written = pl.concat_str("date", "time", separator=" ")
            self.times = written.str.to_datetime("%F %T%.f", time_unit="us", strict=False)
        if has_positions(self.text.head[: 1 << 16]):
            self.note("read its NMEA; {format:ubx} reads its UBX positions, which are more precise")
        self._window = _surveyed(sentences(b"", 1))
        """The last sentences seen. Those from `_given` on wait for the rest of their epoch."""
        self._given = 0
        self._last_dated = np.nan, np.nan
        self._counts = Counter[str]()

    def parse(self, chunk: bytes, first: int) -> Iterator[Batch]:
        found = sentences(chunk, first)
        datums = {("PGRMM", name.decode()) for name in _GARMIN_DATUM.findall(chunk)}
        if (is_datum := found["kind"] == DTM).any():
            other = found.filter(is_datum, ~_IS_ALTERED, pl.col("f1") != "W84")
            datums |= {("DTM", name) for name in other["f1"].unique()}
            found = found.filter(~is_datum)
        for kind, datum in sorted(datums):
            self.warn(
                "a {} sentence says that the receiver gave positions on the datum {}, not on WGS84;"
                " give that datum's CRS with {from_}",
                *(kind, datum),
            )
        self._window = pl.concat([self._window, _surveyed(found)], rechunk=True)
        if self._window.height - REACH > self._given:
            yield self._give(self._window.height - REACH)

    def finish(self, numeric: Collection[str]) -> Iterator[Batch]:
        if self._ends_in_a_sentence():
            self.note("left out its last sentence, which is cut short")
            self._window = self._window.head(-1)
        yield self._give(self._window.height)
        counts = self._counts
        if not counts["rows"]:
            raise DataError("it has no GGA, GNS, RMC or GLL sentence, so no position in NMEA")
        if counts["damaged"]:
            self.note("passed over {:,} damaged sentences that gave no row", counts["damaged"])
        if counts["flat"] and {"h", "altitude_msl"} & {*numeric}:
            self.note(
                "{:,} of its fixes have no height; {height} gives one to every row", counts["flat"]
            )
        if "h" in numeric and counts["altitudes"]:
            self._judge_separations()

    def _ends_in_a_sentence(self) -> bool:
        """Whether the logger stopped before the last one was whole."""
        if self._window.is_empty():
            return False
        last, checked = self._window.row(-1, named=True), self._window["stated"] != UNCHECKED
        if last["stated"] == UNCHECKED:
            return bool(last["short"] or (self.text.unfinished and checked.any()))
        return bool(last["stated"] == GARBLED and self.text.unfinished)

    def _judge_separations(self) -> None:
        fixes, absent, zero = (self._counts[key] for key in ("altitudes", "absent", "zero"))
        if absent:
            (self.warn if absent == fixes else self.note)(
                "{:,} of its {:,} altitudes come with no geoid separation, so they give no height "
                "above the ellipsoid; {from_geoid} applies a geoid to the altitudes",
                *(absent, fixes),
            )
        if zero and zero + absent == fixes:
            self.warn(
                "its geoid separation is always 0, so its altitudes were taken as above the "
                "ellipsoid; if the receiver gives them above sea level, give {from_geoid}"
            )

    def _give(self, end: int) -> Batch:
        """The rows of the window's sentences up to `end`."""
        window, start = self._window, self._given
        chosen, unfixed, trusted = choose(window)
        seconds, stated = (
            np.r_[before, window[name].to_numpy()[start:]]
            for before, name in zip(self._last_dated, ("seconds", "day"), strict=True)
        )
        trusted = np.r_[~np.isnan(seconds[0]), trusted[start:]]
        days = date(seconds, stated, trusted)[: 1 + end - start]
        for last in np.flatnonzero(trusted[: len(days)])[-1:]:
            self._last_dated = seconds[last], days[last]
        self._given = min(end, REACH)
        self._window = window[end - self._given :]

        chosen, due = chosen[start:end], window[start:end].with_columns(void=unfixed[start:end])
        self._counts["damaged"] += int((~due["sound"].to_numpy() & ~chosen).sum())
        return self._fixes(due.with_columns(date=_as_dates(days[1:])).filter(chosen))

    def _fixes(self, found: pl.DataFrame) -> Batch:
        kinds = set(found["kind"].unique())
        rows = found.with_columns(**{name: _field(at, kinds) for name, at in _PLACES.items()})
        values = {name: pl.col(name).cast(kind, strict=False) for name, kind in _NUMBERS.items()}
        unread = pl.any_horizontal(values[n].is_null() & pl.col(n).is_not_null() for n in values)
        if kinds - {GGA}:
            modes = (pl.when(pl.col("mode").str.contains(m)).then(q) for m, q in _QUALITY.items())
            values["quality"] = pl.coalesce(values["quality"], pl.when("void").then(0), *modes)
        parts = _CLOCK.str.head(2), _CLOCK.str.slice(2, 2), _CLOCK.str.slice(4)
        time = pl.when(pl.col("seconds").is_not_null()).then(pl.concat_str(parts, separator=":"))
        rows = rows.with_columns(
            **values,
            **_angle("lat", "NS"),
            **_angle("lon", "EW"),
            time=time.otherwise(_CLOCK),
            unread=unread,
        )
        rows = rows.with_columns(
            lat=_degrees(rows["lat"].to_numpy()),
            lon=_degrees(rows["lon"].to_numpy()),
            h=np.round(rows["altitude_msl"].to_numpy() + rows["separation"].to_numpy(), 9),
        ).with_columns(pl.col("lat", "lon", "h").fill_nan(None))

        in_metres = pl.all_horizontal(pl.col("f10", "f12").is_in(["M", "m"]).fill_null(True))
        fixed = ~pl.col("void")  # or else its fields may hold anything
        angles = (pl.col("bad lat") | pl.col("bad lon")) & fixed
        given = pl.concat_str(
            [_field(_PLACES[name], kinds).fill_null("") for name in ("lat", "NS", "lon", "EW")],
            separator=",",
        )
        checks: list[Check] = [
            (_IS_ALTERED, "its checksum does not fit its content"),
            (_IS_SHORT, "it is cut short"),
            (pl.col("unread") & fixed, "it has text where a number belongs"),
            ((_KIND == GGA) & ~in_metres & fixed, "its heights are not in metres"),
            (angles, pl.format("{} is not degrees and minutes with N or S, and E or W", given)),
        ]
        # With no fix, a receiver may repeat its last position.
        batch = self.batch(rows, *checks, void=pl.col("void"))
        self._count(batch.frame)
        return batch

    def _count(self, rows: pl.DataFrame) -> None:
        fixed, separation = pl.col("lat").is_not_null(), pl.col("separation")
        high = fixed & pl.col("altitude_msl").is_not_null()
        counts = rows.select(
            rows=pl.len(),
            flat=(fixed & ~high).sum(),
            altitudes=high.sum(),
            absent=(high & separation.is_null()).sum(),
            zero=(high & (separation == 0)).sum(),
        )
        self._counts.update(counts.row(0, named=True))


def _field(places: dict[int, int], kinds: set[int]) -> pl.Expr:
    """A value of sentences of these `kinds`."""
    present = {kind: pl.col(f"f{place}") for kind, place in places.items() if kind in kinds}
    if len(present) == len(kinds) == 1:
        return present.popitem()[1]
    options = [pl.when(kind == _KIND).then(field) for kind, field in present.items()]
    return pl.coalesce(options) if options else pl.lit(None, pl.String)


def _surveyed(found: pl.DataFrame) -> pl.DataFrame:
    """With the time and date of each sentence, whether it is whole, and whether it has no fix.

    The last is null where it does not say. One whose checksum fits is whole, however brief.
    """
    is_brief = pl.Series(found["count"].to_numpy() < _LEAST_FIELDS[found["kind"].to_numpy()])
    found = found.with_columns(
        clock=pl.when(_KIND == GLL).then("f5").otherwise("f1"),
        short=(pl.col("actual") != _STATED) & is_brief,
        blank=pl.col("f4").is_null(),  # a part of the position in each kind
    )
    is_time = _CLOCK.str.contains(r"^([01][0-9]|2[0-4])[0-5][0-9][0-6][0-9](\.[0-9]*)?$")
    whole = _CLOCK.str.head(6).cast(pl.Int32, strict=False)
    hhmmss = _CLOCK.cast(pl.Float64, strict=False)
    decimals = (_CLOCK.str.len_bytes().cast(pl.Int32) - 7).clip(0, 3)
    void = pl.coalesce(
        pl.when(_KIND == GGA).then(pl.col("f6").is_in(["0", "00"])),
        pl.when(_KIND == RMC).then((pl.col("f2") == "V") | pl.col("f12").eq_missing("N")),
        pl.when(_KIND == GLL).then((pl.col("f6") == "V") | pl.col("f7").eq_missing("N")),
        pl.when(_KIND == GNS).then(pl.col("f6").str.strip_chars_start("N") == ""),
    )
    found = found.with_columns(
        seconds=pl.when(is_time).then(hhmmss - whole // 100 * 40 - whole // 10000 * 2400),
        step=decimals,
        void=void,
        sound=~_IS_ALTERED & ~_IS_SHORT,
        day=_days(found),
    )
    # A little under the last digit, so that neighbours in that digit stay apart.
    steps = np.array([0.9999, 0.0999, 0.0099, 0.0009])
    return found.with_columns(step=steps[found["step"].fill_null(0).to_numpy()])


def _days(found: pl.DataFrame) -> pl.Series:
    """The day that an RMC or a ZDA states. A log has few, so each is worked out once."""
    f2, f3, f4 = (pl.col(f"f{n}").cast(pl.Int32, strict=False) for n in (2, 3, 4))
    ddmmyy = pl.when(pl.col("f9").str.len_bytes() == 6).then("f9").cast(pl.Int32, strict=False)
    short = ddmmyy // 100 * 10000 + (ddmmyy % 100 + 20) % 100 + 1980
    written: pl.Expr = pl.when(_KIND == RMC).then(short)
    if (found["kind"] == ZDA).any():
        is_zda = (_KIND == ZDA) & (f4 >= 1980)
        written = pl.when(is_zda).then(f2 * 1000000 + f3 * 10000 + f4).otherwise(written)
    stated = found.select(written).to_series()
    dates, value = stated.unique().to_frame("value"), pl.col("value")
    day = value // 1000000
    number = day_number(value % 10000, value // 10000 % 100, day)
    days = dates.select(pl.when(number.cast(pl.Date).dt.day() == day).then(number)).to_series()
    return stated.replace_strict(dates["value"], days, default=None, return_dtype=pl.Int64)


def _as_dates(days: Floats) -> pl.Series:
    numbers = pl.Series(days, nan_to_null=True).cast(pl.Int32)
    return numbers.rle().struct["value"].cast(pl.Date).cast(pl.String).gather(numbers.rle_id())


def _angle(name: str, letters: str) -> dict[str, pl.Expr]:
    """The signed number DDMM.MM, and whether the field or its letter is something else."""
    text, letter = pl.col(name), pl.col(letters)
    sign = pl.when(letter == letters[0]).then(1.0).when(letter == letters[1]).then(-1.0)
    # Some receivers round the minutes up to 60.
    sound = text.str.contains(r"^[0-9]{1,3}([0-5][0-9](\.[0-9]*)?|60\.0+)$") & sign.is_not_null()
    return {
        name: text.cast(pl.Float64, strict=False) * sign,
        f"bad {name}": text.is_not_null() & ~sound,
    }


def _degrees(packed: Floats) -> Floats:
    with np.errstate(all="ignore"):
        whole = np.trunc(packed / 100)
        degrees: Floats = whole + np.round(packed - 100 * whole, 11) / 60  # as they were written
    return degrees
