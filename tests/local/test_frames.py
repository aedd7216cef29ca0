"""ENU, NED and azimuth, elevation and range."""

import csv

import numpy as np
import pymap3d
import pytest

import geoconv as gc
from tests.local import oracle
from tests.support import assert_same_bits

WGS84 = gc.Ellipsoid("WGS84")
ZERMATT, MATTERHORN = (46.017, 7.750, 1673), (45.977, 7.658, 4531)
FRAMES = [(source, frame) for source in ("geodetic", "ecef") for frame in ("enu", "ned", "aer")]
EVERY = pytest.mark.parametrize(("source", "frame"), FRAMES)


def scene(count, spread=6.0):
    """Origins all over the world, and a point within `spread` degrees of each."""
    rng = np.random.default_rng(5)
    origins = rng.uniform([-90, -180, -100], [90, 180, 9000], (count, 3))
    origins[:4, :2] = (90, 20), (-90, 0), (0, 180), (-17, -179.9)
    points = origins + rng.uniform(-1, 1, (count, 3)) * [spread, spread, 9000]
    return np.c_[
        points[:, 0].clip(-90, 90), (points[:, 1] + 180) % 360 - 180, points[:, 2]
    ], origins


def functions(source, frame):
    """Points, their origins, and the functions there and back."""
    points, origins = scene(200)
    points = gc.geodetic_to_ecef(points) if source == "ecef" else points
    return points, origins, getattr(gc, f"{source}_to_{frame}"), getattr(gc, f"{frame}_to_{source}")


def distance(found, expected):
    return np.linalg.norm(found - expected, axis=-1).max()


def test_worked_values():
    azimuth, elevation, length = gc.geodetic_to_aer(*MATTERHORN, origin=ZERMATT)
    assert (round(azimuth, 6), round(elevation, 6)) == (238.075833, 18.743875)
    assert round(length, 4) == 8876.8433
    found = gc.geodetic_to_enu([45.1, -83.9, 1000], origin=(45, -84, 300), ellipsoid="GRS80")
    assert found.round(6).tolist() == [7872.184256, 11119.872806, 685.442622]


@pytest.mark.parametrize("ellipsoid", [WGS84, gc.Ellipsoid("sphere"), gc.Ellipsoid(a=6e6, f=0.1)])
def test_within_5_nm_of_exact(ellipsoid):
    points, origins = scene(300)
    options = {"origin": origins, "ellipsoid": ellipsoid}
    exact = [oracle.ecef(point, ellipsoid) for point in points]
    enu = oracle.rounded(oracle.enu(x, o, ellipsoid) for x, o in zip(exact, origins, strict=True))
    xyz = oracle.rounded(exact)
    assert distance(gc.geodetic_to_enu(points, **options), enu) < 5e-9
    assert distance(gc.ecef_to_enu(xyz, **options), enu) < 5e-9
    assert distance(gc.enu_to_ecef(enu, **options), xyz) < 5e-9
    back = oracle.rounded(oracle.ecef(p, ellipsoid) for p in gc.enu_to_geodetic(enu, **options))
    assert distance(back, xyz) < 5e-9


@EVERY
def test_agrees_with_pymap3d(source, frame):
    points, origins, there, back = functions(source, frame)
    theirs = np.transpose(getattr(pymap3d, f"{source}2{frame}")(*points.T, *origins.T))
    error = there(points, origin=origins) - theirs
    if frame == "aer":
        error[:, 0] = (error[:, 0] + 180) % 360 - 180
    assert abs(error).max() < 1e-8
    found = back(theirs, origin=origins)
    if source == "geodetic":
        found, points = gc.geodetic_to_ecef(found), gc.geodetic_to_ecef(points)
    assert distance(found, points) < 1e-7


@EVERY
@pytest.mark.parametrize("degrees", [True, False])
def test_one_origin_gives_the_bits_of_one_for_each_point(source, frame, degrees):
    points, _, there, back = functions(source, frame)
    points = points if degrees or source == "ecef" else np.radians(points)
    origin = (0.7, 725.3, 120)
    each = np.tile(origin, (len(points), 1))
    local = there(points, origin=origin, degrees=degrees)
    assert np.isfinite(local).all()
    assert_same_bits(there(points, origin=each, degrees=degrees), local)
    assert_same_bits(there(points, origin=tuple(each.T), degrees=degrees), local)
    found = back(local, origin=origin, degrees=degrees)
    assert_same_bits(back(local, origin=each, degrees=degrees), found)


