"""Text as people save it gives the result of a clean file, or says what is ambiguous."""

import gzip
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geoconv as gc
from geoconv._formats.text.angles import read_text
from tests.files import LLH, XYZ, assert_close, points, table, write, write_points
from tests.support import assert_same_bits

CLEAN = "id,lat,lon,h\n007,47.408123,8.507456,547.25\nZürich,-12.046374,-77.042793,1154.5\n"
BODY = CLEAN.partition("\n")[2]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
VARIANTS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    **{name: CLEAN.encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "gzip": gzip.compress(CLEAN.encode()),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "mixed line ends": CLEAN.replace("h\n", "h\r").replace("25\n", "25\r\n"),
    "no last line end": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "runs of spaces": "  " + CLEAN.replace(",", "\t", 1).replace(",", "   ").replace("\n", "  \n "),
    "spaces after commas": CLEAN.replace(",", ", "),
    "decimal commas": EUROPEAN,
    "digit groups": CLEAN.replace("1154.5", '"1,154.5"'),
    "digit groups of points": EUROPEAN.replace("1154", "1.154"),
    "digit groups of spaces": EUROPEAN.replace("1154", "1\u00a0154"),
    "Fortran's exponents": CLEAN.replace("547.25", "0.54725D+03"),
    "a Unicode minus": CLEAN.replace("-", "−"),
    "all quoted": '"' + CLEAN.replace(",", '","').replace("\n", '"\n"')[:-1],
    "a title": "Survey of 2024, second day\n\n" + CLEAN,
    "comments": "# made by hand, 1, 2, 3\n% twice\n" + CLEAN,
    "a comment inside": CLEAN.replace("25\n", '25\n# moved the 2" pole, 1, 2, 3, 4\n'),
    "a spreadsheet's hint": "sep=;\n" + EUROPEAN,
    "a row of units": "id,lat,lon,h\n,deg,deg,m\n" + BODY,
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n  \n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators in rows": "id,lat,lon,h\n" + BODY.replace("\n", ",,\n"),
    "units and aliases": "id,Latitude (deg),LNG,Ellipsoid Height [m]\n" + BODY,
}


@pytest.mark.parametrize("name", VARIANTS)
def test_every_way_of_saving_gives_the_same(geoconv, name):
    write("in.txt", VARIANTS[name])
    result = geoconv("convert in.txt - --to ecef")
    assert list(table(result)) == ["id", "x", "y", "z"]
    assert table(result)["id"] == ["007", "Zürich"]
    assert_close(points(result, "x,y,z"), XYZ)


def test_columns_go_by_name_and_results_take_their_places(geoconv):
    write("in.csv", "H,note,LON,LAT\n547.25,a,8.507456,47.408123\n")
    result = geoconv("convert in.csv - --to ecef")
    assert list(table(result)) == ["x", "note", "y", "z"]
    assert_close(points(result, "x,y,z"), XYZ[:1])


@pytest.mark.usefixtures("small_batches")
def test_other_cells_come_out_as_they_went_in(geoconv):
    cells = ["007", "-1303768821813692247", "1.10", "1e5", "NA", " pad ", "a,b", 'a "b"', "=1+1"]
    cells = [*cells, "two\nlines", "two\r\nlines", "#7", "true", ""] * 50
    rows = ('"{}",6378137,0,0\n'.format(cell.replace('"', '""')) for cell in cells)
    write("in.csv", "note,x,y,z\n" + "".join(rows))
    assert table(geoconv("convert in.csv - --to geodetic"))["note"] == cells


@pytest.mark.parametrize(
    ("name", "page"),
    [("Москва", "cp1251"), ("Gdańsk", "cp1250"), ("東京", "cp932"), ("Αθήνα", "cp1253")],
)
def test_a_code_page_is_not_guessed(geoconv, name, page):
    write("in.csv", CLEAN.replace("Zürich", name), page)
    message = geoconv("convert in.csv - --to ecef", 1).stderr
    assert "line 3" in message
    assert "--encoding" in message
    assert table(geoconv(f"convert in.csv - --to ecef --encoding {page}"))["id"][1] == name


@pytest.mark.parametrize("name", ["Zürich", "São João", "Besançon", "Århus", "Straße 5 – Süd"])
def test_western_text_is_read_as_1252(geoconv, name):
    write("in.csv", CLEAN.replace("Zürich", name), "cp1252")
    result = geoconv("convert in.csv - --to ecef")
    assert table(result)["id"][1] == name
    assert "1252" in result.stderr


