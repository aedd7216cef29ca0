"""What becomes of the rows that `tally` steps count: each key announces its own, once a call."""

import contextlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextvars import ContextVar
from typing import Any, Protocol


class Announcer(Protocol):
    """The key of a tally. Equal keys share one count."""

    def __hash__(self) -> int: ...

    def announce(self, rows: int, /) -> None:
        """Warn or raise, on the caller's thread, once the results are written."""


_COLLECTED: ContextVar[Counter[Any] | None] = ContextVar("tallies", default=None)


@contextlib.contextmanager
def tallying() -> Iterator[Counter[Any]]:
    """Collect the counts of the calls made inside, by key, and announce none."""
    counts: Counter[Any] = Counter()
    token = _COLLECTED.set(counts)
    try:
        yield counts
    finally:
        _COLLECTED.reset(token)


def report(keys: Iterable[Announcer], counts: Iterable[int]) -> None:
    found = {key: rows for key, rows in zip(keys, counts, strict=True) if rows}
    if (collected := _COLLECTED.get()) is not None:
        collected.update(found)
    elif found:
        for key, rows in summarised(found):
            key.announce(rows)


def summarised(counts: Mapping[Any, int]) -> Iterator[tuple[Any, int]]:
    """Keys that share a function `summary` give way to the key that it makes of their counts."""
    groups: dict[Any, dict[Any, int]] = {}
    for key, rows in counts.items():
        if summary := getattr(key, "summary", None):
            groups.setdefault(summary, {})[key] = rows
        else:
            yield key, rows
    for summary, group in groups.items():
        yield summary(group), sum(group.values())
