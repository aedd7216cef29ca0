"""A real cluster of worker processes on loopback, which start with an empty compile cache."""

import os
import signal
from pathlib import Path

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from distributed import Client, LocalCluster

import geoconv as gc
from tests.interop.cases import LLH, drifting, geodetic, geoid
from tests.support import assert_same_bits

BLOCKS, ROWS = 40, 200_000


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    return tmp_path_factory.mktemp("cache")


@pytest.fixture(scope="module")
def client(cache, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NUMBA_CACHE_DIR", str(cache))
        cluster = LocalCluster(
            n_workers=2,
            threads_per_worker=2,
            processes=True,
            host="127.0.0.1",
            dashboard_address=None,
            # Without a dashboard the scheduler still serves its health, by default on a fixed port.
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            local_directory=tmp_path_factory.mktemp("workers"),
        )
        with cluster, Client(cluster, set_as_default=False) as client:
            yield client


def blocks(values):
    return da.from_array(values, chunks=(ROWS // BLOCKS, *values.shape[1:]))


def test_the_result_is_that_of_one_process(client):
    chain = drifting() >> gc.EcefToGeodetic() >> geoid() >> gc.Utm()
    xyz, epochs = gc.geodetic_to_ecef(geodetic(ROWS)), np.linspace(1990, 2030, ROWS)
    points, zones = client.compute(chain(blocks(xyz), epoch=blocks(epochs)), sync=True)
    expected, expected_zones = chain(xyz, epoch=epochs)
    assert_same_bits(points, expected)
    np.testing.assert_array_equal(zones, expected_zones, strict=True)


def test_xarray(client):
    llh, operation = geodetic(ROWS), geoid()
    result = client.compute(operation(xr.DataArray(blocks(llh))), sync=True)
    assert_same_bits(result, operation(llh))


def count_arrivals():
    """In a worker: start to count the geoids that are unpickled."""

    def arrive(operation, state):
        gc.Geoid.arrivals += 1
        gc.Operation.__setstate__(operation, state)

    gc.Geoid.arrivals, gc.Geoid.__setstate__ = 0, arrive


def arrivals():
    return gc.Geoid.arrivals


def partitions(values):
    return dd.from_pandas(pd.DataFrame(values, columns=LLH), npartitions=BLOCKS)


@pytest.mark.parametrize(("container", "size"), [(blocks, 181), (partitions, 361)])
def test_a_grid_reaches_each_worker_once(client, container, size):
    llh, operation = geodetic(ROWS), geoid(size, 720)
    client.run(count_arrivals)
    assert_same_bits(client.compute(operation(container(llh)), sync=True), operation(llh))
    assert max(client.run(arrivals).values()) == 1


def die_once(block, marker, block_id=None):
    """Kill the worker that has just converted the middle block."""
    if block_id[0] == BLOCKS // 2 and not Path(marker).exists():
        Path(marker).write_text(str(os.getpid()))
        os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
    return block


def test_a_worker_is_killed_part_way(client, tmp_path):
    llh, operation, marker = geodetic(ROWS, seed=4), geoid() >> gc.Utm(zone=61), tmp_path / "pid"
    llh[:, 0] = 80 + abs(llh[:, 0]) / 9
    before = set(client.run(os.getpid).values())
    converted = operation(blocks(llh))
    result = converted.map_blocks(die_once, str(marker), meta=converted._meta)
    assert_same_bits(client.compute(result, sync=True), operation(llh))
    client.wait_for_workers(2)
    assert before - set(client.run(os.getpid).values()) == {int(marker.read_text())}
