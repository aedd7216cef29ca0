"""The records of LAS files as other programs write them."""

import struct
from pathlib import Path

import laspy
import numpy as np
import pyproj
import pytest

from tests.files import assert_close, by_proj, points, table, write

US_FOOT = 1200 / 3937
UTM = [5e5, 5e6, 100]


def point_file(xyz, keys=None, wkt=None, wkt_bit=None, records=()):
    header = laspy.LasHeader(version="1.4" if wkt else "1.2", point_format=3)
    header.scales, header.offsets = [1e-4] * 3, xyz
    records, doubles = list(records), []
    if keys:
        entries = [(1, 1, 0, len(keys))]
        for key, value in sorted(keys.items()):
            real = isinstance(value, float)
            entries.append((key, 34736, 1, len(doubles)) if real else (key, 0, 1, value))
            doubles += [value] * real
        directory = b"".join(struct.pack("<4H", *entry) for entry in entries)
        records += [("LASF_Projection", 34735, directory)]
        records += [("LASF_Projection", 34736, np.array(doubles, "<f8").tobytes())]
    if wkt:
        records += [("LASF_Projection", 2112, wkt.encode() + b"\0")]
    header.vlrs.extend(laspy.VLR(user, number, "", data) for user, number, data in records)
    header.global_encoding.wkt = bool(wkt) if wkt_bit is None else wkt_bit
    las = laspy.LasData(header)
    las.xyz = np.array([xyz], float)
    las.write("in.las")


def wkt1(crs):
    return pyproj.CRS(crs).to_wkt("WKT1_GDAL")


def test_a_compound_code_is_not_taken_for_that_of_its_heights(geoconv):
    point_file([53e4, 18e4, 10], wkt=wkt1(7405))
    geoconv("convert in.las out.las --to geodetic")
    written = laspy.read("out.las").header.parse_crs()
    assert [part.to_epsg() for part in written.sub_crs_list] == [4277, 5701]


@pytest.mark.parametrize(
    "declared",
    [
        {"wkt": wkt1("EPSG:32632+5715")},
        {"wkt": pyproj.CRS("EPSG:32632+5715").to_wkt()},
        {"wkt": pyproj.CRS("EPSG:32632+5715").to_wkt("WKT1_ESRI")},
        {"keys": {1024: 1, 3072: 32632, 4096: 5715}},
        {"keys": {1024: 1, 3072: 32632, 4096: 5715, 4099: 9001}},
    ],
    ids=range(5),
)
def test_depths_become_negative_elevations(geoconv, declared):
    point_file(UTM, **declared)
    geoconv("convert in.las out.las --to geodetic")
    for name in ("in.las", "out.las"):
        assert table(geoconv(f"convert {name} - --to utm"))["elevation"] == ["-100.0"]


def test_depths_are_not_written(geoconv):
    write("in.csv", "easting,northing,depth\n5e5,5e6,100\n")
    line = "convert in.csv out.las --from EPSG:32632+5715 --to"
    assert "Z points up" in geoconv(f"{line} EPSG:4326+5715", 2).stderr
    geoconv(f"{line} geodetic")
    written = laspy.read("out.las")
    assert (written.z[0], written.header.parse_crs().axis_info[2].direction) == (-100, "up")


PARIS = 2.5969213 * 0.9
TRANSVERSE = {1024: 1, 2048: 4326, 3072: 32767, 3075: 1, 3092: 0.9996}
ON_MERIDIAN = by_proj(32632, 4326, [UTM])[0, :2]


@pytest.mark.parametrize(
    ("xy", "declared", "expected"),
    [
        ([2, 50], {"wkt": wkt1(4807)}, [45, 1.8 + PARIS]),
        ([2, 50], {"keys": {1024: 2, 2048: 4807}}, [45, 1.8 + PARIS]),
        ([2, 50], {"keys": {1024: 2, 2048: 4807, 2054: 9102}}, [50, 2 + PARIS]),
        ([0.5, 1], {"keys": {1024: 2, 2048: 4326, 2054: 9101}}, np.degrees([1, 0.5])),
        ([2, 50], {"keys": {1024: 2, 2048: 4269, 3072: 26910}}, [50, 2]),
        ([2, 50], {"keys": {1024: 2, 3072: 4326, 3076: 9001}}, [50, 2]),
        ([25e4, 25e5], {"keys": {1024: 1, 3072: 32632, 3076: 32767, 3077: 2.0}}, ON_MERIDIAN),
        ([500, 5000], {"keys": {1024: 1, 3072: 32632, 3076: 9036}}, ON_MERIDIAN),
        ([5e5, 5e6], {"keys": TRANSVERSE | {3088: 9.0, 3090: 5e5}}, ON_MERIDIAN),
        ([5e5, 5e6], {"keys": TRANSVERSE | {3080: 9.0, 3082: 5e5, 3088: 0.0}}, ON_MERIDIAN),
    ],
    ids=range(10),
)
def test_units_and_parameters(geoconv, xy, declared, expected):
    point_file([*xy, 0], **declared)
    assert_close(points(geoconv("convert in.las - --to geodetic"), "lat,lon")[0], expected, 1e-8)


