"""Columns of cells as numbers, and as text."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from geoconv._common.messages import bad_data
from geoconv._formats.contract import Mask

Floats = NDArray[np.float64]

MISSING = ["", "-", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "\\n"]
_SIGN = r"^[-−+]?"
_IN_DOUBT = _SIGN + r"[1-9]\d{{0,2}}[{0}]\d{{3}}$"  # 1.234 is about one, or about a thousand
_GROUPED = _SIGN + r"[1-9]\d{{0,2}}([{0}]\d\d)*([{0}]\d{{3}})+([{1}]\d*)?$"  # Indian groups too
_DECIMAL = r"""^[^.,]*\d?[{0}]\d+([eEdD][-+]?\d+|[\s°º'"′″NSEW]*)$"""
_SPACES = r"'’\s"
_OTHER = {",": ".", ".": ","}


class NumberReader:
    """Reads one file's coordinates, which all have the same decimal mark."""

    def __init__(self) -> None:
        self.mark: str | None = None
        self.could_be_groups = False
        """Whether each comma that settled the mark could as well be that of 500,000."""
        self.grouped: dict[str, str] = {}
        """For each column that is in doubt by itself, a cell that was taken as digit groups."""
        self._groups: dict[str, bool] = {}
        self._has_points = False

    def read(self, columns: Sequence[pl.Series]) -> list[tuple[Floats, Mask | None]]:
        """For each column its values, and a mask of the cells that are not numbers, if any.

        Those cells give NaN, as missing ones do.
        """
        columns = [_numbers_or_text(column) for column in columns]
        plain = [column.cast(pl.Float64, strict=False) for column in columns]
        if self.mark is None:
            pairs = zip(columns, plain, strict=True)
            odd = [c.filter(n.is_null()) for c, n in pairs if n.null_count() > c.null_count()]
            self._settle_mark([c for c in columns if c.dtype == pl.String], odd)
            if self.mark is None and not self._has_points:
                self._has_points = any((each.head(1000) % 1 != 0).any() for each in plain)
        return [self._parse(*pair) for pair in zip(columns, plain, strict=True)]

    def _settle_mark(self, texts: list[pl.Series], odd: list[pl.Series]) -> None:
        """Each cell that can be read in only one way has a vote."""
        odd = [each.drop_nulls().head(2000) for each in odd]
        if not _count(odd, r"\d,\d|\d\.\d+\.\d"):
            return
        cells = [*odd, *(each.head(2000) for each in texts)]
        doubts = {mark: _count(cells, _IN_DOUBT.format(mark)) for mark in _OTHER}
        votes = {
            mark: _count(cells, _DECIMAL.format(mark) + "|" + _GROUPED.format(other, mark))
            - sum(doubts.values())
            for mark, other in _OTHER.items()
        }
        self.could_be_groups = not any(votes.values()) and doubts[","] > doubts["."]
        self.mark = "," if self.could_be_groups or votes[","] > votes["."] else "."

    def _parse(self, text: pl.Series, numbers: pl.Series) -> tuple[Floats, Mask | None]:
        if text.dtype != pl.String or (
            self.mark != "," and numbers.null_count() == text.null_count()
        ):
            return numbers.to_numpy(), None
        if text.str.contains(r"^[-−+.,\d][-+.,\d'’\seEdD]*$").any():
            numbers = self._plain(text).cast(pl.Float64, strict=False)
        unread = numbers.is_null() & text.is_not_null()
        if (text.str.len_bytes() <= 4).any():
            unread &= ~text.str.to_lowercase().is_in(MISSING).fill_null(True)
        return numbers.to_numpy(), unread.to_numpy() if unread.any() else None

    def _plain(self, text: pl.Series) -> pl.Series:
        """Without digit groups, and with a point. A cell that stays in doubt is spoilt."""
        mark = self.mark or "."
        groups, in_doubt = _OTHER[mark] + _SPACES, _IN_DOUBT.format(_OTHER[mark])
        text = text.str.replace("−", "-", literal=True)
        text = text.str.replace(r"^([-+]?\d*\.\d+)[dD]([-+]?\d+)$", "${1}e$2")  # Fortran's
        if (grouped := text.str.contains(_GROUPED.format(groups, mark)).fill_null(False)).any():
            if not self._has_groups(text, mark):
                text = text.str.replace(in_doubt, "?")
            text = text.str.replace_all(f"[{groups}]", "").zip_with(grouped, text)
        return text.str.replace(",", ".", literal=True) if mark == "," else text

    def _has_groups(self, text: pl.Series, mark: str) -> bool:
        """Whether a column's 1.234 among decimal commas, or its 1,234 among points, is 1234.

        It is where the column has such groups beyond doubt, or holds only whole numbers.
        """
        other = _OTHER[mark]
        doubtful = text.filter(text.str.contains(_IN_DOUBT.format(other)))
        if len(doubtful) and text.name not in self._groups:
            shown = _count([text], _GROUPED.format(other, mark)) > len(doubtful)
            whole = _count([text], _DECIMAL.format(".,")) == len(doubtful)
            late = mark == "," and self._has_points  # earlier rows were read with points
            self._groups[text.name] = (shown or whole) and not (late or self.could_be_groups)
            if self._groups[text.name] and not shown:
                self.grouped[text.name] = doubtful[0]
        return self._groups.get(text.name, False)


def _count(columns: list[pl.Series], pattern: str) -> int:
    return sum(int(column.str.contains(pattern).sum()) for column in columns)


def _numbers_or_text(column: pl.Series) -> pl.Series:
    if column.dtype.is_numeric() or column.dtype == pl.Null:
        return column.cast(pl.Float64)
    if column.dtype in (pl.String, pl.Categorical, pl.Enum):
        return column.cast(pl.String).str.strip_chars()
    raise bad_data("column {!r} holds {}, not numbers", column.name, column.dtype)


def as_text(column: pl.Series) -> pl.Series:
    """Any column as strings: bytes in hexadecimal, and lists and structures as JSON."""
    if column.dtype == pl.Binary:
        return column.bin.encode("hex")
    if column.dtype == pl.Duration:
        return column.dt.to_string("iso")
    if column.dtype == pl.Time:  # a cast would cut it to whole seconds
        return column.dt.to_string("%H:%M:%S%.f")
    if not column.dtype.is_nested():
        return column.cast(pl.String)
    wrapped = column.to_frame("v").to_struct(column.name).struct.json_encode()
    return wrapped.str.strip_prefix('{"v":').str.strip_suffix("}").replace("null", None)


def fixed_width(column: pl.Series, width: int) -> NDArray[np.str_]:
    """Strings of at most `width` characters as a NumPy array, made with no Python object each."""
    joined = column.fill_null("").str.pad_end(width, "\0").str.join("").item()
    return np.frombuffer(joined.encode("utf-32-le"), f"<U{width}")


def from_array(name: str, array: NDArray[Any]) -> pl.Series:
    """A copy of a NumPy column of any byte order and stride."""
    dtype = array.dtype.newbyteorder("=")
    if dtype.kind == "f" and dtype.itemsize not in (4, 8):
        dtype = np.dtype(np.float64)
    elif dtype.kind in "mM" and np.datetime_data(dtype)[0] in ("h", "m", "s"):
        dtype = np.dtype(f"{dtype.kind}8[ms]")
    elif dtype.kind in "cV":
        raise bad_data("column {!r} holds {}, which has no counterpart in a table", name, dtype)
    column = pl.Series(name, np.array(array, dtype, order="C"))
    if column.dtype == pl.Binary and array.tobytes().isascii():
        return column.cast(pl.String)
    return column
