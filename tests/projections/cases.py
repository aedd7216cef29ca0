"""Projections with their PROJ strings and usual areas, and the measures that the tests share."""

import dataclasses

import numpy as np

import geoconv as gc
from geoconv._crs.proj_projections import PROJECTIONS
from geoconv._crs.proj_text import Parameters, split_steps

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
    if (name := words.pop("proj")) not in (*CLASSES, "utm", "ups") or (
        name == "stere" and abs(float(words["lat_0"])) != 90
    ):
        return PROJECTIONS[name](Parameters(split_steps(text)[0], {}))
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
_BORNEO = "omerc lat_0=4 lonc=115 alpha=53.3158 gamma=53.1301 k=0.99984 ellps=evrstSS"
_WORLD = (-180, 180)
CASES |= {
    name: _case(text, lat, lon)
    for name, text, lat, lon in [
        (
            "sterea",
            "sterea lat_0=52.2 lon_0=5.4 k=0.9999 ellps=bessel",
            (45, 60),
            (-5, 15),
        ),
        ("sterea south", "sterea lat_0=-21 lon_0=179 ellps=intl", (-50, 10), (150, 210)),
        ("sterea sphere", "sterea lat_0=46 lon_0=25 ellps=sphere", (20, 90), (0, 50)),
        ("stere oblique", "stere lat_0=40 lon_0=-100 k=0.9999 ellps=clrk66", (10, 80), (-140, -60)),
        ("stere equator", "stere lat_0=0 ellps=GRS80", (-50, 50), (-50, 50)),
        ("hotine a", f"{_BORNEO} no_uoff", (0, 8), (109, 120)),
        ("hotine b", f"{_BORNEO} x_0=59e4 y_0=44e4", (0, 8), (109, 120)),
        ("hotine alaska", "omerc lat_0=57 lonc=-134 alpha=323 ellps=GRS80", (54, 61), (-141, -129)),
        ("hotine south", "omerc lat_0=-19 lonc=46 alpha=19 ellps=intl", (-26, -11), (43, 51)),
        ("hotine sphere", "omerc lat_0=40 alpha=-70 gamma=5 ellps=sphere", (20, 60), (-40, 40)),
        ("swiss", "somerc lat_0=46.95 lon_0=7.44 x_0=26e5 ellps=bessel", (45, 49), (5, 11)),
        ("swiss sphere", "somerc lat_0=-30 k_0=0.9 ellps=sphere", (-50, 0), (-30, 30)),
        ("krovak", "krovak ellps=bessel", (47, 52), (12, 23)),
        ("krovak south", "krovak czech x_0=1e5 y_0=2e5 ellps=bessel", (47, 52), (12, 23)),
        ("krovak modified", "mod_krovak x_0=5e6 y_0=5e6 ellps=bessel", (48, 52), (12, 19)),
        ("laea europe", "laea lat_0=52 lon_0=10 x_0=4321e3 ellps=GRS80", (24, 85), (-35, 45)),
        ("laea equator", "laea lat_0=0 lon_0=170 ellps=WGS84", (-60, 60), (110, 230)),
        ("laea north", "laea lat_0=90 lon_0=-40 ellps=WGS84", (0, 90), _WORLD),
        ("laea south", "laea lat_0=-90 ellps=sphere", (-90, 0), _WORLD),
        ("cassini", "cass lat_0=52.4 lon_0=13.6 x_0=4e4 y_0=1e4 ellps=bessel", (45, 60), (9, 18)),
        (
            "cassini fiji",
            "cass hyperbolic lat_0=-16 lon_0=179 ellps=clrk80",
            (-19, -13),
            (177, 182),
        ),
        ("cassini sphere", "cass lat_0=30 ellps=sphere", (-80, 80), (-60, 60)),
        ("polyconic", "poly lon_0=-54 x_0=5e6 y_0=1e7 ellps=GRS80", (-36, 8), (-75, -25)),
        ("polyconic sphere", "poly lat_0=40 ellps=sphere", (10, 70), (-30, 30)),
        ("bogota", "col_urban lat_0=4.68 lon_0=-74.15 h_0=2550 ellps=GRS80", (4, 5), (-75, -73)),
        ("urban sphere", "col_urban lat_0=-50 h_0=900 ellps=sphere", (-55, -45), (-5, 5)),
        ("nzmg", "nzmg ellps=intl", (-47.4, -34), (166.3, 178.7)),
        ("cea", "cea lat_ts=30 lon_0=40 ellps=WGS84", (-70, 70), _WORLD),
        ("cea sphere", "cea ellps=sphere", (-70, 70), _WORLD),
        ("eqc", "eqc lat_ts=30 lat_0=45 ellps=WGS84", (-90, 90), _WORLD),
        ("eqc sphere", "eqc lat_ts=-60 lat_0=10 lon_0=100 ellps=sphere", (-90, 90), _WORLD),
        ("equal earth", "eqearth lon_0=150 ellps=WGS84", (-70, 70), _WORLD),
        ("equal earth sphere", "eqearth ellps=sphere", (-70, 70), _WORLD),
    ]
}


def ground_distance(found, expected):
    """Metres on the Earth between nearby (lat, lon) rows."""
    found, expected = np.asarray(found), np.asarray(expected)
    dlat, dlon = found[..., 0] - expected[..., 0], found[..., 1] - expected[..., 1]
    dlon = dlon - 360 * np.round(dlon / 360)
    return 111_320 * np.hypot(dlat, dlon * np.cos(np.radians(expected[..., 0])))


def map_distance(found, expected):
    return np.hypot(*(np.asarray(found)[..., :2] - np.asarray(expected)[..., :2]).T)