def test_a_point_among_decimal_commas_is_not_guessed(geoconv):
    write("in.csv", EUROPEAN.replace("1154,5", "1.154"))
    assert "line 3, column 'h'" in geoconv("convert in.csv - --to ecef", 1).stderr


@pytest.mark.parametrize(
    ("header", "flag"),
    [
        ("lat,lon,h,x,y,z", "--from"),
        ("lat,lon,h,latitude,a,b", "--columns"),
        ("lat,lon,h,alt,a,b", "--columns"),
        ("lat,lon,a,b,c,d", "--height"),
        ("a,b,c,d,e,f", "--from"),
        ("easting,northing,h,a,b,c", "--from"),
    ],
)
def test_columns_are_not_guessed(geoconv, header, flag):
    write("in.csv", f"{header}\n1,2,3,4,5,6\n")
    assert flag in geoconv("convert in.csv - --to ecef", 2).stderr


def test_columns_in_the_wrong_order_are_refused(geoconv):
    write("in.csv", CLEAN)
    assert "order" in geoconv("convert in.csv - --to ecef --columns lon,lat,h", 2).stderr


def test_no_header(geoconv):
    write("in.csv", BODY)
    assert "--columns" in geoconv("convert in.csv - --from geodetic --to ecef", 2).stderr
    result = geoconv("convert in.csv - --from geodetic --to ecef --columns 2,3,4")
    assert_close(points(result, "x,y,z"), XYZ)
    np.savetxt("in.xyz", np.c_[XYZ, [7, 8]])
    assert_close(
        points(geoconv("convert in.xyz - --from ecef --to geodetic"), "lat,lon,h"), LLH, 1e-6
    )


@pytest.mark.parametrize("gap", [",,", "NA,NA,NA"])
def test_no_header_and_a_first_position_that_is_missing(geoconv, gap):
    write("in.csv", f"{gap}\n1,2,3\n")
    assert table(geoconv("convert in.csv - --from ecef --to ecef"))["x"] == ["", "1.0"]


def test_a_table_without_heights(geoconv):
    write_points("in.csv", "lat,lon", LLH[:1, :2])
    assert_close(points(geoconv("convert in.csv - --to ecef --height 547.25"), "x,y,z"), XYZ[:1])


@pytest.mark.parametrize("header", ["X (km),Y (km),Z (km)", "x,y,z\nkm,km,km"])
def test_stated_units_are_converted(geoconv, header):
    write_points("in.csv", header, XYZ / 1000)
    assert_close(points(geoconv("convert in.csv - --to ecef"), "x,y,z"), XYZ)


def test_kilometres_that_are_not_stated_get_a_warning(geoconv):
    write_points("in.csv", "x,y,z", XYZ / 1000)
    assert "warning: most of its points" in geoconv("convert in.csv - --to geodetic -q").stderr
    with pytest.warns(UserWarning, match="deep inside"):
        gc.convert_file("in.csv", "out.csv", to="geodetic")


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        ("lat,lon\n0°30'36\"S,79°15'00.0\"W", ""),
        ("lat,lon\n0°30'36\"S,79°15'00\"W".encode("cp1252"), ""),
        ("lat;lon\n-0° 30′ 36,0″;W79 15", ""),
        ("lat,lon\n-0:30:36,79.25° W", ""),
        ("lat,lon\n-0.3036,-79.15", "--angles packed"),
        ("lat,lon\n0.3036S,W79.15", "--angles packed"),
        ("lat,lon\n-0030.6,-07915.0", "--angles nmea"),
        ("lat,ns,lon,ew\n0030.6,S,07915.0,W", "--angles nmea"),
        ("lat,ns,lon,ew\n0.51,S,-79.25,W", ""),
    ],
)
def test_angles(geoconv, content, flags):
    write("in.csv", content)
    result = geoconv(f"convert in.csv - --to geodetic --height 0 {flags}")
    assert_close(points(result, "lat,lon"), [[-0.51, -79.25]], 1e-13)


@pytest.mark.parametrize(
    ("cell", "flags"),
    [("40°61'", ""), ("40°10'10\"E", ""), ("-40°10'10\"S", ""), ("40.75", "--angles packed")],
)
def test_bad_angles(geoconv, cell, flags):
    write("in.csv", f"lat,lon,h\n1,2,3\n{cell},2,3\n")
    assert "line 3, column 'lat'" in geoconv(f"convert in.csv - --to ecef {flags}", 1).stderr


