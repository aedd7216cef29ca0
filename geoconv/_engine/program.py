"""A program: steps, linked to the lanes of a tile by name."""

import collections
import dataclasses
import typing
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from geoconv._engine.driver import COUNT, DRIVE, HEAD, PITCH, SKIP, TURN, packed_driver
from geoconv._engine.primitives import Table, select, to_bits
from geoconv._engine.stage import STAGES, stage
from geoconv._engine.steps import Step as Step
from geoconv._engine.steps import Tally, Where, _copy
from geoconv._engine.steps import free_lanes as free_lanes
from geoconv._engine.switch import Switch, link_switch
from geoconv._engine.tallies import Announcer, report


@stage("lane")
def _blend(lane: float, fresh: float, mask: float) -> float:
    return select(mask != 0, fresh, lane)


@stage("lane")
def _within(lane: float, mask: float) -> float:
    return select(mask != 0, lane, 0.0)


@dataclasses.dataclass
class _Call:
    """A stage's address, SKIP, COUNT or TURN; the values it reads and writes; other operands."""

    address: int
    reads: Sequence[int]
    writes: Sequence[int] = ()
    words: Sequence[int] = ()

    def __len__(self) -> int:
        return 2 + len(self.reads) + len(self.writes) + len(self.words)


class _Linker:
    """Turns steps into calls. Each result is a numbered value, which only a blend overwrites."""

    def __init__(self, inputs: int) -> None:
        self.calls: list[_Call] = []
        self.values = inputs
        self.keys: dict[Announcer, int] = {}
        self.tables: list[Any] = []

    def link(self, steps: Iterable[Step], names: dict[str, int], mask: int | None = None) -> None:
        """Add `steps`, and update `names`. Under a `mask`, the values so far must not change."""
        outer = 0 if mask is None else self.values

        def own(value: int) -> int:
            return self._apply(_copy, value) if value < outer else value

        def masked(value: int) -> int:
            return value if mask is None else self._apply(_within, value, mask)

        for each in steps:
            reads = [names[name] for name in each.reads]
            if isinstance(each, Tally):
                counter = self.keys.setdefault(each.key, len(self.keys))
                self.calls.append(_Call(COUNT, [masked(reads[0])], words=[counter]))
                continue
            if isinstance(each, Where):
                writes = [own(value) for value in reads[1 : 1 + len(each.writes)]]
                inner = dict(zip(each.shared, reads[1:], strict=True))
                self._block(each, inner, masked(reads[0]), writes)
            elif isinstance(each, Switch):
                assert mask is None
                writes = link_switch(self, _Call, each, reads)
            elif each.stage is None:
                writes = [own(names.pop(name)) for name in each.reads]
            else:
                constants = zip(each.stage.constants.values(), each.constants, strict=True)
                words = [word for pair in constants for word in self._encode(*pair)]
                writes = self._call(each.stage.address, reads, len(each.writes), words)
            names.update(zip(each.writes, writes, strict=True))

    def _block(self, block: Where, names: dict[str, int], mask: int, into: list[int]) -> None:
        skip = _Call(SKIP, [mask], words=[0])
        self.calls.append(skip)
        first = len(self.calls)
        self.link(block.body, names, mask)
        pairs = zip(into, block.shared, strict=False)
        for value, name in sorted(pairs, key=lambda pair: pair[0] == mask):  # the mask goes last
            self.calls.append(_Call(STAGES[_blend].address, [value, names[name], mask], [value]))
        skip.words = [sum(map(len, self.calls[first:]))]

    def _call(self, address: int, reads: Sequence[int], count: int, words: list[int]) -> list[int]:
        writes = list(range(self.values, self.values + count))
        self.values += count
        self.calls.append(_Call(address, reads, writes, words))
        return writes

    def _apply(self, formula: Callable[..., Any], *reads: int) -> int:
        return self._call(STAGES[formula].address, reads, 1, [])[0]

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
            self.tables.append(table)
            yield from (table.ctypes.data, to_bits(table.size - 1.0))


def _hoist(calls: list[_Call]) -> tuple[list[_Call], list[_Call]]:
    """The calls whose results are the same in every tile, such as fills, and then the others."""
    writers = collections.Counter(value for call in calls for value in call.writes)
    once: list[_Call] = []
    others: list[_Call] = []
    masked = 0  # words to the end of the outermost block
    for call in calls:
        constant = not masked and not call.reads and all(writers[v] == 1 for v in call.writes)
        (once if constant else others).append(call)
        masked = max(masked - len(call), call.words[0] if call.address == SKIP else 0)
        if call.address == TURN and call.writes:  # an opening, whose last start is its end
            masked = max(masked, call.words[-8] - len(call))
    return once, others


def _assign_lanes(calls: list[_Call], inputs: int, results: list[int]) -> dict[int, int]:
    """A lane for each value. Once a value has been read for the last time, its lane is free."""
    last = {value: at for at, call in enumerate(calls) for value in (*call.reads, *call.writes)}
    last |= dict.fromkeys(results, len(calls))
    lanes, count = {value: value for value in range(inputs)}, inputs
    free: list[int] = []
    for at, call in enumerate(calls):
        # A stage reads a row before it writes it, so a result may take the lane of an argument.
        free += [lanes[v] for v in {*call.reads}.difference(call.writes) if last[v] == at]
        for value in call.writes:
            if value not in lanes:
                lanes[value] = free.pop() if free else count
                count = max(count, lanes[value] + 1)
        free += [lanes[value] for value in call.writes if last[value] == at]
    return lanes


class Program:
    """Compiled steps that take the lanes `inputs` to the lanes `outputs`.

    `code` is what the driver reads: the driver's address; the counts of lanes, inputs, outputs,
    words, unmasked steps and words that only the first tile runs; the offsets of the outputs;
    then for each step its length, its stage's address and its operands. `keys` are those of its
    tallies, one for each counter.
    """

    def __init__(self, steps: Iterable[Step], inputs: Sequence[str], outputs: Sequence[str]):
        self.inputs, self.outputs = tuple(inputs), tuple(outputs)
        steps, linker = list(steps), _Linker(len(inputs))
        names = {name: value for value, name in enumerate(inputs)}
        linker.link(steps, names)
        self.keys = tuple(linker.keys)
        self._tables = linker.tables  # the code holds only their addresses
        results = [names[name] for name in outputs]
        once, others = _hoist(linker.calls)
        kept = [value for call in once for value in call.writes]
        lanes = _assign_lanes(once + others, len(inputs), results + kept)
        body = [lanes[value] * PITCH for value in results]
        for call in once + others:
            offsets = [lanes[value] * PITCH for value in (*call.reads, *call.writes)]
            body += [len(call), call.address, *offsets, *call.words]
        self.lanes = max(lanes.values(), default=0) + 1
        unmasked = sum(each.stage is not None for each in steps) - len(once)
        unmasked += sum(max(map(len, s.branches)) for s in steps if isinstance(s, Switch))
        head = [DRIVE.address, self.lanes, len(inputs), len(outputs), HEAD + len(body), unmasked]
        self.code = np.array([*head, sum(map(len, once)), *body], dtype=np.int64)
        self.address = self.code.ctypes.data

    def run_packed(self, source: Any, target: Any) -> None:
        """Run on flattened N×3 float64 arrays, at the least cost per call."""
        if not self.keys:
            packed_driver()(self.address, source, target, 0)
            return
        counts = np.zeros(len(self.keys), np.int64)
        packed_driver()(self.address, source, target, counts.ctypes.data)
        report(self.keys, counts.tolist())
