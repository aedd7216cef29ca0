import numpy as np
import pytest

import geoconv as gc
from tests.datums.peers import assert_near, by_proj, scattered, swapped

SHIFT = (84.87, 96.49, 116.95)
TEXT = (
    "+proj=molodensky +ellps=WGS84 +dx=84.87 +dy=96.49 +dz=116.95 +da=251 "
    f"+df={1 / 297 - 1 / 298.257223563!r}"
)


def molodensky(abridged):
    return gc.Molodensky(
        translation=SHIFT, source_ellipsoid="WGS84", target_ellipsoid="intl", abridged=abridged
    )


@pytest.mark.parametrize("abridged", [False, True])
def test_agrees_with_proj_and_inverts_it(abridged):
    points = scattered(-89, 89)
    there = swapped(by_proj(TEXT + " +abridged" * abridged, swapped(points)))
    assert_near(molodensky(abridged)(points), there, 2e-8)
    assert_near(molodensky(abridged).inverse(there), points, 2e-8)


@pytest.mark.parametrize(
    ("abridged", "lats", "metres"),
    [
        (False, (), 0.012),
        (True, (), 0.5),
        (False, (89.9, 89.9), 0.9),
        (False, (89.99, 89.99), 9),
    ],
)
def test_lies_near_the_route_through_ecef(abridged, lats, metres):
    exact = gc.GeodeticToEcef() >> gc.Helmert(translation=SHIFT) >> gc.EcefToGeodetic("intl")
    assert_near(molodensky(abridged)(scattered(*lats)), exact(scattered(*lats)), metres)


@pytest.mark.parametrize("abridged", [False, True])
def test_the_poles_are_nan(abridged):
    rows = [[90, 10, 0], [-90, 10, 0]]
    assert np.isnan(molodensky(abridged)(rows)).all()
    assert np.isnan(molodensky(abridged).inverse(rows)).all()


def test_longitude_wraps():
    assert -180 < molodensky(False).inverse([0, 179.9999, 0])[1] < -179.99


def test_joins_only_its_ellipsoids():
    with pytest.raises(ValueError, match="cannot join"):
        molodensky(False) >> gc.GeodeticToEcef("WGS84")
