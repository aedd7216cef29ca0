"""What the tests of datums and of PROJ strings share: points, and PROJ's answers."""

import numpy as np
import pyproj

METRES_PER_DEGREE = 111_700


def scattered(south=-80, north=80, west=-180, east=180, count=500, seed=0):
    """Seeded (lat, lon, h) in a box."""
    low, high = (south, west, -100), (north, east, 5000)
    return np.random.default_rng(seed).uniform(low, high, (count, 3))


def swapped(points):
    return np.asarray(points)[..., [1, 0, 2]]


def by_proj(pipeline, points, direction="FORWARD", epoch=None):
    """In PROJ's order of columns, with NaN for a failure."""
    time = () if epoch is None else (np.broadcast_to(epoch, len(points)).copy(),)
    transformer = pyproj.Transformer.from_pipeline(pipeline)
    result = np.transpose(transformer.transform(*points.T, *time, direction=direction)[:3])
    return np.where(np.isfinite(result).all(axis=1, keepdims=True), result, np.nan)


def assert_near(actual, expected, metres):
    """(lat, lon, h) agree to that distance along each axis, and fail in the same rows."""
    np.testing.assert_array_equal(np.isnan(actual), np.isnan(expected))
    actual, expected = np.atleast_2d(actual, expected)
    gap = actual - expected
    gap[:, 1] -= 360 * np.rint(gap[:, 1] / 360)
    gap[:, 1] *= np.cos(np.radians(expected[:, 0]))
    gap[:, :2] *= METRES_PER_DEGREE
    assert np.nanmax(abs(gap)) <= metres
