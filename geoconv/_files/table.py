"""What every format offers: a `Reader` of batches of rows, and perhaps a `Writer`."""

import dataclasses
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import IO, Any, Literal

import numpy as np
import polars as pl
from numpy.typing import NDArray

from geoconv._files.options import Options

BATCH_ROWS = 250_000
Mask = NDArray[np.bool_]
Note = Callable[[str], None]
WARNING = "warning: "
"""Starts a note that --quiet does not hide."""


@dataclasses.dataclass(frozen=True)
class Heights:
    """What is known of a third coordinate."""

    kind: Literal["h", "elevation"] | None = None
    metres: float | None = 1.0
    """The length of its unit, negative for a depth, or None where that is in doubt."""
    datum: str | None = None
    code: int | None = None
    """The EPSG code of the vertical system."""


@dataclasses.dataclass(frozen=True)
class Declared:
    """What a file says about its own coordinates."""

    system: str | None = None
    crs: Any = None
    """A `pyproj.CRS`, where there is no named `system`."""
    columns: tuple[str, ...] | None = None
    east_first: bool = False
    """Whether `columns` start with longitude or easting, whatever the system."""
    heights: Heights = Heights()
    altitude: str | None = None
    """A column of heights above a geoid, from which the third of `columns` was worked out."""
    origin: tuple[float, ...] | None = None
    resolution: tuple[float, ...] | None = None
    """The step between values that each column can hold."""


@dataclasses.dataclass
class Batch:
    """Consecutive rows."""

    frame: pl.DataFrame
    where: Callable[[int], str]
    """The place of a row in the file, such as "line 7"."""
    faults: dict[int, str] = dataclasses.field(default_factory=dict)
    """What is wrong with each row that the reader could not make out."""
    native: Any = None
    """The rows as the format's own library holds them."""


def counting(noun: str, before: int) -> Callable[[int], str]:
    return lambda row: f"{noun} {before + row + 1}"


class Reader:
    """An open input. Creating one reads enough to set the attributes."""

    names: list[str]
    description: str
    declared = Declared()
    headerless = False
    """Whether `names` were made up for want of a header."""
    leads_with_position = False
    """Whether the first three columns are the coordinates, by the custom of its suffix."""
    labels: dict[str, str] = {}  # noqa: RUF012  (replaced, never changed)
    """The header of each column whose name had to be made unique."""
    units: dict[str, str] = {}  # noqa: RUF012
    """What a row of units adds to a column's header, such as " (km)"."""
    notes: Sequence[str] = ()

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes = [*self.notes, text]

    def batches(self, numeric: Collection[str], carried: Collection[str]) -> Iterator[Batch]:
        """At least one batch, whose frame has at least the columns `numeric` and `carried`.

        A column may be parsed as numbers if it is not in `carried`, as its text is not needed.
        """
        raise NotImplementedError

    def progress(self) -> float | None:
        """The fraction that has been read, where that is known."""
        return None

    def close(self) -> None:
        pass


@dataclasses.dataclass(frozen=True)
class Layout:
    """The output's columns, and what its coordinates are."""

    names: list[str]
    new: list[str]
    """The three converted columns, and perhaps the zone."""
    columns: Sequence[str]
    """What those three mean, as a `Kind` names them."""
    units: tuple[str, ...]
    heights: Heights
    crs: Callable[[], Any]
    """Gives the `pyproj.CRS`, or None where there is none."""
    resolution: float | None
    """The finest step of the input in metres, where it has one."""


class Writer:
    """An output under way, on a binary file that someone else closes."""

    holds_missing = True
    native_of: tuple[type[Reader], ...] = ()
    """The readers from whose `Batch.native` it takes the other columns."""

    def __init__(
        self, file: IO[bytes], suffix: str, layout: Layout, reader: Reader, options: Options
    ) -> None:
        self.file, self.suffix, self.layout = file, suffix, layout
        self.reader, self.options = reader, options
        self.native = isinstance(reader, self.native_of)
        self.notes: list[str] = []
        self.start()

    def start(self) -> None:
        pass

    def write(self, batch: Batch, new: list[pl.Series], keep: Mask | None) -> None:
        """Add the rows in `keep`, or all of them, with the converted columns `new`."""
        raise NotImplementedError

    def finish(self) -> None:
        """Make the file whole."""

    def close(self) -> None:
        """Let go of everything, whether or not the file is whole."""

    def merged(self, batch: Batch, new: list[pl.Series], keep: Mask | None) -> pl.DataFrame:
        columns = {series.name: series for series in [*batch.frame.get_columns(), *new]}
        frame = pl.DataFrame([columns[name] for name in self.layout.names])
        return frame if keep is None else frame.filter(pl.Series(keep))


class StartAgain(Exception):
    """A writer has learnt from the last rows how it should have written the first."""

    def __init__(self, writer: Callable[..., Writer], why: str) -> None:
        super().__init__(why)
        self.writer = writer


def unique(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """`names`, with `_2`, `_3` and so on after any that is taken or comes twice."""
    names, used, result = list(names), set(taken), []
    wanted = set(names)
    for name in names:
        fresh, count = name, 1
        while fresh in used or (count > 1 and fresh in wanted):
            count += 1
            fresh = f"{name}_{count}"
        used.add(fresh)
        result.append(fresh)
    return result
