"""What one header says: its words, a unit, a sort of height, or a part of a coordinate."""

import functools
import itertools
import re
import unicodedata
from typing import Literal

FOREIGN = "~"
"""Stands among the words of a translated header, since `Länge` may be any length."""
DMS = "degree-minute-second"
PACKINGS = {"DDD.MMSS": "packed", "DDDMM.MMMM": "nmea", "DDDMMSS.SS": "compact"}
"""The units of angles whose minutes are among their digits, and the name of each style."""
BACKWARDS = {"lat": "degree south", "lon": "degree west"}


def _by_word(table: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in table.items() for word in words.split()}


_NOISE = frozenset({"wgs", "wgs84", "84", "coord", "coordinate", "decimal", "in"})
_NOISE |= {"dezimal", "geogr", "geografische", "geographische", "geograficzna", "coordenada"}
_TRANSLATIONS = _by_word(
    {
        "lat": "breite breitengrad latitud latitudine breedte breedtegraad bredde breddegrad "
        "breddgrad leveysaste szerokosc sirka szelesseg широта",
        "lon": "lange laenge langengrad laengengrad longitud longitudine lengte lengtegraad lengde "
        "lengdegrad laengde laengdegrad langdgrad pituusaste dlugosc delka hosszusag долгота",
        "height": "hohe hoehe hauteur altura altitud altezza altitudine quota cota hoogte hojde "
        "hoyde hojd korkeus wysokosc vyska magassag высота",
        "elevation": "elevacion elevacao elevazione meereshohe seehohe normalhohe",
        "east": "ost osten ostwert rechtswert rechts est este leste oost",
        "north": "nord norden nordwert hochwert hoch norte noord",
        "zone": "zona fuso huso fuseau",
    }
)
_UNITS = _by_word(
    {
        "degree": "deg degs degree degrees dd degre degres grados gradi graus graden grader",
        "radian": "rad radian radians",
        "grad": "gon grad grads",
        DMS: "dms",
        "metre": "m meter meters metre metres metri metros",
        "kilometre": "km kilometer kilometers kilometre kilometres",
        "decimetre": "dm",
        "centimetre": "cm",
        "inch": "inch inches",
        "yard": "yd yard yards",
        "millimetre": "mm",
        "foot": "ft ift foot feet pieds pies",
        "US survey foot": "usft ftus sft",
        **dict(zip(PACKINGS, ("_packed", "_nmea", "_compact"), strict=True)),
    }
)
UNIT_WORDS = frozenset(_UNITS)
# What takes more than one word to say, or is said in many ways. They apply in this order.
_PHRASES = {
    r"\b(us[ _-]?(survey[ _-])?(ft|foot|feet)|ft[ _-]?us|survey (foot|feet))\b": "usft",
    r"[(\[]in[)\]]": "inch",
    r"\b(international|intl?)\.? (ft|foot|feet)\b": "ft",
    r"(?<![a-z])d+[.,]mmss+\b": "_packed",
    r"(?<![a-z])d+mmss([.,]s+)?\b": "_compact",
    r"(?<![a-z])dd+mm([.,]m+)?\b": "_nmea",
    r"\b(d+|deg)[ :-]+(deg +)?(m+|min)[ :'-]+(s+|sec)([.,]s+)?\b": "dms",
    r"\bd+[.,]d+\b": "deg",
    r"\b(above )?(the )?((mean )?sea ?level|a?msl|m?asl)\b|\babove (the )?geoid\b": "msl",
    r"\b(m )?(u|ue|uber)[. ]+(m|meer|nn|nhn)\b|\b(m\.?)?s\.?[ln]\.?m\b": "msl",
}
_SORTS = {
    "ellipsoidal": r"ell|el+i[ps]s\w*",
    "msl": r"orth?o(metr\w*)?|(navd|ngvd|cgvd|egm|dhhn|ign)\d*|nhn|nn|ngf|nap|odn|ahd|moh",
}
AXES = {
    "lat": frozenset({"lat", "latitude"}),
    "lon": frozenset({"lon", "long", "lng", "longitude"}),
    "h": frozenset({"h", "height", "hight", "hgt", "ht", "alt", "altitude"})
    | {"elevation", "elev", "ele", "z"},
}
SIDES = {
    "lat": (frozenset({"n", "north"}), frozenset({"s", "south"})),
    "lon": (frozenset({"e", "east"}), frozenset({"w", "west"})),
}
_PARTS = _by_word(
    {
        "degrees": "d dd deg degs degree degrees g gg gr grad grados gradi graus degres",
        "minutes": "m mm mn min mins minute minutes minuten minutos minuti primi",
        "seconds": "s ss sec secs second seconds sek sekunde sekunden seg segundos secondes "
        "secondi",
        "sign": "sign hemisphere hemi hem dir direction ref ns ew side quadrant indicator",
        "band": "band letter",
        "unit": "unit units uom einheit unite unidad",
    }
)
_FUSED_PART = re.compile(r"(?!long$)(lat|long|lon)(" + "|".join(_PARTS) + ")")
_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "ß": "ss", "ł": "l"})


