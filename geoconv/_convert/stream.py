"""The conversion itself: batch after batch from a reader, through a plan."""

import contextlib
import dataclasses
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np
import polars as pl

from geoconv._common.messages import Message, Note, bad_data, listed, warning
from geoconv._convert.epochs import years_of_rows
from geoconv._convert.options import Options
from geoconv._convert.positions import PositionReader, Positions
from geoconv._convert.request import prepare
from geoconv._convert.source import Source
from geoconv._crs.outcomes import refuse_lacks, served_by
from geoconv._engine.tallies import summarised, tallying
from geoconv._formats.cells import Floats
from geoconv._formats.contract import Batch, Layout, Mask, Reader, Writer, unique
from geoconv._plan.planner import Plan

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
    first_failure: Message | None = None


def lay_out(reader: Reader, source: Source, plan: Plan, options: Options, note: Note) -> Layout:
    """The converted columns go in the places of the source's, or at the end with `append`."""
    replaced = list(source.columns)
    if reader.declared.altitude and not options.columns:  # which stays, whichever height is used
        replaced = list(reader.declared.columns or ())
    used = [] if options.append else [*replaced, source.zone_column]
    kept = [name for name in reader.names if name not in used]
    wanted = [*plan.operation.gives.columns, *["zone"] * plan.system.kind.zoned]
    new = unique(wanted, [*kept, *map(str.strip, kept)])
    for usual, name in zip(wanted, new, strict=True):
        if name != usual:
            note(Message("it already has a column {}, so the converted one is {}", usual, name))
    slots = [name for name in reader.names if name in used and name in replaced]
    fillings = {slot: [name] for slot, name in zip(slots, new, strict=False)}
    if slots:
        fillings[slots[-1]] = new[len(slots) - 1 :]
    names = [each for n in reader.names for each in fillings.get(n, [n] * (n not in used))]
    names += new * options.append
    return Layout(names, new, plan.system, _resolution(reader, source))


