"""Inputs and requests that could be misread: each is read rightly, refused or warned of."""

import datetime

import numpy as np
import polars as pl
import pytest

import geoconv as gc
from tests.files import assert_close, points, table, write, write_geoid, write_points
from tests.formats.gnss.test_gnss import NMEA, POS, sentence

LONDON = "lat,lon,h\n51.5,-0.12,80\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("lat,lon,h,N/S,E/W\n5,6,1,S,W\n", [-5, -6]),
        ("lat,lon,ew,h\n5,6,W,1\n", [5, -6]),
        ("GPSLatitudeRef,GPSLatitude,GPSLongitudeRef,GPSLongitude,h\nSouth,5,West,6,1\n", [-5, -6]),
        ("lat,lat_dir,lon,side,h\n5,S,6,W,1\n", [-5, -6]),
        ("lat,lon,h,ns\n5,6,1,9\n", [5, 6]),
        ("lat,fixed,lon,note,h\n5,S,6,x,1\n", [5, 6]),
        ("easting,northing,h,zone,hemisphere\n5e5,1e7,1,33,S\n", [0, 15]),
    ],
    ids=range(7),
)
def test_hemispheres_in_columns_of_their_own(geoconv, text, expected):
    result = geoconv("convert - - --to geodetic", stdin=text)
    assert_close(points(result, "lat,lon"), [expected])


@pytest.mark.parametrize(
    ("text", "flags", "warning"),
    [
        ("E,N,Z\n1e6,2e5,100\n", "--from EPSG:2263", "took its heights as metres"),
        ("X,Y,H\n5500000,3500000,1\n", "--from EPSG:31467", "far outside the area"),
        ("lat,lon,h\n8,47,1\n", "--to EPSG:32632", "far outside the area"),
        (LONDON + "10,10,1\n", "--to EPSG:4277 --transformation 1314", "outside the area of that"),
        ('E,N,h\n"500,000","200,000",1\n', "--from EPSG:27700", "thousands"),
        ("x,y,z\n8,47,1\n", "--from geodetic --columns x,y,z", "'x' as the latitude"),
        ("lat,lon,orthometric height\n1,2,3\n", "--from EPSG:4979", "taken as above the ellipsoid"),
        ("lat,lon,ellipsoidal height\n1,2,3\n", "--from EPSG:4326+5773", "taken as above a geoid"),
        (POS["degrees"], "--from EPSG:4326+5773", "taken as above a geoid"),
        (POS["degrees"].replace("ellipsoidal", "geodetic"), "--from EPSG:4979", "taken as above"),
        (sentence("GPDTM,999,,0.08,N,0.07,E,-47.7,W84") + NMEA, "", "datum 999"),
        ("x,y,z\n500000,6500000,100\n", "", "look like eastings"),
        ("X (km),Y (km),Z\n4000,1000,4800\n", "", "only some"),
    ],
    ids=range(13),
)
def test_warnings(geoconv, text, flags, warning):
    flags += " --to geodetic" * ("--to" not in flags)
    assert warning in geoconv(f"convert - - -q {flags}", stdin=text).stderr


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("E,N,Z\n1e6,2e5,100\n", "--from EPSG:2263 --height-unit m --to geodetic"),
        ("lat,lon,h\n50,15,1\n,,\n", "--to EPSG:32632"),
        ("lat,lon,h\n51.5,359.9,1\n", "--to EPSG:27700 --transformation 1314"),
        ("lat,lon,h\n-17,-179,1\n-17,178,1\n", "--from EPSG:4720 --to EPSG:3460"),
        (sentence("GPDTM,W84,,0.0,N,0.0,E,0.0,W84") + NMEA, "--to geodetic"),
        ("x,y,z\n6378200,0,100\n", "--to geodetic"),
        ("x,y,z\n42164000,0,100\n", "--to geodetic"),
    ],
    ids=range(7),
)
def test_no_false_alarms(geoconv, text, flags):
    assert not geoconv(f"convert - - -q {flags}", stdin=text).stderr


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        ("easting,northing,h\n5e5,5e6,1\n", "--to utm --zone 33", "--from EPSG"),
        ("lat,lon,h (m)\n1,2,3\n", "--to ecef --height-unit ft", "states its unit"),
        (POS["degrees"], "--to ecef --height-unit ft", "settles the units"),
        (NMEA, "--to ecef --angles nmea", "settles the units"),
        ("lat,lon,elevation\n1,2,3\n", "--from EPSG:4326+5715 --to geodetic", "column for depth"),
        (LONDON, "--from EPSG:9000 --to EPSG:9069 --epoch 20200101", "decimal year"),
        (LONDON, "--to EPSG:27700 --transformation 9999", "choices of --transformation"),
        (LONDON, "--to geodetic --to-geoid absent.gtx", "--grid-dir"),
        (LONDON, "--pipeline '+proj=helmert +x=1 +t_obs=1'", "pass --epoch\n"),
        (LONDON, "--pipeline +init=epsg:4326", "in --pipeline: use --from and --to"),
        (LONDON, "--to geodetic --to-geoid ''", "--to-geoid needs a grid"),
    ],
    ids=range(11),
)
def test_refusals_name_the_flag(geoconv, text, flags, cause):
    assert cause in geoconv(f"convert - - {flags}", 2, text).stderr


