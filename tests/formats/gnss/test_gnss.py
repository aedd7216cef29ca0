"""RTKLIB, NMEA, SP3 and SINEX, from small files written after their specifications."""

import functools
import gzip
import operator
import re
from pathlib import Path

import pytest

import geoconv as gc
from geoconv._formats.contract import Reading
from geoconv._formats.table import open_reader
from tests.files import assert_close, by_proj, points, table, write, write_geoid


def sentence(body):
    return f"${body}*{functools.reduce(operator.xor, body.encode()):02X}\n"


NMEA = (
    sentence("GNRMC,235959.50,A,4530.0000,S,00015.0000,W,0,0,311223,,,A")
    + sentence("GNGGA,235959.50,4530.0000,S,00015.0000,W,4,12,0.6,100.25,M,-20.5,M,1,0001")
    + sentence("GPGSV,1,1,01,05,10,100,40")
    + sentence("GPGGA,000000.50,0030.0000,N,17945.0000,E,1,05,1.0,7.0,M,,M,,")
    + sentence("GPGGA,000001.50,0030.0000,N,17945.0000,E,0,00,,7.0,M,1,M,,")
)
SP3 = """\
#cP2020  1  2  0  0  0.00000000       2 ORBIT IGS14 HLM  IGS
## 2086 345600.00000000   900.00000000 58850 0.0000000000000
+    3   G01E12  7  0  0  0  0  0  0  0  0  0  0  0  0  0  0
++         2  0 10  0  0  0  0  0  0  0  0  0  0  0  0  0  0
%c M  cc GAL ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc
*  2020  1  2  0  0  0.00000000
PG01-111044.805800 -10475.672350  21929.418200    189.163300 18 18 18 219  P   P
EP    55   55   55     222  1234567 -1234567  5999999      -30       21 -1230000
VG01  20298.880364 -18462.044804   1381.387685     -4.534317
PE12      0.000000      0.000000      0.000000 999999.999999
*  2020  1  2  0 60  0.00000000
P  7      0.000000  26000.000001      0.000000 999999.999999
EOF
"""
SINEX = """\
%=SNX 2.02 IGN 20:332:69442 IGN 20:312:75600 20:320:43200 C     4 2 S
+SOLUTION/APRIORI
     1 STAX   AB09  A    1 20:183:43200 m    2  1.00000000000000e+06 0.00000e+00
-SOLUTION/APRIORI
+SOLUTION/ESTIMATE
*INDEX _TYPE_ CODE PT SOLN _REF_EPOCH__ UNIT S ___ESTIMATED_VALUE___ __STD_DEV__
     1 STAX   AB09  A    1 20:184:00000 m    2 -2.58361490947259e+06 5.84252e-04
     2 STAY   AB09  A    1 20:184:00000 m    2 -5.46237001779658D+05 3.53027e-04
     3 VELX   AB09  A    1 20:184:00000 m/y  2 -1.00000000000000e-02 1.00000e-04
     4 STAZ   AB09  A    1 20:184:00000 m    2  5.78650167543308e+06 1.35529e-03
-SOLUTION/ESTIMATE
%ENDSNX
"""
LEGEND = "% (lat/lon/height=WGS84/ellipsoidal,Q=1:fix,2:float)\n"
NOON = "2020/01/02 12:00:00.000"
X, Y, Z = by_proj(4979, 4978, [[-0.51, 10.25, 30]])[0]
POS = {
    "degrees": f"{LEGEND}%  GPST latitude(deg) longitude(deg) height(m) Q ns\n"
    f"{NOON} -0.51 10.25 30.0 1 9\n",
    "dms": f"""{LEGEND}%  UTC latitude(d'") longitude(d'") height(m) Q ns\n"""
    f"{NOON}  -0 30 36.0  10 15 00.0 30.0 1 9\n",
    "ecef": f"%  GPST , x-ecef(m), y-ecef(m), z-ecef(m), Q, ns\n2086,388800.0,{X},{Y},{Z},1,9\n",
    "enu": "% ref pos   : -0.51 10.25 25.0\n"
    f"%  GPST e-baseline(m) n-baseline(m) u-baseline(m) Q ns\n{NOON} 0 0 5.0 1 9\n",
}


