"""A transformation for each point: which one, what is said of it, and that rows stand alone."""

import pickle

import numpy as np
import pyproj
import pytest
from numpy.testing import assert_allclose

import geoconv as gc
from tests.datums.grid_writers import GEOID, VELOCITY, Patch, geotiff, patch
from tests.datums.peers import assert_near
from tests.support import assert_same_bits

MADRID, PARIS, TROMSO, ZARAGOZA = (40.4, -3.7, 0), (48.85, 2.35, 0), (69.6, 19, 0), (41.6, -0.9, 0)
SPANISH_GRID = "es_ign_SPED2ETV2.tif"


@pytest.fixture(autouse=True)
def no_installed_grids(monkeypatch):
    monkeypatch.setattr("geoconv._datums.grids.files._proj_folders", list)


@pytest.fixture
def spain(tmp_path):
    """A made-up grid that holds Madrid, and stops short of Zaragoza."""
    return geotiff(tmp_path / SPANISH_GRID, patch(38, -7, columns=21))


def fixed(code, point):
    return gc.from_crs(4230, 4258, transformation=code)(point)


def test_each_point_takes_its_own_country_s(spain):
    op = gc.from_crs(4230, 4258, grid_dirs=spain.parent)
    expected = [gc.GridShift(spain)(MADRID), fixed(1650, PARIS), fixed(1588, TROMSO)]
    assert_near(op([MADRID, PARIS, TROMSO]), expected, 1e-8)
    assert_near(op.inverse(expected), [MADRID, PARIS, TROMSO], 1e-3)
    assert_same_bits(pickle.loads(pickle.dumps(op))(PARIS), expected[1])


def test_a_point_off_the_grid_takes_the_next(spain):
    op = gc.from_crs(4230, 4258, grid_dirs=spain.parent)
    assert_same_bits(op([ZARAGOZA, MADRID])[0], fixed(1632, ZARAGOZA))


def test_a_missing_grid_stops_only_the_calls_that_need_it():
    op = gc.from_crs(4230, 4258)
    assert_same_bits(op(PARIS), fixed(1650, PARIS))
    remedy = rf"^give accuracy=1.5 if 1.5 m will do, or fetch the grid {SPANISH_GRID}.*for 2 points"
    with pytest.raises(FileNotFoundError, match=remedy):
        op([PARIS, MADRID, MADRID])
    with pytest.raises(FileNotFoundError, match=remedy):
        gc.from_crs(4230, 4258, accuracy=1)([MADRID, MADRID])
    assert_same_bits(gc.from_crs(4230, 4258, accuracy=1.5)(MADRID), fixed(1632, MADRID))


def test_boston_is_not_asked_for_canada_s_grid(tmp_path):
    geotiff(tmp_path / "ca_nrc_ntv2_0.tif", patch(45, -80))
    with pytest.raises(FileNotFoundError, match=r"fetch the grid us_noaa_\w+conus.tif\.") as raised:
        gc.from_crs(4267, 4269, grid_dirs=tmp_path)([42.36, -71.06, 0])
    assert "ca_nrc" not in str(raised.value)


def test_an_accuracy_changes_only_the_points_that_lack_a_grid():
    points = [(46.4, -48, 0), (62, -100, 0)]
    assert_same_bits(gc.from_crs(4326, 4269, accuracy=50)(points), gc.from_crs(4326, 4269)(points))


def test_a_way_through_a_third_datum_stands_in():
    with pytest.raises(FileNotFoundError, match=r"^give accuracy=0.04 "):
        gc.from_crs(4283, 9057)
    point = -27, 115, 0
    expected = pyproj.Transformer.from_crs(4283, 9057).transform(*point, 2021.5)
    found = gc.from_crs(4283, 9057, accuracy=0.04)(point, epoch=2021.5)
    assert_near(found, expected[:3], 0.02)


def test_an_accuracy_that_nothing_meets_gets_a_warning():
    with pytest.warns(
        gc.GeoconvWarning, match="accuracy 2 m, for 1 point; none meets accuracy=0.1"
    ):
        gc.from_crs(4230, 4258, accuracy=0.1)(PARIS)


def test_points_in_no_area_take_the_nearest_with_one_warning():
    off_portugal = 39, -15, 0
    with pytest.warns(gc.AreaWarning, match="2 points lie outside the area") as said:
        found = gc.from_crs(4230, 4258, accuracy=50)(
            [off_portugal, PARIS, (48, -30, 0), [np.nan] * 3]
        )
    assert [each.filename for each in said] == [__file__]
    with pytest.warns(gc.AreaWarning):
        assert_near(found[0], gc.from_crs(4230, 4326, transformation=15964)(off_portugal), 1e-3)
    assert np.isnan(found[3]).all()


def test_swapped_columns_are_suspected():
    with pytest.warns(gc.AreaWarning, match="far outside.*columns swapped"):
        gc.from_crs(4326, 32632)([9, 50, 0])


