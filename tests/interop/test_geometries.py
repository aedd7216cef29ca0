"""Shapely's geometries, bare and in GeoPandas."""

import gc as collector

import geopandas as gpd
import numpy as np
import pandas as pd
import polars as pl
import pytest
import shapely

import geoconv as gc
from tests.interop.cases import drifting
from tests.support import assert_same_bits

UTM = gc.Utm(zone=32)
FLAT = [
    "POINT (7 46)",
    "LINESTRING (7 46, 8 47, 9 46.5)",
    "LINEARRING (7 46, 8 46, 8 47, 7 46)",
    "POLYGON ((7 46, 9 46, 9 48, 7 46), (8 46.2, 8.5 46.2, 8.5 46.7, 8 46.2))",
    "MULTIPOINT ((7 46), (8 47))",
    "MULTILINESTRING ((7 46, 8 47), (9 46, 9 47))",
    "MULTIPOLYGON (((7 46, 8 46, 8 47, 7 46)), ((9 46, 10 46, 10 47, 9 46)))",
    "GEOMETRYCOLLECTION (POINT (7 46), GEOMETRYCOLLECTION (LINESTRING (7 46, 8 47)))",
]
flat = shapely.from_wkt(FLAT)
solid = shapely.force_3d(flat, 500)
hollow = shapely.from_wkt([None, "POINT EMPTY", "POLYGON Z EMPTY", "GEOMETRYCOLLECTION EMPTY"])
ARRAYS = {
    "flat": flat,
    "solid": solid,
    "mixed": np.r_[hollow, flat, solid],
    "points": flat[[0, 0]],
    "solid points": solid[[0, 0]],
    "mixed points": np.array([flat[0], solid[0]]),
    "gappy points": np.r_[flat[:1], hollow[:2]],
    "lines": np.array([flat[1], shapely.LineString([(6, 45), (7, 45)])]),
    "solid lines": solid[[1, 1]],
    "nothing": hollow,
    "none": flat[:0],
}


def vertices(geometries):
    return shapely.get_coordinates(geometries, include_z=True)


def skeletons(geometries):
    """All but the values of the coordinates."""
    return shapely.to_wkt(shapely.transform(geometries, np.zeros_like, include_z=None)).tolist()


@pytest.mark.parametrize("given", ARRAYS.values(), ids=ARRAYS)
@pytest.mark.parametrize("hold", [np.copy, gpd.GeoSeries, gpd.array.from_shapely, pd.Series])
def test_every_type_gives_the_bits_of_the_numpy_call(given, hold):
    held = hold(given)
    result = UTM(held)
    assert type(result) is type(held)
    assert_same_bits(vertices(result), UTM(vertices(given)[:, [1, 0, 2]]))
    assert skeletons(np.asarray(result)) == skeletons(given)
    assert shapely.to_wkb(np.asarray(held)).tolist() == shapely.to_wkb(given).tolist()
    assert_same_bits(vertices(UTM.inverse(result)), UTM.inverse(vertices(result))[:, [1, 0, 2]])
    assert collector.isenabled()


def test_one_geometry_a_list_and_a_grid():
    expected = UTM(flat)
    assert UTM(flat[3]) == expected[3]
    assert UTM([None, *flat]).tolist() == [None, *expected]
    assert UTM(flat.reshape(2, 4)).tolist() == expected.reshape(2, 4).tolist()


def test_where_the_height_is_used_every_geometry_needs_one():
    expected = gc.geodetic_to_ecef(vertices(solid)[:, [1, 0, 2]])
    assert_same_bits(vertices(gc.geodetic_to_ecef(np.r_[hollow, solid])), expected)
    assert gc.geodetic_to_ecef(hollow[:2]).tolist() == hollow[:2].tolist()
    with pytest.raises(ValueError, match=r"have no Z.*uses the height"):
        gc.geodetic_to_ecef(ARRAYS["mixed"])


def test_a_bad_vertex_is_nan_but_infinite_in_a_ring():
    given = shapely.from_wkt(["LINESTRING (7 91, 7 46)", "POLYGON ((7 91, 8 46, 9 46, 7 91))"])
    line, polygon = (shapely.get_coordinates(each) for each in UTM(given))
    assert_same_bits(line, UTM([[91, 7], [46, 7]]))
    assert_same_bits(polygon, [[np.inf] * 2, *UTM([[46, 8], [46, 9]]), [np.inf] * 2])


