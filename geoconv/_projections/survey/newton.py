"""Newton's method with fixed counts: a few passes for every row, and more where needed."""

from collections.abc import Sequence

from geoconv._engine import Step, inlined, stage, step, where
from geoconv._vecmath import NAN, select


@inlined
def unsettled(moved: float) -> float:
    """The mask for a pass that moved a point this many radii. Its error is about the square."""
    return select(abs(moved) > 3e-9, 1.0, 0.0)


@stage("lane")
def _give_up(lane: float, moving: float) -> float:
    return select(moving == 0, lane, NAN)


def settle(one_pass: Sequence[Step], usual: int, more: int, into: Sequence[str]) -> list[Step]:
    """Repeat steps that improve the lanes `into` and set the lane "moving" by `unsettled`.

    Every row has the `usual` passes, a row still moving has one more, and after that the rest of
    `more`. A row that never settles gets NaN in the first of those lanes.
    """
    rare = [*one_pass] * (more - 1) + [step(_give_up).on(lane=into[0])]
    further = [*one_pass, *where("moving", rare, into=into)]
    return [*one_pass] * usual + where("moving", further, into=into)
