"""Which NMEA sentences stand for their epochs, and on which days those fall."""

from typing import Any

import numpy as np
import polars as pl

from geoconv._formats.cells import Floats
from geoconv._formats.contract import Mask
from geoconv._formats.gnss.clock import DAY
from geoconv._formats.gnss.sentences import GGA, GLL

REACH = 8
"""How many sentences apart two of one epoch may be, counting only those that are read."""
_JITTER = 600.0  # seconds by which time may run backwards without a day having passed


def _pairs(count: int) -> list[tuple[slice, slice, bool]]:
    """Rows, their neighbours at each distance, and whether those come earlier."""
    sides = [(slice(step, None), slice(-step)) for step in range(1, min(REACH + 1, count))]
    return [each for a, b in sides for each in ((a, b, True), (b, a, False))]


def choose(found: pl.DataFrame) -> tuple[Mask, Mask, Mask]:
    """Marks the sentences that give a row, that have no fix, and whose time may be believed.

    Every GGA gives a row. Another does unless a better one has its time, as far as both are written
    out. One with no sure time gives way to any other kind nearby. One with no status takes that of
    its epoch.
    """
    kind, seconds, step, sound, blank = (
        found[name].to_numpy() for name in ("kind", "seconds", "step", "sound", "blank")
    )
    void, mute = found["void"].fill_null(False).to_numpy(), found["void"].is_null().to_numpy()
    talker = found["f0"].hash().to_numpy()
    until = seconds + step  # since a time with fewer decimals was cut, not rounded
    unsure = ~sound | np.isnan(seconds)
    rank = np.where(kind > GLL, 99, 2 * kind + (8 * unsure + blank) * (kind != GGA))
    covered, unfixed = kind > GLL, void.copy()
    has_mute = mute.any()
    for own, other, earlier in _pairs(len(kind)) if (kind != GGA).any() else ():
        together = (seconds[own] < until[other]) & (seconds[other] < until[own])
        stands_in = together | (unsure[own] & (kind[own] != kind[other]))
        covered[own] |= stands_in & (rank[other] < rank[own])
        if earlier:  # as when each constellation has its own GNS
            covered[own] |= together & (rank[other] == rank[own]) & (talker[other] != talker[own])
        if has_mute:
            unfixed[own] |= together & void[other] & sound[other] & mute[own]
    return ~covered | (kind == GGA), unfixed, ~unsure & ~unfixed


def _neighbours(marked: Mask) -> tuple[Any, Any]:
    """For each row the marked one before it and the one after, or else the other of the two."""
    where, passed = np.flatnonzero(marked), np.cumsum(marked)
    return where[np.maximum(passed - 1, 0)], where[np.minimum(passed - marked, len(where) - 1)]


def date(seconds: Floats, stated: Floats, trusted: Mask) -> Floats:
    """The day of each time of day, from the `stated` day that is nearest in time. NaN is unknown.

    Time is taken to run forwards along the `trusted` rows, so midnights are counted however far
    apart the dates are, and the first fix after a gap belongs with the date that follows it.
    """
    dated = trusted & ~np.isnan(stated)
    if not dated.any():
        return np.full(len(seconds), np.nan)
    seconds = np.minimum(seconds, DAY - 1e-3)  # a leap second
    chain = seconds[trusted]
    midnights = np.zeros(len(seconds))
    midnights[trusted] = np.cumsum(-np.floor((np.diff(chain, prepend=chain[0]) + _JITTER) / DAY))
    if not trusted.all():
        near = _neighbours(trusted)[0]
        midnights = midnights[near] + np.round((seconds[near] - seconds) / DAY)
    elapsed, rows = seconds + DAY * midnights, np.arange(len(seconds))
    before, after = _neighbours(dated)
    back, ahead = (np.abs(elapsed - elapsed[i]) + 1e-6 * np.abs(rows - i) for i in (before, after))
    source = np.where(ahead < back, after, before)
    days: Floats = stated[source] + midnights - midnights[source]
    return days
