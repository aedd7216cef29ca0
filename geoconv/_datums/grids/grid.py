"""Grids in memory, in one layout whatever the file's was."""

import dataclasses
import enum
import functools
import hashlib
import math
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoconv._common.checks import one_of

SPANS = {"bilinear": 1, "biquadratic": 2}
"""The cells along each side of an interpolation's window."""


class Role(enum.StrEnum):
    """What a grid's values are."""

    HORIZONTAL = "horizontal offsets"
    H = "offsets of the ellipsoidal height"
    GEOID = "geoid heights"
    ELEVATION = "offsets between vertical datums"
    VERTICAL = "vertical offsets"  # the file does not say which
    VELOCITY = "velocities"
    TRANSLATION = "geocentric translations"


HEIGHTS = frozenset({Role.H, Role.GEOID, Role.ELEVATION, Role.VERTICAL})


class BadGridError(ValueError):
    """A grid file is truncated or inconsistent, or uses what is not modelled."""


class WrongGridError(ValueError):
    """A sound grid holds something else than the operation needs."""


@dataclasses.dataclass(frozen=True)
class Lattice:
    """Where the nodes are, north and east: in degrees or, if `projected`, in metres."""

    south: float
    west: float
    dlat: float
    dlon: float
    rows: int
    columns: int
    projected: bool = False

    def __post_init__(self) -> None:
        if self.rows < 2 or self.columns < 2:
            raise BadGridError(f"it has {self.rows} by {self.columns} nodes, and needs 2 by 2")
        if self.projected:
            corners = self.south, self.west, self.north, self.east
            if not (self.dlat >= 1e-6 <= self.dlon and all(abs(x) < 1e9 for x in corners)):
                raise BadGridError(f"its nodes run from {corners[:2]} to {corners[2:]} m")
            return
        if not (1e-9 <= self.dlat <= 180 and 1e-9 <= self.dlon <= 360):
            raise BadGridError(f"its nodes are {self.dlat} by {self.dlon} degrees apart")
        spare = 90 + 2 * self.dlat  # a global grid may have a border
        on_earth = -spare <= self.south and self.north <= spare and abs(self.west) <= 361
        if not (on_earth and self.east - self.west <= 360 + 4 * self.dlon):
            raise BadGridError(
                f"it spans latitudes {self.south} to {self.north} "
                f"and longitudes {self.west} to {self.east}"
            )

    @property
    def north(self) -> float:
        return self.south + (self.rows - 1) * self.dlat

    @property
    def east(self) -> float:
        return self.west + (self.columns - 1) * self.dlon

    @property
    def slack(self) -> float:
        """How far outside a point may lie, so that a rounded edge still counts. As in PROJ."""
        return 1e-5 * (self.dlat + self.dlon)

    def contains(self, other: "Lattice", cells: int = 0) -> bool:
        """Whether `other` sticks out by no more than that many cells."""
        margin = self.slack + cells * max(self.dlat, self.dlon)
        pairs = (self.south, other.south), (other.north, self.north)
        pairs_east = (self.west, other.west), (other.east, self.east)
        return all(low <= high + margin for low, high in (*pairs, *pairs_east))


@dataclasses.dataclass(frozen=True, eq=False)
class Subgrid:
    """`values[row, column, band]` runs north and east, with NaN for no data.

    Horizontal offsets are north and east, in arcseconds unless the nodes are projected.
    Velocities are millimetres a year east, north and up. All others are metres.
    """

    file: Path
    role: Role
    lattice: Lattice
    values: NDArray[Any]
    interpolation: str = "bilinear"
    constant: tuple[float, float] = (0.0, 0.0)
    """Metres north and east that are added to every offset of a projected grid."""


