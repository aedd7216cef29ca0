"""A switch: each row takes one of many branches, and pays for that one alone.

A tile whose rows all agree jumps to their branch. In any other the rows queue by branch. For each
queue in turn they are gathered to the front of the input lanes, the branch runs on just those, and
its results are scattered back. Stages give a row the same bits wherever it stands.

In the code a TURN opens the switch, and another closes each branch. Their operands are:

    opening  choice, inputs; state, heads, links, order, stashes, scattered results, results;
             the start of each branch and the end, and the counts of inputs, results and branches
    closing  onward choice, and all the lanes of the opening

Both end in the way back to the opening, the branch's number or -1, whether the choice is new, and
the address of `_turn`.
"""

import dataclasses
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from geoconv._engine.cache import Routine
from geoconv._engine.driver import ROW_BITS, TURN
from geoconv._engine.pointers import pointer
from geoconv._engine.primitives import GROUP, exact
from geoconv._engine.steps import Step, copy, free_lanes

_MOST_BRANCHES = 512  # the heads of their queues must fit in one lane
_ROWS, _IS_MIXED = 0, 1  # words of the state


@dataclasses.dataclass(frozen=True, eq=False, kw_only=True)
class Switch(Step):
    """It reads the choice, and then the lanes that its branches know as `inputs`."""

    branches: tuple[tuple[Step, ...], ...]
    inputs: tuple[str, ...]
    results: tuple[str, ...]


def switch(branches: Sequence[Sequence[Step]], *, into: Sequence[str]) -> Step:
    """Send each row through the branch whose index is in the lane "choice", or else the first.

    Each branch gives the lanes `into`, and nothing else that it writes is kept. One that writes
    "choice" hands a row on if that is the index of a later branch. It may not stand in a `where`.
    """
    if len(branches) > _MOST_BRANCHES:
        raise ValueError(f"a switch takes {_MOST_BRANCHES} branches, not {len(branches)}")
    ending = Step(None, into := tuple(into), ())
    inputs = tuple(sorted(set().union(*(free_lanes([*each, ending]) for each in branches))))
    bodies = tuple(map(tuple, branches))
    return Switch(None, ("choice", *inputs), into, branches=bodies, inputs=inputs, results=into)


def link_switch(linker: Any, call: Callable[..., Any], step: Switch, reads: list[int]) -> list[int]:
    """Add the switch to the calls of a program's `linker`, and return the values of its results."""
    count = 4 + len(step.inputs) + 2 * len(step.writes)
    own = list(range(linker.values, linker.values + count))
    linker.values += count
    results = own[count - len(step.writes) :]
    starts = [0] * (len(step.branches) + 1)
    rest = [len(step.inputs), len(step.writes), len(step.branches), 0, -1, 1, _TURN.address]
    linker.calls.append(opening := call(TURN, reads, own, starts + rest))
    at = starts[0] = len(opening)
    for number, body in enumerate(step.branches):
        first = len(linker.calls)
        for guard in ([], copy(**{name: name for name in step.inputs})):
            del linker.calls[first:]
            names = dict(zip(step.inputs, reads[1:], strict=True))
            linker.link([*guard, *body], names)
            if all({*reads}.isdisjoint(each.writes) for each in linker.calls[first:]):
                break  # or else a blend has overwritten what a later branch needs
        passed_on = {name: name for name in step.results if names[name] in reads}
        linker.link(copy(**passed_on), names)
        in_place = {names[name]: value for name, value in zip(step.results, results, strict=True)}
        for each in linker.calls[first:]:
            each.reads, each.writes = (
                [in_place.get(v, v) for v in vs] for vs in (each.reads, each.writes)
            )
            at += len(each)
        hands_on = any("choice" in each.writes for each in body)
        lanes = [names["choice"] if hands_on else reads[0], *reads, *own]
        linker.calls.append(call(TURN, lanes, (), [at, number, hands_on, _TURN.address]))
        at = starts[number + 1] = at + len(linker.calls[-1])
    opening.words = starts + rest
    return results


class _Parts(NamedTuple):
    """The operands of an opening. Those in the plural that are lanes are offsets in the tile."""

    tile: int
    state: Any
    heads: Any
    """For each branch the last row in its queue, or -1."""
    links: Any
    """For each row the one before it in its queue, or -1."""
    order: Any
    """Where in the tile each of the rows at hand belongs."""
    inputs: Any
    stashes: Any
    scattered: Any
    results: Any
    starts: Any
    input_count: int
    result_count: int
    branch_count: int


