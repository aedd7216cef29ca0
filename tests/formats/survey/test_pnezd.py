"""Survey point files."""

import gzip
from pathlib import Path

import pytest

from tests.files import assert_close, by_proj, points, table, write

UTM = [[500000.5, 5000000.25, 612.45], [500100.0, 5000200.0, 613.0]]
READ = "convert a.txt - --from EPSG:32632 --to geodetic --format"


@pytest.mark.parametrize("name", ["pnezd", "penzd"])
@pytest.mark.parametrize("gap", [",", ", ", " ", "   ", "\t", ";"])
def test_the_order_is_the_one_named(geoconv, name, gap):
    rows = [[*map(str, (n, e, z) if name == "pnezd" else (e, n, z))] for e, n, z in UTM]
    lines = [
        gap.join(["007", *rows[0], 'IRON PIN, 1/2"']),
        "",
        "# moved",
        gap.join(["#2", *rows[1]]),
    ]
    text = "\r\n".join(["Job 12", *lines])
    write("a.txt", text.replace(".", ",") if gap == ";" else text)
    result = geoconv(f"{READ} {name}")
    assert_close(points(result, "lat,lon,h"), by_proj(32632, 4326, UTM))
    assert table(result)["point"] == ["007", "#2"]
    assert table(result)["description"] == ['IRON PIN, 1/2"', ""]
    assert "warning" not in result.stderr


def test_the_order_is_never_guessed(geoconv):
    write("a.txt", "1,5000000.25,500000.5,612.45,PIN\n")
    geoconv("convert a.txt - --from EPSG:32632 --to geodetic", 2)
    assert "--from" in geoconv("convert a.txt - --format pnezd --to geodetic", 2).stderr


def test_a_header_is_heeded(geoconv):
    write("a.txt", "Point,Easting,Northing,Z (ft),Desc\n1,500000.5,5000000.25,1000,PIN\n")
    assert "not the order" in geoconv(f"{READ} pnezd", 2).stderr
    assert_close(points(geoconv(f"{READ} penzd"), "h"), [[304.8]])


@pytest.mark.parametrize(
    "bad",
    ["5000000.25 500000.5 612.45", "1 5000000.25 500000.5 PIN", "1 5OOOOOO.25 500000.500 612.450"],
)
def test_a_bad_row_is_no_title(geoconv, bad):
    write("a.txt", f"{bad}\n2 5000000.25 500000.5 612.45\n")
    assert "line 1" in geoconv(f"{READ} pnezd", 1).stderr


def test_it_streams(geoconv, small_batches):
    write("a.txt", "".join(f"{n},5000000,500000,{n},A\n" for n in range(900)) + "x,y\n")
    assert "line 901" in geoconv(f"{READ} pnezd", 1).stderr
    assert points(geoconv(f"{READ} pnezd --on-error drop"), "h")[:, 0].tolist() == [*range(900)]


@pytest.mark.parametrize(
    ("output", "expected"),
    [
        ("b.csv --to-format pnezd", 'P 7,2.00,1.00,3.00,"A, B"\n,5.00,4.00,6.00,\n'),
        ("b.txt --to-format penzd", '"P 7" 1.00 2.00 3.00 A, B\n"" 4.00 5.00 6.00\n'),
    ],
)
def test_writing(geoconv, output, expected):
    write("a.csv", 'easting,northing,h,code,Name,sats\n1,2,3,"A, B",P 7,9\n4,5,6,,,9\n')
    result = geoconv(f"convert a.csv {output} --from utm --zone 32 --to utm --decimals 2")
    name, _, format_name = output.split()
    assert Path(name).read_text() == expected
    assert "warning: the output's format has no place for 'sats'" in result.stderr
    back = table(geoconv(f"convert {name} - --format {format_name} --from EPSG:32632 --to utm"))
    assert (back["point"], back["description"]) == (["P 7", ""], ["A, B", ""])


def test_points_with_no_names_are_numbered(geoconv):
    write("a.csv", "lat,lon,h\n1e-7,2,3\n4,5,6\n")
    geoconv("convert a.csv b.csv.gz --to geodetic --to-format pnezd")
    assert gzip.decompress(Path("b.csv.gz").read_bytes()) == b"1,0.0000001,2,3\n2,4,5,6\n"


@pytest.mark.parametrize(("target", "says"), [("ecef", "eastings"), ("utm", "--zone")])
def test_other_systems_are_refused(geoconv, target, says):
    write("a.csv", "lat,lon,h\n1,2,3\n")
    assert says in geoconv(f"convert a.csv - --to {target} --to-format pnezd", 2).stderr


def test_points_with_no_heights(geoconv):
    write("a.csv", "name,easting,northing\nA,500000,5000000\n")
    line = "convert a.csv - --from EPSG:32632 --to EPSG:32632 --to-format pnezd --decimals 1"
    assert geoconv(line).stdout == "A,5000000.0,500000.0,\n"


def test_rows_that_were_padded_and_pasted(geoconv):
    write("a.csv", "```\n1,5000000,500000,1,PIN, BENT,,\n2,5000000,500000,2,,,\n```\n")
    result = geoconv("convert a.csv - --format pnezd --from EPSG:32632 --to geodetic")
    assert table(result)["description"] == ["PIN, BENT", ""]
