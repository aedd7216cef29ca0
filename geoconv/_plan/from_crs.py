"""The planner's door for Python: two CRSs in, one operation out."""

import dataclasses
from typing import Any

from numpy.typing import ArrayLike

from geoconv._common.checks import flag
from geoconv._common.messages import warn
from geoconv._crs import CrsTransformation, Preferences, database
from geoconv._datums.grids.files import Paths, as_paths, existing_folders, has_any, noting_searches
from geoconv._plan.planner import Choices, Plan, plan
from geoconv._plan.system import Heights, System


def _plan(source: Any, target: Any, always_xy: bool, wishes: Preferences) -> Plan:
    a, b = (System.of_crs(each, x_first=always_xy) for each in (source, target))
    if a.heights.kind and not b.heights.kind:  # a bare 2-D CRS has no other height than h
        b = dataclasses.replace(b, heights=Heights("h"))
    return plan(a, b, Choices(wishes))


def _is_plain(value: object) -> bool:
    """Whether its repr says all about it. An +init names a file, and pyproj warns of it."""
    if isinstance(value, tuple | list):
        return all(map(_is_plain, value))
    return "init=" not in value if isinstance(value, str) else isinstance(value, int | float | None)


@database.remembered
def _known(request: str) -> list[tuple[Plan, list[str]]]:
    """The place for a request's plan and the files that it lacked, which is empty at first."""
    return []


def _recall_or_plan(source: Any, target: Any, always_xy: bool, wishes: Preferences) -> Plan:
    """A plan that found no grid holds for as long as those that it sought are missing."""
    ends = [e.srs if isinstance(e, database.pyproj().CRS) else e for e in (source, target)]
    request = *ends, always_xy, wishes.transformation, wishes.area, wishes.accuracy
    known = _known(repr(request)) if _is_plain(request) else []
    for found, missing in known:
        if not (missing and has_any(existing_folders(wishes.grid_dirs), missing)):
            return found
    with noting_searches() as sought:
        found = _plan(source, target, always_xy, wishes)
    if not any(was_found for _, was_found in sought):
        known[:] = [(found, [*dict(sought)])]
    return found


def from_crs(
    source: Any,
    target: Any,
    *,
    transformation: int | str | None = None,
    area: ArrayLike | None = None,
    grid_dirs: Paths = (),
    always_xy: bool = False,
    accuracy: float | None = None,
) -> CrsTransformation:
    """The operation between two systems, each given as anything that `pyproj.CRS` takes.

    Columns are (lat, lon, h), (easting, northing, h) or (x, y, z), whatever the authority's
    order, and angles are degrees. The CRS's prime meridian, signs and linear units are kept.
    The third column is an elevation for a compound CRS, and h in metres for a 2-D one.
    `always_xy` gives pyproj's order of that name at both ends, with the longitude first.

    Each point takes the most accurate transformation whose area holds it, and never a ballpark
    shift. If that one lacks its grid, `FileNotFoundError` names the file, unless another is good
    to `accuracy` metres. Grids are sought in `grid_dirs`, and then in PROJ's folders. Points in no
    transformation's area, or far from a projected CRS's, give one `AreaWarning` a call.

    For one transformation for all points, give its EPSG code or name as `transformation`, "none"
    for no datum shift, or an `area` (west, south, east, north) for PROJ's first there.

    A CRS may carry the epoch of its coordinates, as in "EPSG:9989@2024.5".

    >>> gc.from_crs("EPSG:4326", "EPSG:32632")([56, 12, 25]).round(2).tolist()
    [687071.44, 6210141.33, 25.0]
    >>> gc.from_crs(4326, 32632, always_xy=True)([12, 56]).round(2).tolist()
    [687071.44, 6210141.33]
    """
    wishes = Preferences(transformation, area, as_paths("grid_dirs", grid_dirs), accuracy)
    found = _recall_or_plan(source, target, flag("always_xy", always_xy), wishes)
    for message in found.messages:
        if message.level == "warning":
            warn(message)
    assert isinstance(found.operation, CrsTransformation)
    return found.operation
