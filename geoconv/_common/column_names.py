"""Which columns of a table hold coordinates, judged by their headers.

A name may have an affix, as `dropoff_longitude` and `pos_x` have. It then counts only beside a
partner with the same affix, and only where no plain name does. So `time_zone` and `tree_height`
are never taken for a coordinate of `lat, lon`.
"""

import functools
import re
import unicodedata
from collections.abc import Hashable, Iterable, Sequence
from typing import TypeVar

Name = TypeVar("Name", bound=Hashable)

# A header is compared as its words in any order, less its unit and the words in `_NOISE`.
_ALIASES = {
    "x": "ecef x, ecefx, xecef",
    "y": "ecef y, ecefy, yecef",
    "z": "ecef z, ecefz, zecef",
    "lat": "latitude",
    "lon": "longitude, long, lng",
    "h": "height, hight, hgt, ht, alt, altitude, hae, ellh, ellipsoidal h, ellipsoidal height, "
    "ellipsoidal ht, ellipsoidal altitude, height above ellipsoidal",
    "elevation": "elev, ele, orthometric height, orthometric h, ortho height, msl, msl height, "
    "msl alt, msl altitude, height above geoid",
    "easting": "east, e, eastings",
    "northing": "north, n, northings",
    "east": "e, e baseline",
    "north": "n, n baseline",
    "up": "u, u baseline",
    "down": "d",
    "azimuth": "az, azim",
    "elevation_angle": "elevation, elev, el",
    "range": "slant range, srange",
    "zone": "utm zone",
}
_SIDES = ("hemisphere", "hemi", "hem", "dir", "direction", "ref")
_NORTH_SOUTH = ["ns", "n s", *_SIDES[:3]]
_HEMISPHERES = {
    "lat hemisphere": [*_NORTH_SOUTH, *(f"{a} {b}" for a in ("lat", "latitude") for b in _SIDES)],
    "lon hemisphere": [
        *("ew", "e w"),
        *(f"{a} {b}" for a in ("lon", "long", "lng", "longitude") for b in _SIDES),
    ],
    "zone hemisphere": [*_NORTH_SOUTH, "utm hemisphere"],
}
_NOISE = frozenset({"wgs", "wgs84", "84", "coord", "coordinate", "decimal", "in"})
_RECEIVER = frozenset({"gps", "gnss"})  # affixes that need no partner
_PAIRS = (
    ("lat", "lon"),
    ("x", "y"),
    ("easting", "northing"),
    ("east", "north"),
    ("westing", "southing"),
    ("azimuth", "elevation_angle"),
    ("vx", "vy"),
    ("ve", "vn"),
)
# A name with one of these words speaks of a coordinate, and does not hold it.
_ABOUT = {
    "quality": "error errors err sigma sig sd sdev std stdev stddev dev deviation var variance cov "
    "covariance corr correlation rms rmse acc accuracy precision uncertainty unc uncert tolerance "
    "confidence ci dop residual residuals resid res resolution bias noise weight quality qc flag "
    "valid status",
    "change": "vel velocity v speed rate dot accel acceleration d delta diff difference offset "
    "shift correction change drift step increment displacement disp rel relative",
    "extent": "min max minimum maximum lower upper bound bounds bnds bbox extent span size length "
    "width count bin index idx scale factor",
    "other vectors": "gyro gyr mag magnetic geomagnetic gravity force wind normal rot rotation "
    "rotated quat quaternion orientation angular linear sin cos galactic ecliptic geocentric",
    "parts": "minute minutes mins sec secs second seconds sign hemisphere hemi hem dir direction "
    "ref band letter unit units name label type",
    "other units": "s per mps ms kmh kph mph knots mi mile miles nm nmi yd yards au px pixel "
    "pixels arcsec arcmin mas microdegrees semicircles e5 e6 e7 1e7 norm normalized normalised",
}
_ABOUT_WORDS = frozenset(" ".join(_ABOUT.values()).split())
# These have a position, but their height is a length.
_STANDING = frozenset(
    {"antenna", "ant", "instrument", "pole", "rod", "mast", "tower", "building", "tree", "canopy"}
    | {"wave", "cloud", "geoid", "ground", "agl", "takeoff"}
)
# What may be written without a break before or after it, as in `startlat` and `lon2`.
_FUSED = re.compile(
    r"([a-z]{3,}?)?(latitude|longitude|easting|northing|lat|long|lon|lng)(\d*)|([xyzh])(\d+)"
)
_SYNONYMS = {"ellipsoid": "ellipsoidal", "ellips": "ellipsoidal", "ell": "ellipsoidal"}
_UNIT_WORDS = {
    "degree": "deg degs degree degrees dd",
    "radian": "rad radian radians",
    "grad": "gon grad grads",
    "degree-minute-second": "dms",
    "metre": "m meter meters metre metres",
    "kilometre": "km kilometer kilometers kilometre kilometres",
    "centimetre": "cm",
    "millimetre": "mm",
    "foot": "ft ift foot feet",
    "US survey foot": "usft ftus sft",
}
_UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
_ANGLES = frozenset({"lat", "lon", "beta", "azimuth", "elevation_angle"})


@functools.lru_cache(maxsize=4096)
def _read(header: str) -> tuple[tuple[str, ...], str | None]:
    """The sorted words of a header, and the unit that it states."""
    text = unicodedata.normalize("NFKC", re.sub("[°º]", " deg ", header))
    text = re.sub(r"(?i)\b(us[ _-]?(survey[ _-])?(ft|foot|feet)|ft[ _-]?us)\b", "usft", text)
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text)
    words = [_SYNONYMS.get(w, w) for w in re.findall(r"[^\W_]+", text.lower()) if w not in _NOISE]
    units = [word for word in words[1:] if word in _UNITS]
    if len(units) != 1:
        return tuple(sorted(words)), None
    words.remove(units[0])
    return tuple(sorted(words)), _UNITS[units[0]]


