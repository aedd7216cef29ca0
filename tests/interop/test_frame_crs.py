"""The CRS of GeoPandas' objects, with GeoPandas' own `to_crs` as the judge of what x and y are."""

import geopandas as gpd
import numpy as np
import pyproj
import pytest

import geoconv as gc
from tests.interop.cases import drifting


def point(crs, lon=9.0, lat=47.0, z=None):
    """In `crs`, with no change of datum."""
    base = pyproj.CRS(crs).geodetic_crs.to_2d()
    return gpd.GeoSeries.from_xy([lon], [lat], z, crs=base).to_crs(crs).rename("place")


def assert_close(ours, theirs, metres=1e-6):
    assert ours.crs == theirs.crs
    tolerance = metres / 1e5 if ours.crs.is_geographic else metres
    a, b = (each.get_coordinates(include_z=True) for each in (ours, theirs))
    np.testing.assert_allclose(a[["x", "y"]], b[["x", "y"]], rtol=0, atol=tolerance)
    np.testing.assert_allclose(a.z, b.z, rtol=0, atol=metres)


@pytest.mark.parametrize(
    ("crs", "lon", "lat"),
    [
        (32632, 9, 47),
        (31467, 9, 50),  # northing first
        (2053, 29, -26),  # westing, southing
        (5513, 15, 50),  # southing, westing
        (2263, -74, 40.7),  # feet
        (27572, 0.5, 52),  # from grads east of Paris
        (32661, 20, 87),  # both axes point south
    ],
)
def test_x_and_y_are_those_of_geopandas(crs, lon, lat):
    there = point(crs, lon, lat)
    here = there.to_crs(there.crs.geodetic_crs)
    assert_close(gc.to_crs(here, crs), there)
    assert_close(gc.to_crs(there, here.crs), here)
    for always_xy in (False, True):
        operation = gc.from_crs(here.crs, crs, always_xy=always_xy)
        assert_close(operation(here), there)
        assert_close(operation.inverse(there), here)


@pytest.mark.parametrize(("crs", "lon", "lat"), [(31467, 9, 50), (5513, 15, 50), (2053, 29, -26)])
def test_always_xy_is_pyprojs(crs, lon, lat):
    base = pyproj.CRS(crs).geodetic_crs
    operation = gc.from_crs(base, crs, always_xy=True)
    expected = pyproj.Transformer.from_crs(base, crs, always_xy=True).transform(lon, lat)
    assert operation.takes.columns[:2] == ("lon", "lat")
    np.testing.assert_allclose(operation(lon, lat), expected, rtol=0, atol=1e-6)
    np.testing.assert_allclose(operation.inverse([expected]), [[lon, lat]], rtol=0, atol=1e-11)


def test_to_crs_keeps_a_frames_index_and_columns():
    given = gpd.GeoDataFrame({"place": point(4326), "id": 4}, geometry="place").set_axis(["p"])
    result = gc.to_crs(given, "EPSG:32632")
    assert (list(result), list(result.index), given.crs) == (["place", "id"], ["p"], 4326)
    assert_close(result.geometry, given.to_crs(32632).geometry)
    assert gc.to_crs(given.geometry, 32632).name == "place"
    with pytest.raises(ValueError, match="no CRS"):
        gc.to_crs(given.set_crs(None, allow_override=True), 32632)
    with pytest.raises(TypeError, match="GeoSeries or GeoDataFrame"):
        gc.to_crs(np.zeros((1, 3)), 32632)


def test_geometries_without_z_need_no_geoid():
    given = gpd.GeoSeries.from_xy([9], [47], crs="EPSG:4326+5773")
    assert_close(gc.to_crs(given, 32632), point(32632))
    assert gc.to_crs(point(4326), "EPSG:32632+5773").crs == "EPSG:32632+5773"
    with pytest.raises(ValueError, match="epoch"):  # the target's is not lost with its heights
        gc.to_crs(point(9000), "EPSG:7912@2010", epoch=2020)
    with pytest.raises(ValueError, match="no Z"):
        gc.to_crs(point(4326), 4978)


def test_a_change_of_frame_takes_its_epoch_from_a_column():
    given = gpd.GeoDataFrame({"year": [2020.0]}, geometry=point(9000))
    result = gc.to_crs(given, 9067, epoch="year").geometry
    lon, lat, *_ = pyproj.Transformer.from_crs(9000, 9067, always_xy=True).transform(9, 47, 0, 2020)
    assert_close(result, gpd.GeoSeries.from_xy([lon], [lat], crs=9067), 1e-5)


