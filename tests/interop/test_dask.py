import pickle

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import geoconv as gc
from tests.interop.cases import LLH, ROWS, drifting, every_case, geodetic, geoid
from tests.support import assert_same_bits


def never(*_, **__):
    raise AssertionError("something was computed")


def column(values):
    return da.from_array(values, chunks=50 + int(abs(values[0])) % 50)


def stacked(values, _=None):
    return da.from_array(values, chunks=(70, 2))


def series(values):
    return dd.from_pandas(pd.Series(values), npartitions=4)


def frame(values, names):
    table = pd.DataFrame(values, columns=list(names)).iloc[:, ::-1].assign(note=1)
    return dd.from_pandas(table, npartitions=4)


@every_case
def test_three_arrays(case):
    with dask.config.set(scheduler=never):
        result = case.function(*map(column, case.points.T), **case.options(column))
    columns, zones = case.flat(result)
    assert all((each.shape, each.dtype) == ((ROWS,), np.float64) for each in columns)
    assert zones is None or zones.dtype == np.int64
    case.check(da.stack(columns, axis=1).compute(), zones)


@every_case
@pytest.mark.parametrize("lazy_options", [True, False])
def test_one_array(case, lazy_options):
    options = case.options(column, stacked) if lazy_options else case.per_point
    with dask.config.set(scheduler=never):
        points, zones = case.flat(case.function(stacked(case.points), **options))
    assert (points.shape, points.chunksize) == ((ROWS, 3), (max(points.chunks[0]), 3))
    assert points.chunksize[0] <= 70
    case.check(points.compute(), zones)


@every_case
def test_series(case):
    with dask.config.set(scheduler=never):
        result = case.function(*map(series, case.points.T), **case.options(series))
    columns, zones = case.flat(result)
    assert tuple(each.name for each in columns) == case.gives[:3]
    case.check(np.column_stack(dask.compute(*columns)), *dask.compute(zones))


@every_case
def test_frame(case):
    given = frame(case.points, case.takes)
    with dask.config.set(scheduler=never):
        points, zones = case.flat(case.function(given, **case.options(series, frame)))
    assert (tuple(points.columns), points.divisions) == (case.gives[:3], given.divisions)
    dd.utils.assert_eq(points, points.compute())  # which checks the metadata
    case.check(*dask.compute(points, zones))


def test_arrays_broadcast():
    lat, lon = np.linspace(-80, 80, 10)[:, None], np.linspace(0, 90, 7)
    result = gc.geodetic_to_ecef(da.from_array(lat, 4), da.from_array(lon, 3), da.asarray(5))
    assert result[0].chunks == ((4, 4, 2), (3, 3, 1))
    assert_same_bits(dask.compute(*result), gc.geodetic_to_ecef(lat, lon, 5))
    llh = geodetic()
    enu = gc.geodetic_to_enu(stacked(llh), origin=stacked(llh)[3])
    assert_same_bits(enu, gc.geodetic_to_enu(llh, origin=llh[3]))
    assert_same_bits(gc.geodetic_to_ecef(stacked(llh)[3]), gc.geodetic_to_ecef(llh[3]))
    assert_same_bits(gc.geodetic_to_ecef(*stacked(llh)[3]), gc.geodetic_to_ecef(llh[3]))


def test_blocks_of_unknown_or_no_size():
    llh = geodetic()
    given = stacked(llh).rechunk({1: 3})
    for keep in (lambda a: a[a[:, 0] > 85], lambda a: a[:0]):
        assert_same_bits(gc.geodetic_to_ecef(keep(given)).compute(), gc.geodetic_to_ecef(keep(llh)))


def test_masked_blocks():
    given = da.ma.masked_equal(da.from_array([[10.0, 5, 1], [10, 5, -9999]], (1, 3)), -9999)
    xyz = gc.geodetic_to_ecef(given)
    assert np.ma.isMaskedArray(xyz._meta)
    assert xyz.compute().mask.tolist() == [[0, 0, 0], [1, 1, 1]]


