"""Write the sample files in this folder. All are made up, and none is for real work.

They show a hill near Zermatt, in Switzerland. Needs geoconv[las].
"""

import datetime
import functools
import operator
import struct
from pathlib import Path

import laspy
import numpy as np
import pyproj

import geoconv as gc

HERE = Path(__file__).parent
HILL = (46.017, 7.75, 1673)
START = datetime.datetime(2024, 6, 1, 9)


def write(name, lines):
    (HERE / name).write_text("\n".join(lines) + "\n", newline="\n")


def loop(count):
    """The latitudes, longitudes and heights of a drive round the hill."""
    turn = np.linspace(0, 2 * np.pi, count, endpoint=False)
    lat, lon, h = HILL
    return lat + 0.004 * np.sin(turn), lon + 0.006 * np.cos(turn), h + 25 * np.sin(2 * turn)


def ecef_track():
    yield "time,x,y,z,satellites"
    for n, (x, y, z) in enumerate(zip(*gc.geodetic_to_ecef(*loop(12)), strict=True)):
        time = START + datetime.timedelta(seconds=30 * n)
        yield f"{time.isoformat()},{x:.4f},{y:.4f},{z:.4f},{9 + n % 4}"


def nmea_log():
    """The receiver has a rough geoid of its own, 50 m up, and loses its fix once."""
    yield "# A made-up log, not for real work"
    for n, (lat, lon, h) in enumerate(zip(*loop(36), strict=True)):
        time = START + datetime.timedelta(seconds=10 * n)
        place = f"{gc.degrees_to_nmea(lat):012.7f},N,{gc.degrees_to_nmea(lon):013.7f},E"
        fix = f"{place},4,{14 + n % 4},0.8,{h - 50:.3f},M,50.000,M,1.0,0001"
        for body in (
            f"GNZDA,{time:%H%M%S}.00,{time:%d,%m,%Y},00,00",
            f"GNGGA,{time:%H%M%S}.00," + (",,,,0,00,,,M,,M,," if n == 20 else fix),
        ):
            yield f"${body}*{functools.reduce(operator.xor, body.encode()):02X}"


def drone_flight():
    yield "A made-up flight, not for real work"
    places = [(east, north, 90) for north in (0, 40) for east in (0, 30, 60)]
    for n, (lat, lon, h) in enumerate(gc.enu_to_geodetic(places, origin=HILL)):
        yield (
            f"{n + 1}\t{550818 + 4 * n:.6f}\t[2316]\t12,N\t-8,E\t190,V\t{lat:.8f},Lat\t"
            f"{lon:.8f},Lon\t{h:.3f},Ellh\t0.012, 0.011, 0.025\t50,Q"
        )


def ppp_result():
    yield "# A made-up PPP result in ITRF2020, not for real work"
    yield "station,x,y,z,date"
    places = gc.enu_to_ecef([[0, 0, 0], [310, 220, -14]], origin=HILL)
    for name, (x, y, z), day in zip(["HILL", "BARN"], places, [1, 2], strict=True):
        yield f"{name},{x:.4f},{y:.4f},{z:.4f},2024-06-0{day}"


def survey_points():
    """Point, northing, easting, height above sea level and description, in EPSG:2056."""
    yield "# Made-up points, not for real work"
    yield "101,1096110.250,2624130.500,1618.420,CONTROL NAIL"
    yield "102,1096152.875,2624171.125,1616.950,FENCE CORNER"
    yield "103,1096098.625,2624204.750,1615.305,MANHOLE"


def write_geoid():
    """A tilted plane of four nodes in GTX: the south-west corner, the steps and the counts."""
    header = struct.pack(">4d2i", 45.5, 7.25, 1, 1, 2, 2)
    (HERE / "made_up_geoid.gtx").write_bytes(header + struct.pack(">4f", 55, 54.5, 53.5, 53))


def write_tile():
    east, north = np.random.default_rng(0).uniform(-100, 100, (2, 1000))
    up = 30 * np.exp(-(east**2 + north**2) / 60**2)
    header = laspy.LasHeader(version="1.4", point_format=6)
    header.system_identifier, header.creation_date = "made up, not for real work", START.date()
    header.offsets, header.scales = np.array([403_000, 5_096_000, 0]), np.full(3, 0.01)
    header.add_crs(pyproj.CRS("EPSG:32632"))
    tile = laspy.LasData(header)
    tile.x, tile.y, tile.z = 403_250 + east, 5_096_700 + north, 1643 + up
    tile.intensity = (1000 * up).astype(np.uint16)
    tile.write(HERE / "tile.laz")


write("track_ecef.csv", ecef_track())
write("drive.nmea", nmea_log())
write("flight_Timestamp.MRK", drone_flight())
write("ppp_result.csv", ppp_result())
write("survey_points.txt", survey_points())
write_geoid()
write_tile()
