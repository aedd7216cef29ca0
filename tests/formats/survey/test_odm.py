"""OpenDroneMap's gcp_list.txt and geo.txt."""

import pytest

import geoconv as gc
from tests.files import assert_close, by_proj, points, table, write


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("WGS84 UTM 32N", 32632),
        ("WGS84 UTM 7S\t\t", 32707),
        ("epsg:25832", 25832),
        ("+proj=utm +zone=10 +ellps=WGS84 +datum=WGS84 +units=m +no_defs", 32610),
    ],
)
def test_control_points(geoconv, line, code):
    write("a.txt", f"{line}\n# x y z\n5e5\t5000000 7 800 600 a.JPG\n4e5 5e6 NaN 1 2 b.jpg g2 x y\n")
    result = geoconv("convert a.txt - --to geodetic")
    expected = by_proj(code, 4258 if code == 25832 else 4326, [[5e5, 5e6, 7], [4e5, 5e6, 0]])
    assert_close(points(result, "lat,lon"), expected[:, :2])
    found = table(result)
    assert (found["h"], found["name"], found["extras"]) == (["7.0", ""], ["", "g2"], ["", "x y"])


def test_the_longitude_comes_first(geoconv):
    write("geo.txt", "EPSG:4326\na.jpg 9.2 48.5 448.2\nb.jpg 9.3 48.6 449 173.5 -12.0 0.0")
    found = gc.read_file("geo.txt")
    assert found.row(1) == ("b.jpg", 48.6, 9.3, 449, "173.5", "-12.0", "0.0")
    assert found.columns == ["image", "lat", "lon", "h", "yaw", "pitch", "roll"]


def test_a_table_under_a_crs_is_not_taken_for_it(geoconv):
    write("a.txt", "EPSG:4326\nP1 48.5 9.2 448.2\n")
    geoconv("convert a.txt - --to ecef", 2)
    assert gc.read_file("a.txt", format="odm")["lon"].to_list() == [48.5]


@pytest.mark.parametrize("line", ["WGS84 UTM 61N", "EPSG:1", "Amersfoort"])
def test_a_bad_crs(geoconv, line):
    write("a.txt", f"{line}\na.jpg 1 2 3\n")
    assert "no usable CRS" in geoconv("convert a.txt - --format odm --to ecef", 1).stderr


@pytest.mark.parametrize(
    "rows",
    [
        "9.0 0.0 7.5 800 600 a.jpg\n9.0 0.0 7.5 810 610 b.jpg g2 x y\n",
        "a.jpg 9.0 0.0 7.5 173.5 -12.0 0.0 0.02 0.04 x y\nb.jpg 9.0 0.0 7.5\n",
    ],
)
def test_in_and_out(geoconv, small_batches, rows):
    write("a.txt", "EPSG:4326\n" + rows * 200)
    result = geoconv("convert a.txt - --to utm --zone 32 --to-format odm --decimals 1")
    assert result.stdout == "EPSG:32632\n" + rows.replace("9.0 0.0", "500000.0 0.0") * 200
    assert "warning" not in result.stderr


def test_from_a_table(geoconv):
    line = "convert a.csv - --to geodetic --to-format odm"
    write("a.csv", "lat,lon,h,roll,File Name\n48.5,9.2,448.2,1.5,a.jpg\n")
    assert geoconv(line).stdout == "EPSG:4326\na.jpg 9.2 48.5 448.2 nan nan 1.5\n"
    write("a.csv", "lat,lon,h,image\n48.5,9.2,448.2,a b.jpg\n")
    assert "'a b.jpg'" in geoconv(line, 1).stderr
    write("a.csv", "lat,lon,h\n48.5,9.2,448.2\n")
    assert "column called image" in geoconv(line, 2).stderr


def test_from_against_its_first_line(geoconv):
    write("a.txt", "WGS84 UTM 32N\n589000 6640000 43.8 800 600 a.jpg\n")
    line = "convert a.txt - --to geodetic --from"
    assert "warning: it declares EPSG:32632" in geoconv(f"{line} EPSG:32633").stderr
    for same in ("EPSG:32632", "utm --zone 32"):
        assert "warning" not in geoconv(f"{line} {same}").stderr


def test_images_with_no_heights(geoconv):
    write("a.csv", "image,lat,lon\na.jpg,1,2\n")
    result = geoconv("convert a.csv - --to geodetic --to-format odm")
    assert result.stdout == "EPSG:4326\na.jpg 2 1\n"
