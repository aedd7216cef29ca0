"""Linear units, and the kind of projected coordinates."""

import math

from geoconv._common.checks import one_of, positive
from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import Kind

UNITS = {"metre": 1.0, "kilometre": 1000.0, "foot": 0.3048, "US survey foot": 1200 / 3937}
_SHORT = {
    "m": "metre",
    "meter": "metre",
    "km": "kilometre",
    "ft": "foot",
    "us-ft": "US survey foot",
}


def as_unit(unit: str | float) -> str | float:
    """The unit's name in `UNITS` if it has one, else its length in metres."""
    if isinstance(unit, str):
        name = one_of("unit", unit, [*UNITS, *_SHORT])
        return _SHORT.get(name, name)
    length = positive("unit", unit)
    # WKT writes the US survey foot to 15 digits.
    named = (name for name in UNITS if math.isclose(UNITS[name], length, rel_tol=4e-15))
    return next(named, length)


def metres_per(unit: str | float) -> float:
    return UNITS[unit] if isinstance(unit, str) else unit


def projected(
    ellipsoid: Ellipsoid | None, unit: str | float = "metre", zoned: bool = False
) -> Kind:
    """Easting and northing in `unit`, and a height of either sort in metres."""
    name = unit if isinstance(unit, str) else f"{unit!r} m"
    lanes = ("easting", "northing", "h")
    return Kind("projected", lanes, (name, name, "metre"), ellipsoid, zoned=zoned)
