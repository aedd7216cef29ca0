"""What a user's type checker sees. `test_types.py` checks this script, and runs it."""

from typing import Any, assert_type

import dask.array as da
import numpy as np
import polars as pl
import xarray as xr
from numpy.typing import NDArray

import geoconv as gc
from geoconv import kernels

Array = NDArray[np.float64]
Zones = NDArray[np.int64]
Columns = tuple[Array, Array, Array]
Masked = np.ma.MaskedArray[tuple[Any, ...], np.dtype[np.float64]]

llh: Array = np.array([[46.0, 7.0, 500.0], [47.0, 8.0, 600.0]])
lat, lon, h = llh[:, 0], llh[:, 1], llh[:, 2]
home = (46.0, 7.0, 500.0)

# NumPy
xyz = assert_type(gc.geodetic_to_ecef(llh), Array)
assert_type(gc.geodetic_to_ecef(home), Array)
assert_type(gc.geodetic_to_ecef([[46, 7, 500]], ellipsoid="GRS80", threads=1), Array)
columns = assert_type(gc.geodetic_to_ecef(lat, lon, 0), Columns)
assert_type(gc.ecef_to_geodetic(columns, method="bowring", iterations=2), Columns)
assert_type(gc.ecef_to_geodetic(xyz, out=np.empty((2, 3))), Array)
assert_type(gc.geodetic_to_ellipsoidal(llh), Array)
assert_type(gc.geodetic_to_enu(llh, origin=home), Array)
assert_type(gc.ecef_to_aer(*columns, origin=(lat, lon, h)), Columns)
assert_type(gc.ecef_to_enu_velocity(xyz, origin=llh), Array)
enh, zones = assert_type(gc.geodetic_to_utm(llh), tuple[Array, Zones])
assert_type(gc.geodetic_to_utm(lat, lon, h, zone=32), tuple[Columns, Zones])
assert_type(gc.utm_to_geodetic(enh, zone=zones), Array)
assert_type(gc.ecef_to_enu_covariance(np.eye(3), origin=home), Array)
assert_type(gc.geodetic_to_ecef_jacobian(llh), Array)
assert_type(gc.geodetic_to_geocentric_latitude(lat, h), Array)

# Operations
shift = gc.Helmert(translation=(1, 2, 3))
chain = assert_type(gc.GeodeticToEcef() >> shift >> gc.EcefToGeodetic("airy"), gc.Operation)
assert_type(chain(llh, epoch=2020.0), Array)
assert_type(chain.inverse(lat, lon, h), Columns)
assert_type(chain.ufunc, np.ufunc)
assert_type(gc.Utm(zone=32)(llh), Array)
assert_type(gc.Utm()(llh), tuple[Array, Zones])
assert_type((gc.EcefToGeodetic() >> gc.Utm())(columns), tuple[Columns, Zones])
assert_type((gc.EcefToGeodetic() >> gc.Utm(zone=32))(xyz), Array)
assert_type(gc.Utm().inverse(enh, zone=zones), Array)
assert_type(gc.Utm(zone=32).convergence_and_scale(lat, lon), tuple[Array, Array])
assert_type(gc.from_proj("+proj=merc +ellps=WGS84")(lon, lat, h), Columns)
assert_type(gc.from_crs("EPSG:4978", "EPSG:32632")(xyz), Array)
assert_type(gc.fit_helmert(xyz, shift(xyz), parameters=3).operation, gc.Helmert)
assert_type(gc.METHODS["bowring"].citation, str)

# Without heights
flat, _ = assert_type(gc.geodetic_to_utm(lat, lon), tuple[tuple[Array, Array], Zones])
assert_type(gc.utm_to_geodetic(*flat, zone=32), tuple[Array, Array])
assert_type(gc.Utm(zone=32)(lat, lon), tuple[Array, Array])

# Angles
assert_type(gc.parse_angle("-0°30'"), float)
assert_type(gc.parse_angle(["1°", "2°"]), Array)
assert_type(gc.parse_lat_lon("46 N, 7 E"), tuple[float, float])
assert_type(gc.format_angle(40.446, style="dms"), str)
assert_type(gc.degrees_to_dms(lat).seconds, Array)

# Masked arrays
masked: Masked = np.ma.masked_equal(llh, -9999)
assert_type(gc.geodetic_to_ecef(masked), Masked)
assert_type(gc.geodetic_to_ecef(masked, masked, 0), tuple[Masked, Masked, Masked])
assert_type(gc.geodetic_to_utm(masked)[0], Masked)

# Polars
table = pl.DataFrame({"lat": lat, "lon": lon, "h": h})
here = pl.col("lat"), pl.col("lon"), pl.col("h")
assert_type(gc.geodetic_to_ecef(table), pl.DataFrame)
assert_type(chain(table.lazy()), pl.LazyFrame)
assert_type(
    gc.geodetic_to_ecef(table["lat"], table["lon"], 0), tuple[pl.Series, pl.Series, pl.Series]
)
assert_type(gc.geodetic_to_ecef(*here), pl.Expr)
assert_type(gc.geodetic_to_enu(here, origin=(here[0].first(), here[1].first(), 0)), pl.Expr)
assert_type(gc.geodetic_to_utm(table), tuple[pl.DataFrame, pl.Series])
struct, zone = assert_type(gc.geodetic_to_utm(*here), tuple[pl.Expr, pl.Expr])
assert_type(gc.utm_to_geodetic(struct, zone=zone), pl.Expr)

# xarray
labelled, column = xr.DataArray(llh), xr.DataArray(lat)
three = gc.geodetic_to_ecef(column, column, 0)
assert_type(three, tuple[xr.DataArray, xr.DataArray, xr.DataArray])
assert_type(gc.ecef_to_geodetic(three), tuple[xr.DataArray, xr.DataArray, xr.DataArray])
assert_type(gc.geodetic_to_enu(labelled, origin=labelled[0]), xr.DataArray)
assert_type(gc.geodetic_to_utm(labelled), tuple[xr.DataArray, xr.DataArray])
assert_type(chain(xr.Dataset({"lat": column, "lon": column, "h": column})), xr.Dataset)

# Dask
blocks: da.Array = da.from_array(llh)  # type: ignore[no-untyped-call]
assert_type(gc.geodetic_to_ecef(blocks), da.Array)
assert_type(gc.geodetic_to_ecef(blocks, blocks, 0), tuple[da.Array, da.Array, da.Array])
assert_type(gc.geodetic_to_utm(blocks), tuple[da.Array, da.Array])


def slower() -> None:
    assert_type(gc.compare(xyz, peers=False), pl.DataFrame)
    assert_type(gc.convert_file("a.csv", "b.csv", to="utm").rows, int)
    wgs84 = gc.Ellipsoid("WGS84")
    assert_type(kernels.geodetic_to_ecef(*home, wgs84.a, wgs84.f), tuple[float, float, float])


def mistakes() -> None:
    """Strict mypy reports an `ignore` that is not needed, so each of these must be an error."""
    gc.geodetic_to_ecef(llh, elipsoid="GRS80")  # type: ignore[call-overload]
    gc.geodetic_to_ecef(llh, degrees="no")  # type: ignore[call-overload]
    gc.geodetic_to_ecef(lat, lon)  # type: ignore[call-overload]
    gc.geodetic_to_enu(llh)  # type: ignore[call-overload]
    gc.geodetic_to_ecef(None)  # type: ignore[call-overload]
