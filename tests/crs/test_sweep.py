"""A seeded sample of scripts/epsg_sweep.py, and the systems that have gone wrong before."""

import random

import pytest

from scripts.epsg_sweep import check_datum, check_projected, codes


def test_a_sample_of_projected_systems():
    outcomes = [check_projected(code) for code in random.Random(1).sample(codes("projected"), 400)]
    assert [each for each in outcomes if each.verdict == "differs"] == []
    assert sum(each.verdict == "agrees" for each in outcomes) >= 0.985 * len(outcomes)


def test_a_sample_of_datums():
    outcomes = [check_datum(code) for code in random.Random(1).sample(codes("datums"), 50)]
    assert [each for each in outcomes if each.verdict == "differs"] == []
    assert sum(each.verdict == "agrees" for each in outcomes) >= 30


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


@pytest.mark.parametrize("code", [4807, 4805, 4813, 4473, 4688, 7789, 7912, 6319])
def test_unusual_datums(code):
    assert check_datum(code).verdict == "agrees"
