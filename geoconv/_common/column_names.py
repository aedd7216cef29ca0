"""Which columns of a table hold coordinates, judged by their headers.

A name may have an affix, as `dropoff_longitude` and `pos_x` have. It then counts only beside a
partner with the same affix, and only where no plain name does. So `time_zone` and `tree_height`
are never taken for a coordinate of `lat, lon`.
"""

import functools
import re
from collections.abc import Hashable, Iterable, Sequence
from typing import TypeVar

from geoconv._common.headers import (
    AXES,
    FOREIGN,
    SIDES,
    UNIT_WORDS,
    part_named,
    read,
    sort_of_height,
)
from geoconv._common.headers import stated_unit as stated_unit

Name = TypeVar("Name", bound=Hashable)

# A header is compared as its words in any order, less its unit.
_ALIASES = {
    "x": "ecef x, ecefx, xecef",
    "y": "ecef y, ecefy, yecef",
    "z": "ecef z, ecefz, zecef",
    "lat": "latitude",
    "lon": "longitude, long, lng",
    "h": "height, hight, hgt, ht, alt, altitude, hae, ellh",
    "elevation": "elev, ele",
    "easting": "east, e, eastings",
    "northing": "north, n, northings",
    "east": "e, e baseline",
    "north": "n, n baseline",
    "up": "u, u baseline",
    "down": "d",
    "azimuth": "az, azim",
    "elevation_angle": "elevation, elev, el",
    "range": "slant range, srange",
    "zone": "utm zone, utmzone, zone number",
    "mgrs": "usng, mgrs ref, mgrs reference",
}
_RECEIVER = frozenset({"gps", "gnss", FOREIGN})  # affixes that need no partner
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
_ANGLES = frozenset({"lat", "lon", "beta", "azimuth", "elevation_angle"})


@functools.cache
def _spellings(column: str) -> list[tuple[str, ...]]:
    """The longest first."""
    names = [column, *_ALIASES[column].split(", ")] if column in _ALIASES else [column]
    if column == "h":
        sorts = ("ellipsoidal", "above ellipsoidal", "hae")
        names += [f"{name} {sort}" for name in AXES["h"] for sort in sorts]
    if column == "elevation":
        names += [f"{name} msl" for name in ("", *AXES["h"])]
    return sorted((read(each)[0] for each in names), key=len, reverse=True)


def _less(words: Iterable[str], spelling: Iterable[str]) -> frozenset[str] | None:
    """The rest of `words`, if they include `spelling`."""
    return frozenset(words) - {*spelling} if {*spelling} <= {*words} else None


def _unfused(word: str) -> list[str]:
    match = _FUSED.fullmatch(word)
    return [part for part in match.groups() if part] if match else [word]


@functools.lru_cache(maxsize=16384)
def _affix(header: str, column: str) -> frozenset[str] | None:
    """The words that `header` adds to a name for `column`, or None if it is no name for it."""
    words = tuple(dict.fromkeys(read(header)[0]))
    if words in _spellings(column):
        return frozenset()
    if column in ("h", "elevation") and sort_of_height(header) not in (None, column):
        return None
    parts = [part for word in words for part in _unfused(word)]
    rests = (_less(parts, spelling) for spelling in _spellings(column))
    affix = next((rest for rest in rests if rest is not None), None)
    if not affix or affix <= _RECEIVER:
        return affix or None
    is_side = column in SIDES and affix <= _RECEIVER.union(*SIDES[column], {"positive"})
    if is_side and stated_unit(header) != "metre":
        return frozenset({FOREIGN})  # `Longitude (W)` yields to a plain name, as a translation does
    # What stands in brackets may be a unit that we do not know.
    bracketed = read(" ".join(re.findall(r"[(\[](.*?)[)\]]", header)))[0]
    others = {word for each in ("lat", "lon") for (word,) in _spellings(each)}
    if column in ("h", "elevation"):
        others |= _STANDING
    return None if affix & {*_ABOUT_WORDS, *UNIT_WORDS, *bracketed, *others} else affix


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
            ellipsoidal = [name for name in best if column == sort_of_height(name) == "h"]
            return ellipsoidal or best
    return []


def means_a_coordinate(header: str) -> bool:
    if len(header) > 80 or re.search(r"^\W*\d|\d[.,]\d", header):  # most cells are seen off here
        return False
    is_part = part_named(header)[::2] in (("lat", frozenset()), ("lon", frozenset()))
    return is_part or any(candidates([header], c) for c in (*_ALIASES, "beta"))


def says_ellipsoidal(header: object) -> bool:
    """Whether the header of a height, such as `h` or `Ellipsoid Height`, says which sort it is."""
    is_h = {*read(str(header))[0]} - _RECEIVER == {"h"} and "H" not in str(header)
    return is_h or sort_of_height(header) == "h"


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
        _refuse_minutes(found[column][0], names)
    return tuple(found[column][0] for column in wanted)


def _refuse_minutes(header: object, names: Iterable[object]) -> None:
    axis, part, rest = part_named(str(header))
    if axis in SIDES and part == "degrees":
        for name in names:
            if part_named(str(name)) == (axis, "minutes", rest):
                raise ValueError(
                    f"{header!r} has its minutes in {name!r}; join them with dms_to_degrees"
                )
