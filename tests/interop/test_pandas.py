import numpy as np
import pandas as pd
import pytest

import geoconv as gc
from tests.interop.cases import LLH, ROWS, drifting, every_case, geodetic, geoid
from tests.support import assert_same_bits

INDEX = pd.date_range("2024-01-01", periods=ROWS, freq="s", name="time")[::-1]


def series(values):
    return pd.Series(values, INDEX)


def frame(values, names):
    """With its columns backwards, and one that is no coordinate."""
    return pd.DataFrame(values, INDEX, names).iloc[:, ::-1].assign(note="text")


@every_case
def test_series(case):
    columns, zones = case.flat(case.function(*map(series, case.points.T), **case.options(series)))
    case.check(np.column_stack(columns), zones)
    results = [*columns, zones][: len(case.gives)]
    assert tuple(each.name for each in results) == case.gives
    for each in results:
        pd.testing.assert_index_equal(each.index, INDEX)


@every_case
def test_frame(case):
    given = frame(case.points, case.takes)
    before = given.copy()
    result, zones = case.flat(case.function(given, **case.options(series, frame)))
    case.check(result, zones)
    assert tuple(result.columns) == case.gives[:3]
    pd.testing.assert_index_equal(result.index, INDEX)
    pd.testing.assert_frame_equal(given, before)


def test_headers_are_recognised():
    given = frame(geodetic(), ["Latitude (deg)", "LONG", "Ellipsoidal Height [m]"])
    assert_same_bits(gc.geodetic_to_ecef(given), gc.geodetic_to_ecef(geodetic()))


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ([0, 1, 2], "never by position"),
        (["x", "y", "z"], "no column for lat, lon, h"),
        (["lat", "lon", "elevation"], "no column for h"),
        (["lat", "lon", "h (ft)"], "foot"),
        (["lat (rad)", "lon", "h"], "radian"),
        (["lat", "lon", "h", "h"], "could each be h"),
    ],
)
def test_other_headers_are_refused(names, message):
    with pytest.raises(ValueError, match=message):
        gc.geodetic_to_ecef(pd.DataFrame(np.ones((2, len(names))), columns=names))


def test_swapped_series_are_refused():
    given = frame(geodetic(), LLH)
    with pytest.raises(ValueError, match="'lon' stands where the latitude belongs"):
        gc.geodetic_to_ecef(given.lon, given.lat, given.h)
    with pytest.raises(ValueError, match="origin: 'lon' stands"):
        gc.geodetic_to_enu(given, origin=(given.lon, given.lat, 0))


def test_an_elevation_keeps_its_name():
    above_sea = geoid()(frame(geodetic(), LLH))
    assert list(gc.WebMercator()(above_sea)) == ["easting", "northing", "elevation"]
    assert (
        gc.WebMercator()(above_sea.lat, above_sea.lon, above_sea.elevation)[2].name == "elevation"
    )


@pytest.mark.parametrize(
    ("dtype", "result"),
    [
        ("Float64", "Float64"),
        ("Float32", "Float64"),
        ("Int16", "Float64"),
        ("int64[pyarrow]", "double[pyarrow]"),
        ("double[pyarrow]", "double[pyarrow]"),
    ],
)
def test_nullable_dtypes(dtype, result):
    given = pd.DataFrame({"lat": [10, None, 10, 95], "lon": 5, "h": [1, 2, None, 4]}).astype(dtype)
    enh, zones = gc.geodetic_to_utm(given)
    assert set(map(str, enh.dtypes)) == {result}
    assert enh.isna().to_numpy().tolist() == [[0, 0, 0], [1, 1, 1], [0, 0, 1], [1, 1, 1]]
    assert zones.tolist() == [31, pd.NA, 31, pd.NA]
    assert_same_bits(enh.iloc[0].astype(float), gc.geodetic_to_utm([10, 5, 1])[0])
    back = gc.utm_to_geodetic(enh, zone=zones)
    assert back.isna().to_numpy().tolist() == enh.isna().to_numpy().tolist()


def test_indexes_that_differ_are_refused():
    x, y, z = map(series, geodetic().T)
    for call in (
        lambda: gc.ecef_to_geodetic(x, y[::-1], z),
        lambda: gc.ecef_to_geodetic(x, y, z.reset_index(drop=True)),
        lambda: drifting()(x, y, z, epoch=x[::-1]),
        lambda: gc.ecef_to_enu(x, y, z, origin=frame(geodetic(), LLH)[::-1]),
        lambda: gc.ecef_to_enu(geodetic(), origin=(x, y[::-1], z)),
    ):
        with pytest.raises(ValueError, match="different indexes"):
            call()


def test_repeated_labels_and_no_rows():
    given = frame(geodetic(), LLH).set_axis([0] * ROWS)
    assert_same_bits(gc.geodetic_to_ecef(given), gc.geodetic_to_ecef(geodetic()))
    assert gc.geodetic_to_ecef(given.iloc[:0]).shape == (0, 3)


def test_series_beside_numbers_and_arrays():
    lat, lon, _ = geodetic().T
    result = gc.geodetic_to_ecef(lat, series(lon), 0)
    assert_same_bits(result, gc.geodetic_to_ecef(lat, lon, 0))
    assert all(each.index is INDEX or each.index.equals(INDEX) for each in result)
    with pytest.raises(ValueError, match="300 rows"):
        gc.geodetic_to_ecef(series(lat), series(lon), np.zeros((2, 1)))


def test_the_points_decide_the_result():
    llh, origins = geodetic(), geodetic(seed=2)
    result = gc.geodetic_to_enu(llh, origin=frame(origins, LLH))
    assert type(result) is np.ndarray
    assert_same_bits(result, gc.geodetic_to_enu(llh, origin=origins))


def test_a_row_is_a_point():
    llh = geodetic()
    given = frame(llh, LLH)
    enu = gc.geodetic_to_enu(given, origin=given.iloc[4])
    assert_same_bits(enu, gc.geodetic_to_enu(llh, origin=llh[4]))
    xyz = gc.geodetic_to_ecef(given.iloc[4])
    assert (list(xyz.index), xyz.name) == (["x", "y", "z"], INDEX[4])
    assert_same_bits(xyz, gc.geodetic_to_ecef(llh[4]))
    seen = gc.geodetic_to_enu(given.iloc[4], origin=given)
    assert_same_bits(seen, gc.geodetic_to_enu(llh[4], origin=llh))
    with pytest.raises(ValueError, match="three Series"):
        gc.geodetic_to_ecef(pd.Series([1.0, 2, 3]))


@pytest.mark.parametrize("values", [["1.5"], [1j], pd.to_datetime(["2020"]), pd.Categorical(["a"])])
def test_what_is_no_number_is_refused(values):
    with pytest.raises(TypeError, match="real numbers"):
        gc.geodetic_to_ecef(pd.Series(values), 0, 0)


def test_out_is_refused():
    with pytest.raises(TypeError, match="out="):
        gc.geodetic_to_ecef(frame(geodetic(), LLH), out=np.empty((ROWS, 3)))
