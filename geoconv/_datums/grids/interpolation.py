"""Choosing a subgrid and interpolating in it. No grid needs code of its own.

For a projected grid the lanes lat and lon hold the northing and easting, and `per_turn` is 0.
"""

import itertools
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from geoconv._datums.arguments import Vector
from geoconv._datums.grids.grid import SPANS, Grid, Lattice
from geoconv._engine import Array, Step, Table, Table32, fill, inlined, read, stage, step
from geoconv._vecmath import (
    INF,
    NAN,
    floor,
    maximum,
    minimum,
    or_nan,
    rint,
    select,
    wrap_degrees,
)

MOST_BOXES = 1 << 24

Layout = tuple[float, float, float, float, float, float, float, float]
"""A subgrid's centre, nodes per degree and last node, north and east; its slack and its start."""
Window = tuple[float, float, float, float]


@inlined
def _along(
    offset: float, per_degree: float, last: float, slack: float, span: float
) -> tuple[float, float]:
    """The window's first node, and the position from there in cells, which is NaN outside."""
    x = minimum(last, maximum(0.0, offset * per_degree + 0.5 * last))
    first = minimum(last - span, maximum(0.0, -floor(0.5 * (span + 1) - x)))
    return first, select((abs(offset) - slack) * per_degree <= 0.5 * last, x - first, NAN)


@stage("node", "pitch", "fy", "fx")
def _locate(
    lat: float,
    lon: float,
    *,
    layout: Layout,
    span: float,
    bands: float,
    beyond: float,
    per_turn: float,
) -> Window:
    lat_c, lon_c, per_lat, per_lon, last_row, last_column, slack, start = layout
    east = lon - lon_c
    row, fy = _along(lat - lat_c, per_lat, last_row, slack + beyond, span)
    column, fx = _along(
        east - 360 * rint(east * per_turn), per_lon, last_column, slack + beyond, span
    )
    pitch = bands * (last_column + 1)
    return start + row * pitch + column * bands, pitch, fy, fx


@stage("band", "strip")
def _bisect(
    lat: float,
    lon: float,
    band: float,
    strip: float,
    *,
    lats: Table,
    lons: Table,
    stride: float,
    per_turn: float,
) -> tuple[float, float]:
    """One step of a binary search among the edges of the subgrids, both ways at once."""
    band += select(read(lats, band + stride) <= lat, stride, 0.0)
    east = select(per_turn == 0, lon, wrap_degrees(lon))
    strip += select(read(lons, strip + stride) <= east, stride, 0.0)
    return band, strip


@stage("node", "pitch", "fy", "fx")
def _locate_among(
    lat: float,
    lon: float,
    band: float,
    strip: float,
    *,
    choices: Table32,
    strips: float,
    layouts: Table,
    span: float,
    bands: float,
    beyond: float,
    per_turn: float,
) -> Window:
    k = 8 * read(choices, band * strips + strip)
    layout = (
        read(layouts, k),
        read(layouts, k + 1),
        read(layouts, k + 2),
        read(layouts, k + 3),
        read(layouts, k + 4),
        read(layouts, k + 5),
        read(layouts, k + 6),
        read(layouts, k + 7),
    )
    return _locate(
        lat, lon, layout=layout, span=span, bands=bands, beyond=beyond, per_turn=per_turn
    )


@inlined
def _line(values: Table32, node: float, bands: float, t: float) -> float:
    f0 = read(values, node)
    return f0 + t * (read(values, node + bands) - f0)


@stage("value")
def _bilinear(
    node: float, pitch: float, fy: float, fx: float, *, values: Table32, bands: float, unit: float
) -> float:
    south = _line(values, node, bands, fx)
    return unit * (south + fy * (_line(values, node + pitch, bands, fx) - south))


@inlined
def _parabola(f0: float, f1: float, f2: float, t: float) -> float:
    """Newton's forward differences through t = 0, 1 and 2."""
    return f0 + t * ((f1 - f0) + 0.5 * (t - 1) * ((f2 - f1) - (f1 - f0)))


@inlined
def _arc(values: Table32, node: float, bands: float, t: float) -> float:
    f0, f1, f2 = read(values, node), read(values, node + bands), read(values, node + 2 * bands)
    return _parabola(f0, f1, f2, t)


