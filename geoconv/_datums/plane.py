"""Transformations of (easting, northing, h) in metres, which only PROJ strings reach."""

from collections.abc import Sequence

from geoconv._common.coordinates import METRES, is_carriable
from geoconv._datums import offsets, similarity
from geoconv._datums.arguments import Vector
from geoconv._datums.grids.grid import HEIGHTS, Grid, Role, Subgrid, choose_grid
from geoconv._datums.grids.interpolation import interpolate, require_inside
from geoconv._engine import Kind, Operation, Step, fill, inlined, rename, stage, step
from geoconv._vecmath import NAN, is_finite, or_nan, select, sincos_degrees

PLANE = Kind("projected", ("easting", "northing", "h"), METRES)
AT_REST, CONVERGED = 1e-7, 1e-4
"""Sizes of the last step in metres."""

Pair = tuple[float, float]


@inlined
def _checked(u: float, v: float, h: float) -> Vector:
    return or_nan(is_finite(u) & is_finite(v) & is_carriable(h), u, v, h)


@stage("cs", "sn")
def _scaled_turn(years: float, *, scale: Pair, theta: Pair) -> Pair:
    now = scale[0] + scale[1] * years
    now = select(now > 0, now, NAN)
    sn, cs = sincos_degrees((theta[0] + theta[1] * years) / 3600)
    return now * cs, now * sn


@stage("easting", "northing", "h")
def _turn(easting: float, northing: float, h: float, cs: float, sn: float, *, T: Pair) -> Vector:
    return _checked(T[0] + (cs * easting + sn * northing), T[1] + (cs * northing - sn * easting), h)


@stage("easting", "northing", "h")
def _unturn(easting: float, northing: float, h: float, cs: float, sn: float, *, T: Pair) -> Vector:
    u, v, over = easting - T[0], northing - T[1], 1 / (cs * cs + sn * sn)
    return _checked(over * (cs * u - sn * v), over * (cs * v + sn * u), h)


class PlaneHelmert(Operation):
    """The 2-D Helmert transformation. It carries the height along, and its inverse is exact.

    `scale` is a factor, and `theta` the arcseconds by which the axes turn anticlockwise. Each
    comes with its rate per year from `reference_epoch`.
    """

    _keeps = frozenset({"height"})
    translation: Pair
    scale: Pair
    theta: Pair
    reference_epoch: float | None

    def __init__(
        self, translation: Pair, scale: Pair, theta: Pair, reference_epoch: float | None
    ) -> None:
        if scale[0] <= 0:
            raise ValueError(f"with +theta, +s is a factor and must be positive, not {scale[0]:g}")
        self._set(
            translation=translation, scale=scale, theta=theta, reference_epoch=reference_epoch
        )

    def _kinds(self) -> tuple[Kind, Kind]:
        return PLANE, PLANE

    def _now(self) -> list[Step]:
        elapsed = [step(similarity.elapsed, reference=self.reference_epoch)]
        years = elapsed if self.scale[1] or self.theta[1] else fill(years=0)
        return [*years, step(_scaled_turn, scale=self.scale, theta=self.theta)]

    def _forward(self) -> list[Step]:
        return [*self._now(), step(_turn, T=self.translation)]

    def _backward(self) -> list[Step]:
        return [*self._now(), step(_unturn, T=self.translation)]


@stage("lat", "lon", "h")
def _add(
    lat: float, lon: float, h: float, dlat: float, dlon: float, *, north: float, east: float
) -> Vector:
    return _checked(lat + (dlat + north), lon + (dlon + east), h)


@stage("lat", "lon", "h")
def _add_height(lat: float, lon: float, h: float, dh: float, *, factor: float) -> Vector:
    moved = h + factor * dh
    return or_nan(is_finite(moved), lat, lon, moved)


@stage("lat", "lon", "h")
def _settle(lat: float, lon: float, h: float, moved: float) -> Vector:
    return _checked(select(moved <= CONVERGED, lat, NAN), lon, h)


def _as_grids_name_them(steps: list[Step]) -> list[Step]:
    return [rename(lat="northing", lon="easting"), *steps, rename(northing="lat", easting="lon")]


class PlaneShift(Operation):
    """Add the offsets of a grid whose nodes are projected: horizontal ones, vertical or both."""

    _grid: Grid | None
    _heights: Grid | None

    def __init__(
        self, subgrids: Sequence[Subgrid], interpolation: str | None, horizontal_only: bool
    ) -> None:
        roles = {each.role for each in subgrids}
        grid = heights = None
        if horizontal_only or not roles <= HEIGHTS:
            across = {Role.HORIZONTAL}
            grid = choose_grid(subgrids, across, Role.HORIZONTAL, interpolation, projected=True)
        if not horizontal_only and roles & HEIGHTS:
            heights = choose_grid(subgrids, HEIGHTS, Role.VERTICAL, interpolation, projected=True)
        self._set(_grid=grid, _heights=heights, _keeps=frozenset([] if heights else ["height"]))

    def __repr__(self) -> str:
        return f"PlaneShift({self._grid or self._heights!r})"

    def _kinds(self) -> tuple[Kind, Kind]:
        return PLANE, PLANE

    def _rising(self, factor: float) -> list[Step]:
        if not self._heights:
            return []
        return [*interpolate(self._heights, ["dh"]), step(_add_height, factor=factor)]

    def _forward(self) -> list[Step]:
        steps = self._rising(1)
        if grid := self._grid:
            north, east = grid.constant
            steps += [*interpolate(grid, ["dlat", "dlon"]), step(_add, north=north, east=east)]
        return _as_grids_name_them(steps)

    def _backward(self) -> list[Step]:
        steps = []
        if grid := self._grid:
            north, east = grid.constant
            guesses = interpolate(grid, ["dlat", "dlon"], extend=True)
            steps += [*fill(dlat=0, dlon=0), step(_add, north=-north, east=-east)]
            steps += offsets.retreat(guesses, AT_REST, torn=grid.interpolation == "biquadratic")
            steps += [step(_settle), *require_inside(grid)]
        return _as_grids_name_them(steps + self._rising(-1))
