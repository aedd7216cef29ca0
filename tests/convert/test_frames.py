"""`read_file` and `scan_file`, and that files and arrays take the same route."""

import datetime
import itertools

import numpy as np
import polars as pl
import pytest

import geoconv as gc
from tests.files import XYZ, assert_close, by_proj, points, table, write, write_points

# Geographic, projected and geocentric, in 2-D and 3-D, on three datums, all about Zurich.
SYSTEMS = [4326, 4979, 4978, 32632, 4258, 25832, 4936, 4230, 23032, 2056]
PAIRS = list(itertools.permutations(SYSTEMS, 2))


@pytest.mark.parametrize("index", np.random.default_rng(11).choice(len(PAIRS), 14, replace=False))
def test_convert_agrees_with_from_crs(index):
    source, target = PAIRS[index]
    about = np.random.default_rng(index).normal([47.4, 8.5, 500], [0.1, 0.1, 100], (20, 3))
    given, operation = by_proj(4326, source, about), gc.from_crs(source, target)
    write_points("in.csv", "a,b,c", given)  # whose names say nothing of the heights
    found = gc.read_file("in.csv", to=target, from_=source, columns="a,b,c")
    np.testing.assert_array_equal(found, operation(given))


def test_without_a_target_the_position_stays():
    write("in.csv", "id,Latitude,Longitude,h (ft)\n007,47°30'N,8.5,100\n")
    assert gc.read_file("in.csv").rows(named=True) == [
        {"id": "007", "lat": 47.5, "lon": 8.5, "h": 30.48}
    ]


@pytest.mark.usefixtures("small_batches")
def test_a_scan_streams_and_agrees():
    write_points("in.csv", "x,y,z", XYZ[0] + np.random.default_rng(1).normal(0, 99, (900, 3)))
    whole, lazy = gc.read_file("in.csv", to="utm"), gc.scan_file("in.csv", to="utm")
    assert lazy.collect_schema() == whole.schema
    for query in (
        lambda f: f,
        lambda f: f.head(200),
        lambda f: f.filter(pl.col("h") > 550).select("h"),
    ):
        assert query(lazy).collect(engine="streaming").equals(query(whole))
    with open("in.csv", "a") as file:  # noqa: PTH123
        file.write("not,a,number\n")
    assert gc.scan_file("in.csv", to="utm").head(5).collect().equals(whole.head(5))


def test_gnss_times_are_datetimes_only_in_frames(geoconv):
    header = "%  UTC  latitude(deg) longitude(deg)  height(m)   Q  ns\n"
    write("in.pos", header + "2024/05/01 10:00:00.500 47.4 8.5 500.0 1 12\n")
    time = gc.read_file("in.pos")["time"][0]
    assert time.replace(tzinfo=None) == datetime.datetime(2024, 5, 1, 10, 0, 0, 500000)
    gc.convert_file("in.pos", "out.parquet", to="ecef")
    assert pl.read_parquet_schema("out.parquet")["time"] == pl.String


@pytest.mark.parametrize(
    "call",
    [
        lambda: gc.read_file("in.csv"),
        lambda: gc.convert_file("in.csv", "out.csv", to="utm"),
    ],
)
def test_warnings_point_at_the_caller(call):
    write("in.csv", "lat,lon,h\n0,0,0\n1,2,3\n")
    with pytest.warns(gc.GeoconvWarning, match="first fix") as caught:
        call()
    assert [each.filename for each in caught] == [__file__]


def test_errors_name_keywords_in_python_and_flags_in_the_command(geoconv):
    write("in.csv", "a,b,c\n1,2,3\n")
    with pytest.raises(ValueError, match="from_= and columns="):
        gc.read_file("in.csv")
    assert "--from and --columns" in geoconv("convert in.csv - --to ecef", 2).stderr
    with pytest.raises(TypeError, match="overwrite="):
        gc.read_file("in.csv", overwrite=True)


@pytest.mark.parametrize(
    "text",
    [
        "<a>" + "<b c='1'>two, three</b> " * 5000 + "</a>",
        ",".join(f"c{n}" for n in range(5000)) + "\n" + "1," * 4999 + "1\n",
        "lat,lon,h\n1,2," + "x" * 100_000 + "\n",
        "lat,lon," + "x" * 100_000 + "\n1,2,3\n",
    ],
    ids=len,
)
def test_a_message_quotes_a_bounded_amount(geoconv, text):
    write("in.txt", text)
    assert len(geoconv("convert in.txt - --to ecef", None).stderr) < 1500


def test_mgrs_is_a_system_of_the_command(geoconv):
    write("in.csv", "lat,lon\n33.3,44.4\n,\n")
    assert table(geoconv("convert in.csv - --to mgrs --append"))["mgrs"] == ["38SMB4414084706", ""]
    centre = by_proj(32638, 4326, [[444500, 3684500, 0]])[:, :2]
    for text in ("id,MGRS\nA,38SMB4484\n", "mgrs\n38s mb 44 84\n", "38SMB4484\n38SMB4484"):
        write("in.csv", text)
        result = geoconv("convert in.csv - --from mgrs --to geodetic")
        assert_close(points(result, "lat,lon")[:1], centre)
    write("in.csv", "id,mgrs\nA,38SMB4484\nB,38SAB4484\n")
    assert "line 3" in geoconv("convert in.csv - --to geodetic", 1).stderr