@functools.lru_cache(maxsize=4096)
def words_of(header: str) -> tuple[str, ...]:
    """In English and in lower case, less those that mean nothing here."""
    text = unicodedata.normalize("NFKD", re.sub("[°º]", " deg ", header))
    text = "".join(c for c in text if not unicodedata.combining(c))
    text = re.sub(r"(?i)\bft(?=us\b)", "ft ", text)
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|_", " ", text)
    text = text.lower().translate(_LETTERS)
    for phrase, word in _PHRASES.items():
        text = re.sub(phrase, f" {word} ", text)
    words = [word for word in re.findall(r"\w+", text) if word not in _NOISE]
    for sort, pattern in _SORTS.items():
        words = [sort if re.fullmatch(pattern, word) else word for word in words]
    if _TRANSLATIONS.keys() & words:  # and there "Grad" is the degree
        return (*(_TRANSLATIONS.get(w, "deg" if w == "grad" else w) for w in words), FOREIGN)
    return tuple(words)


@functools.lru_cache(maxsize=4096)
def read(header: str) -> tuple[tuple[str, ...], str | None]:
    """The sorted words of a header, and the unit that it states."""
    words = list(words_of(header))
    units = {word for word in words[1:] if word in _UNITS}
    unit = _UNITS[min(units)] if len({_UNITS[word] for word in units}) == 1 else None
    words = words[:1] + [word for word in words[1:] if not (unit and word in units)]
    for axis, (forwards, backwards) in SIDES.items():
        # The side follows the name. `south_lat` is the edge of a box.
        after = {*itertools.dropwhile(lambda word: word not in AXES[axis], words)}  # noqa: B023
        if backwards & after and not forwards & after and unit in (None, "degree"):
            unit = BACKWARDS[axis]
    return tuple(sorted(words)), unit


def stated_unit(header: object) -> str | None:
    """The unit in a header such as `X (km)` or `LatitudeDegrees`, spelled as in a `Kind`."""
    return read(str(header))[1]


def unit_in(text: str) -> str | None:
    """The unit that a cell such as `[ft]` or `deg W` names, if it holds little else."""
    words, unit = read(f"x {text}")
    return unit if len(words) <= 3 and not re.search(r"(?<![\w^/])\d", text) else None


def sort_of_height(header: object) -> Literal["h", "elevation"] | None:
    """What a header says in so many words. A bare `h` or `elevation` is used too loosely."""
    words = {*words_of(str(header))}
    if words & {"ellipsoidal", "hae", "ellh"}:
        return "h"
    return "elevation" if "msl" in words else None


@functools.lru_cache(maxsize=4096)
def part_named(header: str) -> tuple[str | None, str | None, frozenset[str]]:
    """Of which axis a header such as `lat_min` or `N/S` names which part, and its other words."""
    marked = re.sub("['′’]", " min ", re.sub("[\"″”]|''", " sec ", header))
    marked = re.sub(r"(?i)\b(n\W?s|north\W+south|e\W?w|east\W+west)\b", _side, marked)
    words: set[str] = set()
    for word in words_of(marked):
        fused = _FUSED_PART.fullmatch(word)
        words |= {*fused.groups()} if fused else {word}
    axes = [axis for axis, names in AXES.items() if names & words]
    axes = axes or ["lat"] * ("ns" in words) + ["lon"] * ("ew" in words)
    parts = {_PARTS[word] for word in words if word in _PARTS}
    if parts & {"sign", "unit"}:  # as in "height unit (m)"
        parts &= {"sign", "unit"}
    rest = words.difference(_PARTS, *AXES.values(), {FOREIGN, "of"})
    axis, part = axes[0] if len(axes) == 1 else None, min(parts) if len(parts) == 1 else None
    return axis, part, frozenset(rest)


def _side(match: re.Match[str]) -> str:
    return "ns" if match[0][0] in "Nn" else "ew"
