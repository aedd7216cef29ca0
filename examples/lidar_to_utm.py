"""Put a lidar cloud in UTM zone 32 north, with all its attributes. Needs geoconv[las].

Usage: python lidar_to_utm.py [CLOUD.laz], which declares its CRS. It writes cloud_utm.laz.
"""

import sys

import laspy
import numpy as np
import pyproj

import geoconv as gc


def make_cloud(path):
    """A made-up hill near Zermatt, in ECEF as a mobile scanner might record it."""
    east, north = np.random.default_rng(0).uniform(-200, 200, (2, 100_000))
    up = 50 * np.exp(-(east**2 + north**2) / 100**2)
    xyz = gc.enu_to_ecef(np.column_stack([east, north, up]), origin=(46.017, 7.75, 1673))
    header = laspy.LasHeader(version="1.4", point_format=6)
    header.offsets, header.scales = xyz.mean(axis=0).round(), np.full(3, 0.001)
    header.add_crs(pyproj.CRS("EPSG:4978"))
    cloud = laspy.LasData(header)
    cloud.x, cloud.y, cloud.z = xyz.T
    cloud.intensity = (1000 * up).astype(np.uint16)
    cloud.write(path)
    return path


source = sys.argv[1] if sys.argv[1:] else make_cloud("cloud_ecef.laz")
report = gc.convert_file(source, "cloud_utm.laz", to="EPSG:32632", overwrite=True)

with laspy.open("cloud_utm.laz") as result:
    print(f"{report.rows} points in {result.header.parse_crs().name}")
    print("from", result.header.mins, "to", result.header.maxs)