@pytest.mark.parametrize(
    "keys",
    [
        {1024: 1, 3072: 32632, 3076: 32767},
        {1024: 2, 2048: 32767, 2050: 6326, 2061: 2.3},
        {1024: 2, 2048: 4326, 2054: 9110},
        TRANSVERSE | {3080: 9.0, 3088: 15.0},
    ],
    ids=range(4),
)
def test_keys_that_leave_a_doubt_are_refused(geoconv, keys):
    point_file([2, 50, 0], keys)
    assert "not understood" in geoconv("convert in.las - --to geodetic", 2).stderr


@pytest.mark.parametrize(("bit", "lon"), [(True, 9), (False, 15)])
def test_the_wkt_bit_chooses(geoconv, bit, lon):
    point_file(UTM, {1024: 1, 3072: 32633}, wkt1(32632), bit)
    result = geoconv("convert in.las - --to geodetic -q")
    assert_close(points(result, "lon"), [[lon]])
    assert "EPSG:32632 and its GeoTIFF keys EPSG:32633" in result.stderr


@pytest.mark.parametrize(
    ("declared", "elevation"),
    [
        ({"keys": {1024: 1, 3072: 7405}}, 100),
        ({"keys": {1024: 1, 3072: 2263}, "wkt": wkt1("EPSG:2263+6360"), "wkt_bit": False}, None),
    ],
    ids=range(2),
)
def test_heights_that_only_a_compound_crs_declares(geoconv, declared, elevation):
    point_file([53e4, 18e4, 100], **declared)
    result = geoconv("convert in.las - --to geodetic")
    assert_close(points(result, "elevation"), [[elevation or 100 * US_FOOT]])


def test_a_vertical_code_in_metres_is_no_unit_for_a_file_in_feet(geoconv):
    point_file([1e6, 2e5, 100], {1024: 1, 3072: 2263, 4096: 5703})
    assert "--height-unit" in geoconv("convert in.las - --to EPSG:4269+5703", 2).stderr
    result = geoconv("convert in.las - --to EPSG:4269+5703 --height-unit us-ft")
    assert_close(points(result, "elevation"), [[100 * US_FOOT]])


def test_a_lax_index_is_dropped(geoconv):
    point_file(UTM, wkt=wkt1(32632), records=[("LAStools", 30, b"LASX")])
    assert "LAX index" in geoconv("convert in.las out.las --to ecef").stderr
    assert b"LASX" not in Path("out.las").read_bytes()


def test_a_point_format_from_after_the_file_s_version(geoconv):
    point_file(UTM, {1024: 1, 3072: 32632})
    content = bytearray(Path("in.las").read_bytes())
    content[25] = 0
    write("in.las", bytes(content))
    assert "LAS 1.2" in geoconv("convert in.las out.las --to geodetic").stderr
    assert_close(laspy.read("out.las").xyz[0, [1, 0]], ON_MERIDIAN)
    content[24] = 0
    write("in.las", bytes(content))
    assert "no LAS version 0.0" in geoconv("convert in.las - --to geodetic", 1).stderr


def test_a_citation_that_is_no_text(geoconv):
    point_file(UTM, {1024: 1, 3072: 32632, 4096: 5103, 4097: 7})
    geoconv("convert in.las out.las --to geodetic")
    assert table(geoconv("convert out.las - --to utm"))["elevation"] == ["100.0"]


