"""MGRS against NGA's GEOTRANS, through the mgrs package, and against the grid's own geometry."""

import itertools

import mgrs
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyproj
import pytest

import geoconv as gc
from geoconv._projections.mgrs.functions import mgrs_column
from tests.projections.cases import ground_distance
from tests.support import assert_same_bits

NAN = np.nan
LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"
AREAS = {
    "world": ((-90, -180), (90, 180)),
    "Norway": ((55, -1), (65, 13)),
    "Svalbard": ((71, -1), (85, 43)),
    "north": ((83.5, -180), (90, 180)),
    "south": ((-90, -180), (-79.5, 180)),
}


def sample(area, count=400):
    return np.random.default_rng(3).uniform(*AREAS[area], (count, 2))


@pytest.mark.filterwarnings("ignore:.*Latitude Warning")
@pytest.mark.parametrize("area", AREAS)
def test_both_ways_against_geotrans(area):
    peer, points = mgrs.MGRS(), sample(area)
    # GEOTRANS carries a point over a grid line from up to half a millimetre short of it.
    points = points[(np.transpose(gc.geodetic_to_utm(*points.T, 0)[0][:2]) % 1 < 0.999).all(1)]
    for digits in range(6):
        theirs = [peer.toMGRS(*point, MGRSPrecision=digits) for point in points]
        assert gc.geodetic_to_mgrs(points, digits).tolist() == theirs
    centres = [peer.toLatLon(text) for text in theirs]
    assert ground_distance(gc.mgrs_to_geodetic(theirs), centres).max() < 1e-3


@pytest.mark.parametrize(
    ("text", "code", "centre"),
    [
        ("38SMB", 32638, (450_000, 3_650_000)),
        ("38SMB4484", 32638, (444_500, 3_684_500)),
        ("4QFJ1234567890", 32604, (612_345.5, 2_367_890.5)),
        ("56HLH3450", 32756, (334_500, 6_250_500)),
        ("ZAH00", 5041, (2_005_000, 2_005_000)),
        ("AZM99", 5042, (1_995_000, 1_995_000)),
    ],
)
def test_reading_gives_the_centre(text, code, centre):
    expected = pyproj.Transformer.from_crs(code, 4326).transform(*centre)
    assert ground_distance(gc.mgrs_to_geodetic(text), expected) < 1e-5


def test_digits_are_cut_off_and_whole_metres_stay_whole():
    metres = np.random.default_rng(0).integers(100_000, size=(500, 2))
    expected = [f"38SMB{east:05}{north:05}" for east, north in metres]
    for part in 0, 0.9999:
        points = gc.utm_to_geodetic(*(metres + part + [4e5, 36e5]).T, 0, zone=38)
        assert gc.geodetic_to_mgrs(points).tolist() == expected


@pytest.mark.parametrize(
    ("point", "text"),
    [
        ((0, 3), "31NEA0000000000"),
        ((-1e-300, 3), "31MEV0000099999"),
        ((60, np.nextafter(3, 0)), "31VDG9999951411"),
        ((0, 180), "01NAA6602100000"),
        ((-90, 77), "BAN0000000000"),
        ((84, 0), "ZAA0000033272"),
    ],
)
def test_edges(point, text):
    assert gc.geodetic_to_mgrs(point) == text
    assert ground_distance(gc.mgrs_to_geodetic(text), point) < 0.75


def test_the_squares_that_exist_are_those_that_points_fall_in():
    """Each grid zone's outline is walked in short steps, and its inside in longer ones."""
    zones = ["", *(f"{zone:02}" for zone in (1, 2, 30, 31, 32, 33, 34, 35, 36, 37, 38))]
    inside = np.array([-1e-9, 1e-9])[:, None]
    parallels = (np.r_[-80:73:8, 84] + inside).ravel()
    meridians = (np.r_[-180:-167:6, -6:49:3] + inside).ravel()
    pairs = [
        (parallels, np.r_[-180:-168:0.002, -6:48:0.002]),
        (np.r_[-80:84:0.01], meridians),
        (np.r_[-90:90:0.25], np.r_[-180:180:0.5]),
        ([-80 - 1e-9, 84], np.r_[-180:180:0.01]),
    ]
    found = set()
    for lat, lon in pairs:
        found |= set(gc.geodetic_to_mgrs((np.c_[lat], lon), 0).ravel().tolist())
    names = np.array(["".join(each) for each in itertools.product(zones, *[LETTERS] * 3)])
    exists = ~np.isnan(gc.mgrs_to_geodetic(names)[:, 0])
    assert set(names[exists].tolist()) == {name for name in found if name[:-3] in zones}


@pytest.mark.parametrize(
    "text",
    [
        "38smb4484",
        "38S MB 44 84",
        " 38 S M B 4484\n",
        "38S\u00a0MB\t44\u200984",
        f"38SMB{'':40}4484",
    ],
)
def test_spaces_and_letter_case(text):
    for given in text, [text], np.array([text]):
        assert_same_bits(gc.mgrs_to_geodetic(given).ravel(), gc.mgrs_to_geodetic("38SMB4484"))


