import itertools

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

import geoconv as gc
from tests.datums.peers import by_proj, scattered
from tests.support import assert_same_bits

CONVENTIONS = ["position_vector", "coordinate_frame"]
SEVEN = {
    "translation": (446.448, -125.157, 542.06),
    "rotation_arcsec": (5.15, -10.247, 20.842),
    "scale_ppm": -20.489,
}
RATES = {
    "translation_per_year": (0.01, -0.02, 0.03),
    "rotation_arcsec_per_year": (0.004, 0.005, -0.006),
    "scale_ppm_per_year": 0.007,
    "reference_epoch": 2010.0,
}
PIVOT = (2464351.59, -5783466.61, 974809.81)


@pytest.fixture(scope="module")
def xyz():
    return gc.geodetic_to_ecef(scattered(-90, 90, count=40))


def every_form():
    for convention, exact, rates, pivot in itertools.product(
        CONVENTIONS, [False, True], [{}, RATES], [{}, {"pivot": PIVOT}]
    ):
        kind = gc.MolodenskyBadekas if pivot else gc.Helmert
        name = "-".join([kind.__name__, convention, *["exact"] * exact, *["rates"] * bool(rates)])
        yield pytest.param(
            kind(**SEVEN, **rates, **pivot, convention=convention, exact=exact), id=name
        )


FORMS = list(every_form())


def affine(op, epoch):
    """The matrix and the shift of Guidance Note 7-2, in mpmath."""

    def now(value, rate):
        return mp.matrix(value) + mp.matrix(rate or [0] * len(value)) * (mp.mpf(epoch) - 2010)

    x, y, z = now(op.rotation_arcsec, op.rotation_arcsec_per_year) * mp.pi / 648000
    R = mp.matrix([[1, -z, y], [z, 1, -x], [-y, x, 1]])
    if op.exact:
        c, s = mp.cos, mp.sin
        R = mp.matrix([[1, 0, 0], [0, c(x), -s(x)], [0, s(x), c(x)]])
        R *= mp.matrix([[c(y), 0, s(y)], [0, 1, 0], [-s(y), 0, c(y)]])
        R *= mp.matrix([[c(z), -s(z), 0], [s(z), c(z), 0], [0, 0, 1]])
    m = 1 + now([op.scale_ppm], [op.scale_ppm_per_year or 0])[0] / 10**6
    A = m * (R.T if op.convention == "coordinate_frame" else R)
    pivot = mp.matrix(getattr(op, "pivot", [0, 0, 0]))
    return A, pivot + now(op.translation, op.translation_per_year) - A * pivot


@pytest.mark.parametrize("op", FORMS)
def test_both_ways_against_mpmath(op, xyz):
    epochs = np.linspace(1990, 2030, len(xyz))
    results = op(xyz, epoch=epochs), op.inverse(xyz, epoch=epochs)
    with mp.workdps(40):
        for point, epoch, there, back in zip(xyz, epochs, *results, strict=True):
            A, t = affine(op, epoch)
            assert mp.norm(A * mp.matrix(point) + t - mp.matrix(there)) < 3e-9
            assert mp.norm(mp.lu_solve(A, mp.matrix(point) - t) - mp.matrix(back)) < 3e-9


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("convention", CONVENTIONS)
def test_conventions_are_projs(convention, exact, xyz):
    text = (
        "+proj=helmert +x=446.448 +y=-125.157 +z=542.06 +rx=5.15 +ry=-10.247 +rz=20.842 +s=-20.489 "
        "+dx=0.01 +dy=-0.02 +dz=0.03 +drx=0.004 +dry=0.005 +drz=-0.006 +ds=0.007 +t_epoch=2010 "
        f"+convention={convention}{' +exact' * exact}"
    )
    op = gc.Helmert(**SEVEN, **RATES, convention=convention, exact=exact)
    assert_allclose(op(xyz, epoch=2024.5), by_proj(text, xyz, epoch=2024.5), rtol=0, atol=1e-8)
    assert_same_bits(gc.from_proj(text)(xyz, epoch=2024.5), op(xyz, epoch=2024.5))


def test_three_parameters_need_no_convention():
    assert gc.Helmert(translation=(1, 2, 3))([10, 20, 30]).tolist() == [11, 22, 33]


def test_an_epoch_that_is_not_in_years_gives_nan():
    drift = gc.Helmert(translation_per_year=(0.5, 0, 0), reference_epoch=2010)
    epochs = [2020, 1.6e9, 58849, 20]  # then a Unix time, a modified Julian day, and two digits
    assert_same_bits(drift(0, 0, 0, epoch=epochs)[0], [5, np.nan, np.nan, np.nan])
    points = np.eye(3).repeat(2, axis=0)
    with pytest.raises(ValueError, match="decimal years"):
        gc.fit_helmert(points, points, parameters=14, epoch=[1.6e9, 1.7e9] * 3)


def test_rates_need_an_epoch_in_a_chain_too():
    op = gc.Helmert(translation_per_year=(1, 0, 0), reference_epoch=2000)
    for way in (op, op.inverse, gc.GeodeticToEcef() >> op):
        with pytest.raises(ValueError, match="epoch is missing"):
            way([1, 2, 3])
    assert op([0, 0, 0], epoch=[2001, 2003])[:, 0].tolist() == [1, 3]


@pytest.mark.parametrize(
    ("given", "error", "words"),
    [
        ({"rotation_arcsec": (0, 0, 1)}, ValueError, "needs convention"),
        ({**RATES}, ValueError, "needs convention"),
        ({"convention": "position"}, ValueError, "position_vector"),
        ({"scale_ppm_per_year": 1}, ValueError, "reference_epoch"),
        ({"translation": (1, 2)}, ValueError, r"\(x, y, z\)"),
        ({"translation": (1, 2, np.nan)}, ValueError, "finite"),
        ({"translation": "123"}, TypeError, "translation"),
        ({"scale_ppm": -1e6}, ValueError, "scale_ppm"),
        ({"exact": "no"}, TypeError, "exact"),
    ],
)
def test_bad_requests(given, error, words):
    with pytest.raises(error, match=words):
        gc.Helmert(**given)