@pytest.mark.parametrize("layout", POS)
def test_pos(geoconv, layout):
    write("in.pos", POS[layout])
    result = geoconv("convert in.pos - --to geodetic")
    assert_close(points(result, "lat,lon,h,Q,ns"), [[-0.51, 10.25, 30, 1, 9]])
    assert table(result)["time"] == ["388800.0" if layout == "ecef" else NOON]
    assert not result.stderr


def test_pos_about_another_origin(geoconv):
    write("in.pos", POS["enu"])
    result = geoconv("convert in.pos - --to ned --origin -0.51,10.25,0")
    assert_close(points(result, "north,east,down"), [[0, 0, -30]])


def test_pos_above_the_geoid(geoconv):
    write("in.pos", POS["degrees"].replace("ellipsoidal", "geodetic"))
    assert table(geoconv("convert in.pos - --to utm"))["elevation"] == ["30.0"]
    assert "--from-geoid" in geoconv("convert in.pos - --to ecef", 2).stderr
    write_geoid("geoid.gtx", 12)
    assert table(geoconv("convert in.pos - --to utm --from-geoid geoid.gtx"))["h"] == ["42.0"]


def test_nmea(geoconv):
    write("in.log", NMEA)
    columns = table(geoconv("convert in.log - --to geodetic"))
    assert columns["date"] == ["2023-12-31", "2024-01-01", "2024-01-01"]
    assert columns["time"][0] == "23:59:59.50"
    assert columns["lat"] == ["-45.5", "0.5", ""]
    assert columns["lon"] == ["-0.25", "179.75", ""]
    assert columns["h"] == ["79.75", "", ""]
    assert columns["station"] == ["0001", "", ""]
    assert columns["quality"] == ["4", "1", "0"]
    result = geoconv("convert in.log - --to ecef")
    assert table(result)["x"][1:] == ["", ""]
    assert "2 had no position" in result.stderr


def test_nmea_is_dated_by_a_sentence_that_comes_later(geoconv):
    write("in.log", NMEA.partition("\n")[2] + sentence("GPZDA,000002.00,01,01,2024,,"))
    assert table(geoconv("convert in.log - --to utm"))["date"][0] == "2023-12-31"


def test_nmea_with_a_geoid_of_the_user_s(geoconv):
    write("in.log", NMEA)
    write_geoid("geoid.gtx", 12)
    result = geoconv("convert in.log - --to geodetic --from-geoid geoid.gtx")
    assert table(result)["h"] == ["112.25", "19.0", ""]


def test_sp3(geoconv):
    write("in.sp3.gz", gzip.compress(SP3.encode()))
    columns = table(geoconv("convert in.sp3.gz - --to ecef"))
    assert columns["time"] == ["2020-01-02T00:00:00"] * 2 + ["2020-01-02T01:00:00"]
    assert columns["time_system"] == ["GAL"] * 3
    assert columns["satellite"] == ["G01", "E12", "G07"]
    assert columns["x"] == ["-111044805.8", "", "0.0"]
    assert columns["y"] == ["-10475672.35", "", "26000000.001"]
    assert columns["accuracy"] == ["0.004", "", "1.024"]
    assert columns["predicted"] == ["true", "false", "false"]
    assert columns["clock_us"] == ["189.1633", "", ""]


def test_sinex(geoconv):
    write("in.snx", SINEX)
    result = geoconv("convert in.snx - --to ecef")
    assert table(result)["station"] == ["AB09"]
    assert table(result)["time"] == ["2020-07-02T00:00:00"]
    expected = [[2020.5, -2583614.90947259, -546237.001779658, 5786501.67543308, 1.35529e-3]]
    assert_close(points(result, "epoch,x,y,z,sigma_z"), expected, 0)


