"""The planner's door for Python: two CRSs in, one operation out."""

import dataclasses
from typing import Any

from numpy.typing import ArrayLike

from geoconv._common.checks import flag
from geoconv._common.messages import warn
from geoconv._crs import CrsTransformation, Preferences
from geoconv._datums.grids.files import Paths
from geoconv._plan.planner import Choices, plan
from geoconv._plan.system import Heights, System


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
    a, b = (System.of_crs(each, x_first=flag("always_xy", always_xy)) for each in (source, target))
    if a.heights.kind and not b.heights.kind:  # a bare 2-D CRS has no other height than h
        b = dataclasses.replace(b, heights=Heights("h"))
    found = plan(a, b, Choices(Preferences(transformation, area, grid_dirs, accuracy)))
    for message in found.messages:
        if message.level == "warning":
            warn(message)
    assert isinstance(found.operation, CrsTransformation)
    return found.operation
