"""Our methods and other libraries, each ready to take the same ECEF points to geodetic.

A peer gets the layout and the angle unit that it works in, prepared before it is timed.
"""

import dataclasses
import importlib
import importlib.util
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from geoconv._compare.reference import position_error
from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import Array
from geoconv._geocentric.operations import EcefToGeodetic


@dataclasses.dataclass(frozen=True)
class Entry:
    """One contender on one set of points."""

    xyz: Array
    ellipsoid: Ellipsoid
    run: Callable[[], Any]
    """Converts the points into newly allocated memory."""
    columns: Callable[[Any], Any]
    """Picks lat, lon and h from the result."""
    degrees: bool = False

    def errors(self) -> Array:
        """The error of each point in metres, or NaN where there is no result."""
        with np.errstate(all="ignore"):
            llh = np.stack([np.ravel(column) for column in self.columns(self.run())], axis=-1)
        return position_error(self.xyz, llh, self.ellipsoid, degrees=self.degrees)


def _pyerfa(xyz: Array, ellipsoid: Ellipsoid) -> Entry:
    convert = importlib.import_module("erfa").gc2gde
    a, f = ellipsoid.a, ellipsoid.f
    return Entry(xyz, ellipsoid, lambda: convert(a, f, xyz), lambda r: (r[1], r[0], r[2]))


def _transforms84(xyz: Array, ellipsoid: Ellipsoid) -> Entry:
    convert = importlib.import_module("transforms84.transforms").ECEF2geodetic
    points, a, b = xyz.reshape(-1, 3, 1), ellipsoid.a, ellipsoid.b
    return Entry(xyz, ellipsoid, lambda: convert(points, a, b), lambda r: r.reshape(-1, 3).T)


def _pyproj(xyz: Array, ellipsoid: Ellipsoid) -> Entry:
    pipeline = f"+proj=pipeline +step +inv +proj=cart +a={ellipsoid.a!r} +f={ellipsoid.f!r}"
    convert = importlib.import_module("pyproj").Transformer.from_pipeline(pipeline).transform
    x, y, z = xyz.T.copy() if len(xyz) > 1 else xyz[0].tolist()
    return Entry(
        xyz, ellipsoid, lambda: convert(x, y, z, radians=True), lambda r: (r[1], r[0], r[2])
    )


def _pymap3d(xyz: Array, ellipsoid: Ellipsoid) -> Entry:
    pymap3d = importlib.import_module("pymap3d")
    shape, (x, y, z) = pymap3d.Ellipsoid(ellipsoid.a, ellipsoid.b), xyz.T.copy()
    return Entry(xyz, ellipsoid, lambda: pymap3d.ecef2geodetic(x, y, z, shape, False), tuple)


PEERS = {"pyerfa": _pyerfa, "transforms84": _transforms84, "pyproj": _pyproj, "pymap3d": _pymap3d}


def installed_peers() -> list[str]:
    return [name for name in PEERS if importlib.util.find_spec(name.replace("pyerfa", "erfa"))]


def enter(name: str, xyz: Array, ellipsoid: Ellipsoid, threads: int | None = 1) -> Entry:
    """The method or peer `name`, on C-ordered N×3 points."""
    if name in PEERS:
        return PEERS[name](xyz, ellipsoid)
    operation = EcefToGeodetic(ellipsoid, method=name)
    return Entry(xyz, ellipsoid, lambda: operation(xyz, threads=threads), np.transpose, True)


def best_seconds(job: Callable[[], object], budget: float) -> float:
    """The least time of `job` after a warm-up, over at least three runs and `budget` seconds."""
    best, runs = np.inf, 0
    with np.errstate(all="ignore"):
        job()
        end = time.perf_counter() + budget
        while (began := time.perf_counter()) < end or runs < 3:
            job()
            best, runs = min(best, time.perf_counter() - began), runs + 1
    return best
