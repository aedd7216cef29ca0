"""SP3 orbits, versions a to d (Hilla, "The Extended Standard Product 3 Orbit Format")."""

import itertools
import re
from collections.abc import Collection, Iterator

import polars as pl

from geoconv._common.messages import DataError, bad_data
from geoconv._formats.contract import Batch, Declared
from geoconv._formats.gnss.clock import ISO, as_iso, day_number, moment
from geoconv._formats.gnss.lines import (
    TEXT,
    Check,
    LineReader,
    all_zero,
    joined,
    lines_of,
    not_a,
    words,
)
from geoconv._plan.system import System

_FIRST = r"#[a-dA-D ][PV ]\d{4} "
_INERTIAL = r"(?i)J2000|J2K|EME|[GI]CR[FS]|ECI|TEME|[MT]OD|INERT"
_ABSENT = 999999.0
_POSITION, _VELOCITY = ("x", "y", "z"), ("vx", "vy", "vz")
_EPOCH = dict.fromkeys(["year", "month", "day", "hour", "minute"], pl.Int32) | {"s": pl.Float64}
# Out of its columns a number must show all its decimals, or it may have been cut.
_LOOSE = r"(\s+-?\d*\.\d{6,}|-\d*\.\d{6,}|\s+0\.0*)"
_KIND = pl.col("kind")


