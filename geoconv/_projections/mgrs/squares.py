"""The lettering of MGRS squares, and which of them exist.

A square is named by its zone (0 at the poles) and three letters: band, column and row. Here a
letter is its place in the alphabet without I and O, from 0 to 23, and columns and rows count
hundreds of kilometres of easting and northing.
"""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np

from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import Array, Table32, inlined, read, stage
from geoconv._projections.utm import Utm
from geoconv._projections.zones import POLAR
from geoconv._vecmath import NAN, floor, minimum, select

SIDE = 100_000.0
_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"
_POLAR_COLUMNS = "ABCFGHJKLPQRSTUXYZ"  # from the pole eastwards, and then round from the west
_OLD_LETTERING = ("bessel", "bess_nam", "clrk66", "clrk80", "clrk80ign")
_REACHES = {
    **{(31, "V"): (3, 0), (32, "V"): (6, 3), (31, "X"): (3, 6), (37, "X"): (6, 3)},
    **dict.fromkeys([(33, "X"), (35, "X")], (6, 6)),
    **dict.fromkeys([(32, "X"), (34, "X"), (36, "X")], (0, 0)),
}
"""Degrees west and east of the central meridian, where they are not 3."""
_GRACE = 5e-8
"""Metres. A point that arithmetic has left this far short of a grid line is on it."""


@inlined
def modulo(whole: float, period: float) -> float:
    return whole - period * floor((whole + 0.5) * (1 / period))


@inlined
def _first_row(zone: float, north: bool, shift: float) -> float:
    """The row that is lettered A."""
    return select(zone == 0, select(north, 13.0, 8.0), -5 * modulo(zone + 1, 2.0) - shift)


@stage("zone", "band", "column", "row", "easting", "northing")
def to_square(
    lat: float, zone: float, easting: float, northing: float, *, shift: float
) -> tuple[float, float, float, float, float, float]:
    """The square's name, and the whole metres from its corner."""
    polar, north, zone = abs(zone) == POLAR, zone > 0, abs(zone)
    band = minimum(21.0, floor(floor(lat) * 0.125) + 12)
    # Two edges of zones are also grid lines, which rounding must not carry a point across.
    east = minimum(select((zone == 31) & (band == 19), 499_999.0, 1e7), floor(easting + _GRACE))
    up = minimum(9_999_999.0, floor(northing + _GRACE))
    column, row = floor((east + 0.5) * (1 / SIDE)), floor((up + 0.5) * (1 / SIDE))
    # The polar columns also skip D, E, M, N, V and W.
    cap = modulo(column - 20, 18.0)
    cap += select(cap >= 15, 6.0, select(cap >= 9, 4.0, select(cap >= 3, 2.0, 0.0)))
    half = select(north, 22.0, 0.0) + select(column >= 20, 1.0, 0.0)
    belt = column - 1 + 8 * modulo(zone - 1, 3.0)
    zone, band, across = select(polar, (0.0, half, cap), (zone, band, belt))
    along = row - _first_row(zone, north, shift)
    along = select(polar, along, modulo(along, 20.0))
    return zone, band, across, along, east - SIDE * column, up - SIDE * row


@stage("zone", "easting", "northing")
def from_square(
    zone: float,
    band: float,
    column: float,
    row: float,
    easting: float,
    northing: float,
    *,
    shift: float,
    columns: Table32,
    lowest: Table32,
    highest: Table32,
) -> tuple[float, float, float]:
    """UTM or UPS from a square's name and the metres from its corner, or NaN if there is none."""
    index, north = (zone * 24 + band) * 24 + column, band >= 12
    low, counted = read(lowest, index), row + _first_row(zone, north, shift)
    counted = select(zone == 0, counted, low + modulo(counted - low, 20.0))
    exists = (counted >= low) & (counted <= read(highest, index)) & ((zone == 0) | (row < 20))
    zone = select(zone == 0, POLAR, zone)
    zone = select(exists & (index == index), select(north, zone, -zone), NAN)
    return zone, easting + SIDE * read(columns, index), northing + SIDE * counted


def _rows(utm: Utm, near: float, far: float, reach: float) -> list[tuple[int, int]]:
    """For each column out from the meridian, the first and last row out from the equator.

    The grid zone lies between the latitudes `near` and `far`, and within `reach` degrees.
    """
    lons, lats = 3 + np.linspace(0, reach, 400), np.linspace(far, near, 400)
    floor_x, floor_y, _ = utm(near, lons, 0.0)
    # Its top runs along the far parallel and then down the meridian, always outwards.
    top = np.r_[np.full(400, far), lats], np.r_[lons, np.full(400, lons[-1])]
    top_x, top_y, _ = np.array(utm(*top, 0.0))
    rows = []
    for inner in np.arange(500_000, floor_x[-1], SIDE):
        highest = np.interp(np.clip(top_x[399], inner, inner + SIDE), top_x, top_y)
        rows.append((int(np.interp(inner, floor_x, floor_y) // SIDE), int(highest // SIDE)))
    return rows


def _fill_belts(table: Array, ellipsoid: Ellipsoid) -> None:
    rows = functools.cache(functools.partial(_rows, Utm(ellipsoid, zone=31)))

    def fill(zones: Any, band: int, reaches: tuple[int, int]) -> None:
        south = 8 * (band - 12)
        near, far = sorted(map(abs, (south, south + (12 if band == 21 else 8))))
        for side, reach in zip((-1, 1), reaches, strict=True):
            for out, (low, high) in enumerate(rows(near, far, reach)):
                column = 5 + out if side > 0 else 4 - out
                span = (low, high) if south >= 0 else (99 - high, 99 - low)
                table[zones, band, column - 1 + 8 * ((zones - 1) % 3)] = column, *span

    for band in range(2, 22):
        fill(np.arange(1, 61), band, (3, 3))
    for (zone, letter), reaches in _REACHES.items():
        table[zone, _LETTERS.index(letter)] = NAN
        fill(zone, _LETTERS.index(letter), reaches)


def _fill_caps(table: Array, ellipsoid: Ellipsoid) -> None:
    for west, zone, edge in (0, -POLAR, -80), (22, POLAR, 84):
        radius = Utm(ellipsoid, zone=zone)([edge, 90, 0])[0] / SIDE - 20
        for out in range(int(radius) + 1):
            rows = int(np.sqrt(radius**2 - out**2))
            for band, column in (west, 19 - out), (west + 1, 20 + out):
                letter = _LETTERS.index(_POLAR_COLUMNS[(column - 20) % 18])
                table[0, band, letter] = column, 19 - rows, 20 + rows


def row_shift(ellipsoid: Ellipsoid) -> float:
    """Maps on the ellipsoids of Bessel and Clarke letter their rows ten places further on."""
    if not (6.37e6 < ellipsoid.a < 6.39e6 and ellipsoid.f < 0.004):
        raise ValueError(f"MGRS has letters only for the Earth, and not for {ellipsoid!r}")
    return 10.0 if any(ellipsoid == Ellipsoid(name) for name in _OLD_LETTERING) else 0.0


def existing(ellipsoid: Ellipsoid) -> Mapping[str, Any]:
    """The constants of `from_square`. A square exists if part of it lies in its grid zone."""
    shift, table = row_shift(ellipsoid), np.full((61, 24, 24, 3), NAN)
    _fill_belts(table, ellipsoid)
    _fill_caps(table, ellipsoid)
    columns, lowest, highest = table.reshape(-1, 3).T.astype(np.float32, order="C")
    return {"shift": shift, "columns": columns, "lowest": lowest, "highest": highest}
