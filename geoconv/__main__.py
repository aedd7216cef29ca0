"""The process around the `geoconv` command."""

import contextlib
import ctypes
import gc
import sys

from geoconv._cli import main

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # from glibc's malloc.h


def _keep_freed_memory() -> None:
    """Or glibc gives back each batch's buffers, and the next batch faults them in again."""
    if sys.platform == "linux":
        with contextlib.suppress(AttributeError, OSError):  # another C library
            mallopt = ctypes.CDLL(None).mallopt
            mallopt(_M_MMAP_THRESHOLD, 32 << 20)
            mallopt(_M_TRIM_THRESHOLD, 128 << 20)


def _run() -> None:
    _keep_freed_memory()
    # Searching the libraries' objects for garbage, during the run and at its end, would take a
    # quarter of a short run.
    gc.freeze()
    try:
        main(prog_name="geoconv")
    finally:
        gc.freeze()


if __name__ == "__main__":
    _run()
