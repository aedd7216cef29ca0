import dask.array as da
import numpy as np
import pandas as pd
import pint
import pytest
import xarray as xr

import geoconv as gc
from tests.interop.cases import LLH, ROWS, drifting, every_case, geodetic
from tests.support import assert_same_bits

COORDS = {"time": ("time", np.arange(ROWS), {"axis": "T"}), "speed": ("time", np.ones(ROWS))}
LAZY = pytest.mark.parametrize("lazy", [False, True])


def column(values):
    return xr.DataArray(values, COORDS, ["time"])


def stacked(values, names):
    return xr.DataArray(values[:, ::-1], {**COORDS, "axis": list(names[::-1])}, ["time", "axis"])


def dataset(values, names):
    return stacked(values, names).to_dataset("axis")


def chunk(array, lazy):
    return array.chunk(time=70) if lazy else array


def check_labels(array, lazy):
    assert isinstance(array.data, da.Array) == lazy
    xr.testing.assert_identical(array.time, column(np.ones(ROWS)).time)


@every_case
@LAZY
def test_three_arrays(case, lazy):
    given = [chunk(column(each), lazy) for each in case.points.T]
    columns, zones = case.flat(case.function(*given, **case.options(column)))
    case.check(np.column_stack(columns), zones)
    for name, each in zip(case.gives, [*columns, zones], strict=False):
        assert each.name == name
        check_labels(each, lazy)


@every_case
@LAZY
def test_one_array(case, lazy):
    given = chunk(stacked(case.points, case.takes), lazy)
    result, zones = case.flat(case.function(given, **case.options(column, stacked)))
    case.check(result, zones)
    assert (result.dims, tuple(result.axis.values)) == (("time", "axis"), case.gives[:3])
    check_labels(result, lazy)


@every_case
def test_dataset(case):
    given = dataset(case.points, case.takes)
    result, zones = case.flat(case.function(given, **case.options(column, dataset)))
    assert tuple(result) == case.gives[:3]
    case.check(result.to_dataarray().T, zones)


def test_arrays_broadcast_by_name():
    lat, lon = np.array([10.0, 20, 30]), np.array([1.0, 2, 3])
    h = xr.DataArray(np.arange(9.0).reshape(3, 3), {"lon": lon, "lat": lat}, ["lon", "lat"])
    expected = gc.geodetic_to_ecef(lat[:, None], lon, h.values.T)
    x, y, z = gc.geodetic_to_ecef(h.lat, h.lon, h)
    assert x.dims == ("lat", "lon")
    assert_same_bits([x, y, z], expected)
    assert_same_bits(gc.geodetic_to_ecef(h.to_dataset(name="h")).z, expected[2])
    epoch = xr.DataArray([2000.0, 2020.0], dims="when")
    assert drifting()(x, y, z, epoch=epoch)[0].sizes == {"lat": 3, "lon": 3, "when": 2}
    with pytest.raises(ValueError, match="clash with the dimension"):
        gc.geodetic_to_ellipsoidal(h.to_dataset(name="h"))


def test_names_and_units_are_set():
    xyz = xr.DataArray(gc.geodetic_to_ecef(geodetic()), attrs={"units": "metres", "old": 1})
    llh = gc.ecef_to_geodetic(xyz)
    assert (llh.name, llh.attrs) == ("geodetic", {})
    assert llh["units"].values.tolist() == ["degrees_north", "degrees_east", "m"]
    assert gc.geodetic_to_ecef(llh).attrs == {"units": "m"}
    columns = gc.ecef_to_geodetic(*xyz.T, degrees=False)
    assert [each.attrs for each in columns] == [{"units": u} for u in ("radian", "radian", "m")]
    with pytest.raises(ValueError, match="must be the radian"):
        gc.geodetic_to_ecef(llh, degrees=False)


@pytest.mark.parametrize("units", ["km", "ft", "hPa", "m s-1", "m/s", "m2", "100 m", "1"])
def test_other_units_are_refused(units):
    with pytest.raises(ValueError, match="must be the metre"):
        gc.geodetic_to_ecef(0, 0, xr.DataArray([1.0], attrs={"units": units}))


@pytest.mark.parametrize("units", ["m s-1", "m/s", "meter/second", "m s**-1"])
def test_speeds(units):
    given = xr.DataArray([1.0, 0, 0], attrs={"units": units})
    assert gc.ecef_to_enu_velocity(given, origin=(0, 0, 0)).attrs == {"units": "m s-1"}


def test_quantities_inside_are_converted():
    h = xr.DataArray(pint.UnitRegistry().Quantity(np.array([1.0]), "km"))
    assert gc.geodetic_to_ecef(0, 0, h)[0].data.m_as("m") == 6379137


def test_an_origin_taken_from_the_track():
    llh = geodetic()
    track = stacked(llh, LLH)
    enu = gc.geodetic_to_enu(track, origin=track.isel(time=5))
    assert_same_bits(enu, gc.geodetic_to_enu(llh, origin=llh[5]))
    check_labels(enu, lazy=False)
    check_labels(gc.geodetic_to_enu(track.isel(time=5, drop=True), origin=track), lazy=False)


def test_a_multi_index_survives():
    h = xr.DataArray(np.ones((2, 2)), {"a": [1, 2], "b": [3, 4]}).stack(point=("a", "b"))
    assert gc.geodetic_to_ecef(h, h, h)[0].unstack().sizes == {"a": 2, "b": 2}


def test_what_cannot_be_matched_is_refused():
    lat, lon, h = map(column, geodetic().T)
    with pytest.raises(ValueError, match="align them first"):
        gc.geodetic_to_ecef(lat, lon[::-1], h)
    with pytest.raises(ValueError, match="last dimension of 3"):
        gc.geodetic_to_ecef(xr.DataArray(geodetic().T))
    with pytest.raises(ValueError, match="never by position"):
        gc.geodetic_to_ecef(stacked(geodetic(), "xyz"))
    with pytest.raises(TypeError, match="to_xarray"):
        drifting()(lat, lon, h, epoch=pd.Series(np.ones(ROWS)))
    with pytest.raises(TypeError, match="to_xarray"):
        drifting()(pd.Series(lat), 0, 0, epoch=h)
