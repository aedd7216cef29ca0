"""Emlid, DJI, GnssLogger, Bernese and PRIDE, under a name that says nothing of the format."""

from datetime import datetime

import pytest

import geoconv as gc
from tests.files import assert_close, points, table, write
from tests.formats.gnss.samples import CRD, EMLID, KIN, LLH, MRK, NEW_LOGGER, OLD_LOGGER, TEXTS, XYZ
from tests.formats.gnss.test_gnss import frame_of

NOON = datetime(2024, 5, 1, 12)


def rows(text, **keywords):
    write("in.txt", text)
    return gc.read_file("in.txt", **keywords).rows(named=True)


@pytest.mark.parametrize("name", TEXTS)
def test_position(geoconv, name):
    write("in.xyz", TEXTS[name])
    origin = "--origin 47.4,-8.5,500" * ("enu" in name)
    result = geoconv(f"convert in.xyz - --to ecef {origin}")
    assert_close(points(result, "x,y,z")[0], XYZ, 1e-4)
    assert "warning" not in result.stderr
    assert "not declared" not in result.stderr


@pytest.mark.parametrize("layout", ["llh", "week"])
def test_emlid_keeps_time_and_quality(layout):
    (row,) = rows(EMLID[layout])
    assert (row["time"], row["Q"], row["ns"], row["ratio"]) == (NOON, 1, 12, 999.9)
    assert row["sdeu(m)" if layout == "llh" else "sdyz(m)"] == -0.001


@pytest.mark.parametrize("layout", ["xyz", "week"])
def test_emlid_columns_keep_their_numbers(geoconv, layout):
    result = geoconv("convert - - --from ecef --columns 3,4,5 --to ecef", stdin=EMLID[layout])
    assert_close(points(result, "x,y,z"), [XYZ], 1e-4)


def test_mrk():
    first, second = rows(MRK)
    assert first == {
        **{"photo": 1, "week": 2312, "time": NOON.replace(microsecond=125000)},
        **dict(zip(["lat", "lon", "h"], LLH, strict=True)),
        **{"offset_north_mm": 10, "offset_east_mm": -20, "offset_down_mm": 150},
        **{"sigma_north": 0.01, "sigma_east": 0.011, "sigma_up": 0.02, "quality": 50},
    }
    assert (second["lat"], second["quality"]) == (None, 0)


def test_gnsslogger(geoconv):
    gps, network = rows(OLD_LOGGER)
    assert rows(OLD_LOGGER.replace("Fix,gps", " FIX ,gps")) == [gps, network]
    (new,) = rows(NEW_LOGGER)
    assert gps["time"] == new["time"] == NOON.replace(microsecond=125000)
    assert (network["Provider"], network["Accuracy"], network["h"]) == ("network", 30, None)
    assert (new["elapsedRealtimeNanos"], new["BearingDegrees"]) == (2**53 + 1, None)
    assert "--format nmea" in geoconv("convert in.txt - --to geodetic").stderr
    assert rows(NEW_LOGGER, format="nmea")[0]["lat"] == 1
    assert rows(NEW_LOGGER.replace("\nFix,", "\nRaw,"))[0]["lat"] == 1


def test_bernese():
    found = rows(CRD)
    assert [row["station"] for row in found] == ["0007 10337M001", "BBBB", "CCCC"]
    assert [(r["flag"], r["systems"]) for r in found] == [("A", "G E"), (None, "G"), (None, None)]
    assert (found[0]["time"], found[0]["epoch"]) == (datetime(2024, 7, 2), 2024.5)
    assert found[2]["x"] is None
    assert frame_of(CRD) == frame_of(CRD.replace("IGS20  ", "IGS20_0")) == "IGS20"


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_bernese_names_keep_their_letters(encoding):
    assert rows(CRD.replace("BBBB", "BODØ").encode(encoding))[1]["station"] == "BODØ"


