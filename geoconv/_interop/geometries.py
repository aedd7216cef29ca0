"""The vertices of shapely geometries, taken out and put back."""

import contextlib
import gc
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

_POINT, _LINE = shapely.GeometryType.POINT, shapely.GeometryType.LINESTRING
_WITHOUT_RINGS = (
    _POINT,
    _LINE,
    shapely.GeometryType.MULTIPOINT,
    shapely.GeometryType.MULTILINESTRING,
)


@contextlib.contextmanager
def _uncollected() -> Iterator[None]:
    """Python would search the new objects for cycles again and again, which trebles the time."""
    with contextlib.ExitStack() as restore:
        if gc.isenabled():
            gc.disable()
            restore.callback(gc.enable)
        yield


class Geometries:
    """A flat array of geometries of any types, with None for those that are missing."""

    def __init__(self, geometries: NDArray[Any]) -> None:
        self._given = geometries
        self.counts: NDArray[np.integer] = shapely.get_num_coordinates(geometries)
        dimensions = shapely.get_coordinate_dimension(geometries)
        self.has_z = solid = dimensions > 2
        if solid.any() and (dimensions[solid] > 2 + shapely.has_z(geometries[solid])).any():
            raise ValueError(
                "some geometries have M values, which shapely would lose in rebuilding them; "
                "drop those first, with shapely.force_2d or shapely.force_3d"
            )

    def vertices(self, with_z: bool) -> NDArray[np.float64]:
        """Rows of x, y and perhaps z, which is NaN for a geometry that has none."""
        return np.asarray(shapely.get_coordinates(self._given, include_z=with_z))

    def owners(self) -> NDArray[np.intp]:
        """The index of each vertex's geometry."""
        return np.repeat(np.arange(len(self.counts)), self.counts)

    def with_vertices(self, vertices: NDArray[np.float64]) -> NDArray[Any]:
        """New geometries, alike but for their vertices."""
        types, is_flat = shapely.get_type_id(self._given), vertices.shape[1] == 2
        is_even = len(types) and self.counts.all() and (is_flat or self.has_z.all())
        with _uncollected():
            # Building afresh is two or three times as fast as copying and editing.
            if is_even and (types == _POINT).all():
                return np.asarray(shapely.points(vertices))
            if is_even and (types == _LINE).all():
                return np.asarray(shapely.linestrings(vertices, indices=self.owners()))
            if (
                bad := np.isnan(vertices[:, 0])
            ).any():  # no ring closes at NaN, which equals nothing
                vertices[bad & ~np.isin(types, _WITHOUT_RINGS)[self.owners()]] = np.inf
            return np.asarray(shapely.set_coordinates(self._given.copy(), vertices))
