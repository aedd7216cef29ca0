"""Seeded points in bands of height and latitude, with the awkward ones among them."""

import numpy as np

from geoconv._compare.reference import exact_ecef
from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import Array

BANDS = {
    "terrestrial": (-10e3, 100e3),
    "orbit": (100e3, 40_000e3),
    "far": (40_000e3, 1e9),
    "deep": (-6000e3, -10e3),
    "near-pole": (-10e3, 100e3),
    "near-equator": (-10e3, 100e3),
}
"""The heights of each band in metres, on the Earth. They scale with another ellipsoid's size."""

_EARTH = 6378137.0


def sample_geodetic(band: str, count: int, ellipsoid: Ellipsoid, seed: int = 0) -> Array:
    """`count` rows of (lat, lon, h).

    Latitudes are uniform, or in the two "near" bands from 1e-16 to 1e-2 radians off the line.
    One row in ten of every band is awkward: near or on a pole, the equator or a right-angled
    meridian, or at an end of the band.
    """
    rng = np.random.default_rng(seed)
    low, high = np.array(BANDS[band]) * (ellipsoid.a / _EARTH)
    llh = rng.uniform((-90, -180, low), (90, 180, high), (count, 3))
    lat, lon, h = llh.T
    sign = rng.choice([-1.0, 1.0], count)
    off = np.degrees(10 ** rng.uniform(-16, -2, count))
    if band.startswith("near"):
        lat[:] = sign * (90 - off if band == "near-pole" else off)
    case = rng.integers(70, size=count)
    for i, latitudes in enumerate([sign * 90, sign * (90 - off), sign * 0, sign * off]):
        if band != ("near-equator", "near-pole")[i // 2]:
            lat[case == i] = latitudes[case == i]
    right_angle = 90 * np.rint(lon / 90)
    lon[case == 4] = right_angle[case == 4]
    lon[case == 5] = (right_angle - np.copysign(off, lon))[case == 5]
    h[case == 6] = np.where(sign < 0, low, high)[case == 6]
    return llh


def ecef_near(llh: Array, ellipsoid: Ellipsoid, seed: int = 0) -> Array:
    """The ECEF coordinates of `llh`, each nudged by a few parts in 1e13.

    The exact image of doubles would have an answer that needs no rounding, which flatters every
    method.
    """
    xyz = exact_ecef(llh, ellipsoid)
    xyz *= 1 + np.random.default_rng(seed + 1).uniform(-3e-13, 3e-13, xyz.shape)
    return xyz


def sample_ecef(band: str, count: int, ellipsoid: Ellipsoid, seed: int = 0) -> Array:
    """`count` rows of (x, y, z), placed as by `sample_geodetic`."""
    return ecef_near(sample_geodetic(band, count, ellipsoid, seed), ellipsoid, seed)
