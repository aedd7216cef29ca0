"""A repeated request is answered from memory, but never with an answer that has gone stale."""

import contextlib
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path

import pyproj
import pytest

import geoconv as gc
from tests.datums.grid_writers import geotiff, patch
from tests.datums.peers import assert_near

MADRID, SPANISH_GRID = (40.4, -3.7, 0), "es_ign_SPED2ETV2.tif"


@pytest.fixture(autouse=True)
def no_installed_grids(monkeypatch):
    monkeypatch.setattr("geoconv._datums.grids.files._proj_folders", list)


@pytest.mark.parametrize("source", [4230, "EPSG:4326", pyproj.CRS(4267)], ids=str)
def test_a_repeat_gives_the_same_operation(source):
    assert gc.from_crs(source, 4326, accuracy=20) is gc.from_crs(source, 4326, accuracy=20)


def test_each_keyword_makes_another_request():
    keywords = [{}, {"always_xy": True}, {"accuracy": 1}, {"transformation": 1650}]
    keywords += [{"area": (0, 45, 5, 47)}, {"area": (20, 70, 25, 75)}]
    built = [gc.from_crs(4230, 4258, **each) for each in keywords]
    assert len({*map(id, built)}) == len(keywords)
    with pytest.raises(TypeError, match="must be a number"):
        gc.from_crs(4230, 4258, accuracy=True)  # which equals 1


@pytest.mark.parametrize("folder", [".", "made later"])
def test_a_grid_that_comes_changes_and_goes_is_noticed(folder):
    def convert():
        return gc.from_crs(4230, 4258, grid_dirs=iter(["made later"]))(MADRID)

    with pytest.raises(FileNotFoundError, match=SPANISH_GRID):
        convert()
    Path(folder).mkdir(exist_ok=True)
    for south in (38, 38.5):
        grid = geotiff(Path(folder, SPANISH_GRID), patch(south, -7, columns=21))
        assert_near(convert(), gc.GridShift(grid)(MADRID), 1e-8)
    grid.unlink()
    with pytest.raises(FileNotFoundError, match=SPANISH_GRID):
        convert()


def test_another_data_folder_is_asked_afresh(tmp_path):
    usual = pyproj.datadir.get_data_dir()
    copy = shutil.copy(Path(usual, "proj.db"), tmp_path)
    with contextlib.closing(sqlite3.connect(copy)) as database, database:
        database.execute("UPDATE helmert_transformation_table SET accuracy = 7 WHERE code = 1647")
    assert gc.from_crs(4150, 4258).accuracy == 0.1
    pyproj.datadir.set_data_dir(tmp_path)
    try:
        assert gc.from_crs(4150, 4258).accuracy == 7
    finally:
        pyproj.datadir.set_data_dir(usual)
    assert gc.from_crs(4150, 4258).accuracy == 0.1


def test_a_utm_zone_loads_no_other_projection():
    code = "import sys, geoconv; geoconv.from_crs(4326, 32632); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "geoconv._projections.utm" in loaded
    assert not {"geoconv._projections.oblique", "geoconv._projections.survey"} & {*loaded}
