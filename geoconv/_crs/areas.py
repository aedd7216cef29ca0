"""Areas of use: their geometry, and the warning about points that lie outside them."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import Any

from geoconv._common.coordinates import ECEF, all_finite, geodetic, is_carriable, is_position
from geoconv._common.messages import AreaWarning, Message, joined, warn
from geoconv._crs.moves import Move, lower, reverse, shorten
from geoconv._crs.route import Route
from geoconv._datums.arguments import Area
from geoconv._engine import Kind, Operation, Step, copy, fill, inlined, stage, step, tally, where
from geoconv._geocentric.operations import EcefToGeodetic
from geoconv._vecmath import atan2_degrees, or_nan, rint, select, sqrt, wrap_degrees

WORLD = Area(-180, -90, 180, 90)
NEAR, FAR = 0.02, 5.0
"""Degrees beyond an area that pass in silence: for a transformation, whose own shift can take a
point over the edge, and for a projected CRS."""
ASTRAY = 1.0
"""Likewise for a projected point that would lie inside if its coordinates were swapped."""
GEODETIC = geodetic(None, None)

Box = tuple[float, float, float, float]
"""The latitude and longitude of the centre, and half the height and width, in degrees."""

_SQUASH = 0.99330562  # 1 - e², which differs too little between ellipsoids to matter to an area


def box(area: Area, margin: float = 0.0) -> Box:
    lat, lon = (area.south + area.north) / 2, area.west + area.width / 2
    return lat, lon, (area.north - area.south) / 2 + margin, area.width / 2 + margin


def overlap(a: Area | None, b: Area | None) -> Area | None:
    """What two areas share, or the wider part if that is in two. No area is the whole world."""
    a, b = a or WORLD, b or WORLD
    south, north = max(a.south, b.south), min(a.north, b.north)
    spans = [
        (max(a.west, b.west + turn), min(a.west + a.width, b.west + b.width + turn))
        for turn in (0, -360, 360)
    ]
    west, east = max(spans, key=lambda span: span[1] - span[0])
    if 360 in (a.width, b.width):
        west, _, east, _ = min(a, b, key=lambda each: each.width)
    elif west >= east:
        return None
    west, east = (round(each - 360 * (each > 180), 9) for each in (west, east))
    return Area(west, south, east, north) if south < north else None


def size(area: Area | None) -> float:
    """In proportion to its surface on a sphere."""
    if area is None:
        return 0.0
    return area.width * (math.sin(math.radians(area.north)) - math.sin(math.radians(area.south)))


def in_words(area: Area) -> str:
    return f"{area.south:g} to {area.north:g} north and {area.west:g} to {area.east:g} east"


def rows_in_words(rows: int) -> str:
    return f"{rows:,} point{'s' * (rows != 1)}"


@inlined
def beyond(lat: float, lon: float, box: Box) -> tuple[float, float]:
    """Degrees of latitude and of longitude from the box's edge, negative inside."""
    east = lon - box[1]
    return abs(lat - box[0]) - box[2], abs(east - 360 * rint(east * (1 / 360))) - box[3]


@stage("lat", "lon")
def place_of(x: float, y: float, z: float) -> tuple[float, float]:
    """The latitude is right on the ground, and off by 3 m for each kilometre of height."""
    return atan2_degrees(z, _SQUASH * sqrt(x * x + y * y)), atan2_degrees(y, x)


@stage("outside", "stray")
def _test(lat: float, lon: float, stray: float, *, box: Box) -> tuple[float, float]:
    north, east = beyond(lat, lon, box)
    outside = ((north > 0) | (east > 0)) & is_position(lat, lon)
    return select(outside, 1.0, 0.0), select(outside, 1.0, stray)


@stage("lat", "lon", "h", "stray")
def _admit(lat: float, lon: float, h: float) -> tuple[float, float, float, float]:
    lat, lon, h = or_nan(is_position(lat, lon) & is_carriable(h), lat, wrap_degrees(lon), h)
    return lat, lon, h, 0.0


@stage("x", "y", "z", "stray")
def _admit_ecef(x: float, y: float, z: float) -> tuple[float, float, float, float]:
    x, y, z = or_nan(all_finite(x, y, z), x, y, z)
    return x, y, z, 0.0


@stage("fits")
def _fits(lat: float, stray: float) -> float:
    return select((abs(lat) <= 90) & (stray == 0), 1.0, 0.0)


@dataclasses.dataclass(frozen=True)
class Strays:
    """All that a call has found of points outside areas, as one warning."""

    text: Message | None

    @classmethod
    def of(cls, counts: Mapping["Stray", int]) -> "Strays":
        said = [key for key in counts if key.where]
        if not (said or counts.get(_SWAPPED)):
            return cls(None)
        said.sort(key=lambda key: not key.where.startswith("far"))
        parts = [
            Message("{} {} {}", rows_in_words(n), "lies" if n == 1 else "lie", key.where)
            for key in said
            if (n := counts[key])
        ]
        if swapped := counts.get(_SWAPPED):
            advice: str = Message(
                "{} would lie in the system's area only with the first two columns swapped, so "
                "check their order",
                rows_in_words(swapped),
            )
        else:
            advice = said[0].advice
        return cls(joined([*parts, advice], "; ").as_warning(AreaWarning))

    def message(self, rows: int) -> Message | None:
        return self.text

    def announce(self, rows: int) -> None:
        if self.text:
            warn(self.text)


