"""Converting one file."""

import contextlib
import dataclasses
import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, Literal

import polars as pl

from geoconv._ellipsoid import Ellipsoid
from geoconv._files.atomic import open_output, refuse_existing
from geoconv._files.errors import DataError
from geoconv._files.formats import open_reader, suffix_of, writer_for
from geoconv._files.options import Options, PathLike
from geoconv._files.route import check_request, plan
from geoconv._files.stream import Progress, Stream, lay_out
from geoconv._files.table import WARNING, Note, StartAgain, Writer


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
    notes: tuple[str, ...]
    """What was assumed or changed on the way."""


def as_path(name: PathLike) -> Path | None:
    return None if name == "-" else Path(name)


def shown(path: Path | None) -> str:
    return "standard input" if path is None else str(path)


@contextlib.contextmanager
def naming(path: Path | None) -> Iterator[None]:
    """Puts the input's name before the message of an error."""
    try:
        yield
    except (DataError, pl.exceptions.PolarsError) as error:
        raise DataError(f"{shown(path)}: {error}") from None
    except ValueError as error:
        raise ValueError(f"{shown(path)}: {error}") from error


def convert_one(
    source: Path | None,
    destination: Path | None,
    options: Options,
    on_note: Note = lambda note: None,
    progress: Progress = lambda rows, share: None,
) -> Report:
    """`convert_file`, with notes and progress passed on as they come."""
    check_request(options)
    writer = writer_for(suffix_of(destination), options)
    refuse_existing(destination, options.overwrite)
    notes: list[str] = []

    def note(text: str) -> None:
        if text not in notes:
            notes.append(text)
            on_note(text)

    with naming(source):
        try:
            report = _attempt(source, destination, options, writer, note, progress)
        except StartAgain as again:
            if source is None or not source.is_file():
                raise DataError(f"{again}, so it must be read twice; save it to a file") from None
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
    # The input closes first, since Windows cannot replace an open file.
    with contextlib.ExitStack() as outer, open_reader(path, options) as reader:
        source, route = plan(reader, options, note)
        layout = lay_out(reader, source, route, options, note)
        for text in reader.notes:
            note(text)
        file = outer.enter_context(open_output(destination, options.overwrite))
        writer = new_writer(file, suffix_of(destination), layout, reader, options)
        stream = Stream(reader, source, route, writer, options)
        try:
            stream.run(progress)
        finally:
            with contextlib.suppress(OSError):  # an earlier error says more
                writer.close()
    tally = stream.tally
    for text in [*reader.notes, *writer.notes, *stream.warnings()]:
        note(text)
    if (numbers := stream.positions.numbers).mark == ",":
        took = "took the commas in its coordinates as decimal commas"
        doubt = f"{WARNING}{took}; if they mark thousands, as in 500,000, save it without them"
        note(doubt if numbers.could_be_groups else took)
    if lettered := stream.positions.lettered:
        note(f"took the hemispheres from {' and '.join(map(repr, lettered.values()))}")
    if tally.failed:
        note(f"the first row that failed is {tally.first_failure}")
    return Report(tally.written, tally.missing, tally.failed, route.transformation, ())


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
    epoch: float | str | None = None,
    transformation: str | int | None = None,
    pipeline: str | None = None,
    from_geoid: PathLike | None = None,
    to_geoid: PathLike | None = None,
    grid_dirs: Sequence[PathLike] = (),
    height: float | None = None,
    height_unit: Literal["m", "ft", "us-ft"] | None = None,
    angles: Literal["degrees", "packed", "nmea"] | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    append: bool = False,
    decimals: int | Sequence[int] | None = None,
    scale: float | Sequence[float] | None = None,
    on_error: Literal["stop", "blank", "drop"] = "stop",
    overwrite: bool = False,
) -> Report:
    """Convert the coordinates in a file of any size, and keep everything else in it.

    This is `geoconv convert`: each keyword is the flag of that name, and docs/command-line.md
    describes them. `to` and `from_` are "ecef", "geodetic", "ellipsoidal", "enu", "ned", "aer",
    "utm" or anything that `pyproj.CRS` takes. Formats follow the suffixes.

    Returns a report with the counts `rows`, `missing` and `failed`, the `transformation` used and
    `notes` on what was assumed. A bad request or bad content raises ValueError, and trouble with
    a file OSError. The destination then stays as it was.
    """
    keywords = dict(locals())
    options = Options(**{field.name: keywords[field.name] for field in dataclasses.fields(Options)})
    report = convert_one(as_path(source), as_path(destination), options)
    for note in report.notes:
        if note.startswith(WARNING):
            warnings.warn(f"{source}: {note.removeprefix(WARNING)}", stacklevel=2)
    return report
