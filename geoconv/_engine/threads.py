"""Share blocks of rows among ordinary threads.

Numba's own threading layers abort or hang under threads and fork. These threads live for one
call, so a forked child inherits nothing that is broken.
"""

import contextlib
import math
import numbers
import os
import threading
from collections.abc import Callable

BLOCK = 1 << 18
"""Most rows in a block. Ctrl-C is noticed between blocks."""
SMALL = 1 << 16
"""Fewest rows that repay starting a thread."""


def check_threads(threads: object) -> None:
    whole = isinstance(threads, numbers.Integral) and not isinstance(threads, bool)
    if threads is not None and not (whole and threads >= 1):  # type: ignore[operator]
        raise ValueError(f"threads must be None or a whole number from 1 up, not {threads!r}")


def default_threads() -> int:
    """GEOCONV_THREADS, or else the CPUs that this process may use."""
    if setting := os.environ.get("GEOCONV_THREADS", "").strip():
        if not setting.isdecimal() or int(setting) < 1:
            raise ValueError(f"GEOCONV_THREADS must be a whole number from 1 up, not {setting!r}")
        return int(setting)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class _Helper(threading.Thread):
    """A thread that can be waited for again. After an interrupted `join`, Python may not wait."""

    def __init__(self, job: Callable[[], None]) -> None:
        super().__init__(name="geoconv")
        self._job, self._busy = job, threading.Lock()

    def run(self) -> None:
        with self._busy:
            self._job()

    def wait(self) -> None:
        with self._busy:
            pass
        if self.is_alive():
            self.join()


def run_blocks(work: Callable[[int, int], None], rows: int, threads: int | None) -> None:
    """Call `work(start, stop)` on blocks that cover `rows`. No work outlives the call."""
    if rows < 2 * SMALL:
        work(0, rows)
        return
    threads = min(threads or default_threads(), rows // SMALL)
    blocks = threads * math.ceil(rows / (threads * BLOCK))  # so that all finish together
    block = math.ceil(rows / blocks)
    starts = iter(range(0, rows, block))
    lock = threading.Lock()
    failures: list[BaseException] = []

    def drain() -> None:
        try:
            while not failures:
                with lock:
                    start = next(starts, None)
                if start is None:
                    return
                work(start, min(start + block, rows))
        except BaseException as failure:
            failures.append(failure)

    helpers = [_Helper(drain) for _ in range(threads - 1)]
    try:
        with contextlib.suppress(RuntimeError):  # the process may start no more threads
            for helper in helpers:
                helper.start()
        drain()
    except BaseException as failure:
        failures.append(failure)
    while helpers:  # even through Ctrl-C, since they write to memory that the caller may free
        try:
            helpers[-1].wait()
            helpers.pop()
        except BaseException as failure:
            failures.append(failure)
    if failures:
        raise failures[0]
