"""Messages, progress and exit statuses. All of it goes to standard error."""

import contextlib
import errno
import os
import signal
import sys
import threading
from collections.abc import Iterator
from typing import Any

import click

from geoconv._common.messages import DataError, Message, message_of

BAD_DATA, BAD_USAGE = 1, 2
_BAR_STYLE = {"delay": 1, "leave": False}
_MISTAKES = (FileNotFoundError, FileExistsError, IsADirectoryError, NotADirectoryError)


def complain(error: BaseException) -> int:
    """Say what went wrong, and give the exit status for it."""
    say(f"error: {message_of(error).for_command}")
    is_data = isinstance(error, DataError | OSError) and not isinstance(error, _MISTAKES)
    return BAD_DATA if is_data else BAD_USAGE


def printable(text: str) -> str:
    """A terminal would obey the control characters in a name or a cell."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def say(text: str) -> None:
    text = printable(text)
    if "tqdm" in sys.modules:
        sys.modules["tqdm"].tqdm.write(text, file=sys.stderr)
    else:
        click.echo(text, err=True)


def tell(message: Message, quiet: bool = False, about: object = None) -> None:
    if message.level == "warning" or not quiet:
        say(f"{message.level}: " + f"{about}: " * bool(about) + message.for_command)


@contextlib.contextmanager
def progress_bar(wanted: bool, **style: Any) -> Iterator[Any]:
    """A tqdm bar that shows once a run has lasted a second, or None off a terminal."""
    if not (wanted and sys.stderr.isatty()):
        yield None
        return
    from tqdm import tqdm  # type: ignore[import-untyped]

    with tqdm(**_BAR_STYLE, **style) as bar:
        yield bar


@contextlib.contextmanager
def _unwinding_on_termination() -> Iterator[None]:
    """Lets `kill` remove a half-written file, as Ctrl-C does."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def let_ctrl_c_end_a_wait() -> None:
    """Call after importing Polars, whose handler would resume a blocked read or write."""
    if hasattr(signal, "siginterrupt"):
        signal.siginterrupt(signal.SIGINT, True)


class Commands(click.Group):
    """Turns the errors that a user can cause into one line and an exit status."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with _unwinding_on_termination():
                return super().invoke(ctx)
        except KeyboardInterrupt:
            say("interrupted")
            ctx.exit(128 + signal.SIGINT)
        except (ValueError, OSError, ImportError) as error:
            if isinstance(error, OSError) and error.errno == errno.EPIPE:
                # The reader has all that it wants. Python would complain again on flushing.
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
                ctx.exit(0)
            ctx.exit(complain(error))
