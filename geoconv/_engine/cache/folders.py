"""Folders of object code. An entry is a checksum of its name and its code, and then the code."""

import contextlib
import dataclasses
import hashlib
import os
import re
import stat
import sys
import time
from collections.abc import Callable
from pathlib import Path

LIMIT = 32 << 20
"""Bytes in a cache, which holds the package's code about twenty times over."""
SHIPPED = Path(__file__).parent / "shipped"

_ENTRY = re.compile(r"\w+-[0-9a-f]{32}\.code(\.[0-9a-f]{16})?")
_SHARED = stat.S_IWGRP | stat.S_IWOTH
_DAY = 86_400


def _checksum(name: str, code: bytes) -> bytes:
    return hashlib.sha256(name.encode() + code).digest()


def _is_private(status: os.stat_result) -> bool:
    """Whether only this user and root can write to it. Windows keeps a profile private itself."""
    return os.name != "posix" or (
        status.st_uid in (0, os.geteuid()) and not status.st_mode & _SHARED
    )


def _is_as_safe_as_the_package(status: os.stat_result) -> bool:
    """Whether only those can write to it who could as well change this module."""
    ours = SHIPPED.parent.stat()
    same_owners = (status.st_uid, status.st_gid) == (ours.st_uid, ours.st_gid)
    return _is_private(status) or (same_owners and not status.st_mode & _SHARED & ~ours.st_mode)


def _log(what: str, path: Path) -> None:
    if os.environ.get("NUMBA_DEBUG_CACHE", "0") != "0":
        print(f"[cache] data {what} {str(path)!r}")


@dataclasses.dataclass(frozen=True)
class Folder:
    """Nothing here raises: what cannot be read or written is compiled again."""

    path: Path
    trusts: Callable[[os.stat_result], bool] = lambda status: True
    mode: int = 0o777

    def read(self, name: str) -> bytes | None:
        path = self.path / name
        try:
            if not self.trusts(self.path.stat()) or not path.is_file():
                return None
            with path.open("rb") as file:
                status = os.fstat(file.fileno())  # of the open file, which no one can swap
                entry = file.read(LIMIT) if self.trusts(status) else b""
        except OSError:
            return None
        if entry[:32] != _checksum(name, entry[32:]):
            return None
        if self.path != SHIPPED and status.st_mtime < time.time() - _DAY:
            with contextlib.suppress(OSError):
                os.utime(path)  # in use, so the last to be pruned
        _log("loaded from", path)
        return entry[32:]

    def write(self, name: str, code: bytes) -> None:
        partial = self.path / f"{name}.{os.urandom(8).hex()}"
        try:
            self.path.mkdir(self.mode, parents=True, exist_ok=True)
            if not self.trusts(self.path.stat()):
                return
            with open(
                partial, "xb", opener=lambda path, flags: os.open(path, flags, 0o644)
            ) as file:
                file.write(_checksum(name, code) + code)
            partial.replace(self.path / name)
            _log("saved to", self.path / name)
        except OSError:
            with contextlib.suppress(OSError):
                partial.unlink()

    def prune(self, limit: int = LIMIT) -> None:
        """Delete the entries that were used longest ago, and no other file, down to `limit`."""
        entries = []
        with contextlib.suppress(OSError), os.scandir(self.path) as files:
            for file in files if self.trusts(self.path.stat()) else ():
                with contextlib.suppress(OSError):
                    if _ENTRY.fullmatch(file.name):
                        entries.append((file.stat().st_mtime, file.stat().st_size, file.name))
        for _, size, name in sorted(entries, reverse=True):
            limit -= size
            if limit < 0:
                with contextlib.suppress(OSError):
                    (self.path / name).unlink()


def shipped() -> Folder:
    return Folder(SHIPPED, _is_as_safe_as_the_package)


def users() -> Folder | None:
    """The folder that the user named, or else the private one in the user's home."""
    if named := os.environ.get("GEOCONV_CACHE_DIR"):
        return Folder(Path(os.path.expanduser(named)))  # noqa: PTH111 (pathlib's may raise)
    if named := os.environ.get("NUMBA_CACHE_DIR"):
        return Folder(Path(named, "geoconv"))
    usual = {"win32": "~/AppData/Local", "darwin": "~/Library/Caches"}.get(sys.platform, "~/.cache")
    for base in os.environ.get("XDG_CACHE_HOME", ""), os.path.expanduser(usual):  # noqa: PTH111
        if Path(base).is_absolute():
            return Folder(Path(base, "geoconv"), _is_private, 0o700)
    return None
