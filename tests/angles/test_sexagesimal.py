"""The numeric forms, against exact fractions."""

from fractions import Fraction

import numpy as np
import pytest

import geoconv as gc
from tests.support import assert_same_bits

RNG = np.random.default_rng(7)
SECONDS = np.arange(360 * 3600)
WHOLE = SECONDS // 3600, SECONDS // 60 % 60, SECONDS % 60
MINUTES = np.r_[1:200, 200:21600:7] / 60
# Where rounding could give 60: the doubles just below each whole minute.
EDGES = (MINUTES - np.spacing(MINUTES) * np.arange(12)[:, None]).ravel()
ANGLES = np.r_[RNG.uniform(-360, 360, 1000), np.geomspace(1e-12, 1, 100), EDGES, -EDGES]


def test_worked_values():
    assert gc.degrees_to_dms(-0.5) == (-1, 0, 30, 0)
    assert gc.degrees_to_dms(45.3)._asdict() == {
        "sign": 1,
        "degrees": 45,
        "minutes": 18,
        "seconds": 0,
    }
    assert gc.degrees_to_ddm(-84.515625) == (-1, 84, 30.9375)
    assert gc.dms_to_degrees(-1, 0, 30, 0) == gc.ddm_to_degrees(-1, 0, 30) == -0.5
    assert gc.packed_to_degrees([45.30, -84.30, -0.30]).tolist() == [45.5, -84.5, -0.5]
    assert gc.degrees_to_packed([45.5, -84.5, -0.5]).tolist() == [45.30, -84.30, -0.30]
    assert gc.nmea_to_degrees([4530, -12215, 7.5]).tolist() == [45.5, -122.25, 0.125]
    assert gc.degrees_to_nmea([45.5, -122.25, 0.125]).tolist() == [4530, -12215, 7.5]


def test_every_whole_second_of_the_circle_is_exact_in_every_form():
    angles, packed = SECONDS / 3600, (10_000 * WHOLE[0] + 100 * WHOLE[1] + WHOLE[2]) / 10_000
    assert_same_bits(gc.dms_to_degrees(1, *WHOLE), angles)
    assert_same_bits(gc.degrees_to_dms(angles)[1:], WHOLE)
    assert_same_bits(gc.degrees_to_packed(angles), packed)
    assert_same_bits(gc.packed_to_degrees(packed), angles)
    assert_same_bits(gc.packed_to_degrees(WHOLE[0] + WHOLE[1] / 100 + WHOLE[2] / 10_000), angles)


def test_joining_rounds_once():
    fields = RNG.integers(0, 360, 1000), RNG.integers(0, 60, 1000), RNG.uniform(0, 60, 1000)
    rows = list(zip(*(field.tolist() for field in fields), strict=True))
    exact = [float(d + Fraction(m, 60) + Fraction(s) / 3600) for d, m, s in rows]
    assert_same_bits(gc.dms_to_degrees(1, *fields), exact)
    exact = [-float(d + Fraction(m) / 60) for d, _, m in rows]
    assert_same_bits(gc.ddm_to_degrees(-1, fields[0], fields[2]), exact)


@pytest.mark.parametrize(
    ("split", "join"),
    [(gc.degrees_to_dms, gc.dms_to_degrees), (gc.degrees_to_ddm, gc.ddm_to_degrees)],
)
def test_splitting_loses_nothing_and_never_gives_sixty(split, join):
    fields = split(ANGLES)
    assert np.max(fields[2:]) < 60
    found, large = join(*fields), abs(ANGLES) >= 1
    assert_same_bits(found[large], ANGLES[large])
    np.testing.assert_allclose(found, ANGLES, rtol=2.3e-16)


def test_packing_against_exact_fractions():
    def packed(angle, weights):
        degrees, minutes = divmod(Fraction(angle) * 60, 60)
        return float(np.dot([degrees, minutes // 1, minutes % 1], weights))

    angles = abs(ANGLES[:1100])
    expected = [packed(angle, [1, Fraction(1, 100), Fraction(6, 1000)]) for angle in angles]
    np.testing.assert_allclose(gc.degrees_to_packed(angles), expected, rtol=2.3e-16)
    expected = [packed(angle, [100, 1, 1]) for angle in angles]
    np.testing.assert_allclose(gc.degrees_to_nmea(angles), expected, rtol=2.3e-16)


@pytest.mark.parametrize(
    ("pack", "unpack"),
    [(gc.degrees_to_packed, gc.packed_to_degrees), (gc.degrees_to_nmea, gc.nmea_to_degrees)],
)
def test_what_is_packed_can_be_unpacked(pack, unpack):
    np.testing.assert_allclose(unpack(pack(ANGLES)), ANGLES, rtol=2e-15)
    assert np.isnan([pack([np.nan, np.inf]), unpack([np.nan, -np.inf])]).all()
    assert_same_bits(unpack(pack([0.0, -0.0])), [0.0, -0.0])


def test_rounding_carries():
    assert gc.degrees_to_dms(8.999999999, decimals=3) == (1, 9, 0, 0)
    assert gc.degrees_to_dms(-40.446, decimals=1) == (-1, 40, 26, 45.6)
    assert gc.degrees_to_ddm(8.99999, decimals=2) == (1, 9, 0)
    for decimals in range(13):
        assert np.max(gc.degrees_to_dms(ANGLES, decimals=decimals)[2:]) < 60


def test_bad_fields_give_nan():
    rows = [(0, 1, 0, 0), (2, 1, 0, 0), (1, -1, 0, 0), (1, 1, 60, 0), (1, 1, 0, 60), (1, 1, -1, 0)]
    rows += [(1, np.inf, 0, 0), (1, 1, 0, np.nan)]
    assert np.isnan(gc.dms_to_degrees(*np.transpose(rows))).all()
    assert np.isnan(gc.ddm_to_degrees([0, 1, 1], [1, -1, 1], [0, 0, 60])).all()
    assert np.isnan(gc.packed_to_degrees([45.60, 45.0060, -45.2999])).all()
    assert np.isnan(gc.nmea_to_degrees([4560, -4599.9])).all()
    assert np.isnan(gc.degrees_to_dms([np.nan, np.inf])).all()


def test_shapes_masks_and_bad_requests():
    assert gc.degrees_to_dms(np.zeros((2, 5), np.float32)).seconds.shape == (2, 5)
    assert_same_bits(gc.nmea_to_degrees(np.ma.masked_equal([-9930, 30], -9930)), [np.nan, 0.5])
    with pytest.raises(TypeError, match="real numbers"):
        gc.packed_to_degrees("45.30")
    with pytest.raises(ValueError, match="between 0 and 12"):
        gc.degrees_to_dms(1, decimals=13)
    with pytest.raises(TypeError, match="whole number"):
        gc.degrees_to_dms(1, decimals=1.5)


def test_packed_stations_land_on_their_ecef_coordinates(data):
    lines = (data / "gnss/stations/natadjust_rvs_example.dat").read_text("utf-8").splitlines()
    lat, lon, _, h, *xyz = np.array([line.split()[5:12] for line in lines], float).T
    found = gc.geodetic_to_ecef(*gc.packed_to_degrees([lat, lon]), h, ellipsoid="GRS80")
    np.testing.assert_allclose(found, xyz, rtol=0, atol=3e-4)
