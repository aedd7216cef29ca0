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
_GROUPED = r"^[-+]?[1-9]\d{{0,2}}(({0}\d{{3}})+{1}\d*|({0}\d{{3}}){{2,}})$"


class NumberReader:
    """Reads one file's coordinates, which all have the same decimal mark."""

    def __init__(self) -> None:
        self.mark: str | None = None
        self.could_be_groups = False
        """Whether each comma that settled the mark could as well be that of 500,000."""

    def read(self, columns: Sequence[pl.Series]) -> list[tuple[Floats, Mask | None]]:
        """For each column its values, and a mask of the cells that are not numbers, if any.

        Those cells give NaN, as missing ones do.
        """
        columns = [_numbers_or_text(column) for column in columns]
        texts = [column for column in columns if column.dtype == pl.String]
        if self.mark is None and (commas := _count(texts, r"^[-−+]?[\d.'\s]*,\d+([eE].*)?$")):
            self.mark = "," if commas > _count(texts, r"^[-−+]?[\d, ]*\.\d+([eE].*)?$") else "."
            self.could_be_groups = commas == _count(texts, r"^[-−+]?[1-9]\d{0,2},\d{3}$")
        return [self._parse(c) if c.dtype == pl.String else (c.to_numpy(), None) for c in columns]

    def _parse(self, text: pl.Series) -> tuple[Floats, Mask | None]:
        numbers = None if self.mark == "," else text.cast(pl.Float64, strict=False)
        if numbers is not None and numbers.null_count() == text.null_count():
            return numbers.to_numpy(), None
        numbers = self._plain(text).cast(pl.Float64, strict=False)
        unread = numbers.is_null() & ~text.str.to_lowercase().is_in(MISSING).fill_null(True)
        return numbers.to_numpy(), unread.to_numpy() if unread.any() else None

    def _plain(self, text: pl.Series) -> pl.Series:
        """Without digit groups, and with a point. `1.234` among decimal commas is in doubt."""
        group, mark = (r"[. '\u00a0\u202f]", ",") if self.mark == "," else (r"[,']", r"\.")
        text = text.str.replace("−", "-", literal=True)
        text = text.str.replace(r"^([-+]?\d*\.\d+)[dD]([-+]?\d+)$", "${1}e$2")  # Fortran's
        if (grouped := text.str.contains(_GROUPED.format(group, mark))).any():
            text = text.str.replace_all(group, "").zip_with(grouped.fill_null(False), text)
        if self.mark == ",":
            text = text.str.replace(r"^[-+]?[1-9]\d{0,2}\.\d{3}$", "?")
            text = text.str.replace(",", ".", literal=True)
        return text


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
