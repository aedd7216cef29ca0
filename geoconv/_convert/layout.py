"""Which columns an output has, and in what order."""

import dataclasses
from collections.abc import Sequence

from geoconv._common.messages import Message, Note
from geoconv._convert.options import Options
from geoconv._convert.record import Record
from geoconv._convert.source import Source
from geoconv._convert.vectors import Vector
from geoconv._formats.contract import Layout, Reader, unique
from geoconv._plan.planner import Plan


def lay_out(
    reader: Reader,
    source: Source,
    plan: Plan,
    vectors: Sequence[Vector],
    options: Options,
    note: Note,
) -> Layout:
    """The converted columns go in the places of the source's, or at the end with `append`."""
    replaced, parts = source.columns, source.parts
    if reader.declared.altitude and not options.columns:  # which stays, whichever height is used
        replaced = list(reader.declared.columns or ())
        parts = replaced
    gone = [] if options.append else [*parts, *(name for v in vectors for name in v.columns)]
    kept = [name for name in reader.names if name not in gone]
    own = [*plan.operation.gives.columns, *["zone"] * plan.system.kind.zoned]
    is_shown = [True, not plan.system.mgrs, not source.is_flat, True]
    own[0] = "mgrs" if plan.system.mgrs else own[0]
    wanted = [*own, *(name for each in vectors for name in each.names)]
    named = unique(wanted, [*kept, *map(str.strip, kept)])
    new, turned = named[: len(own)], named[len(own) :]
    shown = [name for name, show in zip(new, is_shown, strict=False) if show]
    for usual, name in zip(wanted, named, strict=True):
        if name != usual and name in (*shown, *turned):
            note(Message("it already has a column {}, so the converted one is {}", usual, name))
    names = [*kept, *shown, *turned]
    if not options.append:
        slots = [name for name in reader.names if name in replaced]
        fillings = {slot: shown[index : index + 1] for index, slot in enumerate(slots)}
        fillings[slots[-1]] = shown[len(slots) - 1 :]
        olds = (name for each in vectors for name in each.columns)
        fillings |= {old: [name] for old, name in zip(olds, turned, strict=True)}
        names = [each for n in reader.names for each in fillings.get(n, [n] * (n not in gone))]
    layout = Layout(names, new, plan.system, _resolution(reader, source), turned=turned)
    record = Record.of(layout)
    return dataclasses.replace(layout, record=record.dump() if record else None)


def _resolution(reader: Reader, source: Source) -> tuple[float | None, float | None] | None:
    if not reader.declared.resolution:
        return None
    steps = dict(zip(reader.declared.columns or (), reader.declared.resolution, strict=True))
    system = source.system
    metres = [each.factor * m for each, m in zip(source.coordinates, system.metres, strict=False)]
    metres[2:] = [system.heights.metres or 1] if system.has_height else metres[2:]
    sizes = zip(source.columns, metres, strict=False)
    found = [steps[name] * abs(size) if name in steps else None for name, size in sizes]
    across = found[:2] if source.system.has_height else found
    return min(filter(None, across), default=None), [*found, None][2]
