"""An input's columns, as their headers and their first rows describe them."""

import itertools
import re
from collections.abc import Sequence

import polars as pl

from geoconv._common.column_names import candidates
from geoconv._common.headers import SIDES, part_named
from geoconv._common.messages import Message, Spelling, bad_request, listed
from geoconv._formats.cells import MISSING, as_text
from geoconv._formats.contract import Reader

_SIDE_WORDS = frozenset[str]().union(*(words for pair in SIDES.values() for words in pair), {"dms"})


class Table:
    def __init__(self, reader: Reader) -> None:
        self.reader, self.names = reader, reader.names
        self.following = dict(itertools.pairwise(self.names))
        self._sample = pl.DataFrame() if reader.declared.columns else reader.sample()
        self._first = {c.name: c[0] for c in self._sample if len(c) and c.dtype == pl.String}
        self._cells: dict[str, pl.Series] = {}
        self._meant = {name: self.label(name) for name in self.names}
        self.sixtieths = self._find_sixtieths()
        """For a column of whole degrees, those of its minutes and perhaps its seconds."""
        for name, parts in self.sixtieths.items():
            axis, rest = self.part(name)[::2]
            # Like a receiver's name, it yields to a column of decimal degrees.
            self._meant[name] = " ".join([*(rest or ["gnss"]), axis or ""])
            self._meant |= dict.fromkeys(parts, "")

    def label(self, name: str) -> str:
        return "" if self.reader.headerless else self.reader.labels.get(name, name)

    def header(self, name: str) -> str:
        """With what a row of units adds."""
        return self.label(name) + self.reader.units.get(name, "")

    def part(self, name: str) -> tuple[str | None, str | None, frozenset[str]]:
        axis, part, rest = part_named(self.header(name))
        return axis, part, rest - _SIDE_WORDS if axis in SIDES else rest

    def cells(self, name: str) -> pl.Series:
        """The text of the first cells that are not missing."""
        if name not in self._cells:
            text = as_text(self._sample.get_column(name, default=pl.Series([], dtype=pl.String)))
            text = text.drop_nulls().head(5000).str.strip_chars()
            missing = [each for each in MISSING if each != "-"]  # which may be a sign
            self._cells[name] = text.filter(~text.str.to_lowercase().is_in(missing))
        return self._cells[name]

    def values(self, name: str) -> set[str]:
        """The distinct ones among `cells` in lower case, or a good many of them."""
        return {cell.lower() for cell in self.cells(name).unique(maintain_order=True).head(50)}

    def starts_with_a_number(self, name: str) -> bool:
        """A quick way to pass over most columns of a wide table."""
        return bool(re.fullmatch(r"-?\d[\d.,]*", str(self._first.get(name))))

    def share(self, name: str, pattern: str) -> float:
        """The fraction of `cells` that are `pattern`."""
        cells = self.cells(name).head(500)
        return int(cells.str.contains(f"^(?:{pattern})$").sum()) / max(1, len(cells))

    def is_empty(self, name: str) -> bool:
        return name in self._sample and len(self._sample) > 0 and self.cells(name).is_empty()

    def matching(self, column: str, among: Sequence[str] | None = None) -> list[str]:
        """The names that best mean `column`. An empty column yields to one as well named."""
        names = among or self.names
        best = candidates(dict.fromkeys(self._meant[name] for name in names), column)
        found = [name for name in names if self._meant[name] in best]
        if len(found) > 1:  # `Lat N` may well hold the letter
            found = [name for name in found if self.share(name, r"(?i)[NSEW]") < 1] or found
            found = [name for name in found if not self.is_empty(name)] or found
        return found

    def _find_sixtieths(self) -> dict[str, list[str]]:
        """They say whose they are, or follow both the latitude and the longitude."""
        parts = {name: self.part(name) for name in self.names}
        named: dict[str, list[str]] = {}
        beside: dict[str, list[str]] = {}
        for name, (axis, part, rest) in parts.items():
            if axis not in SIDES or part not in (None, "degrees"):
                continue
            if (axis, None, rest | {"max"}) in parts.values():  # so `lat_min` is the least
                continue
            own = [
                [n for n in parts if parts[n] == (axis, p, rest)] for p in ("minutes", "seconds")
            ]
            if own[0]:
                named[name] = [each[0] for each in own if each]
            last = name
            for wanted in ("minutes", "seconds"):
                last = self.following.get(last, "")
                is_part = parts.get(last) in (
                    (None, wanted, frozenset()),
                    (None, None, frozenset()),
                )
                if not (is_part and self.share(last, r"[-−]?[0-5]?\d([.,]\d*)?\D*") > 0.5):
                    break
                beside.setdefault(name, []).append(last)
        found = beside if {parts[name][0] for name in beside} == {*SIDES} else {}
        whole = r"[NSEW]?\s*[-−+]?\d{1,3}([.,]0*)?\D*"
        found = {
            name: others
            for name, others in (found | named).items()
            if self.share(name, whole) >= 0.5 or self.cells(name).is_empty()
        }
        # Decimal degrees may stand beside the three parts, and be whole by chance.
        own_parts = [found[name] for name in found if parts[name][1]]
        return {n: others for n, others in found.items() if parts[n][1] or others not in own_parts}


def find_column(reader: Reader, name: str | int, flag: Spelling) -> str:
    """The column with this header, in any case, or else with this number."""
    text = str(name).strip()
    headers = {each: reader.labels.get(each, each).strip() for each in reader.names}
    for spell in (str, str.lower):
        matches = [each for each, header in headers.items() if spell(header) == spell(text)]
        if len(matches) > 1:
            raise bad_request(
                "{} columns are called {!r}; give {} its number", len(matches), text, flag
            )
        if matches:
            return matches[0]
    if text.isdecimal() and 1 <= int(text) <= len(reader.names):
        return reader.names[int(text) - 1]
    raise bad_request("{} names {!r}, but {}", flag, text, its_columns(reader))


def its_columns(reader: Reader) -> Message:
    if reader.headerless:
        return Message("it has no header, and its columns are numbered 1 to {}", len(reader.names))
    return Message("its columns are {}", listed(map(str.strip, reader.names)))
