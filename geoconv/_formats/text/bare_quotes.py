"""Cells with a quote inside them but none around them, as in 40°26'46"N."""

import numpy as np

from geoconv._formats.text.decoding import CR, LF

_QUOTE, _SPACE = b'" '


def quote_cells(chunk: bytes, delimiters: bytes) -> bytes | None:
    """`chunk` with those cells quoted, or None if a cell may start with a quote. It ends a line."""
    codes = np.frombuffer(chunk, np.uint8)
    ends = np.logical_or.reduce([codes == end for end in (*delimiters, CR, LF)])
    marks = np.flatnonzero(ends | (codes == _QUOTE))
    is_quote = ~ends[marks]
    before = marks[is_quote] - 1
    if (ends[before] | (codes[before] == _SPACE)).any():
        return None
    # Each mark gets a quote before it if it is a quote or follows one, and an end gets one after
    # it if a quote comes next. The chunk's last end stands for the one before its first cell.
    ahead, behind = is_quote | np.roll(is_quote, 1), ~is_quote & np.roll(is_quote, -1)
    places = np.c_[marks, marks + 1][np.c_[ahead, behind]]
    if behind[-1]:
        places = np.r_[0, places[:-1]]
    repaired = np.full(len(codes) + len(places), _QUOTE, np.uint8)
    original = np.ones(len(repaired), bool)
    original[places + np.arange(len(places))] = False
    repaired[original] = codes
    return repaired.tobytes()
