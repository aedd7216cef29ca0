"""Every projection against exact values, against PROJ and against the published test sets."""

import csv
import itertools

import numpy as np
import pyproj
import pytest

import geoconv as gc
from geoconv._projections.survey.new_zealand import UnboundedMapGrid
from tests.projections import oracle
from tests.projections.cases import CASES, Case, build, ground_distance, map_distance

EVERY = pytest.mark.parametrize("case", CASES.values(), ids=CASES)
# Metres by which PROJ's inverse misses its own forward map, which then judges ours alone.
INEXACT = dict.fromkeys([gc.PolarStereographic, gc.Stereographic], 1e-5)
INEXACT |= dict.fromkeys([gc.CassiniSoldner, gc.ModifiedKrovak], 1e-5)
INEXACT |= dict.fromkeys([gc.LambertAzimuthalEqualArea, gc.CylindricalEqualArea], 2e-3)
INEXACT |= {gc.EqualEarth: 2e-3, gc.ColombiaUrban: 3e-3, UnboundedMapGrid: 1e-4}


def plain(projection):
    return projection._fixed if isinstance(projection, gc.Utm) else projection


EXACT = {name: case for name, case in CASES.items() if oracle.knows(plain(case.projection))}
CONFORMAL = {k: c for k, c in EXACT.items() if hasattr(c.projection, "convergence_and_scale")}
# PROJ 9.5 takes the equidistant cylinder's ellipsoid for a sphere.
SHARED = {name: case for name, case in CASES.items() if name != "eqc"}


def metres(projection):
    return float(oracle.METRES.get(plain(projection).unit, plain(projection).unit))


def error_on_ground(projection, points, expected):
    """Distance on the map over its scale, which for an equal-area map is 1 on average."""
    if isinstance(projection, gc.WebMercator):
        scale = 1 / np.cos(np.radians(points[:, 0]))
    elif not hasattr(projection, "convergence_and_scale"):
        scale = 1
    else:
        scale = projection.convergence_and_scale(points[:, 0], points[:, 1])[1]
    return map_distance(projection(points), expected) * metres(projection) / scale


@pytest.mark.parametrize("case", EXACT.values(), ids=EXACT)
def test_within_10_nm_of_exact_both_ways(case):
    projection, points = case.projection, case.points(40)
    exact = oracle.project(plain(projection), points)
    assert error_on_ground(projection, points, exact).max() < 10e-9
    assert ground_distance(projection.inverse(exact), points).max() < 10e-9


@pytest.mark.parametrize("case", SHARED.values(), ids=SHARED)
def test_agrees_with_proj_to_a_micrometre_both_ways(case):
    projection, points = case.projection, case.points()
    if isinstance(projection, gc.LambertAzimuthalEqualArea):
        points = points[points[:, 0] < 89.5]  # nearer the pole, PROJ's formula cancels
    peer = pyproj.Transformer.from_pipeline(case.text)
    theirs = np.transpose(peer.transform(*points.T[[1, 0, 2]]))
    assert map_distance(projection(points), theirs).max() * metres(projection) < 1e-6
    assert ground_distance(projection.inverse(theirs), points).max() < 1e-6
    lon, lat = peer.transform(*theirs.T[:2], direction="INVERSE")
    allowed = INEXACT.get(type(projection), 1e-6)
    assert ground_distance(projection.inverse(theirs), np.c_[lat, lon]).max() < allowed


@EVERY
def test_a_round_trip_is_within_20_nm(case):
    projection, points = case.projection, case.points()
    assert ground_distance(projection.inverse(projection(points)), points).max() < 20e-9


def test_hotines_line_due_east_is_the_swiss_one():
    """PROJ's omerc loses up to decimetres here, to an arcsine near 1."""
    points = Case("", (66, 76), (-10, 10)).points(20)
    exact = oracle.project(gc.SwissObliqueMercator(lat_0=71.1), points)
    hotine = gc.HotineObliqueMercator(lat_0=71.1, azimuth=90, variant="B")
    assert map_distance(hotine(points), exact).max() < 10e-9


