import dask.array as da
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

import geoconv as gc
from tests.interop.cases import drifting, geodetic
from tests.support import assert_same_bits, run_python

COLUMNS = {
    "numpy": np.array,
    "masked": np.ma.array,
    "pandas": pd.Series,
    "polars": pl.Series,
    "arrow": pa.array,
    "xarray": xr.DataArray,
    "dask": da.from_array,
}


@pytest.mark.parametrize("points", COLUMNS)
@pytest.mark.parametrize("option", COLUMNS)
def test_the_points_decide_whatever_holds_an_option(points, option):
    xyz, epochs = gc.geodetic_to_ecef(geodetic(5)), np.linspace(2000, 2020, 5)
    given, epoch = [COLUMNS[points](each) for each in xyz.T], COLUMNS[option](epochs)
    if {points, option} == {"pandas", "xarray"}:
        with pytest.raises(TypeError, match="cannot be matched"):
            drifting()(*given, epoch=epoch)
        return
    result = drifting()(*given, epoch=epoch)
    stays_lazy = option == "dask" and points in ("numpy", "masked")
    assert type(result[0]) is (da.Array if stays_lazy else type(given[0]))
    assert_same_bits(
        np.column_stack([np.asarray(c) for c in result]), drifting()(xyz, epoch=epochs)
    )


LOADED = """
import sys
def loaded():
    optional = {"pandas", "polars", "pyarrow", "xarray", "dask", "astropy", "pint"}
    return sorted(optional & set(sys.modules))
"""


def test_a_library_is_not_imported_until_its_object_arrives():
    code = """
import numpy as np, geoconv as gc, geoconv.kernels
gc.geodetic_to_utm(np.ones((5, 3)))
gc.geodetic_to_ecef(np.ma.ones((5, 3)))
print(loaded())
import polars as pl
gc.geodetic_to_ecef(pl.Series([1.0, None]), 0, 0)
print(loaded())
"""
    assert run_python(LOADED + code).split() == ["[]", "['polars']"]


def test_subclasses_are_recognised():
    class Track(pd.DataFrame):
        pass

    assert list(gc.geodetic_to_ecef(Track({"lon": [1], "lat": [2], "h": [3]}))) == ["x", "y", "z"]


@pytest.mark.parametrize("table", [pd.DataFrame, pl.DataFrame, pa.table])
def test_functions_that_are_no_operations_never_read_a_table_by_position(table):
    given = table({"lon": [1.0], "lat": [2.0], "h": [3.0]})
    for call in (
        lambda: gc.geodetic_to_ecef_jacobian(given),
        lambda: gc.ecef_to_enu_covariance(np.eye(3), origin=given),
        lambda: gc.fit_regression(given, given, degree=0),
    ):
        with pytest.raises(TypeError, match="cannot be a table"):
            call()
    columns = given["lat"], given["lon"], given["h"]
    assert_same_bits(
        gc.geodetic_to_ecef_jacobian(columns), gc.geodetic_to_ecef_jacobian([[2, 1, 3]])
    )
