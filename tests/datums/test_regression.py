import pickle

import numpy as np
import pytest
from numpy.polynomial.polynomial import polyval2d

import geoconv as gc
from tests.datums.peers import assert_near, scattered

PLACE = {"centre": (-20, 178), "k": 0.1, "area": (170, -28, -174, -12)}
SMALL = {**PLACE, "dlat_arcsec": [(0, 0, 36)], "dlon_arcsec": {(0, 0): -36}}


def test_every_power_against_numpy_across_the_antimeridian():
    matrices = np.random.default_rng(1).normal(size=(3, 10, 10))
    dlat, dlon, dh = (dict(np.ndenumerate(each)) for each in matrices)
    op = gc.MultipleRegression(**PLACE, dlat_arcsec=dlat, dlon_arcsec=dlon, dh=dh)
    points = scattered(-28, -12, 170, 186)
    U, V = 0.1 * (points[:, 0] + 20), 0.1 * (points[:, 1] - 178)
    there = points + np.transpose([polyval2d(U, V, each) for each in matrices]) / [3600, 3600, 1]
    assert_near(op(points), there, 1e-8)
    assert abs(op(points)[:, 1]).max() <= 180
    assert_near(op.inverse(there), points, 1e-8)
    assert pickle.loads(pickle.dumps(op)) == op == eval(repr(op), vars(gc).copy())


def test_only_sources_in_the_area_have_an_answer():
    op = gc.MultipleRegression(**SMALL)
    outside = np.array(
        [[-28.001, 178, 0], [-11.999, 178, 0], [-20, 169.999, 0], [-20, -173.999, 0]]
    )
    assert np.isnan(op(outside)).all()
    assert np.isnan(op.inverse(outside + np.array([0.01, -0.01, 0]))).all()
    corners = [[-12, 170, 0], [-28, -174, 0]]
    assert_near(op.inverse(op(corners)), corners, 1e-8)


def test_a_missing_height_matters_only_if_heights_shift():
    row = [-20, 178, np.nan]
    assert_near(gc.MultipleRegression(**SMALL)(row), [-19.99, 177.99, np.nan], 1e-8)
    assert np.isnan(gc.MultipleRegression(**SMALL, dh=[(0, 0, 1)])(row)).all()


def test_an_inverse_that_does_not_converge_is_nan():
    steep = gc.MultipleRegression(**SMALL | {"dlat_arcsec": [(1, 0, 36000)]})
    assert np.isnan(steep.inverse([-19, 178, 0])).all()


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"dh": [(10, 0, 1)]}, "from 0 to 9"),
        ({"dh": [(0.5, 0, 1)]}, "whole"),
        ({"dh": [(1, 0, 1), (1, 0, 2)]}, "two terms"),
        ({"dh": [(1, 0, np.nan)]}, "finite"),
        ({"area": (0, 10, 5, 5)}, "south <= north"),
        ({"centre": (178, -20)}, "lat, lon"),
        ({"k": 0}, "positive"),
    ],
)
def test_bad_requests(given, words):
    with pytest.raises(ValueError, match=words):
        gc.MultipleRegression(**SMALL | given)
