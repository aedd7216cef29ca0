import decimal

import numpy as np
import pyarrow as pa
import pytest

import geoconv as gc
from tests.interop.cases import every_case
from tests.support import assert_same_bits


def chunked(values):
    cut = int(abs(values[0])) % 50  # so that the columns' chunks differ
    return pa.chunked_array([values[:cut], values[cut:]])


@every_case
@pytest.mark.parametrize(("column", "kind"), [(pa.array, pa.Array), (chunked, pa.ChunkedArray)])
def test_arrays(case, column, kind):
    columns, zones = case.flat(case.function(*map(column, case.points.T), **case.options(column)))
    case.check(np.column_stack(columns), zones)
    assert all(isinstance(each, kind) for each in [*columns, zones][: len(case.gives)])


@every_case
@pytest.mark.parametrize("kind", [pa.Table, pa.RecordBatch, pa.StructArray])
def test_tables(case, kind):
    def table(values, names):
        return kind.from_arrays([pa.array(each) for each in values.T[::-1]], list(names[::-1]))

    given = table(case.points, case.takes)
    result, zones = case.flat(case.function(given, **case.options(pa.array, table)))
    assert type(result) is kind
    rows = result.to_pylist()
    assert tuple(rows[0]) == case.gives[:3]
    case.check([list(row.values()) for row in rows], zones)


@pytest.mark.parametrize("kind", [pa.int32(), pa.float32(), pa.float64()])
def test_nulls_stay_null(kind):
    lat, h = pa.array([0, 10, None, 10, 95], kind)[1:], pa.chunked_array([[1, 2], [None, 4]], kind)
    (easting, _, h), zones = gc.geodetic_to_utm(lat, 5, h)
    expected = gc.geodetic_to_utm(10, 5, 1)[0][0]
    assert easting.to_pylist()[:3] == [expected, None, expected]
    assert np.isnan(easting[3].as_py())
    assert h.to_pylist()[:3] == [1, None, None]
    assert zones.to_pylist() == [31, None, 31, 0]


def test_a_null_struct_hides_its_fields():
    fields = [pa.array([1.0, 2.0])] * 3
    given = pa.StructArray.from_arrays(fields, ["lat", "lon", "h"], mask=pa.array([False, True]))
    assert gc.geodetic_to_ecef(given).to_pylist()[1] == {"x": None, "y": None, "z": None}


def test_other_types():
    lat, lon = pa.array([decimal.Decimal("10.5")]), pa.array([5.25]).dictionary_encode()
    result = gc.geodetic_to_ecef(lat, lon, pa.scalar(1))
    assert_same_bits(np.ravel(result), gc.geodetic_to_ecef([10.5, 5.25, 1]))
    assert gc.geodetic_to_ecef(lat, lon, pa.nulls(1))[0].to_pylist() == [None]
    assert len(gc.geodetic_to_ecef(pa.chunked_array([], pa.float64()), 0, 0)[0]) == 0
    with pytest.raises(TypeError, match="real numbers"):
        gc.geodetic_to_ecef(pa.array(["10"]), 0, 0)
    with pytest.raises(TypeError, match="named columns"):
        gc.geodetic_to_ecef(pa.array([[1.0, 2, 3]]))
