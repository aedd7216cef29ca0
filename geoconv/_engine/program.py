"""A program: stages with their constants, linked to the lanes of a tile by name."""

import dataclasses
import typing
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from geoconv._engine.driver import PITCH, driver, packed_driver
from geoconv._engine.primitives import Table, select, to_bits
from geoconv._engine.stage import STAGES, Stage, stage


@dataclasses.dataclass(frozen=True, eq=False)
class Step:
    """One run of a stage over the tile or, with no stage, a renaming of lanes."""

    stage: Stage | None
    reads: tuple[str, ...]
    writes: tuple[str, ...]
    constants: tuple[Any, ...] = ()
    mask: str | None = None

    def on(self, **lanes: str) -> "Step":
        """This step, with each lane `name=other` read from and written to `other` instead."""
        if unknown := lanes.keys() - {*self.reads, *self.writes}:
            raise KeyError(f"the step has no lane {sorted(unknown)}")
        reads, writes = (tuple(lanes.get(n, n) for n in ns) for ns in (self.reads, self.writes))
        return dataclasses.replace(self, reads=reads, writes=writes)


def step(formula: Callable[..., Any], symbols: Mapping[str, Any] = {}, /, **values: Any) -> Step:
    """Bind the constants of a `@stage` formula, from `values` and then from `symbols`."""
    found = STAGES[formula]
    if unknown := values.keys() - found.constants.keys():
        raise KeyError(f"{formula.__name__} has no constant {sorted(unknown)}")
    constants = tuple(values[n] if n in values else symbols[n] for n in found.constants)
    return Step(found, found.reads, found.writes, constants)


def rename(**lanes: str) -> Step:
    """Call each lane `new=old` by its new name from here on, all at once and at no cost."""
    return Step(None, tuple(lanes.values()), tuple(lanes))


@stage("lane")
def _fill(*, value: float) -> float:
    return value


@stage("new")
def _copy(old: float) -> float:
    return old


@stage("lane")
def _blend(lane: float, fresh: float, mask: float) -> float:
    return select(mask != 0, fresh, lane)


def fill(**lanes: float) -> list[Step]:
    """Give each lane one value in every row."""
    return [step(_fill, value=value).on(lane=name) for name, value in lanes.items()]


def copy(**lanes: str) -> list[Step]:
    """Copy each lane `new=old`."""
    return [step(_copy).on(new=new, old=old) for new, old in lanes.items()]


def where(mask: str, steps: Sequence[Step], *, into: Sequence[str]) -> list[Step]:
    """Let `steps` change the lanes `into` in the rows where the lane `mask` is not zero.

    Nothing else that they write is kept, and a tile with no such row skips them. An inner
    `where` still blends, but is skipped only with the outer one.
    """
    own: dict[str, str] = {}
    masked = []
    for each in steps:
        reads = tuple(own.get(name, name) for name in each.reads)
        own |= {name: f"{mask}.{name}" for name in each.writes}
        writes = tuple(own[name] for name in each.writes)
        masked.append(Step(each.stage, reads, writes, each.constants, mask))
    blends = [step(_blend).on(lane=name, fresh=own[name], mask=mask) for name in into]
    return masked + [dataclasses.replace(blend, mask=mask) for blend in blends]


def free_lanes(steps: Iterable[Step]) -> set[str]:
    """The lanes that `steps` read before any of them writes."""
    free: set[str] = set()
    written: set[str] = set()
    for each in steps:
        free |= set(each.reads) - written
        written |= set(each.writes)
    return free


class Program:
    """Compiled steps that take the lanes `inputs` to the lanes `outputs`.

    `code` is what the driver reads: the driver's address; the counts of lanes, inputs, outputs,
    steps and unmasked steps; the offsets of the inputs and the outputs; then for each step its
    length, its stage's address, its mask's offset or -1, and its operands.
    """

    def __init__(self, steps: Iterable[Step], inputs: Sequence[str], outputs: Sequence[str]):
        self.inputs, self.outputs = tuple(inputs), tuple(outputs)
        self._tables: list[Any] = []  # the code holds only their addresses
        offsets = {name: i * PITCH for i, name in enumerate(inputs)}
        lanes, first = len(offsets), list(offsets.values())
        calls = []
        for each in steps:
            if each.stage is None:
                moved = [offsets.pop(name) for name in each.reads]
                offsets.update(zip(each.writes, moved, strict=True))
                continue
            words = [each.stage.address, -1 if each.mask is None else offsets[each.mask]]
            words += [offsets[name] for name in each.reads]
            for name in each.writes:
                if name not in offsets:
                    offsets[name], lanes = lanes * PITCH, lanes + 1
                words.append(offsets[name])
            for annotation, value in zip(
                each.stage.constants.values(), each.constants, strict=True
            ):
                words += self._encode(annotation, value)
            calls.append([len(words) + 1, *words])
        unmasked = sum(call[2] < 0 for call in calls)
        head = [driver().address, lanes, len(inputs), len(outputs), len(calls), unmasked]
        ends = first + [offsets[name] for name in outputs]
        self.code = np.array(head + ends + [w for call in calls for w in call], dtype=np.int64)
        self.address = self.code.ctypes.data

    def run_packed(self, source: Any, target: Any) -> None:
        """Run on flattened N×3 float64 arrays, at the least cost per call."""
        packed_driver()(self.address, source, target)

    def _encode(self, annotation: Any, value: Any) -> Iterator[int]:
        if annotation is float:
            yield to_bits(float(value))
        elif typing.get_origin(annotation) is tuple:
            for kind, member in zip(typing.get_args(annotation), value, strict=True):
                yield from self._encode(kind, member)
        else:
            dtype = np.float64 if annotation is Table else np.float32
            table = np.require(value, dtype, ["C", "A"]).ravel()
            if not table.size:
                raise ValueError("a table needs at least one value")
            self._tables.append(table)
            yield from (table.ctypes.data, to_bits(table.size - 1.0))
