"""Checks of the parameters that several transformations take."""

from typing import Any, NamedTuple

import numpy as np

from geoconv._common.checks import finite

Vector = tuple[float, float, float]
ZERO: Vector = (0.0, 0.0, 0.0)


def numbers(name: str, value: Any, parts: str) -> tuple[float, ...]:
    """`value` as one finite float for each of the comma-separated `parts`."""
    if isinstance(value, str | bytes) or not np.iterable(value):
        raise TypeError(f"{name} must be ({parts}), not {value!r}")
    if len(members := list(value)) != parts.count(",") + 1:
        raise ValueError(f"{name} must be ({parts}), not {value!r}")
    return tuple(finite(name, member) for member in members)


def vector(name: str, value: Any) -> Vector:
    x, y, z = numbers(name, value, "x, y, z")
    return x, y, z


class Area(NamedTuple):
    """A box in degrees. It crosses the antimeridian if `west` is greater than `east`."""

    west: float
    south: float
    east: float
    north: float

    def __repr__(self) -> str:
        return repr(tuple(self))

    @property
    def width(self) -> float:
        return self.east - self.west + (360 if self.east < self.west else 0)


def as_area(value: Any) -> Area:
    area = Area(*numbers("area", value, "west, south, east, north"))
    if not (-90 <= area.south <= area.north <= 90 and max(abs(area.west), abs(area.east)) <= 180):
        raise ValueError(
            "area must be (west, south, east, north) with longitudes in [-180, 180] and "
            f"-90 <= south <= north <= 90, not {value!r}"
        )
    return area