def test_new_zealands_convergence_and_scale_are_projs():
    lat, lon, _ = CASES["nzmg"].points(50).T
    theirs = pyproj.Proj(27200).get_factors(lon, lat)
    convergence, scale = gc.NewZealandMapGrid().convergence_and_scale(lat, lon)
    np.testing.assert_allclose(convergence, theirs.meridian_convergence, rtol=0, atol=1e-8)
    np.testing.assert_allclose(scale, theirs.parallel_scale, rtol=1e-9)


@pytest.mark.parametrize(
    "text",
    [
        "omerc +lat_0=40 +lonc=10 +gamma=30",
        "omerc +lat_0=-40 +lonc=10 +alpha=150 +no_uoff",
        "omerc +lat_0=40 +lonc=10 +alpha=30 +no_rot +x_0=1000",
        "omerc +lat_0=40 +lat_1=47.5 +lon_1=-12.3 +lat_2=25.7 +lon_2=30.2 +k=0.9996",
        "laea +lat_0=45 +R_A",
    ],
)
def test_projs_other_ways_to_say_it(text):
    text, points = f"+proj={text} +ellps=clrk66", Case("", (-50, 60), (-20, 40)).points()
    points = points[:, [1, 0, 2]]
    theirs = np.transpose(pyproj.Transformer.from_pipeline(text).transform(*points.T))
    assert map_distance(gc.from_proj(text)(points), theirs).max() < 1e-6
    np.testing.assert_allclose(gc.from_proj(text).inverse(theirs), points, rtol=0, atol=1e-11)


@pytest.mark.parametrize("case", CONFORMAL.values(), ids=CONFORMAL)
def test_convergence_and_scale_are_those_of_the_exact_map(case):
    projection, points = case.projection, case.points(8)
    convergence, scale = oracle.convergence_and_scale(plain(projection), points)
    found = projection.convergence_and_scale(points[:, 0], points[:, 1])
    np.testing.assert_allclose(found[0], convergence, rtol=0, atol=1e-13)
    np.testing.assert_allclose(found[1], scale, rtol=2e-15)
    in_radians = projection.convergence_and_scale(*np.radians(points[:, :2].T), degrees=False)
    np.testing.assert_allclose(in_radians[0], np.radians(convergence), rtol=0, atol=1e-14)


@pytest.mark.parametrize("f", [1 / 298.257, 0.25])
@pytest.mark.parametrize(
    "text",
    [
        "lcc +lat_1=30 +lat_2=60",
        "lcc +lat_1=-30 +lat_2=30.001",
        "lcc +lat_1=40 +lat_2=40.0000001",
        "lcc +lat_1=89.9997",
        "aea +lat_1=-30 +lat_2=30.001",
        "aea +lat_1=90 +lat_2=60",
        "aea +lat_1=-90 +lat_2=-90",
        "merc",
        "stere +lat_0=90",
        "stere +lat_0=89",
        "poly +lat_0=20",
        "eqc +lat_ts=40",
        "eqearth",
    ],
)
def test_the_whole_world_on_awkward_cones_and_flat_ellipsoids(text, f):
    case = Case(f"+proj={text} +a=6378137 +f={f}", (-70, 70), (-180, 180))
    projection, points = case.projection, case.points(60)
    exact = oracle.project(projection, points)
    assert error_on_ground(projection, points, exact).max() < 20e-9
    assert ground_distance(projection.inverse(exact), points).max() < 50e-9


def test_transverse_mercator_within_10_nm_out_to_3900_km():
    projection = gc.TransverseMercator(k_0=0.9996)
    grid = np.c_[np.full(20, 3.9e6), np.linspace(-9.9e6, 9.9e6, 20), np.zeros(20)]
    points = projection.inverse(grid)
    exact = oracle.project(projection, points)
    assert map_distance(projection(points), exact).max() < 10e-9
    assert ground_distance(projection.inverse(exact), points).max() < 10e-9


