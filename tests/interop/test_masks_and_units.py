import astropy.units as u
import numpy as np
import pandas as pd
import pint
import pytest
from astropy.coordinates import EarthLocation, Latitude, Longitude
from astropy.table import Column, MaskedColumn
from astropy.utils.masked import Masked

import geoconv as gc
from tests.interop.cases import drifting, every_case, geodetic
from tests.support import assert_same_bits

REGISTRY = pint.UnitRegistry()
LIBRARIES = pytest.mark.parametrize("quantity", [u.Quantity, REGISTRY.Quantity])


def metres(quantity):
    return quantity.to_value("m") if isinstance(quantity, u.Quantity) else quantity.m_as("m")


@every_case
def test_masked_arrays(case):
    options = case.options(np.ma.array, lambda values, _: np.ma.array(values))
    points, zones = case.flat(case.function(np.ma.array(case.points), **options))
    assert not np.ma.getmaskarray(points).any()
    case.check(points.data, zones)
    columns, zones = case.flat(case.function(*np.ma.array(case.points).T, **options))
    case.check(np.column_stack([each.data for each in columns]), zones)


@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.int16])
def test_a_masked_value_never_becomes_a_coordinate(dtype):
    given = np.ma.masked_equal(np.array([[10, 5, 1], [10, 5, -9999], [10, -9999, 1]], dtype), -9999)
    xyz = gc.geodetic_to_ecef(given)
    assert xyz.mask.tolist() == [[0, 0, 0], [1, 1, 1], [1, 1, 1]]
    assert np.isnan(xyz.data[1:]).all()
    assert np.isnan(gc.geodetic_to_ecef(list(given))[1:]).all()
    assert xyz.fill_value == (1e20 if dtype is np.int16 else -9999)
    enh, zones = gc.geodetic_to_utm(given)
    assert enh.mask.tolist() == [[0, 0, 0], [0, 0, 1], [1, 1, 1]]
    assert zones.tolist() == [31, 31, None]
    xyz[0] = enh[0] = np.ma.masked
    assert given.mask.sum() == 2


def test_masks_broadcast_and_come_from_options_too():
    lat = np.ma.array([[10.0], [20.0]], mask=[[False], [True]])
    x, y, _ = gc.geodetic_to_ecef(lat, np.arange(3), 0)
    assert x.mask.tolist() == [[0, 0, 0], [1, 1, 1]]
    assert not np.shares_memory(x.mask, y.mask)
    epoch = np.ma.masked_equal([2020, -9999], -9999)
    assert drifting()(np.ma.ones((2, 3)), epoch=epoch).mask.tolist() == [[0] * 3, [1] * 3]
    assert np.isnan(drifting()(np.ones((2, 3)), epoch=epoch)).tolist() == [[0] * 3, [1] * 3]
    assert gc.geodetic_to_ecef(np.ma.masked, 0, 0)[0].mask


@LIBRARIES
def test_quantities_in_our_units_give_the_same_bits(quantity):
    lat, lon, h = geodetic().T
    given = quantity(lat, "deg"), quantity(lon, "deg"), quantity(h, "m")
    columns, zones = gc.geodetic_to_utm(*given)
    expected, expected_zones = gc.geodetic_to_utm(lat, lon, h)
    for column, values in zip(columns, expected, strict=True):
        assert type(column) is type(given[0])
        assert_same_bits(metres(column), values)
    assert_same_bits(zones, expected_zones)


@LIBRARIES
@pytest.mark.parametrize("degrees", [True, False])
def test_quantities_are_converted(quantity, degrees):
    given = quantity(np.pi / 2, "rad"), quantity(60, "arcmin"), quantity(np.float32(1.5), "km")
    _, _, z = gc.geodetic_to_ecef(*given, degrees=degrees)
    assert metres(z) == pytest.approx(6356752.314245179 + 1500, abs=1e-8)
    lat, _, h = gc.ecef_to_geodetic(0, 0, z.to("km"), degrees=degrees)
    assert abs(lat - quantity(90, "deg")) < quantity(1e-13, "deg")
    assert abs(h - given[2]) < quantity(1e-8, "m")
    up = gc.geodetic_to_enu([0, 0, 0], origin=(0, 0, given[2]), degrees=degrees)[2]
    assert up == -1500


@LIBRARIES
def test_one_quantity_for_whole_points(quantity):
    enu = gc.ecef_to_enu(quantity([[6379.137, 0, 0]], "km"), origin=(0, 0, 0))
    np.testing.assert_allclose(metres(enu), [[0, 0, 1000]], atol=1e-8)
    with pytest.raises(TypeError, match="three columns"):
        gc.ecef_to_geodetic(quantity([[6379.137, 0, 0]], "km"))
    with pytest.raises(TypeError, match="three columns"):
        gc.geodetic_to_ecef(quantity([[1, 2, 3]], "deg"))


@LIBRARIES
def test_feet_and_speeds(quantity):
    grid = gc.TransverseMercator(lon_0=0, unit="US survey foot")
    easting, _, _ = grid(quantity(1, "deg"), 1, 0)
    metres = gc.TransverseMercator(lon_0=0)(1, 1, 0)[0]
    assert abs(easting - quantity(metres, "m")) < quantity(1e-9, "m")
    speeds = gc.ecef_to_enu_velocity(quantity([3.6, 0, 0], "km/hour"), origin=(0, 0, 0))
    assert abs(speeds[2] - quantity(1, "m/s")) < quantity(1e-15, "m/s")


@LIBRARIES
@pytest.mark.parametrize("unit", ["m", "s", ""])
def test_the_wrong_dimension_is_refused(quantity, unit):
    with pytest.raises(TypeError, match="cannot convert"):
        gc.geodetic_to_ecef(quantity([1.0], unit), 0, 0)
    with pytest.raises(TypeError, match="plain number"):
        drifting()([1, 2, 3], epoch=quantity(2020.0, unit))


def test_astropy_has_many_containers():
    expected = gc.geodetic_to_ecef(10, 5, 1000)[0] * u.m
    for h in (MaskedColumn([1, -9999], mask=[0, 1], unit="km"), Masked([1, -9999] * u.km, [0, 1])):
        x = gc.geodetic_to_ecef(Latitude(10, "deg"), Longitude(5, "deg"), h)[0]
        assert x.mask.tolist() == [False, True]
        assert x.unmasked[0] == expected
    assert gc.geodetic_to_ecef(Column([10]), 5, 1000)[0] == expected.value
    lat, lon, h = gc.ecef_to_geodetic(EarthLocation(1000 * u.km, 2000 * u.km, 6000 * u.km))
    assert_same_bits([lat.value, lon.value, h.to_value("m")], gc.ecef_to_geodetic([1e6, 2e6, 6e6]))


def test_a_quantity_beside_a_series():
    x = gc.geodetic_to_ecef(pd.Series([10.0], ["a"]), 5, 1 * u.km)[0]
    assert x["a"] == gc.geodetic_to_ecef(10, 5, 1000)[0]


@LIBRARIES
def test_a_list_of_rows_is_not_stripped_of_its_units_or_labels(quantity):
    with pytest.raises(TypeError, match="units"):
        gc.ecef_to_geodetic([quantity([7000.0, 0, 0], "km")])
    with pytest.raises(TypeError, match="table"):
        gc.geodetic_to_ecef([pd.Series({"lon": 7.0, "lat": 46.0, "h": 0.0})])
