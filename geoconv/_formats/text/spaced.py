"""Which name stands over which cell, where only spaces part them.

A name may be two words, as `Point ID` is, and may stand over several cells, as `Latitude` does
over `47 24 30.0`. Counting alone can then come out right by chance, with every column one off.
"""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from geoconv._common.column_names import may_mean, means_a_coordinate

_CELL = r'"[^"]*"(?!\S)|\S+'
_WITH_UNIT = r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?"
_UNIT = r"[(\[][^)\]]*[)\]]|\S+"
_PHRASE = (
    r"(?i)(?:(?:point|pt|station|site|photo|image|mark|feature)\.? (?:id|no|nr|name|number|code|#)"
    r"|(?:ell\w*|ortho\w*|msl|geoid|antenna)\.? (?:height|ht|hgt)|std\.? dev|(?:gps|utc) time)\.?"
    r"(?![^\s(\[])(?:\s*[(\[][^)\]]*[)\]])?|" + _WITH_UNIT
)
_DATE = re.compile(r"\d{1,4}([-/.])\w{1,3}\1\d{1,4}")
_TIME = re.compile(r"\d\d?:\d\d(:[\d.,]+)?Z?")
_SIXTIETH = r" [0-5]?\d['′]?"
_ANGLE = re.compile(
    rf"""([NSEW] ?)?[-+−]?\d{{1,3}}[°º]?({_SIXTIETH}){{0,2}}([.,]\d*)?['′"″°º]?( ?[NSEW])?"""
)
_PARTS = [
    parts
    for sixtieths in ([""], ["", " minutes"], ["", " minutes", " seconds"])
    for parts in (sixtieths, [*sixtieths, " hemisphere"], [" hemisphere", *sixtieths])
]


class Word(NamedTuple):
    text: str
    start: int
    end: int

    def overlap(self, other: "Word") -> int:
        """Negative for a gap."""
        return min(self.end, other.end) - max(self.start, other.start)


def _words(line: str, pattern: str) -> list[Word]:
    return [Word(m[0].strip('"'), *m.span()) for m in re.finditer(pattern, line.expandtabs())]


def _nearest(word: Word, others: Sequence[Word]) -> int:
    return max(range(len(others)), key=lambda index: word.overlap(others[index]))


def _readings(header: str, marker: int, cells: list[Word]) -> Iterator[list[Word]]:
    """The plainest first."""
    bare = " " * marker + header[marker:]
    for pattern in (_CELL, _WITH_UNIT, r"\S+(?: \S+)*", _PHRASE):
        yield _words(bare, pattern)
    if cells and _is_aligned(header):
        over = itertools.groupby(_words(bare, _WITH_UNIT), lambda word: _nearest(word, cells))
        groups = [list(group) for _, group in over]
        yield [Word(" ".join(w.text for w in each), each[0].start, each[-1].end) for each in groups]
    if marker:  # which may be the name of a column of numbers
        yield _words(header, _WITH_UNIT)


def _is_aligned(header: str) -> bool:
    return "  " in header.strip().expandtabs()


def _spread(names: list[Word], cells: list[Word], parts: list[str], dated: bool) -> list[Word]:
    """A name for each cell, or none at all if they do not fit in this way."""
    spread: list[Word] = []
    for name in names:
        ahead = [cell.text for cell in cells[len(spread) : len(spread) + 4]]
        suffixes = [""]
        if len(parts) > 1 and (may_mean(name.text, "lat") or may_mean(name.text, "lon")):
            suffixes = parts
            letters = [cell in tuple("NSEW") for cell in ahead[: len(parts)]]
            is_angle = _ANGLE.fullmatch(" ".join(ahead[: len(parts)]))
            if not is_angle or letters != [part == " hemisphere" for part in parts]:
                return []
        elif dated and ahead[1:] and _DATE.fullmatch(ahead[0]) and _TIME.fullmatch(ahead[1]):
            suffixes = ["", " time"]
        stem = re.sub(r"\s*[(\[].*", "", name.text)
        spread += [name._replace(text=stem + s if s else name.text) for s in suffixes]
    return spread if len(spread) == len(cells) else []


def _likelihood(names: list[Word], cells: list[Word], aligned: bool) -> tuple[int, int, int]:
    pairs = list(zip(names, cells, strict=True))
    coordinates = sum(
        means_a_coordinate(name.text) and not _DATE.fullmatch(cell.text)
        for name, cell in pairs
        if name.text[-8:] not in (" minutes", " seconds") and re.search(r"\d", cell.text)
    )
    dates = sum("dat" in name.text.lower() and bool(_DATE.fullmatch(c.text)) for name, c in pairs)
    return min(coordinates, 2), dates, aligned * sum(name.overlap(c) > 0 for name, c in pairs)


def name_cells(header: str, marker: int, row: str) -> list[Word]:
    """The names in `header`, one for each cell of `row` if there is a way.

    The first `marker` characters of the header mark it as a comment.
    """
    cells = _words(row, _CELL)
    readings = list(_readings(header, marker, cells))
    ways = itertools.product(readings, _PARTS, (False, True))
    fitting = [spread for names, *way in ways if (spread := _spread(names, cells, *way))]  # type: ignore[arg-type]
    aligned = _is_aligned(header)
    return max(fitting, key=lambda names: _likelihood(names, cells, aligned), default=readings[0])


def units_of(names: list[Word], line: str) -> list[str]:
    """What `line` has for each name. Where it has gaps, a unit goes to the name that is nearest."""
    firsts = [group[0] for _, (*group,) in itertools.groupby(names, lambda name: name.start)]
    units = _words(re.sub(r"^(\s*)[#%]", r"\1 ", line), _UNIT)
    if len(units) == len(names):
        return [unit.text for unit in units]
    places = (
        range(len(units)) if len(units) == len(firsts) else [_nearest(u, firsts) for u in units]
    )
    found: dict[Word, str] = {}
    for place, unit in zip(places, units, strict=True):
        found[firsts[place]] = f"{found.get(firsts[place], '')} {unit.text}".strip()
    return [found.get(name, "") for name in names]
