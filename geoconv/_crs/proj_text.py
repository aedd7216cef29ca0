"""The syntax of PROJ strings. Each parameter has to be read by someone, or it is refused."""

import functools
import math
import re
from collections.abc import Iterable

from geoconv._common.checks import one_of
from geoconv._common.messages import Message, Spelling, joined
from geoconv._ellipsoid import Ellipsoid
from geoconv._ellipsoid_names import NAMED

Words = dict[str, str | None]

_US_FOOT = 1200 / 3937
METRES = {
    **{"km": 1000, "m": 1, "dm": 0.1, "cm": 0.01, "mm": 0.001, "kmi": 1852, "in": 0.0254},
    **{"ft": 0.3048, "yd": 0.9144, "mi": 1609.344, "fath": 1.8288, "ch": 20.1168},
    **{"link": 0.201168, "us-in": _US_FOOT / 12, "us-ft": _US_FOOT, "us-yd": 3 * _US_FOOT},
    **{"us-ch": 66 * _US_FOOT, "us-mi": 5280 * _US_FOOT},
    **{"ind-yd": 0.91439523, "ind-ft": 0.30479841, "ind-ch": 20.11669506},
}
RADIANS = {"rad": 1, "deg": math.pi / 180, "grad": math.pi / 200}
MERIDIANS = {
    **{"greenwich": "0", "lisbon": "9d07'54.862W", "paris": "2d20'14.025", "ferro": "17d40'W"},
    **{"bogota": "74d04'51.3W", "madrid": "3d41'16.58W", "rome": "12d27'8.4", "bern": "7d26'22.5"},
    **{"jakarta": "106d48'27.79", "brussels": "4d22'4.71", "stockholm": "18d3'29.8"},
    **{"athens": "23d42'58.815", "oslo": "10d43'22.5", "copenhagen": "12d34'40.35"},
}

_WORD = re.compile(r"""\s*\+?([A-Za-z]\w*)(?:\s*=\s*(?:"((?:[^"]|"")*)"|([^\s"]\S*)))?(?=\s|$)""")
_UNSIGNED = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_ANGLE = re.compile(
    rf"""([-+]?)({_UNSIGNED})(?:(r)|[d°](?:({_UNSIGNED})(?:'(?:({_UNSIGNED})"?)?)?)?)?([nsew]?)""",
    re.IGNORECASE,
)
FROM_PROJ, _FROM_CRS = Spelling("from_proj", "--pipeline"), Spelling("from_crs", "--from and --to")
_HINTS = {
    "type": Message("give a CRS to {}", _FROM_CRS),
    **dict.fromkeys(
        ["init", "towgs84", "nadgrids", "geoidgrids"], Message("use {}, or a pipeline", _FROM_CRS)
    ),
    "datum": Message("it implies a datum shift, so use {}, or +ellps for none", _FROM_CRS),
    "t_obs": Message("pass {}", Spelling("epoch= in the call", "--epoch")),
}


class NotModelledError(ValueError):
    """A valid request uses an operation or a parameter that geoconv does not model."""


def to_number(what: str, text: str) -> float:
    if not re.fullmatch(f"[-+]?{_UNSIGNED}", text) or not math.isfinite(float(text)):
        raise ValueError(f"{what} must be a number, not {text!r}")
    return float(text)


def to_degrees(what: str, text: str) -> float:
    """An angle such as 9.5, 9d30'15"W or 0.1r."""
    if not (match := _ANGLE.fullmatch(text)) or (match[1] and match[6]):
        raise ValueError(f"{what} must be an angle such as -9.5 or 9d30'W, not {text!r}")
    sign, whole, radians, minutes, seconds, side = match.groups("")
    size = to_number(what, whole) + float(minutes or 0) / 60 + float(seconds or 0) / 3600
    size = math.degrees(size) if radians else size
    return -size if sign == "-" or side.upper() in ("S", "W") else size


@functools.lru_cache(maxsize=256)
def _named_like(a: float, f: float) -> Ellipsoid | None:
    as_large = (Ellipsoid(name) for name, shape in NAMED.items() if abs(shape["a"] - a) < 1e-8)
    return next((e for e in as_large if abs(e.a - a) + e.a * abs(e.f - f) < 1e-8), None)


def recognise(ellipsoid: Ellipsoid) -> Ellipsoid:
    """The named ellipsoid that differs by rounding alone, if there is one, so that kinds fit."""
    return _named_like(ellipsoid.a, ellipsoid.f) or ellipsoid