def test_nullable_partitions():
    table = pd.DataFrame({"lat": [10, None, 20], "lon": 5, "h": 0}).astype("Float64")
    for lazy, eager in zip(
        gc.geodetic_to_utm(dd.from_pandas(table, 2)), gc.geodetic_to_utm(table), strict=True
    ):
        dd.utils.assert_eq(lazy, eager)


def test_frames_with_one_origin(tmp_path):
    llh = geodetic()
    frame(llh, LLH).to_parquet(tmp_path)
    table = dd.read_parquet(tmp_path)
    lowest = (table.lat.min(), table.lon.min(), table.h.min())
    for origin, numbers in [
        (lowest, llh.min(0)),
        (table.head(1).iloc[0], llh[0]),
        (llh[0], llh[0]),
    ]:
        enu = gc.geodetic_to_enu(table, origin=origin)
        assert_same_bits(enu.compute(), gc.geodetic_to_enu(llh, origin=numbers))
    table["x"], _, _ = gc.geodetic_to_ecef(10, table.lon, 0)
    assert_same_bits(
        table[table.lat > 0].x.compute(), gc.geodetic_to_ecef(10, llh[llh[:, 0] > 0, 1], 0)[0]
    )


def test_rows_that_do_not_match_are_refused():
    x = series(np.ones(ROWS))
    with pytest.raises(ValueError, match="partitioned differently"):
        gc.ecef_to_geodetic(x, x.repartition(npartitions=2), x)
    with pytest.raises(ValueError, match="different indexes"):
        gc.ecef_to_geodetic(x, x[x.index > 0], x)[0].compute()
    for epoch in (np.ones(ROWS), pd.Series(np.ones(ROWS)), da.ones(ROWS)):
        with pytest.raises(TypeError, match="rows of a lazy table"):
            drifting()(x, x, x, epoch=epoch)


def test_bad_requests_raise_at_once():
    with pytest.raises(ValueError, match=r"shape \(..., 3\)"):
        gc.ecef_to_geodetic(da.ones((3, 5)))
    with pytest.raises(ValueError, match="broadcast"):
        gc.ecef_to_geodetic(da.ones(4), da.ones(5), 0)
    with pytest.raises(TypeError, match="real numbers"):
        gc.ecef_to_geodetic(da.ones((5, 3), dtype=complex))
    with pytest.raises(ValueError, match="threads"):
        gc.ecef_to_geodetic(da.ones((5, 3)), threads=0)
    with pytest.raises(ValueError, match="never by position"):
        gc.ecef_to_geodetic(frame(geodetic(), LLH))


@pytest.mark.parametrize("container", [stacked, frame])
@pytest.mark.parametrize(("threads", "expected"), [(None, 1), (2, 2)])
def test_a_block_takes_one_thread(monkeypatch, container, threads, expected):
    monkeypatch.setattr(gc.Operation, "_shortcut", lambda *_: None)  # as for large blocks
    seen, run = set(), gc.Operation._run
    monkeypatch.setattr(gc.Operation, "_run", lambda op, c: seen.add(c.threads) or run(op, c))
    gc.geodetic_to_ecef(container(geodetic(), LLH), threads=threads).compute()
    assert seen == {expected}


def test_a_block_is_one_task():
    (result,) = dask.optimize(gc.ecef_to_geodetic(da.ones((1000, 3), chunks=(10, 3))))
    assert len(result.__dask_graph__()) == 100 + 1


def test_one_point_from_lazy_origins():
    llh = geodetic()
    for origin in (stacked(llh), tuple(map(column, llh.T))):
        enu = gc.geodetic_to_enu(llh[0], origin=origin)
        assert_same_bits(enu.compute(), gc.geodetic_to_enu(llh[0], origin=llh))


def test_keys_depend_on_the_request():
    given = stacked(geodetic())
    names = [gc.geodetic_to_enu(given, origin=(0, 0, h)).name for h in (0, 0, 1)]
    assert names[0] == names[1] != names[2]


@pytest.mark.parametrize("container", [stacked, frame])
def test_one_task_holds_the_grid(container):
    result = geoid(181, 360)(container(geodetic(), LLH))
    graph = dict(dask.optimize(result)[0].__dask_graph__())
    assert sum(len(pickle.dumps(task)) > 181 * 360 * 4 for task in graph.values()) == 1
