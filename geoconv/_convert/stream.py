"""The conversion itself: batch after batch from a reader, through a plan."""

import contextlib
import dataclasses
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np
import polars as pl

from geoconv._common.messages import Message, Note, bad_data, bad_request, warning
from geoconv._convert.doubts import Doubts, total_in
from geoconv._convert.epochs import years_of_rows
from geoconv._convert.layout import lay_out
from geoconv._convert.options import Options
from geoconv._convert.request import prepare
from geoconv._convert.source import PositionReader, Positions
from geoconv._convert.vectors import Turner, find_vectors
from geoconv._crs.outcomes import refuse_lacks, served_by
from geoconv._engine.tallies import summarised, tallying
from geoconv._formats.cells import Floats
from geoconv._formats.contract import Batch, Mask, Reader, Writer
from geoconv._projections.mgrs.functions import mgrs_column

Progress = Callable[[int, float | None], None]
"""Takes the count of rows read, and their share of the file if that is known."""


@dataclasses.dataclass
class Tally:
    read: int = 0
    written: int = 0
    missing: int = 0
    failed: int = 0
    first_failure: Message | None = None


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
        source = self._source
        vectors = find_vectors(reader, source, self.plan.system, options.vectors, note)
        self.layout = lay_out(reader, source, self.plan, vectors, options, note)
        self._turner = Turner(vectors, self.layout.turned, source.system)
        self._components = [name for each in vectors for name in each.columns]
        for message in reader.notes:
            note(message)
        self.positions = PositionReader(source)
        timed = "epoch" in self.plan.operation._needs and options.epoch is None
        self._times = reader.times if timed else None
        self.tally = Tally()
        self._doubts = Doubts(
            source, bool(options.from_ or reader.declared.columns or reader.stored)
        )
        self._holds_missing = True
        self._counts = Counter[Any]()

    def batches(self, native: bool = False) -> Iterator[tuple[Batch, list[pl.Series], Mask | None]]:
        """Each batch, its converted columns, and which rows to keep if not all.

        `native` says that the other columns are not wanted in the batch's frame.
        """
        carried = {*self.layout.names} - {*self.layout.new, *self.layout.turned}
        carried = self.positions.text | (set() if native else carried)
        if self._times is not None:
            carried |= {*self._times.meta.root_names()}
        for batch in self.reader.batches([*self.positions.columns, *self._components], carried):
            yield batch, *self._convert(batch)
        if self.tally.failed and self.tally.failed + self.tally.missing == self.tally.read:
            raise bad_data(
                "none of its rows could be converted, so it was misread; the first is {}",
                self.tally.first_failure,
            )
        for message in [*self.reader.notes, *self._remarks()]:
            self._note(message)

    def write(self, writer: Writer, progress: Progress) -> None:
        self._holds_missing = writer.holds_missing
        if writer.needs_heights and self._source.is_flat:
            raise bad_request(
                "the output needs heights, and it has none; give one {height} for all"
            )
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
        yield from self._doubts.messages()
        if (numbers := self.positions.numbers).mark == ",":
            took = Message("took the commas in its coordinates as decimal commas")
            doubt = warning("{}; if they mark thousands, as in 500,000, save it without them", took)
            yield doubt if numbers.could_be_groups else took
        for name, cell in numbers.grouped.items():
            yield Message("took {!r} in column {!r} as a whole number, in groups", cell, name)
        if 2 * self.tally.failed > self.tally.read:
            yield warning("most of its rows failed; the first is {}", self.tally.first_failure)
        elif self.tally.failed:
            yield Message("the first row that failed is {}", self.tally.first_failure)

    def _apply(self, positions: Positions) -> list[Floats]:
        operation = self.plan.operation
        given: dict[str, Any] = positions.per_point
        with tallying() as counts:
            columns: Any = operation(*positions.values, **{n: given[n] for n in operation._needs})
        self._counts.update(counts)
        refuse_lacks(counts)  # a missing grid is no fault of a row, whatever --on-error says
        if operation._kinds()[1].zoned:
            return [*columns[0], np.where(columns[1] == 0, np.nan, columns[1])]
        return [*columns, given["zone"]] if self.plan.system.kind.zoned else [*columns]

    def _convert(self, batch: Batch) -> tuple[list[pl.Series], Mask | None]:
        positions = self.positions.read(batch)
        if self._times is not None:
            positions.per_point["epoch"] = years_of_rows(batch.frame, self._times)
        self._doubts.watch(positions)
        batch.frame = batch.frame.with_columns(self._turner.turn(positions))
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
        if self._source.is_flat:
            new[2] = new[2].clear(len(new[2]))
        if (system := self.plan.system).mgrs:
            new[0] = mgrs_column(results[0], results[1], ellipsoid=system.ellipsoid).alias(names[0])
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
        if total := total_in(batch, range(row, row + 1), positions.values[0]):
            message = Message("{}; {}", message, total)
        if on_error != "drop" and not self._holds_missing:
            raise bad_data(
                "{}. The output has no missing value; {on_error:drop} leaves such rows out", message
            )
        if on_error == "stop":
            raise bad_data("{}. To go on past such rows, give {on_error:blank} or drop", message)
        self.tally.first_failure = self.tally.first_failure or message

    def _describe_domain(self, positions: Positions, row: int) -> Message:
        columns = [each.column.strip() for each in self._source.coordinates]
        point = [float(values[row]) for values in positions.values]
        for name, meaning, value in zip(columns, self._source.system.columns, point, strict=False):
            if np.isinf(value):
                return Message(", column {!r}: {} is not finite", name, value)
            if meaning == "lat" and abs(value) > 90:
                swap = ", so its columns may be swapped" * (abs(point[1]) <= 90 < abs(value) <= 180)
                return Message(
                    ", column {!r}: the latitude {} is beyond a pole{}", name, value, swap
                )
        shown = ", ".join(f"{name} = {value}" for name, value in zip(columns, point, strict=False))
        for name, values in positions.per_point.items():
            shown += f", {name} = {values[row]:g}"
        return Message(": the point {} is outside the domain of the conversion", shown)
