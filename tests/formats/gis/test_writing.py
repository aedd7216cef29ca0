"""What we write, as GeoPandas and the parsers of XML and JSON read it."""

import json
from pathlib import Path
from xml.etree import ElementTree

import geopandas
import numpy as np
import polars as pl
import pyproj
import pytest

import geoconv as gc
from tests.files import LLH, assert_close, by_proj, points, table, write, write_points
from tests.formats.gis.samples import gpx
from tests.formats.gis.test_reading import TRACK

TEXTS = ["007", "2024-05-01", '<b>&amp; "é" ]]>', "[1]", '{"a": 1}', "=1+1"]


def opened(name):
    return (geopandas.read_parquet if name.endswith("parquet") else geopandas.read_file)(name)


@pytest.mark.parametrize("name", ["b.gpkg", "b.shp", "b.geoparquet"])
def test_a_projected_crs(geoconv, small_batches, name):
    llh = np.random.default_rng(1).uniform([40, 6, 0], [60, 12, 900], (300, 3))
    write_points("a.csv", "lat,lon,h", llh)
    geoconv(f"convert a.csv {name} --to EPSG:32632")
    found = opened(name)
    assert found.crs.to_epsg() == 32632
    assert_close(found.get_coordinates(include_z=True), by_proj(4326, 32632, llh), 1e-7)
    assert not list(Path().glob("*.json"))


@pytest.mark.parametrize("name", ["b.gpkg", "b.shp", "b.geoparquet"])
@pytest.mark.parametrize(
    ("source", "height", "target"),
    [
        (4269, "h", "EPSG:2263"),
        (4269, "elevation", "EPSG:2263"),
        ("4269+5703", "elevation", "EPSG:2263+6360"),
        (4326, "elevation", "utm --zone 18"),
        (4326, "h", "geodetic"),
        (4275, "h", "EPSG:4807"),
        (4156, "h", "EPSG:5513"),
    ],
)
def test_the_file_holds_its_system(geoconv, name, source, height, target):
    point = {4275: [48, 2, 10], 4156: [50, 15, 10]}.get(source, [40.7, -74, 10])
    write_points("a.csv", f"lat,lon,{height}", [point])
    geoconv(f"convert a.csv {name} --from EPSG:{source} --to {target}")
    result = geoconv(f"convert {name} - --to geodetic")
    assert_close(points(result, f"lat,lon,{height}"), [point], 1e-7)
    theirs = opened(name).to_crs(pyproj.CRS(f"EPSG:{source}").to_2d()).get_coordinates()
    assert_close(theirs, [point[1::-1]], 1e-7)


@pytest.mark.parametrize("suffix", ["gpx", "kml", "geojson", "gpkg", "shp", "geoparquet"])
def test_text_stays_text(suffix):
    height = "h" if suffix == "geojson" else "elevation"
    rows = {"name": TEXTS, "code": TEXTS[::-1], "id": TEXTS, "lat": 1.0, "lon": 2.0, height: 3.0}
    pl.DataFrame(rows).write_csv("a.csv")
    gc.convert_file("a.csv", f"b.{suffix}", to="geodetic")
    assert gc.read_file(f"b.{suffix}").equals(pl.DataFrame(rows))
    if suffix in ("gpx", "kml"):
        names = [each.text for each in ElementTree.parse(f"b.{suffix}").iterfind(".//{*}name")]
        assert names[-len(TEXTS) :] == TEXTS


@pytest.mark.parametrize("suffix", ["gpx", "kml", "geojson", "gpkg", "shp", "geoparquet"])
def test_points_with_no_heights(geoconv, suffix):
    write("a.csv", "name,lat,lon\na,1,2\n")
    assert "warning" not in geoconv(f"convert a.csv b.{suffix} --to geodetic").stderr
    assert suffix == "gpx" or not opened(f"b.{suffix}").has_z.any()
    assert gc.read_file(f"b.{suffix}").rows() == [("a", 1, 2)]


@pytest.mark.parametrize("name", ["b.gpkg", "b.shp", "b.geoparquet"])
def test_an_epoch_is_remembered(geoconv, name):
    write_points("a.csv", "lat,lon,h", LLH)
    geoconv(f"convert a.csv {name} --from EPSG:7912 --epoch 2020.5 --to geodetic")
    assert "--epoch 2020.5" in geoconv(f"convert {name} - --to geodetic").stderr


def test_geojson_is_that_of_rfc_7946(geoconv):
    write("a.csv", "n,lat,lon,h\na,47.123456789012344,8.5,500.25\nb,1,2,\nc,,,\n")
    geoconv("convert a.csv b.geojson --to EPSG:4326")
    found = json.loads(Path("b.geojson").read_text())
    assert "crs" not in found
    shapes = [each["geometry"] and each["geometry"]["coordinates"] for each in found["features"]]
    assert shapes == [[8.5, 47.123456789012344, 500.25], [2, 1], None]


