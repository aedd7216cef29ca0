import mpmath as mp
import numpy as np
import pytest

import geoconv as gc
from geoconv._compare.samples import sample_geodetic
from tests.geocentric import oracle

WGS84 = gc.Ellipsoid("WGS84")
ROUTES = ["vermeille", "paul", "iterative"]
SYSTEMS = [(None, True), (None, False), (0, True), (500e3, False), (8000e3, True)]


def image(blu, E, colatitude):
    """The exact ECEF point of ellipsoidal coordinates."""
    beta, lon, u = (mp.mpf(float(value)) for value in blu)
    beta = beta / 180 if colatitude else (90 - beta) / 180
    p = mp.hypot(u, WGS84.linear_eccentricity if E is None else E) * mp.sinpi(beta)
    return mp.matrix([p * mp.cospi(lon / 180), p * mp.sinpi(lon / 180), u * mp.cospi(beta)])


@pytest.mark.parametrize(("E", "colatitude"), SYSTEMS)
def test_every_route_against_mpmath_near_the_ground(E, colatitude):
    system = {"linear_eccentricity": E, "colatitude": colatitude}
    bands = ["terrestrial", "near-pole", "near-equator"]
    llh = np.concatenate([sample_geodetic(band, 100, WGS84) for band in bands])
    xyz = gc.geodetic_to_ecef(llh)
    blu = gc.geodetic_to_ellipsoidal(llh, **system)
    from_ecef, to_ecef = (
        gc.ecef_to_ellipsoidal(xyz, **system),
        gc.ellipsoidal_to_ecef(blu, **system),
    )
    routes = [gc.ellipsoidal_to_geodetic(blu, method=route, **system) for route in ROUTES]
    with mp.workdps(40):
        for i, row in enumerate(blu):
            truth = image(row, E, colatitude)
            found = [oracle.forward(*rows[i], WGS84) for rows in [llh, *routes]] + [to_ecef[i]]
            assert max(mp.norm(mp.matrix(list(point)) - truth) for point in found) < 1e-8
            assert mp.norm(image(from_ecef[i], E, colatitude) - mp.matrix(list(xyz[i]))) < 1e-8


@pytest.mark.parametrize("route", ROUTES)
def test_reduced_latitude_at_100_km_both_ways(route):
    beta, lon, u = gc.geodetic_to_ellipsoidal(45, 10, 100e3, colatitude=False)
    assert (beta, lon, u) == (
        pytest.approx(44.9038108516, abs=5e-11),
        10,
        pytest.approx(6456918.0590, abs=5e-5),
    )
    back = gc.ellipsoidal_to_geodetic(
        44.9038108516, 10, 6456918.0590, colatitude=False, method=route
    )
    assert back == (pytest.approx(45, abs=6e-11), 10, pytest.approx(100e3, abs=6e-5))


@pytest.mark.parametrize(
    ("E", "beta", "u"),
    [(None, 45.09621215083863, 6357052.819153736), (500e3, 45.10410097619452, 6357931.222302719)],
)
def test_worked_values(E, beta, u):
    result = gc.geodetic_to_ellipsoidal(45, -84, 300, ellipsoid="GRS80", linear_eccentricity=E)
    assert result == (pytest.approx(beta, abs=3e-14), -84, pytest.approx(u, abs=3e-9))


def test_the_focal_disc_and_the_centre():
    blu = gc.ecef_to_ellipsoidal(
        [[3, 0, 0], [3, 0, -0.0], [0, 0, 0], [6, 0, 0]], linear_eccentricity=6
    )
    np.testing.assert_allclose(blu, [[30, 0, 0], [150, 0, 0], [0, 0, 0], [90, 0, 0]], atol=1e-13)
    assert list(gc.ecef_to_ellipsoidal([0, 0, 0], linear_eccentricity=0)) == [0, 0, 0]


def test_a_tiny_reduced_latitude_keeps_its_digits():
    beta = gc.geodetic_to_ellipsoidal(1e-20, 0, 0, colatitude=False)[0]
    assert beta == pytest.approx(1e-20 * (1 - WGS84.f), rel=1e-15, abs=0)


def test_longitudes():
    llh = [[10, 370, 0], [10, -200, 0], [90, 33, 0], [0, 10, -2 * WGS84.a]]
    assert list(gc.geodetic_to_ellipsoidal(llh)[:, 1]) == [10, 160, 0, -170]
    assert list(gc.ellipsoidal_to_geodetic([[80, 370, 7e6], [180, 33, 7e6]])[:, 1]) == [10, 0]


def test_bad_rows():
    blu = [
        [-1, 0, 7e6],
        [181, 0, 7e6],
        [5, np.inf, 7e6],
        [5, 0, -1],
        [5, 0, np.nan],
        [0, 0, np.inf],
    ]
    assert np.isnan(gc.ellipsoidal_to_geodetic(blu)).all()
    assert np.isnan(gc.ellipsoidal_to_ecef(blu)).all()
    assert np.isnan(gc.ellipsoidal_to_ecef([91, 0, 7e6], colatitude=False)).all()
    assert np.isnan(gc.geodetic_to_ellipsoidal([[91, 0, 0], [0, np.nan, 0], [0, 0, np.nan]])).all()
    assert np.isnan(gc.ecef_to_ellipsoidal([[np.nan, 0, 0], [0, 0, np.inf], [1e200, 0, 0]])).all()


def test_bad_requests():
    with pytest.raises(ValueError, match="vermeille, paul, iterative"):
        gc.ellipsoidal_to_geodetic([1, 2, 3], method="bowring")
    with pytest.raises(ValueError, match="linear_eccentricity"):
        gc.GeodeticToEllipsoidal(linear_eccentricity=-1)
    with pytest.raises(TypeError, match="colatitude"):
        gc.GeodeticToEllipsoidal(colatitude="no")
    for other in [{"colatitude": False}, {"linear_eccentricity": 0}]:
        with pytest.raises(ValueError, match="cannot join"):
            gc.GeodeticToEllipsoidal() >> gc.EcefToEllipsoidal(**other).inverse
