"""Station coordinates of the Bernese GNSS Software (.CRD)."""

import re
from collections.abc import Iterator

import polars as pl

from geoconv._common.messages import DataError
from geoconv._formats.contract import Batch, Declared
from geoconv._formats.gnss.clock import decimal_year
from geoconv._formats.gnss.lines import (
    NUMBERS,
    TEXT,
    LineReader,
    all_zero,
    captured,
    lines_of,
    misses,
    not_a,
)
from geoconv._plan.system import System

_DATUM = re.compile(r"LOCAL GEODETIC DATUM:\s*(.*?)\s*(?:EPOCH:\s*(.*?)\s*)?$")
_TITLES = r"^\s*NUM\s+STATION NAME\s+X \(M\)"
_XYZ = "".join(rf"\s+(?<{axis}>-?\d*\.(?<{axis}_decimals>\d+))" for axis in "xyz")
# The flag has five columns of its own, and may be blank before the systems.
_STATION = rf"^\s*(?<number>\d+)\s+(?<station>\S.*?){_XYZ}(?<flag>\s.{{0,8}})?(?<systems>\s.*)?$"
_CELLS = {
    **{"number": pl.Int32, "station": pl.String},
    **dict.fromkeys("xyz", pl.Float64),
    **dict.fromkeys(["flag", "systems"], pl.String),
}


class CrdReader(LineReader):
    times = pl.col("time")
    record = "station"

    def read_header(self, lines: list[str]) -> None:
        datum = next(filter(None, map(_DATUM.search, lines)), None)
        if not datum or not any(re.match(_TITLES, line) for line in lines):
            raise not_a("Bernese's list of coordinates (.CRD), whose columns are X (M) and so on")
        frame, epoch = self._datum = datum.groups()
        frame = re.sub(r"_\d$", "", frame)  # IGS14_0 is a release of IGS14's coordinates
        self.declared = Declared(System("ecef"), columns=("x", "y", "z"), frame=frame)
        self.description = f"Bernese coordinates in the frame {frame}"
        written = pl.lit(epoch, pl.String)
        self._time = written.str.to_datetime("%F %T", time_unit="us", strict=False)
        self.schema = {"number": pl.Int32, "station": pl.String, "time": pl.Datetime("us")}
        self.schema |= {"epoch": pl.Float64} | _CELLS
        self._inside, self._last = False, ""

    def tidied(self, chunk: bytes) -> bytes:
        """Names keep their letters, which are in UTF-8 or else in Windows-1252."""
        lines = []
        for line in chunk.splitlines():
            try:
                lines.append(line.decode())
            except UnicodeDecodeError:
                lines.append(line.decode("cp1252", "replace"))
        return "\n".join([*lines, ""]).replace("\xa0", " ").encode()

    def parse(self, chunk: bytes, first: int) -> Iterator[Batch]:
        lines = lines_of(chunk, first)
        for number, line in lines.filter(TEXT.str.contains("LOCAL GEODETIC DATUM:")).iter_rows():
            if (datum := _DATUM.search(line)) and datum.groups() != self._datum:
                raise DataError(f"line {number} starts a list with another datum or epoch")
        # Remarks may follow the list, after an empty line.
        is_numbered, is_text = TEXT.str.contains(r"^\s*\d+\s\s"), TEXT != ""
        inside = (
            pl.when(TEXT.str.contains(_TITLES))
            .then(True)
            .when(is_text & ~is_numbered & (TEXT.shift(fill_value=pl.lit(self._last)) == ""))
            .then(False)
        )
        lines = lines.with_columns(inside=inside.forward_fill().fill_null(self._inside))
        self._inside, self._last = lines["inside", "text"].row(-1)
        listed = pl.col("inside") & is_text & ~TEXT.str.contains(_TITLES)
        rows = captured(lines.filter(listed | TEXT.str.contains(_STATION)), _STATION, _CELLS)
        x, z = (pl.col(f"{axis}_decimals").str.len_bytes() for axis in "xz")
        yield self.batch(
            rows.with_columns(time=self._time).with_columns(epoch=decimal_year(pl.col("time"))),
            NUMBERS,
            misses("number", "a number, a name, X, Y and Z"),
            (z < x, "it is cut short"),
            void=all_zero(*"xyz"),
        )