def test_extra_bytes_that_a_second_record_describes(geoconv):
    def descriptor(name):
        return ("LASF_SPEC", 4, struct.pack("<2xBx32s156x", 1, name))

    point_file(UTM, wkt=wkt1(32632), records=[descriptor(b"first"), descriptor(b"second")])
    content = bytearray(Path("in.las").read_bytes().replace(b"LASF_SPEC", b"LASF_Spec") + b"\7\5")
    content[105] += 2
    write("in.las", bytes(content))
    assert_close(points(geoconv("convert in.las - --to utm"), "first,second"), [[7, 5]])


@pytest.mark.parametrize(("time", "bits"), [(1e5, 16), (3e8, 17)])
def test_the_global_encoding_of_a_table(geoconv, time, bits):
    write("in.csv", f"lat,lon,h,gps_time\n1,2,3,{time}\n")
    geoconv("convert in.csv out.las --to enu --origin 1,2,0")
    assert laspy.read("out.las").header.global_encoding.value == bits


IN_FEET = "+proj=tmerc +lon_0=9 +k=0.9996 +x_0=500000 +datum=WGS84 +units=ft"


@pytest.mark.parametrize(("easting", "warns"), [(5e5, True), (5e5 / 0.3048, False)])
def test_keys_with_no_code_yield_to_the_wkt_of_liblas(geoconv, easting, warns):
    keys = TRANSVERSE | {3076: 9002, 3080: 9.0, 3082: easting}
    point_file(np.divide(UTM, 0.3048), keys, records=[("liblas", 2112, wkt1(IN_FEET).encode())])
    result = geoconv("convert in.las - --to geodetic --height-unit ft")
    assert_close(points(result, "lat,lon")[0], ON_MERIDIAN)
    assert ("warning: its WKT says false easting 1640419.948 (foot)" in result.stderr) == warns
    assert ("warning" in result.stderr) == warns


@pytest.mark.parametrize(
    ("keys", "wkt", "says"),
    [
        ({1024: 1, 3072: 32632}, wkt1("EPSG:32633+5773"), "EPSG:32633 and its GeoTIFF keys"),
        ({1024: 1, 3072: 32632}, wkt1(IN_FEET), "the unit foot"),
        ({1024: 1, 3072: 32632, 4099: 9002}, wkt1("EPSG:32632+5773"), "heights in units of 1 m"),
        ({1024: 1, 3072: 32632, 4096: 5030}, wkt1("EPSG:32632+5773"), "heights above a geoid"),
    ],
    ids=range(4),
)
def test_records_that_differ_in_other_ways(geoconv, keys, wkt, says):
    point_file(UTM, keys, wkt, wkt_bit=False)
    assert f"warning: its WKT says {says}" in geoconv("convert in.las - --to geodetic").stderr


@pytest.mark.parametrize("code", [32632, 2263, 2154, 27700, 3857, 3005, 4326, 2056])
def test_records_that_agree_get_no_warning(geoconv, code):
    keys = {1024: 2, 2048: code} if code == 4326 else {1024: 1, 3072: code}
    point_file([1, 2, 3], keys, pyproj.CRS(code).to_wkt("WKT1_ESRI"))
    assert "its WKT says" not in geoconv("info in.las").stdout


def test_counts_that_differ(geoconv):
    point_file(UTM, wkt=wkt1(32632))
    content = bytearray(Path("in.las").read_bytes())
    content[247] = content[107] = 0
    write("in.las", bytes(content))
    assert "room for 1 more points" in geoconv("convert in.las - --to geodetic").stderr
    content[107] = 1
    write("in.las", bytes(content))
    assert_close(points(geoconv("convert in.las - --to geodetic"), "lat,lon")[0], ON_MERIDIAN)


@pytest.mark.parametrize("code", [32615, 4978])
def test_a_needlessly_fine_step_in_z_is_not_that_of_the_position(geoconv, code):
    header = laspy.LasHeader(version="1.2")
    header.add_crs(pyproj.CRS(4326))
    header.scales, header.offsets = [1e-7] * 3, [0, 0, 0]
    las = laspy.LasData(header)
    las.xyz = np.array([[-94.68, 31.03, 39.0810002], [-94.6, 31.1, 78.119]])
    las.write("in.las")
    geoconv(f"convert in.las out.las --to EPSG:{code}")
    after = laspy.read("out.las")
    assert_close(after.xyz, by_proj(4979, code, las.xyz[:, [1, 0, 2]]), 5.1e-4)
    assert code == 4978 or after.header.scales.tolist() == [1e-3, 1e-3, 1e-7]
