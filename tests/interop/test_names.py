"""Whatever carries names is matched by them, or refused where they contradict its position."""

from collections import namedtuple

import astropy.units as u
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from astropy.coordinates import EarthLocation, Latitude, Longitude
from astropy.table import Column

import geoconv as gc
from tests.interop.cases import geodetic
from tests.support import assert_same_bits

LLH = geodetic(3)
XYZ = gc.geodetic_to_ecef
Place = namedtuple("Place", "lon lat h")
COLUMNS = {
    "pandas": lambda name: pd.Series([1.0], name=name),
    "polars": lambda name: pl.Series(name, [1.0]),
    "expression": pl.col,
    "xarray": lambda name: xr.DataArray([1.0], name=name),
    "dask": lambda name: dd.from_pandas(pd.Series([1.0], name=name)),
    "astropy": lambda name: Column([1.0], name),
}


def from_enu(*columns):
    return gc.enu_to_ecef(*columns, origin=(46, 7, 0))


@pytest.mark.parametrize("column", COLUMNS.values(), ids=COLUMNS)
@pytest.mark.parametrize(
    ("conversion", "names", "words"),
    [
        (XYZ, "dropoff_longitude dropoff_latitude h", "stands where the latitude"),
        (XYZ, "lon2 lat2 h", "stands where the latitude"),
        (XYZ, "startLng startLat h", "stands where the latitude"),
        (XYZ, "lat lon height_ft", "is the foot"),
        (XYZ, "lat_rad lon_rad h", "is the radian"),
        (XYZ, "easting northing h", "are not geodetic"),
        (gc.geodetic_to_utm, "lon lat", "stands where the latitude"),
        (gc.ecef_to_geodetic, "pos_y pos_x pos_z", "stands where x"),
        (from_enu, "north east down", "stands where east"),
        (from_enu, "east north down", "stands where up"),
    ],
)
def test_columns_against_their_names_are_refused(column, conversion, names, words):
    with pytest.raises(ValueError, match=words):
        conversion(*map(column, names.split()))


@pytest.mark.parametrize("names", ["pickup_lat pickup_lon alt", "a b c", "lat lon lat"])
def test_names_that_agree_or_say_nothing_go_by_position(names):
    columns = [pd.Series(values, name=n) for n, values in zip(names.split(), LLH.T, strict=True)]
    assert_same_bits(np.column_stack(XYZ(*columns)), XYZ(LLH))


def test_named_tuples():
    places = [Place(lon, lat, h) for lat, lon, h in LLH]
    assert_same_bits(XYZ(places[0]), XYZ(LLH[0]))
    assert_same_bits(XYZ(places), XYZ(LLH))
    assert_same_bits(XYZ(tuple(places)), XYZ(LLH))
    assert_same_bits(XYZ(Place(*LLH.T[[1, 0, 2]])), XYZ(*LLH.T))
    assert_same_bits(XYZ(namedtuple("Plain", "a b c")(*LLH[0])), XYZ(LLH[0]))
    rows = pd.DataFrame(places).itertuples()
    assert_same_bits(XYZ(list(rows)), XYZ(LLH))
    flat = namedtuple("Flat", "lng lat")(7, 46)
    assert_same_bits(gc.Utm(zone=32)(flat), gc.Utm(zone=32)([46, 7]))
    with pytest.raises(ValueError, match="is the foot"):
        XYZ(namedtuple("High", "lat lon height_ft")(1, 2, 3))
    with pytest.raises(ValueError, match="stands where east"):
        from_enu(namedtuple("Ned", "north east down")(1, 2, 3))


def test_a_named_tuple_as_the_origin():
    named, plain = Place(7, 46, 500), (46, 7, 500)
    assert gc.GeodeticToEnu(origin=named) == gc.GeodeticToEnu(origin=plain)
    for call in (
        lambda origin: gc.geodetic_to_enu(LLH, origin=origin),
        lambda origin: gc.GeodeticToEnu()(LLH, origin=origin),
        lambda origin: gc.ecef_to_enu_covariance(np.diag([1, 2, 3]), origin=origin),
        gc.geodetic_to_ecef_jacobian,
    ):
        assert_same_bits(call(named), call(plain))


def test_functions_that_are_no_operations():
    lon, lat = pd.Series([7.0], name="lon"), pd.Series([46.0], name="lat")
    assert gc.geodetic_to_mgrs(Place(7, 46, 0)) == gc.geodetic_to_mgrs([46, 7])
    for call in (
        lambda: gc.geodetic_to_mgrs((lon, lat)),
        lambda: gc.geodetic_to_geocentric_latitude(lon),
        lambda: gc.geodetic_to_ecef_jacobian(lon, lat, 0),
        lambda: gc.Utm().convergence_and_scale(lon, lat),
    ):
        with pytest.raises(ValueError, match="stands where the latitude"):
            call()


def test_astropys_angles():
    place = EarthLocation.from_geodetic(7 * u.deg, 46 * u.deg, 500 * u.m)
    expected = [each.to_value("m") for each in place.geocentric]
    np.testing.assert_allclose([c.value for c in XYZ(place.geodetic)], expected, rtol=0, atol=1e-6)
    local = gc.geodetic_to_enu([46, 7, 500], origin=place.geodetic)
    np.testing.assert_allclose(local, 0, atol=1e-6)
    for call in (
        lambda: XYZ(*place.geodetic),
        lambda: XYZ(Longitude(7 * u.deg), 46, 0),
        lambda: gc.geodetic_to_enu(LLH, origin=(7, Latitude(46 * u.deg), 0)),
    ):
        with pytest.raises(ValueError, match="stands where the"):
            call()


def test_a_square_array_whose_labelled_dimension_is_not_the_last():
    given = xr.DataArray(LLH.T[[1, 0, 2]], {"axis": ["lon", "lat", "h"]}, ("axis", "point"))
    result = XYZ(given)
    assert (result.dims, result.axis.values.tolist()) == (given.dims, ["x", "y", "z"])
    assert_same_bits(result.T, XYZ(LLH))
