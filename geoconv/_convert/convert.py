"""Converting one file."""

import contextlib
import dataclasses
import datetime
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, Literal

import polars as pl

from geoconv._common.messages import DataError, Message, Note, bad_data, bad_request, warn
from geoconv._convert.atomic import open_output, refuse_existing
from geoconv._convert.options import Options, PathLike
from geoconv._convert.request import check_request
from geoconv._convert.sidecar import open_input, record_beside
from geoconv._convert.stream import Progress, Stream
from geoconv._ellipsoid import Ellipsoid
from geoconv._formats.contract import StartAgain, Writer
from geoconv._formats.table import format_for, suffix_of, writer_for
from geoconv._plan.system import name_of

_HOLDING_TEXT = ("text", "parquet", "arrow", "npy")


@dataclasses.dataclass(frozen=True)
class Report:
    """What a conversion did."""

    rows: int
    """How many were written."""
    missing: int
    """How many had no position in the input."""
    failed: int
    """How many could not be read or converted, and were blanked or dropped."""
    transformation: str | None
    """The datum transformation that was used, if any."""
    notes: tuple[Message, ...]
    """What was assumed or changed on the way."""


def as_path(name: PathLike) -> Path | None:
    return None if name == "-" else Path(name)


@contextlib.contextmanager
def naming(path: Path | None) -> Iterator[None]:
    """Puts the input's name before the message of an error."""
    try:
        yield
    except (DataError, pl.exceptions.PolarsError) as error:
        raise bad_data("{}: {}", path or "standard input", error) from None
    except ValueError as error:
        raise bad_request("{}: {}", path or "standard input", error) from error


def once(on_note: Note, notes: list[Message]) -> Note:
    """Passes each message on, and adds it to `notes`, unless it is there already."""

    def note(message: Message) -> None:
        if message not in notes:
            notes.append(message)
            on_note(message)

    return note


def warn_of(path: PathLike, message: Message) -> None:
    if message.level == "warning":
        warn(Message("{}: {}", path, message).as_warning(message.category))


def convert_one(
    source: Path | None,
    destination: Path | None,
    options: Options,
    on_note: Note = lambda note: None,
    progress: Progress = lambda rows, share: None,
) -> Report:
    """`convert_file`, with notes and progress passed on as they come."""
    check_request(options)
    writer = writer_for(writing := options.writing(suffix_of(destination)))
    if name_of(options.to) == "mgrs" and format_for(writing).name not in _HOLDING_TEXT:
        raise bad_request("mgrs is text, which {} cannot hold as a position", writing.suffix)
    refuse_existing(destination, options.overwrite)
    notes: list[Message] = []
    note = once(on_note, notes)
    with naming(source):
        try:
            report = _attempt(source, destination, options, writer, note, progress)
        except StartAgain as again:
            if source is None or not source.is_file():
                raise bad_data("{}, so it must be read twice; save it to a file", again) from None
            report = _attempt(source, destination, options, again.writer, note, progress)
    return dataclasses.replace(report, notes=tuple(notes))


def _attempt(
    path: Path | None,
    destination: Path | None,
    options: Options,
    new_writer: Callable[..., Writer],
    note: Note,
    progress: Progress,
) -> Report:
    companions: dict[Path, bytes | None] = {}
    # The input closes first, since Windows cannot replace an open file.
    with contextlib.ExitStack() as outer, open_input(path, options) as reader:
        stream = Stream(reader, options, note)
        file = outer.enter_context(open_output(destination, options.overwrite, companions))
        writer = new_writer(file, stream.layout, reader, options.writing(suffix_of(destination)))
        try:
            stream.write(writer, progress)
            if destination:
                companions |= {destination.with_suffix(s): b for s, b in writer.companions.items()}
            for other in companions:
                refuse_existing(other, options.overwrite)
            companions |= record_beside(destination, file, writer, note)
        finally:
            with contextlib.suppress(OSError):  # an earlier error says more
                writer.close()
    for message in writer.notes:
        note(message)
    tally = stream.tally
    return Report(tally.written, tally.missing, tally.failed, stream.transformation, ())


def convert_file(
    source: PathLike,
    destination: PathLike,
    /,
    *,
    to: Any = None,
    from_: Any = None,
    columns: Sequence[str | int] | None = None,
    origin: Sequence[float] | None = None,
    zone: int | None = None,
    ellipsoid: Ellipsoid | str | None = None,
    method: str | None = None,
    iterations: int | None = None,
    epoch: float | str | datetime.date | None = None,
    transformation: str | int | None = None,
    pipeline: str | None = None,
    from_geoid: PathLike | None = None,
    to_geoid: PathLike | None = None,
    grid_dirs: Sequence[PathLike] = (),
    height: float | None = None,
    height_unit: Literal["m", "ft", "us-ft"] | None = None,
    angles: Literal["degrees", "packed", "nmea", "radians"] | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    append: bool = False,
    decimals: int | Sequence[int] | None = None,
    scale: float | Sequence[float] | None = None,
    on_error: Literal["stop", "blank", "drop"] = "stop",
    overwrite: bool = False,
    format: str | None = None,
    to_format: str | None = None,
    layer: str | None = None,
    escape_formulas: bool = False,
    accuracy: float | None = None,
    area: Sequence[float] | None = None,
    to_epoch: float | str | datetime.date | None = None,
    plate: str | None = None,
    velocity_grid: PathLike | None = None,
    vectors: Sequence[str | Sequence[str | int]] = (),
) -> Report:
    """Convert the coordinates in a file of any size, and keep everything else in it.

    This is `geoconv convert`: each keyword is the flag of that name, and docs/command-line.md
    describes them. `to` and `from_` are "ecef", "geodetic", "ellipsoidal", "enu", "ned", "aer",
    "utm", "mgrs" or anything that `pyproj.CRS` takes. Formats follow the suffixes.

    Returns a report with the counts `rows`, `missing` and `failed`, the `transformation` used and
    `notes` on what was assumed. A bad request or bad content raises ValueError, and trouble with
    a file OSError. The destination then stays as it was.

    >>> report = gc.convert_file("examples/track_ecef.csv", "track.parquet", to="utm")
    >>> report.rows, report.missing, report.failed
    (12, 0, 0)
    """
    keywords = dict(locals())
    options = Options(**{field.name: keywords[field.name] for field in dataclasses.fields(Options)})
    report = convert_one(as_path(source), as_path(destination), options)
    for message in report.notes:
        warn_of(source, message)
    marked = (Message("warning: {}", n) if n.level == "warning" else n for n in report.notes)
    return dataclasses.replace(report, notes=tuple(marked))
