"""200 million points, 4.8 GB each way, through two Dask workers that may use 1 GB each."""

import os
import resource
import sys
import time
from pathlib import Path

import dask.array as da
import numpy as np
from distributed import Client, LocalCluster

import geoconv as gc

from ._race import QUICK

BLOCKS, ROWS = (8, 100_000) if QUICK else (200, 1_000_000)


def make_block(block_id):
    llh = np.random.default_rng(block_id).uniform((-90, -180, -10e3), (90, 180, 100e3), (ROWS, 3))
    return gc.geodetic_to_ecef(llh, out=llh, threads=1)


def checksum(block):
    return np.bitwise_xor.reduce(block.view(np.uint64), keepdims=True)


def peak_megabytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6


class Cluster:
    """The time includes making each block on its worker, and a checksum of its result."""

    timeout = 900

    def setup_cache(self):
        # Workers inherit sys.path, and must import this module, which asv loaded by other means.
        sys.path.append(str(Path(__file__).parents[1]))
        chunks = ((ROWS,) * BLOCKS, (3,))
        xyz = da.map_blocks(make_block, chunks=chunks, meta=np.empty((0, 0)))
        sums = gc.ecef_to_geodetic(xyz).map_blocks(checksum, chunks=(1, 3), dtype=np.uint64)
        cluster = LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            memory_limit="1GB",
            host="127.0.0.1",
            dashboard_address=None,
        )
        with cluster, Client(cluster) as client:
            workers = client.run(os.getpid)
            client.run(gc.ecef_to_geodetic, make_block((0, 0))[:1])  # load the compiled code
            began = time.perf_counter()
            result = sums.compute()
            seconds = time.perf_counter() - began
            assert client.run(os.getpid) == workers, "a worker was restarted"
            peak = max(client.run(peak_megabytes).values())
        alone = [checksum(gc.ecef_to_geodetic(make_block((i, 0)))) for i in range(BLOCKS)]
        assert (result == np.concatenate(alone)).all(), "the bits differ from one process's"
        return {"seconds": seconds, "peak": peak}

    def track_million_points_per_second(self, run):
        return BLOCKS * ROWS / run["seconds"] / 1e6

    track_million_points_per_second.unit = "million points/s"

    def track_peak_worker_memory(self, run):
        return run["peak"]

    track_peak_worker_memory.unit = "MB"
