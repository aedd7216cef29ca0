import datetime

import numpy as np
import pyproj
import pytest
from numpy.testing import assert_allclose

import geoconv as gc
from geoconv._datums.motion import PLATES
from tests.datums.grid_writers import TRANSLATION, VELOCITY, Patch, geotiff, patch
from tests.datums.peers import by_proj, scattered
from tests.support import assert_same_bits

XYZ = gc.geodetic_to_ecef(scattered(39.5, 44.5, 9.5, 16.5))
EPOCHS = np.random.default_rng(0).uniform(1980, 2040, len(XYZ))
TO_GDA = gc.Helmert(
    rotation_arcsec_per_year=(0.0015, 0.0012, 0.0012),
    reference_epoch=2020,
    convention="coordinate_frame",
)


@pytest.mark.parametrize(("model", "plate"), [(m, plate) for m in PLATES for plate in PLATES[m]])
def test_plates_move_as_in_projs_tables(model, plate):
    try:
        there = by_proj(f"+init={model}:{plate} +t_epoch=2000", XYZ, epoch=4000 - EPOCHS)
    except pyproj.exceptions.ProjError:
        pytest.skip(f"this PROJ has no plates of {model}")
    op = gc.PlateMotion(plate.lower(), to_epoch=2000, model=model)
    assert_allclose(op(XYZ, epoch=EPOCHS), there, rtol=0, atol=3e-9)
    assert_allclose(op.inverse(there, epoch=EPOCHS), XYZ, rtol=0, atol=4e-9)


def test_the_target_epoch_may_be_a_date():
    op = gc.PlateMotion("EURA", to_epoch=2024.5)
    for date in ("2024-07-02", datetime.date(2024, 7, 2), np.datetime64("2024-07-02")):
        assert gc.PlateMotion("EURA", to_epoch=date) == op
    assert_same_bits(op(XYZ, epoch=2024.5), XYZ)
    assert np.isnan(op(XYZ, epoch=1.7e9)).all()


@pytest.mark.parametrize(
    ("plate", "options", "words"),
    [
        ("EURO", {}, "Did you mean 'EURA'"),
        ("CARB", {"model": "ITRF2014"}, "unknown plate of ITRF2014"),
        ("EURA", {"model": "NUVEL"}, "unknown model"),
        *(
            ("EURA", {"to_epoch": bad}, "to_epoch")
            for bad in (25, np.nan, None, True, [2020, 2021])
        ),
    ],
    ids=str,
)
def test_refusals(plate, options, words):
    with pytest.raises((TypeError, ValueError), match=words):
        gc.PlateMotion(plate, **{"to_epoch": 2020} | options)


def test_what_follows_a_motion_runs_at_the_epoch_it_reached():
    first, second = gc.PlateMotion("AUST", to_epoch=2025), gc.PlateMotion("PCFC", to_epoch=1990)
    chain = TO_GDA.inverse >> first >> TO_GDA >> second >> TO_GDA
    at_2025 = TO_GDA(first(TO_GDA.inverse(XYZ, epoch=EPOCHS), epoch=EPOCHS), epoch=2025)
    expected = TO_GDA(second(at_2025, epoch=2025), epoch=1990)
    assert_same_bits(chain(XYZ, epoch=EPOCHS), expected)
    assert_allclose(chain.inverse(expected, epoch=EPOCHS), XYZ, rtol=0, atol=1e-8)
    assert_allclose((chain >> chain.inverse)(XYZ, epoch=EPOCHS), XYZ, rtol=0, atol=1e-8)
    with pytest.raises(ValueError, match=r"takes points at 1990\.0, but they are at 2025\.0"):
        (first >> second.inverse)(XYZ, epoch=2000)


def test_velocities_are_east_north_and_up(tmp_path):
    uniform = Patch(40, 10, 2, 3, np.full((3, 3, 3), [10, -20, 5], "f4"))
    op = gc.Deformation(geotiff(tmp_path / "a.tif", uniform, items=VELOCITY), to_epoch=2030)
    places = scattered(*uniform.box)
    moved = op(gc.geodetic_to_ecef(places, ellipsoid="GRS80"), epoch=EPOCHS)
    expected = np.outer(2030 - EPOCHS, [0.01, -0.02, 0.005])
    assert_allclose(gc.EcefToEnu("GRS80")(moved, origin=places), expected, rtol=0, atol=1e-8)


def test_deformation_as_proj_has_it(tmp_path):
    root, child = patch(bands=3), patch(41, 11, spacing=0.25, bands=3, seed=1)
    file = geotiff(tmp_path / "a.tif", root, child, items=VELOCITY)
    op = gc.Deformation("a.tif", to_epoch=2000, grid_dirs=tmp_path)
    there = by_proj(f"+proj=deformation +grids={file} +t_epoch=2000", XYZ, epoch=4000 - EPOCHS)
    assert 0.1 < np.isnan(there).mean() < 0.5
    assert_allclose(op(XYZ, epoch=EPOCHS), there, rtol=0, atol=1e-8)
    assert_allclose(op.inverse(there, epoch=EPOCHS), XYZ + 0 * there, rtol=0, atol=1e-8)


def test_the_inverse_finds_a_point_that_was_moved_off_the_grid(tmp_path):
    southward = Patch(40, 10, 2, 3, np.full((3, 3, 3), [0, -1e4, 0], "f4"))
    op = gc.Deformation(geotiff(tmp_path / "a.tif", southward, items=VELOCITY), to_epoch=2030)
    start = gc.geodetic_to_ecef([[40.0001, 12, 0], [39.999, 12, 0]])
    moved = op(start, epoch=2000)
    assert np.isnan(op(moved, epoch=2000)).all()
    assert_allclose(op.inverse(moved, epoch=2000), [start[0], [np.nan] * 3], rtol=0, atol=1e-8)
    assert np.isnan(op.inverse(gc.geodetic_to_ecef([39.99, 12, 0]), epoch=2000)).all()


def test_a_grid_of_something_else_is_refused(tmp_path):
    file = geotiff(tmp_path / "a.tif", patch(bands=3), items=TRANSLATION)
    with pytest.raises(ValueError, match="holds geocentric translations, not velocities"):
        gc.Deformation(file, to_epoch=2000)
    with pytest.raises(ValueError, match="holds geocentric translations, not vertical"):
        gc.from_proj(f"+proj=vgridshift +grids={file}")
