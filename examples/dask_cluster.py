"""Count points by UTM zone on a Dask cluster. Needs geoconv[dask].

For a cluster that is already running, use `Client("tcp://host:8786")` and drop `LocalCluster`.
"""

import dask.array as da
from distributed import Client, LocalCluster

import geoconv as gc

POINTS, BLOCK = 4_000_000, 500_000

if __name__ == "__main__":  # each worker process imports this file
    cluster = LocalCluster(n_workers=2, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster):
        rng = da.random.default_rng(0)
        lat = rng.uniform(45, 48, POINTS, chunks=BLOCK)
        lon = rng.uniform(0, 18, POINTS, chunks=BLOCK)
        (easting, northing, h), zones = gc.geodetic_to_utm(lat, lon, 0)  # nothing has run yet

        counts, northmost = da.compute(da.bincount(zones, minlength=62), northing.max())
    for zone in counts.nonzero()[0]:
        print(f"zone {zone}: {counts[zone]} points")
    print(f"largest northing: {northmost:.0f} m")
