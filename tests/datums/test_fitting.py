import numpy as np
import pytest
from numpy.testing import assert_allclose

import geoconv as gc
from tests.datums.peers import assert_near, by_proj, scattered

SEVEN = "+x=446 +y=-125 +z=542 +rx=1.5 +ry=-2.5 +rz=8.4 +s=-20"


@pytest.fixture(scope="module")
def xyz():
    return gc.geodetic_to_ecef(scattered(45, 55, 0, 15, count=30))


def seven(op):
    return [*op.translation, *op.rotation_arcsec, op.scale_ppm]


@pytest.mark.parametrize("convention", ["position_vector", "coordinate_frame"])
def test_recovers_what_proj_applied(convention, xyz):
    target = by_proj(f"+proj=helmert {SEVEN} +convention={convention}", xyz)
    fit = gc.fit_helmert(xyz, target, convention=convention)
    assert_allclose(seven(fit.operation), [446, -125, 542, 1.5, -2.5, 8.4, -20], atol=1e-6)
    assert fit.rms < 1e-8


@pytest.mark.parametrize("convention", ["position_vector", "coordinate_frame"])
def test_recovers_a_large_rotation(convention, xyz):
    text = "+proj=helmert +x=5 +y=6 +z=7 +rx=5e5 +ry=-2e5 +rz=4e5 +s=3e5 +exact"
    target = by_proj(f"{text} +convention={convention}", xyz)
    fit = gc.fit_helmert(xyz, target, convention=convention, exact=True)
    assert_allclose(seven(fit.operation), [5, 6, 7, 5e5, -2e5, 4e5, 3e5], atol=1e-6)


def test_recovers_rates(xyz):
    epochs = np.random.default_rng(0).uniform(2000, 2025, len(xyz))
    rates = "+dx=0.01 +dy=0.02 +dz=0.03 +drx=0.004 +dry=0.005 +drz=0.006 +ds=0.007 +t_epoch=2010"
    target = by_proj(
        f"+proj=helmert {SEVEN} {rates} +convention=position_vector", xyz, epoch=epochs
    )
    op = gc.fit_helmert(
        xyz, target, parameters=14, convention="position_vector", epoch=epochs, reference_epoch=2010
    ).operation
    found = [*op.translation_per_year, *op.rotation_arcsec_per_year, op.scale_ppm_per_year]
    assert_allclose(found, [0.01, 0.02, 0.03, 0.004, 0.005, 0.006, 0.007], atol=1e-7)


def test_noisy_points_get_the_least_squares_answer(xyz):
    target = xyz + np.random.default_rng(0).normal(100, 0.5, xyz.shape)
    # The small-angle model is linear in T, m*w and m.
    x = xyz - xyz.mean(axis=0)
    turns = [np.cross(axis, x) for axis in np.eye(3)]
    design = np.array([*(0 * x + axis for axis in np.eye(3)), *turns, x]).reshape(7, -1).T
    moved = (target - xyz).ravel()
    residuals = (moved - design @ np.linalg.lstsq(design, moved)[0]).reshape(-1, 3)
    for pivot in (None, xyz.mean(axis=0)):
        fit = gc.fit_helmert(xyz, target, convention="position_vector", pivot=pivot)
        assert_allclose(fit.residuals, residuals, atol=1e-7)
        assert_allclose(fit.rms, np.linalg.norm(residuals) / np.sqrt(len(xyz)))
    shift = gc.fit_helmert(tuple(xyz.T), target, parameters=3).operation.translation
    assert_allclose([shift, fit.operation.translation], [(target - xyz).mean(axis=0)] * 2)


def test_refuses_points_that_do_not_settle_a_helmert(xyz):
    given = {"convention": "position_vector"}
    line = xyz[0] + np.outer(range(5), [100, 200, 300])
    for source, target, more, words in [
        (line, line + 1, given, "one line"),
        (xyz[:2], xyz[:2], given, "at least 3"),
        (xyz, xyz[:5], given, "target has 5"),
        (xyz, xyz * [1, np.nan, 1], given, "row 0 of target"),
        (xyz, xyz + 1, {}, "needs convention"),
        (xyz, xyz, {"parameters": 6}, "3, 7 or 14"),
        (xyz, xyz, given | {"parameters": 14}, "epoch"),
        (xyz, xyz, given | {"parameters": 14, "epoch": [2020] * 30}, "several epochs"),
    ]:
        with pytest.raises(ValueError, match=words):
            gc.fit_helmert(source, target, **more)


def warp(points, degree):
    u, v = (points[:, 0] + 20) / 8, (points[:, 1] % 360 - 178) / 8
    shifts = [1e-3 * (0.5 * u + 0.4 * v) ** degree, 1e-3 * (1 + u * v ** (degree - 1)), 5 + u]
    return points + np.transpose(shifts)


@pytest.mark.parametrize("degree", [1, 4, 9])
def test_regression_predicts_other_points_across_the_antimeridian(degree):
    control, others = scattered(-28, -12, 170, 186), scattered(-27, -13, 171, 185, seed=1)
    fit = gc.fit_regression(control, warp(control, degree), degree=degree, heights=True)
    assert_near(fit.operation(others), warp(others, degree), 1e-7)
    assert_near(fit.operation(control), warp(control, degree), 1e-7)
    assert_allclose(fit.operation.area, (170, -28, -174, -12), atol=0.2)
    assert np.isnan(fit.operation([-20, 169.9, 0])).all()


def test_regression_residuals_are_metres_north_and_east():
    source = np.array([[60, 10, np.nan], [60, 11, np.nan]])
    target = source + np.array([[1e-5, 2e-5, 0], [-1e-5, -2e-5, 0]])
    fit = gc.fit_regression(source, target, degree=0, area=(0, 50, 20, 70))
    # At 60 degrees, one degree is 111412 m of meridian and 55800 m of parallel.
    assert_allclose(fit.residuals, [[1.11412, 1.116], [-1.11412, -1.116]], atol=1e-4)
    assert fit.operation.area == (0, 50, 20, 70)


def test_refuses_points_that_do_not_settle_a_regression():
    points = scattered(40, 50, 0, 10, count=20)
    for source, degree, words in [
        (points, 10, "from 0 to 9"),
        (points, 5, "at least 21"),
        (points * [0, 1, 1], 2, "spread them out"),
        (points + np.array([60, 0, 0]), 1, "beyond 90"),
    ]:
        with pytest.raises(ValueError, match=words):
            gc.fit_regression(source, source, degree=degree)
