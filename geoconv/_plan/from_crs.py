"""The planner's door for Python: two CRSs in, one operation out."""

import dataclasses
from typing import Any

from numpy.typing import ArrayLike

from geoconv._common.checks import flag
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
) -> CrsTransformation:
    """The operation between two systems, each given as anything that `pyproj.CRS` takes.

    Columns are (lat, lon, h), (easting, northing, h) or (x, y, z), whatever the authority's
    order, and angles are degrees. The CRS's prime meridian, signs and linear units are kept.
    The third column is an elevation for a compound CRS, and h in metres for a 2-D one.
    `always_xy` gives pyproj's order of that name at both ends, with the longitude first.

    It uses the one transformation that PROJ's database ranks first for `area`, which is
    (west, south, east, north) and by default where the systems are used. `transformation` picks
    another by its EPSG code or its name, or "none" for no datum shift. If there is only a
    ballpark shift, or the best needs a missing grid or a method that is not modelled, it raises
    and lists the choices. Grids are sought in `grid_dirs`, and then in PROJ's folders.
    """
    a, b = (System.of_crs(each, x_first=flag("always_xy", always_xy)) for each in (source, target))
    if a.heights.kind and not b.heights.kind:  # a bare 2-D CRS has no other height than h
        b = dataclasses.replace(b, heights=Heights("h"))
    operation = plan(a, b, Choices(Preferences(transformation, area, grid_dirs))).operation
    assert isinstance(operation, CrsTransformation)
    return operation
