"""Points without heights."""

import numpy as np
import pytest

import geoconv as gc
from tests.support import assert_same_bits

UTM = gc.Utm(zone=32)


def points(*shape):
    return np.random.default_rng(1).uniform([40, 5, 0], [60, 13, 900], (*shape, 3))


@pytest.mark.parametrize("shape", [(), (0,), (1,), (2,), (3,), (4, 3), (200_000,)])
@pytest.mark.parametrize("operation", [UTM, UTM.inverse])
def test_two_columns_are_the_first_two_of_three(operation, shape):
    solid = points(*shape) if operation is UTM else UTM(points(*shape))
    flat, expected = solid[..., :2], operation(solid)[..., :2]
    assert_same_bits(operation(flat), expected)
    assert_same_bits(np.stack(operation(flat[..., 0], flat[..., 1]), -1), expected)
    flat = flat.copy()
    assert operation(flat, out=flat) is flat
    assert_same_bits(flat, expected)


@pytest.mark.parametrize("rows", [2, 3, 4])
def test_two_columns_of_results_go_back_in_as_columns(rows):
    lat, lon, _ = points(rows).T
    grid, zones = gc.geodetic_to_utm(lat, lon)
    np.testing.assert_allclose(gc.utm_to_geodetic(grid, zone=zones), [lat, lon], atol=1e-12, rtol=0)


def test_one_point():
    expected = UTM([46, 7, 0])[:2]
    assert type(UTM(46, 7)) is tuple
    for result in (UTM(46, 7), UTM((46, 7)), UTM([46, 7]), UTM([[46, 7]])[0]):
        assert_same_bits(result, expected)


@pytest.mark.parametrize("given", [(46, 7), ([46, 7],), (points(5)[:, :2],), points(5).T[:2]])
def test_where_the_height_is_used_the_error_says_so(given):
    with pytest.raises(ValueError, match="uses the height"):
        gc.geodetic_to_ecef(*given)


def test_tuples_that_could_be_rows_or_columns_are_never_read_in_silence():
    with pytest.raises(ValueError, match="rows or columns"):
        UTM(((46, 7), (47, 8)))
    with pytest.warns(gc.GeoconvWarning, match="read as columns"):
        UTM(((46, 7), (47, 8), (48, 9)))
    with pytest.warns(gc.GeoconvWarning, match="read as rows"):
        UTM(tuple(points(3).T[:2]))
