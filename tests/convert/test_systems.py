"""Every system and flag of `geoconv convert`, against PROJ, pymap3d and published values."""

import numpy as np
import pymap3d
import pyproj
import pytest

import geoconv as gc
from geoconv._plan.system import NAMED
from tests.files import (
    LLH,
    XYZ,
    assert_close,
    by_proj,
    points,
    table,
    write,
    write_geoid,
    write_points,
)
from tests.support import assert_same_bits

ORIGIN, SUMMIT = (46.017, 7.75, 1673), (45.977, 7.658, 4531)
EAST, NORTH, UP = map(float, pymap3d.geodetic2enu(*SUMMIT, *ORIGIN))
SAME_POINT = {
    "geodetic": SUMMIT,
    "ecef": by_proj(4979, 4978, [SUMMIT])[0],
    "enu": (EAST, NORTH, UP),
    "ned": (NORTH, EAST, -UP),
    "aer": pymap3d.geodetic2aer(*SUMMIT, *ORIGIN),
    "utm": by_proj(4326, 32632, [SUMMIT])[0],
}
LONDON = [[51.5, -0.12, 80.0]]


@pytest.mark.parametrize("target", SAME_POINT)
@pytest.mark.parametrize("source", SAME_POINT)
def test_any_named_system_to_any_other(geoconv, source, target):
    write_points("in.csv", ",".join(NAMED[source]), [SAME_POINT[source]])
    flags = " --zone 32" * ("utm" in (source, target))
    flags += " --from utm" * (source == target == "utm")
    flags += " --origin 46.017,7.75,1673" * bool({source, target} & {"enu", "ned", "aer"})
    result = geoconv(f"convert in.csv - --to {target}{flags}")
    assert tuple(table(result)) == NAMED[target]
    assert_close(points(result, ",".join(NAMED[target]))[0], SAME_POINT[target], 2e-8)


@pytest.mark.parametrize("method", ["vermeille", "paul", "iterative"])
def test_ellipsoidal(geoconv, method):
    write("in.csv", "lat,lon,h\n45,10,100000\n")
    result = geoconv("convert in.csv - --to ellipsoidal")
    error = points(result, "beta,lon,u")[0] - [90 - 44.9038108516, 10, 6456918.0590]
    assert (abs(error) < [1e-10, 1e-13, 1e-4]).all()
    back = geoconv(f"convert - - --to geodetic --method {method}", stdin=result.stdout)
    assert_close(points(back, "lat,lon,h"), [[45, 10, 1e5]])
    xyz = points(geoconv("convert - - --to ecef", stdin=result.stdout), "x,y,z")
    assert_close(xyz, by_proj(4979, 4978, [[45, 10, 1e5]]))


@pytest.mark.parametrize("source", ["ecef", "EPSG:4978"])
def test_method_and_iterations(geoconv, source):
    write_points("in.csv", "x,y,z", XYZ * 3)
    result = geoconv(
        f"convert in.csv - --from {source} --to geodetic --method bowring --iterations 1"
    )
    expected = gc.ecef_to_geodetic(XYZ * 3, method="bowring", iterations=1)
    assert_same_bits(points(result, "lat,lon,h"), expected)
    assert (expected != gc.ecef_to_geodetic(XYZ * 3)).any()


def test_another_ellipsoid(geoconv):
    write("in.csv", "lat,lon,h\n0,0,0\n")
    assert table(geoconv("convert in.csv - --to ecef --ellipsoid airy"))["x"] == ["6377563.396"]


def test_utm_gives_each_point_its_zone(geoconv):
    write("in.csv", "lat,lon,h,id\n10,5,0,a\n10,7,,b\n-10,7,0,c\n86,0,0,d\n,,,e\n")
    result = geoconv("convert in.csv - --to utm")
    assert list(table(result)) == ["easting", "northing", "h", "zone", "id"]
    assert table(result)["zone"] == ["31", "32", "-32", "61", ""]
    assert_close(points(result, "easting")[:4, 0], [719233.139, 280766.861, 280766.861, 2e6], 1e-3)
    back = geoconv("convert - - --to geodetic", stdin=result.stdout)
    assert list(table(back)) == ["lat", "lon", "h", "id"]
    assert_close(points(back, "lat,lon"), [[10, 5], [10, 7], [-10, 7], [86, 0], [np.nan] * 2])
    assert table(back)["h"][1] == ""


def test_a_zone_with_a_band_letter(geoconv):
    write("in.csv", "easting,northing,h,zone\n5e5,0,0,32N\n5e5,1e7,0,56 M\n")
    assert_close(points(geoconv("convert in.csv - --to geodetic"), "lat,lon"), [[0, 9], [0, 153]])
    write("in.csv", "easting,northing,h,zone\n5e5,0,0,32S\n")
    assert "-32 (south)" in geoconv("convert in.csv - --to geodetic", 1).stderr


