"""Find where rays meet a shell 350 km up, with geoconv's kernels inside a loop of your own."""

import numba
import numpy as np

import geoconv as gc
from geoconv import kernels


@numba.njit
def pierce_points(directions, lat0, lon0, h0, shell, a, f):
    """(lat, lon, h) where each unit vector (east, north, up) from a station reaches `shell`."""
    points = np.empty_like(directions)
    for i, (east, north, up) in enumerate(directions):
        near, far = 0.0, a
        while far - near > 1e-4:
            s = (near + far) / 2
            lat, lon, h = kernels.enu_to_geodetic(s * east, s * north, s * up, lat0, lon0, h0, a, f)
            near, far = (s, far) if h < shell else (near, s)
            points[i] = lat, lon, h
    return points


wgs84 = gc.Ellipsoid("WGS84")
sky = np.array([[0, 90, 1], [90, 45, 1], [180, 10, 1]])  # azimuth, elevation, unit range
points = pierce_points(gc.EnuToAer().inverse(sky), 46.017, 7.75, 1673.0, 350e3, wgs84.a, wgs84.f)
for (azimuth, elevation, _), (lat, lon, h) in zip(sky, points, strict=True):
    print(f"azimuth {azimuth:3}, elevation {elevation}: {lat:.6f} {lon:.6f} {h:.3f}")