@exact
def _parts(opening: int, tile: int) -> _Parts:
    op = pointer(opening, np.int64)
    inputs, results, branches = op[op[0] - 7], op[op[0] - 6], op[op[0] - 5]
    return _Parts(
        tile,
        pointer(tile + 8 * op[3 + inputs], np.int64),
        pointer(tile + 8 * op[4 + inputs], np.int16),
        pointer(tile + 8 * op[5 + inputs], np.int16),
        pointer(tile + 8 * op[6 + inputs], np.int16),
        pointer(opening + 8 * 3, np.int64),
        pointer(opening + 8 * (7 + inputs), np.int64),
        pointer(opening + 8 * (7 + 2 * inputs), np.int64),
        pointer(opening + 8 * (7 + 2 * inputs + results), np.int64),
        pointer(opening + 8 * (7 + 2 * inputs + 2 * results), np.int64),
        inputs,
        results,
        branches,
    )


@exact
def _lane(parts: _Parts, offset: int) -> Any:
    return pointer(parts.tile + 8 * offset, np.float64)


@exact
def _padded(rows: int) -> int:
    return rows + -rows % GROUP


@exact
def _copy(parts: _Parts, sources: Any, targets: Any, count: int, rows: int) -> None:
    for i in range(count):
        source, target = _lane(parts, sources[i]), _lane(parts, targets[i])
        for row in range(_padded(rows)):
            target[row] = source[row]


@exact
def _all_agree(choices: Any, rows: int) -> bool:
    others = 0
    for row in range(rows):
        others += choices[row] != choices[0]
    return others == 0


@exact
def _branch(parts: _Parts, choice: float) -> int:
    return int(choice) if (choice > 0) & (choice < parts.branch_count) else 0


@exact
def _start_queues(parts: _Parts, rows: int) -> None:
    parts.state[_IS_MIXED] = 1
    for number in range(parts.branch_count):
        parts.heads[number] = -1
    for row in range(rows):
        parts.order[row] = row
    _copy(parts, parts.inputs, parts.stashes, parts.input_count, rows)


@exact
def _queue(parts: _Parts, choices: Any, rows: int, after: int) -> None:
    """Put each of the rows at hand whose branch comes `after` that number in its queue."""
    for k in range(rows):
        number, row = _branch(parts, choices[k]), parts.order[k]
        if number > after:
            parts.links[row] = parts.heads[number]
            parts.heads[number] = row


@exact
def _gather(parts: _Parts, number: int) -> int:
    """Bring that branch's queue to hand, and count it."""
    rows, row = 0, parts.heads[number]
    while row >= 0:
        parts.order[rows] = row
        rows, row = rows + 1, parts.links[row]
    for i in range(parts.input_count):  # the rest of the last group keeps some other rows
        lane, stash = _lane(parts, parts.inputs[i]), _lane(parts, parts.stashes[i])
        for k in range(rows):
            lane[k] = stash[parts.order[k]]
    return rows


@exact
def _scatter(parts: _Parts, rows: int) -> None:
    for i in range(parts.result_count):
        source, target = _lane(parts, parts.results[i]), _lane(parts, parts.scattered[i])
        for k in range(rows):
            target[parts.order[k]] = source[k]


@exact
def _end_queues(parts: _Parts) -> int:
    rows: int = parts.state[_ROWS]
    _copy(parts, parts.stashes, parts.inputs, parts.input_count, rows)
    _copy(parts, parts.scattered, parts.results, parts.result_count, rows)
    for i in range(parts.result_count):
        lane = _lane(parts, parts.results[i])
        for row in range(rows, _padded(rows)):  # stack garbage could be subnormal, which is slow
            lane[row] = lane[0]
    return rows


def _turn(address: int, tile: int, rows: int) -> int:
    """Do the TURN at `address`. Returns the words to go on by, and below them the rows at hand."""
    op = pointer(address, np.int64)
    back, done, is_new = op[op[0] - 4], op[op[0] - 3], op[op[0] - 2]
    parts = _parts(address - 8 * back, tile)
    choices = _lane(parts, op[2])
    if done < 0:
        parts.state[_ROWS], parts.state[_IS_MIXED] = rows, 0
    if not parts.state[_IS_MIXED] and (not is_new or _all_agree(choices, rows)):
        number = _branch(parts, choices[0]) if is_new else done
        number = number if number > done else parts.branch_count
    else:
        if not parts.state[_IS_MIXED]:
            _start_queues(parts, rows)
        if done >= 0:
            _scatter(parts, rows)
        if is_new:
            _queue(parts, choices, rows, done)
        number = done + 1
        while number < parts.branch_count and parts.heads[number] < 0:
            number += 1
        rows = _gather(parts, number) if number < parts.branch_count else _end_queues(parts)
    return int(((parts.starts[number] - back) << ROW_BITS) + rows)


_TURN = Routine(_turn)
