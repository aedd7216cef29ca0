"""u-blox UBX and Applanix SBET."""

import gzip
import math
import struct
from datetime import datetime

import numpy as np
import pytest

import geoconv as gc
from tests.files import assert_close, points, write
from tests.formats.gnss.samples import LLH, precise, pvt, sbet, ubx
from tests.formats.gnss.test_nmea import gga


def read(data, **keywords):
    write("in.out", data)
    return gc.read_file("in.out", **keywords)


@pytest.mark.parametrize("length", [84, 92])
def test_nav_pvt(length):
    (row,) = read(b"\x62\xb5" + ubx(0x15, bytes(40), 2) + pvt(1500, length=length)).rows(named=True)
    assert row == {
        **{"time": datetime(2024, 5, 1, 11, 59, 59, 875000), "tow": 1.5},
        **{"lat": 47.4, "lon": -8.5, "h": 500.25, "altitude_msl": 450},
        **{"fix_type": 3, "quality": 4, "satellites": 21, "pdop": 1.25},
        **{"sigma_horizontal": 0.014, "sigma_vertical": 0.02, "vn": 0.1, "ve": -0.2, "vd": 0.3},
    }


def test_the_precise_position_is_taken_where_there_is_one():
    data = pvt(1) + precise(1) + precise(2) + pvt(2) + pvt(3) + precise(3, 1) + precise(4) + pvt(5)
    frame = read(data)
    fine, coarse = (47.400000034, -8.500000012, 500.2495, 0.0141), (*LLH, 0.014)
    assert frame["lat", "lon", "h", "sigma_horizontal"].rows() == [fine, fine, coarse, fine, coarse]
    assert frame["satellites"].to_list() == [21, 21, 21, None, 21]


def test_a_precise_position_in_ecef():
    payload = struct.pack("<4xI3i3bBI", 7, 427788412, -63933412, 467236012, 34, -35, 36, 0, 99)
    frame = read(pvt(7) + ubx(0x13, payload))
    assert frame["x", "y", "z", "quality"].rows() == [(4277884.1234, -639334.1235, 4672360.1236, 4)]


def test_older_receivers():
    fixes = [(1, -85000000, 474000000, 500250, 0, 5000, 0), (2, 0, 0, 0, 0, 2**32 - 1, 0)]
    frame = read(b"".join(ubx(0x02, struct.pack("<I4i2I", *fix)) for fix in fixes))
    assert frame["tow", "lat"].rows() == [(0.001, 47.4), (0.002, None)]


def test_epochs_with_no_fix():
    epochs = (
        pvt(0, fix=0, valid=0),
        pvt(0, flags=0) + precise(0),
        pvt(1, invalid=1),
        pvt(2, flags=1),
    )
    frame = read(b"".join(epochs))
    assert frame["lat", "quality"].rows() == [(None, 0)] * 3 + [(47.4, 1)]
    assert frame["time"].is_null().to_list() == [True, False, False, False]


def test_every_byte_of_a_message_is_checked(geoconv):
    changed = [bytearray(pvt(n)) for n in range(6, 100)]
    for place, message in enumerate(changed, 6):
        message[place] ^= 0x80
    swapped = pvt(1)[:30] + pvt(1)[30:32][::-1] + pvt(1)[32:]
    write("in.ubx", pvt(0) + b"".join(changed) + swapped)
    said = geoconv("convert in.ubx - --to geodetic", 1).stderr
    assert "the epoch at byte 100: the checksum of its NAV-PVT" in said
    with pytest.warns(gc.GeoconvWarning, match="most of its rows failed"):
        report = gc.convert_file("in.ubx", "out.csv", to="geodetic", on_error="drop")
    assert (report.rows, report.failed) == (1, 95)


def test_ubx_that_ends_in_a_message(geoconv):
    write("in.ubx", pvt(1) + pvt(2)[:-1])
    result = geoconv("convert in.ubx - --to geodetic")
    assert_close(points(result, "lat,lon,h"), [LLH])
    assert "left out its last message" in result.stderr


def test_ubx_of_raw_observations_only(geoconv):
    write("in.ubx", ubx(0x15, bytes(40), 2) * 3)
    assert "convbin" in geoconv("convert in.ubx - --to geodetic", 1).stderr


def test_a_log_with_gga_too_stays_nmea(geoconv):
    write("in.ubx", pvt(1) + gga("120000").encode())
    result = geoconv("convert in.ubx - --to geodetic")
    assert_close(points(result, "lon,hdop"), [[8.5, 0.9]])
    assert "--format ubx" in result.stderr
    assert_close(points(geoconv("convert in.ubx - --to geodetic --format ubx"), "lon"), [[-8.5]])


@pytest.mark.parametrize(
    ("more", "lon"), [(precise(1), -8.500000012), (pvt(2) + pvt(3), -8.5)], ids=["fine", "many"]
)
def test_ubx_that_is_more_precise_or_more_frequent_than_gga(geoconv, more, lon):
    write("in.log", pvt(1) + more + gga("120000").encode())
    result = geoconv("convert in.log - --to geodetic")
    assert_close(points(result, "lon")[0], [lon])
    assert "--format nmea" in result.stderr


def test_epochs_across_blocks(small_batches):
    rng = np.random.default_rng(0)
    data = b"".join(pvt(n) + rng.bytes(rng.integers(300)) + precise(n) for n in range(200))
    frame = read(data + bytes(9000) + pvt(200) + precise(200))
    assert frame["tow"].to_list() == [n / 1000 for n in range(201)]
    assert set(frame["lat", "satellites"].rows()) == {(47.400000034, 21)}


def test_sbet(small_batches):
    frame = read(gzip.compress(sbet(120)))
    assert_close(frame["lat", "lon", "h"], [LLH] * 120, 1e-13)
    assert_close(frame["time"], 302400 + np.arange(120) / 200, 0)
    others = frame["z_velocity", "roll", "wander_angle", "x_acceleration", "z_angular_rate"].row(0)
    assert_close(others, [0.6, math.degrees(0.7), math.degrees(1), 1.1, math.degrees(1.6)])


def test_damaged_sbet(geoconv):
    write("cut.out", sbet(3)[:-8])
    assert "truncated" in geoconv("convert cut.out - --to utm", 1).stderr
    write("slid.out", sbet(3) + sbet(2)[8:144])
    assert "record 4: it is not a position" in geoconv("convert slid.out - --to utm", 1).stderr


def test_text_named_out_is_no_sbet():
    assert read("lat,lon,h\n" + "47.400,8.500,500\n" * 80)["lat"].to_list() == [47.4] * 80