@pytest.mark.parametrize(
    ("f", "reach"), [(1 / 298.257223563, 10.1e6), (1 / 169.8, 8.3e6), (0.04, 1.36e6)]
)
def test_transverse_mercator_reaches_as_far_as_a_millimetre_and_no_further(f, reach):
    projection = gc.TransverseMercator(gc.Ellipsoid(a=6378137, f=f))
    edge = np.nanmax(projection(0, np.linspace(0, 90, 90_001), 0)[0])
    assert reach < edge < 1.01 * reach
    grid = np.c_[np.full(16, edge), np.linspace(0, 9.5e6, 16), np.zeros(16)]
    points = projection.inverse(grid * [0.9999, 1, 1])
    exact = oracle.project(projection, points)
    assert 0.3e-3 < map_distance(projection(points), exact).max() < 1e-3
    assert ground_distance(projection.inverse(exact), points).max() < 1e-3
    assert np.isnan(projection.inverse(grid * [1.001, 1, 1])).all()


def test_transverse_mercator_gives_no_wrong_number_where_its_series_diverges():
    lat, lon = np.meshgrid(np.linspace(-15, 15, 601), np.linspace(75, 105, 601))
    assert np.isnan(gc.TransverseMercator()(lat, lon, 0)).all()


def test_karneys_exact_transverse_mercator(data):
    table = np.loadtxt(data / "vectors/karney_tm.csv", delimiter=",", skiprows=1)
    points, grid = (np.c_[table[:, i : i + 2], np.zeros(len(table))] for i in (0, 2))
    projection = gc.TransverseMercator(k_0=0.9996)
    forward = map_distance(projection(points), grid)
    inverse = ground_distance(projection.inverse(grid), points)
    near, inside = grid[:, 0] < 3.9e6, grid[:, 0] < 10.15e6
    assert near.sum() == 98
    for error in forward, inverse:
        assert error[near].max() < 10e-9
        assert error[inside].max() < 1e-3
        assert np.isnan(error[~inside]).all()
    convergence, scale = projection.convergence_and_scale(*points[near, :2].T)
    np.testing.assert_allclose(convergence, table[near, 4], rtol=0, atol=1e-10)
    np.testing.assert_allclose(scale, table[near, 5], rtol=1e-13)


def published(data, pattern):
    """For each projection in the files: its points, their images and their tolerances."""
    rows = []
    for path in sorted((data / "vectors").glob(pattern)):
        rows += csv.DictReader(path.read_text("utf-8").splitlines())
    for text, group in itertools.groupby(rows, lambda row: row["operation"]):
        table = []
        for row in group:
            ends = {row[f"{e}_kind"]: [row[f"{e}_1"], row[f"{e}_2"]] for e in ("in", "out")}
            limits = [row["tol_linear"], row["tol_degrees"] or "nan"]
            table.append([*ends["lonlat"][::-1], 0, *ends["en"], 0, *limits])
        table = np.array(table, float)
        yield build(text), table[:, :3], table[:, 3:6], table[:, 6], table[:, 7]


def test_gigs_both_ways(data):
    count = 0
    for projection, points, grid, linear, angular in published(data, "gigs/51*.csv"):
        assert (map_distance(projection(points), grid) <= linear).all()
        assert (ground_distance(projection.inverse(grid), points) <= 111_320 * angular).all()
        count += len(points)
    assert count == 179


def test_nga_both_ways(data):
    count = 0
    for projection, points, grid, linear, _ in published(data, "nga/*.csv"):
        assert (map_distance(projection(points), grid) <= linear).all()
        assert (ground_distance(projection.inverse(grid), points) <= linear).all()
        count += len(points)
    assert count == 6600


def test_geodepys_stations_in_their_zones(data):
    folder = data / "vectors/geodepy"
    packed = np.loadtxt(folder / "Test_Conversion_Geo.csv", delimiter=",", usecols=(1, 2))
    zone, *grid = np.loadtxt(
        folder / "Test_Conversion_Grid.csv", delimiter=",", usecols=(1, 2, 3)
    ).T
    points, grid = np.c_[gc.packed_to_degrees(packed), 0 * zone], np.c_[(*grid, 0 * zone)]
    found, zones = gc.geodetic_to_utm(points, ellipsoid="GRS80")
    assert zones.tolist() == (-zone).tolist()
    assert map_distance(found, grid).max() < 1e-3
    back = gc.utm_to_geodetic(grid, zone=zones, ellipsoid="GRS80")
    assert ground_distance(back, points).max() < 1e-3
