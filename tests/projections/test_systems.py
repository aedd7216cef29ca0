"""Projected systems through `from_crs`, and above all those that PROJ cannot judge."""

import numpy as np
import pyproj
import pytest

import geoconv as gc
from scripts.epsg_sweep import check_projected, points_in
from tests.projections import oracle
from tests.projections.cases import ground_distance, map_distance

NATIONAL = {
    **{28992: "Netherlands", 3844: "Romania", 2056: "Switzerland", 23700: "Hungary"},
    **{3375: "Malaysia", 26931: "Alaska", 29873: "Borneo", 3035: "Europe", 9311: "authalic sphere"},
    **{5514: "Czechia", 2065: "Czechia from Ferro", 5515: "modified south", 5516: "modified north"},
    **{3068: "Berlin", 3139: "Vanua Levu", 5880: "Brazil", 6247: "Bogota", 27200: "New Zealand"},
    **{6933: "EASE-Grid", 8859: "Equal Earth"},
}


@pytest.mark.parametrize("code", NATIONAL, ids=NATIONAL.get)
def test_agrees_with_proj(code):
    assert check_projected(code).verdict == "agrees"


def from_base(code):
    crs = pyproj.CRS(code)
    return gc.from_crs(crs.geodetic_crs, crs), points_in(crs.area_of_use.bounds, 0)


@pytest.mark.parametrize(
    ("code", "lat_0", "lon_0", "false_origin"),
    [(2218, 70.5, -24, 0), (3053, 65, -18, 500_000), (3173, 62, -9, 700_000)],
)
def test_the_west_orientated_cone(code, lat_0, lon_0, false_origin):
    """W = FE - r*sin(theta) and N = FN + r_0 - r*cos(theta), in IOGP Guidance Note 7-2."""
    grid, points = from_base(code)
    plain = oracle.project(gc.LambertConformalConic("intl", lat_1=lat_0, lon_0=lon_0), points)
    exact = plain * [-1, 1, 1] + [false_origin, false_origin, 0]
    assert grid.gives.columns[:2] == ("westing", "northing")
    assert map_distance(grid(points), exact).max() < 1e-7
    assert ground_distance(grid.inverse(exact), points).max() < 1e-7


def test_the_equidistant_cylinder_has_the_ellipsoids_meridians():
    grid, points = from_base(4087)
    zero = np.zeros(len(points))
    arcs = pyproj.Geod(ellps="WGS84").inv(zero, zero, zero, points[:, 0])[2]
    expected = np.c_[6378137 * np.radians(points[:, 1]), np.copysign(arcs, points[:, 0])]
    assert map_distance(grid(points), expected).max() < 1e-7


@pytest.mark.parametrize("code", ["EPSG:32662", "ESRI:54001"])
def test_the_plate_carree_stays_square(code):
    grid, points = from_base(code)
    assert map_distance(grid(points), 6378137 * np.radians(points[:, 1::-1])).max() < 1e-7


def test_new_zealands_crs_has_a_domain():
    with pytest.warns(gc.AreaWarning):
        assert np.isnan(gc.from_crs(4272, 27200)([1, 2, 0])).all()


def test_krovak_has_no_inverse_on_a_foreign_ellipsoid():
    foreign, own = (gc.from_proj(f"+proj=krovak +ellps={name}") for name in ("GRS80", "bessel"))
    assert foreign([15, 50, 0]).tolist() == own([15, 50, 0]).tolist()
    with pytest.raises(ValueError, match=r"needs \+ellps=bessel"):
        foreign.inverse([-7e5, -1e6, 0])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("laea +rf=0", r"\+rf cannot be 0"),
        ("laea +k=0.9", r"\+k=0.9 is not modelled"),
        ("sterea +k=0", "k_0 must be positive"),
        ("omerc +lat_0=10", r"needs \+alpha"),
        ("omerc +lat_0=80 +gamma=80", "never reaches"),
        ("omerc +alpha=5 +a=1 +b=0.1", "flattening of at most"),
        ("omerc +gamma=150", "within 90 degrees of north"),
        ("omerc +alpha=400", r"\+alpha must lie between"),
        ("omerc +lat_1=1 +lat_2=2 +lon_1=500000", r"\+lon_1 must lie between"),
        ("molobadekas", "needs a pivot"),
        ("krovak +alpha=31", r"\+alpha=31 is not modelled"),
        ("nzmg +lon_0=170", r"\+lon_0=170 is not modelled"),
        ("cea +lat_0=10", r"\+lat_0=10 is not modelled"),
        ("eqc +lat_ts=90", "cannot be a pole"),
    ],
)
def test_a_senseless_string_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        gc.from_proj(f"+proj={text}")
