"""RTKLIB solutions (manual 2.4.2, appendix B.1), and Emlid's logs, which lack the header."""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from geoconv._common.messages import DataError
from geoconv._formats.contract import Batch, Declared, unique
from geoconv._formats.gnss.clock import of_week
from geoconv._formats.gnss.lines import NUMBERS, UNREAD, LineReader, not_a, words
from geoconv._plan.system import NAMED, Heights, System

_FAR = 6e6
_DMS = "latitude(d'\")"
_LAYOUTS = {
    "x-ecef(m)": "ecef",
    "latitude(deg)": "geodetic",
    _DMS: "geodetic",
    "e-baseline(m)": "enu",
}
_LEGEND = re.compile(r"lat/lon/height=(\w+)/(\w+)")
_BASE = re.compile(r"%\s*ref pos")
_WINDOWS_NAN = re.compile(rb"-?(?:nan\(ind\)|1\.#[IJQR]\w*)")
_PARTS = [f"{angle} {part}" for angle in ("lat", "lon") for part in "dms"]
_AXES = {"ecef": [*"xyz"], "geodetic": [*"neu"], "enu": [*"enu"]}


def _fields(line: str) -> list[str]:
    return re.findall(r"[^\s,;]+", line)


def _degrees(degrees: Any, minutes: Any, seconds: Any) -> Any:
    return np.copysign((np.abs(degrees) * 3600 + minutes * 60 + seconds) / 3600, degrees)  # -0 too


class PosReader(LineReader):
    record = "solution"
    may_have_title = True

    def read_header(self, lines: list[str]) -> None:
        comments = [line.lstrip() for line in lines if line.lstrip().startswith("%")]
        rows = [_fields(line) for line in lines if re.fullmatch(r"\s*\d[^%]*", line)]
        self._header = next(filter(None, map(_header, comments)), [])
        layout, others = (self._header[1], self._header[4:]) if self._header else _recognise(rows)
        label = self._header[0] if self._header else "no header"
        self.description = f"RTKLIB solution ({layout}, {label})"
        columns = self._declare(_LAYOUTS[layout], comments)

        self._dated = not rows or any(":" in "".join(cells[:2]) for cells in rows[:3])
        clock = ("date", "time") if self._dated else ("week", "time")
        kinds = [pl.String] * 2 if self._dated else [pl.Int32, pl.Float64]
        start: dict[str, Any] = dict(zip(clock, kinds, strict=True))
        names = unique(others, [*start, "time_system", *columns, "line", "more", "unread"])
        rest = {name: pl.Int32 if name in ("Q", "ns") else pl.Float64 for name in names}
        spread = [*_PARTS, columns[2]] if layout == _DMS else columns
        self._cells = start | dict.fromkeys(spread, pl.Float64) | rest
        self._witness = columns[0] if not self._header and layout != _DMS else None
        """With no header, the column whose digits show each row's layout."""
        if self._witness:
            self._cells[self._witness] = pl.String

        written = pl.concat_str(clock, separator=" ")
        self._derived = {}
        if self._header:  # which is the only place that names the time system
            known = re.fullmatch(r"[A-Z]{3,5}", label) and label not in ("TIME", "DATE")
            self._derived = {"time_system": pl.lit(label if known else None, pl.String)}
            start["time_system"] = pl.String
            if self._dated:
                self._derived["time"], written = written, pl.col("time")
                del start["date"]
        self.schema = start | dict.fromkeys(columns, pl.Float64) | rest
        self.times = of_week(pl.col("week"), pl.col("time"))
        if self._dated:
            written = written.str.replace_all("-", "/", literal=True)
            self.times = written.str.to_datetime("%Y/%m/%d %T%.f", time_unit="us", strict=False)

    def _declare(self, system: str, comments: list[str]) -> tuple[str, ...]:
        legend = _LEGEND.search("\n".join(comments))
        self._legend = legend[0] if legend else None
        heights, columns = Heights(), tuple(NAMED[system])
        if legend and legend[2] == "geodetic":  # RTKLIB's word for "above the geoid"
            heights, columns = Heights("elevation"), ("lat", "lon", "elevation")
        elif legend or (system == "geodetic" and not self._header):
            heights = Heights("h")
        if legend and legend[1] != "WGS84":  # RTKLIB's option changes this label and nothing else
            self.warn(
                "its header says {}, but RTKLIB never leaves WGS84, so that was taken; if another "
                "program converted it, give its CRS with {from_}",
                legend[1],
            )
        bases = (_origin(line) for line in comments if _BASE.match(line))
        origin = next(bases, None) if system == "enu" else None
        self.declared = Declared(System(system, heights=heights, origin=origin), columns=columns)
        return columns

    def parse(self, chunk: bytes, first: int) -> Iterator[Batch]:
        def skip(comment: re.Match[bytes]) -> bytes:
            start = comment.start()
            if chunk[chunk.rfind(b"\n", 0, start) + 1 : start].strip():
                return comment[0]
            if self._changes_layout(comment[0].decode()):
                number = first + chunk.count(b"\n", 0, start)
                raise DataError(f"line {number} starts a solution in another layout or frame")
            return b""

        text = re.sub(rb"%.*", skip, chunk) if b"%" in chunk else chunk
        if b"#" in text or b"(" in text:
            text = _WINDOWS_NAN.sub(b"nan", text)
        rows = words(text, self._cells)
        opening, *_, closing = self._cells
        rows = rows.with_row_index("line", first)
        rows = rows.filter(pl.col(opening).is_not_null() | UNREAD.is_not_null())
        width, count = len(self._cells), pl.sum_horizontal(pl.col(list(self._cells)).is_not_null())
        checks = [
            NUMBERS,
            (pl.col("more").is_not_null(), f"it has more than {width} fields"),
            (pl.col(closing).is_null(), pl.format(f"it has {{}} fields, not {width}", count)),
        ]
        if _PARTS[0] in self._cells:
            parts = [rows[name].to_numpy() for name in _PARTS]
            rows = rows.with_columns(lat=_degrees(*parts[:3]), lon=_degrees(*parts[3:]))
            minutes = pl.col("lat m", "lon m").is_between(0, 60, closed="left")
            sound = pl.all_horizontal(minutes, pl.col("lat s", "lon s").is_between(0, 60))
            checks.append((~sound, "its angles are not degrees, minutes and seconds"))
        unsolved = pl.col("Q") == 0 if "Q" in self._cells else pl.lit(False)
        if name := self._witness:
            value = pl.col(name).cast(pl.Float64, strict=False)
            unread = pl.coalesce(UNREAD, pl.when(value.is_null()).then(name))
            rows = rows.with_columns(value, digits=name, unread=unread)
            checks.append((self._is_foreign() & ~unsolved, "it is in another of RTKLIB's layouts"))
        yield self.batch(rows.with_columns(**self._derived), *checks, void=unsolved)

    def _is_foreign(self) -> pl.Expr:
        """Marks the rows of a log that was joined on, by the signs that `_recognise` goes by."""
        if self._witness == "lat":
            return pl.col("digits").str.slice(-5, 1) == "."
        is_far = pl.sum_horizontal(pl.col(self.declared.columns or ()) ** 2) > _FAR**2
        return (
            ~is_far if self._witness == "x" else is_far | pl.col("digits").str.contains(r"\.\d{7}")
        )

    def _changes_layout(self, comment: str) -> bool:
        """Whether a file that was joined on would be misread by the first one's header."""
        if legend := _LEGEND.search(comment):
            return legend[0] != self._legend
        if _BASE.match(comment) and self.declared.system.named == "enu":
            return _origin(comment) != self.declared.system.origin
        return _header(comment) not in ([], self._header)


