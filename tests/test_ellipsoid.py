import math
import pickle

import mpmath as mp
import numpy as np
import pyproj
import pytest

import geoconv as gc


@pytest.mark.parametrize("name", pyproj.get_ellps_map())
def test_every_name_that_proj_knows_in_any_case(name):
    ellipsoid, peer = gc.Ellipsoid(name.swapcase()), pyproj.Geod(ellps=name)
    assert ellipsoid.name == name
    assert (ellipsoid.a, ellipsoid.b) == pytest.approx((peer.a, peer.b), rel=0, abs=2e-9)


def test_derived_constants_of_grs80():
    grs80 = gc.Ellipsoid("GRS80")
    found = grs80.b, grs80.e2, grs80.linear_eccentricity, grs80.inverse_flattening
    expected = 6356752.314140356, 0.006694380022900788, 521854.009700252, 298.257222101
    assert found == pytest.approx(expected, rel=4e-16, abs=0)


def test_each_way_to_define_one():
    by_f = gc.Ellipsoid(a=8, f=0.25)
    assert by_f == gc.Ellipsoid(a=8, inverse_flattening=4) == gc.Ellipsoid(a=8.0, b=6)
    assert gc.Ellipsoid(a=6378137, inverse_flattening=298.257223563) == gc.Ellipsoid("wgs84")
    assert gc.Ellipsoid("WGS84") != gc.Ellipsoid("GRS80")
    spheres = [{"f": 0}, {"b": 5}, {"inverse_flattening": 0}, {"inverse_flattening": math.inf}]
    assert {gc.Ellipsoid(a=5, **sphere) for sphere in spheres} == {gc.Ellipsoid(a=5, f=0)}
    assert gc.Ellipsoid(a=5, f=0).inverse_flattening == math.inf


def test_it_is_an_immutable_value():
    for ellipsoid in gc.Ellipsoid("airy"), gc.Ellipsoid(a=3, f=0.1):
        assert eval(repr(ellipsoid), vars(gc)) == pickle.loads(pickle.dumps(ellipsoid)) == ellipsoid
        with pytest.raises(AttributeError):
            ellipsoid.a = 1


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"name": "WGS 84"}, ValueError, "Did you mean 'WGS84'"),
        ({"name": 6378137}, ValueError, "unknown ellipsoid"),
        ({}, TypeError, "name, or a="),
        ({"a": 1}, TypeError, "one of"),
        ({"a": 1, "f": 0, "b": 1}, TypeError, "one of"),
        ({"name": "WGS84", "a": 1, "f": 0}, TypeError, "name, or"),
        ({"a": 0, "f": 0}, ValueError, "positive"),
        ({"a": "1", "f": 0}, TypeError, "number"),
        ({"a": math.nan, "f": 0}, ValueError, "finite"),
        ({"a": 1, "f": math.nan}, ValueError, "finite"),
        ({"a": 1, "f": 298.257}, ValueError, "oblate"),
        ({"a": 1, "b": 2}, ValueError, "oblate"),
        ({"a": 1, "b": 0}, ValueError, "positive"),
        ({"a": 1, "inverse_flattening": 0.003}, ValueError, "oblate"),
    ],
)
def test_bad_definitions(arguments, error, message):
    with pytest.raises(error, match=message):
        gc.Ellipsoid(**arguments)


def test_radii_of_curvature():
    grs80, lat = gc.Ellipsoid("GRS80"), np.linspace(-90, 90, 37)
    W = np.array([float(mp.sqrt(1 - grs80.e2 * mp.sinpi(x / 180) ** 2)) for x in lat])
    np.testing.assert_allclose(grs80.prime_vertical_radius(lat), grs80.a / W, rtol=1e-15)
    M = grs80.meridian_radius(np.radians(lat), degrees=False)
    np.testing.assert_allclose(M, grs80.a * (1 - grs80.e2) / W**3, rtol=2e-15)
    assert grs80.prime_vertical_radius(45.000000000187269) == pytest.approx(
        6388838.290173718, 5e-16
    )
    assert np.isnan(grs80.meridian_radius([91, np.nan])).all()
