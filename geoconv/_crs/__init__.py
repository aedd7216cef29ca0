"""PROJ strings and PROJ's database, as moves and candidates. See docs/crs.md."""

from geoconv._crs.frames import crs_of_frame
from geoconv._crs.proj_pipeline import from_proj
from geoconv._crs.systems import Crs
from geoconv._crs.transformation import CrsTransformation, Preferences, Shift, find_shift

__all__ = [
    "Crs",
    "CrsTransformation",
    "Preferences",
    "Shift",
    "crs_of_frame",
    "find_shift",
    "from_proj",
]
