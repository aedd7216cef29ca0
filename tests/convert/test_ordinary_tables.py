"""Tables as people save them. Each right value follows from the text by hand."""

import numpy as np
import pytest

from tests.files import assert_close, by_proj, points, table, write

FOOT, US_FOOT = 0.3048, 1200 / 3937
SYDNEY = (-(33 + 51 / 60 + 36 / 3600), 151 + 12 / 60 + 18 / 3600, 20)  # -33.86, 151.205
LIMA = (-12.05, -77.0425, 150)  # 12°03'00" S, 77°02'33" W
LONDON = (51.5, -0.125, 45)  # 51°30'00" N, 0°07'30" W


def converted(geoconv, text, flags="", status=0):
    write("in.txt", text)
    return geoconv(f"convert in.txt - --to geodetic {flags}", status)


def cases(*rows):
    return pytest.mark.parametrize(("text", "point"), rows, ids=[repr(row[0][:60]) for row in rows])


@cases(
    ("lat_d,lat_m,lat_s,lon_d,lon_m,lon_s,h\n51,30,0,-0,7,30,45\n", LONDON),
    ("lat_d,lat_m,lat_s,lon_d,lon_m,lon_s,h\n51,30,0,0,-7,30,45\n", LONDON),
    ("LatDeg,LatMin,LatSec,LatHem,LonDeg,LonMin,LonSec,LonHem,h\n12,3,0,S,77,2,33,W,150", LIMA),
    ("LATD,LATM,LATS,NS,LONGD,LONGM,LONGS,EW,h\n12,3,0,S,77,2,33,W,150\n", LIMA),
    ("Latitude,min,sec,Longitude,min,sec,h\n-12,3,0,-77,2,33,150\n", LIMA),
    ("Latitude,,,Longitude,,,h\n-12,3,0,-77,2,33,150\n", LIMA),
    ("Lat °,Lat ',Lat \",Lon °,Lon ',Lon \",h\n-12,3,0,-77,2,33,150\n", LIMA),
    ("Breite Grad;Breite Min;Länge Grad;Länge Min;h\n-12;3,0;-77;2,55;150\n", LIMA),
    ("lat_sec,lat_min,lat_deg,h,lon_sec,lon_min,lon_deg\n0,3,-12,150,33,2,-77\n", LIMA),
    ("latitude_degrees,latitude_minutes,long_deg,long_min,h\n-12,3,-77,2.55,150", LIMA),
    ("lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec,h\n12°,3',0\"S,77°,2',33\"W,150\n", LIMA),
    ("Name Latitude Longitude h\nA 12 03 00.0 S 77 02 33.0 W 150\n", LIMA),
    ("Name Latitude Longitude h\nA S 12 03 00.0 W 77 02 33.0 150\n", LIMA),
    ("Name Latitude Longitude h\nA 51 30 00.0 -0 07 30.0 45\n", LONDON),
    ("Name Lat Lon h\nA 12 03.00 S 77 02.55 W 150\n", LIMA),
    ("Name Lat Lon h\nA 12.05 S 77.0425 W 150\n", LIMA),
    ("lat,lon,h\n51 30 00,-0 07 30,45\n", LONDON),
    ("lat,lon,h\n51:30:00,-00:07:30,45\n", LONDON),
    ("lat,lon,h\n120300S,0770233W,150\n", LIMA),
    ("lat,lon,h\nS120300.00,W0770233.00,150\n", LIMA),
    ("lat,lon,h\n1203.000S,07702.550W,150\n", LIMA),
    ("lat,ns,lon,ew,h\n1203.000,S,07702.550,W,150\n", LIMA),
    ("lat,lon,h,lat_hem,lon_hem\n12.05,77.0425,150,South,West\n", LIMA),
    ("lat,lon,h,lat_dir,lon_dir\n12.05,77.0425,150,s,w\n", LIMA),
    ("NS,EW,lat,lon,h\nS,W,12.05,77.0425,150\n", LIMA),
    ("lat,lon,h,hemisphere\n33.86,151.205,20,S\n", SYDNEY),
    ("GPSLatitudeRef,GPSLatitude,GPSLongitudeRef,GPSLongitude,h\nS,12.05,W,77.0425,150\n", LIMA),
    ("Lat (S),Lon (W),h\n12.05,77.0425,150\n", LIMA),
    ("Latitude South,Longitude West,h\n12.05,77.0425,150\n", LIMA),
    ("North Latitude,West Longitude,h\n51.5,0.125,45\n", LONDON),
    ("lat,lon,lat_hem,lon_hem,h\n12.05,77.0425,Southern,Western,150\n", LIMA),
    ("lat_S,lon_E,h\n33.86,151.205,20\n", SYDNEY),
    ("lat,lon,h\ndegS,degW,m\n12.05,77.0425,150\n", LIMA),
    ("lat,lon,h\ndegrees_north,degrees_west,m\n51.5,0.125,45\n", LONDON),
    ("lat,lon,GPSAltitude,GPSAltitudeRef\n51.5,-0.125,45,1\n", (51.5, -0.125, -45)),
    ("lat,lon,alt,alt_ref\n51.5,-0.125,45,Below Sea Level\n", (51.5, -0.125, -45)),
    ("lat,lon,h,h_sign\n51.5,-0.125,45,-\n", (51.5, -0.125, -45)),
    ("lat,lon,GPSAltitude\n51.5,-0.125,45 m Below Sea Level\n", (51.5, -0.125, -45)),
)  # fmt: skip
def test_a_position_in_many_parts_leaves_none_behind(geoconv, text, point):
    result = converted(geoconv, text)
    names = [name for name in table(result) if name != "Name"]
    assert sorted(names) in (["h", "lat", "lon"], ["elevation", "lat", "lon"])
    assert_close(points(result, f"lat,lon,{min(names)}"), [point], 1e-12)


