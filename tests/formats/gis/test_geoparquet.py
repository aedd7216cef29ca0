"""GeoParquet, to and from GeoPandas and DuckDB."""

import json
import sys

import duckdb
import geopandas
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely

import geoconv as gc
from geoconv._formats.gis.points import from_wkb
from tests.files import LLH, XYZ, assert_close, by_proj, points, table, write
from tests.formats.gis.samples import NAMES, frame


def save(geometries, **column):
    geo = {"primary_column": "g", "columns": {"g": {"encoding": "WKB", **column}}}
    wkb = pa.array(shapely.to_wkb(shapely.from_wkt(geometries), flavor="iso"), pa.binary())
    pq.write_table(pa.table({"g": wkb}, metadata={"geo": json.dumps(geo)}), "a.parquet")


@pytest.mark.parametrize(
    "how", [{}, {"geometry_encoding": "geoarrow"}, {"write_covering_bbox": True}], ids=str
)
def test_from_geopandas(geoconv, how):
    frame().to_parquet("a.parquet", **how)
    geoconv("convert a.parquet b.parquet --to ecef")
    found = pq.read_table("b.parquet")
    assert found.column_names == ["name", "x", "y", "z"]
    assert b"geo" not in found.schema.metadata
    assert_close(found.to_pandas()[["x", "y", "z"]], XYZ)


@pytest.mark.parametrize("version", ["V1", "V2", "NONE"])
def test_from_duckdb(geoconv, version):
    rows = "SELECT 7 AS n, 'POINT Z (8.5 47.4 500)'::GEOMETRY AS shape"
    duckdb.sql(f"COPY ({rows}) TO 'a.parquet' (GEOPARQUET_VERSION '{version}')")
    assert gc.read_file("a.parquet").rows() == [(7, 47.4, 8.5, 500)]


def test_to_duckdb_and_geopandas(geoconv):
    write("a.csv", "name,lat,lon,h\n007,47.4,8.5,500\nnone,,,\n")
    geoconv("convert a.csv b.parquet --to geodetic --to-format geoparquet")
    rows = duckdb.sql("SELECT name, ST_AsText(geometry) FROM 'b.parquet'").fetchall()
    assert rows == [("007", "POINT Z (8.5 47.4 500)"), ("none", None)]
    found = geopandas.read_parquet("b.parquet")
    assert (found.crs.to_epsg(), found.geometry[1]) == (4979, None)


def test_it_streams_and_keeps_the_other_columns(geoconv, small_batches):
    llh = np.random.default_rng(1).uniform([40, 6, 0], [60, 12, 900], (2500, 3))
    before = frame(4979, shapely.points(llh[:, [1, 0, 2]]), n=np.arange(2500, dtype="u2"))
    before["around"] = geopandas.GeoSeries([shapely.box(0, 0, 1, 1)] * 2500, crs=3857)
    before.to_parquet("a.parquet", row_group_size=700)
    geoconv("convert a.parquet b.geoparquet --to EPSG:32632")
    after = geopandas.read_parquet("b.geoparquet")
    assert_close(after.get_coordinates(include_z=True), by_proj(4326, 32632, llh), 1e-7)
    assert after["n"].equals(before["n"])
    assert after["around"].crs.to_epsg() == 3857


def test_no_crs_is_wgs84_and_a_null_one_is_unknown(geoconv, monkeypatch):
    save(["POINT Z (8.5 47.4 500)"], crs=None)
    assert "--from" in geoconv("convert a.parquet - --to geodetic", 2).stderr
    save(["POINT Z (8.5 47.4 500)"])
    monkeypatch.setitem(sys.modules, "pyproj", None)
    assert gc.read_file("a.parquet").rows() == [(47.4, 8.5, 500)]


def test_a_row_that_is_no_point_is_a_bad_row(geoconv, small_batches):
    save(["POINT Z (1 2 3)"] * 1500 + ["LINESTRING (0 0, 1 1)", "POINT EMPTY", "POINT (4 5)"])
    assert "row 1501: its geometry" in geoconv("convert a.parquet o.csv --to utm", 1).stderr
    found = table(geoconv("convert a.parquet - --to geodetic --on-error drop"))
    assert (found["lat"][-3:], found["h"][-1]) == (["2.0", "", "5.0"], "")


def test_other_shapes_are_carried_by_a_table_of_coordinates(geoconv):
    boxes = [shapely.box(0, 0, 1, 1)] * 2
    frame(4326, boxes).to_parquet("a.parquet")
    assert "it holds Polygon" in geoconv("convert a.parquet - --to ecef", 1).stderr
    frame(4326, boxes, lat=LLH[:, 0], lon=LLH[:, 1], h=LLH[:, 2]).to_parquet("a.parquet")
    geoconv("convert a.parquet b.parquet --to ecef")
    assert geopandas.read_parquet("b.parquet").geometry.tolist() == boxes


def test_the_geometry_comes_before_columns_of_coordinates(geoconv):
    frame(name=NAMES, lat=[1.0, 2], lon=[3.0, 4], h=[5.0, 6]).to_parquet("a.parquet")
    assert_close(points(geoconv("convert a.parquet - --to ecef"), "x,y,z"), XYZ)
    for flags in ("--format parquet", "--columns lat,lon,h"):
        result = geoconv(f"convert a.parquet - --to ecef {flags}")
        assert_close(points(result, "x,y,z"), by_proj(4979, 4978, [[1, 3, 5], [2, 4, 6]]))


@pytest.mark.parametrize("seed", range(5))
def test_any_mix_of_wkb_agrees_with_shapely(seed):
    rng = np.random.default_rng(seed)
    forms = ["POINT ({} {})", "POINT Z ({} {} {})", "POINT M ({} {} {})", "POINT ZM ({} {} {} {})"]
    shapes = shapely.from_wkt([rng.choice(forms).format(*rng.normal(size=4)) for _ in range(50)])
    wkb = [shapely.to_wkb(s, flavor="iso", byte_order=int(rng.integers(2))) for s in shapes]
    found = from_wkb(pa.array([b"x", None, *wkb]).slice(1))
    expected = shapely.get_coordinates(shapes, include_z=True, include_m=True)
    assert_close(np.transpose(found[:4]), [[np.nan] * 4, *expected], 0)
    assert found.others is None
