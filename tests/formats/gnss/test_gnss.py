"""RTKLIB, NMEA, SP3 and SINEX, from small files written after their specifications."""

import functools
import gzip
import operator

import pytest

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
        (NMEA[:-20], "line 5"),
        (NMEA[: NMEA.index("-20.5") + 3], "line 2"),
        (sentence("GPRMC,235959,A,4530.0,S,00015.0,W,0,0,311223,,"), "no GGA"),
        (SP3[:-4], "truncated"),
        (SP3.replace("26000.000001", "26000.0000x1"), "line 12"),
        (SINEX[:-8], "truncated"),
        (SINEX.replace("STAZ", "VELZ"), "no STAZ"),
        (POS["dms"][:-4], "line 3"),
        (POS["degrees"] + POS["dms"], "another layout"),
        (POS["degrees"] + POS["degrees"].replace("ellipsoidal", "geodetic"), "another layout"),
        (POS["enu"] + POS["enu"].replace("25.0", "26.0"), "another layout or frame"),
    ],
    ids=range(12),
)
def test_damage(geoconv, text, cause):
    write("in.log", text)
    assert cause in geoconv("convert in.log out.csv --to geodetic", 1).stderr
