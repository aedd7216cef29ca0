"""Edges, bad requests and chains."""

import numpy as np
import pyproj
import pytest

import geoconv as gc
from tests.projections.cases import CASES, ground_distance, map_distance
from tests.support import assert_same_bits

EVERY = pytest.mark.parametrize("case", CASES.values(), ids=CASES)
NAN, INF = np.nan, np.inf
LAMBERT = gc.LambertConformalConic(lat_1=30, lat_2=60, lat_0=90)
ALBERS = gc.AlbersEqualArea(lat_1=30, lat_2=60)
NEW_ZEALAND = gc.NewZealandMapGrid()
EUROPE = gc.LambertAzimuthalEqualArea(lat_0=52, lon_0=10)


@EVERY
def test_whatever_the_inverse_gives_projects_back_to_where_it_came_from(case):
    projection = case.projection
    projection = NEW_ZEALAND if isinstance(projection, gc.NewZealandMapGrid) else projection
    grid = np.random.default_rng(1).normal(size=(3000, 3)) * np.geomspace(1e5, 1e8, 3000)[:, None]
    grid += projection(case.points(1))
    points = projection.inverse(grid)
    found = abs(points[:, 0]) < 89.99
    assert found.sum() > 300
    assert (abs(points[found, 1]) <= 180).all()
    columns = [1] if case.text.split()[0][6:] in ("merc", "webmerc", "cea", "eqc") else [0, 1]
    assert abs(projection(points) - grid)[found][:, columns].max() < 0.01


@pytest.mark.parametrize(
    "projection",
    [
        gc.TransverseMercator(lat_0=49, lon_0=-2, false_easting=4e5, false_northing=-1e5),
        gc.LambertConformalConic(lat_1=49, lon_0=-2, false_easting=4e5, false_northing=-1e5),
        gc.AlbersEqualArea(
            lat_1=40, lat_2=60, lat_0=49, lon_0=-2, false_easting=4e5, false_northing=-1e5
        ),
    ],
)
def test_the_false_origin_is_exact(projection):
    assert projection([49, -2, 0]).tolist() == [4e5, -1e5, 0]


@pytest.mark.parametrize(
    ("unit", "length"),
    [("m", 1), ("foot", 0.3048), ("US survey foot", 1200 / 3937), ("km", 1000), (0.9144, 0.9144)],
)
def test_units_scale_the_plane_and_not_the_height(unit, length):
    expected = gc.Mercator(false_easting=5e5)([10, 20, 30]) / [length, length, 1]
    found = gc.Mercator(false_easting=5e5, unit=unit)([10, 20, 30])
    np.testing.assert_allclose(found, expected, rtol=1e-15)


@pytest.mark.parametrize(
    ("projection", "poles"),
    [
        (gc.TransverseMercator(lon_0=9), [90, -90]),
        (ALBERS, [90, -90]),
        (LAMBERT, [90]),
        (gc.PolarStereographic(lat_0=-90, lon_0=70), [-90]),
        (gc.Mercator(), []),
        (gc.WebMercator(), []),
        (gc.AmericanPolyconic(lat_0=10), [90, -90]),
        (gc.CassiniSoldner(lat_0=50), [90, -90]),
        (gc.CassiniSoldner("sphere", lat_0=50), [90, -90]),
        (gc.ColombiaUrban(lat_0=5, h_0=3000), [90, -90]),
        (gc.CylindricalEqualArea(lat_ts=30), [90, -90]),
        (gc.EquidistantCylindrical(lat_ts=30), [90, -90]),
        (gc.EqualEarth(), [90, -90]),
        (gc.LambertAzimuthalEqualArea(lat_0=90), [90]),
        (gc.ObliqueStereographic(lat_0=-90), [-90]),
    ],
)
def test_a_pole_comes_back_with_longitude_zero_or_has_no_image(projection, poles):
    for lat in 90, -90:
        back = projection.inverse(projection([lat, 33, 1]))
        assert_same_bits(back, [lat, 0, 1] if lat in poles else [NAN] * 3)