@pytest.mark.parametrize("name", ["emlid-xyz", "emlid-week", "mrk"])
def test_a_title_does_not_make_it_a_table(geoconv, name):
    write("in.xyz", "Field 7, north side\n\n# Exported: 2024-05-01 12:00\n" + TEXTS[name])
    result = geoconv("convert in.xyz - --to ecef")
    assert_close(points(result, "x,y,z")[0], XYZ, 1e-4)
    assert "skipped 3 lines" in result.stderr


def test_emlid_rows_under_a_header_of_the_user_s_are_a_table(geoconv):
    header = "day time lat lon elevation fix count a b c d e f age ratio\n"
    result = geoconv("convert - - --to geodetic", stdin=header + EMLID["llh"])
    assert_close(points(result, "elevation,count"), [[500.25, 12]])


def test_pride():
    found = rows(KIN + KIN.replace("abcd", "efgh"))
    assert [row["station"] for row in found] == ["abcd"] * 2 + ["efgh"] * 2
    assert found[0]["time"] == NOON.replace(microsecond=250000)
    assert [(r["weak"], r["satellites"], r["galileo"], r["pdop"]) for r in found[:2]] == [
        *((False, 16, 5, 1.48), (True, 4, 5, None))
    ]


def test_pride_with_nothing_after_the_position():
    header = f"{'Kinematic Trajectory          abcd':60}COMMENT\n{'':60}END OF HEADER\n"
    (row,) = rows(header + "60431 43200.00 *  1.500 -2.500  6400000.000\n")
    assert row == {"station": "abcd", "time": NOON, "x": 1.5, "y": -2.5, "z": 6.4e6, "weak": True}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (EMLID["llh"] + EMLID["xyz"], "more than one of RTKLIB's layouts"),
        (EMLID["llh"] * 2 + EMLID["llh"][:60], "line 3"),
        (MRK[:-30], "line 2: cannot read the photograph"),
        (MRK.replace("Lat", "Lon", 1), "line 1"),
        (OLD_LOGGER[:-4], "line 8: cannot read the fix: it is cut short"),
        (OLD_LOGGER.replace("47.4", "47,4"), "line 7"),
        (OLD_LOGGER.partition("Fix,gps")[0], "no Fix record"),
        (OLD_LOGGER + NEW_LOGGER, "line 10 starts a log with other fields"),
        (CRD[: CRD.index("    A  ") - 2], "line 7: cannot read the station: it is cut short"),
        (CRD.replace("  2  BBBB", "  x  BBBB"), "line 8"),
        (CRD.replace("X (M)", "VX (M/Y)"), "not Bernese's list of coordinates"),
        (CRD + CRD.replace("IGS20", "IGS14"), "another datum or epoch"),
        (KIN[:-50], "line 5"),
    ],
    ids=range(13),
)
def test_damage(geoconv, text, cause):
    assert cause in geoconv("convert - - --to geodetic", 1, text).stderr


@pytest.mark.parametrize(
    ("name", "count", "first"),
    [
        ("gnsslogger.txt", 70, [37.4265079783, -122.1737079613, 23.67296474531974]),
        ("bernese.CRD", 7, [68.35434406, 18.81644416, 431.3765]),
        ("csrs_ppp.pos", 100, [-46.558129358, -67.4328205, 36.1536]),
        ("nav_pvt.ubx", 39, [53.4506691, -2.2402964, 75.699]),
        ("two_points.sbet", 2, [32.545216592, -116.978179903, 107.7153]),
        ("ericsson_gns.log", 71, [41.193317167, -111.942468167, 1466]),
    ],
)
def test_real_files(geoconv, data, name, count, first):
    result = geoconv(f"convert {data}/field/{name} - --to geodetic")
    assert len(table(result)["lat"]) == count
    assert_close(points(result, "lat,lon")[0], first[:2])
    assert_close(points(result, "h")[0], first[2:], 1e-4)
    assert "warning" not in result.stderr