def _header(comment: str) -> list[str]:
    """The name of the time and those of the columns, if this line gives them."""
    fields = _fields(comment[1:])
    for index, field in enumerate(fields[:3]):
        if field in _LAYOUTS and len(fields) >= index + 3:
            return [" ".join(fields[:index]), *fields[index:]]
    return []


def _recognise(rows: list[list[str]]) -> tuple[str, list[str]]:
    """The layout of rows with no header, and the names of the columns after the position.

    RTKLIB gives degrees to nine decimals and metres to four, and only ECEF is far from zero.
    """
    found = []
    for cells in rows[:200]:
        if re.fullmatch(r"(-?\d+ \d+ \d+\.\d+ ){2}-?\d+\.\d+", " ".join(cells[2:9])):
            found.append((_DMS, len(cells) - 9))
        elif re.fullmatch(r"(-?\d+\.\d{7,} ){2}-?\d+\.\d{1,5}", " ".join(cells[2:5])):
            found.append(("latitude(deg)", len(cells) - 5))
        elif re.fullmatch(r"(-?\d+\.\d{3,4} ){3}[1-9]", " ".join(cells[2:6])):  # with a solution
            is_far = math.hypot(*map(float, cells[2:5])) > _FAR
            found.append(("x-ecef(m)" if is_far else "e-baseline(m)", len(cells) - 5))
    if not found:
        raise not_a("an RTKLIB solution in a known layout")
    if len({layout for layout, _ in found}) > 1:
        raise DataError("it has no header, and its rows are in more than one of RTKLIB's layouts")
    layout, count = max(found, key=found.count)
    a, b, c = _AXES[_LAYOUTS[layout]]
    pairs = [a, b, c, a + b, b + c, c + a]
    names = ["Q", "ns", *(f"sd{pair}(m)" for pair in pairs), "age(s)", "ratio"]
    names += [*(f"v{axis}(m/s)" for axis in pairs[:3]), *(f"sdv{pair}" for pair in pairs)]
    return layout, names[:count]


def _origin(comment: str) -> tuple[float, ...] | None:
    """The base station, which an ENU solution gives as latitude, longitude and height."""
    text = comment.partition(":")[2].replace("-", " -")  # a wide number touches the one before
    try:
        origin = [float(field) for field in _fields(text)]
    except ValueError:
        return None
    if len(origin) == 7:
        origin = [float(_degrees(*origin[:3])), float(_degrees(*origin[3:6])), origin[6]]
    # A base that was not known when the header was written stands at the Earth's centre.
    is_known = len(origin) == 3 and abs(origin[0]) <= 90 and origin[2] > -_FAR
    return tuple(origin) if is_known else None