@pytest.mark.parametrize("text", [NMEA, SP3, SINEX, POS["dms"]], ids=["nmea", "sp3", "snx", "pos"])
def test_saved_in_other_ways(geoconv, text):
    line = "convert - - --to geodetic"
    expected = geoconv(line, stdin=text).stdout
    for variant in (
        text.encode("utf-16"),
        text.encode("utf-8-sig"),
        text.replace(" ", "\u00a0").encode(),
        text.replace("\n", "\r\n").encode(),
        text.replace("\n", "\r").encode(),
        text.replace("\n", "  \n\n").encode(),
        b"\n" + text.rstrip().encode(),
    ):
        assert geoconv(line, stdin=variant).stdout == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (NMEA.replace("100.25", "100.26"), "line 2: cannot read the GGA sentence: its checksum"),
        (NMEA[:-20] + "\n" + NMEA, "line 5: cannot read the GGA sentence: it is cut short"),
        (sentence("GPGGA,000000,47.4,N,8.5,E,1,5,1,7,M,1,M,,"), "47.4,N,8.5,E is not degrees"),
        (sentence("GPGGA,000000,4724,N,0830,E,1,5,1,7,F,1,M,,"), "not in metres"),
        (sentence("GPGGA,000000,4724,N,0830,E,1,5,1,7x,M,1,M,,"), "where a number belongs"),
        (sentence("GPGSV,1,1,01,05,10,100,40"), "no GGA"),
        (SP3.replace("20298.880364", "20298.88x364"), "line 9 is not its velocity"),
        (SP3.replace("VG01", "VG02"), "line 9 is not its velocity"),
        (SP3.replace("*  2020  1  2  0 60", "x  2020  1  2  0 60"), "line 11"),
        (SP3.replace("2020  1  2  0 60", "2020 13  2  0 60"), "line 11: cannot read the epoch"),
        (SP3.replace("     0.000000 999999.999999\nEOF", "12.3\nEOF"), "line 12"),
        (SINEX.replace("m/y ", "mm/y"), "station AB09: the unit of its VELX is not m/y"),
        (
            SINEX.replace(
                "VELX   AB09  A    1 20:184:00000 m/y", "STAX   AB09  A    1 20:184:00000 m  "
            ),
            "two STAX",
        ),
        (POS["dms"].replace(" 30 ", " 61 "), "not degrees, minutes and seconds"),
        (POS["degrees"].replace("30.0", "3%.0"), "'3%.0' is not a number"),
        (POS["degrees"].replace("30.0", "3 0.0"), "line 3"),
        (SP3[:-4], "truncated"),
        (SP3.replace("26000.000001", "26000.0000x1"), "line 12"),
        (SINEX[:-8], "truncated"),
        (SINEX.replace("STAZ", "VELZ"), "no STAZ"),
        (POS["dms"][:-4], "line 3"),
        (POS["degrees"] + POS["dms"], "another layout"),
        (POS["degrees"] + POS["degrees"].replace("ellipsoidal", "geodetic"), "another layout"),
        (POS["enu"] + POS["enu"].replace("25.0", "26.0"), "another layout or frame"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_damage(geoconv, text, cause):
    write("in.log", text)
    assert cause in geoconv("convert in.log out.csv --to geodetic", 1).stderr


def frame_of(text):
    write("in.txt", text)
    with open_reader(Path("in.txt"), Reading()) as reader:
        return reader.declared.frame


def test_frames_are_declared_as_the_file_names_them():
    def described(*lines):
        block = "".join(f" {line}\n" for line in lines)
        return SINEX.replace("+SOL", f"+FILE/REFERENCE\n{block}-FILE/REFERENCE\n+SOL", 1)

    assert frame_of(SP3) == "IGS14"
    assert frame_of(SINEX) == ""
    assert frame_of(described("OUTPUT             ITRF2020 positions")) == "ITRF2020"
    assert frame_of(described("REFERENCE FRAME    IGb14", "INPUT    ITRF2008")) == "IGb14"
    assert frame_of(described("OUTPUT             ETRF2000, from IGS14")) == ""
    assert frame_of(described("DESCRIPTION        with IGS14.atx")) == ""


def test_an_unnamed_frame_is_mentioned_where_it_matters(geoconv):
    assert "names no frame" in geoconv("convert - - --to EPSG:6318", stdin=SINEX).stderr
    for flags in ("--to EPSG:4979", "--from EPSG:4978 --to EPSG:6318"):
        assert "no frame" not in geoconv(f"convert - - {flags}", stdin=SINEX).stderr


def test_velocities(geoconv):
    orbit = table(geoconv("convert - - --to ecef", stdin=SP3))
    assert [orbit[name][0] for name in ("vx", "vy", "vz")] == [
        *("2029.8880364", "-1846.2044804", "138.1387685")
    ]
    assert orbit["vx"][1:] == ["", ""]
    row = " {:5} VEL{}   AB09  A    1 00:000:00000 m/y  2 {:21.14e} 1.00000e-04\n"
    rows = "".join(row.format(5, *each) for each in zip("XYZ", [-0.01, 0.02, 0.003], strict=True))
    still = "".join(line for line in SINEX.splitlines(True) if "VEL" not in line)
    moving = still.replace("-SOLUTION/ESTIMATE", rows + "-SOLUTION/ESTIMATE")
    result = geoconv("convert - - --to ecef", stdin=moving)
    assert_close(points(result, "vx,vy,vz"), [[-0.01, 0.02, 0.003]], 0)
    for text in (still, "".join(line for line in SP3.splitlines(True) if line[0] != "V")):
        assert "vx" not in table(geoconv("convert - - --to ecef", stdin=text))


def test_only_velocities_are_offered_for_turning(geoconv):
    names = "ns vn(m/s) ve(m/s) vu(m/s) sdvn sdve sdvu"
    text = POS["degrees"].replace(" ns\n", f" {names}\n").replace(" 9\n", " 9 1 2 3 4 5 6\n")
    said = geoconv("convert - - --to ecef", stdin=text).stderr
    assert re.findall(r"--vector (\S+)", said) == ["ve(m/s),vn(m/s),vu(m/s)"]
    assert "warning" not in said


def test_sp3_velocities_can_be_turned(geoconv):
    # Over the equator at Greenwich, x is up, y is east and z is north.
    text = SP3.replace("-111044.805800 -10475.672350  21929.418200", f"{26000:14.6f}{0:14}{0:14}")
    result = geoconv("convert - - --to geodetic --vector vx,vy,vz", stdin=text)
    assert_close(points(result, "vu,ve,vn")[0], [2029.8880364, -1846.2044804, 138.1387685])


def test_sp3_oddities(geoconv):
    head = SP3[: SP3.index("*")]
    body = """\
*  2022  1  0 24  2 60.50000000
PG01      0.00000       0.000000      0.000000      0.000000
PG 2 -22399.401440 13799.162332 1599.367722 425.400822
PG03 999999.999999 999999.999999 999999.999999 999999.999999
PG04 -2399.4014401  3799.1623322  1599.3677223
EOF
Provided by a Person
"""
    columns = table(geoconv("convert - - --to ecef", stdin=head + body))
    assert columns["time"] == ["2022-01-01T00:03:00.500000"] * 4
    assert columns["satellite"] == ["G01", "G02", "G03", "G04"]
    assert columns["z"] == ["", "1599367.722", "", "1599367.7223"]
    assert columns["clock_us"] == ["0.0", "425.400822", "", ""]


def test_joined_sp3_files_keep_their_own_headers(geoconv):
    second = SP3.replace("GAL", "UTC").replace("  2  0 10", "  3  0 10")
    result = geoconv("convert - - --to ecef -q", stdin=SP3 + second)
    assert table(result)["time_system"] == ["GAL"] * 3 + ["UTC"] * 3
    assert table(result)["accuracy"][::3] == ["0.004", "0.008"]
    assert not result.stderr
    other = SP3 + SP3.replace("IGS14", "IGS20")
    assert "orbits in the frame IGS20" in geoconv("convert - - --to ecef -q", stdin=other).stderr


def test_pos_with_no_solution(geoconv):
    write("in.csv", POS["degrees"] + f"{NOON} 0.0 0.0 -6378137.0 0 0\n")
    columns = table(geoconv("convert in.csv - --to geodetic"))
    assert (columns["lat"], columns["Q"]) == (["-0.51", ""], ["1", "0"])


@pytest.mark.parametrize("name", ["DateTime", "GPS time"])
def test_pos_with_another_name_for_the_time(name):
    write("in.pos", POS["degrees"].replace("GPST", name).replace("/01/", "-01-"))
    row = gc.read_file("in.pos").row(0, named=True)
    assert (str(row["time"]), row["time_system"], row["h"]) == ("2020-01-02 12:00:00", None, 30)


@pytest.mark.parametrize("origin", ["-0.51-110.25 25.0", "-0 30 36.0-110 15 00.0 25.0"])
def test_pos_whose_origin_runs_together(geoconv, origin):
    text = POS["enu"].replace("-0.51 10.25 25.0", origin)
    result = geoconv("convert - - --to geodetic", stdin=text)
    assert_close(points(result, "lat,lon,h"), [[-0.51, -110.25, 30]])
