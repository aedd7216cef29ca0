import mpmath as mp
import numpy as np
import pytest

import geoconv as gc
from geoconv._compare.reference import exact_ecef, position_error
from geoconv._compare.samples import BANDS, sample_geodetic
from tests.geocentric import oracle

WGS84 = gc.Ellipsoid("WGS84")


@pytest.mark.parametrize("ellipsoid", [WGS84, gc.Ellipsoid(a=1234.5, f=0.3)], ids=repr)
@pytest.mark.parametrize("band", BANDS)
def test_against_mpmath(band, ellipsoid):
    llh = sample_geodetic(band, 200, ellipsoid)
    xyz = exact_ecef(llh, ellipsoid)
    rounded = np.array([oracle.forward(*row, ellipsoid) for row in llh], float)
    np.testing.assert_array_equal(xyz, rounded)
    expected = [oracle.error(point, row, ellipsoid) for point, row in zip(xyz, llh, strict=True)]
    size = np.maximum(np.linalg.norm(xyz, axis=1), ellipsoid.a)
    assert (abs(position_error(xyz, llh, ellipsoid) - expected) <= 1e-24 * size).all()


def test_radians_are_judged_without_rounding_them_to_degrees():
    found = position_error(
        np.array([[-WGS84.a, 0, 0]]), np.array([[0, np.pi, 0]]), WGS84, degrees=False
    )
    assert found[0] == pytest.approx(WGS84.a * float(mp.sin(np.pi)), rel=1e-12, abs=0)


def test_nan_and_empty():
    assert np.isnan(position_error(np.ones((1, 3)), np.full((1, 3), np.nan), WGS84)).all()
    assert exact_ecef(np.empty((0, 3)), WGS84).shape == (0, 3)


def test_samples_hold_the_awkward_points():
    lat, lon, h = sample_geodetic("terrestrial", 24_000, WGS84).T
    assert {-90, 0, 90} <= set(lat)
    assert {-180, -90, 0, 90, 180} <= set(lon)
    assert (h.min(), h.max()) == BANDS["terrestrial"]
    assert 0 < np.radians(abs(lat[lat != 0])).min() < 2e-16
    assert len({tuple(row) for row in np.signbit(np.c_[lat, lon, abs(lon) - 90])}) == 8
    assert (abs(sample_geodetic("near-pole", 1000, WGS84)[:, 0]) > 89).all()
    assert (abs(sample_geodetic("near-equator", 1000, WGS84)[:, 0]) < 1).all()