ESRI = pyproj.CRS(32632).to_wkt("WKT1_ESRI")
AGREEING = {
    "axis order": (lambda: gc.from_crs(4326, 32632), "OGC:CRS84"),
    "3-D": (lambda: gc.from_crs(4326, 32632), 4979),
    "ESRI's spelling": (lambda: gc.from_crs(32632, 4326), ESRI),
    "northing first": (lambda: gc.from_crs(5677, 4314), 31467),
    "GRS80": (lambda: gc.Utm(zone=32), 4258),
    "a zone": (lambda: gc.Utm(zone=32).inverse, ESRI),
    "parameters": (
        lambda: gc.TransverseMercator(lon_0=9, k_0=0.9996, false_easting=5e5).inverse,
        32632,
    ),
    "a string": (lambda: gc.from_proj("+proj=utm +zone=32 +ellps=WGS84").inverse, 32632),
}


@pytest.mark.parametrize(("build", "crs"), AGREEING.values(), ids=AGREEING)
def test_another_spelling_of_the_source_is_taken(build, crs):
    given = point(crs)
    assert build()(given).tolist() == build()(given.set_crs(None, allow_override=True)).tolist()


CONTRADICTING = {
    "projected": (lambda: gc.from_crs(4326, 32632), 32632),
    "datum": (lambda: gc.from_crs(4326, 32632), 4269),
    "datum of a grid": (lambda: gc.from_crs(32632, 4326), 25832),
    "zone": (lambda: gc.from_crs(32632, 4326), 32633),
    "sort of height": (lambda: gc.from_crs(4979, 32632), "EPSG:4326+5773"),
    "geoid": (lambda: gc.from_crs("EPSG:4326+3855", "EPSG:32632+3855"), "EPSG:4326+5773"),
    "in a chain": (lambda: gc.from_crs(32632, 4326) >> gc.Utm(zone=33), 32633),
    "not angles": (lambda: gc.Utm(zone=32), 3857),
    "ellipsoid": (lambda: gc.Utm(zone=32), 4230),
    "meridian": (lambda: gc.Utm("bessel", zone=32), 4805),
    "own zone": (lambda: gc.Utm(zone=32).inverse, 32633),
    "hemisphere": (lambda: lambda given: gc.utm_to_geodetic(given, zone=[-32]), 32632),
    "projection": (lambda: gc.Mercator().inverse, 3857),
    "unit": (lambda: gc.Utm(zone=32).inverse, "+proj=utm +zone=32 +datum=WGS84 +units=ft"),
    "elevations": (lambda: gc.geodetic_to_ecef, "EPSG:4326+5773"),
    "not ECEF": (lambda: gc.ecef_to_geodetic, 4979),
}


@pytest.mark.parametrize(("build", "crs"), CONTRADICTING.values(), ids=CONTRADICTING)
def test_a_crs_that_contradicts_the_operation_is_refused(build, crs):
    with pytest.raises(ValueError, match=r"the geometries are in .* but .* takes"):
        build()(gpd.GeoSeries.from_xy([9], [47], [0], crs=crs))


@pytest.mark.parametrize(
    ("operation", "source", "target"),
    [
        (gc.Utm(zone=32), 4326, 32632),
        (gc.Utm("GRS80", zone=32), 4258, 25832),
        (gc.Utm(zone=32).inverse, 25832, 4258),
        (gc.Utm(zone=32), "EPSG:4326+5773", "EPSG:32632+5773"),
        (gc.Utm(zone=32).inverse >> gc.Utm(zone=33), 32632, 32633),
        (gc.GeodeticToEcef(), 4326, 4978),
        (gc.EcefToGeodetic(), 4978, 4979),
        (gc.WebMercator(), 4326, 3857),
        (gc.TransverseMercator(lon_0=8, false_easting=1e5, unit="ft"), 4326, None),
        (gc.LambertConformalConic(lat_1=44, lat_2=49, lat_0=46, lon_0=3), 4326, None),
    ],
    ids=str,
)
def test_an_operation_that_keeps_the_datum_gives_the_new_crs(operation, source, target):
    given = gpd.GeoSeries.from_xy([9], [47], [500], crs=pyproj.CRS(source).geodetic_crs)
    given = point(4979, z=[500]).to_crs(4978) if source == 4978 else given.to_crs(source)
    result = operation(given)
    assert target is None or result.crs == target
    assert_close(result, given.to_crs(result.crs), 2e-4)  # GRS80 against WGS84


def test_a_crs_that_cannot_be_known_is_left_out():
    assert drifting()(point(4979, z=[0]).to_crs(4978), epoch=2020).crs is None
    assert gc.Utm(zone=32)(gpd.GeoSeries.from_xy([9], [47])).crs is None
    assert gc.from_crs(4326, 32632)(gpd.GeoSeries.from_xy([9], [47])).crs == 32632
