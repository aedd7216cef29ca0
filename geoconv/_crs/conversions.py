"""The projection of a projected CRS, as moves.

PROJ's pipeline says what it is, except for the few methods that PROJ lacks or misreads.
"""

from pathlib import Path
from typing import Any

from geoconv._crs.database import as_crs, offline, pyproj
from geoconv._crs.moves import Move
from geoconv._crs.proj_pipeline import read_pipeline
from geoconv._crs.proj_text import NotModelledError
from geoconv._datums.grids.files import find_grid
from geoconv._ellipsoid import Ellipsoid

_WEST_ORIENTATED = "Lambert Conic Conformal (West Orientated)"


def _as_plain_lambert(projected: Any) -> Any:
    """A westing is FE - x (IOGP Guidance Note 7-2): the opposite of an easting with -FE."""
    whole = projected.to_json_dict()
    conversion = whole["conversion"]
    whole.pop("id", None), conversion.pop("id", None)
    conversion["method"] = {"name": "Lambert Conic Conformal (1SP)"}
    for parameter in conversion["parameters"]:
        if parameter["name"].lower() == "false easting":
            parameter["value"] *= -1
    if "west" not in (axis.direction for axis in projected.axis_info):
        raise NotModelledError("none of its axes points west")
    return as_crs(whole)


def _as_defined(move: Move, projected: Any) -> Move:
    """`move`, or the projection that the CRS means where a PROJ string cannot say it."""
    from geoconv._projections import EquidistantCylindrical, NewZealandMapGrid

    if isinstance(move, NewZealandMapGrid):
        return NewZealandMapGrid()  # which ends where its polynomials stop meaning anything
    if isinstance(move, EquidistantCylindrical):
        names = f"{projected.name} {projected.coordinate_operation.method_name}".lower()
        if "spherical" in names or "plate carr" in names.replace("_", " "):
            kept = ("lat_ts", "lat_0", "lon_0", "false_easting", "false_northing")
            sphere = Ellipsoid(a=move.ellipsoid.a, f=0)
            return EquidistantCylindrical(sphere, **{name: getattr(move, name) for name in kept})
    return move


def projection_moves(projected: Any) -> list[Move]:
    """From its own geographic CRS, with the authority's axes and units at both ends."""
    if projected.coordinate_operation.method_name == _WEST_ORIENTATED:
        projected = _as_plain_lambert(projected)
    try:
        with offline():
            found = pyproj().Transformer.from_crs(projected.geodetic_crs, projected)
        pipeline = found.to_proj4()
    except pyproj().exceptions.ProjError:
        pipeline = None
    if not pipeline:
        raise NotModelledError("PROJ has no pipeline for it")
    moves = read_pipeline(pipeline, lambda name: find_grid([Path(name)], ())).moves
    is_ambiguous = "+proj=nzmg" in pipeline or "+proj=eqc" in pipeline
    return [_as_defined(move, projected) for move in moves] if is_ambiguous else moves
