"""LAS and LAZ, written and read back by laspy."""

import struct
from pathlib import Path

import laspy
import numpy as np
import pyproj
import pytest
from laspy.vlrs.vlrlist import VLRList

import geoconv as gc
from tests.files import assert_close, by_proj, table, write, write_geoid, write_points

UTM = np.random.default_rng(5).uniform([5e5, 5e6, 100], [5.01e5, 5.001e6, 900], (1000, 3))


def cloud(name, crs=32632, xyz=UTM, version="1.4", scale=0.001, keys=None):
    header = laspy.LasHeader(version=version, point_format=7 if version == "1.4" else 3)
    header.scales, header.offsets = [scale] * 3, np.round(xyz.mean(axis=0))
    header.add_extra_dim(laspy.ExtraBytesParams("echo", "3i2"))
    header.vlrs.append(laspy.VLR("ours", 7, "a note", b"\0\1\2"))
    if keys:
        entries = [(1, 1, 0, len(keys)), *((key, 0, 1, value) for key, value in keys.items())]
        directory = b"".join(struct.pack("<4H", *entry) for entry in entries)
        header.vlrs.append(laspy.VLR("LASF_Projection", 34735, "", directory))
    elif crs:
        header.add_crs(pyproj.CRS(crs))
    las = laspy.LasData(header)
    las.xyz = xyz
    for dimension in ("intensity", "red", "gps_time", "point_source_id"):
        las[dimension] = np.arange(len(xyz))
    las.classification = np.arange(len(xyz)) % 20
    las.echo = np.arange(3 * len(xyz)).reshape(-1, 3)
    if version == "1.4":
        las.evlrs = VLRList([laspy.VLR("ours", 8, "a long note", b"\3" * 70_000)])
    las.write(name)
    return laspy.read(name)


@pytest.mark.usefixtures("small_batches")
@pytest.mark.parametrize(("version", "suffix"), [("1.2", "las"), ("1.4", "laz")])
@pytest.mark.parametrize(
    ("target", "code"), [("geodetic", 4326), ("ecef", 4978), ("EPSG:3857", 3857)]
)
def test_all_but_the_coordinates_survives(version, suffix, target, code):
    before = cloud(f"in.{suffix}", version=version)
    gc.convert_file(f"in.{suffix}", f"out.{suffix}", to=target)
    after = laspy.read(f"out.{suffix}")
    assert after.header.parse_crs().to_epsg() == code
    assert (after.header.version, after.point_format) == (version, before.point_format)
    assert after.header.are_points_compressed == (suffix == "laz")
    expected = by_proj(32632, code, before.xyz)[:, [1, 0, 2] if code == 4326 else [0, 1, 2]]
    assert (abs(after.xyz - expected) <= after.header.scales * 0.501).all()
    assert (after.header.scales <= ([9e-9, 9e-9, 1e-3] if code == 4326 else 1e-3)).all()
    assert_close([after.header.mins, after.header.maxs], [after.xyz.min(0), after.xyz.max(0)])
    for name in list(before.point_format.dimension_names)[3:]:
        np.testing.assert_array_equal(after[name], before[name])
    ours = [r for r in [*after.vlrs, *(after.evlrs or [])] if r.user_id == "ours"]
    assert [r.record_data for r in ours] == [b"\0\1\2", b"\3" * 70_000][: 1 + (version == "1.4")]
    gc.convert_file(f"out.{suffix}", "back.las", to="utm", zone=32)
    back = laspy.read("back.las")
    assert back.header.parse_crs().to_epsg() == 32632
    assert_close(back.xyz, before.xyz, 1.5e-3)


@pytest.mark.usefixtures("small_batches")
def test_later_points_that_lie_far_from_the_first():
    before = cloud("in.las", xyz=np.vstack([UTM * [1, 0.2, 1], UTM]), scale=0.01)
    gc.convert_file("in.las", "out.las", to="ecef")
    after = laspy.read("out.las")
    assert_close(after.xyz, by_proj(32632, 4978, before.xyz), after.header.scales.max() * 0.501)
    assert after.header.scales.max() <= 0.01


def test_an_extent_beyond_32_bits_needs_a_scale(geoconv):
    write("in.csv", "lat,lon,h\n0,0,0\n0,180,0\n")
    assert "--scale 0.01" in geoconv("convert in.csv out.las --to ecef", 1).stderr
    assert "--scale" in geoconv("convert in.csv out.las --to ecef --scale 0.001", 1).stderr
    geoconv("convert in.csv out.las --to ecef --scale 0.01")
    assert_close(laspy.read("out.las").x, [6378137, -6378137])


def test_las_has_no_missing_value(geoconv):
    write("in.csv", "lat,lon,h,intensity\n1,2,3,7\n,,,8\n1,2,,9\n")
    for flags in ("", "--on-error blank"):
        message = geoconv(f"convert in.csv out.las --to geodetic {flags}", 1).stderr
        assert "line 3" in message
        assert "--on-error drop" in message
    result = geoconv("convert in.csv out.las --to geodetic --on-error drop")
    assert "failed" not in result.stderr
    assert list(laspy.read("out.las").intensity) == [7]