def test_the_operation_lists_its_candidates():
    op = gc.from_crs(4230, 4258)
    by_code = {each.code: each for each in op.candidates}
    assert by_code["EPSG:15932"].missing == (SPANISH_GRID,)
    assert (by_code[op.code].name, by_code[op.code].area) == (op.name, op.area)
    accuracies = [each.accuracy for each in op.candidates]
    assert accuracies == sorted(accuracies)


def test_a_row_depends_on_itself_alone(spain):
    """On grids and off them, in areas and in none, in runs and shuffled, among bad rows."""
    op, rng = gc.from_crs(4230, 4258, grid_dirs=spain.parent, accuracy=5), np.random.default_rng(0)
    points = rng.uniform((33, -14, -100), (72, 45, 3000), (300_000, 3))
    points[:, :2] = np.where(
        rng.random((len(points), 2)) < 0.1, points[:, :2].round(2), points[:, :2]
    )
    points[rng.random(points.shape) < 0.01] = np.nan
    by_place = np.lexsort(points[:, :2].round().T)
    for way in (op, op.inverse):
        with pytest.warns(gc.AreaWarning) as said:  # noqa: PT031
            expected = way(points, threads=1)
            assert_same_bits(way(points, threads=3), expected)
            assert_same_bits(way(points[by_place], threads=2), expected[by_place])
            assert_same_bits([way(each) for each in points[:300]], expected[:300])
        assert len({str(each.message) for each in said[:3]}) == 1
        assert_same_bits(np.isnan(expected[:, 0]), np.isnan(points[:, :2]).any(axis=1))


def test_an_edge_belongs_to_its_area():
    op = gc.from_crs(4230, 4258, accuracy=5)
    (france,) = (each.area for each in op.candidates if each.code == "EPSG:1650")
    for corner in [(france.north, 2, 0), (46, france.west, 0), (46, france.east, 0)]:
        assert_same_bits(op(corner), fixed(1650, corner))


@pytest.mark.parametrize("target", [6319, 7931])
def test_an_igs_frame_is_its_itrf(target):
    point = (40, -100, 100) if target == 6319 else (50, 9, 100)
    expected = pyproj.Transformer.from_crs(9989, target).transform(*point, 2025.5)[:3]
    assert_near(gc.from_crs(10177, target)(point, epoch=2025.5), expected, 1e-6)
    assert_near(gc.from_crs("EPSG:10177@2025.5", target)(point), expected, 1e-6)


def test_an_itrf_reaches_lambert_93_through_etrf():
    op, point = gc.from_crs(9989, 2154), (48.85, 2.35, 100)
    in_etrf = pyproj.Transformer.from_crs(9989, 10570).transform(*point, 2025.5)[:3]
    expected = pyproj.Transformer.from_crs(4171, 2154).transform(*in_etrf)
    assert_allclose(op(point, epoch=2025.5), expected, rtol=0, atol=1e-4)
    assert "ETRF" in op.name


def test_an_itrf_reaches_the_british_grid(data):
    op = gc.from_crs(9989, 27700, grid_dirs=data / "grids/geotiff")
    assert op([52, -1, 100], epoch=2025.5)[:2].round(2).tolist() == [468746.74, 233976.58]


def test_oslo_reaches_its_utm_zone_by_norway_s_transformation():
    with pytest.raises(FileNotFoundError, match="no_kv_NKGETRF14"):
        gc.from_crs(7912, 25832)([59.91, 10.75, 50], epoch=2025.5)


def test_the_wgs84_ensemble_is_not_passed_unasked():
    with pytest.raises(ValueError, match="except through WGS 84"):
        gc.from_crs(9989, 2100)
    assert "GGRS87 to WGS 84" in gc.from_crs(9989, 2100, accuracy=5).name


def test_an_itrf_reaches_wgs84_with_no_epoch_and_no_national_frame():
    copenhagen = 55.7, 12.6, 40
    assert_near(gc.from_crs(7912, 4979)(copenhagen), copenhagen, 1e-3)


def test_heights_on_a_datum_ensemble(tmp_path):
    flat = Patch(54, 7, 4, 9, np.full((2, 2, 1), 40, "f4"))
    geotiff(tmp_path / "dk_sdfi_dvr90_2023.tif", flat, items=GEOID)
    op = gc.from_crs(4937, "EPSG:4258+5799", grid_dirs=tmp_path)
    assert_allclose(op([56, 10, 100]), [56, 10, 60])
    assert gc.from_crs("EPSG:4258+5799", "EPSG:25832+5799")([56, 9, 60])[2] == 60


def test_a_velocity_grid_moves_an_elevation_between_its_epochs(tmp_path):
    rising = Patch(38, -142, 50, 100, np.full((2, 2, 3), [3, 4, 5], "f4"))
    geotiff(tmp_path / "ca_nrc_NAD83v70VG.tif", rising, items=VELOCITY)
    op = gc.from_crs("EPSG:8255+20035", "EPSG:8255+9245", grid_dirs=tmp_path)  # 1997 to 2010
    assert_near(op([60, -98, 100]), [60, -98, 100 + 13 * 0.005], 1e-6)
