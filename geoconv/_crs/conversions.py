"""The projection of a projected CRS, as moves."""

from pathlib import Path
from typing import Any

from geoconv._crs.database import offline, pyproj
from geoconv._crs.moves import Move
from geoconv._crs.proj_pipeline import read_pipeline
from geoconv._crs.proj_text import NotModelledError
from geoconv._datums.grids.files import find_grid


def projection_moves(projected: Any) -> list[Move]:
    """From its own geographic CRS, with the authority's axes and units at both ends."""
    try:
        with offline():
            found = pyproj().Transformer.from_crs(projected.geodetic_crs, projected)
        pipeline = found.to_proj4()
    except pyproj().exceptions.ProjError:
        pipeline = None
    if not pipeline:
        raise NotModelledError("PROJ has no pipeline for it")
    return read_pipeline(pipeline, lambda name: find_grid([Path(name)], ())).moves