def _resolution(reader: Reader, source: Source) -> tuple[float | None, float | None] | None:
    if not reader.declared.resolution:
        return None
    steps = dict(zip(reader.declared.columns or (), reader.declared.resolution, strict=True))
    metres = [f * m for f, m in zip(source.factors, source.system.metres, strict=False)]
    sizes = zip(source.columns, [*metres, source.system.heights.metres or 1], strict=False)
    found = [steps[name] * abs(size) if name in steps else None for name, size in sizes]
    across = found[:2] if source.system.has_height else found
    return min(filter(None, across), default=None), [*found, None][2]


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
    """An open input with its plan. Creating one settles all that needs no rows."""

    def __init__(self, reader: Reader, options: Options, note: Note) -> None:
        self.reader, self._options, self._note = reader, options, note
        self._source, self.plan = prepare(reader, options, note, bool(reader.declared.columns))
        self.layout = lay_out(reader, self._source, self.plan, options, note)
        for message in reader.notes:
            note(message)
        self.positions = PositionReader(self._source, options)
        timed = "epoch" in self.plan.operation._needs and options.epoch is None
        self._times = reader.times if timed else None
        self.tally = Tally()
        self._sampled = self._deep = self._flat = 0
        self._holds_missing = True
        self._counts = Counter[Any]()

    def batches(self, native: bool = False) -> Iterator[tuple[Batch, list[pl.Series], Mask | None]]:
        """Each batch, its converted columns, and which rows to keep if not all.

        `native` says that the other columns are not wanted in the batch's frame.
        """
        carried = set(self.layout.names) - set(self.layout.new)
        if native:
            carried = set(self._source.letter_columns.values())
        if self._times is not None:
            carried |= {*self._times.meta.root_names()}
        for batch in self.reader.batches(self.positions.columns, carried):
            yield batch, *self._convert(batch)
        for message in [*self.reader.notes, *self._remarks()]:
            self._note(message)

    def write(self, writer: Writer, progress: Progress) -> None:
        self._holds_missing = writer.holds_missing
        # A write to a pipe can block for good, and only the main thread hears Ctrl-C.
        with _in_background(writer.file.seekable()) as run:
            for converted in self.batches(writer.native):
                run(writer.write, *converted)
                progress(self.tally.read, self.reader.progress())
        writer.finish()

    @property
    def transformation(self) -> str | None:
        """Those that have served rows so far, or else the one that was planned."""
        return served_by(self._counts) or self.plan.transformation

    def _remarks(self) -> Iterator[Message]:
        """What the rows themselves have shown."""
        yield from filter(None, (key.message(rows) for key, rows in summarised(self._counts)))
        if 2 * self._deep > self._sampled:
            yield warning(
                "most of its points lie deep inside the Earth, if they are ECEF in metres; they "
                "may be in kilometres, or in another system ({from_})"
            )
        elif 2 * self._flat > self._sampled:
            yield warning(
                "took x, y, z as ECEF, but they look like eastings, northings and heights; say "
                "which with {from_}"
            )
        if (numbers := self.positions.numbers).mark == ",":
            took = Message("took the commas in its coordinates as decimal commas")
            doubt = warning("{}; if they mark thousands, as in 500,000, save it without them", took)
            yield doubt if numbers.could_be_groups else took
        if lettered := self.positions.lettered:
            yield Message("took the hemispheres from {}", listed(lettered.values(), " and "))
        if self.tally.failed:
            yield Message("the first row that failed is {}", self.tally.first_failure)

    def _apply(self, positions: Positions) -> list[Floats]:
        operation = self.plan.operation
        given = positions.per_point
        with tallying() as counts:
            columns: Any = operation(*positions.values, **{n: given[n] for n in operation._needs})
        self._counts.update(counts)
        refuse_lacks(counts)  # a missing grid is no fault of a row, whatever --on-error says
        if operation._kinds()[1].zoned:
            return [*columns[0], np.where(columns[1] == 0, np.nan, columns[1])]
        return [*columns, given["zone"]] if self.plan.system.kind.zoned else [*columns]

    def _sample(self, positions: Positions) -> None:
        x, y, z = (values[::61] for values in positions.values)
        radii = np.hypot(np.hypot(x, y), z)
        self._sampled += int(np.isfinite(radii).sum())
        self._deep += int((radii < _DEEP).sum())
        if not (self._options.from_ or self.reader.declared.columns):
            off_ground = (radii < _EQUATOR[0]) | (radii > _EQUATOR[1])
            self._flat += int((off_ground & (radii < _MAP) & (abs(z) < _SUMMIT)).sum())

    def _convert(self, batch: Batch) -> tuple[list[pl.Series], Mask | None]:
        positions = self.positions.read(batch)
        if self._times is not None:
            positions.per_point["epoch"] = years_of_rows(batch.frame, self._times)
        if self._source.system.name == "ecef":
            self._sample(positions)
        results = self._apply(positions)
        self.tally.read += batch.frame.height
        keep = None
        clean = not positions.faults and all(np.isfinite(values).all() for values in results[:3])
        if not clean:
            results, keep = self._sort_out(batch, positions, results)
        self.tally.written += batch.frame.height if keep is None else int(keep.sum())
        names = self.layout.new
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
        if "height" not in self.plan.operation._keeps:
            absent |= np.isnan(positions.values[2])
        bad = unread | ((no_result | np.isinf(results[2])) & ~absent)
        missing = absent & ~bad
        if not self._holds_missing:
            missing |= np.isnan(results[2]) & ~bad
        refused = bad if self._holds_missing else bad | missing
        if refused.any() and not (self.tally.first_failure and self._options.on_error == "drop"):
            self._complain(batch, positions, int(refused.argmax()), bad)
        self.tally.failed += int(bad.sum())
        self.tally.missing += int(missing.sum())
        results = [np.where(bad | missing, np.nan, values) for values in results]
        return results, ~refused if self._options.on_error == "drop" and refused.any() else None

    def _complain(self, batch: Batch, positions: Positions, row: int, bad: Mask) -> None:
        what = Message(": the position or its height is missing")
        if bad[row]:
            what = positions.describe(row) or self._describe_domain(positions, row)
        message, on_error = Message("{}{}", batch.where(row), what), self._options.on_error
        if on_error != "drop" and not self._holds_missing:
            raise bad_data(
                "{}. The output has no missing value; {on_error:drop} leaves such rows out", message
            )
        if on_error == "stop":
            raise bad_data("{}. To go on past such rows, give {on_error:blank} or drop", message)
        self.tally.first_failure = self.tally.first_failure or message

    def _describe_domain(self, positions: Positions, row: int) -> Message:
        columns = [name.strip() for name in self._source.columns]
        point = [float(values[row]) for values in positions.values]
        for name, meaning, value in zip(columns, self._source.system.columns, point, strict=False):
            if np.isinf(value):
                return Message(", column {!r}: {} is not finite", name, value)
            if meaning == "lat" and abs(value) > 90:
                return Message(", column {!r}: the latitude {} is beyond a pole", name, value)
        shown = ", ".join(f"{name} = {value}" for name, value in zip(columns, point, strict=False))
        for name, values in positions.per_point.items():
            shown += f", {name} = {values[row]:g}"
        return Message(": the point {} is outside the domain of the conversion", shown)
