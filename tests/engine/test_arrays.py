"""Shapes, dtypes, layouts, `out=` and angle units: what every operation inherits."""

import math
import tracemalloc

import astropy.units
import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geoconv as gc
from tests.support import assert_same_bits

convert = gc.ecef_to_geodetic


def points(count):
    """Mostly near the ground, with a few in the core and a few NaN."""
    rng = np.random.default_rng(0)
    xyz = rng.normal(size=(count, 3))
    radius = rng.choice([6.4e6, 2e4, np.nan], (count, 1), p=[0.99, 0.005, 0.005])
    return xyz / np.linalg.norm(xyz, axis=1, keepdims=True) * radius


XYZ = points(1000)
LARGE = points(600_000)


@pytest.fixture(params=["shortcut", "general"])
def either_path(request, monkeypatch):
    """A small plain call takes a shortcut, which must answer as the general path would."""
    if request.param == "general":
        monkeypatch.setattr(gc.Operation, "_shortcut", lambda *_: None)


@pytest.mark.parametrize("shape", [(3,), (0, 3), (1, 3), (3, 3), (5, 7, 3), (2, 0, 3)])
def test_shape_is_kept(shape, either_path):
    rows = math.prod(shape) // 3
    result = convert(XYZ[:rows].reshape(shape))
    assert_same_bits(result, convert(XYZ)[:rows].reshape(shape))


@pytest.mark.parametrize("shape", [(), (2,), (5, 2), (5, 4), (0,), (3, 5)])
def test_any_other_last_axis_is_refused(shape):
    with pytest.raises(ValueError, match=r"shape \(\.\.\., 3\)") as refusal:
        convert(np.ones(shape))
    assert ("transpose" in str(refusal.value)) == (shape == (3, 5))


def test_columns_broadcast_and_come_back_as_a_tuple():
    lat, lon = np.linspace(-90, 90, 201)[:, None], np.linspace(-180, 180, 1001)
    result = gc.geodetic_to_ecef(lat, lon, 5)
    assert type(result) is tuple
    stacked = np.stack(np.broadcast_arrays(lat, lon, 5.0), axis=-1)
    assert_same_bits(np.stack(result, axis=-1), gc.geodetic_to_ecef(stacked))
    with pytest.raises(ValueError, match=r"\(2,\), \(3,\), \(\) do not broadcast"):
        convert([1, 2], [1, 2, 3], 4)
    with pytest.raises(TypeError, match="options go by keyword"):
        convert(XYZ, "GRS80")


def test_a_tuple_of_three_arrays_is_columns():
    square = XYZ[:3]
    assert_same_bits(convert(tuple(square.T)), convert(square).T)
    assert_same_bits(convert(list(square)), convert(square))
    with pytest.raises(ValueError, match="rows or columns"):
        convert(tuple(map(tuple, square)))


def test_one_point_in_each_form(either_path):
    expected = convert(np.array([[4e6, 3e6, 4e6]]))[0]
    for point in [4e6, 3e6, 4_000_000], (4e6, np.float32(3e6), 4e6):
        assert_same_bits(convert(point), expected)
        columns = convert(*point)
        assert columns == tuple(expected)
        assert {type(value) for value in columns} == {np.float64}


@pytest.mark.parametrize(
    "dtype", ["f2", "f4", ">f4", ">f8", "g", "i1", "u2", "i4", "i8", ">i8", "u8"]
)
def test_any_real_dtype(dtype):
    llh = np.random.default_rng(0).uniform(0, 90, (20_000, 3)).astype(dtype)
    expected = gc.geodetic_to_ecef(llh.astype(float))
    assert_same_bits(gc.geodetic_to_ecef(llh), expected)
    assert_same_bits(gc.geodetic_to_ecef(*llh.T.copy()), expected.T)


@pytest.mark.parametrize("values", [["1", "2", "3"], [1j, 2, 3], [None, 2, 3], np.ones(3, "m8[s]")])
def test_other_dtypes_are_refused(values):
    with pytest.raises(TypeError, match="real numbers"):
        convert(values)


def test_units_and_masks_are_never_stripped_outside_operations_either():
    radius = gc.Ellipsoid("WGS84").meridian_radius
    assert list(np.isnan(radius(np.ma.array([1, 2], mask=[True, False])))) == [True, False]
    with pytest.raises(TypeError, match="units"):
        radius(1 * astropy.units.rad)


def unaligned(xyz):
    records = np.zeros(len(xyz), [("flag", "u1"), ("xyz", "f8", 3)])
    records["xyz"] = xyz
    return records["xyz"]


