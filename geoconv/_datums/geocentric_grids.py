"""Displacing (x, y, z) by a vector from a grid, which is looked up by latitude and longitude."""

import dataclasses

from geoconv._common.checks import finite
from geoconv._common.coordinates import ECEF, all_finite
from geoconv._datums import similarity
from geoconv._datums.arguments import Vector
from geoconv._datums.grids.files import Paths, as_paths, read_grids
from geoconv._datums.grids.grid import Grid, Role, choose_grid
from geoconv._datums.grids.interpolation import interpolate
from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import Kind, Operation, Step, copy, fill, stage, step, where
from geoconv._geocentric.operations import EcefToGeodetic
from geoconv._vecmath import or_nan, select, sincos_degrees

AT_REST, CONVERGED = 1e-5, 1e-4
"""Sizes of the last step in metres. The error is a step times the grid's slope, 1e-4 or less."""
MORE_STEPS = 8


@stage("dx", "dy", "dz")
def _from_local(lat: float, lon: float, east: float, north: float, up: float) -> Vector:
    sin_lat, cos_lat = sincos_degrees(lat)
    sin_lon, cos_lon = sincos_degrees(lon)
    outward = cos_lat * up - sin_lat * north
    dz = sin_lat * up + cos_lat * north
    return cos_lon * outward - sin_lon * east, sin_lon * outward + cos_lon * east, dz


@stage("x", "y", "z")
def _displace(
    x: float, y: float, z: float, dx: float, dy: float, dz: float, years: float, *, factor: float
) -> Vector:
    k = factor * years
    u, v, w = x + k * dx, y + k * dy, z + k * dz
    return or_nan(all_finite(u, v, w), u, v, w)


@stage("x", "y", "z", "moved", "moving")
def _advance(
    x: float, y: float, z: float, next_x: float, next_y: float, next_z: float
) -> tuple[float, float, float, float, float]:
    moved = abs(next_x - x) + abs(next_y - y) + abs(next_z - z)
    return next_x, next_y, next_z, moved, select(moved > AT_REST, 1.0, 0.0)


@stage("x", "y", "z")
def _settle(x: float, y: float, z: float, moved: float) -> Vector:
    return or_nan(moved <= CONVERGED, x, y, z)


def read_vectors(grids: Paths, grid_dirs: Paths, role: Role) -> Grid:
    return choose_grid(read_grids(as_paths("grids", grids), grid_dirs), {role}, role)


class Displacement(Operation):
    """Add `factor` times a grid's vector to (x, y, z). The inverse is iterated.

    The grid holds geocentric translations or, if `local`, velocities east, north and up. With
    `since`, the factor is multiplied by the years from then to the point's epoch.
    """

    _grid: Grid
    _local: bool
    _ellipsoid: Ellipsoid
    _factor: float
    _since: float | None

    def __init__(
        self,
        grid: Grid,
        ellipsoid: Ellipsoid,
        factor: float,
        since: float | None = None,
        *,
        local: bool,
    ) -> None:
        factor = finite("multiplier", factor)
        self._set(_grid=grid, _local=local, _ellipsoid=ellipsoid, _factor=factor, _since=since)

    def __repr__(self) -> str:
        return f"Displacement({self._grid!r})"

    def _kinds(self) -> tuple[Kind, Kind]:
        return ECEF, ECEF

    def _years(self) -> list[Step]:
        if self._since is None:
            return fill(years=1)
        return [step(similarity.elapsed, reference=self._since)]

    def _vectors(self, extend: bool = False) -> list[Step]:
        lanes = ["east", "north", "up"] if self._local else ["dx", "dy", "dz"]
        looking_up = interpolate(self._grid, lanes, extend=extend)
        placing = EcefToGeodetic(self._ellipsoid)._steps
        return [*placing, *looking_up, *[step(_from_local)] * self._local]

    def _forward(self) -> list[Step]:
        return [*self._years(), *self._vectors(), step(_displace, factor=self._factor)]

    def _backward(self) -> list[Step]:
        """Repeat x = y - vector(x). Only y may lie off the grid."""
        back = step(_displace, factor=-self._factor)
        goal = {axis: f"goal_{axis}" for axis in "xyz"}
        guess = dataclasses.replace(back.on(**goal), writes=("next_x", "next_y", "next_z"))
        again = [*self._vectors(), guess, step(_advance)]
        results = ["x", "y", "z", "moved", "moving"]
        rest = where("moving", again * MORE_STEPS, into=results)
        return [
            *self._years(),
            *copy(**{name: axis for axis, name in goal.items()}),
            *self._vectors(extend=True),
            back,
            *again,
            *where("moving", again + rest, into=results),
            step(_settle),
        ]
