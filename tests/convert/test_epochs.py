"""The command's choice of transformations, and its epochs and frames."""

import datetime

import numpy as np
import polars as pl
import pyproj
import pytest

import geoconv as gc
from tests.files import assert_close, points, table, write

ONSALA = (3370658.5, 711877.1, 5349786.9)
ALICE = (-4052052.0, 4212836.0, -2545105.0)
SPAIN_AND_FRANCE = "lat,lon,h\n40.4,-3.7,0\n48.85,2.35,0\n48,3,0\n"
SP3 = (
    "#cP2020  7  2  0  0  0.00000000       1 ORBIT {} HLM  IGS\n"
    "*  2020  7  2  0  0  0.00000000\n"
    "PG01   3370.658500    711.877100   5349.786900 999999.999999\nEOF\n"
)


@pytest.fixture(autouse=True)
def no_installed_grids(monkeypatch):
    monkeypatch.setattr("geoconv._datums.grids.files._proj_folders", list)


def by_proj(source, target, point, epoch):
    return [pyproj.Transformer.from_crs(source, target).transform(*point, epoch)[:3]]


def one_point(point, **more):
    return f"{','.join(['x,y,z', *more])}\n{','.join(map(str, [*point, *more.values()]))}\n"


def test_it_reports_the_rows_that_each_transformation_served(geoconv):
    line = "convert - - --from EPSG:4230 --to EPSG:4258 --accuracy 2"
    said = geoconv(line, stdin=SPAIN_AND_FRANCE).stderr
    assert "ETRS89 (7) [EPSG:1632], accuracy 1.5 m, for 1 point\n" in said
    assert "ETRS89 (10) [EPSG:1650], accuracy 2 m, for 2 points\n" in said
    write("in.csv", SPAIN_AND_FRANCE)
    report = gc.convert_file("in.csv", "out.csv", from_=4230, to=4258, accuracy=2)
    assert (
        report.transformation == "ED50 to ETRS89 (10) [EPSG:1650]; ED50 to ETRS89 (7) [EPSG:1632]"
    )


@pytest.mark.parametrize("on_error", ["stop", "blank"])
def test_a_missing_grid_is_no_fault_of_a_row(geoconv, on_error, tmp_path):
    write("in.csv", SPAIN_AND_FRANCE)
    said = geoconv(
        f"convert in.csv out.csv --from EPSG:4230 --to EPSG:4258 --on-error {on_error}", 2
    )
    assert "give --accuracy 1.5 if 1.5 m will do, or fetch the grid es_ign_SPED2ETV2" in said.stderr
    assert not (tmp_path / "out.csv").exists()


def test_an_area_means_one_transformation(geoconv):
    line = "convert - - --from EPSG:4230 --to EPSG:4258 --area 2,48,3,49"
    said = geoconv(line, stdin=SPAIN_AND_FRANCE).stderr
    assert said.count("used the transformation") == 1
    assert "1 point lies outside the area" in said


@pytest.mark.parametrize(
    "when", ["2020-07-02", "2020-07-02T00:00:00Z", "2020/07/02 00:00", "2020-07-02T02:00:00+02:00"]
)
def test_an_epoch_may_be_a_date_or_a_column_of_them(geoconv, when):
    right = by_proj(7789, 8401, ONSALA, 2020.5)
    for epoch in (when, "seen"):
        line = f"convert - - --from EPSG:7789 --to EPSG:8401 --epoch '{epoch}'"
        assert_close(
            points(geoconv(line, stdin=one_point(ONSALA, seen=when)), "x,y,z"), right, 1e-6
        )


def test_dates_in_python_and_in_parquet():
    day, right = datetime.date(2020, 7, 2), by_proj(7789, 8401, ONSALA, 2020.5)
    pl.DataFrame([[*ONSALA, day]], ["x", "y", "z", "day"], orient="row").write_parquet("in.parquet")
    for epoch in (day, "day", np.datetime64(day)):
        frame = gc.read_file("in.parquet", 8401, from_=7789, epoch=epoch)
        assert_close(frame["x", "y", "z"].to_numpy(), right, 1e-6)


def test_a_date_that_does_not_exist_is_a_bad_row(geoconv):
    line = "convert - - --from EPSG:7789 --to EPSG:8401 --epoch seen"
    said = geoconv(line, 1, one_point(ONSALA, seen="2020-02-31")).stderr
    assert "cannot read '2020-02-31' as a decimal year or a date" in said


