"""The part of a plan that concerns time: which epoch each end has, and what moves the points."""

import dataclasses
import os
from collections.abc import Sequence

from geoconv._common.messages import Message, Spelling, bad_request, warning
from geoconv._crs import Crs, Shift
from geoconv._crs.database import as_crs, grid_names
from geoconv._crs.frames import is_global, velocity_grid_of
from geoconv._crs.moves import Move
from geoconv._crs.time_specific import SAME_EPOCH
from geoconv._datums import Deformation, PlateMotion
from geoconv._datums.grids.files import Paths, find_grid
from geoconv._engine import Kind, Operation, Step, fill
from geoconv._plan.system import WGS84, System

_MODELS = Spelling(
    "plate= or velocity_grid= for a file, or join a PlateMotion or a Deformation",
    "--plate or --velocity-grid",
)


@dataclasses.dataclass(frozen=True)
class Motion:
    """What a user may say about a change of epoch."""

    to_epoch: float | None = None
    plate: str | None = None
    """A code such as "EURA", or with its model, as in "ITRF2014:EURA"."""
    velocity_grid: str | os.PathLike[str] | None = None


class _AtEpoch(Operation):
    """An operation with its epoch settled. The call's epoch stays for the steps after it."""

    _of: Operation
    _year: float

    def __init__(self, of: Operation, year: float) -> None:
        self._set(_of=of, _year=year, _keeps=of._keeps)

    @property
    def inverse(self) -> "_AtEpoch":
        return _AtEpoch(self._of.inverse, self._year)

    def _kinds(self) -> tuple[Kind, Kind]:
        return self._of._kinds()

    def _forward(self) -> list[Step]:
        def settle(each: Step) -> Step:
            return each.on(epoch="settled") if "epoch" in (*each.reads, *each.writes) else each

        return [*fill(settled=self._year), *map(settle, self._of._steps)]


def is_timed(move: Move) -> bool:
    return isinstance(move, Operation) and "epoch" in move._needs


def at_epoch(moves: Sequence[Move], year: float | None) -> list[Move]:
    """`moves`, with `year` in place of the call's epoch if it is known."""
    if year is None:
        return [*moves]
    return [_AtEpoch(m, year) if isinstance(m, Operation) and is_timed(m) else m for m in moves]


@dataclasses.dataclass(frozen=True)
class Timing:
    """None stands for the epoch of the call.

    Points move before the datum changes, whichever end the velocities belong to: over the few
    metres between two frames they do not differ. Only the epoch of the transformation does.
    """

    start: float | None = None
    end: float | None = None
    of_shift: float | None = None
    mover: Operation | None = None
    on_a_plate: bool = False
    """Whether the velocities are those of a frame that is fixed to a plate."""
    notes: tuple[Message, ...] = ()

    def check(self, shift: Shift) -> None:
        for each in shift.candidates if self.on_a_plate else ():
            if "+proj=deformation" in (each.pipeline or ""):
                raise bad_request(
                    "{} moves the points to its own epoch already; ask for no other, or choose "
                    "another with {transformation}",
                    each.label,
                )


def plan_time(source: System, target: System, motion: Motion, grid_dirs: Paths) -> Timing:
    start, end = source.epoch, motion.to_epoch or target.epoch
    if motion.plate and motion.velocity_grid:
        raise bad_request("give {plate} or {velocity_grid}, not both")
    if end is None:
        if motion.plate or motion.velocity_grid:
            raise bad_request("a model of motion needs {to_epoch}, the epoch to move the points to")
        return Timing(start, start, start)
    if target.epoch is not None and abs(target.epoch - end) > SAME_EPOCH:
        raise bad_request("the target carries the epoch {:g}, but {to_epoch} differs", target.epoch)
    if start is not None and abs(start - end) <= SAME_EPOCH and not motion.plate:
        return Timing(start, end, start)
    ends = source, target
    if motion.plate:
        return _with_plate(ends, motion.plate, end)
    known = [velocity_grid_of(Crs(each.datum)) if _has_crs(each) else None for each in ends]
    if motion.velocity_grid or any(known):
        return _with_grid(ends, known, motion.velocity_grid, end, grid_dirs)
    if start is None and motion.to_epoch is None:  # then the target's epoch is that of the points
        return Timing(end, end, end)
    raise bad_request(
        "going from {} to the epoch {:g} needs a model of how the ground moves. Give {}",
        *("the points' epochs" if start is None else f"the epoch {start:g}", end, _MODELS),
    )


def _has_crs(system: System) -> bool:
    """A named system on WGS 84 needs no database."""
    return system.datum is not None and system.datum is not WGS84


def _is_global(system: System) -> bool:
    return not _has_crs(system) or is_global(as_crs(system.datum))


def _with_plate(ends: tuple[System, System], plate: str, end: float) -> Timing:
    source = ends[0]
    if not any(map(_is_global, ends)):
        raise bad_request(
            "{plate} is for a global frame such as an ITRF, in which plates move, and {} is fixed "
            "to the ground",
            source.datum_name,
        )
    model, _, code = plate.rpartition(":")
    mover = PlateMotion(code, to_epoch=end, model=model or "ITRF2020")
    said = Message(
        "moved the points to {:g} with the plate {} of {}", end, mover.plate, mover.model
    )
    return Timing(
        source.epoch, end, end if _is_global(source) else source.epoch, mover, notes=(said,)
    )


def _with_grid(
    ends: tuple[System, System],
    known: list[str | None],
    given: str | os.PathLike[str] | None,
    end: float,
    grid_dirs: Paths,
) -> Timing:
    """The velocities are taken to be in the frame that has a grid, or else in the national one."""
    source, target = ends
    late = not known[0] and bool(known[1] or (_is_global(source) and not _is_global(target)))
    frame = target if late else source
    grid = given or find_grid(grid_names(max(filter(None, known))), grid_dirs)
    mover = Deformation(grid, to_epoch=end, grid_dirs=grid_dirs)
    name = os.path.basename(grid)  # noqa: PTH119
    said = Message("moved the points to {:g} with {}, in {}", end, name, frame.datum_name)
    if not any(known) and source.datum_name != target.datum_name:
        said = warning("{}; if its velocities are in the other frame, convert in two steps", said)
    of_shift = source.epoch if late else end
    return Timing(source.epoch, end, of_shift, mover, not _is_global(frame), (said,))
