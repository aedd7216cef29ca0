"""Every method from ECEF to geodetic, and every peer: time, peak memory and error."""

import numpy as np

import geoconv as gc
from geoconv._compare.entries import PEERS, enter
from geoconv._compare.samples import sample_ecef

from ._race import QUICK

WGS84 = gc.Ellipsoid("WGS84")
NAMES = [*gc.METHODS, *PEERS]
BANDS = ["terrestrial", "orbit", "deep", "near-pole", "near-equator"]
COUNTS = [200_000] if QUICK else [1, 1000, 1_000_000, 10_000_000]
THREADS = ["all"] if QUICK else [1, "all"]
SAMPLE = 10_000 if QUICK else 200_000


class _Cost:
    timeout = 300

    def setup(self, name, points, threads, band="terrestrial"):
        if threads != THREADS[0] and (name in PEERS or points < 1_000_000):
            raise NotImplementedError("the same as with one thread")
        xyz = np.resize(sample_ecef(band, min(points, SAMPLE), WGS84), (points, 3))
        self.run = enter(name, xyz, WGS84, None if threads == "all" else threads).run
        np.seterr(all="ignore")
        # asv times the one call that follows, which for few points would find every cache cold.
        warm = self.run if points <= 1000 else enter(name, xyz[:1], WGS84).run
        for _ in range(20):
            warm()


class Throughput(_Cost):
    param_names = ("name", "points", "threads", "band")
    params = (NAMES, COUNTS, THREADS, BANDS[:1] if QUICK else BANDS)
    rounds, repeat, warmup_time = 1, (2, 10, 0.5), 0

    def time_to_geodetic(self, *_):
        self.run()


class Memory(_Cost):
    param_names = ("name", "points", "threads")
    params = (["auto", "pyerfa"] if QUICK else NAMES, COUNTS, THREADS)

    def peakmem_to_geodetic(self, *_):
        self.run()


class Error:
    """In metres, over the points that have a result."""

    param_names = ("name", "band")
    params = (NAMES, BANDS[:1] if QUICK else BANDS)
    timeout = 900

    def setup_cache(self):
        found = {}
        for band in self.params[1]:
            xyz = sample_ecef(band, SAMPLE, WGS84)
            for name in NAMES:
                errors = enter(name, xyz, WGS84).errors()
                if (given := errors[np.isfinite(errors)]).size:
                    found[name, band] = float(given.max()), float(np.sqrt(np.mean(given**2)))
        return found

    def setup(self, found, name, band):
        if (name, band) not in found:
            raise NotImplementedError("the band is outside the method's domain")

    def track_largest(self, found, name, band):
        return found[name, band][0]

    def track_rms(self, found, name, band):
        return found[name, band][1]

    track_largest.unit = track_rms.unit = "metres"
