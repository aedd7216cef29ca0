"""The operations that read a grid."""

from typing import ClassVar, Literal

from geoconv._common.checks import finite, flag
from geoconv._common.coordinates import geodetic
from geoconv._datums import offsets
from geoconv._datums.grids.files import Paths, as_paths, read_grids
from geoconv._datums.grids.grid import HEIGHTS, Grid, Role, choose_grid
from geoconv._datums.grids.interpolation import interpolate, require_inside
from geoconv._engine import Kind, Operation, Step, step

Sort = Literal["h", "elevation"]


class GridShift(Operation):
    """Shift (lat, lon) by the offsets in an NTv2, NADCON (.las and .los) or GeoTIFF grid.

    `grids` is one file or several, of which the first that covers a point is used. A name is
    sought in `grid_dirs` and then in PROJ's folders. `interpolation`, "bilinear" or
    "biquadratic", overrides what the file asks for.

    The height is carried along, unless the grid also has offsets for `h` and `horizontal_only`
    is not set. A point outside the grid, or beside a node with no data, gives NaN. The inverse
    is iterated to round-off, and gives NaN where no point of the grid moves to the given one.
    In the narrow gap where a biquadratic window changes, it gives the point at the gap's edge.

    >>> import tifffile
    >>> tags = [  # a made-up grid of four nodes, which moves points 36" north and 72" east
    ...     (33550, "d", 3, (2, 2, 0)),
    ...     (33922, "d", 6, (0, 0, 0, 9, 46, 0)),
    ...     (34735, "H", 8, (1, 1, 1, 1, 1025, 0, 1, 2)),
    ... ]
    >>> offsets = np.full((2, 2, 2), [36, 72], "f4")
    >>> tifffile.imwrite("shift.tif", offsets, planarconfig="contig", extratags=tags)
    >>> gc.GridShift("shift.tif")([45, 10, 0]).round(6).tolist()
    [45.01, 10.02, 0.0]
    """

    _grid: Grid
    _heights: Grid | None

    def __init__(
        self,
        grids: Paths,
        *,
        grid_dirs: Paths = (),
        interpolation: str | None = None,
        horizontal_only: bool = False,
    ) -> None:
        horizontal_only = flag("horizontal_only", horizontal_only)
        subgrids = read_grids(as_paths("grids", grids), grid_dirs)
        grid = choose_grid(subgrids, {Role.HORIZONTAL}, Role.HORIZONTAL, interpolation)
        heights = None
        if not horizontal_only and any(each.role is not Role.HORIZONTAL for each in subgrids):
            heights = choose_grid(
                subgrids, {Role.H}, f"{Role.H}: set horizontal_only", interpolation
            )
        self._set(_grid=grid, _heights=heights, _keeps=frozenset([] if heights else ["height"]))

    def __repr__(self) -> str:
        return f"GridShift({self._grid!r})"

    def _kinds(self) -> tuple[Kind, Kind]:
        kind = geodetic(None, "h" if self._heights else None)
        return kind, kind

    def _forward(self) -> list[Step]:
        heights = _height_steps(self._heights, 1) if self._heights else []
        return heights + offsets.apply(interpolate(self._grid, ["dlat", "dlon"]))

    def _backward(self) -> list[Step]:
        # A point may have been moved off the grid, so only the answer has to lie inside.
        guesses = interpolate(self._grid, ["dlat", "dlon"], extend=True)
        heights = _height_steps(self._heights, -1) if self._heights else []
        torn = self._grid.interpolation == "biquadratic"
        return offsets.undo(guesses, torn=torn) + require_inside(self._grid) + heights


def _height_steps(grid: Grid, factor: float) -> list[Step]:
    return [*interpolate(grid, ["dh"]), step(offsets.add_height, factor=factor)]


class HeightShift(Operation):
    """Add `multiplier` times a grid's value to the height, whose sorts follow from the grid."""

    _keeps = frozenset({"ellipsoid"})
    _roles: ClassVar[set[Role]] = set(HEIGHTS)
    _what: ClassVar[str] = Role.VERTICAL

    _grid: Grid
    _multiplier: float
    _sorts: tuple[Sort, Sort]

    def __init__(
        self,
        grids: Paths,
        *,
        grid_dirs: Paths = (),
        interpolation: str | None = None,
        multiplier: float = 1.0,
    ) -> None:
        multiplier = finite("multiplier", multiplier)
        subgrids = read_grids(as_paths("grids", grids), grid_dirs, abs(multiplier))
        grid = choose_grid(subgrids, self._roles, self._what, interpolation)
        sorts = self._sorts_for({each.role for each in subgrids} & self._roles, multiplier)
        self._set(_grid=grid, _multiplier=multiplier, _sorts=sorts)

    def _sorts_for(self, roles: set[Role], multiplier: float) -> tuple[Sort, Sort]:
        if len(roles - {Role.VERTICAL}) > 1:
            raise ValueError(f"the grids mix {' and '.join(sorted(roles))}")
        if Role.H in roles:
            return "h", "h"
        unlabelled_geoid = roles == {Role.VERTICAL} and abs(multiplier) == 1
        if Role.GEOID in self._roles and (Role.GEOID in roles or unlabelled_geoid):
            return ("h", "elevation") if multiplier < 0 else ("elevation", "h")
        return "elevation", "elevation"

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._grid!r}, multiplier={self._multiplier!r})"

    def _kinds(self) -> tuple[Kind, Kind]:
        return geodetic(None, self._sorts[0]), geodetic(None, self._sorts[1])

    def _forward(self) -> list[Step]:
        return _height_steps(self._grid, self._multiplier)

    def _backward(self) -> list[Step]:
        return _height_steps(self._grid, -self._multiplier)


class Geoid(HeightShift):
    """(lat, lon, h) to (lat, lon, elevation), by subtracting the geoid in a GTX or GeoTIFF grid.

    `grids`, `grid_dirs` and `interpolation` are those of `GridShift`. A point outside the grid,
    or beside a node with no data, gives NaN. The inverse gives `h` back.

    >>> geoid = gc.Geoid("examples/made_up_geoid.gtx")
    >>> geoid([[46.017, 7.75, 1673], [52, -1, 100]]).round(3).tolist()
    [[46.017, 7.75, 1619.026], [nan, nan, nan]]
    """

    _roles: ClassVar = {Role.GEOID, Role.VERTICAL}
    _what = Role.GEOID

    def __init__(
        self, grids: Paths, *, grid_dirs: Paths = (), interpolation: str | None = None
    ) -> None:
        super().__init__(grids, grid_dirs=grid_dirs, interpolation=interpolation, multiplier=-1)

    def __repr__(self) -> str:
        return f"Geoid({self._grid!r})"


class VerticalShift(HeightShift):
    """(lat, lon, elevation) to another vertical datum, by adding a GTX or GeoTIFF grid's offset.

    The offset in metres is the grid's value times `multiplier`, since a GTX file states neither
    unit nor sign. The rest is as for `Geoid`.

    >>> import pathlib, struct
    >>> header = struct.pack(">4d2i", 44, 9, 2, 2, 2, 2)  # a made-up grid of four nodes
    >>> _ = pathlib.Path("offsets.gtx").write_bytes(header + struct.pack(">4f", 0, 0, 0.5, 0.5))
    >>> gc.VerticalShift("offsets.gtx")([45, 10, 100]).round(3).tolist()
    [45.0, 10.0, 100.25]
    """

    _roles: ClassVar = {Role.ELEVATION, Role.VERTICAL}
    _what = Role.ELEVATION
