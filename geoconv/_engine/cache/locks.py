"""What keeps first uses safe under threads and fork."""

import contextlib
import functools
import os
import threading
from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")

FIRST_USE = threading.RLock()
"""Held to load or compile. A fork waits for it, so no child inherits such work half done."""
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=FIRST_USE.acquire,
        after_in_parent=FIRST_USE.release,
        after_in_child=FIRST_USE.release,
    )


class cached_property(functools.cached_property[T]):
    """Without the lock that Python 3.11 holds meanwhile, on which a forked child would hang."""

    def __init__(self, function: Callable[[Any], T]) -> None:
        super().__init__(function)
        self.lock = contextlib.nullcontext()
