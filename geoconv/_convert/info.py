"""What geoconv makes of a file."""

from pathlib import Path

import numpy as np

from geoconv._common.messages import Message, joined
from geoconv._convert import picture
from geoconv._convert.convert import naming
from geoconv._convert.options import Options
from geoconv._convert.request import prepare
from geoconv._convert.sidecar import open_input
from geoconv._convert.source import PositionReader, Source
from geoconv._engine import Operation
from geoconv._formats.contract import Reader


def describe(
    path: Path | None, options: Options, plot: Path | None = None
) -> list[tuple[str, str]]:
    """Labelled lines. The count and the extent come from the rows, not from a header."""
    if plot:
        picture.check(plot, options.overwrite)
    sample = picture.Sample() if plot else None
    with naming(path), open_input(path, options) as reader:
        lines = [("format", reader.description), ("columns", _listed(reader.names))]
        notes: list[Message] = []
        try:
            source, plan = prepare(reader, options, notes.append)
        except ValueError as error:
            if plot or options.given("from_", "columns"):
                raise
            rows = sum(batch.frame.height for batch in reader.batches((), reader.names[:1]))
            lines += [("system", Message("not settled: {}", error)), ("rows", f"{rows:,}")]
        else:
            lines += [("system", str(source.system)), ("position", _listed(source.columns))]
            if source.system.has_height:
                lines.append(("heights", _heights(source)))
            if origin := source.system.origin:
                lines.append(("origin", ", ".join(map(str, origin))))
            lines += _survey(reader, source, plan.operation, sample)
    if plot and sample:
        verdict = picture.draw(sample, source, path.name if path else "standard input", plot)
        lines.append(("plot", f"{plot}: {verdict}"))
    return lines + [(note.level, note) for note in [*reader.notes, *notes]]


def _listed(names: list[str]) -> str:
    return joined(name.strip() for name in names)


def _heights(source: Source) -> str:
    if source.is_flat:
        return "none"
    heights = source.system.heights
    above = {
        "h": "above the ellipsoid",
        "elevation": f"above a geoid ({heights.datum})" if heights.datum else "above a geoid",
        None: "not declared, and taken as above the ellipsoid",
    }[heights.kind]
    return above + "; their unit is not declared" * (heights.metres is None)


def _survey(
    reader: Reader, source: Source, operation: Operation, sample: picture.Sample | None
) -> list[tuple[str, str]]:
    positions = PositionReader(source)
    rows = missing = unread = 0
    low, high = np.full(3, np.nan), np.full(3, np.nan)
    for batch in reader.batches(positions.columns, positions.text):
        found = positions.read(batch)
        bad = found.unread()
        if sample:
            sample.add(found, ~bad)
        absent = np.isnan(found.values[: 3 - source.system.has_height]).any(axis=0)
        rows, unread = rows + len(bad), unread + int(bad.sum())
        missing += int((absent & ~bad).sum())
        for axis, values in enumerate(operation(*found.values)):
            low[axis] = np.fmin.reduce(values[~bad], initial=low[axis])
            high[axis] = np.fmax.reduce(values[~bad], initial=high[axis])
    count = f"{rows:,}" + f", {missing:,} with no position" * bool(missing)
    lines = [("rows", count + f", {unread:,} unreadable" * bool(unread))]
    system = source.system
    columns = system.columns[: 3 - source.is_flat]
    for name, unit, least, most in zip(columns, system.units, low, high, strict=False):
        if name == "h":
            name, unit = (
                source.system.heights.kind or name,
                unit if source.system.heights.metres else "unknown",
            )
        extent = "no values" if np.isnan(least) else f"{least:.13g} to {most:.13g} ({unit})"
        lines.append((name, extent))
    return lines