@pytest.mark.parametrize(
    ("header", "cells", "code"),
    [
        ("zone,band", "56,H", 32756),
        ("zone,band", "56,S", None),  # a northern band, which cannot have this northing
        ("zone,letter", "56,h", 32756),
        ("zone,hemisphere", "56,S", 32756),
        ("hemisphere,zone", "south,56", 32756),
        ("zone,hemisphere", "56,N", 32656),
        ("utm_zone,utm_band", "56,V", 32656),
        ("zone,x", "56H,1", 32756),
        ("zone,x", "56 H,1", 32756),
        ("zone,N/S", "56,S", 32756),
        ("zone,south", "56,true", 32756),
        ("zone,is_northern", "56,False", 32756),
    ],
)
def test_the_hemisphere_of_a_zone(geoconv, header, cells, code):
    result = converted(
        geoconv, f"{header},easting,northing,h\n{cells},334000,6252000,20\n", "", 0 if code else 1
    )
    if code:
        assert_close(points(result, "lat,lon,h"), by_proj(code, 4326, [[334000, 6252000, 20]]))
        assert {*table(result)} <= {"lat", "lon", "h", "x"}


@cases(
    ("lat,lon,h\ndeg,deg,feet\n51.5,-0.125,100\n", 100 * FOOT),
    ("(deg),(deg),(ft)\nlat,lon,h\n51.5,-0.125,100\n", 100 * FOOT),
    ("lat,lon,h\n#deg,deg,ft\n51.5,-0.125,100\n", 100 * FOOT),
    ("lat,lon,h\n°,°,usft\n51.5,-0.125,100\n", 100 * US_FOOT),
    ("lat,lon,h,v\n,,US survey foot,m/s\n51.5,-0.125,100,1\n", 100 * US_FOOT),
    ("lat\tlon\th\n\t\t[km]\n51.5\t-0.125\t0.1\n", 100),
    ("lat,lon,h\n51.5,-0.125,100 ft\n", 100 * FOOT),
    ("lat,lon,h\n51.5,-0.125,100ft\n", 100 * FOOT),
    ("lat,lon,h\n51.5,-0.125,100'\n", 100 * FOOT),
    ("lat,lon,h\n51.5°,-0.125°,100m\n", 100),
    ("lat,lon,h,h_unit\n51.5,-0.125,100,ft\n", 100 * FOOT),
    ("lat,lon,h,units\n51.5,-0.125,100,feet\n", 100 * FOOT),
    ("Height Units,lat,lon,Height\nft,51.5,-0.125,100\n", 100 * FOOT),
    ("lat,lon,height_ft\n51.5,-0.125,100\n", 100 * FOOT),
    ("lat,lon,h (in)\n51.5,-0.125,1200\n", 100 * FOOT),
    ("lat,lon,h [mm]\n51.5,-0.125,100000\n", 100),
    ("lat,lon,alt_msl,alt_hae\n51.5,-0.125,53,100\n", 100),
    ("lat,lon,Ortho Height,Ellipsoid Height\n51.5,-0.125,53,100\n", 100),
    ("lat,lon,H-MSL,H-Ell\n51.5,-0.125,53,100\n", 100),
    ("lat,lon,elevation,h\n51.5,-0.125,53,100\n", 100),
    ("lat,lon,hMSL,height\n51.5,-0.125,53,100\n", 100),
)  # fmt: skip
def test_units_and_sorts_of_height(geoconv, text, point):
    assert_close(points(converted(geoconv, text), "lat,lon,h"), [[51.5, -0.125, point]], 1e-12)


