"""EPSG's time-specific Helmert methods, 1065 and 1066, which PROJ lists but cannot run.

IOGP Guidance Note 7-2 moves the points to the reference epoch, applies seven parameters, and
moves them back. Between two dynamic frames the two moves cancel. In a static frame there is no
move back, so the points have to be at that epoch.
"""

import dataclasses
from collections.abc import Sequence
from typing import Any, NoReturn

from geoconv._common.coordinates import ECEF
from geoconv._common.messages import Message, Spelling
from geoconv._crs import database
from geoconv._crs.areas import rows_in_words
from geoconv._crs.database import Candidate
from geoconv._crs.moves import Move
from geoconv._datums.arguments import Area
from geoconv._datums.helmert import ARCSEC
from geoconv._engine import Kind, Operation, Step, stage, step, tally
from geoconv._vecmath import or_nan, select

SAME_EPOCH = 0.002
"""Years between epochs that count as one: under a day, in which no plate moves 0.3 mm."""

_CONVENTIONS = {"1065": "position_vector", "1066": "coordinate_frame"}
_PARAMETERS = {
    **{str(8605 + i): (axis, 1.0) for i, axis in enumerate("xyz")},
    **{str(8608 + i): (f"r{axis}", ARCSEC) for i, axis in enumerate("xyz")},
    "8611": ("s", 1e-6),
}
"""By EPSG's code: PROJ's name, and the size of PROJ's unit."""
_REFERENCE_EPOCH = "1049"


def _helmert(part: Any) -> tuple[str, float | None]:
    """A step of a PROJ string, and the epoch that it is bound to."""
    identity = part.to_json_dict()["id"]
    forward = database.pyproj().crs.CoordinateOperation.from_epsg(identity["code"])
    values = {each.code: each for each in forward.params}
    words = [
        f"+{name}={values[code].value * values[code].unit_conversion_factor / unit:.14g}"
        for code, (name, unit) in _PARAMETERS.items()
    ]
    words += [f"+convention={_CONVENTIONS[forward.method_code]}"]
    words += ["+inv"] * identity["authority"].startswith("INVERSE")
    ends = (forward.to_json_dict()[end].get("datum", {}) for end in ("source_crs", "target_crs"))
    dynamic = all("frame_reference_epoch" in datum for datum in ends)
    return f"+proj=helmert {' '.join(words)}", None if dynamic else values[_REFERENCE_EPOCH].value


def _completed(candidate: Candidate, parts: Sequence[Any]) -> Candidate | None:
    steps, epochs = [], []
    for part in parts:
        text, epoch = (
            _helmert(part) if part.method_code in _CONVENTIONS else (part.to_proj4(), None)
        )
        if not text:
            return None
        steps.append(f"+step {text.removeprefix('+proj=pipeline +step ')}")
        epochs += [] if epoch is None else [epoch]
    if len({*epochs}) > 1:  # no point is at both
        return None
    pipeline = f"+proj=pipeline {' '.join(steps)}"
    return dataclasses.replace(candidate, pipeline=pipeline, epoch=next(iter(epochs), None))


def candidates(source: Any, target: Any, area: Area | None) -> list[Candidate]:
    """The ways that only these methods keep PROJ from running."""
    found = (_completed(*each) for each in database.beyond_proj(source, target, area))
    return list(filter(None, found))


@stage("x", "y", "z", "untimely")
def _require_epoch(
    x: float, y: float, z: float, epoch: float, *, year: float
) -> tuple[float, float, float, float]:
    gap = abs(epoch - year)
    x, y, z = or_nan(gap <= SAME_EPOCH, x, y, z)
    return x, y, z, select(gap > SAME_EPOCH, 1.0, 0.0)


@dataclasses.dataclass(frozen=True)
class Untimely:
    """The key of the rows that are at another epoch."""

    name: str
    year: float

    def announce(self, rows: int) -> NoReturn:
        text = (
            "the transformation {} holds only at the epoch {:g}, and that is not the epoch of {}. "
            "Move the points there first, with {}"
        )
        remedy = Spelling("PlateMotion or Deformation", "--to-epoch")
        raise ValueError(Message(text, self.name, self.year, rows_in_words(rows), remedy))

    message = announce


class _AtEpoch(Operation):
    """Passes on the points that are at one epoch, and refuses others."""

    _keeps = frozenset({"height", "ellipsoid"})
    _key: Untimely

    def __init__(self, key: Untimely) -> None:
        self._set(_key=key)

    @property
    def inverse(self) -> "_AtEpoch":
        return self

    def _kinds(self) -> tuple[Kind, Kind]:
        return ECEF, ECEF

    def _forward(self) -> list[Step]:
        return [step(_require_epoch, year=self._key.year), tally("untimely", self._key)]


def guarded(moves: list[Move], candidate: Candidate) -> list[Move]:
    """The moves of `candidate`, with a check of the points' epoch if it holds only at one."""
    if candidate.epoch is None:
        return moves
    first = next(
        i for i, m in enumerate(moves) if isinstance(m, Operation) and m._kinds()[0] == ECEF
    )
    return [*moves[:first], _AtEpoch(Untimely(candidate.name, candidate.epoch)), *moves[first:]]