def in_slices(xyz):
    return np.pad(xyz.reshape(10, -1, 3), [(0, 0), (0, 1), (0, 0)])[:, :-1]


LAYOUTS = [
    np.asfortranarray,
    lambda xyz: xyz[::-1].copy()[::-1],
    lambda xyz: xyz[:, ::-1].copy()[:, ::-1],
    lambda xyz: np.c_[xyz, xyz][:, 3:],
    unaligned,
    in_slices,
]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("xyz", [XYZ, LARGE], ids=["small", "large"])
def test_any_layout_in_out_and_in_place(layout, xyz):
    given, expected = layout(xyz), convert(xyz)
    given.flags.writeable = False
    assert_same_bits(convert(given).reshape(-1, 3), expected)
    assert_same_bits(given.reshape(-1, 3), xyz)
    both = layout(xyz)
    assert convert(both, out=both) is both
    assert_same_bits(both.reshape(-1, 3), expected)


def test_out_may_overlap_the_input_in_any_way():
    expected = convert(LARGE)
    shifted = np.r_[LARGE, LARGE[:1]]
    assert_same_bits(convert(shifted[:-1], out=shifted[1:]), expected)
    for view in np.s_[::-1], np.s_[:, ::-1]:
        both = LARGE.copy()
        assert_same_bits(convert(both, out=both[view]), expected)
    x, y, z = LARGE.T.copy()
    assert_same_bits(convert(x, y, z, out=(z, x, y)), expected.T)
    x, y, z = LARGE.T.copy()
    assert_same_bits(convert(x, y, z[:1], out=(x, y, z)), convert(*LARGE.T[:2], LARGE[0, 2]))


@pytest.mark.parametrize(
    ("out", "error", "message"),
    [
        (np.empty((4, 3), "f4"), TypeError, "float64"),
        (np.empty((4, 3), ">f8"), TypeError, "byte order"),
        ([[0.0] * 3] * 4, TypeError, "NumPy array"),
        (np.empty((5, 3)), ValueError, r"shape \(4, 3\)"),
        (np.broadcast_to(0.0, (4, 3)), ValueError, "read-only"),
        (np.lib.stride_tricks.as_strided(np.empty(6), (4, 3), (8, 8)), ValueError, "overlaps"),
        ((np.empty(4),) * 3, ValueError, "overlap"),
    ],
)
def test_an_unfit_out_is_refused(out, error, message):
    with pytest.raises(error, match=message):
        convert(XYZ[:4], out=out)


@given(st.integers(0, 999), st.integers(1, 300), st.sampled_from(["auto", "bowring", "karney"]))
def test_a_row_has_the_same_bits_wherever_it_stands(start, count, method):
    part = np.s_[start : start + count]
    assert_same_bits(convert(XYZ[part], method=method), convert(XYZ, method=method)[part])


@pytest.mark.parametrize("threads", [2, 3, 64])
def test_threads_do_not_change_the_bits(threads):
    assert_same_bits(convert(LARGE, threads=threads), convert(LARGE, threads=1))


@pytest.mark.parametrize("layout", [np.copy, np.asfortranarray, unaligned, in_slices])
def test_no_copy_of_the_points_is_made(layout):
    both = layout(LARGE)
    convert(both[:1], out=both[:1].copy())
    tracemalloc.start()
    convert(both, out=both)
    convert(both[..., 0], both[..., 1], 1.0, out=both)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < LARGE.nbytes / 4


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_longitude_may_be_any_finite_number_of_degrees(lon):
    np.testing.assert_allclose(
        gc.geodetic_to_ecef(10, lon, 0), gc.geodetic_to_ecef(10, math.fmod(lon, 360), 0), 0, 1e-9
    )


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_longitude_may_be_any_finite_number_of_radians(lon):
    x, y, _ = gc.geodetic_to_ecef(0, lon, 0, ellipsoid=gc.Ellipsoid(a=1, f=0), degrees=False)
    assert (x, y) == pytest.approx((float(mp.cos(lon)), float(mp.sin(lon))), abs=1.5e-15, rel=0)


def test_radians():
    assert gc.geodetic_to_ecef(np.pi / 2, np.pi, 0, degrees=False)[:2] == (0, 0)
    assert convert(-7e6, 0, 0, degrees=False)[:2] == (0, np.pi)
    assert convert(0, 0, -7e6, degrees=False)[:2] == (-np.pi / 2, 0)
    with pytest.raises(TypeError, match="degrees must be True or False"):
        convert(XYZ, degrees="no")
