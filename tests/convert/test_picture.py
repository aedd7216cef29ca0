"""`geoconv info --plot`."""

import types
from pathlib import Path

import numpy as np
import pyproj
import pytest

from geoconv._convert import picture
from geoconv._plan.system import System

SWISS = "easting,northing,h\n2600000,1200000,550\n2683000,1248000,410\n"
WELL, OUTSIDE = "all in the area of use", "outside the area of use"
UNBOUNDED = "the system sets no bounds, so check the place by eye"
SWAPPED = "in place if the first two columns are swapped"


@pytest.mark.parametrize(
    ("text", "flags", "verdict"),
    [
        (SWISS, "--from EPSG:2056", WELL),
        (SWISS + "1200000,2600000,0\n", "--from EPSG:2056", f"1 of 3 {OUTSIDE}; 1 of 3 {SWAPPED}"),
        ("easting,northing\n-61000,5121000\n", "--from utm --zone 33", f"1 of 1 {OUTSIDE}"),
        ("easting,northing,zone\n7e5,8e6,-60\n3e5,8e6,-1\n2e6,2e6,61\n", "--from utm", WELL),
        ("lat,lon\n139.7,35.7\n", "", f"1 of 1 nowhere on Earth; 1 of 1 {SWAPPED}"),
        ("lat,lon,h\n-17,179.9,1\n-17,-179.9,\n", "", UNBOUNDED),
        ("lat,lon,h\n1,2,1.7e308\n1,2,-1.7e308\n", "", "1 of 2 deep inside the Earth"),
        ("x,y,z\n4397,598,4567\n", "--from ecef", "1 of 1 deep inside the Earth"),
        (
            "east,north,up\n1,2,3\n",
            "--from enu",
            "with no origin, the points have no place on Earth",
        ),
        ("lat,lon,h\n,,\n", "", "no row has a position"),
    ],
)
def test_the_verdict(geoconv, text, flags, verdict):
    Path("$東_京$.csv").write_text(text)
    lines = geoconv(f"info $東_京$.csv {flags} --plot out.svg").stdout.splitlines()
    assert f"out.svg: {verdict}" in [line.removeprefix("plot").strip() for line in lines]
    drawn = Path("out.svg").read_text("utf-8")
    assert verdict in drawn
    if text.startswith(("lat,lon\n", "easting,northing\n")):
        assert "h (metre)" not in drawn


def test_points_are_placed_where_pyproj_puts_them():
    values = np.array([[988_000.0], [210_000.0], [10.0], [0.0]])
    found = picture.Findings.of(System.of_crs("EPSG:2263"), values)
    expected = pyproj.Transformer.from_crs(2263, 4269).transform(988_000, 210_000)
    np.testing.assert_allclose([found.lat[0], found.lon[0]], expected, rtol=0, atol=1e-9)


def test_towns_are_drawn_where_they_are():
    from matplotlib.figure import Figure

    axes = Figure().subplots(subplot_kw={"xlim": (-80, -72), "ylim": (-15, -9)})
    picture._draw_towns(axes)
    places = {text.get_text().strip(): text.get_position() for text in axes.texts}
    assert places["Lima"] == pytest.approx((-77.04, -12.05), abs=0.05)


def test_a_sample_stays_small_and_even_and_keeps_the_strays(monkeypatch):
    monkeypatch.setattr(picture, "MOST_POINTS", 500)
    values = np.array([np.arange(50_000.0), np.zeros(50_000), np.full(50_000, np.nan)])
    values[1, 777] = 1e6
    sample = picture.Sample()
    for part in np.hsplit(values, 50):
        sample.add(types.SimpleNamespace(values=part, per_point={}), np.ones(1000, bool))
        assert sample.values.shape == (4, 500)
    assert sample.seen == 50_000
    assert {0, 777, 49_999} <= {*sample.values[0]}
    assert np.histogram(sample.values[0], 5)[0].min() > 70


def test_what_cannot_be_drawn_is_refused(geoconv):
    Path("in.csv").write_text(SWISS)
    assert "--from" in geoconv("info in.csv --plot out.png", status=2).stderr
    line = "info in.csv --from EPSG:2056 --plot"
    assert "kind of picture" in geoconv(f"{line} out.txt", status=2).stderr
    assert "no folder" in geoconv(f"{line} no/out.png", status=2).stderr
    assert [path.name for path in Path().iterdir()] == ["in.csv"]
    Path("out.png").write_text("mine")
    assert "--overwrite" in geoconv(f"{line} out.png", status=2).stderr
    geoconv(f"{line} out.png --overwrite")
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")
