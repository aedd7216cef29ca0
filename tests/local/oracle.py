"""Local frames in 40 digits, from their definitions."""

import mpmath
import numpy as np

mp = mpmath.mp.clone()
mp.dps = 40


def ecef(point, ellipsoid):
    lat, lon, h = mp.radians(point[0]), mp.radians(point[1]), mp.mpf(point[2])
    e2 = mp.mpf(ellipsoid.f) * (2 - mp.mpf(ellipsoid.f))
    N = ellipsoid.a / mp.sqrt(1 - e2 * mp.sin(lat) ** 2)
    p = (N + h) * mp.cos(lat)
    return mp.matrix([p * mp.cos(lon), p * mp.sin(lon), (N * (1 - e2) + h) * mp.sin(lat)])


def axes(origin):
    """The matrix whose rows are east, north and up."""
    (cf, sf), (cl, sl) = (mp.cos_sin(mp.radians(angle)) for angle in origin[:2])
    return mp.matrix([[-sl, cl, 0], [-sf * cl, -sf * sl, cf], [cf * cl, cf * sl, sf]])


def enu(xyz, origin, ellipsoid):
    return axes(origin) * (mp.matrix(xyz) - ecef(origin, ellipsoid))


def rounded(matrices):
    return np.array([matrix.tolist() for matrix in matrices], float).squeeze()