@pytest.mark.parametrize(
    ("source", "target", "header", "names", "point"),
    [
        (4978, 32632, "x,y,z", "easting,northing,h", XYZ[0]),
        (32632, 4978, "E,N,h", "x,y,z", [5e5, 5e6, 10]),
        (2263, 4269, "x,y,z", "lat,lon,h", [1e6, 2e5, 10]),
        (4258, 25832, "lat,lon,h", "easting,northing,h", LLH[0]),
    ],
)
def test_epsg_codes(geoconv, source, target, header, names, point):
    write_points("in.csv", header, [point])
    result = geoconv(f"convert in.csv - --from EPSG:{source} --to EPSG:{target}")
    assert_close(points(result, names), by_proj(source, target, [point]), 1e-6)
    assert "transformation" not in result.stderr


def test_a_named_target_keeps_the_datum(geoconv):
    write("in.csv", "easting,northing,h\n530000,180000,5\n")
    result = geoconv("convert in.csv - --from EPSG:27700 --to geodetic")
    assert_close(points(result, "lat,lon,h"), by_proj(27700, 4277, [[53e4, 18e4, 5]]), 1e-10)


def national_grid(point):
    """EPSG:1314 run backwards in three dimensions, by PROJ."""
    pipeline = (
        "+proj=pipeline +step +proj=cart +ellps=WGS84 +step +inv +proj=helmert +x=446.448 "
        "+y=-125.157 +z=542.06 +rx=0.15 +ry=0.247 +rz=0.842 +s=-20.489 "
        "+convention=position_vector +step +inv +proj=cart +ellps=airy +step +proj=tmerc "
        "+lat_0=49 +lon_0=-2 +k=0.9996012717 +x_0=400000 +y_0=-100000 +ellps=airy"
    )
    return pyproj.Transformer.from_pipeline(pipeline).transform(point[1], point[0], point[2])


def test_a_transformation_is_named_and_moves_ellipsoidal_heights(geoconv):
    write_points("in.csv", "lat,lon,h", LONDON)
    result = geoconv("convert in.csv - --to EPSG:27700 --transformation 1314")
    assert "OSGB36 to WGS 84 (6)" in result.stderr
    assert_close(points(result, "easting,northing,h")[0], national_grid(LONDON[0]), 1e-3)
    flat = geoconv("convert in.csv - --from EPSG:4326 --to EPSG:27700 --transformation 1314")
    assert table(flat)["h"] == ["80.0"]
    assert "carried the heights" in flat.stderr
    none = geoconv("convert in.csv - --to EPSG:27700 --transformation none")
    assert_close(points(none, "easting,northing,h"), by_proj(4277, 27700, LONDON), 1e-6)


def test_points_outside_a_transformation_s_area_get_a_warning(geoconv):
    write_points("in.csv", "lat,lon,h", LLH[:1])
    result = geoconv("convert in.csv - --to EPSG:4277 --transformation 1314 -q")
    assert "outside the area" in result.stderr


def test_epoch(geoconv):
    write("in.csv", "x,y,z,year\n3496737.2679,743254.4507,5264462.9620,2019.0\n")
    line = "convert in.csv - --from EPSG:7789 --to EPSG:8401"
    assert "--epoch" in geoconv(line, 2).stderr
    for epoch in ("2019", "year"):
        result = geoconv(f"{line} --epoch {epoch}")
        assert_close(points(result, "x,y,z"), [[3496737.7577, 743253.9940, 5264462.7011]], 1e-4)
        assert table(result)["year"] == ["2019.0"]


def test_pipeline(geoconv):
    write_points("in.csv", "lat,lon,h", LLH)
    result = geoconv("convert in.csv - --pipeline '+proj=cart +ellps=WGS84' --columns lon,lat,h")
    assert_close(points(result, "x,y,z"), XYZ)
    inverse = "+proj=pipeline +step +inv +proj=cart +ellps=WGS84"
    back = geoconv(f"convert - - --pipeline '{inverse}' --columns x,y,z", stdin=result.stdout)
    assert list(table(back)) == ["lon", "lat", "h"]
    assert_close(points(back, "lat,lon,h"), LLH)


def test_heights_above_a_geoid_stay_so_or_need_the_geoid(geoconv):
    write_geoid("geoid.gtx", 40)
    write_points("in.csv", "lat,lon,elevation", LLH - [0, 0, 40])
    for target in ("utm", "EPSG:3857", "geodetic"):
        assert table(geoconv(f"convert in.csv - --to {target}"))["elevation"][0] == "507.25"
    for target in ("ecef", "EPSG:4978", "EPSG:4979", "ellipsoidal", "enu --origin 0,0,0"):
        assert "--from-geoid" in geoconv(f"convert in.csv - --to {target}", 2).stderr
    result = geoconv("convert in.csv - --to ecef --from-geoid geoid.gtx")
    assert_close(points(result, "x,y,z"), XYZ)
    back = geoconv("convert - - --to geodetic --to-geoid geoid.gtx", stdin=result.stdout)
    assert_close(points(back, "lat,lon,elevation"), LLH - [0, 0, 40])


