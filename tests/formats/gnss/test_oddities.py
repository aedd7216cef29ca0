"""What real receivers and programs write, beside what their formats intend."""

import struct

import pytest

import geoconv as gc
from tests.files import assert_close, points, table, write
from tests.formats.gnss.samples import EMLID, LLH, OLD_LOGGER, precise, pvt, sbet, ubx
from tests.formats.gnss.test_gnss import POS, SINEX, SP3, sentence
from tests.formats.gnss.test_nmea import HERE, gga, gns, rmc

ORBIT = """\
#cV2021 12 26  0  0  0.00000000       1   SLR SLR08 FIT COMB
+    1   L51  0  0
*  2021 12 26  0  0  0.00000000
PL51   5000.000001   1300.000000 -11000.000000 999999.999999
VL51 -17000.000000 -55000.000000 -14000.000000 999999.999999
"""
STILL = ORBIT[: ORBIT.index("VL51")]


def read(data, name="in.log"):
    write(name, data)
    return gc.read_file(name)


@pytest.mark.parametrize(
    ("sentences", "lats"),
    [
        ([gga("120000", quality=""), rmc("120000", status="V"), gga("120001")], [None, 47.4]),
        ([gga("120000", quality=""), rmc("120000")], [47.4]),
        ([sentence("GPGGA,120000,9960.0,N,,,0,--,-.-,---.-,F,,,,"), gga("120001")], [None, 47.4]),
        ([sentence("GPGGA,,,,,,0,,,,"), gga("120001")], [None, 47.4]),
        ([sentence(f"GPGGA,120000,{HERE},1,05,1,100,M,47")], [47.4]),
        ([sentence("GPGGA,120000,4760.0000,N,00830.0,E,1,05,1,100,M,47,M,,")], [48]),
        ([sentence("GPGNS,120000,,,,,,08,,,,10.5,1001"), gns("120000")], [47.4]),
    ],
    ids=["mute-void", "mute", "dashes", "brief-void", "brief", "minute-60", "one-system-first"],
)
def test_nmea(sentences, lats):
    assert read("".join(sentences))["lat"].to_list() == lats


def test_nmea_named_csv():
    assert read(gga("120000"), "in.csv")["lat", "lon", "h"].rows() == [(47.4, 8.5, 147)]


def test_a_time_that_cannot_be_is_not_dated(geoconv):
    result = geoconv("convert - - --to geodetic", stdin=gga("256199") + rmc("120000"))
    assert table(result)["time"][0] == "256199"
    assert not table(result)["date"][0]


@pytest.mark.parametrize(("datum", "warns"), [("NAD27 CONUS", True), ("WGS 84", False)])
def test_garmin_s_map_datum(geoconv, datum, warns):
    result = geoconv("convert - - --to utm", stdin=sentence(f"PGRMM,{datum}") + gga("120000"))
    assert (f"on the datum {datum}" in result.stderr) == warns


@pytest.mark.parametrize(
    ("old", "new"),
    [("0.0200", "-nan(ind)"), ("0.0200", "-1.#IND"), ("0.0200", "1.#QNB"), (" 12 ", " 12.000 ")],
)
def test_rtklib_s_other_columns(old, new):
    frame = read(EMLID["llh"] + EMLID["llh"].replace(old, new))
    assert frame["lat", "lon", "h", "ns"].rows() == [(*LLH, 12)] * 2


def test_a_base_at_the_centre_of_the_earth_is_no_origin(geoconv):
    text = POS["enu"].replace("-0.51 10.25 25.0", "-90.000000000 0.000000000 -6378137.0000")
    assert "--origin" in geoconv("convert - - --to geodetic", 2, text).stderr


@pytest.mark.parametrize("first", ["llh", "xyz", "enu"])
def test_emlid_logs_of_two_layouts_joined(geoconv, first):
    line = "convert - - --to geodetic" + " --origin 47,8,0" * (first == "enu")
    for second in {"llh", "xyz", "enu"} - {first}:
        said = geoconv(line, 1, EMLID[first] * 300 + EMLID[second] + EMLID[first]).stderr
        assert "line 301: cannot read the solution: it is in another" in said


def test_an_emlid_log_that_starts_in_a_row(geoconv):
    text = EMLID["llh"][30:] + EMLID["llh"] * 3
    result = geoconv("convert - - --to geodetic --on-error drop", stdin=text)
    assert_close(points(result, "lat,lon,h"), [LLH] * 3)