@EVERY
def test_a_bad_point_or_origin_makes_its_row_nan(source, frame):
    points, origins, there, back = functions(source, frame)
    for function, good in (there, points), (back, there(points, origin=origins)):
        bad, bad_origins = good.copy(), origins.copy()
        bad[range(6), [0, 1, 2] * 2] = [np.nan] * 3 + [np.inf] * 3
        bad_origins[range(6, 13), [0, 1, 2] * 2 + [0]] = [np.nan] * 3 + [-np.inf] * 3 + [91]
        found = function(bad, origin=bad_origins)
        assert np.isnan(found[:13]).all()
        assert_same_bits(found[13:], function(good, origin=origins)[13:])


def test_the_origin_is_exactly_zero_and_its_meridian_exactly_north():
    _, origins = scene(200)
    assert_same_bits(gc.geodetic_to_aer(origins, origin=origins), 0 * abs(origins))
    assert_same_bits(gc.ecef_to_ned(gc.geodetic_to_ecef(origins), origin=origins), 0 * abs(origins))
    azimuth = gc.geodetic_to_aer([47, 45], 7.75, 0, origin=ZERMATT)[0]
    assert_same_bits(azimuth, [0, 180])


@pytest.mark.parametrize("size", [1e-300, 1, 1e300])
def test_sight_lines(size):
    enu = np.array([[0, 2, 0], [2, 0, 0], [0, -2, 0], [-2, 0, 0], [0, 0, 2], [0, 0, -2]]) * size
    angles = [[0, 0], [90, 0], [180, 0], [270, 0], [0, 90], [0, -90]]
    aer = np.c_[angles, np.full(6, 2 * size)]
    assert_same_bits(gc.EnuToAer()(enu), aer)
    assert_same_bits(gc.EnuToAer().inverse(aer), enu)


def test_azimuth_stays_below_a_turn_and_goes_in_as_any_value():
    assert_same_bits(gc.EnuToAer()([-1e-20, -0.0], 1, 0)[0], [0, 0])
    assert gc.EnuToAer().inverse([-90 + 360e9, 0, 1]).tolist() == [-1, 0, 0]
    assert np.isnan(gc.aer_to_ecef([[0, 91, 1], [0, 0, -1]], origin=ZERMATT)).all()


def test_a_fixed_origin_does_not_disturb_that_of_the_call():
    points, origins = scene(50)
    base = gc.GeodeticToEnu(origin=ZERMATT)
    found = (base.inverse >> gc.GeodeticToEnu())(base(points), origin=origins)
    assert distance(found, gc.geodetic_to_enu(points, origin=origins)) < 2e-8


def test_an_origin_is_kept_as_numbers_and_frames_do_not_mix():
    assert gc.EcefToEnu(origin=np.array(ZERMATT)).origin == tuple(ZERMATT)
    with pytest.raises(ValueError, match="cannot join"):
        gc.EnuToNed() >> gc.EnuToAer()


@pytest.mark.parametrize(
    ("origin", "message"),
    [
        ((-122.4, 37.8, 0), "at most 90 degrees"),
        ((4e6, 1e6, 4e6), "at most 90 degrees"),
        ((46, 7, np.nan), "origin must be finite"),
        ((46, 7), "origin must"),
        ("46,7,0", "numbers"),
    ],
)
def test_one_bad_origin_is_refused_wherever_it_is_given(origin, message):
    for request in (
        lambda: gc.GeodeticToEnu(origin=origin),
        lambda: gc.GeodeticToEnu()(MATTERHORN, origin=origin),
        lambda: gc.geodetic_to_enu(MATTERHORN, origin=origin),
        lambda: gc.ecef_to_enu_covariance(np.eye(3), origin=origin),
    ):
        with pytest.raises((TypeError, ValueError), match=message):
            request()


def test_other_mistakes_with_origins():
    with pytest.raises(ValueError, match="origin is missing"):
        gc.EcefToEnu()([1, 2, 3])
    with pytest.raises(TypeError, match="goes in the call"):
        gc.EcefToEnu(origin=[ZERMATT, MATTERHORN])
    with pytest.raises(ValueError, match="pi/2"):
        gc.ecef_to_enu([1, 2, 3], origin=ZERMATT, degrees=False)


def test_satellites_seen_from_a_phone(data):
    lines = (data / "gnss/csv/gsdc2022_device_gnss.csv").read_text("utf-8").splitlines()
    names = [f"{who}Position{axis}EcefMeters" for who in ("Sv", "Wls") for axis in "XYZ"]
    names += ["SvAzimuthDegrees", "SvElevationDegrees"]
    table = np.array([[row[n] or "nan" for n in names] for row in csv.DictReader(lines)], float)
    found = gc.ecef_to_aer(table[:, :3], origin=gc.ecef_to_geodetic(table[:, 3:6]))
    assert np.isfinite(found[:, 0]).sum() == 154
    np.testing.assert_allclose(found[:, :2], table[:, 6:], rtol=0, atol=1e-11)