@pytest.mark.usefixtures("small_batches")
def test_columns_that_outgrow_their_dimension(geoconv):
    rows = np.c_[UTM, np.arange(1000) * 100]
    write("in.csv", "x,y,z,intensity\n" + "".join(f"{x},{y},{z},{i:.0f}\n" for x, y, z, i in rows))
    geoconv("convert in.csv out.las --from EPSG:32632 --to ecef")
    np.testing.assert_array_equal(laspy.read("out.las")["intensity_2"], rows[:, 3])


def test_a_crs_that_is_absent_or_overridden(geoconv):
    cloud("none.las", crs=None)
    assert "--from" in geoconv("convert none.las - --to geodetic", 2).stderr
    assert "1,000" in geoconv("info none.las").stdout
    before = cloud("in.las")
    for name in ("none", "in"):
        geoconv(f"convert {name}.las out.las --from EPSG:32633 --to ecef --overwrite")
        assert_close(laspy.read("out.las").xyz, by_proj(32633, 4978, before.xyz), 5.1e-4)


def test_feet_with_no_vertical_unit(geoconv):
    before = cloud("in.las", crs=2992, xyz=UTM / 5, version="1.2")
    assert "--height-unit" in geoconv("convert in.las - --to ecef", 2).stderr
    assert "warning: the heights stay" in geoconv("convert in.las llh.las --to geodetic").stderr
    assert_close(laspy.read("llh.las").z, before.z)
    assert "--height-unit" in geoconv("convert llh.las - --to ecef", 2).stderr
    geoconv("convert in.las out.las --to ecef --height-unit ft")
    on_nad83 = by_proj(2992, 4269, before.xyz * [1, 1, 0.3048])
    cartesian = pyproj.Transformer.from_pipeline("+proj=cart +ellps=GRS80")
    expected = np.transpose(cartesian.transform(*on_nad83.T[[1, 0, 2]]))
    assert_close(laspy.read("out.las").xyz, expected, 1e-4)


@pytest.mark.parametrize(
    "declared",
    [
        {"crs": "EPSG:26910+6360"},
        {"version": "1.2", "keys": {1024: 1, 3072: 26910, 4096: 5703, 4099: 9003}},
    ],
)
def test_heights_above_a_geoid(geoconv, declared):
    before = cloud("in.las", **declared)
    geoconv("convert in.las out.las --to geodetic")
    assert_close(laspy.read("out.las").z, np.array(before.z) * 1200 / 3937, 1e-4)
    for name in ("in.las", "out.las"):
        assert "elevation" in table(geoconv(f"convert {name} - --to utm"))
        assert "North American Vertical" in geoconv(f"convert {name} - --to ecef", 2).stderr
        geoconv(f"convert {name} feet.las --to EPSG:26910+6360 --overwrite")
        assert_close(laspy.read("feet.las").z, before.z, 1e-3)
        assert "elevation" in geoconv("info feet.las").stdout
    write_geoid("geoid.gtx", -20)
    geoconv("convert in.las h.las --to geodetic --from-geoid geoid.gtx")
    assert_close(laspy.read("h.las").z, np.array(before.z) * 1200 / 3937 - 20, 1e-4)
    said = geoconv("convert h.las - --to ecef").stderr
    assert said == "note: to read this back, give --from ecef --ellipsoid EPSG:4269\n"


def test_a_copc_index_is_dropped(geoconv):
    las = cloud("in.las")
    las.evlrs.append(laspy.VLR("COPC", 1000, "", bytes(32)))
    las.write("in.las")
    write("in.las", Path("in.las").read_bytes().replace(b"COPC", b"copc"))
    assert "COPC" in geoconv("convert in.las out.laz --to ecef").stderr
    assert b"copc" not in Path("out.laz").read_bytes()


@pytest.mark.parametrize("suffix", ["las", "laz"])
@pytest.mark.parametrize(("place", "count"), [(247, 2**62), (100, 2**32 - 1), (243, 2**32 - 1)])
def test_a_count_that_the_file_cannot_hold(geoconv, suffix, place, count):
    cloud(f"in.{suffix}")
    content = bytearray(Path(f"in.{suffix}").read_bytes())
    struct.pack_into("<Q" if place == 247 else "<I", content, place, count)
    write(f"in.{suffix}", bytes(content))
    assert "cannot hold" in geoconv(f"convert in.{suffix} - --to ecef", 1).stderr


@pytest.mark.parametrize(
    ("flags", "cause"), [("--to utm", "--zone"), ("--to ecef --append", "--append does not apply")]
)
def test_what_las_cannot_hold(geoconv, flags, cause):
    write_points("in.csv", "lat,lon,h", [[1, 2, 3]])
    assert cause in geoconv(f"convert in.csv out.las {flags}", 2).stderr
