"""One table of speed and error for the methods and the installed peers."""

import numbers
import os
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from geoconv._common.checks import check_picture, one_of
from geoconv._compare import plots
from geoconv._compare.entries import PEERS, Entry, best_seconds, enter, installed_peers
from geoconv._compare.samples import BANDS, sample_ecef
from geoconv._ellipsoid import Ellipsoid, as_ellipsoid
from geoconv._engine import Array
from geoconv._engine.arrays import split
from geoconv._geocentric.methods import METHODS

_BUDGET = 0.3  # seconds of timing for each row, or less for few points
_SCHEMA = {
    "name": pl.String,
    "family": pl.String,
    "iterations": pl.Int64,
    "ns_per_point": pl.Float64,
    "times_fastest_peer": pl.Float64,
    "max_error_m": pl.Float64,
    "rms_error_m": pl.Float64,
    "no_result": pl.Int64,
}


def compare(
    points: ArrayLike | None = None,
    /,
    *,
    band: str | None = None,
    count: int | None = None,
    methods: Iterable[str] | None = None,
    peers: bool = True,
    ellipsoid: Ellipsoid | str = "WGS84",
    threads: int | None = 1,
    plot: str | os.PathLike[str] | None = None,
) -> pl.DataFrame:
    """Measure each way from ECEF to geodetic on this machine, and return a row for each.

    `points` are ECEF, in metres; rows that are not finite are left out. Without them, `count`
    (1,000,000) seeded points are drawn from `band`: "terrestrial" (the default), "orbit", "far",
    "deep", "near-pole" or "near-equator". `methods` defaults to all that suit the ellipsoid, and
    `peers` adds those installed of pyerfa, transforms84, pyproj and pymap3d. `threads` is for
    our methods alone.

    The columns are name, family, iterations, ns_per_point (the output's allocation counted),
    times_fastest_peer, max_error_m, rms_error_m and no_result (how many points gave NaN). The
    error is the distance from a point to the exact forward image of its result.

    `plot="a.png"` draws speed against error there, and maps of error in "a-maps.png".

    >>> table = gc.compare(count=1000, methods=["auto", "bowring"], peers=False)
    >>> sorted(table["name"]), table["max_error_m"].max() < 1e-8
    (['auto', 'bowring'], True)
    """
    ellipsoid = as_ellipsoid(ellipsoid)
    names = _choose(methods, ellipsoid) + (installed_peers() if peers else [])
    if not names:
        raise ValueError("there is nothing to compare: name a method")
    if plot is not None:
        check_picture(Path(plot))
    if points is None:
        xyz = _sample(band, count, ellipsoid)
    elif band is not None or count is not None:
        raise ValueError("band and count choose sampled points, so give them or points, not both")
    else:
        xyz = _finite_rows(points)
    rows = [_measure(name, enter(name, xyz, ellipsoid, threads)) for name in names]
    speed = pl.col("ns_per_point")
    table = pl.DataFrame(rows, _SCHEMA).sort(speed)
    fastest_peer = speed.filter(pl.col("family") == "peer").min()
    table = table.with_columns(times_fastest_peer=fastest_peer / speed)
    if plot is not None:
        plots.draw(table, ellipsoid, Path(plot))
    return table


def _choose(methods: Iterable[str] | None, ellipsoid: Ellipsoid) -> list[str]:
    if methods is None:
        return [name for name, method in METHODS.items() if method._suits(ellipsoid)]
    given = [methods] if isinstance(methods, str) else methods
    return list(dict.fromkeys(one_of("method", name, METHODS) for name in given))


def _sample(band: str | None, count: int | None, ellipsoid: Ellipsoid) -> Array:
    if count is not None and not (isinstance(count, numbers.Integral) and count >= 1):
        raise ValueError(f"count must be a whole number from 1 up, not {count!r}")
    band = "terrestrial" if band is None else one_of("band", band, BANDS)
    return sample_ecef(band, int(count or 1_000_000), ellipsoid)


def _finite_rows(points: ArrayLike) -> Array:
    xyz = np.stack(np.broadcast_arrays(*split(points)), axis=-1, dtype=np.float64).reshape(-1, 3)
    if not (finite := np.isfinite(xyz).all(axis=1)).any():
        raise ValueError("there is no finite point to compare on")
    return xyz[finite]


def _measure(name: str, entry: Entry) -> dict[str, object]:
    errors = entry.errors()
    found = errors[np.isfinite(errors)]
    row: dict[str, object] = {"name": name, "family": "peer"}
    if name not in PEERS:
        method = METHODS[name]
        row["family"] = "approximate" if method.approximate else method.family
        row["iterations"] = method._default_count(entry.ellipsoid) or None
    if found.size:
        row |= {"max_error_m": found.max(), "rms_error_m": np.sqrt(np.mean(found**2))}
    seconds = best_seconds(entry.run, min(_BUDGET, 1e-5 * errors.size))
    return row | {
        "ns_per_point": 1e9 * seconds / errors.size,
        "no_result": errors.size - found.size,
    }
