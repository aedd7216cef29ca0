"""Steps: stages with their constants, and the few steps that the engine itself supplies."""

import dataclasses
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from geoconv._engine.stage import STAGES, Stage, stage
from geoconv._engine.tallies import Announcer


@dataclasses.dataclass(frozen=True, eq=False)
class Step:
    """One run of a stage over the tile or, with no stage, a renaming of lanes."""

    stage: Stage | None
    reads: tuple[str, ...]
    writes: tuple[str, ...]
    constants: tuple[Any, ...] = ()

    def on(self, **lanes: str) -> "Step":
        """This step, with each lane `name=other` read from and written to `other` instead."""
        if unknown := lanes.keys() - {*self.reads, *self.writes}:
            raise KeyError(f"the step has no lane {sorted(unknown)}")
        reads, writes = (tuple(lanes.get(n, n) for n in ns) for ns in (self.reads, self.writes))
        return dataclasses.replace(self, reads=reads, writes=writes)


@dataclasses.dataclass(frozen=True, eq=False, kw_only=True)
class Where(Step):
    """A block. It reads its mask, then the lanes that `body` knows as `shared`.

    It writes the first of those.
    """

    body: tuple[Step, ...]
    shared: tuple[str, ...]


@dataclasses.dataclass(frozen=True, eq=False, kw_only=True)
class Tally(Step):
    key: Announcer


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


def fill(**lanes: float) -> list[Step]:
    """Give each lane one value in every row."""
    return [step(_fill, value=value).on(lane=name) for name, value in lanes.items()]


def copy(**lanes: str) -> list[Step]:
    """Copy each lane `new=old`."""
    return [step(_copy).on(new=new, old=old) for new, old in lanes.items()]


def where(mask: str, steps: Sequence[Step], *, into: Sequence[str]) -> list[Step]:
    """Let `steps` change the lanes `into` in the rows where the lane `mask` is not zero.

    Nothing else that they write is kept, and a tile with no such row skips them. They may hold
    another `where`, whose rows are those in which both masks hold.
    """
    if unwritten := set(into).difference(*(each.writes for each in steps)):
        raise KeyError(f"no step writes the lane {sorted(unwritten)}")
    into = tuple(dict.fromkeys(into))
    shared = (*into, *sorted(free_lanes(steps).difference(into)))
    return [Where(None, (mask, *shared), into, body=tuple(steps), shared=shared)]


def tally(lane: str, key: Announcer) -> Step:
    """Count for `key` the rows of a call in which `lane` is neither zero nor NaN.

    Inside a `where`, only its rows count. `tallies.py` says what becomes of the counts.
    """
    return Tally(None, (lane,), (), key=key)


def free_lanes(steps: Iterable[Step]) -> set[str]:
    """The lanes that `steps` read before any of them writes."""
    free: set[str] = set()
    written: set[str] = set()
    for each in steps:
        free |= set(each.reads) - written
        written |= set(each.writes)
    return free
