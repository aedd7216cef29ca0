"""Geocentric latitude."""

import numpy as np
import pytest

import geoconv as gc
from tests.local import oracle
from tests.support import assert_same_bits

BOTH = [gc.geodetic_to_geocentric_latitude, gc.geocentric_to_geodetic_latitude]


def test_worked_value():
    there, back = (
        function(lat, 299.999994523, ellipsoid="GRS80")
        for function, lat in zip(BOTH, (45.000000000187269, 44.80758584870702), strict=True)
    )
    assert there == pytest.approx(44.80758584870702, abs=2e-14)
    assert back == pytest.approx(45.000000000187269, abs=2e-14)


@pytest.mark.parametrize("f", [0, 1 / 298.257, 0.0035, 0.1, 0.6])
@pytest.mark.parametrize("height", [-0.999, -0.9, -0.505, -0.5, -1e-3, 0, 1e-3, 1, 3, 1e6])
def test_both_ways_at_any_height(f, height):
    ellipsoid = gc.Ellipsoid(a=6378137, f=f)
    h = height * ellipsoid.b**2 / ellipsoid.a
    lat = np.r_[np.linspace(-89.9, 89.9, 24), 1e-9]
    points = (oracle.ecef((each, 0, h), ellipsoid) for each in lat)
    psi = [float(oracle.mp.degrees(oracle.mp.atan2(z, x))) for x, _, z in points]
    # Deep down, a nanometre of height is a larger part of the distance from the centre.
    rtol = 1e-15 / min(1, 1 + height)
    np.testing.assert_allclose(BOTH[0](lat, h, ellipsoid=ellipsoid), psi, rtol=rtol)
    np.testing.assert_allclose(BOTH[1](psi, h, ellipsoid=ellipsoid), lat, rtol=rtol)


@pytest.mark.parametrize("function", BOTH)
def test_fixed_points_radians_and_bad_rows(function):
    assert_same_bits(
        function([[-90], [0], [90]], [0, -6e6, 1e300]), np.repeat([[-90], [0], [90]], 3, 1)
    )
    assert function(np.pi / 4, degrees=False) == pytest.approx(np.radians(function(45)), rel=1e-15)
    assert np.isnan(function([91, np.nan, np.inf, 45, 45], [0, 0, 0, np.nan, np.inf])).all()


def test_no_answer_where_it_is_not_unique():
    assert np.isnan(gc.geocentric_to_geodetic_latitude(1, -6_336_000))
