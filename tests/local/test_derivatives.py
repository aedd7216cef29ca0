"""Velocities, covariances and the Jacobian."""

import numpy as np
import pandas as pd
import pytest

import geoconv as gc
from tests.local import oracle
from tests.support import assert_same_bits

RNG = np.random.default_rng(6)
ORIGINS = RNG.uniform([-90, -180, -100], [90, 180, 2e7], (60, 3))
AXES = oracle.rounded(map(oracle.axes, ORIGINS))
MATRICES = RNG.normal(size=(60, 3, 3))
RADIANS = np.array([np.pi / 180, np.pi / 180, 1])


def assert_close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=0, atol=3e-15, strict=True)


def test_velocities_are_rotated_and_not_shifted():
    xyz = MATRICES[:, 0]
    enu = np.einsum("nij,nj->ni", AXES, xyz)
    assert_close(gc.ecef_to_enu_velocity(xyz, origin=ORIGINS), enu)
    assert_close(gc.enu_to_ecef_velocity(enu, origin=ORIGINS * RADIANS, degrees=False), xyz)
    assert_close(gc.EcefToEnuVelocity(origin=ORIGINS[0])(xyz), xyz @ AXES[0].T)
    assert gc.ecef_to_enu_velocity([1, 2, 3], origin=(0, 90, 1e6)).tolist() == [-1, 3, 2]


def test_a_velocity_is_not_a_position():
    with pytest.raises(ValueError, match="cannot join"):
        gc.GeodeticToEcef() >> gc.EcefToEnuVelocity()


def test_any_matrix_is_rotated():
    enu = AXES @ MATRICES @ AXES.mT
    assert_close(gc.ecef_to_enu_covariance(MATRICES, origin=ORIGINS), enu)
    assert_close(gc.enu_to_ecef_covariance(enu, origin=ORIGINS * RADIANS, degrees=False), MATRICES)
    assert_close(gc.ecef_to_enu_covariance(MATRICES[0], origin=ORIGINS[0]), enu[0])
    assert_close(
        gc.ecef_to_enu_covariance(MATRICES[0], origin=ORIGINS), AXES @ MATRICES[0] @ AXES.mT
    )


@pytest.mark.parametrize("rotate", [gc.ecef_to_enu_covariance, gc.enu_to_ecef_covariance])
def test_symmetry_is_kept_and_a_bad_cell_spoils_its_matrix_alone(rotate):
    covariances = MATRICES + MATRICES.mT
    good = rotate(covariances, origin=ORIGINS)
    assert_same_bits(good, good.mT)
    origins = ORIGINS.copy()
    covariances.reshape(-1, 9)[range(18), [*range(9)] * 2] = [np.nan] * 9 + [np.inf] * 9
    origins[18, 0] = 91
    found = rotate(covariances, origin=origins)
    assert np.isnan(found[:19]).all()
    assert_same_bits(found[19:], good[19:])
    with pytest.raises(ValueError, match=r"\(\.\.\., 3, 3\)"):
        rotate(np.ones((5, 6)), origin=(0, 0, 0))


def test_the_jacobian_is_the_derivative_in_the_calls_unit():
    ellipsoid, step = gc.Ellipsoid("airy"), oracle.mp.mpf(10) ** -18
    exact = np.empty((len(ORIGINS), 3, 3))
    for point, matrix in zip(ORIGINS, exact, strict=True):
        here = oracle.ecef(point, ellipsoid)
        moved = ([x + step * (i == j) for i, x in enumerate(point)] for j in range(3))
        matrix[:] = oracle.rounded((oracle.ecef(p, ellipsoid) - here) / step for p in moved).T
    found = gc.geodetic_to_ecef_jacobian(ORIGINS, ellipsoid=ellipsoid)
    np.testing.assert_allclose(found, exact, rtol=2e-15, atol=1e-18)
    found = gc.geodetic_to_ecef_jacobian(*(ORIGINS * RADIANS).T, ellipsoid="airy", degrees=False)
    np.testing.assert_allclose(found, exact / RADIANS, rtol=1e-12, atol=1e-18)


def test_the_jacobian_at_a_pole_and_at_bad_points():
    polar = 6378137**2 / 6356752.314245179 * np.pi / 180
    expected = [[-polar, 0, 0], [0, 0, 0], [0, 0, 1]]
    np.testing.assert_allclose(gc.geodetic_to_ecef_jacobian([90, 0, 0]), expected, rtol=1e-15)
    assert np.isnan(
        gc.geodetic_to_ecef_jacobian([[91, 0, 0], [0, np.inf, 0], [0, 0, np.nan]])
    ).all()
    assert gc.geodetic_to_ecef_jacobian(np.empty((0, 3))).shape == (0, 3, 3)


def test_a_table_is_not_read_by_position():
    table = pd.DataFrame({"lon": [7.0], "lat": [46.0], "h": [0.0]})
    with pytest.raises(TypeError, match="cannot be a table"):
        gc.geodetic_to_ecef_jacobian(table)
    with pytest.raises(TypeError, match="cannot be a table"):
        gc.ecef_to_enu_covariance(np.eye(3), origin=table.iloc[0])
    found = gc.geodetic_to_ecef_jacobian(table.lat, table.lon, table.h)
    assert_same_bits(found, gc.geodetic_to_ecef_jacobian([[46, 7, 0]]))
