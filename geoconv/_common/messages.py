"""Messages as values: a text, its level, and the options that it mentions.

    Message("{!r} is above a geoid; give {from_geoid}, or {from_:EPSG:4979}", header)

A named field is an option, perhaps with an example of its value after the colon. Python shows it
as a keyword and the command as a flag. The other fields take the values, which are cut to a bounded
length. So a user's text always goes among the values, and never into the template.

An error carries its message: `raise ValueError(Message(...))`, or `raise bad_request(...)`.
"""

import re
import string
import sys
import warnings
from collections.abc import Callable, Iterable
from types import FrameType
from typing import Literal, NamedTuple

Level = Literal["note", "warning"]

_LONGEST_QUOTE, _LONGEST_VALUE, _LONGEST_LIST = 80, 400, 800  # characters
_FLAGS = {"from_": "--from", "grid_dirs": "--grid-dir", "vectors": "--vector"}


class GeoconvWarning(UserWarning):
    """The result may not be what was meant. Every warning of geoconv's is one of these.

    >>> import warnings
    >>> with warnings.catch_warnings(action="error", category=gc.GeoconvWarning):
    ...     rows = gc.read_file("examples/track_ecef.csv")  # any doubt would now raise
    >>> len(rows)
    12
    """

    __module__ = "geoconv"


class AreaWarning(GeoconvWarning):
    """Some points lie outside the area that a transformation or a projected CRS is made for.

    >>> import warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     _ = gc.from_crs("EPSG:4326", "EPSG:32632")([10, 45, 0])  # longitude first, by mistake
    >>> caught[0].category is gc.AreaWarning
    True
    """

    __module__ = "geoconv"


class DataError(ValueError):
    """A file's content cannot be read, converted or stored. Other ValueErrors are bad requests."""


class Spelling(NamedTuple):
    """Words that differ between Python and the command."""

    python: str
    command: str


def option(keyword: str, value: object = "") -> Spelling:
    """An option, perhaps with a value as the command takes it. Capitals are a placeholder."""
    flag, text = _FLAGS.get(keyword, "--" + keyword.replace("_", "-")), str(value)
    parts = [
        part if re.fullmatch(r"-?[\d.]+|[A-Z]+", part) else repr(part) for part in text.split(",")
    ]
    shown = f"({', '.join(parts)})" if len(parts) > 1 else parts[0] if text else ""
    return Spelling(f"{keyword}={shown}", f"{flag} {text}".rstrip())


class Message(str):
    """As a string it is what Python shows. `for_command` is what the command shows."""

    for_command: str
    level: Level = "note"
    category: type[GeoconvWarning] = GeoconvWarning

    def __new__(cls, template: str, *values: object) -> "Message":
        parts, rest = list[Spelling](), iter(values)
        for text, name, style, conversion in string.Formatter().parse(template):
            parts.append(Spelling(text, text))
            if name:
                parts.append(option(name, style))
            elif name is not None:
                parts.append(_spell(next(rest), style or "", conversion))
        return _assemble(parts)

    def __reduce__(self) -> tuple[object, ...]:
        return _assemble, ([Spelling(str(self), self.for_command)],), vars(self)

    def as_warning(self, category: type[GeoconvWarning] = GeoconvWarning) -> "Message":
        twin = Message("{}", self)
        twin.level, twin.category = "warning", category
        return twin


Note = Callable[[Message], None]
"""Takes what is to be said about a file or a request."""


def warning(template: str, *values: object) -> Message:
    """A message that `--quiet` does not hide, and that Python raises as a warning."""
    return Message(template, *values).as_warning()


def bad_request(template: str, *values: object) -> ValueError:
    return ValueError(Message(template, *values))


def bad_data(template: str, *values: object) -> DataError:
    return DataError(Message(template, *values))


def _assemble(parts: list[Spelling]) -> Message:
    message = str.__new__(Message, "".join(part.python for part in parts))
    message.for_command = "".join(part.command for part in parts)
    return message


def _cut(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 3] + "..."


def _spell(value: object, style: str = "", conversion: str | None = None) -> Spelling:
    if isinstance(value, BaseException):
        value = message_of(value)
    if isinstance(value, Message):
        return Spelling(str(value), value.for_command)
    if isinstance(value, Spelling):
        return value
    if conversion == "r":
        value = repr(_cut(value, _LONGEST_QUOTE) if isinstance(value, str) else value)
    text = _cut(format(value, style), _LONGEST_VALUE)
    return Spelling(text, text)


def joined(values: Iterable[object], between: str = ", ") -> Message:
    """`values` one after another, with their options kept."""
    parts = [part for value in values for part in (Spelling(between, between), _spell(value))]
    return _assemble(parts[1:])


def listed(names: Iterable[object], between: str = ", ") -> Message:
    """The first few of a user's `names`, quoted."""
    shown: list[str] = []
    for name in names:
        if sum(map(len, shown)) > _LONGEST_LIST:
            return joined([*shown, "..."], between)
        shown.append(Message("{!r}", name))
    return joined(shown, between)


def message_of(error: BaseException) -> Message:
    """What `error` says, whether or not it was raised with a `Message`."""
    if isinstance(error, OSError) and error.strerror:
        return joined([*filter(None, [error.filename]), error.strerror], ": ")
    if len(error.args) == 1 and isinstance(error.args[0], Message):
        return error.args[0]
    text = _cut(str(error), 10 * _LONGEST_VALUE)
    return _assemble([Spelling(text, text)])


def warn(message: Message) -> None:
    """Raise `message` as a Python warning, at the first line that is not geoconv's."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "geoconv":
        frame, level = frame.f_back, level + 1
    warnings.warn(str(message), message.category, stacklevel=level)
