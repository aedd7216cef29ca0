"""Each elementary function, compiled as a stage, against mpmath."""

import functools
import math
import runpy
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest

from geoconv import _vecmath as vm
from geoconv._engine import Program, Step, evaluate
from geoconv._engine.stage import Stage
from tests.support import ROOT, assert_same_bits

COUNT = 4000
INF, NAN = math.inf, math.nan


@functools.cache
def compiled(function, results=1):
    stage = Stage(function, ("first", "second")[:results])
    return Program([Step(stage, stage.reads, stage.writes)], stage.reads, stage.writes)


def run(function, *columns):
    return evaluate(compiled(function), columns)[0]


def ulps(found, truth, *columns):
    """The largest error of `found` in units in the last place of the true values."""
    with mp.workdps(40):
        exact = [truth(*map(mp.mpf, row)) for row in zip(*np.array(columns).tolist(), strict=True)]
        return max(
            abs(x - float(y)) / math.ulp(float(x)) for x, y in zip(exact, found, strict=True)
        )


def spread(*ranges, signed=False):
    """Values spread evenly over each range, or in their logarithm where it is wide."""
    rng = np.random.default_rng(0)
    parts = [
        np.exp(rng.uniform(np.log(low), np.log(high), COUNT))
        if low > 0 and high / 100 > low
        else rng.uniform(low, high, COUNT)
        for low, high in ranges
    ]
    values = np.concatenate(parts)
    return values * rng.choice([-1, 1], len(values)) if signed else values


@pytest.mark.parametrize(
    ("function", "truth", "x", "bound"),
    [
        (vm.exp, mp.exp, spread((-745, 709.7), (-1, 1), (1e-30, 1)), 1.1),
        (vm.expm1, mp.expm1, spread((0, 709), (0, 2), (1e-320, 1), signed=True), 2),
        (vm.log, mp.log, spread((5e-324, 1e308), (0.5, 2), (0.999, 1.001)), 1.5),
        (vm.log1p, mp.log1p, spread((-1, 2), (1e-300, 1e300), (-1e-10, 1e-10)), 1.5),
        (vm.sinh, mp.sinh, spread((0, 709), (0, 2), (1e-300, 1), signed=True), 2.5),
        (vm.asinh, mp.asinh, spread((0, 3), (1e-300, 1e307), signed=True), 2.5),
        (vm.atanh, mp.atanh, spread((0, 1), (1e-300, 1), (1 - 1e-9, 1), signed=True), 2.5),
        (vm.cbrt, lambda x: mp.sign(x) * mp.cbrt(abs(x)), spread((5e-324, 1e308), signed=True), 1),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_error_bound(function, truth, x, bound):
    assert f"to {bound} ulp" in function.__doc__
    assert ulps(run(function, x), truth, x) <= bound


def test_sincos():
    x = np.r_[spread((0, 7), (1e-300, 1e6), signed=True), np.arange(1, 2000) * (np.pi / 2)]
    sin, cos = evaluate(compiled(vm.sincos, 2), [x])
    assert max(ulps(sin, mp.sin, x), ulps(cos, mp.cos, x)) <= 1.5


def test_sincos_degrees():
    x = np.r_[spread((0, 360), (1e-300, 1e15), signed=True), 90 + spread((1e-14, 1), signed=True)]
    sin, cos = evaluate(compiled(vm.sincos_degrees, 2), [x])
    assert ulps(sin, lambda x: mp.sinpi(x / 180), x) <= 1.5
    assert ulps(cos, lambda x: mp.cospi(x / 180), x) <= 1.5
    sin, cos = evaluate(compiled(vm.sincos_degrees, 2), [[-180, -90, 0, 90, 180, 270, NAN, INF]])
    assert_same_bits(sin, [0, -1, 0, 1, 0, -1, NAN, NAN])
    assert_same_bits(cos, [-1, 0, 1, 0, -1, 0, NAN, NAN])


def test_atan2():
    angle = spread((-4, 4), (-4, 4), (1e-200, 1))
    radius = np.resize(spread((1e-100, 1e300)), len(angle))
    y, x = radius * np.sin(angle), radius * np.cos(angle)
    assert ulps(run(vm.atan2, y, x), mp.atan2, y, x) <= 2

    def in_degrees(y, x):
        return mp.degrees(mp.atan2(y, x))

    found = run(vm.atan2_degrees, y, x)
    assert ulps(found, in_degrees, y, x) <= 2
    wide = abs(found) > 128
    assert ulps(found[wide], in_degrees, y[wide], x[wide]) <= 0.8


def test_atan2_on_the_axes_and_diagonals():
    y = [0, 0, -0.0, 1, -1, 0, -0.0, 3, -3, NAN, 1, 0]
    x = [0, -0.0, 1, 0, 0, -1, -1, 3, -3, 1, NAN, NAN]
    expected = [0, 0, -0.0, 90, -90, 180, -180, 45, -135, NAN, NAN, NAN]
    assert_same_bits(run(vm.atan2_degrees, y, x), expected)
    assert_same_bits(run(vm.atan2, y, x), np.radians(expected))


@pytest.mark.parametrize(
    "function", [vm.exp, vm.expm1, vm.log, vm.log1p, vm.sinh, vm.asinh, vm.atanh, vm.cbrt]
)
def test_special_values(function):
    peer = getattr(
        np, {"asinh": "arcsinh", "atanh": "arctanh"}.get(function.__name__, function.__name__)
    )
    x = np.array([0, 1, -1, 8, -8, 800, -800, INF, -INF, NAN])
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(run(function, x), peer(x), rtol=1e-15)


def test_wrap_degrees_is_exact():
    x = np.r_[spread((0, 1000), (1, 1e15), signed=True), np.nextafter([180, -180], [181, -181])]
    wrapped = run(vm.wrap_degrees, x)
    assert (abs(wrapped) <= 180).all()
    assert all((Fraction(a) - Fraction(b)) % 360 == 0 for a, b in zip(x, wrapped, strict=True))
    assert list(run(vm.wrap_degrees, [180, -180])) == [180, -180]


@pytest.mark.parametrize(
    ("function", "truth"), [(vm.two_sum, Fraction.__add__), (vm.two_product, Fraction.__mul__)]
)
def test_error_free_transformations(function, truth):
    x, y = spread((1e-9, 1e9), signed=True).reshape(2, -1)
    for row in zip(x, y, *evaluate(compiled(function, 2), [x, y]), strict=True):
        a, b, high, low = map(Fraction, row)
        assert high + low == truth(a, b)


def test_functions_also_run_as_plain_python():
    assert vm.sincos_degrees(30.0) == pytest.approx((0.5, math.sqrt(0.75)), abs=2e-16)
    assert vm.cbrt(27.0) == 3
    assert vm.log(vm.exp(2.0)) == pytest.approx(2, abs=5e-16)


def test_the_script_regenerates_the_coefficients():
    script = runpy.run_path(str(ROOT / "scripts" / "make_coefficients.py"))
    assert script["render"]() == script["TARGET"].read_text()