def stated_unit(header: object) -> str | None:
    """The unit in a header such as `X (km)` or `LatitudeDegrees`, spelled as in a `Kind`."""
    return _read(str(header))[1]


@functools.cache
def _spellings(column: str) -> list[tuple[str, ...]]:
    """The longest first."""
    aliases = _ALIASES[column].split(", ") if column in _ALIASES else _HEMISPHERES.get(column, [])
    return sorted((_read(each)[0] for each in (column, *aliases)), key=len, reverse=True)


def _less(words: Iterable[str], spelling: Iterable[str]) -> frozenset[str] | None:
    """The rest of `words`, if they include `spelling`."""
    return frozenset(words) - {*spelling} if {*spelling} <= {*words} else None


def _unfused(word: str) -> list[str]:
    match = _FUSED.fullmatch(word)
    return [part for part in match.groups() if part] if match else [word]


@functools.lru_cache(maxsize=16384)
def _affix(header: str, column: str) -> frozenset[str] | None:
    """The words that `header` adds to a name for `column`, or None if it is no name for it."""
    words = _read(header)[0]
    if words in _spellings(column):
        return frozenset()
    parts = [part for word in words for part in _unfused(word)]
    rests = (_less(parts, spelling) for spelling in _spellings(column))
    affix = next((rest for rest in rests if rest is not None), None)
    if not affix or affix <= _RECEIVER:
        return affix or None
    # What stands in brackets may be a unit that we do not know.
    bracketed = _read(" ".join(re.findall(r"[(\[](.*?)[)\]]", header)))[0]
    others = {word for each in ("lat", "lon") for (word,) in _spellings(each)}
    if column in ("h", "elevation"):
        others |= _STANDING | ({"msl", "orthometric", "ortho"} if column == "h" else set())
    return None if affix & {*_ABOUT_WORDS, *_UNITS, *bracketed, *others} else affix


def may_mean(name: object, column: str) -> bool:
    """Whether a name that stands alone, such as a Series', could be `column`, with any affix."""
    return _affix(str(name), column) is not None


def _by_affix(names: list[Name], column: str) -> dict[frozenset[str], list[Name]]:
    found: dict[frozenset[str], list[Name]] = {}
    for name in names:
        if (affix := _affix(str(name), column)) is not None:
            found.setdefault(affix, []).append(name)
    return found


def _shared_affixes(names: list[Name], pair: tuple[str, str]) -> list[frozenset[str]]:
    """The affixes that both columns of `pair` have, unless either has a plainer name."""
    first, second = (_by_affix(names, column) for column in pair)
    if frozenset() in first or frozenset() in second:
        return []
    shared = [affix for affix in first if affix in second]
    return [affix for affix in shared if affix <= _RECEIVER] or shared


def candidates(names: Iterable[Name], column: str) -> list[Name]:
    """Those of a table's `names` that best mean `column`, whatever unit they state.

    Give all the names at once: one with an affix needs its partner, and yields to a plain one.
    A height with the affix of the position, though, belongs to it more than a plain one does.
    """
    names = list(names)
    found = _by_affix(names, column)
    pairs = [pair for pair in _PAIRS if column in pair]
    if not pairs and found.keys() - {frozenset()}:
        # A third column goes with any pair, but a plain pair may be the position that is meant.
        plain = [p for p in _PAIRS if all(frozenset() in _by_affix(names, each) for each in p)]
        pairs = [("x", "y")] if column == "z" else [] if plain else list(_PAIRS)
    shared = {affix for pair in pairs for affix in _shared_affixes(names, pair)}
    for affixes in (shared, {frozenset[str]()}, {affix for affix in found if affix <= _RECEIVER}):
        if best := [name for affix in found if affix in affixes for name in found[affix]]:
            return best
    return []


def means_a_coordinate(header: str) -> bool:
    return not header[:1].isdigit() and any(candidates([header], c) for c in (*_ALIASES, "beta"))


def says_ellipsoidal(header: object) -> bool:
    """Whether the header of a height, such as `h` or `Ellipsoid Height`, says which sort it is."""
    words = {*_read(str(header))[0]} - _RECEIVER
    return (words == {"h"} and "H" not in str(header)) or bool(
        {"ellipsoidal", "hae", "ellh"} & words
    )


def check_unit(header: object, unit: str) -> None:
    """Refuse a header that states a unit other than `unit`. "Feet" may mean either foot."""
    stated = stated_unit(header)
    if stated and stated != unit and not (stated == "foot" and "foot" in unit.lower()):
        raise ValueError(f"the unit of column {header!r} is the {stated}, but must be the {unit}")


def find_columns(
    names: Iterable[Name], wanted: Sequence[str], units: Sequence[str] | None = None
) -> tuple[Name, ...]:
    """The one member of `names` that means each of `wanted`, which are a `Kind`'s columns.

    `units` are the units that the values must have: by default degrees and metres. A column that
    is missing, has two candidates or states another unit raises ValueError.
    """
    names = list(names)
    found = {column: candidates(names, column) for column in wanted}
    if missing := [column for column in wanted if not found[column]]:
        shown = ", ".join(map(repr, names[:60])) + ", ..." * (len(names) > 60)
        raise ValueError(f"found no column for {', '.join(missing)} among {shown}")
    for column, matches in found.items():
        if len(matches) > 1:
            raise ValueError(f"{' and '.join(map(repr, matches))} could each be {column}")
    units = units or ["degree" if column in _ANGLES else "metre" for column in wanted]
    for column, unit in zip(wanted, units, strict=True):
        check_unit(found[column][0], unit)
    return tuple(found[column][0] for column in wanted)