class Sp3Reader(LineReader):
    times = ISO
    record = "record"

    def read_header(self, lines: list[str]) -> None:
        first = next((line for line in lines if re.match(_FIRST, line)), None)
        if first is None:
            raise not_a("SP3, whose first line starts like #cP2024")
        frame = _frame(first)
        self.declared = Declared(System("ecef"), columns=_POSITION, frame=frame)
        self.description = f"SP3-{first[1].strip() or 'a'} orbits in the frame {frame}"
        self._moving = any(re.match(r"V[A-Z ][ \d]\d", line) for line in lines)
        self.schema = {
            **dict.fromkeys(["time", "time_system", "satellite"], pl.String),
            **dict.fromkeys([*_POSITION, "clock_us", "accuracy"], pl.Float64),
            **dict.fromkeys(["manoeuvre", "predicted"], pl.Boolean),
            **dict.fromkeys(_VELOCITY * self._moving, pl.Float64),
        }
        self._header: list[str] = []
        self._time: str | None = None
        """The epoch in force, which is "" after EOF."""
        self._held = lines_of(b"", 1)
        self._epochs = self._count = 0
        """How many epochs the header promises, and how many records have come."""

    def parse(self, chunk: bytes, first: int) -> Iterator[Batch]:
        lines = pl.concat([self._held, lines_of(chunk, first).filter(TEXT != "")])
        # A position waits for the velocity that may open the next chunk.
        marks = lines["text"].tail(2).str.head(2)
        waiting = next((len(marks) - n for n, m in enumerate(marks) if m[0] == "P"), 0)
        waiting *= all(mark[0] == "P" or mark == "EP" for mark in marks.tail(waiting))
        lines, self._held = lines.head(lines.height - waiting), lines.tail(waiting)
        lines = lines.with_columns(kind=TEXT.str.head(1))
        # Files are often joined, and each has its own header.
        starts = lines.with_row_index().filter(_KIND == "#").filter(TEXT.str.contains("^" + _FIRST))
        cuts = [0, *starts["index"], lines.height]
        for index, (start, end) in enumerate(itertools.pairwise(cuts)):
            if index:
                self._begin(lines["line"][start], lines["text"][start])
            if end > start:
                yield self._records(lines[start:end])

    def finish(self, numeric: Collection[str]) -> Iterator[Batch]:
        if self._held.height and not self.text.unfinished:
            yield self._records(self._held.with_columns(kind=TEXT.str.head(1)))
        self._end(self.text.unfinished)

    def _end(self, is_cut: bool = False) -> None:
        """Some writers leave out EOF, and then only the header's counts show that all is there."""
        satellites = next((_count(line[2:6]) for line in self._header if line[:2] == "+ "), 0)
        is_whole = 0 < self._count == self._epochs * satellites * (1 + self._moving)
        if self._time != "" and (is_cut or not is_whole):
            raise DataError("it is truncated: an SP3 file ends with a line EOF")

    def _begin(self, number: int, first: str) -> None:
        if self._time:
            self._end()
        self._header, self._time = [], None
        self._epochs, self._count = _count(first[32:39]), 0
        if (frame := _frame(first)) != self.declared.frame:
            self.warn(
                "line {} starts orbits in the frame {}, but all were taken as in {}",
                *(number, frame, self.declared.frame),
            )

    def _records(self, lines: pl.DataFrame) -> Batch:
        if not self._time:
            self._header += lines.filter(_KIND.is_in(["+", "%"]))["text"].head(200).to_list()
        lines = self._timed(lines)
        # After EOF anything goes, and in the header all but a record.
        is_record = _KIND.is_in(["P", "V"])
        is_stray = pl.col("time").is_not_null() & ~_KIND.is_in([*"*/%#+E"])
        lines = lines.filter(pl.col("time").ne_missing("") & (is_record | is_stray))
        self._count += lines.height
        rows = lines.filter(_KIND != "V")
        rows = rows.with_columns(
            *_vector(rows, _POSITION, "e3"),
            time_system=pl.lit(self._time_system()),
            manoeuvre=TEXT.str.slice(78, 1) == "M",
            predicted=TEXT.str.slice(79, 1) == "P",
            satellite=TEXT.str.slice(1, 3),
        )
        names = {text: _satellite(text) for text in rows["satellite"].unique()}
        accuracies = self._accuracies()
        listed = {text: accuracies.get(name) for text, name in names.items()}
        rows = rows.with_columns(
            satellite=pl.col("satellite").replace_strict(names, return_dtype=pl.String),
            accuracy=pl.col("satellite").replace_strict(listed, return_dtype=pl.Float64),
            clock_us=pl.when(pl.col("clock").abs() < _ABSENT).then("clock"),
        )
        unread = (_KIND != "P") | pl.any_horizontal(pl.col("satellite", *_POSITION).is_null())
        checks: list[Check] = [
            (unread, pl.format("'{}' is not a position", TEXT.str.head(100))),
            (pl.col("time").is_null(), "no epoch comes before it"),
        ]
        if self._moving:
            rows = rows.join(_velocities(lines), on="line", how="left", maintain_order="left")
            checks.append((pl.col("bad").is_not_null(), pl.col("bad")))
        elif rows.height < lines.height:
            self.note("left out the velocities, since its first records have none")
        return self.batch(rows, *checks, void=_is_absent(_POSITION, 1e3))

    def _timed(self, lines: pl.DataFrame) -> pl.DataFrame:
        """With the epoch in force as `time`."""
        marks = lines.filter((_KIND == "*") | (_KIND == "E"))
        if marks["text"].str.contains("^E[PV]").any():
            self.note("left out its correlation records")
        marks = marks.filter((_KIND == "*") | TEXT.str.starts_with("EOF"))
        # Added, not set, since writers let the minute reach 60 and the day be 0.
        seconds = pl.col("hour") * 3600.0 + pl.col("minute") * 60.0 + pl.col("s")
        day = pl.when(pl.col("day").is_between(0, 32)).then("day")
        time = as_iso(moment(day_number(pl.col("year"), pl.col("month"), day), seconds))
        is_end = marks["kind"] == "E"
        epochs = words(joined(marks["text"].str.slice(1).set(is_end, "")), _EPOCH)
        time = pl.when(is_end).then(pl.lit("")).when(pl.col("more").is_null()).then(time)
        times = epochs.select(time).to_series()
        if times.has_nulls():
            number, text, _ = marks.filter(times.is_null()).row(0)
            raise bad_data("line {}: cannot read the epoch {!r}", number, text)
        times = pl.concat([pl.Series([self._time], dtype=pl.String), times])
        self._time = times[-1]
        passed = marks["line"].to_numpy().searchsorted(lines["line"].to_numpy(), "right")
        return lines.with_columns(time=times.gather(passed))

    def _time_system(self) -> str:
        stated = next((line[9:12].strip() for line in self._header if line.startswith("%c")), "")
        return "GPS" if stated in ("ccc", "") else stated  # only versions c and d state it

    def _accuracies(self) -> dict[str | None, float]:
        """In metres, by satellite. The header has them as powers of 2 mm, with 0 for unknown."""
        listed = zip(_triples(self._header, "+ "), _triples(self._header, "++"), strict=False)
        return {
            _satellite(name): 2.0 ** int(exponent) / 1000
            for name, exponent in listed
            if exponent.strip().isdecimal() and int(exponent)
        }


