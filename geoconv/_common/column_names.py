"""Which columns of a table hold coordinates, judged by their headers."""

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
_NOISE = frozenset({"wgs", "wgs84", "84", "gps", "gnss", "coord", "coordinate", "decimal", "in"})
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


def _read(header: object) -> tuple[list[str], str | None]:
    """The sorted words of a header, and the unit that it states."""
    text = unicodedata.normalize("NFKC", re.sub("[°º]", " deg ", str(header)))
    text = re.sub(r"(?i)\b(us[ _-]?(survey[ _-])?(ft|foot|feet)|ft[ _-]?us)\b", "usft", text)
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text)
    words = [_SYNONYMS.get(w, w) for w in re.findall(r"[^\W_]+", text.lower()) if w not in _NOISE]
    units = [word for word in words[1:] if word in _UNITS]
    if len(units) != 1:
        return sorted(words), None
    words.remove(units[0])
    return sorted(words), _UNITS[units[0]]


def stated_unit(header: object) -> str | None:
    """The unit in a header such as `X (km)` or `LatitudeDegrees`, spelled as in a `Kind`."""
    return _read(header)[1]


@functools.cache
def _spellings(*columns: str) -> list[list[str]]:
    aliases = [alias for c in columns if c in _ALIASES for alias in _ALIASES[c].split(", ")]
    aliases += [alias for c in columns for alias in _HEMISPHERES.get(c, ())]
    return [_read(spelling)[0] for spelling in (*columns, *aliases)]


def candidates(names: Iterable[Name], column: str) -> list[Name]:
    """Those of `names` that mean `column`, whatever unit they state."""
    return [name for name in names if _read(name)[0] in _spellings(column)]


def means_a_coordinate(header: str) -> bool:
    return not header[:1].isdigit() and _read(header)[0] in _spellings(*_ALIASES, "beta")


def says_ellipsoidal(header: object) -> bool:
    """Whether the header of a height, such as `h` or `Ellipsoid Height`, says which sort it is."""
    words = _read(header)[0]
    return (words == ["h"] and "H" not in str(header)) or bool(
        {"ellipsoidal", "hae", "ellh"} & {*words}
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
