"""Datum transformations and geoids. See docs/datums.md."""

from geoconv._datums.fitting import Fit, fit_helmert, fit_regression
from geoconv._datums.grid_shift import Geoid, GridShift, VerticalShift
from geoconv._datums.helmert import Helmert, MolodenskyBadekas
from geoconv._datums.molodensky import Molodensky
from geoconv._datums.motion import Deformation, PlateMotion
from geoconv._datums.regression import MultipleRegression

__all__ = [
    "Deformation",
    "Fit",
    "Geoid",
    "GridShift",
    "Helmert",
    "Molodensky",
    "MolodenskyBadekas",
    "MultipleRegression",
    "PlateMotion",
    "VerticalShift",
    "fit_helmert",
    "fit_regression",
]
