"""Measure some methods on your own points, and take the fastest that is accurate enough.

The default, "auto", holds everywhere. Name another to reproduce a paper or another program.
"""

import numpy as np
import polars as pl

import geoconv as gc

TOLERANCE = 1e-6  # metres

# Made-up satellites, from low orbit to geostationary height.
llh = np.random.default_rng(0).uniform([-90, -180, 300e3], [90, 180, 36_000e3], (50_000, 3))
xyz = gc.geodetic_to_ecef(llh)

table = gc.compare(xyz, methods=["auto", "bowring", "olson", "vermeille"], peers=False)
for name, time, error in table.select("name", "ns_per_point", "max_error_m").rows():
    print(f"{name:10} {time:6.1f} ns per point, error up to {error:.1e} m")

good = table.filter(pl.col("max_error_m") < TOLERANCE, pl.col("no_result") == 0)
method = gc.METHODS[good.sort("ns_per_point")["name"][0]]
print(f"chosen: {method.name} ({method.domain})")
print(gc.ecef_to_geodetic(xyz[0], method=method.name))
