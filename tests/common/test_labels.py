"""Functions that return NumPy arrays never pair rows against their labels."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr

import geoconv as gc
from tests.support import assert_same_bits

A, B = np.array([10.0, 20, 30, 45]), np.array([4.0, 2, 7, 5])
FUNCTIONS = {
    "dms": lambda a, b: gc.dms_to_degrees(1, a, b, 0),
    "ddm": lambda a, b: gc.ddm_to_degrees(1, a, b),
    "geocentric": gc.geodetic_to_geocentric_latitude,
    "geodetic": gc.geocentric_to_geodetic_latitude,
    "factors": lambda a, b: gc.Utm().convergence_and_scale(a, b)[1],
    "jacobian": lambda a, b: gc.geodetic_to_ecef_jacobian(a, b, 0),
    "covariance": lambda a, b: gc.ecef_to_enu_covariance(np.diag([1, 2, 3]), origin=(a, b, 0)),
    "helmert": lambda a, b: gc.fit_helmert((a, a, 0), (b, b, 0), parameters=3).residuals,
    "regression": lambda a, b: gc.fit_regression((a, a, 0), (b, b, 0), degree=0).residuals,
}
EVERY = pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)


@EVERY
@pytest.mark.parametrize("column", [pd.Series, pl.Series, xr.DataArray, np.ma.array])
def test_columns_that_agree_give_a_numpy_array(function, column):
    result = function(column(A), column(B))
    assert type(result) is np.ndarray
    assert_same_bits(result, function(A, B))


@EVERY
def test_columns_whose_labels_differ_are_refused(function):
    up, down = [1, 2, 3, 4], [4, 3, 2, 1]
    for a, b, words in [
        (pd.Series(A, up), pd.Series(B, down), "different indexes"),
        (xr.DataArray(A, {"t": up}), xr.DataArray(B, {"t": down}), "different indexes"),
        (xr.DataArray(A, {"t": up}), pd.Series(B, down), "different indexes"),
        (xr.DataArray(A, dims="y"), xr.DataArray(B, dims="x"), "xarray.broadcast"),
    ]:
        with pytest.raises(ValueError, match=words):
            function(a, b)


@pytest.mark.parametrize(
    "gappy",
    [
        pd.Series([45.3, None], dtype="Float64"),
        pl.Series([45.3, None]),
        np.ma.masked_equal([45.3, 9], 9),
    ],
)
def test_a_gap_is_nan(gappy):
    assert_same_bits(gc.packed_to_degrees(gappy), [45.5, np.nan])
