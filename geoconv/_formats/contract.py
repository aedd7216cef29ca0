"""What every format offers: a `Reader` of batches of rows, and perhaps a `Writer`."""

import dataclasses
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import IO, Any, Literal

import numpy as np
import polars as pl
from numpy.typing import NDArray

from geoconv._common.messages import Message, warning
from geoconv._plan.system import System

BATCH_ROWS = 250_000
Mask = NDArray[np.bool_]


@dataclasses.dataclass(frozen=True)
class Reading:
    """What a user may say about how a file is written."""

    encoding: str | None = None
    delimiter: str | None = None
    names: Sequence[str] = ()
    """Headers that it is known to have."""
    format: str | None = None
    layer: str | None = None


@dataclasses.dataclass(frozen=True)
class Writing:
    """What a user may ask of an output. The table of formats says which a format takes."""

    suffix: str
    decimals: Sequence[int] = ()
    scale: Sequence[float] = ()
    append: bool = False
    format: str | None = None
    escape_formulas: bool = False


@dataclasses.dataclass(frozen=True)
class Declared:
    """What a file says about its own coordinates."""

    system: System = dataclasses.field(default_factory=System)
    """With whatever it says of the datum, the heights, the origin and the epoch."""
    columns: tuple[str, ...] | None = None
    east_first: bool = False
    """Whether `columns` start with longitude or easting, whatever the system."""
    altitude: str | None = None
    """A column of heights above a geoid, from which the third of `columns` was worked out."""
    resolution: tuple[float, ...] | None = None
    """The step between values that each column can hold."""
    frame: str | None = None
    """The reference frame as the file names it, such as IGS20, or "" if it is in one that it does
    not name. Its epochs are `Reader.times`."""
    on_board: tuple[str, ...] = ()
    """Columns whose axes turn with the vehicle or its platform, whatever their names suggest."""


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


class Noting:
    notes: Sequence[Message] = ()

    def note(self, template: str, *values: object) -> None:
        """Tell the user, once. The arguments are those of a `Message`."""
        self.notes = list(dict.fromkeys([*self.notes, Message(template, *values)]))

    def warn(self, template: str, *values: object) -> None:
        self.notes = list(dict.fromkeys([*self.notes, warning(template, *values)]))


class Reader(Noting):
    """An open input. Creating one reads enough to set the attributes."""

    names: list[str]
    description: str
    format: str
    """Its name in the table of formats, which sets it."""
    declared = Declared()
    headerless = False
    """Whether `names` were made up for want of a header."""
    leads_with_position = False
    """Whether the first three columns are the coordinates, by the custom of its suffix."""
    labels: dict[str, str] = {}  # noqa: RUF012  (replaced, never changed)
    """The header of each column whose name had to be made unique."""
    units: dict[str, str] = {}  # noqa: RUF012
    """What a row of units adds to a column's header, such as " (km)"."""
    title: Sequence[str] = ()
    """The lines above a table."""
    stored: bytes | None = None
    """The record of its System, where the file itself holds one."""
    times: pl.Expr | None = None
    """The moment of each row as a datetime, where the format defines one. In a frame it takes the
    place of the column `time`."""

    def batches(self, numeric: Collection[str], carried: Collection[str]) -> Iterator[Batch]:
        """At least one batch, whose frame has at least the columns `numeric` and `carried`.

        A column may be parsed as numbers if it is not in `carried`, as its text is not needed.
        """
        raise NotImplementedError

    def sample(self) -> pl.DataFrame:
        """The first rows of a file that declares no columns. `batches` gives them again."""
        return pl.DataFrame(schema=dict.fromkeys(self.names, pl.String))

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
    """The three converted columns, and perhaps the zone. Without heights the third is empty, and
    is not among `names`; nor is the second for MGRS, where the first is text."""
    system: System
    resolution: tuple[float | None, float | None] | None
    """The finest steps of the input's position and of its height in metres, where it has any."""
    turned: Sequence[str] = ()
    """The columns of vectors that have been turned, which only a batch's `frame` has."""
    record: bytes | None = None
    """The System as a format with metadata stores it."""

    def merged(self, batch: Batch, new: list[pl.Series], keep: Mask | None) -> pl.DataFrame:
        """The rows in `keep`, or all of them, with the converted columns `new`."""
        columns = {series.name: series for series in [*batch.frame.get_columns(), *new]}
        frame = pl.DataFrame([columns[name] for name in self.names])
        return frame if keep is None else frame.filter(pl.Series(keep))


class Writer(Noting):
    """An output under way, on a binary file that someone else closes."""

    holds_missing = True
    needs_heights = False
    tells: Literal["system", "names", "nothing"] = "nothing"
    """How much of the layout a reader can learn from the file. A record beside it has the rest."""
    companions: Mapping[str, bytes | None] = {}
    """The other files of a finished output by suffix, with None for one that must not exist."""
    native_of: tuple[type[Reader], ...] = ()
    """The readers from whose `Batch.native` it takes the other columns."""

    def __init__(self, file: IO[bytes], layout: Layout, reader: Reader, writing: Writing) -> None:
        self.file, self.layout, self.reader, self.writing = file, layout, reader, writing
        self.native = isinstance(reader, self.native_of)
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