@pytest.mark.parametrize("text", [ORBIT, STILL], ids=["moving", "still"])
def test_sp3_that_is_whole_without_eof(text):
    assert read(text * 2)["x", "z"].rows() == [(5000000.001, -11e6)] * 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ORBIT.replace("  1   SLR", "  2   SLR"), "truncated"),
        (ORBIT[:-5], "truncated"),
        (STILL[:-5], "truncated"),
        (SP3[:-4] + SP3, "truncated"),
        (SINEX + SINEX[:-8], "truncated"),
        (ORBIT.replace("SLR08", "J2000"), "J2000, which does not turn with the Earth"),
        (ORBIT + ORBIT.replace("SLR08", " GCRF"), "GCRF, which does not turn with the Earth"),
        *(
            (OLD_LOGGER.replace("Fix,gps", tag), "line 7: cannot read the fix: it does not start")
            for tag in ("Fxx,gps", "Fix;gps", "ix,gps", "F,x,gps")
        ),
    ],
    ids=lambda value: value[:9],
)
def test_refused(geoconv, text, cause):
    assert cause in geoconv("convert - - --to geodetic", 1, text).stderr


def test_sp3_values_that_are_absent():
    def row(old, new):
        return read(ORBIT.replace(old, new, 1))["x", "clock_us", "vx"].row(0)

    assert row("   1300.000000", " 999999.999999") == (None, None, -1700)
    assert row(" -55000.000000", " 999999.999999") == (5000000.001, None, None)
    for clock in ("*" * 14, "-999999.999999"):
        assert row(" 999999.999999", clock) == (5000000.001, None, -1700)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("AB09", "AB0900USA"),
        (" 20:184", " 2020:184"),
        ("259e+06", "25900e+06"),
        ("5.84252e-04", "*" * 11),
        ("\n     ", "\n10000"),
        ("  A    1", " " * 8),
        ("SOLUTION/ESTIMATE", "SOLUTION/ESTIMATES"),
    ],
)
def test_sinex_out_of_its_columns(old, new):
    rows = read(SINEX.replace(old, new))["epoch", "x", "y", "z"].rows()
    assert rows == [(2020.5, -2583614.90947259, -546237.001779658, 5786501.67543308)]


def solution(tow, fix=3, flags=0x0D):
    state = tow, 0, 2312, fix, flags, 427788412, -63933412, 467236012, 300
    return ubx(0x06, struct.pack("<IihBB3iI16xHxB4x", *state, 150, 7))


def status(tow, fix=3, flags=0x0D, flags2=0):
    return ubx(0x03, struct.pack("<I4B8x", tow, fix, flags, 0, flags2))


def test_ubx_in_ecef_only():
    alone = ubx(0x01, struct.pack("<I3iI", 3, 100, -200, 637813700, 300))
    frame = read(solution(1) + solution(2, 0, 0x0C) + alone)
    assert frame["x", "y", "z", "quality", "satellites", "pdop"].rows() == [
        (4277884.12, -639334.12, 4672360.12, 1, 7, 1.5),
        (None, None, None, 0, 7, 1.5),
        (1, -2, 6378137, None, None, None),
    ]


def test_a_position_whose_status_comes_apart():
    def position(tow):
        return ubx(0x02, struct.pack("<I4i2I", tow, -85000000, 474000000, 500250, 0, 30000, 0))

    before = status(1, 0, 0x0C), solution(2, 3, 0x0C), status(3, flags2=0x80), solution(4)
    data = b"".join(each + position(tow) for tow, each in enumerate(before, 1))
    frame = read(data + status(5) + solution(6))
    assert frame["lat", "quality"].rows() == [(None, 0), (None, 0), (47.4, 4), (47.4, 1)]
    assert read(status(1) * 3 + gga("120000").encode())["lon"].to_list() == [8.5]
    assert read(solution(1) + pvt(1) + precise(1) + status(1))["quality"].to_list() == [4]


def test_a_precise_message_with_no_fix_and_no_flag():
    lost = ubx(0x14, struct.pack("<4xI20x2I", 1, 2**32 - 1, 2**32 - 1))
    assert read(lost + precise(2))["lat"].to_list() == [None, 47.400000034]


def test_sbet_s_vectors_are_not_turned(geoconv):
    write("in.out", sbet())
    line = "convert in.out - --to ecef --vector x_velocity,y_velocity,z_velocity"
    assert "axes move with the vehicle" in geoconv(line, 2).stderr
