"""Survey point files: point, northing, easting, Z and description, or with the easting first.

Nothing in the numbers tells the two orders apart, so the format must be named.
"""

import dataclasses
import re

import polars as pl

from geoconv._common.column_names import candidates, stated_unit
from geoconv._common.messages import bad_data, bad_request
from geoconv._formats.contract import Declared, Reading
from geoconv._formats.crs import xyz_of
from geoconv._formats.survey.rows import NUMBER, RowReader, RowWriter, lines_of, split
from geoconv._formats.text.decoding import Text
from geoconv._plan.system import LENGTH_UNITS, Heights, System

_SPOKEN = {"\t": "tabs", ";": "semicolons", ",": "commas", " ": "white space"}
_POINT = ("point", "pointname", "pointnumber", "pointno", "pointid", "pt", "p", "name", "id", "no")
_DESCRIPTION = ("description", "desc", "d", "code", "featurecode", "remark", "comment")
_IS_POINT = pl.all_horizontal(
    pl.col("northing", "easting").str.contains(f"^{NUMBER}$").fill_null(False)
)
_MEANS = {"northing": ("northing", "lat"), "easting": ("easting", "lon")}


class PnezdReader(RowReader):
    order = ("northing", "easting")
    declared = Declared(columns=("easting", "northing", "z"), east_first=True)
    least = 4

    def __init__(self, text: Text, reading: Reading) -> None:
        self.text, self.names = text, ["point", *self.order, "z", "description"]
        self.chunks, lines = text.chunks(), lines_of(text.head, 1).head(200)
        tries = {
            each: split(lines["text"], self.names, each) for each in reading.delimiter or _SPOKEN
        }
        points = {each: cells.select(_IS_POINT).to_series() for each, cells in tries.items()}
        self.delimiter = max(points, key=lambda each: points[each].sum())
        if not points[self.delimiter].any():
            raise bad_data("none of its first lines has the form {}", ", ".join(self.names))
        spoken = _SPOKEN.get(self.delimiter, repr(self.delimiter))
        self.description = f"P{self.order[0][0]}{self.order[1][0]}ZD".upper() + f" with {spoken}"
        above = lines.head(points[self.delimiter].arg_max() or 0)
        for (number, line), cells in zip(above.rows(), tries[self.delimiter].rows(), strict=False):
            if len(re.findall(r"\d{3,}[.,]\d|\d{5}|\.\d{3}", line)) >= 2:  # a point, but a bad one
                break
            self._check_header(cells)
            self.first_line = number + 1
        if count := self.first_line - 1:
            self.note("skipped {} line{} above the points", count, "s" * (count > 1))

    def _check_header(self, cells: tuple[str | None, ...]) -> None:
        first, second, third = (cell or "" for cell in cells[1:4])
        if any(candidates([first], column) for column in _MEANS[self.order[1]]):
            raise bad_request(
                "its header has {!r} before {!r}, which is not the order of this {format}",
                *(first, second),
            )
        for name, header in zip(self.order, (first, second), strict=True):
            if unit := stated_unit(header):
                self.units = self.units | {name: f" ({unit})"}
        if metres := LENGTH_UNITS.get(stated_unit(third) or ""):
            system = System(heights=Heights(metres=metres))
            self.declared = dataclasses.replace(self.declared, system=system)

    def comments(self, lines: pl.Series, cells: pl.DataFrame) -> pl.Series:
        """A point's name may start with # too."""
        return super().comments(lines, cells) & ~cells.select(_IS_POINT).to_series()


class PenzdReader(PnezdReader):
    order = ("easting", "northing")


class PnezdWriter(RowWriter):
    north_first = True

    def start(self) -> None:
        system, names = self.layout.system, self.layout.names
        x, y, *z = xyz_of(self.layout, "a survey point file")
        if system.columns[0] not in ("easting", "east", "lat"):
            raise bad_request("a survey point file needs eastings and northings; check {to}")
        if z and system.is_projected and system.units[0] != system.units[2]:
            self.warn(
                "Z is in the {} and the position in the {}, which a CAD program will not expect; "
                "a compound CRS in {to} sets the unit of Z",
                *(system.units[2], system.units[0]),
            )
        suffix = self.writing.suffix.removesuffix(".gz")
        self.delimiter = {".csv": ",", ".tsv": "\t"}.get(suffix, " ")
        self._position = [y, x, *z] if self.north_first else [x, y, *z]
        self._description = self.find(*_DESCRIPTION)
        others = [name for name in names if name not in (*self.layout.new, self._description)]
        self._point = self.find(*_POINT, "station") or (names[0] if names[0] in others else None)
        if not self._description and len(left := {*others} - {self._point}) == 1:
            self._description = left.pop()
        if not self._point:
            self.note("numbered the points from 1, as no column names them")
        self.leave_out_all_but([self._point, *self._position, self._description])
        self._count = 0

    def lines(self, frame: pl.DataFrame) -> pl.Series:
        numbers = pl.int_range(self._count + 1, self._count + 1 + frame.height, eager=True)
        self._count += frame.height
        point = frame[self._point] if self._point else numbers.cast(pl.String)
        nothing = pl.lit("" if self.delimiter != " " else "0")
        cells = [self._cell(pl.lit(point), is_last=False), *map(pl.col, self._position), nothing][
            :4
        ]
        if self._description:
            cells.append(self._cell(pl.col(self._description), is_last=True))
        joined = pl.concat_str(cells, separator=self.delimiter).str.strip_chars_end(" ")
        return frame.select(joined).to_series()

    def _cell(self, text: pl.Expr, is_last: bool) -> pl.Expr:
        """Between spaces a description is the rest of its line, and so needs no quotes."""
        text = text.fill_null("").str.replace_all(r"[\r\n]+", " ")
        risky = (
            f'^"|{self.delimiter}' if self.delimiter != " " else '^"' if is_last else r'^"|\s|^$'
        )
        quoted = '"' + text.str.replace_all('"', '""', literal=True) + '"'
        return pl.when(text.str.contains(risky)).then(quoted).otherwise(text)


class PenzdWriter(PnezdWriter):
    north_first = False
