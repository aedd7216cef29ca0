"""Projections with their PROJ strings and usual areas, and the measures that the tests share."""

import dataclasses

import numpy as np

import geoconv as gc

CLASSES = {
    "tmerc": gc.TransverseMercator,
    "lcc": gc.LambertConformalConic,
    "aea": gc.AlbersEqualArea,
    "merc": gc.Mercator,
    "webmerc": gc.WebMercator,
    "stere": gc.PolarStereographic,
}
_NAMES = {"x_0": "false_easting", "y_0": "false_northing", "to_meter": "unit"}


def build(text):
    """The projection that a PROJ string describes."""
    words = dict(word[1:].partition("=")[::2] for word in text.split())
    name = words.pop("proj")
    ellipsoid = words.pop("ellps", None) or gc.Ellipsoid(
        a=float(words.pop("a")), f=float(words.pop("f"))
    )
    if name in ("utm", "ups"):
        zone = int(words.get("zone", 61))
        return gc.Utm(ellipsoid, zone=-zone if "south" in words else zone)
    unit = {"unit": words.pop("units")} if "units" in words else {}
    return CLASSES[name](
        ellipsoid, **unit, **{_NAMES.get(k, k): float(v) for k, v in words.items()}
    )


@dataclasses.dataclass
class Case:
    text: str
    lat: tuple
    lon: tuple

    @property
    def projection(self):
        return build(self.text)

    def points(self, count=2000):
        rng = np.random.default_rng(4)
        lon = (rng.uniform(*self.lon, count) + 180) % 360 - 180
        return np.c_[rng.uniform(*self.lat, count), lon, rng.uniform(-100, 9000, count)]


def _case(text, lat, lon):
    return Case(" ".join(f"+{word}" for word in f"proj={text}".split()), lat, lon)


CASES = {
    "tm britain": _case(
        "tmerc lat_0=49 lon_0=-2 k_0=0.9996012717 x_0=4e5 y_0=-1e5 ellps=airy", (49, 61), (-9, 2)
    ),
    "tm fiji": _case(
        "tmerc lat_0=-17 lon_0=178.75 k_0=0.99985 x_0=2e6 y_0=4e6 ellps=WGS72", (-22, 3), (172, 186)
    ),
    "tm feet": _case(
        "tmerc lat_0=31 lon_0=-106.25 x_0=5e5 ellps=GRS80 units=us-ft", (31, 37), (-108, -104)
    ),
    "tm sphere": _case("tmerc lat_0=10 lon_0=20 k_0=0.9 ellps=sphere", (15, 80), (-20, 60)),
    "utm 60 north": _case("utm zone=60 ellps=WGS84", (-5, 84), (170, 184)),
    "utm 1 south": _case("utm zone=1 south ellps=intl", (-80, 5), (176, 190)),
    "ups north": _case("ups ellps=WGS84", (83, 90), (-180, 180)),
    "ups south": _case("ups south ellps=WGS84", (-90, -79), (-180, 180)),
    "lcc france": _case(
        "lcc lat_1=46.8 lon_0=2.3 k_0=0.99987742 x_0=6e5 y_0=22e5 ellps=clrk80ign",
        (41, 52),
        (-5, 10),
    ),
    "lcc aleutians": _case(
        "lcc lat_1=53.8 lat_2=51.8 lat_0=51 lon_0=-176 x_0=1e6 ellps=GRS80 units=ft",
        (50, 56),
        (170, 196),
    ),
    "lcc south": _case(
        "lcc lat_1=-37.5 lat_2=-44.5 lat_0=-41 lon_0=173 k_0=1.00004 x_0=3e6 y_0=7e6 ellps=GRS80",
        (-60, -25),
        (160, 195),
    ),
    "lcc apex": _case("lcc lat_1=51.2 lat_2=49.8 lat_0=90 lon_0=4.4 ellps=intl", (45, 55), (0, 9)),
    "lcc sphere": _case("lcc lat_1=30 lat_2=60 lon_0=-98 ellps=sphere", (10, 70), (-140, -50)),
    "albers alaska": _case(
        "aea lat_1=55 lat_2=65 lat_0=50 lon_0=-154 ellps=clrk66 units=us-ft", (50, 72), (170, 232)
    ),
    "albers south": _case(
        "aea lat_1=-18 lat_2=-36 lon_0=132 x_0=1e6 y_0=5e6 ellps=GRS80", (-55, 5), (100, 190)
    ),
    "albers sphere": _case("aea lat_1=-5 lat_2=42 lat_0=20 ellps=sphere", (-30, 60), (-60, 60)),
    "mercator a": _case(
        "merc lon_0=110 k_0=0.997 x_0=39e5 y_0=9e5 ellps=bessel", (-80, 80), (-180, 180)
    ),
    "mercator b": _case(
        "merc lon_0=100 lat_ts=-41 ellps=WGS84 to_meter=0.201168", (-80, 80), (-180, 180)
    ),
    "web mercator": _case("webmerc ellps=WGS84", (-85, 85), (-180, 180)),
    "stereographic a": _case(
        "stere lat_0=90 lon_0=-33 k_0=0.994 x_0=2e6 y_0=1e6 ellps=WGS84", (45, 90), (-180, 180)
    ),
    "stereographic b": _case(
        "stere lat_0=-90 lat_ts=-71 lon_0=70 x_0=6e6 y_0=6e6 ellps=WGS84", (-90, -45), (-180, 180)
    ),
    "stereographic sphere": _case("stere lat_0=90 lat_ts=60 ellps=sphere", (20, 90), (-180, 180)),
}


def ground_distance(found, expected):
    """Metres on the Earth between nearby (lat, lon) rows."""
    found, expected = np.asarray(found), np.asarray(expected)
    dlat, dlon = found[..., 0] - expected[..., 0], found[..., 1] - expected[..., 1]
    dlon = dlon - 360 * np.round(dlon / 360)
    return 111_320 * np.hypot(dlat, dlon * np.cos(np.radians(expected[..., 0])))


def map_distance(found, expected):
    return np.hypot(*(np.asarray(found)[..., :2] - np.asarray(expected)[..., :2]).T)
