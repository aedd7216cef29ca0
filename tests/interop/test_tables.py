"""What every kind of table shares: no need of a height, `keep=True`, and its own zones."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

import geoconv as gc
from tests.interop.cases import drifting
from tests.support import assert_same_bits

UTM = gc.Utm(zone=32)
LAT, LON, H, IDS = np.array([46.0, -33]), np.array([7.0, 9]), np.array([500.0, 9]), np.array([4, 2])


def from_struct(array):
    return pa.Table.from_struct_array(array).to_pydict()


# How each is made from columns, and read back.
TABLES = {
    "pandas": (pd.DataFrame, dict),
    "polars": (pl.DataFrame, pl.DataFrame.to_dict),
    "polars lazy": (pl.LazyFrame, lambda t: t.collect().to_dict()),
    "polars struct": (lambda c: pl.DataFrame(c).to_struct(), lambda t: t.struct.unnest().to_dict()),
    "arrow": (pa.table, pa.Table.to_pydict),
    "arrow batch": (pa.record_batch, pa.RecordBatch.to_pydict),
    "arrow struct": (lambda c: pa.record_batch(c).to_struct_array(), from_struct),
    "arrow stream": (lambda c: pa.table(c).to_reader(1), lambda t: t.read_all().to_pydict()),
    "dask": (lambda c: dd.from_pandas(pd.DataFrame(c), 2), lambda t: dict(t.compute())),
    "xarray": (lambda c: xr.Dataset({k: ("row", v) for k, v in c.items()}), dict),
    "structured": (
        lambda c: np.rec.fromarrays(list(c.values()), names=list(c)),
        lambda t: {name: t[name] for name in t.dtype.names},
    ),
}


@pytest.fixture(params=TABLES)
def check(request):
    make, read = TABLES[request.param]

    def check(conversion, columns, expected=None, **options):
        given = make(columns)
        result = conversion(given, **options)
        assert type(result) is type(given)
        found = read(result)
        assert list(found) == list(expected)
        for name, values in expected.items():
            np.testing.assert_array_equal(np.asarray(found[name]), values, strict=True)

    return check


def test_a_table_needs_no_height_unless_it_is_used(check):
    easting, northing, _ = UTM(LAT, LON, H)
    given = {"id": IDS, "dropoff_longitude": LON, "dropoff_latitude": LAT}
    check(UTM, given, {"easting": easting, "northing": northing})
    with pytest.raises(ValueError, match="uses the height"):
        check(gc.geodetic_to_ecef, given)


def test_keep_puts_the_results_in_the_places_of_their_sources(check):
    (easting, northing, _), (x, y, z) = UTM(LAT, LON, H), gc.geodetic_to_ecef(LAT, LON, H)
    expected = {"id": IDS, "easting": easting, "northing": northing}
    check(UTM, {"id": IDS, "lat": LAT, "lon": LON}, expected, keep=True)
    given = {"elevation": H, "lon": LON, "id": IDS, "lat": LAT}
    check(
        UTM, given, {"elevation": H, "easting": easting, "id": IDS, "northing": northing}, keep=True
    )
    given = {"lat": LAT, "id": IDS, "lon": LON, "h": H, "speed": H}
    check(gc.geodetic_to_ecef, given, {"x": x, "id": IDS, "y": y, "z": z, "speed": H}, keep=True)


def test_keep_never_overwrites_a_column(check):
    with pytest.raises(ValueError, match="already has a column 'easting'"):
        check(UTM, {"lat": LAT, "lon": LON, "easting": H}, keep=True)


def test_a_tables_own_zones(check):
    (easting, northing), zones = gc.geodetic_to_utm(LAT, LON)
    given = {"utm_zone": zones, "easting": easting, "northing": northing, "id": IDS}
    lat, lon = gc.utm_to_geodetic(easting, northing, zone=zones)
    check(gc.utm_to_geodetic, given, {"lat": lat, "lon": lon})
    check(gc.utm_to_geodetic, given, {"lat": lat, "lon": lon, "id": IDS}, keep=True)
    lat, lon = gc.utm_to_geodetic(easting, northing, zone=33)
    check(gc.utm_to_geodetic, given, {"lat": lat, "lon": lon}, zone=33)


@pytest.mark.parametrize("beside", ["hemisphere", "band", "zone_letter"])
def test_zones_are_not_used_without_their_hemispheres(check, beside):
    given = {"easting": H, "northing": H, "zone": IDS, beside: np.array(["N", "S"])}
    with pytest.raises(ValueError, match=f"has '{beside}' beside 'zone'"):
        check(gc.utm_to_geodetic, given)


def test_no_zones_at_all(check):
    with pytest.raises(ValueError, match="zone is missing"):
        check(gc.utm_to_geodetic, {"easting": H, "northing": H, "time_zone": IDS})


def test_epoch_may_name_a_column(check):
    xyz, years = gc.geodetic_to_ecef(LAT, LON, H), np.array([2000.0, 2020])
    given = dict(zip("xyz", xyz, strict=True)) | {"year": years}
    moved = dict(zip("xyz", drifting()(xyz, epoch=years), strict=True))
    check(drifting(), given, given | moved, epoch="year", keep=True)


def test_a_unit_in_a_name_is_not_ignored(check):
    with pytest.raises(ValueError, match="'height_ft' is the foot"):
        check(gc.geodetic_to_ecef, {"lat": LAT, "lon": LON, "height_ft": H})


def test_a_missing_position_stays_missing_without_a_height():
    given = {"lat": [46.0, None], "lon": [7.0, 8.0]}
    expected = [UTM(46, 7)[0], None]
    assert UTM(pl.LazyFrame(given), keep=True).collect()["easting"].to_list() == expected
    assert UTM(pa.table(given), keep=True)["easting"].to_pylist() == expected
    assert UTM(pd.DataFrame(given, dtype="Float64"), keep=True).easting[1] is pd.NA
    masked = UTM(np.ma.masked_invalid([[46, 7], [np.nan, 8]]))
    assert masked.mask.tolist() == [[False, False], [True, True]]
    assert_same_bits(masked[0], UTM([46, 7]))


def test_one_row_without_a_height():
    row = pd.Series({"zone": 32, "id": 5, "northing": 5e6, "easting": 4e5})
    lat, lon = gc.utm_to_geodetic(4e5, 5e6, zone=32)
    assert gc.utm_to_geodetic(row).to_dict() == {"lat": lat, "lon": lon}
    assert gc.utm_to_geodetic(row, keep=True).to_dict() == {"id": 5, "lat": lat, "lon": lon}
    assert gc.utm_to_geodetic(row.to_frame().T.to_records()[0]).tolist() == (lat, lon)
    with pytest.raises(TypeError, match="negative in the south"):
        gc.utm_to_geodetic(row.to_frame().T.assign(zone="32S"))


def test_keep_is_for_tables():
    for points in ([[46, 7]], (pd.Series(LAT), pd.Series(LON))):
        with pytest.raises(TypeError, match="keep=True is for tables"):
            UTM(points, keep=True)