@pytest.mark.parametrize(("frame", "code"), [("IGS14", 7789), ("IGb20", 9988), ("ITR97", 4918)])
def test_a_file_s_frame_and_times_are_used(geoconv, frame, code):
    result = geoconv("convert - - --to EPSG:7930", stdin=SP3.format(frame))
    assert_close(points(result, "x,y,z"), by_proj(code, 7930, ONSALA, 2020.5), 1e-4)
    assert f"took its frame {frame} as" in result.stderr
    assert "epoch from its time" in result.stderr


def test_the_frame_is_left_alone_where_wgs84_is_asked_for(geoconv):
    text = SP3.format("IGS14")
    assert "took" not in geoconv("convert - - --to EPSG:32632", stdin=text).stderr
    line = "convert - - --to EPSG:4230 --transformation 1133"
    assert "ED50 to WGS 84 (1)" in geoconv(line, stdin=text).stderr
    assert "is not known" in geoconv(f"{line} -q", stdin=SP3.format("XYZ12")).stderr


@pytest.mark.parametrize(
    "flags",
    [
        "--to ecef --epoch 2010 --to-epoch 2025",
        "--to ecef --epoch year --to-epoch 2025-01-01",
        "--from EPSG:9988@2010 --to EPSG:9988@2025",
    ],
)
def test_points_move_with_a_plate(geoconv, flags):
    spin = np.radians(np.array([1.487, 1.175, 1.223]) / 3.6e6)
    result = geoconv(f"convert - - {flags} --plate AUST", stdin=one_point(ALICE, year=2010))
    assert_close(points(result, "x,y,z"), [ALICE + 15 * np.cross(spin, ALICE)], 1e-6)
    assert table(result)["year"] == ["2010"]


def test_a_plate_and_a_frame_that_is_fixed_to_it_agree(geoconv):
    """GDA2020 is ITRF2014 at 2020, carried by much the same rotation."""
    moving = "--plate ITRF2014:AUST --epoch 2010 --to-epoch 2020"
    there = geoconv(f"convert - - --from EPSG:7789 --to EPSG:7842 {moving}", stdin=one_point(ALICE))
    assert_close(points(there, "x,y,z"), by_proj(7789, 7842, ALICE, 2010), 0.005)
    back = geoconv(f"convert - - --from EPSG:7842 --to EPSG:7789 {moving}", stdin=one_point(ALICE))
    assert_close(points(back, "x,y,z"), [ALICE], 0.005)


@pytest.mark.parametrize("flags", ["", "--velocity-grid ca_nrc_NAD83v70VG.tif"])
def test_canada_s_change_of_epoch(geoconv, data, flags):
    folder = data / "grids/national"
    pipeline = (
        "+proj=pipeline +step +proj=cart +ellps=GRS80 +step +proj=deformation +dt=-10 +ellps=GRS80 "
        f"+grids={folder}/ca_nrc_NAD83v70VG.tif +step +inv +proj=cart +ellps=GRS80"
    )
    lon, lat, h = pyproj.Transformer.from_pipeline(pipeline).transform(-80, 55, 100)
    line = (
        f"--from EPSG:8254 --to EPSG:8254 --epoch 2020 --to-epoch 2010 --grid-dir {folder} {flags}"
    )
    found = points(geoconv(f"convert - - {line}", stdin="lat,lon,h\n55,-80,100\n"), "lat,lon,h")
    assert_close(found * [1e5, 1e5, 1], [[lat * 1e5, lon * 1e5, h]], 1e-5)
    assert h < 99.9  # Hudson Bay rises by over a centimetre a year


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--to ecef --epoch 2010 --to-epoch 2025", "--plate or --velocity-grid"),
        ("--from EPSG:9988 --to EPSG:9988@2025 --epoch year", "--plate or --velocity-grid"),
        ("--to ecef --epoch 2010 --plate AUST", "needs --to-epoch"),
        ("--to ecef --to-epoch 2025 --plate AUST", "give --epoch"),
        ("--to ecef --epoch 2010 --to-epoch 2025 --plate OZ", "unknown plate"),
        ("--to ecef --epoch 2010 --to-epoch soon --plate AUST", "--to-epoch is a decimal year"),
        ("--from EPSG:9988@2011 --to ecef --epoch 2010", "gives another"),
        ("--to EPSG:9988@2011 --epoch 2010 --to-epoch 2012 --plate AUST", "differs"),
        ("--from EPSG:7842 --to ecef --epoch 2010 --to-epoch 2025 --plate AUST", "fixed to"),
        ("--to ecef --accuracy 1", "does not apply"),
        ("--to EPSG:4283 --accuracy 0", "--accuracy must be positive"),
    ],
)
def test_refusals(geoconv, flags, cause):
    assert cause in geoconv(f"convert - - {flags}", 2, one_point(ALICE, year=2010)).stderr
