"""GeoParquet beside plain Parquet, and the memory of the formats that stream."""

import sys
from pathlib import Path

import numpy as np
import polars as pl

import geoconv as gc

from ._race import QUICK
from .files import _Processes, best_seconds, run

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


class GeoParquet(_Processes):
    def track_time_over_plain_parquet(self):
        """From GeoParquet to GeoParquet, over the time from Parquet to Parquet."""
        names = ["geoparquet", "parquet"]
        for name in names:
            write(name, POINTS)
        ours, plain = best_seconds(*(command(name, name) for name in names))
        return ours / plain

    track_time_over_plain_parquet.unit = "ratio"


class Memory(_Processes):
    params = ([*FEW][: 1 if QUICK else None],)
    param_names = ("format",)

    def track_growth_over_ten_times_the_points(self, name):
        peaks, line = [], command(name, name if name == "geoparquet" else "csv")
        for points in (max(BLOCK, FEW[name]), max(BLOCK, FEW[name]) * 10):
            write(name, points)
            peaks.append(run(line)[1])
        return peaks[1] / peaks[0]

    track_growth_over_ten_times_the_points.unit = "ratio"