@pytest.mark.parametrize("column", [np.array, list, pd.Series, pl.Series, np.ma.array])
def test_an_option_may_have_a_value_for_each_geometry(column):
    given, epochs = gc.geodetic_to_ecef(solid), np.linspace(2000, 2020, len(solid))
    each = np.repeat(epochs, shapely.get_num_coordinates(given))
    result = drifting()(gpd.GeoSeries(given), epoch=column(epochs))
    assert_same_bits(vertices(result), drifting()(vertices(given), epoch=each))
    with pytest.raises(ValueError, match=r"epoch has shape \(3,\)"):
        drifting()(given, epoch=column(epochs[:3]))


def test_origins():
    origins = pd.DataFrame({"lon": np.arange(8.0), "lat": 46.0, "h": 0.0})
    each = np.repeat(origins[["lat", "lon", "h"]].values, shapely.get_num_coordinates(solid), 0)
    llh = vertices(solid)[:, [1, 0, 2]]
    for origin in (origins, (46, origins.lon, 0), origins[["lat", "lon", "h"]].values):
        result = gc.geodetic_to_enu(gpd.GeoSeries(solid, crs=4326), origin=origin)
        assert_same_bits(vertices(result), gc.geodetic_to_enu(llh, origin=each))
        assert result.crs is None
    result = gc.geodetic_to_enu(solid, origin=origins.iloc[0])
    assert_same_bits(vertices(result), gc.geodetic_to_enu(llh, origin=(46, 0, 0)))
    for origin in (origins[::-1], (46, origins.lon[::-1], 0)):
        with pytest.raises(ValueError, match="different indexes"):
            gc.geodetic_to_enu(gpd.GeoSeries(solid), origin=origin)


def test_each_geometry_has_one_zone():
    given = gpd.GeoSeries([*shapely.points([[7, 46], [151, -33]]), None], [5, 6, 7], 4326)
    result, zones = gc.geodetic_to_utm(given)
    assert zones.to_dict() == {5: 32, 6: -56, 7: 0}
    assert result.crs is None
    assert gc.geodetic_to_utm(given[1:])[0].crs == "EPSG:32756"
    assert gc.geodetic_to_utm(given, zone=33)[0].crs == "EPSG:32633"
    back = gc.utm_to_geodetic(gpd.GeoDataFrame({"zone": zones, "id": 1}, geometry=result))
    assert list(back) == ["id", "geometry"]
    assert_same_bits(vertices(back.geometry), vertices(gc.utm_to_geodetic(result, zone=zones)))
    np.testing.assert_allclose(vertices(back.geometry), vertices(given), atol=1e-12)
    with pytest.raises(ValueError, match="geometry 1 lies in more than one zone"):
        gc.geodetic_to_utm([flat[0], shapely.LineString([(5, 46), (7, 46)])])


def test_a_frame_keeps_its_index_and_other_columns():
    columns = {"name": ["a", "b"], "shape": flat[:2], "lat": 1.0, "lon": 2.0}
    given = gpd.GeoDataFrame(columns, ["p", "p"], geometry="shape", crs=4326)
    given["centre"] = gpd.GeoSeries(flat[[0, 0]], given.index, 4258)
    before, result = given.copy(), UTM(given)
    assert (result.active_geometry_name, result.crs, result.centre.crs) == ("shape", 32632, 4258)
    assert list(result) == list(given)
    assert result.geometry.tolist() == UTM(flat[:2]).tolist()
    pd.testing.assert_frame_equal(result.drop(columns="shape"), given.drop(columns="shape"))
    pd.testing.assert_frame_equal(given, before)
    assert given.crs == 4326


def test_a_frame_with_all_three_columns_is_a_table():
    given = gpd.GeoDataFrame({"lat": [1.0], "lon": 2.0, "h": 3.0}, geometry=flat[:1], crs=4326)
    assert_same_bits(UTM(given), UTM([[1, 2, 3]]))
    assert gc.to_crs(given, 32632).geometry.tolist() == UTM(flat[:1]).tolist()


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: UTM(shapely.from_wkt("POINT M (7 46 1)")), ValueError, "M values"),
        (lambda: UTM(shapely.from_wkt("POINT ZM (7 46 1 2)")), ValueError, "M values"),
        (lambda: UTM([flat[0], "POINT (7 46)"]), TypeError, "can only be None"),
        (lambda: UTM(flat[0], flat[0]), TypeError, "not columns"),
        (lambda: UTM(flat, out=np.empty((8, 2))), TypeError, "out="),
        (lambda: UTM(gpd.GeoSeries(flat), degrees=False), ValueError, "the CRS gives the unit"),
        (lambda: gc.geodetic_to_ned(solid, origin=(0, 0, 0)), TypeError, "north, east, down"),
        (lambda: gc.geodetic_to_aer(solid, origin=(0, 0, 0)), TypeError, "cannot hold azimuth"),
    ],
)
def test_refusals(call, error, words):
    with pytest.raises(error, match=words):
        call()