def split_steps(text: str) -> list[Words]:
    """The parameters before the first +step, and those after each."""
    steps: list[Words] = [{}]
    position, text = 0, text.rstrip()
    while position < len(text):
        if not (match := _WORD.match(text, position)):
            raise ValueError(f"cannot read the PROJ string from {text[position:].strip()!r}")
        key, quoted, bare = match.groups()
        value = bare if quoted is None else quoted.replace('""', '"')
        if key == "step" and value is None:
            steps.append({})
        elif steps[-1].setdefault(key, value) != value:
            raise ValueError(f"+{key} is given twice in one step, with different values")
        position = match.end()
    return steps


def refuse(keys: Iterable[str], words: Words, where: str | Spelling) -> None:
    """Raise if there are any `keys`."""
    if keys := sorted(keys):
        shown = " ".join(f"+{k}" if words[k] is None else f"+{k}={words[k]}" for k in keys)
        hints = dict.fromkeys(_HINTS[key] for key in keys if key in _HINTS)
        problem = Message("{} is not modelled in {}", shown, where)
        raise NotModelledError(joined([problem, *hints], ": "))


class Parameters:
    """The parameters of one step, with those of its pipeline as defaults."""

    def __init__(self, own: Words, shared: Words) -> None:
        self.words = shared | own
        self.read: set[str] = set()

    def __contains__(self, key: str) -> bool:
        return key in self.words

    @property
    def name(self) -> str:
        return f"+proj={self.words.get('proj')}"

    def text(self, key: str, default: str | None = None) -> str:
        self.read.add(key)
        if (value := self.words.get(key, default)) is None:
            raise ValueError(f"{self.name if key != 'proj' else 'a step'} needs a value for +{key}")
        return value

    def number(self, key: str, default: float | None = None) -> float:
        return to_number(f"+{key}", self.text(key, None if default is None else repr(default)))

    def angle(self, key: str, default: float | None = None) -> float:
        return to_degrees(f"+{key}", self.text(key, None if default is None else repr(default)))

    def vector(self, pattern: str, default: float | None = 0) -> list[float]:
        """The numbers named by `pattern` with x, y and z in turn."""
        return [self.number(pattern.format(axis), default) for axis in "xyz"]

    def flag(self, key: str) -> bool:
        self.read.add(key)
        if self.words.get(key) is not None:
            raise ValueError(f"+{key} takes no value")
        return key in self

    def allow(self, key: str, *harmless: float | str) -> None:
        """Accept `key` only with a value that changes nothing."""
        if key in self:
            value = self.text(key) if isinstance(harmless[0], str) else self.angle(key)
            if value not in harmless:
                refuse([key], self.words, self.name)

    def metres(self, unit: str, size: str, default: float) -> float:
        """The length of a unit, given by name in `unit` or as a number or fraction in `size`."""
        if unit in self:
            return METRES[one_of("unit", self.text(unit), METRES)]
        top, _, bottom = self.text(size, repr(default)).partition("/")
        parts = [to_number(f"+{size}", part) for part in (top, bottom or "1")]
        if min(parts) <= 0:
            raise ValueError(f"+{size} must be positive")
        return parts[0] / parts[1]

    def meridian(self) -> float:
        given = self.text("pm", "0")
        return to_degrees("+pm", MERIDIANS.get(given, given))

    def ellipsoid(self) -> Ellipsoid:
        """As in PROJ the default is GRS80, and +a with no shape is a sphere."""
        self.allow("datum", "WGS84")
        figure = recognise(self._figure())
        if "datum" in self and figure.name != "WGS84":
            refuse(["datum"], self.words, f"a step on {figure!r}")
        if self.flag("R_A"):  # the sphere of equal area, by PROJ's series
            e2 = figure.e2
            return Ellipsoid(a=figure.a * (1 - e2 / 6 - e2**2 * 17 / 360 - e2**3 * 67 / 3024), f=0)
        return figure

    def _figure(self) -> Ellipsoid:
        if "R" in self:
            return Ellipsoid(a=self.number("R"), f=0)
        named = Ellipsoid(self.text("ellps", "WGS84" if "datum" in self else "GRS80"))
        a = self.number("a", named.a)
        if shape := next((key for key in ("rf", "f", "b") if key in self), None):
            if shape == "rf" and self.number("rf") == 0:
                raise ValueError("+rf cannot be 0: for a sphere, give +R")
            keyword = "inverse_flattening" if shape == "rf" else shape
            return Ellipsoid(None, a=a, **{keyword: self.number(shape)})
        if "es" in self or "e" in self:
            e2 = self.number("es") if "es" in self else self.number("e") ** 2
            if not 0 <= e2 < 1:
                raise ValueError("+es and +e must lie in [0, 1)")
            return Ellipsoid(a=a, f=e2 / (1 + math.sqrt(1 - e2)))
        if "a" not in self:
            return named
        return Ellipsoid(a=a, f=named.f if "ellps" in self or "datum" in self else 0)
