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
# PROJ's string says the same to both sides.
_WORLD = (-85, -180), (85, 180)
NATIONAL = {
    "oblique stereographic": ("sterea +lat_0=52.2 +lon_0=5.4 +k=0.9999", (50.7, 3.2), (53.7, 7.2)),
    "stereographic": ("stere +lat_0=40 +lon_0=-100", (24, -125), (50, -66)),
    "Hotine": ("omerc +lat_0=4 +lonc=115 +alpha=53.3 +gamma=53.1", (0.8, 109), (7.7, 119.3)),
    "Swiss": ("somerc +lat_0=46.95 +lon_0=7.44", (45.8, 6), (47.8, 10.5)),
    "Krovak": ("krovak +ellps=bessel", (47.7, 12), (51.1, 22.6)),
    "modified Krovak": ("mod_krovak +ellps=bessel", (48.5, 12), (51.1, 18.9)),
    "azimuthal equal area": ("laea +lat_0=52 +lon_0=10", (25, -35), (84, 45)),
    "Cassini": ("cass +lat_0=31.7 +lon_0=35.2", (29.4, 34.2), (33.3, 35.7)),
    "polyconic": ("poly +lon_0=-54", (-35, -74), (7, -25)),
    "Colombia urban": ("col_urban +lat_0=4.68 +lon_0=-74.15 +h_0=2550", (4.4, -74.3), (4.9, -74)),
    "New Zealand": ("nzmg +ellps=intl", (-47.3, 166.4), (-34.1, 178.6)),
    "equal-area cylinder": ("cea +lat_ts=30", *_WORLD),
    "equidistant cylinder": ("eqc", *_WORLD),
    "Equal Earth": ("eqearth", *_WORLD),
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


def national(name, inverse, count):
    import pyproj

    text, low, high = NATIONAL[name]
    text = f"+proj={text}" if "ellps" in text else f"+proj={text} +ellps=WGS84"
    operation, transform = gc.from_proj(text), pyproj.Transformer.from_pipeline(text).transform
    points = np.random.default_rng(0).uniform((*low[::-1], 0), (*high[::-1], 3000), (count, 3))
    if inverse:
        operation, points = operation.inverse, operation(points)
    direction = "INVERSE" if inverse else "FORWARD"
    peer = functools.partial(transform, *points.T[:2].copy(), direction=direction)
    return Race(lambda threads: operation(points, threads=threads), {"pyproj": peer})


def references(reading, count):
    """MGRS all over the world. The faster peer, mgrs, is slow, so there are fewer points."""
    import mgrs

    points = np.random.default_rng(0).uniform((-80, -180), (84, 180), (count // 40, 2))
    texts, geotrans = gc.geodetic_to_mgrs(points), mgrs.MGRS()
    rows, strings = points.tolist(), texts.tolist()
    if reading:
        return Race(
            lambda threads: gc.mgrs_to_geodetic(texts, threads=threads),
            {"mgrs": lambda: [geotrans.toLatLon(text) for text in strings]},
        )
    return Race(
        lambda threads: gc.geodetic_to_mgrs(points, threads=threads),
        {"mgrs": lambda: [geotrans.toMGRS(*row) for row in rows]},
    )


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


class NationalGrids(_Races):
    races = {
        f"{way} {name}": functools.partial(national, name, way == "from")
        for name in NATIONAL
        for way in ("to", "from")
    }


class Mgrs(_Races):
    races = {
        "to MGRS": functools.partial(references, False),
        "from MGRS": functools.partial(references, True),
    }
