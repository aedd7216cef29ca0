"""Each projection, each way, beside pyproj."""

import functools

import numpy as np

import geoconv as gc

from ._race import Race, _Races

# Ours, PROJ's, and the south-west and north-east corners of its usual area.
SYSTEMS = {
    "UTM": (gc.Utm(zone=32), "utm +zone=32", (0, 6), (84, 12)),
    "UPS": (gc.Utm(zone=61), "ups", (84, -180), (90, 180)),
    "transverse Mercator": (
        gc.TransverseMercator(lat_0=49, lon_0=-2, k_0=0.9996),
        "tmerc +lat_0=49 +lon_0=-2 +k_0=0.9996",
        (49, -9),
        (61, 2),
    ),
    "Lambert": (
        gc.LambertConformalConic(lat_1=49, lat_2=44, lat_0=46.5, lon_0=3),
        "lcc +lat_1=49 +lat_2=44 +lat_0=46.5 +lon_0=3",
        (41, -5),
        (52, 10),
    ),
    "Albers": (
        gc.AlbersEqualArea(lat_1=29.5, lat_2=45.5, lat_0=23, lon_0=-96),
        "aea +lat_1=29.5 +lat_2=45.5 +lat_0=23 +lon_0=-96",
        (24, -125),
        (50, -66),
    ),
    "Mercator": (gc.Mercator(), "merc", (-80, -180), (84, 180)),
    "Web Mercator": (gc.WebMercator(), "webmerc", (-85, -180), (85, 180)),
    "polar stereographic": (
        gc.PolarStereographic(lat_0=-90, lat_ts=-71),
        "stere +lat_0=-90 +lat_ts=-71",
        (-90, -180),
        (-60, 180),
    ),
}


def _race(name, inverse, count):
    """pyproj gets two contiguous columns in its own order; we also carry a height."""
    import pyproj

    operation, text, low, high = SYSTEMS[name]
    transform = pyproj.Transformer.from_pipeline(f"+proj={text} +ellps=WGS84").transform
    points = np.random.default_rng(0).uniform((*low, 0), (*high, 3000), (count, 3))
    if inverse:
        operation, points = operation.inverse, operation(points)
    columns = points.T[[0, 1] if inverse else [1, 0]].copy()
    peer = functools.partial(transform, *columns, direction="INVERSE" if inverse else "FORWARD")
    return points, Race(lambda threads: operation(points, threads=threads), {"pyproj": peer})


def fixed(name, inverse, count):
    return _race(name, inverse, count)[1]


def to_own_zones(count):
    """pyproj cannot choose zones, so the points lie in one and it is told which."""
    points, race = _race("UTM", False, count)
    return Race(lambda threads: gc.geodetic_to_utm(points, threads=threads), race.peers)


def from_own_zones(count):
    points, race = _race("UTM", True, count)
    zones = np.full(count, 32)
    return Race(lambda threads: gc.utm_to_geodetic(points, zone=zones, threads=threads), race.peers)


class Projections(_Races):
    races = {
        **{f"to {name}": functools.partial(fixed, name, False) for name in SYSTEMS},
        **{f"from {name}": functools.partial(fixed, name, True) for name in SYSTEMS},
        "to UTM, a zone for each point": to_own_zones,
        "from UTM, a zone for each point": from_own_zones,
    }