@given(
    st.from_regex(
        r"-?[0-9]{1,3}[°: ][0-9]{1,2}[': ][0-9]{1,2}(\.[0-9]{1,11})?\"? ?[NSEW]?", fullmatch=True
    )
)
def test_the_quick_reading_of_angles_is_that_of_parse_angle(text):
    for axis in ("lat", "lon"):
        expected = gc.parse_angle([text], axis=axis, errors="nan")
        assert_same_bits(read_text(pl.Series([text]), axis, None), expected)


def test_missing_positions_stay_missing_and_are_counted(geoconv):
    write("in.csv", "id,x,y,z\na,,,\nb,NA,NaN,null\nc,6378137,0,\nd,6378137,0,0\n")
    result = geoconv("convert in.csv - --to geodetic")
    assert result.stdout == "id,lat,lon,h\na,,,\nb,,,\nc,,,\nd,0.0,0.0,0.0\n"
    assert "3 had no position" in result.stderr


@pytest.mark.usefixtures("small_batches")
@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("b,1,two,3", "column 'lon': cannot read 'two'"),
        ("b,91,2,3", "column 'lat': the latitude 91"),
        ("b,1,2,inf", "column 'h': inf"),
        ("b,1,2,3,4", "5 cells"),
        ("b,1,2", "3 of the table's 4 cells"),
    ],
)
def test_a_bad_row(geoconv, row, cause):
    good = '"two\nlines",1,2,3\n\n' * 500
    write("in.csv", f"title\nid,lat,lon,h\n{good}{row}\n{good}")
    message = geoconv("convert in.csv out.csv --to ecef", 1).stderr
    assert "in.csv: line 1503" in message
    assert cause in message
    assert [path.name for path in Path().iterdir()] == ["in.csv"]
    blanked = table(geoconv("convert in.csv - --to ecef --on-error blank"))
    assert (len(blanked["x"]), blanked["id"][500], blanked["x"].count("")) == (1001, "b", 1)
    dropped = geoconv("convert in.csv - --to ecef --on-error drop")
    assert table(dropped)["id"] == ["two\nlines"] * 1000
    assert "dropped 1" in dropped.stderr


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"x,y,z\n1,2," + b"3" * 1_100_000 + b"\n", "line 2 is longer than 1 MB"),
        (b'x,y,z,n\n1,2,3,a\n1,2,3,"open\n', "line 3 opens a quote"),
        (b"x,y,z,n\n1,2,3,a\n1,2,3", "line 3"),
        (gzip.compress(CLEAN.encode() * 9)[:-9], "truncated"),
        (b"PK\3\4....", "spreadsheet"),
        (bytes(range(256)), "not text"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_a_whole_table(geoconv, content, cause):
    write("in.csv", content)
    assert cause in geoconv("convert in.csv out.csv --to geodetic", 1).stderr
    assert not Path("out.csv").exists()


@pytest.mark.usefixtures("small_batches")
def test_numbers_read_back_to_the_same_bits(geoconv):
    xyz = np.random.default_rng(1).normal(0, 1e7, (2000, 3))
    write_points("in.csv", "x,y,z", xyz)
    result = geoconv("convert - - --to geodetic", stdin=Path("in.csv").read_bytes())
    assert_same_bits(points(result, "lat,lon,h"), gc.ecef_to_geodetic(xyz))


def test_decimals(geoconv):
    write("in.csv", CLEAN + "gap,,,\n")
    result = geoconv("convert in.csv - --to geodetic --decimals 3,2,0")
    assert result.stdout.split()[1::2] == ["007,47.408,8.51,547", "gap,,,"]


def test_append_overwrites_no_column(geoconv):
    write("in.csv", "x,lat,lon,h\nmine,0.00,0,0\n")
    result = geoconv("convert in.csv - --to ecef --append")
    assert result.stdout == "x,lat,lon,h,x_2,y,z\nmine,0.00,0,0,6378137.0,0.0,0.0\n"


def test_a_header_alone(geoconv):
    write("in.csv", "id,x,y,z\n")
    assert geoconv("convert in.csv - --to geodetic").stdout == "id,lat,lon,h\n"
