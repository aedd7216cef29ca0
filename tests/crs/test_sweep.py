"""Seeded samples of the sweeps in scripts/, and the systems that have gone wrong before."""

import random

import pyproj
import pytest

from scripts.datum_sweep import AGREES, DIFFERS, check, pairs, pyproj_seeing
from scripts.epsg_sweep import check_projected, codes


def test_a_sample_of_projected_systems():
    outcomes = [check_projected(code) for code in random.Random(1).sample(codes("projected"), 400)]
    assert [each for each in outcomes if each.verdict == "differs"] == []
    assert sum(each.verdict == "agrees" for each in outcomes) >= 0.985 * len(outcomes)


def test_a_sample_of_datums():
    outcomes = [check(*pair) for pair in random.Random(1).sample(pairs(), 50)]
    assert [each[DIFFERS] for each in outcomes if DIFFERS in each] == []
    assert sum(AGREES in each for each in outcomes) >= 30


UNUSUAL = {
    27572: "Paris and grads",
    31251: "Ferro, northing first",
    5330: "Jakarta",
    2053: "westing and southing",
    22275: "outside its datum's area",
    29371: "German legal metres",
    2136: "Gold Coast feet",
    2263: "US survey feet",
    32661: "polar, northing first",
    3031: "polar, both axes north",
    3832: "across the antimeridian",
    3857: "a sphere's formulas",
    6201: "Michigan's scaled ellipsoid",
    9895: "projected with h",
}


@pytest.mark.parametrize("code", UNUSUAL, ids=UNUSUAL.get)
def test_unusual_projected_systems(code):
    assert check_projected(code).verdict == "agrees"


@pytest.mark.parametrize("code", [4807, 4805, 4813, 4473, 4688, 7789, 7912, 6319, 9148])
def test_unusual_datums(code):
    verdicts = check(code, 4326 if len(pyproj.CRS(code).axis_info) == 2 else 4979)
    assert DIFFERS not in verdicts
    assert len(verdicts[AGREES]) >= 24


@pytest.mark.parametrize(
    ("source", "target"),
    [
        (4230, 4258),
        (7912, 4937),
        (7912, 25833),
        ("EPSG:4269+5702", "EPSG:4269+5703"),
        (9989, "EPSG:4326+5773"),
    ],
)
def test_datums_with_real_grids(data, source, target):
    folders = [data / "grids" / name for name in ("geotiff", "national")]
    with pyproj_seeing(folders):
        verdicts = check(source, target, folders)
    assert DIFFERS not in verdicts
    assert len(verdicts[AGREES]) >= 12
