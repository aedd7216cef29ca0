"""Tell someone who waits at a terminal that the wait is a compile."""

import contextlib
import sys
import threading
import time
from collections.abc import Iterator

PATIENCE = 1.0
"""Seconds of compiling in one process, over all its stages, that pass in silence."""

_spent = 0.0
_UNSAID = threading.Lock()


def _say() -> None:
    if _UNSAID.acquire(blocking=False):
        with contextlib.suppress(OSError, ValueError):
            print("geoconv: compiling on first use...", file=sys.stderr, flush=True)


@contextlib.contextmanager
def compiling() -> Iterator[None]:
    global _spent
    began, timer = time.monotonic(), threading.Timer(PATIENCE - _spent, _say)
    with contextlib.suppress(AttributeError, ValueError, RuntimeError):  # no stderr, or no thread
        if sys.stderr.isatty() and not _UNSAID.locked():
            timer.start()
    try:
        yield
    finally:
        timer.cancel()
        _spent += time.monotonic() - began
