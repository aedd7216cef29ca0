"""Checks of parameters, with errors that name the parameter and the cause."""

import importlib
import math
import numbers
from collections.abc import Iterable
from types import ModuleType
from typing import TYPE_CHECKING

from geoconv._common.messages import Message, Spelling, joined

if TYPE_CHECKING:
    from pathlib import Path


def finite(name: str | Spelling, value: object) -> float:
    """`value` as a finite float."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(Message("{} must be a number, not {!r}", name, value))
    if not math.isfinite(value):
        raise ValueError(Message("{} must be finite, not {!r}", name, value))
    return float(value)


def positive(name: str | Spelling, value: object) -> float:
    """`value` as a finite float above zero."""
    if (number := finite(name, value)) <= 0:
        raise ValueError(Message("{} must be positive, not {!r}", name, value))
    return number


def flag(name: str | Spelling, value: object) -> bool:
    """`value` as a bool. Text such as "false" would otherwise count as true."""
    if value not in (True, False):
        raise TypeError(Message("{} must be True or False, not {!r}", name, value))
    return bool(value)


def one_of(what: str | Spelling, value: object, choices: Iterable[str]) -> str:
    """The member of `choices` that `value` spells, in any letter case."""
    spelled = {choice.lower(): choice for choice in choices}
    if isinstance(value, str) and value.lower() in spelled:
        return spelled[value.lower()]
    import difflib  # slow to import

    close = difflib.get_close_matches(str(value).lower(), spelled, n=1)
    hint = f" Did you mean {spelled[close[0]]!r}?" if close else ""
    raise ValueError(
        Message("unknown {} {!r}.{} Choose from: {}", what, value, hint, joined(spelled.values()))
    )


class MissingExtraError(ImportError):
    """An optional dependency is not installed."""


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say in one line how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f'{purpose} needs {module}: run  pip install ".[{extra}]"  in geoconv\'s source folder'
        ) from error


def check_picture(path: "Path") -> None:
    """Refuse now what would fail only once the work is done."""
    require("matplotlib", "plot", "plotting")
    one_of("kind of picture", path.suffix, [".png", ".svg", ".pdf", ".jpg"])
    if not path.parent.is_dir():
        raise FileNotFoundError(f"there is no folder {path.parent} for the plot")
