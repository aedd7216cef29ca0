"""Kinds of coordinates, and the rule for joining operations."""

import dataclasses
from collections.abc import Hashable
from typing import Literal


@dataclasses.dataclass(frozen=True)
class End:
    """The three columns that an operation takes or gives."""

    columns: tuple[str, ...]
    """Their names, such as ("lat", "lon", "h")."""
    units: tuple[str, ...]
    """Such as "degree", "metre" or "US survey foot". A call may ask for radians instead."""


@dataclasses.dataclass(frozen=True)
class Kind:
    """What three columns mean.

    `lanes` names them in the tile, where a height of either sort is "h". `ellipsoid` and
    `height` are None where they do not apply or where any will do.
    """

    name: str
    lanes: tuple[str, str, str]
    units: tuple[str, str, str]
    ellipsoid: Hashable | None = None
    height: Literal["h", "elevation"] | None = None
    zoned: bool = False
    """Whether each point comes with a zone, in the lane "zone"."""
    meridian: float = 0.0
    """Where longitudes start, or the x axis points, in degrees east of Greenwich."""

    @property
    def columns(self) -> tuple[str, ...]:
        """The names that users see."""
        return tuple(self.height or lane if lane == "h" else lane for lane in self.lanes)

    @property
    def angles(self) -> tuple[str, ...]:
        return tuple(n for n, unit in zip(self.lanes, self.units, strict=True) if unit == "degree")

    def __str__(self) -> str:
        columns = ", ".join(f"{n} [{u}]" for n, u in zip(self.columns, self.units, strict=True))
        zone = " with a zone for each point" if self.zoned else ""
        on = f" on {self.ellipsoid!r}" if self.ellipsoid else ""
        start = f" with the prime meridian {self.meridian:.9g}° east" if self.meridian else ""
        return f"{self.name} ({columns}){zone}{on}{start}"

    def fits(self, other: "Kind") -> bool:
        """Whether points of this kind may go where `other` is expected."""
        open_pairs = [(self.ellipsoid, other.ellipsoid), (self.height, other.height)]
        mine, theirs = ((k.name, k.lanes, k.units, k.zoned, k.meridian) for k in (self, other))
        return mine == theirs and all(a is None or b is None or a == b for a, b in open_pairs)

    def inherit(self, other: "Kind", fields: frozenset[str]) -> "Kind":
        """This kind, with those of `fields` that it leaves open taken from `other`."""
        taken = {field: getattr(other, field) for field in fields if getattr(self, field) is None}
        return dataclasses.replace(self, **taken)