def test_each_row_may_have_its_own_unit(geoconv):
    for rows in ("h\n1,2,10 m\n1,2,10 ft\n", "h,h_unit\n1,2,10,m\n1,2,10,ft\n"):
        assert_close(points(converted(geoconv, "lat,lon," + rows), "h"), [[10], [10 * FOOT]])


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        ("lat,lon,alt_msl\n1,2,3\n", "--columns lat,lon,alt_msl --from geodetic", "geoid"),
        ("lat,lon,Ortho Height\n1,2,3\n", "--columns 1,2,3", "geoid"),
        ("lat,lon,height\ndeg,deg,m MSL\n1,2,3\n", "", "geoid"),
        ("lat,lon,alt,alt_type\n1,2,3,MSL\n", "", "geoid"),
        ("Heights are above mean sea level\nlat,lon,height\n1,2,3\n", "", "geoid"),
        ("Breite;Länge;Höhe ü. NN\n1;2;3\n", "", "geoid"),
        ("Units: US survey feet\nlat,lon,height\n1,2,3\n", "", "--height-unit"),
        ("lat,lon,h\n1,2,3 furlongs\n", "", "furlongs"),
        ("lat,lon\n1,2\n", "", "no heights"),
        ("lat,lon,h,h_unit\n1,2,3,F\n", "", "h_unit"),
        ("lat,lon,h\n45.30°,2,3\n", "--angles packed", "45.30°"),
        ("lat_d,lat_m,lon_d,lon_m,h\n1,75,2,3,4\n", "", "minutes"),
        ("lat,lat_hem,lon,lon_hem,h\n1,N,2,E,3\n1,E,2,N,3\n", "", "N or S"),
    ],
)
def test_what_would_be_wrong_is_refused_by_its_cause(geoconv, text, flags, cause):
    write("in.csv", text)
    assert cause in geoconv(f"convert in.csv - --to ecef {flags}", None).stderr


@pytest.mark.parametrize(
    "row",
    [
        '"4,331,297.25","567,556.5","4,633,134"',
        "4.331.297,25;567.556,5;4.633.134",
        "4 331 297,25;567 556,5;4 633 134",
        "4\u00a0331\u00a0297,25;567\u00a0556,5;4\u00a0633\u00a0134",
        "4\u202f331\u202f297.25;567\u202f556.5;4\u202f633\u202f134",
        "4'331'297.25;567'556.5;4'633'134",
        "4’331’297,25;567’556,5;4’633’134",
        '"43,31,297.25","5,67,556.5","46,33,134"',
        "4,33129725E+06;5,675565E+05;4633134",
    ],
)
def test_digit_groups(geoconv, row):
    write("in.csv", ("x;y;z" if ";" in row else "x,y,z") + f"\n{row}\n")
    result = geoconv("convert in.csv - --to ecef")
    assert_close(points(result, "x,y,z"), [[4331297.25, 567556.5, 4633134]])


