"""Adding offsets that depend on the position, and undoing that by fixed-point iteration.

The callers' steps read the lanes lat, lon and h, and write dlat and dlon in degrees and, if
they are `vertical`, dh in metres.
"""

from geoconv._common.coordinates import is_carriable, is_position
from geoconv._datums.arguments import Vector
from geoconv._engine import Step, copy, stage, step, where
from geoconv._vecmath import is_finite, minimum, or_nan, select, wrap_degrees

STEPS, MORE_STEPS = 4, 12
"""Every row takes the first count, and a row that is still moving takes the second as well."""
AT_REST, CONVERGED = 1e-12, 1e-9
"""Sizes of the last step in degrees: about 0.1 micrometres and 0.1 mm."""


@stage("lat", "lon", "h")
def _add(lat: float, lon: float, h: float, dlat: float, dlon: float) -> Vector:
    good = (abs(lat) <= 90) & is_position(lat + dlat, lon + dlon) & is_carriable(h)
    return or_nan(good, lat + dlat, wrap_degrees(lon + dlon), h)


@stage("lat", "lon", "h")
def add_height(lat: float, lon: float, h: float, dh: float, *, factor: float) -> Vector:
    moved = h + factor * dh
    return or_nan(is_position(lat, lon) & is_finite(moved), lat, wrap_degrees(lon), moved)


@stage("lat", "lon", "moved", "moving")
def _retreat(
    lat: float,
    lon: float,
    goal_lat: float,
    goal_lon: float,
    dlat: float,
    dlon: float,
    *,
    at_rest: float,
) -> tuple[float, float, float, float]:
    new_lat, new_lon = goal_lat - dlat, goal_lon - dlon
    moved = abs(new_lat - lat) + abs(new_lon - lon)
    return new_lat, new_lon, moved, select(moved > at_rest, 1.0, 0.0)


@stage("moved")
def _came_round(lat: float, lon: float, was_lat: float, was_lon: float, moved: float) -> float:
    return minimum(abs(lat - was_lat) + abs(lon - was_lon), moved)


@stage("h")
def _retreat_height(goal_h: float, dh: float) -> float:
    return goal_h - dh


@stage("lat", "lon", "h")
def _settle(lat: float, lon: float, h: float, goal_lat: float, moved: float) -> Vector:
    good = (moved <= CONVERGED) & (abs(goal_lat) <= 90) & is_position(lat, lon) & is_carriable(h)
    return or_nan(good, lat, wrap_degrees(lon), h)


def apply(offsets: list[Step], *, vertical: bool = False) -> list[Step]:
    return [*offsets, *[step(add_height, factor=1)] * vertical, step(_add)]


def retreat(
    offsets: list[Step], at_rest: float, *, vertical: bool = False, torn: bool = False
) -> list[Step]:
    """Solve x + offsets(x) = y by repeating x = y - offsets(x). `moved` is the last step's size.

    Offsets that are `torn` jump a little along lines. For a y in the gap that this opens, x goes
    round two to four points beside the line. That counts as rest, and any of them will do.
    """
    once = [*offsets, step(_retreat, at_rest=at_rest), *[step(_retreat_height)] * vertical]
    goals = copy(goal_lat="lat", goal_lon="lon") + copy(goal_h="h") * vertical
    more = once * MORE_STEPS
    if torn:  # an odd count ends on the side that NOAA's single step takes
        more = [*once, *copy(was_lat="lat", was_lon="lon"), *more, step(_came_round)]
    results = ["lat", "lon", "moved", *["h"] * vertical]
    return [*goals, *once * STEPS, *where("moving", more, into=results)]


def undo(offsets: list[Step], *, vertical: bool = False, torn: bool = False) -> list[Step]:
    """The inverse of `apply`. No convergence gives NaN."""
    return [*retreat(offsets, AT_REST, vertical=vertical, torn=torn), step(_settle)]