@dataclasses.dataclass(frozen=True)
class Stray:
    """The key under which points are counted that lie `where`."""

    where: str
    advice: str = ""
    summary = Strays.of

    def announce(self, rows: int) -> None:
        Strays.of({self: rows}).announce(rows)


_SWAPPED = Stray("")


@dataclasses.dataclass(frozen=True)
class Limit:
    """An area in which points are expected. Without a `key` it only helps to spot swapped ones."""

    area: Area
    margin: float
    key: Stray | None = None

    @classmethod
    def of_projection(cls, label: str, area: Area) -> "Limit":
        advice = "check the system, and the order and the unit of the columns"
        return cls(area, FAR, Stray(f"far outside the area of {label}, {in_words(area)}", advice))

    @classmethod
    def of_transformation(cls, name: str, area: Area) -> "Limit":
        place = f"outside the area of that transformation, {name}, which is {in_words(area)}"
        return cls(area, NEAR, Stray(place, Message("choose another with {transformation}")))

    @property
    def is_everywhere(self) -> bool:
        _, _, height, width = box(self.area, self.margin)
        return height - abs(self.area.north + self.area.south) / 2 >= 90 and width >= 180


class _Watch(Operation):
    """Passes on sound rows, and counts those beyond `limits`.

    `swapped` leads here from the lanes "first" and "second", taken in the other order.
    """

    _keeps = frozenset({"height", "ellipsoid"})
    _limits: tuple[Limit, ...]
    _kind: Kind
    _swapped: tuple[Step, ...]

    def __init__(self, limits: tuple[Limit, ...], kind: Kind, swapped: Sequence[Step]) -> None:
        self._set(_limits=limits, _kind=kind, _swapped=tuple(swapped))

    def _kinds(self) -> tuple[Kind, Kind]:
        return self._kind, self._kind

    def _forward(self) -> list[Step]:
        steps = [step(_admit_ecef), step(place_of)] if self._kind is ECEF else [step(_admit)]
        tests = [step(_test, box=box(each.area, each.margin)) for each in self._limits]
        for limit, test in zip(self._limits, tests, strict=True):
            steps += [test, tally("outside", limit.key)] if limit.key else [test]
        if self._swapped:
            again = [*self._swapped, *fill(stray=0), *tests, step(_fits), tally("fits", _SWAPPED)]
            steps += where("stray", again, into=[])
        return steps


@dataclasses.dataclass(frozen=True)
class Lookout:
    """The areas that a route watches, and where on it the points are plain geodetic or ECEF."""

    limits: tuple[Limit, ...]
    lead: tuple[Move, ...]
    """From the route's first coordinates to such plain ones."""
    middle: tuple[Move, ...]
    tail: tuple[Move, ...]
    """From plain coordinates to the route's last."""
    in_ecef: tuple[bool, bool]
    """Whether the middle takes and gives ECEF."""

    @property
    def inverse(self) -> "Lookout":
        lead, middle, tail = (tuple(reverse(each)) for each in (self.tail, self.middle, self.lead))
        return Lookout(self.limits, lead, middle, tail, (self.in_ecef[1], self.in_ecef[0]))

    def steps(self, source: Kind, target: Kind, carries_height: bool) -> list[Step]:
        lead, rest, in_ecef = [*self.lead], shorten([*self.middle, *self.tail]), self.in_ecef[0]
        if in_ecef and rest and isinstance(rest[0], EcefToGeodetic):
            lead, rest, in_ecef = [*lead, rest[0]], rest[1:], False
        (u, v, w), kept, swapped = source.lanes, [], []
        if w in ("h", "depth") and not source.zoned and not in_ecef:
            kept = copy(given_first=u, given_second=v)
            swapped = [*copy(**{u: "given_second", v: "given_first"}), *fill(**{w: 0})]
            swapped += lower(shorten(lead), source, GEODETIC, carries_height)
        watch = _Watch(self.limits, ECEF if in_ecef else GEODETIC, swapped)
        return kept + lower(shorten([*lead, watch, *rest]), source, target, carries_height)


class WatchedRoute(Route):
    """A route that warns of points outside the areas that it is made for."""

    _lookout: Lookout | None

    def __init__(
        self,
        lookout: Lookout,
        label: str,
        ends: tuple[Kind, Kind],
        epochs: tuple[float | None, float | None],
    ) -> None:
        super().__init__([*lookout.lead, *lookout.middle, *lookout.tail], label, ends)
        times = {"_from_epoch": epochs[0], "_to_epoch": epochs[1]}
        self._set(**self._parameters, **times, _lookout=lookout if lookout.limits else None)

    def _reversed(self) -> dict[str, Any]:
        """The parameters of the route that goes back."""
        lookout = self._lookout and self._lookout.inverse
        turned = {"_moves": tuple(reverse(self._moves)), "_ends": self._ends[::-1]}
        times = {"_from_epoch": self._to_epoch, "_to_epoch": self._from_epoch}
        return self._parameters | turned | times | {"_lookout": lookout}

    def _forward(self) -> list[Step]:
        if self._lookout is None:
            return super()._forward()
        return self._lookout.steps(*self._ends, "height" in self._keeps)

    def _backward(self) -> list[Step]:
        if self._lookout is None:
            return super()._backward()
        return self._lookout.inverse.steps(*self._ends[::-1], "height" in self._keeps)
