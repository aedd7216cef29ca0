"""The conversion itself: batch after batch from a reader, through a route, to a writer."""

import contextlib
import dataclasses
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np
import polars as pl

from geoconv._files.cells import Floats
from geoconv._files.errors import DataError
from geoconv._files.options import Options
from geoconv._files.positions import PositionReader, Positions
from geoconv._files.route import Route
from geoconv._files.source import Source
from geoconv._files.table import WARNING, Batch, Layout, Mask, Note, Reader, Writer, unique

Progress = Callable[[int, float | None], None]
"""Takes the count of rows read, and their share of the file if that is known."""

_DEEP = 6.0e6  # metres from the centre: 350 km and more below any surface
_EQUATOR = (6.377e6, 6.4e6)  # likewise, from under the ground there to above any aircraft
_MAP, _SUMMIT = 2.5e7, 9e3  # the most that a map's coordinates and heights can be


@dataclasses.dataclass
class Tally:
    read: int = 0
    written: int = 0
    missing: int = 0
    failed: int = 0
    first_failure: str | None = None


def lay_out(reader: Reader, source: Source, route: Route, options: Options, note: Note) -> Layout:
    """The converted columns go in the places of the source's, or at the end with `append`."""
    replaced = list(source.columns)
    if reader.declared.altitude and not options.columns:  # which stays, whichever height is used
        replaced = list(reader.declared.columns or ())
    used = [] if options.append else [*replaced, source.zone_column]
    kept = [name for name in reader.names if name not in used]
    new = unique(route.names, [*kept, *map(str.strip, kept)])
    for wanted, name in zip(route.names, new, strict=True):
        if name != wanted:
            note(f"it already has a column {wanted}, so the converted one is {name}")
    slots = [name for name in reader.names if name in used and name in replaced]
    fillings = {slot: [name] for slot, name in zip(slots, new, strict=False)}
    if slots:
        fillings[slots[-1]] = new[len(slots) - 1 :]
    names = [each for n in reader.names for each in fillings.get(n, [n] * (n not in used))]
    names += new * options.append
    return Layout(
        names, new, route.names, route.units, route.heights, route.crs, _resolution(reader, source)
    )


def _resolution(reader: Reader, source: Source) -> float | None:
    if not reader.declared.resolution:
        return None
    steps = dict(zip(reader.declared.columns or (), reader.declared.resolution, strict=True))
    sizes = zip(source.columns, source.factors, source.system.metres, strict=False)
    return min((steps[c] * abs(f) * m for c, f, m in sizes if c in steps), default=None)


@contextlib.contextmanager
def _in_background(wanted: bool) -> Iterator[Callable[..., None]]:
    """Runs one call at a time on another thread, so that writing overlaps reading."""
    if not wanted:
        yield lambda job, *arguments: job(*arguments)
        return
    pending: list[Future[None]] = []

    def submit(job: Callable[..., None], *arguments: object) -> None:
        if pending:
            pending.pop().result()
        pending.append(pool.submit(job, *arguments))

    with ThreadPoolExecutor(1) as pool:
        yield submit
        for future in pending:
            future.result()


