"""Columns that depend on the frame, such as vx, vy, vz: turned on request, or warned of."""

import dataclasses
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import polars as pl

from geoconv._common.messages import Message, Note, bad_request, listed, option
from geoconv._convert.source import Positions, Source
from geoconv._convert.source.table import find_column
from geoconv._formats.cells import NumberReader
from geoconv._formats.contract import Reader
from geoconv._local import ecef_to_enu_velocity, enu_to_ecef_velocity
from geoconv._plan.planner import Choices, plan
from geoconv._plan.system import LOCAL, Heights, System

_SHORT = {"ecef": "xyz", "enu": "enu", "ned": "ned"}
_LONG = {"ecef": "xyz", "enu": ("east", "north", "up"), "ned": ("north", "east", "down")}
_SPREADS = (
    r"(?i)^(s|sd|sig|sigma|std|stddev|stdev|rms|err|error|var|acc|accuracy|(sd|sigma|std)v(el)?)?$"
)
_OF_THE_BODY = r"(?i)gyr|mag|quat|^q$|accel|imu|body|pixel|image|^im$"


@dataclasses.dataclass(frozen=True)
class Frame:
    """Three axes. Local ones stand at an origin, or else at each point."""

    axes: str
    origin: tuple[float, ...] | None = None

    @classmethod
    def of(cls, system: System, axes: str | None = None) -> "Frame":
        own = "ned" if system.name == "ned" else "enu"
        axes = axes or (own if system.has_height or system.name in LOCAL else "ecef")
        return cls(axes, None if axes == "ecef" else system.origin)


@dataclasses.dataclass(frozen=True)
class Vector:
    columns: list[str]
    names: list[str]
    """Those of the turned columns."""
    source: Frame
    target: Frame


def _patterns(name: str, axis: str) -> set[tuple[str, str]]:
    """What stands before and after `axis`, wherever in `name` it could name the axis."""
    found = re.finditer(rf"(?i){axis}(?![a-z])|(?<![a-z]){axis}(?=[^a-z]|dot|vel)", name)
    return {(name[: each.start()], name[each.end() :]) for each in found}


def _triples(names: Sequence[str]) -> Iterator[tuple[list[str], str, tuple[str, str], bool]]:
    """Names that differ only by the axes of one frame, with that frame and their pattern."""
    for spellings in (_LONG, _SHORT):
        for axes, words in spellings.items():
            found = [{p: name for name in names for p in _patterns(name, w)} for w in words]
            for pattern in sorted(found[0].keys() & found[1].keys() & found[2].keys()):
                if any(pattern):
                    yield [each[pattern] for each in found], axes, pattern, spellings is _LONG


def find_vectors(
    reader: Reader, source: Source, target: System, asked: Sequence[Sequence[Any]], note: Note
) -> list[Vector]:
    """Those that are `asked` for. Any other whose frame is left behind gets a message."""
    vectors, to = [], Frame.of(target)
    taken = {*source.parts}
    for given in asked:
        if source.system.end:
            raise bad_request("{vectors} needs {to}, as a pipeline does not say how its axes lie")
        columns = [find_column(reader, name, option("vectors")) for name in given]
        if len({*columns} - taken) != 3 or len(columns) != 3:
            raise bad_request("{vectors} takes three columns of its own, such as vx,vy,vz")
        if {*columns} & {*reader.declared.on_board}:
            text = "{vectors} cannot turn {}, whose axes move with the vehicle or its platform"
            raise bad_request(text, listed(columns))
        taken |= {*columns}
        vectors.append(_vector(columns, source.system, to))
        note(Message("turned {} into {}", listed(columns), ", ".join(vectors[-1].names)))
    for columns, axes, pattern, _ in _triples([n for n in reader.names if n not in taken]):
        stem = re.sub(r"[\W_]+|\(.*", "", "".join(pattern).split("(")[0])
        own, frame = Frame.of(source.system), Frame.of(source.system, axes)
        is_its_own = (axes == "ecef") == (own.axes == "ecef")
        turns = (axes == "ecef") != (to.axes == "ecef") or (frame.origin and frame != to)
        if is_its_own and turns and own != to and not (source.system.end or taken & {*columns}):
            taken |= {*columns}
            stay = Message("{} stay in the frame that they came in", listed(columns))
            if re.match(_SPREADS, stem):  # whose names still say what they are
                note(stay if reader.declared.columns else stay.as_warning())
            elif not re.search(_OF_THE_BODY, stem):
                advice = Message("{}; {} turns them", stay, option("vectors", ",".join(columns)))
                # A format's north and east at each point are still those.
                is_plain = reader.declared.columns and axes != "ecef" and not frame.origin
                note(advice if is_plain else advice.as_warning())
    return vectors


def _vector(columns: list[str], system: System, to: Frame) -> Vector:
    """Its names say what its axes are. Failing that, they are those of the position."""
    for ordered, axes, (before, after), is_long in _triples(columns):
        words = _LONG[to.axes] if is_long and axes != "ecef" else _SHORT[to.axes]
        is_upper = ordered[0][len(before)].isupper()
        names = [before + (word.capitalize() if is_upper else word) + after for word in words]
        return Vector(ordered, names, Frame.of(system, axes), to)
    return Vector(
        columns, [f"{columns[0]}_{word}" for word in _LONG[to.axes]], Frame.of(system), to
    )


class Turner:
    def __init__(self, vectors: Sequence[Vector], names: Sequence[str], source: System) -> None:
        """`names` are the output's, three for each vector."""
        self._vectors, self._names, self._numbers = vectors, names, NumberReader()
        frames = [frame for each in vectors for frame in (each.source, each.target)]
        self._to_geodetic = None
        if any(frame.axes != "ecef" and not frame.origin for frame in frames):
            source = dataclasses.replace(source, heights=Heights("h"))
            self._to_geodetic = plan(source, System("geodetic"), Choices()).operation

    def turn(self, positions: Positions) -> list[pl.Series]:
        places: Any = None
        if operation := self._to_geodetic:
            needs: Any = {name: positions.per_point[name] for name in operation._needs}
            lat, lon, _ = operation(*positions.values, **needs)
            places = np.stack([lat, lon, np.zeros_like(lat)], axis=1)
        turned: list[Any] = []
        for each in self._vectors:
            read = self._numbers.read([positions.batch.frame[name] for name in each.columns])
            for name, (_, unread) in zip(each.columns, read, strict=True):
                positions.blame(name, unread, "a number")
            parts: Any = _flipped([values for values, _ in read], each.source)
            if each.source.axes != "ecef":
                parts = enu_to_ecef_velocity(*parts, origin=each.source.origin or places)
            if each.target.axes != "ecef":
                parts = ecef_to_enu_velocity(*parts, origin=each.target.origin or places)
            turned += _flipped(parts, each.target)
        return [
            pl.Series(*pair, nan_to_null=True) for pair in zip(self._names, turned, strict=True)
        ]


def _flipped(parts: Any, frame: Frame) -> list[Any]:
    """Between (north, east, down) and (east, north, up), if the frame is the first."""
    return [parts[1], parts[0], -parts[2]] if frame.axes == "ned" else list(parts)