@pytest.mark.parametrize("projection", [LAMBERT, ALBERS])
def test_a_cones_seam_is_on_the_map_and_its_gap_is_not(projection):
    seam = np.array([[lat, lon, 0] for lat in (-40, 0, 70) for lon in (-180, 180)])
    assert ground_distance(projection.inverse(np.round(projection(seam), 3)), seam).max() < 3e-3
    assert np.isnan(projection.inverse([0, projection([60, 180, 0])[1], 0])).all()


@pytest.mark.parametrize(
    ("projection", "inside", "outside"),
    [
        (gc.CassiniSoldner(), (40, 30), (40, 30.001)),
        (gc.CassiniSoldner(hyperbolic=True), (14, 1), (15, 1)),
        (NEW_ZEALAND, (-53, 185), (-53.001, 173)),
        (NEW_ZEALAND, (-29, 161), (-41, -174.999)),
        (gc.ModifiedKrovak(), (55, 15), (60, 15)),
        (gc.ObliqueStereographic(lat_0=52), (0, 179.9), (0, 179.99)),
        (gc.Stereographic(lat_0=40), (-39, 180), (-40, 180)),
        (gc.SwissObliqueMercator("sphere", lat_0=47), (-42.9, 0), (-43, 0)),
        (EUROPE, (-51, -170), (-52, -170)),
    ],
)
def test_a_domain_ends_where_it_says(projection, inside, outside):
    assert ground_distance(projection.inverse(projection([*inside, 0])), inside) < 1e-6
    assert np.isnan(projection([*outside, 0])).all()


@pytest.mark.parametrize(
    ("projection", "lon"),
    [
        (gc.AmericanPolyconic(), 180),
        (gc.EqualEarth(), 180),
        (gc.ColombiaUrban(lat_0=5, h_0=3000), 180),
        (gc.CassiniSoldner(), 30),
    ],
)
def test_an_outline_is_on_the_map_and_a_metre_beyond_it_is_not(projection, lon):
    edge = np.c_[np.linspace(-88, 88, 89), np.full(89, lon), np.zeros(89)]
    grid = projection(edge)
    assert ground_distance(projection.inverse(grid), edge).max() < 1e-7
    assert np.isfinite(projection.inverse(grid.round(3))).all()
    outwards = grid - projection(edge - [0, 1e-3, 0])
    outwards /= np.linalg.norm(outwards, axis=1, keepdims=True)
    assert np.isnan(projection.inverse(grid + outwards)).all()


@pytest.mark.parametrize("projection", [gc.AmericanPolyconic(), gc.CassiniSoldner(), EUROPE])
def test_the_way_back_holds_up_to_a_pole_and_the_equator(projection):
    near = np.geomspace(1e-12, 1, 200)
    points = np.c_[np.r_[90 - near, near, 0], np.linspace(-29, 29, 401), np.zeros(401)]
    assert ground_distance(projection.inverse(projection(points)), points).max() < 20e-9


@pytest.mark.parametrize("projection", [gc.AmericanPolyconic(), gc.CassiniSoldner()])
def test_rows_that_need_more_passes_leave_the_others_alone(projection):
    rng = np.random.default_rng(5)
    points = np.c_[rng.uniform(-89, 89, 150), np.geomspace(0.01, 30, 150), np.zeros(150)]
    grid = projection(points)
    assert ground_distance(projection.inverse(grid), points).max() < 10e-9
    assert_same_bits(projection.inverse(grid), [projection.inverse(row) for row in grid])


def test_beyond_the_poles_of_albers_is_nan():
    for lat in 90, -90:
        assert np.isnan(ALBERS.inverse(ALBERS([lat, 0, 0]) + np.array([0, lat / 90, 0]))).all()


def test_mercator_runs_on_past_its_seam_for_one_more_map():
    width = 2 * np.pi * 6378137
    lon = gc.WebMercator().inverse([0.75 * width, 1.6 * width], 0, 0)[1]
    np.testing.assert_allclose(lon, [-90, NAN], rtol=1e-14)


def test_factors_are_nan_where_the_projection_is_and_at_an_apex():
    assert np.isnan(gc.TransverseMercator().convergence_and_scale([0, 91, NAN], 85)).all()
    assert np.isnan(LAMBERT.convergence_and_scale([90, -90], 0)).all()
    polar = gc.PolarStereographic(lat_0=90, k_0=0.994).convergence_and_scale(90, 0)
    assert polar == pytest.approx((0, 0.994), abs=1e-15)