@pytest.mark.parametrize("suffix", ["gpx", "kml"])
def test_a_missing_height_is_not_zero(geoconv, suffix):
    write("a.csv", "lat,lon,elevation\n1,2,0\n3,4,\n")
    geoconv(f"convert a.csv b.{suffix} --to geodetic")
    assert gc.read_file(f"b.{suffix}")["elevation"].to_list() == [0, None]


@pytest.mark.parametrize(
    ("suffix", "height"), [("gpx", "h"), ("kml", "h"), ("geojson", "elevation")]
)
def test_the_other_sort_of_height_becomes_an_attribute(geoconv, suffix, height):
    write_points("a.csv", f"lat,lon,{height}", LLH)
    assert "-geoid converts them" in geoconv(f"convert a.csv b.{suffix} --to geodetic -q").stderr
    layer = {"layer": "waypoints"} if suffix == "gpx" else {}
    assert not geopandas.read_file(f"b.{suffix}", **layer).has_z.any()
    assert_close(points(geoconv(f"convert b.{suffix} - --to geodetic"), f"lat,lon,{height}"), LLH)


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ("b.gpx --to utm", "--to EPSG:4326"),
        ("b.kml --to ecef", "--to EPSG:4326"),
        ("b.geojson --from EPSG:4301 --to geodetic", "--to EPSG:4326"),
        ("b.geojson --ellipsoid bessel --to geodetic", "--to EPSG:4326"),
        ("b.gpkg --to utm", "one --zone"),
        ("b.gpkg --to aer --origin 1,2,3", "cannot hold aer"),
        ("b.shp --to ecef", "cannot hold the CRS"),
        ("- --to-format shp --to geodetic", "ends in .shp"),
    ],
)
def test_what_a_format_cannot_hold_is_refused(geoconv, line, says):
    write_points("a.csv", "lat,lon,h", LLH)
    assert says in geoconv(f"convert a.csv {line}", 2).stderr
    assert [path.name for path in Path().iterdir()] == ["a.csv"]


def test_a_track_stays_a_track(geoconv):
    write("a.gpx", gpx(TRACK + TRACK.replace("Run", "Walk")))
    geoconv("convert a.gpx b.gpx --to geodetic")
    tracks = ElementTree.parse("b.gpx").findall("{*}trk")
    assert [(t.findtext("{*}name"), len(t.findall("{*}trkseg"))) for t in tracks] == [
        *(("Run", 2), ("Walk", 2))
    ]
    assert gc.read_file("b.gpx").equals(gc.read_file("a.gpx"))


def test_a_log_becomes_one_track(geoconv, small_batches):
    write("a.csv", "time,lat,lon,elevation\n" + "2024-05-01T10:00:00Z,1,2,3\n10:00,1,2,3\n" * 200)
    geoconv("convert a.csv b.gpx --to geodetic")
    (segment,) = ElementTree.parse("b.gpx").iterfind(".//{*}trkseg")
    assert [each.findtext("{*}time") for each in segment] == ["2024-05-01T10:00:00Z", None] * 200
    assert gc.read_file("b.gpx")["time"].to_list() == ["2024-05-01T10:00:00Z", "10:00"] * 200


def test_a_shapefile_is_replaced_with_all_its_files(geoconv):
    write("a.csv", "observation 1,observation 2,lat,lon,h\né,b,1,2,3\n")
    result = geoconv("convert a.csv b.shp --to geodetic")
    assert "became 'observatio', 'observat_2'" in result.stderr
    assert opened("b.shp")["observatio"].tolist() == ["é"]
    write("b.qix", "an index of the old points")
    geoconv("convert a.csv b.shp --to enu --origin 1,2,3 --overwrite")
    assert not any(Path(f"b.{suffix}").exists() for suffix in ("prj", "qix"))
    write("a.csv", f"remark,lat,lon,h\n{'x' * 255},1,2,3\n")
    assert "over 254 bytes" in geoconv("convert a.csv c.shp --to geodetic", 1).stderr
    assert not list(Path().glob("c.*"))


def test_a_geopackage_keeps_types(geoconv):
    day = pl.Series(["2024-05-01"]).str.to_date()
    rows = {"fid": "a", "geom": 2**40, "ok": True, "day": day, "lat": 1.0, "lon": 2.0, "h": 3.0}
    pl.DataFrame(rows).write_parquet("a.parquet")
    geoconv("convert a.parquet b.gpkg --to geodetic")
    assert gc.read_file("b.gpkg").equals(pl.DataFrame(rows))


@pytest.mark.parametrize("suffix", ["gpx", "kml", "geojson", "gpkg", "shp", "geoparquet"])
def test_no_rows(geoconv, suffix):
    write("a.csv", "lat,lon,h\n")
    geoconv(f"convert a.csv b.{suffix} --to geodetic")
    assert table(geoconv(f"convert b.{suffix} - --to geodetic"))["lat"] == []
