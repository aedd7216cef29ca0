"""PROJ's transformations as operations."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from geoconv._common.checks import one_of
from geoconv._crs.proj_text import NotModelledError, Parameters, recognise, refuse
from geoconv._datums.geocentric_grids import Displacement, read_vectors
from geoconv._datums.geographic import VerticalSlope
from geoconv._datums.grid_shift import GridShift, HeightShift
from geoconv._datums.grids.files import read_grids
from geoconv._datums.grids.grid import Role
from geoconv._datums.helmert import Helmert, MolodenskyBadekas
from geoconv._datums.molodensky import Molodensky
from geoconv._datums.plane import PlaneHelmert, PlaneShift
from geoconv._datums.similarity import MOST_YEARS
from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import Operation

Finder = Callable[[str], Path]
"""From a grid's name to its file."""


def _similarity(p: Parameters) -> dict[str, Any]:
    return {
        "translation": p.vector("{}"),
        "rotation_arcsec": p.vector("r{}"),
        "scale_ppm": p.number("s", 0),
        "convention": p.text("convention") if "convention" in p else None,
        "exact": p.flag("exact"),
    }


def _plane_helmert(p: Parameters) -> Operation:
    """With +theta, +s is a plain factor. PROJ would ignore +dx and +dy, so they stay unread."""
    x, y, theta = (p.number(key, 0) for key in ("x", "y", "theta"))
    ds, dtheta = p.number("ds", 0), p.number("dtheta", 0)
    reference = p.number("t_epoch") if "t_epoch" in p or ds or dtheta else None
    return PlaneHelmert((x, y), (p.number("s", 1), ds), (theta, dtheta), reference)


def helmert(p: Parameters) -> Operation:
    if "theta" in p:
        return _plane_helmert(p)
    rates, ds = (p.vector("d{}"), p.vector("dr{}")), p.number("ds", 0)
    timed = "t_epoch" in p or any([*rates[0], *rates[1], ds])
    return Helmert(
        **_similarity(p),
        translation_per_year=rates[0],
        rotation_arcsec_per_year=rates[1],
        scale_ppm_per_year=ds,
        reference_epoch=p.number("t_epoch") if timed else None,
    )


def molobadekas(p: Parameters) -> Operation:
    if not any(key in p for key in ("px", "py", "pz", "convention")):
        raise ValueError("+proj=molobadekas needs a pivot, +px +py +pz, and a +convention")
    return MolodenskyBadekas(pivot=p.vector("p{}"), **_similarity(p))


def molodensky(p: Parameters) -> Operation:
    source = p.ellipsoid()
    return Molodensky(
        translation=p.vector("d{}", None),
        source_ellipsoid=source,
        target_ellipsoid=recognise(
            Ellipsoid(a=source.a + p.number("da"), f=source.f + p.number("df"))
        ),
        abridged=p.flag("abridged"),
    )


def _grids(p: Parameters, find: Finder) -> list[Path]:
    """The files of +grids. One marked @ may be missing, as long as another is not."""
    paths, missing = [], []
    for name in p.text("grids").split(","):
        if name.removeprefix("@") == "null":
            raise NotModelledError(f"the grid {name} is not modelled: it hides points off a grid")
        try:
            paths.append(find(name.removeprefix("@")))
        except FileNotFoundError as error:
            if not name.startswith("@"):
                raise
            missing.append(error)
    if not paths:
        raise missing[0]
    return paths


def hgridshift(p: Parameters, find: Finder) -> Operation:
    return GridShift(_grids(p, find), interpolation="bilinear", horizontal_only=True)


def vgridshift(p: Parameters, find: Finder) -> Operation:
    multiplier = p.number("multiplier", -1)
    return HeightShift(_grids(p, find), interpolation="bilinear", multiplier=multiplier)


def gridshift(p: Parameters, find: Finder) -> Operation:
    paths, flat = _grids(p, find), p.flag("no_z_transform")
    interpolation = p.text("interpolation") if "interpolation" in p else None
    subgrids = read_grids(paths, ())
    nodes = "projected" if subgrids[0].lattice.projected else "geographic"
    if p.text("coord_type", nodes) != nodes:
        raise ValueError(f"+coord_type={p.text('coord_type')}, but the grid's nodes are {nodes}")
    if nodes == "projected":
        return PlaneShift(subgrids, interpolation, flat)
    if flat or any(each.role is Role.HORIZONTAL for each in subgrids):
        return GridShift(paths, interpolation=interpolation, horizontal_only=flat)
    return HeightShift(paths, interpolation=interpolation)


def deformation(p: Parameters, find: Finder) -> Operation:
    """Over +dt years, or from +t_epoch to the point's epoch."""
    refuse(p.words.keys() & {"xy_grids", "z_grids", "t_obs"}, p.words, p.name)
    if ("dt" in p) == ("t_epoch" in p):
        raise ValueError("+proj=deformation needs either +dt or +t_epoch")
    if abs(years := p.number("dt", 1)) > MOST_YEARS:
        raise ValueError(f"+dt is a span of years, and cannot be {p.text('dt')}")
    since = p.number("t_epoch") if "t_epoch" in p else None
    grid = read_vectors(_grids(p, find), (), Role.VELOCITY)
    return Displacement(grid, p.ellipsoid(), years, since, local=True)


def xyzgridshift(p: Parameters, find: Finder) -> Operation:
    """A grid whose nodes are in the target's frame is the inverse of the way back."""
    side = one_of("+grid_ref", p.text("grid_ref", "input_crs"), ["input_crs", "output_crs"])
    grid, factor = read_vectors(_grids(p, find), (), Role.TRANSLATION), p.number("multiplier", 1)
    if side == "input_crs":
        return Displacement(grid, p.ellipsoid(), factor, local=False)
    return Displacement(grid, p.ellipsoid(), -factor, local=False).inverse


def vertoffset(p: Parameters) -> Operation:
    slopes = p.number("slope_lat", 0), p.number("slope_lon", 0)
    origin = p.angle("lat_0", 0), p.angle("lon_0", 0)
    return VerticalSlope(p.ellipsoid(), *origin, p.number("dh", 0), slopes)