def test_groups_are_decided_for_the_column(geoconv):
    text = "lat;lon;h\n47,5;8,5;1.455\n47,5;8,5;2.455,5\n47,5;8,5;955\n"
    assert_close(points(converted(geoconv, text), "h"), [[1455], [2455.5], [955]])
    text = 'lat,lon,h\n47.5,8.5,"1,455"\n47.5,8.5,1.455\n47.5,8.5,"2,455.5"\n'
    assert_close(points(converted(geoconv, text), "h"), [[1455], [1.455], [2455.5]])


@pytest.mark.parametrize(
    "header",
    [
        "Breitengrad;Längengrad;Höhe",
        "Geogr. Breite;Geogr. Laenge;Ell. Höhe",
        "Latitud;Longitud;Altura",
        "Latitudine;Longitudine;Quota",
        "Latitude;Longitude;Hauteur ellipsoïdale",
        "Breedtegraad;Lengtegraad;Hoogte",
        "Szerokość;Długość;Wysokość",
        "Breddegrad;Lengdegrad;Høyde",
        "Широта;Долгота;Высота",
    ],
)
def test_headers_in_other_languages(geoconv, header):
    assert_close(points(converted(geoconv, f"{header}\n51,5;-0,125;45\n"), "lat,lon,h"), [LONDON])


@cases(
    ("```\nlat lon h\n51.5 -0.125 45\n```\n", LONDON),
    ("```csv\nlat,lon,h\n51.5,-0.125,45\n```\n", LONDON),
    ("| lat | lon | h |\n|:--|---|--:|\n| 51.5 | -0.125 | 45 |\n", LONDON),
    ("+---+---+\n| lat | lon | h |\n+---+---+\n| 51.5 | -0.125 | 45 |\n+---+---+\n", LONDON),
    ("lat lon h\n--- --- ---\n51.5 -0.125 45\n=========\n", LONDON),
    ('id,lat,lon,h\n,,,\nA,51.5,-0.125,45\n"","","",""\n ,, ,\n', LONDON),
    ('lat,lon,h\n51.5,-0.125,45\n""\n', LONDON),
    ("x,y,z,lat,lon,h\n,,,51.5,-0.125,45\n", LONDON),
    ("lat,lon,altitude,height\n51.5,-0.125,,45\n", LONDON),
    ("Site Name  Latitude  Longitude  Ell Height\nA          51.5      -0.125     45\n", LONDON),
    ("Point ID Latitude Longitude Height Date\n7 51.5 -0.125 45 2024-04-09 12:00:00\n", LONDON),
    ("No.  Fix Type  Lat   Lon     Height\n7    4         51.5  -0.125  45\n", LONDON),
    ("Time  Latitude  Longitude  Height\n2024-04-09 12:00:00  51.5  -0.125  45\n", LONDON),
    ("id,lat,lon,h\n,-,-,-\nA,51.5,-0.125,45\n", LONDON),
    ("# lat lon h\n51.5 -0.125 45\n", LONDON),
    ("#,lat,lon,h\n#1,51.5,-0.125,45\n", LONDON),
    ("name lat lon h\n#A 51.5 -0.125 45\n", LONDON),
)  # fmt: skip
def test_no_row_is_gained_and_no_column_slides(geoconv, text, point):
    assert_close(points(converted(geoconv, text), "lat,lon,h"), [point])


@pytest.mark.parametrize("marks", [1, 2, 3, 4])
@pytest.mark.parametrize("between", [",", ";", "\t", " "])
def test_ditto_marks_hide_no_rows(geoconv, marks, between):
    rows = [
        "code,lat,lon,h,note",
        "A,1.5,2.5,3,fence",
        *['B,1.5,2.5,3,"'] * marks,
        "C,1.5,2.5,3,wall",
    ]
    result = converted(geoconv, "\n".join(rows).replace(",", between) + "\n")
    assert table(result)["note"] == ["fence", *['"'] * marks, "wall"]


