"""The main job beside its peers, and what the engine adds: layouts, sizes and memory."""

import functools
import os
import subprocess
import sys

import numpy as np

import geoconv as gc
from geoconv._compare.entries import PEERS, enter
from geoconv._engine.cache.targets import levels

from ._race import POINTS, QUICK, Race, _Races, ratio, seconds

WGS84 = gc.Ellipsoid("WGS84")


def terrestrial(count):
    return np.random.default_rng(0).uniform((-90, -180, -10e3), (90, 180, 100e3), (count, 3))


def terrestrial_ecef(count):
    llh = terrestrial(count)
    return gc.geodetic_to_ecef(llh, out=llh)


def to_geodetic(count):
    xyz = terrestrial_ecef(count)
    peers = {peer: enter(peer, xyz, WGS84).run for peer in PEERS}
    return Race(lambda threads: gc.ecef_to_geodetic(xyz, threads=threads), peers)


def to_ecef(count):
    import erfa
    import pymap3d
    import pyproj
    from transforms84.transforms import geodetic2ECEF

    llh = terrestrial(count)
    packed = np.c_[np.radians(llh[:, :2]), llh[:, 2]].reshape(-1, 3, 1)
    lat, lon, h = packed[..., 0].T.copy()
    cart = pyproj.Transformer.from_pipeline("+proj=cart +ellps=WGS84")
    peers = {
        "pyerfa": lambda: erfa.gd2gc(1, lon, lat, h),
        "transforms84": lambda: geodetic2ECEF(packed, WGS84.a, WGS84.b),
        "pyproj": lambda: cart.transform(lon, lat, h, radians=True),
        "pymap3d": lambda: pymap3d.geodetic2ecef(lat, lon, h, deg=False),
    }
    return Race(lambda threads: gc.geodetic_to_ecef(llh, threads=threads), peers)


class Ecef(_Races):
    races = {"ECEF to geodetic": to_geodetic, "geodetic to ECEF": to_ecef}


def _ratio(method):
    method.unit = "ratio"
    return method


def _python(code, **settings):
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""} | settings
    return subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)


class Overheads:
    """Each is a time of ECEF to geodetic over another time, so less is better."""

    timeout = 600

    @_ratio
    def track_two_threads_over_a_copy(self):
        xyz = terrestrial_ecef(POINTS)
        return ratio(lambda: gc.ecef_to_geodetic(xyz, threads=2), xyz.copy)

    @_ratio
    def track_one_point_over_pyerfa(self):
        import erfa

        point = terrestrial_ecef(1)[0]
        return ratio(
            lambda: [gc.ecef_to_geodetic(point) for _ in range(1000)],
            lambda: [erfa.gc2gd(1, point) for _ in range(1000)],
        )


class SmallCalls:
    """ECEF to ENU for ten points, where the cost is all in reading the arguments."""

    ORIGIN = (46.0, 7.0, 100.0)
    OPTIONS = {
        "one origin": {"origin": ORIGIN},
        "one origin and `out=`": {"origin": ORIGIN, "out": np.empty((10, 3))},
        "an origin for each point": {"origin": np.tile(ORIGIN, (10, 1))},
    }
    param_names = ("options",)
    params = (list(OPTIONS),)

    def track_microseconds(self, options):
        call = functools.partial(gc.ecef_to_enu, terrestrial_ecef(10), **self.OPTIONS[options])
        call()
        return seconds(call, 0 if QUICK else 0.2) * 1e6

    track_microseconds.unit = "microseconds"


class Sizes:
    """The time per point for 1e8 points over that for 1e6.

    The allocator recycles a new output of 1e6 points, so only the larger one pays for page faults.
    """

    param_names = ("output",)
    params = (["new", "given"],)
    timeout = 600

    @_ratio
    def track_1e8_over_1e6(self, output):
        def job(count):
            xyz = terrestrial_ecef(count)
            out = xyz.copy() if output == "given" else None
            return lambda: gc.ecef_to_geodetic(xyz, out=out, threads=1)

        return ratio(job(POINTS * 25), job(POINTS // 4)) / 100


class Processors:
    """The time when compiled for an older x86 processor, over that for this one."""

    TARGETS = {"AVX2": levels("x86_64")[1][1:], "no FMA": ("nehalem", "+sse4.2")}
    param_names = ("target",)
    params = (list(TARGETS)[: 1 if QUICK else None],)
    timeout = 600

    def setup(self, target):
        if {"AVX2": "+avx512f", "no FMA": "+avx2"}[target] not in gc._engine.cache.target()[2]:
            raise NotImplementedError("needs an x86 processor that is newer")

    @_ratio
    def track_over_native(self, target):
        code = f"""
import numpy as np, geoconv as gc
from geoconv._compare.entries import best_seconds
xyz = gc.geodetic_to_ecef(np.random.default_rng(0).uniform(-90, 90, ({POINTS}, 3)))
print(best_seconds(lambda: gc.ecef_to_geodetic(xyz, threads=1), 1))
"""
        cpu, features = self.TARGETS[target]
        older = {"NUMBA_CPU_NAME": cpu, "NUMBA_CPU_FEATURES": features}
        rounds = range(1 if QUICK else 5)
        return np.median([float(_python(code, **older)) / float(_python(code)) for _ in rounds])


class Layouts:
    """The time for each layout of the input, over that for a C-ordered N×3 float64 array."""

    LAYOUTS = {
        "Fortran order": np.asfortranarray,
        "three columns": lambda xyz: tuple(column.copy() for column in xyz.T),
        "float32": lambda xyz: xyz.astype(np.float32),
        "three of four columns": lambda xyz: np.c_[xyz, xyz[:, 0]][:, :3],
    }
    param_names = ("layout",)
    params = (list(LAYOUTS),)

    @_ratio
    def track_over_packed(self, layout):
        xyz = terrestrial_ecef(POINTS)
        jobs = [
            functools.partial(gc.ecef_to_geodetic, points, threads=1)
            for points in (self.LAYOUTS[layout](xyz), xyz)
        ]
        return ratio(*jobs)


class ExtraMemory:
    """The peak during ECEF to geodetic on all threads, beyond the input and the output."""

    param_names = ("output",)
    params = (["new", "in place"],)

    def track_megabytes(self, output):
        import resource

        import psutil

        gc.ecef_to_geodetic([4e6, 3e6, 4e6])
        xyz = terrestrial_ecef(POINTS)
        before = psutil.Process().memory_info().rss
        result = gc.ecef_to_geodetic(xyz, out=xyz if output == "in place" else None)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        peak *= 1 if sys.platform == "darwin" else 1024
        return max(0, peak - before - (0 if result is xyz else result.nbytes)) / 1e6

    track_megabytes.unit = "MB"