class Grid:
    """Subgrids in order of preference. Two grids are equal if their contents are."""

    def __init__(self, subgrids: Sequence[Subgrid], interpolation: str | None = None) -> None:
        self.files = tuple(dict.fromkeys(each.file.name for each in subgrids))
        subgrids = [_closed(each) for each in subgrids]
        methods = {
            (interpolation or each.interpolation) if min(each.values.shape[:2]) > 2 else "bilinear"
            for each in subgrids
        }
        if len(methods) > 1:
            raise ValueError(f"the subgrids of {self!r} differ in their interpolation: choose one")
        self.interpolation = methods.pop()
        self.lattices = tuple(each.lattice for each in subgrids)
        self.bands = subgrids[0].values.shape[2]
        self.projected, self.constant = self.lattices[0].projected, subgrids[0].constant
        if any(each.constant != self.constant for each in subgrids):
            raise ValueError(f"the subgrids of {self!r} differ in their constant_offset")
        units = {Role.HORIZONTAL: 1.0 if self.projected else 1 / 3600, Role.VELOCITY: 1e-3}
        self.unit = units.get(subgrids[0].role, 1.0)
        self.values = np.concatenate([each.values.ravel() for each in subgrids], dtype=np.float32)
        self.values[~np.isfinite(self.values)] = np.nan
        self.values.flags.writeable = False
        layout = self.lattices, self.interpolation, self.unit, self.constant
        digest = hashlib.sha256(repr(layout).encode())
        digest.update(self.values.data)
        self.digest = digest.digest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Grid) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return repr(self.files[0] if len(self.files) == 1 else list(self.files))

    @functools.cached_property
    def reach(self) -> float:
        """A bound on how far the grid moves a point, in the unit of its nodes."""
        if self.bands != 2:  # no real translation or motion comes near a tenth of a degree
            return 0.1 if self.bands == 3 else 0.0
        largest = max(
            np.fmax.reduce(self.values, initial=0), -np.fmin.reduce(self.values, initial=0)
        )
        return 2 * float(largest) * self.unit


def choose_grid(
    subgrids: Sequence[Subgrid],
    roles: Collection[Role],
    what: str,
    interpolation: str | None = None,
    *,
    projected: bool = False,
) -> Grid:
    """The grid made of those `subgrids` that have one of `roles`, as each file must."""
    chosen = [each for each in subgrids if each.role in roles]
    files = {each.file for each in chosen}
    for each in subgrids:
        if each.file not in files:
            raise WrongGridError(f"{each.file} holds {each.role}, not {what}")
        if each.lattice.projected != projected:
            nodes = "geographic" if projected else "projected, which only +proj=gridshift takes"
            raise ValueError(f"the nodes of {each.file} are {nodes}")
    if interpolation is not None:
        interpolation = one_of("interpolation", interpolation, SPANS)
    return Grid(chosen, interpolation)


def _closed(subgrid: Subgrid) -> Subgrid:
    """Repeat the first column of a grid that goes round the Earth, so that no cell is missing."""
    lattice, values = subgrid.lattice, subgrid.values
    width = lattice.columns * lattice.dlon
    if lattice.projected or not math.isclose(width, 360, abs_tol=1e-3 * lattice.dlon):
        return subgrid
    return dataclasses.replace(
        subgrid,
        lattice=dataclasses.replace(lattice, columns=lattice.columns + 1),
        values=np.concatenate([values, values[:, :1]], axis=1),
    )


def children_first(subgrids: Sequence[Subgrid], parents: Sequence[int | None]) -> list[Subgrid]:
    """Each subgrid after those nested in it, and otherwise in the file's order."""

    def lineage(index: int) -> list[int]:
        line = [len(parents), index]
        while (parent := parents[line[-1]]) is not None:
            if parent in line:
                raise BadGridError("its subgrids are each other's parents")
            line.append(parent)
        return line[::-1]

    for child, parent in zip(subgrids, parents, strict=True):
        if parent is not None and not subgrids[parent].lattice.contains(child.lattice, cells=1):
            raise BadGridError("a subgrid lies outside its parent")
    return [subgrids[i] for i in sorted(range(len(subgrids)), key=lineage)]
