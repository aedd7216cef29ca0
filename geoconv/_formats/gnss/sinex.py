"""Stations' positions and velocities from SOLUTION/ESTIMATE of a SINEX file, versions 1 and 2."""

import re
from collections.abc import Collection, Iterator

import polars as pl

from geoconv._common.messages import DataError
from geoconv._formats.contract import Batch, Declared
from geoconv._formats.gnss.clock import DAY, ISO, as_iso, day_number, decimal_year, moment
from geoconv._formats.gnss.lines import TEXT, Check, LineReader, lines_of, plain
from geoconv._plan.system import System

_FIELDS = {
    **{"type": (7, 6), "station": (14, 4), "point": (19, 2), "solution": (22, 4)},
    **{"time": (27, 12), "unit": (40, 4), "value": (46, 22), "sigma": (68, 12)},
}
# Wider names and numbers push a line out of its columns. With no field blank, words will do.
_WORDS = (
    r"^ *\S+ +(?<type>\S+) +(?<station>\S+) +(?<point>\S+) +(?<solution>\S+) +(?<time>\d+:\d+:\d+)"
    r" +(?<unit>\S+) +\d +(?<value>\S+) +(?<sigma>\S+)$"
)
_SITE = ["station", "point", "solution"]
_UNITS = {"STA": ["m"], "VEL": ["m/y", "m/yr", "m/a"]}
_NAMES_FRAME = r"(?i) (DESCRIPTION|OUTPUT|\W*(REFERENCE FRAME|(GEODETIC )?DATUM)\b)"
_FRAME = r"\b(?:[IED]TRF|SLRF|IG[SBbCc]|GDA)[ -]?(?:\d{4}|\d\d)\b(?!\.\w)"


class SinexReader(LineReader):
    """The estimates are read on opening, since only they show whether there are velocities."""

    description = "SINEX station estimates"
    record = pl.format("station {}", "station")
    times = ISO

    def read_header(self, lines: list[str]) -> None:
        blocks = self._blocks("SOLUTION/ESTIMATE", "FILE/REFERENCE", "FILE/COMMENT")
        is_estimate = pl.col("block") == "SOLUTION/ESTIMATE"
        frame = _frame(blocks.filter(~is_estimate)["text"])
        self.declared = Declared(System("ecef"), columns=("x", "y", "z"), frame=frame)
        cells = (
            pl.col("words").struct[name].fill_null(TEXT.str.slice(*span).str.strip_chars())
            for name, span in _FIELDS.items()
        )
        estimates = blocks.filter(is_estimate).with_columns(words=TEXT.str.extract_groups(_WORDS))
        self._estimates = estimates.with_columns(cells)
        if self._of("STA").is_empty():
            raise DataError("it is SINEX, but SOLUTION/ESTIMATE has no STAX, STAY and STAZ")
        velocities = [] if self._of("VEL").is_empty() else ["vx", "vy", "vz"]
        numbers = ["epoch", "x", "y", "z", "sigma_x", "sigma_y", "sigma_z", *velocities]
        self.schema = dict.fromkeys([*_SITE, "time"], pl.String) | dict.fromkeys(
            numbers, pl.Float64
        )

    def _blocks(self, *wanted: str) -> pl.DataFrame:
        """The data lines of these blocks. The matrices, which are most of a file, are not kept."""
        found, block, begun, ended = [], "", 0, 0
        for first, chunk in self.text.chunks():
            lines = lines_of(plain(chunk), first)
            is_title = TEXT.str.starts_with("+") | TEXT.str.starts_with("-")
            title = pl.when(is_title).then(
                TEXT.str.strip_prefix("+").str.strip_suffix("S")
            )  # ESTIMATES
            lines = lines.with_columns(block=title.forward_fill().fill_null(block))
            block = lines["block"][-1]
            begun += int(lines["text"].str.starts_with("%=SNX").sum())
            ended += chunk.count(b"%ENDSNX")
            found.append(lines.filter(pl.col("block").is_in(wanted), TEXT.str.contains(r"^[ \d]")))
        if ended < max(begun, 1):
            raise DataError("it is truncated: a SINEX file ends with a line %ENDSNX")
        return pl.concat(found)

    def _of(self, kind: str) -> pl.DataFrame:
        return self._estimates.filter(pl.col("type").is_in([kind + axis for axis in "XYZ"]))

    def _batches(self, numeric: Collection[str]) -> Iterator[Batch]:
        rows = _gathered(self._of("STA"), "STA", "", [*_SITE, "time"])
        checks: list[Check] = [(pl.col("STA").is_not_null(), pl.col("STA"))]
        checks += [(pl.col(a).is_null(), f"it has no STA{a.upper()}") for a in "xyz"]
        if "vx" in self.schema:
            # A velocity need not have its position's epoch, unless a solution has several.
            moving = self._of("VEL")
            key = _SITE + ["time"] * moving.select("type", *_SITE).is_duplicated().any()
            moving = _gathered(moving, "VEL", "v", key).drop("line")
            rows = rows.join(moving, on=key, how="left", maintain_order="left")
            checks.append((pl.col("VEL").is_not_null(), pl.col("VEL")))
        written = pl.col("written")
        rows = rows.with_columns(written="time").with_columns(time=_moment(written))
        undated = pl.col("time").is_null() & ~written.str.contains("^0+:000:00000$")
        checks.append((undated, pl.format("'{}' is not an epoch", written)))
        rows = rows.with_columns(time=as_iso(pl.col("time")), epoch=decimal_year(pl.col("time")))
        yield self.batch(rows, *checks)