def _frame(first: str) -> str:
    if re.match(_INERTIAL, frame := first[46:51].strip()):
        raise bad_data("its orbits are in the frame {}, which does not turn with the Earth", frame)
    return frame


def _count(text: str) -> int:
    return int(text) if text.strip().isdecimal() else 0


def _is_absent(names: tuple[str, ...], unit: float) -> pl.Expr:
    """The format has zeros for it, but some writers use the nines of an absent clock."""
    nines = (pl.col(names).abs() / unit).is_between(_ABSENT, 1e6)
    return all_zero(*names) | pl.any_horizontal(nines)


def _triples(lines: list[str], mark: str) -> list[str]:
    """The seventeen fields of each header line of satellites, or of their accuracies."""
    marked = (line.ljust(60) for line in lines if line.startswith(mark))
    return [line[start : start + 3] for line in marked for start in range(9, 60, 3)]


def _satellite(text: str) -> str | None:
    number = text[1:].strip()
    return f"{text[0].strip() or 'G'}{number:0>2}" if number.isdecimal() else None  # a is all GPS


def _vector(records: pl.DataFrame, names: tuple[str, ...], exponent: str) -> pl.DataFrame:
    """Three numbers and `clock`, with nulls for a record that cannot be read.

    The unit is changed in the text, so that a number is rounded once.
    """

    def numbers(cells: list[pl.Expr], whole: pl.Expr) -> pl.DataFrame:
        *vector, clock = (cell.str.strip_chars() for cell in cells)
        values = [(cell + exponent).cast(pl.Float64, strict=False) for cell in vector]
        found = records.lazy().select(
            **dict(zip(names, values, strict=True)),
            clock=clock.cast(pl.Float64, strict=False),
            whole=whole,
            timed=clock.str.strip_chars("*") != "",  # Fortran's stars for a number too wide
        )
        sound = pl.col("whole") & (
            pl.col("clock").is_not_null() | ~pl.col("timed").fill_null(False)
        )
        sound &= pl.all_horizontal(pl.col(names).is_not_null())
        return found.select(pl.when(sound).then(pl.col(*names, "clock"))).collect()

    found = numbers([TEXT.str.slice(n, 14) for n in (4, 18, 32, 46)], TEXT.str.len_bytes() >= 46)
    if (unread := found[names[0]].is_null()).any():
        pattern = rf"^.{{4}}{_LOOSE * 3}(?:{_LOOSE}(?:\s|$)|$)"
        text = pl.when(unread).then(TEXT)
        loose = numbers([text.str.extract(pattern, n) for n in (1, 2, 3, 4)], pl.lit(True))
        found = found.select(pl.col(column.name).fill_null(column) for column in loose)
    return found


def _velocities(lines: pl.DataFrame) -> pl.DataFrame:
    """In metres a second, by the `line` of the position that each follows."""
    name = TEXT.str.slice(1, 3)
    rows = lines.with_columns(
        own="line", line=pl.col("line").shift(), paired=(name == name.shift()).fill_null(False)
    ).filter(_KIND == "V")
    rows = rows.with_columns(_vector(rows, _VELOCITY, "e-1"))  # from decimetres
    is_bad = pl.col("vx").is_null() | ~pl.col("paired")
    bad = pl.when(is_bad).then(pl.format("line {} is not its velocity", "own"))
    return rows.select(
        "line", pl.when(~_is_absent(_VELOCITY, 0.1)).then(pl.col(_VELOCITY)), bad=bad
    )