@stage("value")
def _biquadratic(
    node: float, pitch: float, fy: float, fx: float, *, values: Table32, bands: float, unit: float
) -> float:
    """On the nine nodes around the nearest one, as NADCON5 does."""
    south, middle = _arc(values, node, bands, fx), _arc(values, node + pitch, bands, fx)
    return unit * _parabola(south, middle, _arc(values, node + 2 * pitch, bands, fx), fy)


@stage("lat", "lon", "h")
def _keep_inside(lat: float, lon: float, h: float, fy: float, fx: float) -> Vector:
    return or_nan(fy + fx < INF, lat, lon, h)


def _layouts(grid: Grid) -> Array:
    sizes = (each.rows * each.columns * grid.bands for each in grid.lattices)
    return np.array(
        [
            [
                *((each.south + each.north) / 2, (each.west + each.east) / 2),
                *(1 / each.dlat, 1 / each.dlon, each.rows - 1, each.columns - 1),
                *(each.slack * (1 + 1e-3), start),  # wider than the box that chooses it
            ]
            for each, start in zip(
                grid.lattices, itertools.accumulate(sizes, initial=0), strict=False
            )
        ]
    )


def _boxes(lattice: Lattice, margin: float) -> list[tuple[float, float, float, float]]:
    """South, north, west and east: twice if the lattice crosses the antimeridian."""
    south, north = lattice.south - margin, lattice.north + margin
    west, east = lattice.west - margin, lattice.east + margin
    if lattice.projected:
        return [(south, north, west, east)]
    turns = [turn for turn in range(-720, 721, 360) if west + turn <= 180 and east + turn >= -180]
    return [(south, north, west + turn, east + turn) for turn in turns]


def _partition(grid: Grid) -> tuple[Array, Array, NDArray[np.float32]]:
    """Cut the Earth along every edge: the cuts both ways, and the subgrid of each piece."""
    numbered = list(enumerate(grid.lattices))[::-1]
    # The inverse may start just off a root, so each has a margin of the lowest preference.
    roots: list[tuple[int, Lattice]] = []
    for k, each in numbered:
        if not any(root.contains(each) for _, root in roots):
            roots.append((k, each))
    boxes = [(k, box) for k, each in roots for box in _boxes(each, each.slack + grid.reach)]
    boxes += [(k, box) for k, each in numbered for box in _boxes(each, each.slack)]
    edges = np.array([box for _, box in boxes])
    lats, lons = (np.unique([-INF, *part.ravel(), INF]) for part in np.hsplit(edges, 2))
    if lats.size * lons.size > MOST_BOXES:
        raise ValueError(f"{grid!r} has too many subgrids ({len(grid.lattices)})")
    choices = np.zeros((lats.size, lons.size), np.float32)
    for k, box in boxes:
        choices[slice(*lats.searchsorted(box[:2])), slice(*lons.searchsorted(box[2:]))] = k
    return lats, lons, choices


def _locating(grid: Grid, beyond: float) -> list[Step]:
    window = {"span": SPANS[grid.interpolation], "bands": grid.bands, "beyond": beyond}
    window["per_turn"] = 0 if grid.projected else 1 / 360
    layouts = _layouts(grid)
    if len(layouts) == 1:
        return [step(_locate, window, layout=layouts[0])]
    lats, lons, choices = _partition(grid)
    powers = reversed(range((max(choices.shape) - 2).bit_length()))
    return [
        *fill(band=0, strip=0),
        *(step(_bisect, window, lats=lats, lons=lons, stride=2**power) for power in powers),
        step(_locate_among, window, choices=choices, strips=lons.size, layouts=layouts),
    ]


def interpolate(grid: Grid, lanes: Sequence[str], *, extend: bool = False) -> list[Step]:
    """Steps that write each band's value at (lat, lon) to one of `lanes`, in degrees or metres.

    Outside the grid that is NaN, though `extend` continues the edge as far as points can move.
    """
    formula = _bilinear if grid.interpolation == "bilinear" else _biquadratic
    return _locating(grid, grid.reach if extend else 0) + [
        step(formula, values=grid.values[band:], bands=grid.bands, unit=grid.unit).on(value=lane)
        for band, lane in enumerate(lanes)
    ]


def require_inside(grid: Grid) -> list[Step]:
    """Steps that give NaN for a row outside the grid."""
    return [*_locating(grid, 0), step(_keep_inside)]