BAD = [
    *("", " ", "38S", "38SM", "38SMBB4484", "SMB4484", "38SMB448", "38SMB448400448400", "4484"),
    *("38SMB 448 4", "38SMB 4 4 84", "3 8SMB4484", "038SMB4484", "00SMB4484", "0ZAH", "61SMB4484"),
    *("38SMB44B84", "38SMB44.84", "-38SMB4484", "38IMB4484", "38SOB4484", "38SMW4484", "38ZAH"),
    *("38SAB4484", "38SML4484", "32XMH", "34XEH", "36XVH", "31VEG", "38XJH", "ZDH", "YAH", "ZJA"),
    *("38SMB４４８４", "38SMŁ4484", "38SMB4484" + "0" * 400, "38SMB4484" + " x" * 20, "nan"),
]


def test_what_is_no_square_is_a_bad_row():
    assert [text for text in BAD if not np.isnan(gc.mgrs_to_geodetic(text)).all()] == []
    points = gc.mgrs_to_geodetic([*BAD, None, NAN, "38SMB4484"])
    assert np.isnan(points[:-1]).all()
    assert_same_bits(points[-1], gc.mgrs_to_geodetic("38SMB4484"))


TEXTS = ["38SMB4484", None, "zah 1 2", "4QFJ1234567890"]
FILLED = [text or "" for text in TEXTS]


@pytest.mark.parametrize(
    "column",
    [
        tuple(TEXTS),
        np.array(TEXTS),
        np.array(FILLED, "S"),
        np.array(FILLED, ">U40"),
        np.array(FILLED, np.dtypes.StringDType()),
        np.repeat(FILLED, 2)[::2],
        np.ma.array([text or "38SMB" for text in TEXTS], mask=[0, 1, 0, 0]),
        pd.Series(TEXTS),
        pd.Series(TEXTS, dtype="category"),
        pl.Series(["x", *TEXTS])[1:],
        pl.Series(TEXTS, dtype=pl.Categorical),
        pa.array(["x", *TEXTS], pa.large_string())[1:],
        pa.chunked_array([TEXTS[:1], TEXTS[1:]]),
    ],
    ids=lambda column: type(column).__name__,
)
def test_any_column_of_text(column):
    assert_same_bits(gc.mgrs_to_geodetic(column), [gc.mgrs_to_geodetic(text) for text in FILLED])


def test_shapes_heights_radians_and_bad_positions():
    points = sample("world", 6)
    expected = gc.geodetic_to_mgrs(points)
    for given in tuple(points.T), (*points.T, NAN), np.c_[points, [NAN] * 6], points.tolist():
        assert gc.geodetic_to_mgrs(given).tolist() == expected.tolist()
    assert gc.geodetic_to_mgrs(np.radians(points), degrees=False).tolist() == expected.tolist()
    blocks = gc.geodetic_to_mgrs(points.reshape(2, 3, 2))
    back = gc.mgrs_to_geodetic(blocks, degrees=False)
    assert ground_distance(np.degrees(back), points.reshape(2, 3, 2)).max() < 0.75
    assert gc.geodetic_to_mgrs([[91, 0], [NAN, 0], [0, np.inf]]).tolist() == [""] * 3
    assert gc.mgrs_to_geodetic(gc.geodetic_to_mgrs(np.empty((0, 2)))).shape == (0, 3)
    assert gc.mgrs_to_geodetic([]).shape == gc.mgrs_to_geodetic(pl.Series([])).shape == (0, 3)


def test_a_polars_column_has_null_in_bad_rows():
    column = mgrs_column([33.3, NAN, 90], [44.4, 0, 0], 2)
    assert column.to_list() == ["38SMB4484", None, "ZAH0000"]


def test_old_ellipsoids_have_the_old_lettering():
    point = gc.utm_to_geodetic([444_100, 3_684_700, 0], zone=38, ellipsoid="clrk66")
    assert gc.geodetic_to_mgrs(point, 3, ellipsoid="clrk66") == "38SMM441847"
    assert ground_distance(gc.mgrs_to_geodetic("38SMM441847", ellipsoid="clrk66"), point) < 71


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: gc.geodetic_to_mgrs([1, 2], 10), "counts one axis"),
        (lambda: gc.geodetic_to_mgrs([1, 2], 2.5), "whole number"),
        (lambda: gc.geodetic_to_mgrs([1, 2, 3, 4]), r"\(\.\.\., 2\) or \(\.\.\., 3\)"),
        (lambda: gc.geodetic_to_mgrs(((1, 2), (3, 4))), "rows or columns"),
        (lambda: gc.geodetic_to_mgrs(pd.DataFrame({"lon": [1], "lat": [2]})), "table"),
        (lambda: gc.geodetic_to_mgrs([1, 2], ellipsoid=gc.Ellipsoid(a=1, f=0)), "the Earth"),
        (lambda: gc.mgrs_to_geodetic([1, 2]), "must be text"),
        (lambda: gc.mgrs_to_geodetic(["38SMB", 2]), "must be text"),
        (lambda: gc.mgrs_to_geodetic(pl.DataFrame({"a": ["38SMB"]})), "one column"),
    ],
)
def test_a_bad_request_names_its_cause(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