def test_one_projection_to_another():
    lambert = gc.LambertConformalConic(
        "GRS80", lat_1=49, lat_2=44, lat_0=46.5, lon_0=3, false_easting=7e5, false_northing=66e5
    )
    grid = np.random.default_rng(2).uniform([2e5, 61e5, 0], [11e5, 70e5, 900], (100, 3))
    theirs = pyproj.Transformer.from_crs(2154, "+proj=utm +zone=31 +ellps=GRS80").transform(*grid.T)
    ours = (lambert.inverse >> gc.Utm("GRS80", zone=31))(grid)
    assert map_distance(ours, np.transpose(theirs)).max() < 1e-6


def test_steps_that_do_not_fit_are_not_joined():
    with pytest.raises(ValueError, match="airy"):
        gc.TransverseMercator("airy").inverse >> gc.Mercator()
    with pytest.raises(ValueError, match="foot"):
        gc.Mercator(unit="foot") >> gc.Mercator().inverse


@pytest.mark.parametrize(
    ("projection", "parameters", "message"),
    [
        (gc.TransverseMercator, {"k_0": 0}, "k_0 must be positive"),
        (gc.TransverseMercator, {"lat_0": 91}, "lat_0 must lie between"),
        (gc.TransverseMercator, {"lon_0": 500_000}, "lon_0 must lie between"),
        (gc.TransverseMercator, {"false_easting": NAN}, "false_easting must be finite"),
        (gc.TransverseMercator, {"lon_0": "9"}, "lon_0 must be a number"),
        (gc.TransverseMercator, {"unit": "feet"}, "unknown unit 'feet'"),
        (gc.TransverseMercator, {"ellipsoid": gc.Ellipsoid(a=1, f=0.1)}, "at most 0.04"),
        (gc.Mercator, {"ellipsoid": gc.Ellipsoid(a=1, f=0.3)}, "at most 0.25"),
        (gc.Mercator, {"k_0": 1, "lat_ts": 30}, "give one of them"),
        (gc.Mercator, {"k_0": 0.9, "lat_ts": 0}, "give one of them"),
        (gc.Mercator, {"lat_ts": 90}, "cannot be a pole"),
        (gc.LambertConformalConic, {"lat_1": 0}, "cylinder"),
        (gc.LambertConformalConic, {"lat_1": 90}, "use PolarStereographic"),
        (gc.LambertConformalConic, {"lat_1": 30, "lat_0": -90}, "infinity"),
        (gc.AlbersEqualArea, {"lat_1": 30, "lat_2": -30}, "cylinder"),
        (gc.PolarStereographic, {"lat_0": 52}, "only a pole"),
        (gc.PolarStereographic, {"lat_0": 90, "lat_ts": -71}, "hemisphere"),
        (gc.PolarStereographic, {"lat_0": 90, "lat_ts": 71, "k_0": 1}, "give one of them"),
        (gc.HotineObliqueMercator, {"lat_0": 4, "azimuth": 120, "variant": "A"}, "give -60"),
        (gc.HotineObliqueMercator, {"lat_0": 4, "azimuth": 20, "variant": "C"}, "unknown variant"),
        (gc.HotineObliqueMercator, {"lat_0": 4, "azimuth": 720, "variant": "A"}, "-360 and 360"),
        (gc.SwissObliqueMercator, {"lat_0": 90}, "cannot be a pole"),
        (gc.Krovak, {"orientation": "west"}, "unknown orientation"),
        (gc.Krovak, {"lat_1": 90}, "between 0 and 90"),
        (gc.CassiniSoldner, {"hyperbolic": "no"}, "True or False"),
        (gc.ColombiaUrban, {"lat_0": 4, "h_0": 1e6}, "h_0 must be within"),
        (gc.CylindricalEqualArea, {"lat_ts": 90}, "cannot be a pole"),
        (gc.EquidistantCylindrical, {"lat_ts": -90}, "cannot be a pole"),
    ],
)
def test_a_bad_request_names_its_cause(projection, parameters, message):
    with pytest.raises((TypeError, ValueError), match=message):
        projection(**parameters)