@pytest.mark.parametrize("grid", ["EPSG:27700", "EPSG:27700+5701"])
def test_a_geoid_is_applied_on_the_modern_datum(geoconv, grid):
    write_geoid("geoid.gtx", 45, per_degree_east=1)
    write_points("in.csv", "lat,lon,h", LONDON)
    result = geoconv(f"convert in.csv - --to {grid} --transformation 1314 --to-geoid geoid.gtx")
    expected = [*national_grid(LONDON[0])[:2], 80 - (45 - 0.12)]
    assert_close(points(result, "easting,northing")[0], expected[:2], 2e-3)
    assert_close(points(result, "elevation")[0], expected[2:])
    line = f"convert - - --from {grid} --to geodetic --from-geoid geoid.gtx"
    assert "warning: applied --from-geoid" in geoconv(line, stdin=result.stdout).stderr
    back = geoconv(line.replace("geodetic", "EPSG:4979 --transformation 1314"), stdin=result.stdout)
    assert_close(points(back, "lat,lon,h"), LONDON, 1e-7)


def test_compound_systems_keep_their_vertical_units(geoconv):
    write("in.csv", "easting,northing,elevation\n1000000,200000,3937\n")
    for target in ("geodetic", "EPSG:26918", "EPSG:26918+5703"):
        result = geoconv(f"convert in.csv - --from EPSG:2263+6360 --to {target}")
        assert_close(points(result, "elevation"), [[1200]])
    same = geoconv("convert in.csv - --from EPSG:2263+6360 --to EPSG:26918+6360")
    assert_close(points(same, "elevation"), [[3937]])


def test_a_3d_crs_says_that_a_column_called_elevation_is_h(geoconv):
    write_points("in.csv", "lat,lon,elevation", LLH)
    assert_close(points(geoconv("convert in.csv - --from EPSG:4979 --to ecef"), "x,y,z"), XYZ)


def test_heights_that_are_not_declared_get_a_note(geoconv):
    write_points("in.csv", "lat,lon,altitude", LLH / [1, 1, 0.3048])
    result = geoconv("convert in.csv - --to ecef --height-unit ft")
    assert "taken as above the ellipsoid" in result.stderr
    assert_close(points(result, "x,y,z"), XYZ)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("", "--to"),
        ("--to geodetc", "Did you mean 'geodetic'"),
        ("--to EPSG:999999", "unknown CRS"),
        ("--to enu", "--origin"),
        ("--to enu --origin 1,2", "LAT,LON,H"),
        ("--to enu --origin 95,2,3", "latitude"),
        ("--to geodetic --origin 1,2,3", "--origin does not apply"),
        ("--to geodetic --zone 3", "--zone does not apply"),
        ("--to utm --zone 62", "1 to 60"),
        ("--to utm --zone 32S", "-32"),
        ("--to ecef --method bowring", "--method does not apply"),
        ("--to geodetic --method bowing", "bowring"),
        ("--to geodetic --transformation 1314", "--transformation does not apply"),
        ("--to geodetic --ellipsoid potato", "potato"),
        ("--to EPSG:32632 --ellipsoid airy", "datum is unknown"),
        ("--from EPSG:4978 --to geodetic --ellipsoid airy", "its own ellipsoid"),
        ("--to geodetic --to-geoid absent.gtx", "absent.gtx"),
        ("--to ecef --to-geoid absent.gtx", "--to-geoid does not apply"),
        ("--to geodetic --from-geoid absent.gtx", "--from-geoid does not apply"),
        ("--to geodetic --pipeline +proj=noop", "--to does not apply"),
        ("--pipeline +proj=robin --columns x,y,z", "robin"),
        ("--to geodetic --columns x,y,w", "'w'"),
        ("--to geodetic --scale 0.1", "LAS"),
    ],
)
def test_bad_requests(geoconv, flags, cause):
    write_points("in.csv", "x,y,z", XYZ)
    result = geoconv(f"convert in.csv - {flags}", 2)
    assert cause in result.stderr
    assert not result.stdout


def test_convert_file_reports():
    write("in.csv", "lat,lon,h\n51.5,0,1\n,,\nx,1,1\n")
    report = gc.convert_file("in.csv", "o.csv", to=27700, transformation=1314, on_error="blank")
    assert (report.rows, report.missing, report.failed) == (3, 1, 1)
    assert "EPSG:1314" in report.transformation
    with pytest.raises(FileExistsError):
        gc.convert_file("in.csv", "o.csv", to="ecef")
    with pytest.raises(ValueError, match="line 4"):
        gc.convert_file("in.csv", "o.csv", to=pyproj.CRS(4978), overwrite=True)
