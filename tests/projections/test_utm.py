"""Zones: chosen, forced and refused."""

import numpy as np
import pyproj
import pytest

import geoconv as gc
from tests.projections.cases import ground_distance, map_distance
from tests.support import assert_same_bits

WORLD = np.random.default_rng(3).uniform([-90, -180, -100], [90, 180, 9000], (3000, 3))


def under(x):
    return np.nextafter(x, -np.inf)


def test_worked_values():
    grid, zones = gc.geodetic_to_utm([[10, 5, 0], [10, 7, 0], [0, 180, 0], [86, 0, 0]])
    assert zones.tolist() == [31, 32, 1, 61]
    assert zones.dtype == np.int64
    assert grid[:2, 0].round(3).tolist() == [719233.139, 280766.861]
    assert grid[3, :2].round(3).tolist() == [2000000, 1555731.571]


@pytest.mark.parametrize(
    ("lat", "lon", "zone"),
    [
        *[(0, -180, 1), (0, under(180), 60), (0, 540, 1), (0, 359, 30), (0, under(6), 31)],
        *[(0, 6, 32), (0, under(0), 30), (-0.0, -0.0, 31), (under(0), 0, -31)],
        *[(56, 3, 32), (under(56), 3, 31), (56, under(3), 31), (under(64), 5, 32), (64, 5, 31)],
        *[(-60, 5, -31), (60, 12, 33), (under(72), 8, 32), (72, under(0), 30), (72, under(9), 31)],
        *[(72, 9, 33), (80, under(21), 33), (80, 21, 35), (80, under(33), 35), (80, 33, 37)],
        *[(80, under(42), 37), (80, 42, 38), (-75, 8, -32), (under(84), 8, 31), (84, 8, 61)],
        *[(-80, 8, -32), (under(-80), 8, -61), (90, 8, 61), (-90, 8, -61)],
    ],
)
def test_standard_zones_at_their_edges(lat, lon, zone):
    assert gc.geodetic_to_utm(lat, lon, 0)[1] == zone


def test_the_whole_world_against_proj_and_against_fixed_zones():
    grid, zones = gc.geodetic_to_utm(WORLD)
    back = gc.utm_to_geodetic(grid, zone=zones)
    factors = np.array(gc.Utm().convergence_and_scale(*WORLD.T[:2]))
    assert len(set(zones)) == 122
    assert ground_distance(back, WORLD).max() < 10e-9
    for zone in set(zones.tolist()):
        rows, fixed = zones == zone, gc.Utm(zone=zone)
        text = "+proj=ups" if abs(zone) == 61 else f"+proj=utm +zone={abs(zone)}"
        peer = pyproj.Transformer.from_pipeline(f"{text} +ellps=WGS84" + " +south" * (zone < 0))
        theirs = np.transpose(peer.transform(*WORLD[rows].T[[1, 0]]))
        assert map_distance(grid[rows], theirs).max() < 1e-6
        assert_same_bits(fixed(WORLD[rows]), grid[rows])
        assert_same_bits(gc.utm_to_geodetic(grid[rows], zone=zone), back[rows])
        assert_same_bits(fixed.convergence_and_scale(*WORLD[rows].T[:2]), factors[:, rows])


@pytest.mark.parametrize(("zone", "equator"), [(32, 0), (-32, 10_000_000)])
def test_a_forced_zone_runs_on_across_the_equator_and_its_edge(zone, equator):
    grid, zones = gc.geodetic_to_utm([[1e-9, 12 - 1e-9, 0], [-1e-9, 12 + 1e-9, 0]], zone=zone)
    assert zones.tolist() == [zone, zone]
    np.testing.assert_allclose(grid, [[833978.557, equator, 0]] * 2, rtol=0, atol=1e-3)


def test_a_forced_zone_for_each_point_and_bad_ones_among_them():
    given = [31, 32, 0, 62, 31.5, np.nan, 46]
    grid, zones = gc.geodetic_to_utm([10, 7, 0], zone=given)
    assert zones.tolist() == [31, 32, 0, 0, 0, 0, 0]  # zone 46 is beyond the series' reach
    assert_same_bits(grid[:2], [gc.Utm(zone=zone)([10, 7, 0]) for zone in (31, 32)])
    assert np.isnan(grid[2:]).all()
    assert np.isnan(gc.utm_to_geodetic([5e5, 0, 0], zone=given[2:6])).all()


def test_a_bad_row_has_zone_zero_but_a_nan_height_keeps_its_place():
    lat, lon, h = [91, np.nan, 10, 10, 10], [0, 0, np.inf, 7, 7], [0, 0, 0, np.inf, np.nan]
    (easting, _, _), zones = gc.geodetic_to_utm(lat, lon, h)
    assert zones.tolist() == [0, 0, 0, 0, 32]
    np.testing.assert_array_equal(easting.round(3), [np.nan] * 4 + [280766.861])


@pytest.mark.parametrize("zone", ["32S", "S", 0, 62, 32.5, True, np.nan, 32632])
def test_one_bad_zone_is_refused_wherever_it_is_given(zone):
    for request in (
        lambda: gc.Utm(zone=zone),
        lambda: gc.geodetic_to_utm([0, 9, 0], zone=zone),
        lambda: gc.utm_to_geodetic([5e5, 0, 0], zone=zone),
        lambda: (gc.Utm().inverse >> gc.Mercator())([5e5, 0, 0], zone=zone),
    ):
        with pytest.raises((TypeError, ValueError), match="zone must be a whole number"):
            request()


def test_other_mistakes_with_zones():
    with pytest.raises(TypeError, match="hemisphere or a latitude band"):
        gc.utm_to_geodetic([5e5, 0, 0], zone=["32N", "32S"])
    with pytest.raises(TypeError, match=r"Utm\(zone=32\)"):
        gc.Utm(32)
    with pytest.raises(ValueError, match="zone is missing"):
        gc.Utm().inverse([5e5, 0, 0])
    with pytest.raises(ValueError, match="cannot join"):
        gc.Utm() >> gc.Utm(zone=32).inverse


def test_a_fixed_zone_does_not_disturb_the_zones_of_the_call():
    points = [[10, 5, 0], [10, 7, 0]]
    grid, zones = gc.geodetic_to_utm(points)
    common = (gc.Utm().inverse >> gc.Utm(zone=32))(grid, zone=zones)
    assert map_distance(common, gc.Utm(zone=32)(points)).max() < 1e-8
    again, chosen = (gc.Utm(zone=32).inverse >> gc.Utm())(common)
    assert chosen.tolist() == [31, 32]
    assert map_distance(again, grid).max() < 1e-8
