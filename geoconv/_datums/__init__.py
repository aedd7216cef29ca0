"""Datum transformations and geoids. See docs/datums.md."""

from geoconv._datums.grid_shift import Geoid, GridShift, VerticalShift
from geoconv._datums.helmert import Helmert, MolodenskyBadekas
from geoconv._datums.molodensky import Molodensky

__all__ = ["Geoid", "GridShift", "Helmert", "Molodensky", "MolodenskyBadekas", "VerticalShift"]
