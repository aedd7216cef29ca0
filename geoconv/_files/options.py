"""The request: the flags of `geoconv convert`, which are the keywords of `convert_file`."""

import codecs
import dataclasses
import os
from collections.abc import Sequence
from typing import Any

from geoconv._common.checks import finite, one_of, positive
from geoconv._ellipsoid import Ellipsoid

PathLike = str | os.PathLike[str]

ON_ERROR = ("stop", "blank", "drop")
ANGLES = ("degrees", "packed", "nmea")
EPOCHS = (1800, 2200)
"""Beyond these a number is no decimal year, but perhaps a date, a week or a count of seconds."""
HEIGHT_UNITS = {"m": 1.0, "ft": 0.3048, "us-ft": 1200 / 3937}
DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " "}


@dataclasses.dataclass
class Options:
    """Checked on creation, as far as is possible without the file. See `convert_file`."""

    to: Any = None
    from_: Any = None
    columns: Sequence[str | int] | None = None
    origin: Sequence[float] | None = None
    zone: int | None = None
    ellipsoid: Ellipsoid | str | None = None
    method: str | None = None
    iterations: int | None = None
    epoch: float | str | None = None
    transformation: str | int | None = None
    pipeline: str | None = None
    from_geoid: PathLike | None = None
    to_geoid: PathLike | None = None
    grid_dirs: Sequence[PathLike] = ()
    height: float | None = None
    height_unit: str | None = None
    angles: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    append: bool = False
    decimals: Any = None
    scale: Any = None
    on_error: str = "stop"
    overwrite: bool = False

    def __post_init__(self) -> None:
        self.on_error = one_of("--on-error", self.on_error, ON_ERROR)
        if self.angles is not None:
            self.angles = one_of("--angles", self.angles, ANGLES)
        if self.height_unit is not None:
            self.height_unit = one_of("--height-unit", self.height_unit, HEIGHT_UNITS)
        if self.height is not None:
            self.height = finite("--height", self.height)
        if self.epoch is not None and not isinstance(self.epoch, str):
            self.epoch = finite("--epoch", self.epoch)
            if not EPOCHS[0] <= self.epoch <= EPOCHS[1]:
                raise ValueError(
                    f"--epoch is a decimal year, such as 2019.5, not {self.epoch:.12g}"
                )
        if isinstance(self.columns, str):
            self.columns = self.columns.split(",")
        if isinstance(self.grid_dirs, str | os.PathLike):
            self.grid_dirs = [self.grid_dirs]
        for name in ("from_geoid", "to_geoid"):  # as a shell variable that is not set would give
            if getattr(self, name) == "":
                raise ValueError(f"{self.given(name)[0]} needs a grid, and is empty")
        self._check_origin()
        self._check_text()
        self.scale = [positive("--scale", each) for each in _one_or_three("--scale", self.scale)]
        self.decimals = _one_or_three("--decimals", self.decimals)
        if any(each not in range(21) for each in self.decimals):
            raise ValueError(f"--decimals must be whole and from 0 to 20, not {self.decimals}")

    def _check_origin(self) -> None:
        if self.origin is not None:
            self.origin = tuple(finite("--origin", each) for each in self.origin)
            if len(self.origin) != 3 or abs(self.origin[0]) > 90:
                raise ValueError(
                    f"--origin must be LAT,LON,H with a latitude within ±90, not {self.origin}"
                )

    def _check_text(self) -> None:
        if self.delimiter is not None:
            self.delimiter = DELIMITERS.get(self.delimiter.lower(), self.delimiter)
            if len(self.delimiter.encode()) != 1 or self.delimiter in '"\r\n':
                raise ValueError(
                    f"--delimiter must be one character, 'tab' or 'space', not {self.delimiter!r}"
                )
        if self.encoding is not None:
            try:
                "".encode(self.encoding)  # also refuses codecs that are not for text
                self.encoding = codecs.lookup(self.encoding).name
            except LookupError:
                raise ValueError(
                    f"unknown --encoding {self.encoding!r}; examples are cp1252 and shift_jis"
                ) from None

    def given(self, *names: str) -> list[str]:
        """The flags, of those named, that have been set."""
        present = [name for name in names if getattr(self, name) not in (None, [], ())]
        return ["--" + name.rstrip("_").replace("_", "-") for name in present]


def _one_or_three(flag: str, value: Any) -> list[Any]:
    values = [] if value is None else list(value) if isinstance(value, list | tuple) else [value]
    if len(values) not in (0, 1, 3):
        raise ValueError(f"{flag} takes one value or three, not {len(values)}")
    return values
