"""A file as a Polars frame, with no output file in between."""

import datetime
import functools
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, Literal, TypedDict, Unpack

import polars as pl
from polars.io.plugins import register_io_source

from geoconv._common.messages import Note
from geoconv._convert.convert import as_path, naming, once, warn_of
from geoconv._convert.options import Options, PathLike
from geoconv._convert.request import check_request
from geoconv._convert.sidecar import open_input
from geoconv._convert.stream import Stream
from geoconv._ellipsoid import Ellipsoid


class Keywords(TypedDict, total=False):
    """Those of `convert_file` that are for reading and converting."""

    from_: Any
    columns: Sequence[str | int] | None
    origin: Sequence[float] | None
    zone: int | None
    ellipsoid: Ellipsoid | str | None
    method: str | None
    iterations: int | None
    epoch: float | str | datetime.date | None
    transformation: str | int | None
    pipeline: str | None
    from_geoid: PathLike | None
    to_geoid: PathLike | None
    grid_dirs: Sequence[PathLike]
    height: float | None
    height_unit: Literal["m", "ft", "us-ft"] | None
    angles: Literal["degrees", "packed", "nmea", "radians"] | None
    delimiter: str | None
    encoding: str | None
    format: str | None
    layer: str | None
    append: bool
    on_error: Literal["stop", "blank", "drop"]
    accuracy: float | None
    area: Sequence[float] | None
    to_epoch: float | str | datetime.date | None
    plate: str | None
    velocity_grid: PathLike | None
    vectors: Sequence[str | Sequence[str | int]]


def read_file(path: PathLike, to: Any = None, **keywords: Unpack[Keywords]) -> pl.DataFrame:
    """The rows of any file that `convert_file` reads, as a Polars DataFrame.

    It takes the keywords of `convert_file` for reading and converting. Without `to`, the position
    stays in the file's own system, under that system's names. The other columns of a text table
    stay text, and the `time` of a GNSS file is a datetime. Doubts are raised as `GeoconvWarning`.

    >>> gc.read_file("examples/track_ecef.csv", to="utm").columns
    ['time', 'easting', 'northing', 'h', 'zone', 'satellites']
    """
    options, note = _options(to, keywords), once(functools.partial(warn_of, path), [])
    return pl.concat([*_frames(as_path(path), options, note)])


def scan_file(path: PathLike, to: Any = None, **keywords: Unpack[Keywords]) -> pl.LazyFrame:
    """`read_file` as a LazyFrame, which reads a file of any size in batches when it is run.

    The first batch is read at once, so that a bad request raises here.

    >>> gc.scan_file("examples/track_ecef.csv").select("x", "y", "z").head(2).collect().shape
    (2, 3)
    """
    options, note = _options(to, keywords), once(functools.partial(warn_of, path), [])
    file = Path(path).absolute()
    if path == "-" or (file.exists() and not file.is_file()):
        raise ValueError("scan_file reads its file more than once; give a pipe to read_file")
    schema = next(_frames(file, options, note)).schema

    def batches(
        columns: list[str] | None, predicate: pl.Expr | None, rows: int | None, size: int | None
    ) -> Iterator[pl.DataFrame]:
        for frame in _frames(file, options, note):
            if rows is not None:
                frame, rows = frame.head(rows), max(0, rows - frame.height)
            frame = frame if predicate is None else frame.filter(predicate)
            yield frame if columns is None else frame.select(columns)
            if rows == 0:
                return

    return register_io_source(batches, schema=schema)


def _options(to: Any, keywords: Keywords) -> Options:
    if unknown := sorted(keywords.keys() - Keywords.__annotations__.keys()):
        raise TypeError(f"{unknown[0]}= is not a keyword for reading or converting a file")
    options = Options(to=to, **keywords)
    check_request(options, needs_target=False)
    return options


def _frames(path: Path | None, options: Options, note: Note) -> Iterator[pl.DataFrame]:
    with naming(path), open_input(path, options) as reader:
        stream = Stream(reader, options, note)
        for batch, new, keep in stream.batches():
            if reader.times is not None:
                batch.frame = batch.frame.with_columns(time=reader.times)
            yield stream.layout.merged(batch, new, keep)
