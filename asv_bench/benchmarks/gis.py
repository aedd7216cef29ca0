"""GeoParquet beside plain Parquet, and the memory of the formats that stream.

`python -m asv_bench.benchmarks.gis` prints every figure once.
"""

import contextlib
import os
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

import geoconv as gc

from ._race import QUICK
from .files import best_seconds, run

POINTS = 2_000 if QUICK else 10_000_000
BLOCK = 1_000 if QUICK else 100_000
UTM = "EPSG:32632"
FEW = {"geoparquet": POINTS // 4, "penzd": POINTS // 10, "odm": POINTS // 10}


def write(name, points):
    """Numbered points in UTM zone 32."""
    xyz = np.random.default_rng(1).uniform([3e5, 5e6, 0], [7e5, 6e6, 3000], (BLOCK, 3)).round(4)
    block = pl.DataFrame(xyz, ["easting", "northing", "h"]).with_row_index("point")
    if name == "odm":
        block = block.with_columns(pl.format("{}.jpg", "point").alias("point"))
    if name in ("penzd", "odm"):
        rows = block.write_csv(include_header=False, separator=" ").encode()
        with Path(f"in.{name}").open("wb") as file:
            file.writelines([b"EPSG:32632\n" * (name == "odm"), *[rows] * (points // BLOCK)])
        return
    pl.concat([block.lazy()] * (points // BLOCK)).sink_parquet("points.parquet")
    gc.convert_file("points.parquet", f"in.{name}", from_=UTM, to=UTM, overwrite=True)


def command(name, suffix):
    line = f"-m geoconv convert in.{name} out.{suffix} --to geodetic --quiet"
    line += " --format penzd --from EPSG:32632" * (name == "penzd")
    return [sys.executable, *line.split()]


def time_ratio():
    """From GeoParquet to GeoParquet, over the time from Parquet to Parquet."""
    names = ["geoparquet", "parquet"]
    for name in names:
        write(name, POINTS)
    ours, plain = best_seconds(*(command(name, name) for name in names))
    return ours / plain


def peaks(name):
    """In bytes, for a file and for one ten times its size."""
    found, line = [], command(name, name if name == "geoparquet" else "csv")
    for points in (max(BLOCK, FEW[name]), max(BLOCK, FEW[name]) * 10):
        write(name, points)
        found.append(run(line)[1])
    Path(f"in.{name}").unlink()
    return found


class GeoParquet:
    timeout = 1800

    def setup_cache(self):
        if os.name != "posix":
            raise NotImplementedError  # which asv takes as a skip
        return time_ratio(), *peaks("geoparquet")

    def track_time_over_plain_parquet(self, found):
        return found[0]

    def track_growth_over_ten_times_the_points(self, found):
        return found[2] / found[1]

    track_time_over_plain_parquet.unit = track_growth_over_ten_times_the_points.unit = "ratio"


if __name__ == "__main__":
    os.environ["PYTHONPATH"] = str(Path(gc.__file__).parents[1])
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        print(f"geoparquet {time_ratio():.2f} times plain Parquet's time", flush=True)
        for name in FEW:
            few, many = peaks(name)
            print(f"{name:10} {few / 1e6:.0f} MB, and {many / 1e6:.0f} MB at ten times the size")
