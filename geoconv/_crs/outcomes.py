"""What is said of the rows that a candidate served, or that needed a grid which is missing."""

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any, NoReturn

from geoconv._common.messages import Message, joined, option, warn, warning
from geoconv._crs.areas import in_words, rows_in_words
from geoconv._crs.database import Candidate
from geoconv._crs.time_specific import Untimely

_MOST_LISTED = 20


def shortlist(lead: str, lines: Iterable[str]) -> Message:
    """`lead`, and the first few `lines` under it."""
    shown = list(lines)
    if len(shown) > _MOST_LISTED:
        shown[_MOST_LISTED:] = [f"and {len(shown) - _MOST_LISTED} more"]
    return joined([lead, *shown], "\n  ")


@dataclasses.dataclass(frozen=True)
class Served:
    """The key under which a candidate's rows are counted. `accuracy` is the user's."""

    candidate: Candidate
    accuracy: float | None

    def message(self, rows: int | None = None) -> Message:
        chosen, share = self.candidate, f", for {rows_in_words(rows)}" if rows else ""
        said = Message(
            "used the transformation {}, accuracy {}{}", chosen.label, chosen.in_metres, share
        )
        if self._falls_short:
            return warning("{}; none meets {}", said, option("accuracy", f"{self.accuracy:g}"))
        return said

    @property
    def _falls_short(self) -> bool:
        stated = self.candidate.accuracy
        return self.accuracy is not None and (stated is None or stated > self.accuracy)

    def announce(self, rows: int) -> None:
        if self._falls_short:
            warn(self.message(rows))


def _place(candidate: Candidate) -> str:
    area = in_words(candidate.area) if candidate.area else "all points"
    return candidate.place.rstrip(".") or area


def ask_for_grids(lacks: Iterable["Lack"], who: str) -> Message:
    """The start of the error: the two remedies, and then why. `who` is what needs the grids."""
    lacks = list(lacks)
    files = list(dict.fromkeys(name for each in lacks for name in each.wanted.missing))
    shown = ", ".join(files[:3]) + f" and {len(files) - 3} more" * (len(files) > 3)
    remedy = Message("fetch the grid{} {}", "s" * (len(files) > 1), shown)
    if len({each.wanted.missing for each in lacks}) > 1 and not who:
        remedy = Message("{}, whichever your points need", remedy)
    if spares := [each.stand_in.accuracy or 0.01 for each in lacks if each.stand_in]:
        settle = option("accuracy", f"{max(spares):g}")
        remedy = Message("give {} if {:g} m will do, or {}", settle, max(spares), remedy)
    lines = {
        Message("{} for {}: {}", " and ".join(c.missing), _place(c), c): 0
        for c in (each.wanted for each in lacks)
    }
    why = Message("{}. The best transformation {}{} lacks its grid:", remedy, lacks[0].between, who)
    return shortlist(why, lines)


@dataclasses.dataclass(frozen=True)
class Lacks:
    """The error of a call in which rows needed grids."""

    text: Message

    @classmethod
    def of(cls, counts: Mapping["Lack", int]) -> "Lacks":
        most_first = sorted(counts, key=counts.__getitem__, reverse=True)
        asked = ask_for_grids(most_first, f" for {rows_in_words(sum(counts.values()))}")
        advice = (
            "{}\nNothing is downloaded: PROJ publishes the grids, and {grid_dirs} takes a folder."
        )
        return cls(Message(advice, asked))

    def announce(self, rows: int) -> NoReturn:
        raise FileNotFoundError(self.text)

    message = announce


@dataclasses.dataclass(frozen=True)
class Lack:
    """The key of the rows that need `wanted`. `stand_in` is the best for them that can run."""

    between: str
    wanted: Candidate
    stand_in: Candidate | None
    summary = Lacks.of

    def announce(self, rows: int) -> NoReturn:
        Lacks.of({self: rows}).announce(rows)


def refuse_lacks(counts: Mapping[Any, int]) -> None:
    """Raise if collected tallies show that a grid was needed, or another epoch."""
    for key, rows in counts.items():
        if isinstance(key, Untimely):
            key.announce(rows)
    if lacks := {key: rows for key, rows in counts.items() if isinstance(key, Lack)}:
        Lacks.of(lacks).announce(0)


def served_by(counts: Mapping[Any, int]) -> str:
    """The transformations in collected tallies, the most used first."""
    keys = sorted(counts, key=counts.__getitem__, reverse=True)
    return "; ".join(key.candidate.label for key in keys if isinstance(key, Served))
