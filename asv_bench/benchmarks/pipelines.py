"""Geometries, points without heights, streams, and the cost of looking for names."""

import subprocess
import sys
from unittest import mock

import geopandas as gpd
import numpy as np
import shapely

import geoconv as gc
from geoconv._engine import operation

from ._race import POINTS, QUICK, ratio

VERTICES = 20_000 if QUICK else 1_000_000
STREAMED = 1_000_000 if QUICK else 100_000_000

# The peak is VmHWM where there is one, since ru_maxrss starts from that of the parent process.
STREAM = """
import pathlib, re, resource, duckdb, geoconv as gc
duckdb.sql("set enable_progress_bar = false")
query = "select i as id, 45 + i / 1e7 as lat, 6 + i / 2e7 as lon from range({rows}) t(i)"
reader = gc.from_crs(4326, 32632)(duckdb.sql(query), keep=True)
assert sum(batch.num_rows for batch in reader) == {rows}
if (status := pathlib.Path("/proc/self/status")).exists():
    print(1024 * int(re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1]))
else:
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def positions(count):
    return np.random.default_rng(1).uniform((45, 6, 0), (55, 12, 900), (count, 3))


class Geometries:
    """A million vertices from WGS 84 to UTM."""

    params = (["lines", "polygons", "points"],)
    param_names = ("geometry",)
    timeout = 600

    def setup(self, geometry):
        xy = positions(VERTICES)[:, 1::-1]
        build = {"lines": shapely.linestrings, "polygons": shapely.polygons}.get(geometry)
        shapes = build(xy.reshape(-1, 100, 2)) if build else shapely.points(xy)
        self.frame = gpd.GeoDataFrame({"id": np.arange(len(shapes))}, geometry=shapes, crs=4326)
        gc.to_crs(self.frame, 32632)

    def track_times_geopandas(self, geometry):
        return ratio(lambda: self.frame.to_crs(32632), lambda: gc.to_crs(self.frame, 32632))

    track_times_geopandas.unit = "ratio"


class PlainCalls:
    timeout = 600

    def track_two_columns_over_three(self):
        utm, solid = gc.Utm(zone=32), positions(POINTS)
        flat = solid[:, :2].copy()
        return ratio(lambda: utm(flat), lambda: utm(solid))

    track_two_columns_over_three.unit = "ratio"

    def track_time_with_the_checks_on_names_over_without(self):
        """At 100,000 points. Calls on a few points never reach the checks."""
        points, adapters = positions(100_000), operation.ADAPTERS

        def run(chosen):
            with mock.patch.object(operation, "ADAPTERS", chosen):
                for _ in range(10):
                    gc.geodetic_to_ecef(points, threads=1)

        return ratio(lambda: run(adapters), lambda: run([]))

    track_time_with_the_checks_on_names_over_without.unit = "ratio"


class Stream:
    """100 million rows from DuckDB, in a process of their own."""

    timeout = 600

    def track_peak_memory(self):
        command = [sys.executable, "-c", STREAM.format(rows=STREAMED)]
        return int(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout) / 1e6

    track_peak_memory.unit = "MB"