def test_a_column_of_seconds_is_no_epoch(geoconv):
    line = "convert - - --from EPSG:9000 --to EPSG:9069 --epoch t"
    assert "a decimal year" in geoconv(line, 1, "lat,lon,h,t\n51,0,1,1700000000\n").stderr


def test_an_xyz_file_of_angles_may_start_with_the_longitude(geoconv):
    write("in.xyz", "8 47 1\n")
    assert "--columns 2,1,3" in geoconv("convert in.xyz - -q --from geodetic --to ecef").stderr


def test_other_columns_are_not_rounded(geoconv):
    time = datetime.time(1, 2, 3, 4000)
    pl.DataFrame({"lat": [1], "lon": [2], "h": [3], "t": [time]}).write_parquet("in.parquet")
    geoconv("convert in.parquet out.npy --to ecef")
    assert np.load("out.npy")["t"][0] == "01:02:03.004"
    np.save("in.npy", [[1, 2, 3, 2**60 + 1]])
    line = "convert in.npy plain.npy --from geodetic --columns 1,2,3 --to ecef"
    assert "would round" in geoconv(line, 1).stderr


def test_feet_are_those_of_the_crs(geoconv):
    text = "E (ft),N (ft),elevation (ft)\n1e6,2e5,3937\n"
    result = geoconv("convert - - --from EPSG:2263 --to EPSG:2263", stdin=text)
    assert_close(points(result, "elevation"), [[1200]])
    assert "output's heights are in metres" in result.stderr


def test_rtklib_s_tokyo_is_only_a_label(geoconv):
    result = geoconv("convert - - --to EPSG:4979", stdin=POS["degrees"].replace("WGS84", "Tokyo"))
    assert_close(points(result, "lat,lon,h"), [[-0.51, 10.25, 30]])
    assert "warning: its header says Tokyo" in result.stderr


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--to geodetic", "note: applied --to-geoid on the datum of WGS 84"),
        ("--from EPSG:7912 --to EPSG:6318 --epoch 2020", "warning: applied --to-geoid on the "),
    ],
)
def test_the_datum_of_a_geoid_is_always_named(geoconv, flags, message):
    write_geoid("geoid.gtx", 40)
    line = f"convert - - {flags} --to-geoid geoid.gtx"
    assert message in geoconv(line, stdin="lat,lon,h\n40,-100,1\n").stderr


@pytest.mark.parametrize(
    ("source", "target", "point", "choice", "carried"),
    [
        (4326, 27700, [51.5, -0.12, 80], 1314, False),
        (4979, 27700, [51.5, -0.12, 80], 1314, False),
        (27700, 4978, [53e4, 18e4, 80], 1314, False),
        (27572, 4326, [6e5, 24e5, 80], 8094, False),
        (7912, 6318, [40, -100, 80], None, False),
        (9000, 6318, [40, -100, 80], None, True),
    ],
)
def test_the_numbers_are_those_of_from_crs(geoconv, source, target, point, choice, carried):
    write_points("in.csv", "a,b,c", [point])
    flags = f"--transformation {choice}" if choice else "--epoch 2020"
    result = geoconv(f"convert in.csv - --columns a,b,c --from {source} --to {target} {flags}")
    operation = gc.from_crs(source, target, transformation=choice)
    expected = np.array(operation(point) if choice else operation(point, epoch=2020))
    if carried:
        assert "carried the heights" in result.stderr
        expected[2] = point[2]
    assert_close(points(result, ",".join(table(result))), [expected])
