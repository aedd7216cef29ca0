"""`geoconv convert` as a whole process, beside other ways to do the same to the same file."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import laspy
import numpy as np
import polars as pl
import pyproj

import geoconv as gc

from ._race import QUICK, TURNS, with_bytecode

ROWS = 50_000 if QUICK else 10_000_000
FEW, MANY = (20_000, 200_000) if QUICK else (5_000_000, 50_000_000)
BLOCK = 10_000 if QUICK else 1_000_000

# A child's peak memory starts from its parent's, so a small process must be the parent.
LAUNCHER = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=open("out.txt", "wb"), check=True)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
AROUND_PYPROJ = """
import polars as pl, pyproj
frame = pl.read_csv("{rows}.csv")
lat, lon, h = pyproj.Transformer.from_crs(4978, 4979).transform(*frame.to_numpy().T)
pl.DataFrame(dict(lat=lat, lon=lon, h=h)).write_csv("out.csv")
"""
REWRITES = {
    "parquet": [
        'import polars as pl; pl.scan_parquet("{rows}.parquet").sink_parquet("out.parquet")',
        'import pyarrow.parquet as p; p.write_table(p.read_table("{rows}.parquet"), "out.parquet")',
    ],
    "laz": ['import laspy; laspy.read("{rows}.laz").write("out.laz")'],
}


def write_table(rows, suffix):
    """Points all over the Earth, to 0.1 mm."""
    llh = np.random.default_rng(1).uniform([-90, -180, 0], [90, 180, 3000], (BLOCK, 3))
    block = pl.DataFrame(gc.geodetic_to_ecef(llh).round(4), ["x", "y", "z"]).lazy()
    whole = pl.concat([block] * (rows // BLOCK))
    if suffix == "parquet":
        whole.sink_parquet(f"{rows}.parquet")
    elif suffix == "csv":
        whole.sink_csv(f"{rows}.csv")
    else:
        whole.sink_csv(f"{rows}.txt", separator=" ", include_header=False)


def write_cloud(rows):
    """Scan lines over rough ground."""
    header = laspy.LasHeader(version="1.4", point_format=6)
    header.add_crs(pyproj.CRS(32632))
    header.scales, header.offsets = [0.001] * 3, [5e5, 5e6, 0]
    rng = np.random.default_rng(2)
    with laspy.open(f"{rows}.laz", "w", header=header) as writer:
        for start in range(0, rows, BLOCK):
            index, noise = np.arange(start, start + BLOCK), rng.normal(0, 0.05, (3, BLOCK))
            points = laspy.ScaleAwarePointRecord.zeros(BLOCK, header=header)
            points.x = 5e5 + index % 4000 * 0.5 + noise[0]
            points.y = 5e6 + index // 4000 * 0.5 + noise[1]
            points.z = 100 + noise[2]
            points.intensity, points.gps_time = rng.integers(0, 1000, BLOCK), index * 1e-5
            writer.write_points(points)


def write_input(rows, suffix):
    if suffix == "laz":
        write_cloud(rows)
    else:
        write_table(rows, suffix)


def run(command):
    """The seconds and the peak bytes of a process, whose output is then removed."""
    launch = [sys.executable, "-S", "-c", LAUNCHER, *command]
    seconds, peak = map(float, subprocess.check_output(launch, env=with_bytecode()).split())
    for path in Path().glob("out.*"):
        path.unlink()
    return seconds, peak * (1 if sys.platform == "darwin" else 1024)


def best_seconds(*commands):
    """The least time of each. They take turns, and the first turn also warms the caches."""
    turns = [[run(command)[0] for command in commands] for _ in range(TURNS)]
    return np.min(turns, axis=0).tolist()


def ours(rows, suffix):
    line = f"-m geoconv convert {rows}.{suffix} out.{suffix} --to geodetic --quiet"
    return [sys.executable, *line.split()]


def script(code):
    return [sys.executable, "-c", code.format(rows=ROWS)]


def need_cct():
    if not shutil.which("cct"):
        raise NotImplementedError


class _Processes:
    timeout = 1800

    def setup(self, *parameters):
        if os.name != "posix":
            raise NotImplementedError  # which asv takes as a skip


class Csv(_Processes):
    def setup_cache(self):
        write_table(ROWS, "csv")
        write_table(ROWS, "txt")
        run(ours(ROWS, "csv"))  # so that even a single turn finds its bytecode

    def track_seconds(self):
        return best_seconds(ours(ROWS, "csv"))[0]

    def track_times_cct(self):
        line = f"cct -t 0 -d 9 -I +proj=cart +ellps=WGS84 {ROWS}.txt"
        peer, geoconv = best_seconds(line.split(), ours(ROWS, "csv"))
        return peer / geoconv

    def track_times_polars_around_pyproj(self):
        peer, geoconv = best_seconds(script(AROUND_PYPROJ), ours(ROWS, "csv"))
        return peer / geoconv

    track_times_cct.setup = need_cct
    track_seconds.unit = "seconds"
    track_times_cct.unit = track_times_polars_around_pyproj.unit = "ratio"


class Binary(_Processes):
    params = (list(REWRITES),)
    param_names = ("format",)

    def setup_cache(self):
        for suffix in REWRITES:
            write_input(ROWS, suffix)

    def track_time_over_the_quickest_rewrite(self, suffix):
        geoconv, *rewrites = best_seconds(ours(ROWS, suffix), *map(script, REWRITES[suffix]))
        return geoconv / min(rewrites)

    track_time_over_the_quickest_rewrite.unit = "ratio"


class Memory(_Processes):
    params = (["csv", "parquet", "laz"],)
    param_names = ("format",)

    def setup_cache(self):
        peaks = {}
        for suffix in self.params[0]:
            for rows in (FEW, MANY):
                write_input(rows, suffix)
            run(ours(FEW, suffix))  # compiling takes memory too
            peaks[suffix] = [run(ours(rows, suffix))[1] for rows in (FEW, MANY)]
            Path(f"{MANY}.{suffix}").unlink()
        return peaks

    def track_peak(self, peaks, suffix):
        return peaks[suffix][1] / 1e6

    def track_growth_over_ten_times_the_rows(self, peaks, suffix):
        return peaks[suffix][1] / peaks[suffix][0]

    track_peak.unit = "MB"
    track_growth_over_ten_times_the_rows.unit = "ratio"
