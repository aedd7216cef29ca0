"""PROJ's transformations as operations."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from geoconv._crs.proj_text import NotModelledError, Parameters, recognise
from geoconv._datums.grid_shift import GridShift, HeightShift, WrongGridError
from geoconv._datums.helmert import Helmert, MolodenskyBadekas
from geoconv._datums.molodensky import Molodensky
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


def helmert(p: Parameters) -> Operation:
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
    p.allow("coord_type", "geographic")
    try:
        return GridShift(paths, interpolation=interpolation, horizontal_only=flat)
    except WrongGridError:
        if flat:
            raise
    return HeightShift(paths, interpolation=interpolation)
