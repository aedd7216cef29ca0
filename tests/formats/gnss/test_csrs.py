"""NRCan's CSRS-PPP positions."""

from datetime import datetime

import pyproj
import pytest

import geoconv as gc
from tests.files import assert_close, points, table, write
from tests.formats.gnss.samples import CSRS, LLH
from tests.formats.gnss.test_gnss import frame_of

FIRST_VERSION = CSRS[CSRS.index("DIR") :].replace(
    "LATDD LATMN    LATSS LONDD LONMN    LONSS", "LAT(d) LAT(m) LAT(s) LON(d) LON(m) LON(s)"
)
AT_2010 = CSRS.replace("are at the epoch of data", "have been transformed to epoch 2010.000000")


@pytest.mark.parametrize("text", [CSRS, FIRST_VERSION], ids=["today", "first"])
def test_position(geoconv, text):
    write("in.pos", text)
    result = geoconv("convert in.pos - --to geodetic")
    assert_close(points(result, "lat,lon,h"), [LLH, [-0.51, -0.01, -2.5]])
    assert table(result)["STN"] == ["0133"] * 2
    assert "LATMN" not in table(result)
    assert "warning" not in result.stderr
    assert gc.read_file("in.pos")["time"][1] == datetime(2024, 7, 2, 0, 0, 1)


@pytest.mark.parametrize(("text", "epoch"), [(CSRS, 2024.5), (AT_2010, 2010)], ids=["own", "moved"])
def test_its_frame_and_epoch_are_used(geoconv, text, epoch):
    result = geoconv("convert - - --to EPSG:7931", stdin=text)
    expected = pyproj.Transformer.from_crs(9989, 7931).transform(*LLH, epoch)
    assert_close(points(result, "lat,lon")[0], expected[:2], 1e-9)
    assert_close(points(result, "h")[0], expected[2:3], 1e-4)
    assert "frame IGS20" in result.stderr


def test_its_nad83_is_canada_s():
    assert frame_of(CSRS.replace("IGS20", "NAD83")) == "NAD83(CSRS)"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CSRS + AT_2010, "line 7 is of another solution"),
        (CSRS.replace("IGS20", "NAD83", 1), "line 5 is of another solution or frame"),
    ],
    ids=["joined", "mixed"],
)
def test_one_frame_and_epoch_hold_for_a_file(geoconv, text, cause):
    assert cause in geoconv("convert - - --to geodetic --on-error drop", 1, text).stderr
