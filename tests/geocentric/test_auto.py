import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geoconv as gc
from geoconv._compare.reference import position_error
from geoconv._compare.samples import sample_ecef, sample_geodetic
from tests.geocentric import oracle
from tests.support import assert_same_bits

WGS84, GRS80 = gc.Ellipsoid("WGS84"), gc.Ellipsoid("GRS80")
EPS = 2.0**-52
FLATTENINGS = [0, 1e-30, 1e-9, 1 / 298.257, 0.003506, 1 / 170, 0.098, 0.5, 0.9, 0.999]


def directions(count, seed):
    """Unit vectors, many of them close to an axis or a coordinate plane, or on one."""
    rng = np.random.default_rng(seed)
    v = rng.normal(size=(count, 3)) * 10.0 ** rng.choice([0, 0, 0, -2, -8, -17, -60], (count, 3))
    v[rng.random(count) < 0.05, 2] = 0
    v[rng.random(count) < 0.02] = [0, 0, 1]
    return v / np.linalg.norm(v, axis=1, keepdims=True)


def core_points(count):
    """Points from the centre out past the evolute, and on the evolute itself."""
    rng = np.random.default_rng(1)
    radii = np.where(rng.random(count) < 0.7, rng.uniform(0, 4e5, count) ** 2 / 4e5, 0)
    radii += 10 ** rng.uniform(-12, 4.7, count)
    t = rng.uniform(0, 1, count // 10) ** rng.choice([1, 9], count // 10) * np.pi / 2
    c = WGS84.a * WGS84.e2
    evolute = np.c_[c * np.cos(t) ** 3, 0 * t, c / (1 - WGS84.f) * np.sin(t) ** 3]
    return np.r_[directions(count, 2) * radii[:, None], evolute, [[0, 0, 0], [c, 0, 0]]]


@pytest.mark.parametrize(
    ("band", "bound"),
    [
        ("terrestrial", 3e-9),
        ("near-pole", 3e-9),
        ("near-equator", 3e-9),
        ("orbit", 18e-9),
        ("deep", 5e-9),
    ],
)
def test_error_in_each_band(band, bound):
    xyz = sample_ecef(band, 200_000, WGS84)
    assert position_error(xyz, gc.ecef_to_geodetic(xyz), WGS84).max() <= bound


def test_error_in_the_core():
    xyz = core_points(200_000)
    assert position_error(xyz, gc.ecef_to_geodetic(xyz), WGS84).max() <= 5e-9


def test_the_foot_point_in_the_core_is_the_nearest():
    xyz = core_points(1000)
    lat, _, h = gc.ecef_to_geodetic(xyz).T
    beta = np.linspace(-np.pi / 2, np.pi / 2, 4001)[:, None]
    p, z = np.hypot(xyz[:, 0], xyz[:, 1]), xyz[:, 2]
    nearest = np.hypot(WGS84.a * np.cos(beta) - p, WGS84.b * np.sin(beta) - z).min(axis=0)
    assert (-h <= nearest + 5e-9).all()
    assert (lat * z >= 0).all()


@pytest.mark.parametrize("band", ["terrestrial", "near-pole", "near-equator"])
def test_forward_error_near_the_ground(band):
    llh = sample_geodetic(band, 200_000, WGS84)
    assert position_error(gc.geodetic_to_ecef(llh), llh, WGS84).max() <= 4e-9


@pytest.mark.parametrize("f", FLATTENINGS)
@pytest.mark.parametrize("a", [1.0, 6378137.0])
def test_any_oblate_ellipsoid_at_any_distance(a, f):
    ellipsoid = gc.Ellipsoid(a=a, f=f)
    rng = np.random.default_rng(3)
    r = a * np.r_[10 ** rng.uniform(-20, 10, 5000), rng.uniform(0, 2, 10_000), 0]
    xyz = directions(len(r), 4) * r[:, None]
    llh = gc.ecef_to_geodetic(xyz, ellipsoid=ellipsoid)
    # At the pole the radius of curvature is a/g, and it magnifies the latitude's rounding.
    bound = 4 * EPS * np.maximum(r, a / (1 - f))
    assert (position_error(xyz, llh, ellipsoid) <= bound).all()
    forward = gc.geodetic_to_ecef(llh, ellipsoid=ellipsoid)
    assert (position_error(forward, llh, ellipsoid) <= bound).all()


@given(st.tuples(*[st.floats(-1e308, 1e308)] * 3))
def test_every_finite_point(xyz):
    llh = gc.ecef_to_geodetic(xyz)
    assert abs(llh[0]) <= 90
    assert abs(llh[1]) <= 180
    assert oracle.error(xyz, llh, WGS84) <= 4 * EPS * max(*map(abs, xyz), WGS84.a)


@pytest.mark.parametrize("size", [5e-324, 1e-300, 1e-160, 1e15, 1e160, 1e308])
def test_longitude_survives_any_scale(size):
    assert gc.ecef_to_geodetic(-size, size, 0)[1] == 135


def test_a_height_beyond_the_largest_double_is_nan():
    assert np.isnan(gc.ecef_to_geodetic([1.7e308] * 3)).all()


@pytest.mark.parametrize(
    ("xyz", "llh", "metres"),
    [
        ((6378136, 0, 0), (0, 0, -1), 0),
        ((0, 0, -6356852.314245179), (-90, 0, 100), 1e-9),
        ((18801147.8588172, 0, 18770905.3888342), (45, 0, 20200000), 1e-7),
        ((0, 0, 0), (90, 0, -6356752.314245179), 1e-9),
        ((-0.0, -0.0, 7e6), (90, 0, 643247.685754821), 1e-9),
    ],
)
def test_known_points(xyz, llh, metres):
    result = gc.ecef_to_geodetic(xyz)
    np.testing.assert_allclose(result[:2], llh[:2], rtol=0, atol=metres / 1e5)
    assert abs(result[2] - llh[2]) <= metres


def test_worked_values_in_the_core():
    lat, _, h = gc.ecef_to_geodetic(20000, 0, [0, 5000], ellipsoid="GRS80")
    np.testing.assert_allclose(lat, [62.14844910386506, 65.54377181909167], atol=1e-13, rtol=0)
    np.testing.assert_allclose(h, [-6352082.207511686, -6347591.284845776], atol=3e-9, rtol=0)
    assert gc.ecef_to_geodetic(20000, 0, 0)[0] == pytest.approx(62.148, abs=5e-4)
    assert gc.ecef_to_geodetic(20000, 0, -0.0)[0] == pytest.approx(-62.148, abs=5e-4)


@pytest.mark.parametrize(
    ("llh", "xyz"),
    [
        ((45, -84, 300), (472239.006077488, -4493054.013321058, 4487560.540789156)),
        ((-30, 150, 20200000), (-19937610.68828722, 11510984.89788059, -13270373.73529208)),
        ((60, 10, -5000000), (686514.0019019502, 121050.9411694563, 1170350.114902952)),
        ((89.999999, 0, 1000), (0.111711432853, 0, 6357752.314140355)),
    ],
)
def test_worked_values_both_ways(llh, xyz):
    digits = 1e-15 * max(*map(abs, xyz), GRS80.a)  # they are printed to 16 places
    np.testing.assert_allclose(gc.geodetic_to_ecef(llh, ellipsoid=GRS80), xyz, rtol=0, atol=digits)
    lat, lon, h = gc.ecef_to_geodetic(xyz, ellipsoid=GRS80)
    np.testing.assert_allclose([lat, lon], llh[:2], rtol=0, atol=1e-13)
    assert abs(h - llh[2]) <= digits


def test_right_angles_give_exact_zeros():
    xyz = gc.geodetic_to_ecef([[0, 0, 0], [0, 90, 0], [0, 180, 0], [0, -450, 0], [90, 0, 0]])
    a, b = WGS84.a, WGS84.b
    assert_same_bits(xyz[:4], [[a, 0, 0], [0, a, 0], [-a, 0, 0], [0, -a, 0]])
    assert list(xyz[4]) == [0, 0, pytest.approx(b, abs=1e-9)]


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("convert", [gc.ecef_to_geodetic, gc.geodetic_to_ecef])
def test_a_bad_value_spoils_its_own_row_only(convert, bad):
    points = np.full((4, 3), 45.0)
    points[[0, 1, 2], [0, 1, 2]] = bad
    result = convert(points)
    assert np.isnan(result[:3]).all()
    assert_same_bits(result[3], convert(points[3]))


def test_latitude_beyond_a_pole_is_nan():
    assert np.isnan(gc.geodetic_to_ecef([[np.nextafter(90, 91), 0, 0], [-450, 0, 0]])).all()
    assert np.isnan(gc.geodetic_to_ecef([[1.58, 0, 0], [2 * np.pi, 0, 0]], degrees=False)).all()
