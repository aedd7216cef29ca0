import duckdb
import numpy as np
import pyarrow as pa
import pytest

import geoconv as gc
from tests.interop.cases import NAMES, geodetic
from tests.support import assert_same_bits

UTM = gc.Utm(zone=32)


class Foreign:
    """Another library's table or column, of which only the stream is known."""

    def __init__(self, data):
        self.data = data

    def __arrow_c_stream__(self, requested_schema=None):
        return self.data.__arrow_c_stream__(requested_schema)


@pytest.mark.parametrize(
    "case", [n for n in NAMES if n not in ("origins", "velocity")], indirect=True
)
@pytest.mark.parametrize("stream", [lambda table: table.to_reader(70), Foreign])
def test_a_stream_gives_the_bits_of_the_numpy_call(case, stream):
    table = pa.table(dict(zip(case.takes[::-1], case.points.T[::-1], strict=True)) | case.per_point)
    reader = case.function(stream(table), **{"epoch": "epoch"} if "epoch" in case.per_point else {})
    assert type(reader) is pa.RecordBatchReader
    result = reader.read_all()
    assert tuple(result.column_names) == case.gives
    case.check(np.column_stack(result.columns[:3]), result.columns[-1])


def test_a_batch_is_read_only_when_it_is_asked_for():
    batch, taken = pa.record_batch({"lat": [46.0, None], "lon": [7.0, 8.0]}), []
    source = (taken.append(i) or batch for i in range(1000))
    reader = UTM(pa.RecordBatchReader.from_batches(batch.schema, source))
    assert (reader.schema.names, taken) == (["easting", "northing"], [])
    assert reader.read_next_batch()["easting"].to_pylist() == [UTM(46, 7)[0], None]
    assert taken == [0]


def test_duckdb_there_and_back():
    query = "select i as id, 46.5 as lat, 7 + i as lon, 'p' || i as name from range(9) t(i)"
    with duckdb.connect() as database:
        utm = gc.geodetic_to_utm(database.cursor().sql(query), keep=True)
        assert utm.schema.names == ["id", "easting", "northing", "name", "zone"]
        back = gc.utm_to_geodetic(utm, keep=True)
        result = database.from_arrow(back).fetchnumpy()
    assert list(result) == ["id", "lat", "lon", "name"]
    points, zones = gc.geodetic_to_utm(46.5, np.arange(7, 16))
    assert_same_bits([result["lat"], result["lon"]], gc.utm_to_geodetic(points, zone=zones))


def test_columns_and_options_may_be_streams():
    llh = geodetic(5)
    columns = [Foreign(pa.chunked_array([each])) for each in llh.T]
    assert_same_bits(np.column_stack(gc.geodetic_to_ecef(*columns)), gc.geodetic_to_ecef(llh))
    origins = pa.table(list(llh.T), ["lat", "lon", "h"]).to_reader()
    assert_same_bits(gc.geodetic_to_enu(llh, origin=origins), gc.geodetic_to_enu(llh, origin=llh))


def test_a_warning_comes_once():
    table = pa.table({"lat": [46.0] * 4, "lon": [40.0] * 4})
    with pytest.warns(gc.AreaWarning) as caught:
        gc.from_crs(4326, 32632)(table.to_reader(1)).read_all()
    assert len(caught) == 1


def test_a_bad_request_raises_before_any_batch_is_read():
    table = pa.table({"lat": [46.0], "lon": [7.0]})
    reader = table.to_reader()
    with pytest.raises(ValueError, match="uses the height"):
        gc.geodetic_to_ecef(reader)
    with pytest.raises(TypeError, match="cannot be matched"):
        gc.geodetic_to_utm(reader, zone=[32])
    with pytest.raises(TypeError, match="cannot be matched"):
        gc.geodetic_to_utm(reader, zone=Foreign(pa.chunked_array([[32]])))
    with pytest.raises(TypeError, match="named columns"):
        UTM(Foreign(table["lat"]))
    assert reader.read_all() == table