class Stream:
    def __init__(
        self, reader: Reader, source: Source, route: Route, writer: Writer, options: Options
    ) -> None:
        self._reader, self._source, self._route = reader, source, route
        self._writer, self._options = writer, options
        self.positions = PositionReader(source, options)
        self.tally = Tally()
        self._sampled = self._deep = self._flat = 0

    def run(self, progress: Progress) -> None:
        layout = self._writer.layout
        carried = set(layout.names) - set(layout.new)
        if self._writer.native:
            carried = set(self._source.letter_columns.values())
        # A write to a pipe can block for good, and only the main thread hears Ctrl-C.
        with _in_background(self._writer.file.seekable()) as run:
            for batch in self._reader.batches(self.positions.columns, carried):
                run(self._writer.write, batch, *self._convert(batch))
                progress(self.tally.read, self._reader.progress())
        self._writer.finish()

    def warnings(self) -> Iterator[str]:
        """What the points themselves say against their being ECEF in metres."""
        if 2 * self._deep > self._sampled:
            yield (
                f"{WARNING}most of its points lie deep inside the Earth, if they are ECEF in "
                "metres; they may be in kilometres, or in another system (--from)"
            )
        elif 2 * self._flat > self._sampled:
            yield (
                f"{WARNING}took x, y, z as ECEF, but they look like eastings, northings and "
                "heights; say which with --from"
            )

    def _sample(self, positions: Positions) -> None:
        x, y, z = (values[::61] for values in positions.values)
        radii = np.hypot(np.hypot(x, y), z)
        self._sampled += int(np.isfinite(radii).sum())
        self._deep += int((radii < _DEEP).sum())
        if not (self._options.from_ or self._reader.declared.columns):
            off_ground = (radii < _EQUATOR[0]) | (radii > _EQUATOR[1])
            self._flat += int((off_ground & (radii < _MAP) & (abs(z) < _SUMMIT)).sum())

    def _convert(self, batch: Batch) -> tuple[list[pl.Series], Mask | None]:
        positions = self.positions.read(batch)
        if self._source.system.name == "ecef":
            self._sample(positions)
        results = self._route.convert(positions)
        self.tally.read += batch.frame.height
        keep = None
        clean = not positions.faults and all(np.isfinite(values).all() for values in results[:3])
        if not clean:
            results, keep = self._sort_out(batch, positions, results)
        self.tally.written += batch.frame.height if keep is None else int(keep.sum())
        names = self._writer.layout.new
        new = [pl.Series(n, r, nan_to_null=not clean) for n, r in zip(names, results, strict=True)]
        new[3:] = [zones.cast(pl.Int8) for zones in new[3:]]
        return new, keep

    def _sort_out(
        self, batch: Batch, positions: Positions, results: list[Floats]
    ) -> tuple[list[Floats], Mask | None]:
        """Tell the missing rows from the bad ones, and do with each what was asked."""
        unread = positions.unread()
        no_result = ~(np.isfinite(results[0]) & np.isfinite(results[1]))
        absent = np.isnan(positions.values[0]) | np.isnan(positions.values[1])
        if not self._route.carries_height:
            absent |= np.isnan(positions.values[2])
        bad = unread | ((no_result | np.isinf(results[2])) & ~absent)
        missing = absent & ~bad
        if not self._writer.holds_missing:
            missing |= np.isnan(results[2]) & ~bad
        refused = bad if self._writer.holds_missing else bad | missing
        if refused.any() and not (self.tally.first_failure and self._options.on_error == "drop"):
            self._complain(batch, positions, int(refused.argmax()), bad)
        self.tally.failed += int(bad.sum())
        self.tally.missing += int(missing.sum())
        results = [np.where(bad | missing, np.nan, values) for values in results]
        return results, ~refused if self._options.on_error == "drop" and refused.any() else None

    def _complain(self, batch: Batch, positions: Positions, row: int, bad: Mask) -> None:
        what = ": the position or its height is missing"
        if bad[row]:
            what = positions.describe(row) or self._describe_domain(positions, row)
        message, on_error = batch.where(row) + what, self._options.on_error
        if on_error != "drop" and not self._writer.holds_missing:
            raise DataError(
                f"{message}. LAS has no missing value; --on-error drop leaves such rows out"
            )
        if on_error == "stop":
            raise DataError(f"{message}. To go on past such rows, give --on-error blank or drop")
        self.tally.first_failure = self.tally.first_failure or message

    def _describe_domain(self, positions: Positions, row: int) -> str:
        columns = [name.strip() for name in self._source.columns]
        point = [float(values[row]) for values in positions.values]
        for name, meaning, value in zip(columns, self._source.system.columns, point, strict=False):
            if np.isinf(value):
                return f", column {name!r}: {value} is not finite"
            if meaning == "lat" and abs(value) > 90:
                return f", column {name!r}: the latitude {value} is beyond a pole"
        shown = ", ".join(f"{name} = {value}" for name, value in zip(columns, point, strict=False))
        for name, values in positions.per_point.items():
            shown += f", {name} = {values[row]:g}"
        return f": the point {shown} is outside the domain of the conversion"