@pytest.mark.parametrize(
    ("text", "flags", "doubt"),
    [
        ("lat,lon,h\n0,0,0\n1,2,3\n", "", "first fix"),
        ("lat,lon,h\n0.0,-0.0,17\n1,2,3\n", "", "first fix"),
        ("lat,lon,h\n1,-407,3\n", "", "longitude"),
        ("lat,lon,h\n1,2,-9999\n", "", "no data"),
        ("id,lat,lon,h\nA,1,2,3\nB,1,2,3\nSumme,2,4,6\n", "", "total"),
        ("id,lat,lon,h\nA,1,2,3\nB,1,2,3\nAverage:,1,2,3\n", "", "total"),
        ("id,lat,lon,h\nA,1,2,3\nB,1,2,3\nTotal (2 points),1,2,3\n", "", "total"),
        ("id,lat,lon,h\nA,1.1,2.2,3\nB,1.2,2.3,3\n,2.3,4.5,6\n", "", "total"),
        ("lat,lon,lat_hem,h\n1,2,0,3\n", "", "lat_hem"),
        ("x,y,z\n4331.297,567.556,4633.134\n", "", "kilometres"),
        ("x,y,z\n465403.3,5247150.8,455\n", "", "--from"),
        ("easting,northing,h\n5247150.8,465403.3,455\n", "--from EPSG:25832", "swapped"),
        ("easting,northing,h\n1200000,2600000,455\n", "--from EPSG:2056", "swapped"),
        ("X,Y,Z\n5400000,3500000,1\n", "--from EPSG:31467", "north"),
        ("lat,lon,h,datum\n35,139,1,Tokyo\n", "", "--from"),
        ("lat,lon,h,srid\n40,-3,1,4230\n", "", "--from"),
    ],
)
def test_positions_that_cannot_be_meant(geoconv, text, flags, doubt):
    lines = converted(geoconv, text, flags).stderr.splitlines()
    assert any(doubt in line for line in lines if line.startswith("warning"))


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon,h\n0,9.5,0\n1.5,0,0\n-90,359.5,-430\n",
        "lat,lon,h,minutes,seconds\n47,8,500,12,30\n",
        "lat,lon,h,wind_dir,size\n47.5,8.5,500,W,S\n",
        "lat,lon,h,lat_min,lat_max\n47,8,500,46,48\n",
        "name,lat,lon,h\nTotal Station,47.5,8.5,500\n",
        "lat,lon,h,speed,units\n47.5,8.5,500,3,km/h\n",
        "lat,lon,h,datum\n47.5,8.5,500,WGS84\n",
        "lat,lon,h,Datum\n47.5,8.5,500,2024-05-01\n",
    ],
)
def test_an_honest_file_gets_no_warning(geoconv, text):
    result = converted(geoconv, text)
    assert "warning" not in result.stderr
    header, *rows = (line.split(",") for line in text.splitlines())
    given = [[float(row[header.index(name)]) for name in ("lat", "lon", "h")] for row in rows]
    assert_close((points(result, "lat,lon,h") - given + 180) % 360 - 180, np.zeros((len(rows), 3)))


def test_formulas_are_noted_or_escaped(geoconv):
    cells = ["=1+1", "@SUM(A1)", "+cmd|x", "-2+3", "-12.5", "+4", "-", "-1e3", "plain"]
    text = "lat,lon,h,=note\n" + "".join(f"-1,-2,-3,{cell}\n" for cell in cells)
    result = converted(geoconv, text)
    assert "--escape-formulas" in result.stderr
    assert table(result)["=note"] == cells
    escaped = table(converted(geoconv, text, "--escape-formulas"))
    assert escaped["'=note"] == [f"'{cell}" for cell in cells[:4]] + cells[4:]
    assert escaped["lat"][0] == "-1.0"
    assert "--escape" not in converted(geoconv, "lat,lon,h,v\n-1,-2,-3,-4.5\n").stderr
