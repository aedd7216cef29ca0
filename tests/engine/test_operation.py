import copy
import gc as collector
import pickle

import numpy as np
import pytest

import geoconv as gc
from geoconv._engine import Program, evaluate, fill, rename, step, where
from geoconv._engine.program import _copy
from tests.support import assert_same_bits

LLH = np.random.default_rng(0).uniform((-90, -180, -1e4), (90, 180, 1e5), (500, 3))
CHAIN = gc.GeodeticToEcef("GRS80") >> gc.GeodeticToEcef("airy").inverse


def test_a_chain_equals_its_links_in_turn():
    expected = gc.ecef_to_geodetic(gc.geodetic_to_ecef(LLH, ellipsoid="GRS80"), ellipsoid="airy")
    assert_same_bits(CHAIN(LLH), expected)
    back = gc.ecef_to_geodetic(gc.geodetic_to_ecef(LLH, ellipsoid="airy"), ellipsoid="GRS80")
    assert_same_bits(CHAIN.inverse(LLH), back)


def test_operations_are_immutable_values():
    a, b = gc.GeodeticToEcef(), gc.EcefToGeodetic()
    assert a == gc.GeodeticToEcef("wgs84") != gc.GeodeticToEcef("GRS80")
    assert len({a.inverse, b, b.inverse.inverse}) == 1
    assert (a >> b) >> a == a >> (b >> a)
    assert CHAIN.inverse.inverse == CHAIN
    with pytest.raises(AttributeError, match="immutable"):
        a.ellipsoid = "GRS80"
    with pytest.raises(AttributeError, match="immutable"):
        del a.ellipsoid


@pytest.mark.parametrize("op", [CHAIN, gc.EcefToGeodetic(method="olson", iterations=2).inverse])
def test_repr_pickle_and_copy(op):
    expected, _ = op(LLH), op.ufunc  # compiled state must stay behind
    for twin in eval(repr(op), vars(gc)), pickle.loads(pickle.dumps(op)), copy.deepcopy(op):
        assert twin == op
        assert_same_bits(twin(LLH), expected)


def test_steps_that_do_not_fit_are_refused():
    with pytest.raises(ValueError, match=r"takes geodetic .* would get ecef"):
        gc.GeodeticToEcef() >> gc.GeodeticToEcef()
    with pytest.raises(ValueError, match=r"GRS80.*WGS84"):
        gc.EcefToGeodetic("WGS84") >> gc.GeodeticToEcef("GRS80")
    with pytest.raises(TypeError):
        gc.GeodeticToEcef() >> 1


def test_options_that_do_not_apply_are_refused():
    with pytest.raises(TypeError, match="takes no zone"):
        CHAIN(LLH, zone=32)
    with pytest.raises(TypeError, match="unexpected keyword"):
        CHAIN(LLH, elipsoid="airy")
    assert_same_bits(CHAIN(LLH, epoch=2020.0), CHAIN(LLH))


def test_ufunc():
    ufunc = (gc.GeodeticToEcef("GRS80") >> gc.EcefToGeodetic("airy")).ufunc
    collector.collect()  # it must keep its program alive
    assert type(ufunc) is np.ufunc
    assert ufunc.signature == "(3)->(3)"
    expected = CHAIN(LLH)
    assert_same_bits(ufunc(LLH[0]), expected[0])
    assert_same_bits(ufunc(LLH.reshape(5, -1, 3)), expected.reshape(5, -1, 3))
    assert_same_bits(ufunc(LLH.T.copy(), axes=[0, 0]), expected.T)
    assert_same_bits(ufunc(LLH.astype("f4")), CHAIN(LLH.astype("f4")))
    both = LLH.copy()
    assert_same_bits(ufunc(both, out=both), expected)
    with pytest.raises(ValueError, match="core dimension"):
        ufunc(np.ones((3, 2)))


def test_ufunc_raises_no_floating_point_flags():
    with np.errstate(all="raise"):
        result = gc.EcefToGeodetic().ufunc([[0, 0, 0], [np.inf, 0, 0], [1e300, 1e-300, 0]])
    assert list(np.isnan(result[:, 0])) == [False, True, False]


def test_renaming_swaps_lanes_at_once():
    assert list(evaluate(Program([rename(a="b", b="a")], "ab", "ab"), [1, 2])) == [2, 1]


def test_masked_steps_change_only_their_rows_and_lanes():
    steps = where("m", [*fill(a=7, b=8), step(_copy).on(new="a", old="b")], into=["a"])
    mask = np.arange(1000) % 400 == 399
    a, b = evaluate(Program(steps, "abm", "ab"), [1, 2, mask])
    assert_same_bits(a, np.where(mask, 8, 1))
    assert (b == 2).all()


def test_reading_a_lane_that_nothing_wrote_fails_at_link_time():
    with pytest.raises(KeyError, match="old"):
        Program([step(_copy)], ["x"], ["new"])


def test_an_operation_says_what_it_takes_and_gives():
    utm = gc.Utm(zone=32)
    assert (utm.takes.columns, utm.takes.units) == (
        ("lat", "lon", "h"),
        ("degree", "degree", "metre"),
    )
    assert (utm.gives.columns, utm.gives.units) == (("easting", "northing", "h"), ("metre",) * 3)
    chain = gc.EcefToGeodetic() >> utm
    assert (chain.takes.columns, chain.gives) == (("x", "y", "z"), utm.gives)
    assert (chain.inverse.takes, chain.inverse.gives) == (chain.gives, chain.takes)
