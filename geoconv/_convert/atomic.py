"""An output that appears under its name whole, or not at all."""

import contextlib
import errno
import os
import shutil
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO

from geoconv._common.messages import Message


def refuse_existing(path: Path | None, overwrite: bool) -> None:
    if path is None:
        return
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, "is a folder", str(path))
    if not path.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, "no such folder", str(path.parent))
    if path.is_file() and not overwrite:
        raise FileExistsError(
            errno.EEXIST, Message("exists; give {overwrite} to replace it"), str(path)
        )


@contextlib.contextmanager
def open_output(
    path: Path | None, overwrite: bool, companions: Mapping[Path, bytes | None] = {}
) -> Iterator[IO[bytes]]:
    """A file that takes the name `path` if the block succeeds. None is standard output.

    The block may fill `companions`: other files, or None for those that must go.
    """
    if path is None:
        sys.stdout.flush()
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    if path.exists() and not path.is_file():  # a named pipe or a device must not be replaced
        with path.open("wb") as file:
            yield file
        return
    final = path.resolve()  # a link stays, and what it leads to is replaced
    partial = _partial(final)
    try:
        with partial.open("x+b") as file:
            yield file
            refuse_existing(final, overwrite)
            if final.exists():
                shutil.copymode(final, partial)
                file.flush()
                os.fsync(file.fileno())  # the old file may be the input, and the only copy
        _put_in_place(partial, final, companions)
    except OSError as error:
        if error.errno and error.filename in (None, str(partial)):
            error.filename = str(path)
        raise
    finally:
        partial.unlink(missing_ok=True)


def _partial(final: Path) -> Path:
    return final.with_name(f".{final.name[:50]}.{os.urandom(4).hex()}.part")


def _put_in_place(partial: Path, final: Path, companions: Mapping[Path, bytes | None]) -> None:
    """At no moment does `final` stand beside the companions of another output."""
    staged = {path: _partial(path) for path, content in companions.items() if content is not None}
    stale = [path for path in companions if path not in staged and os.path.lexists(path)]
    old = _partial(final).with_suffix(".old")
    try:
        for path, stage in staged.items():
            stage.write_bytes(companions[path] or b"")
        if (staged or stale) and final.exists():
            final.replace(old)  # a kill from here on leaves it hidden, but whole
        for path in stale:
            path.unlink()
        for path, stage in staged.items():
            stage.replace(path)
        partial.replace(final)
        old.unlink(missing_ok=True)
    finally:
        for stage in staged.values():
            stage.unlink(missing_ok=True)