def _frame(remarks: pl.Series) -> str:
    """SINEX has no field for the frame. It counts as named if the description names just one."""
    said = "\n".join(line for line in remarks if re.match(_NAMES_FRAME, line))
    named = {re.sub("[ -]", "", name) for name in re.findall(_FRAME, said)}
    return named.pop() if len(named) == 1 else ""


def _gathered(estimates: pl.DataFrame, kind: str, prefix: str, key: list[str]) -> pl.DataFrame:
    """A row for each `key`, with what is wrong with it in the column `kind`."""
    value, sigma = (
        pl.col(name).str.replace("[dD]", "e").cast(pl.Float64, strict=False)  # Fortran's exponent
        for name in ("value", "sigma")
    )
    is_unread = value.is_null() | (sigma.is_null() & (pl.col("sigma").str.strip_chars("*") != ""))
    in_unit = pl.col("unit").str.to_lowercase().is_in(_UNITS[kind])
    fault = pl.coalesce(
        pl.when(is_unread).then(pl.format("its {} is not a number", "type")),
        pl.when(~in_unit).then(pl.format(f"the unit of its {{}} is not {_UNITS[kind][0]}", "type")),
        pl.when(value.n_unique().over("type", *key) > 1).then(pl.format("it has two {}", "type")),
    )
    columns = {
        start + axis.lower(): pl.col(name).filter(pl.col("type") == kind + axis).first()
        for start, name in ((prefix, "value"), ("sigma_" + prefix, "sigma"))
        for axis in "XYZ"
    }
    return (
        estimates.with_columns(value, sigma, fault.alias(kind))
        .group_by(key, maintain_order=True)
        .agg(pl.col("line").first(), pl.col(kind).drop_nulls().first(), **columns)
    )


def _moment(text: pl.Expr) -> pl.Expr:
    """From YY:DDD:SSSSS, in which all zeros mean that there is none. The year may be in full."""
    pattern = r"^(\d\d?|\d{4}): *(\d{1,3}): *(\d{1,5})$"
    year, day, second = (text.str.extract(pattern, n).cast(pl.Int64) for n in (1, 2, 3))
    century = pl.when(year <= 50).then(2000).when(year < 100).then(1900).otherwise(0)
    days = day_number(year + century, pl.lit(1), day)
    sound = (year + day + second > 0) & (day <= 366) & (second <= DAY)
    return pl.when(sound).then(moment(days, second))
