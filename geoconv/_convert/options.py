"""The request: the flags of `geoconv convert`, which are the keywords of `convert_file`."""

import codecs
import dataclasses
import os
import re
from collections.abc import Sequence
from typing import Any

from geoconv._common.checks import finite, one_of, positive
from geoconv._common.messages import Spelling, bad_request, option
from geoconv._convert.epochs import as_year
from geoconv._crs import Preferences
from geoconv._datums.arguments import as_area
from geoconv._ellipsoid import Ellipsoid
from geoconv._formats.contract import Reading, Writing
from geoconv._formats.table import suffix_for
from geoconv._plan.epochs import Motion
from geoconv._plan.planner import Choices
from geoconv._plan.system import System

PathLike = str | os.PathLike[str]

ON_ERROR = ("stop", "blank", "drop")
ANGLES = ("degrees", "packed", "nmea", "radians")
HEIGHT_UNITS = {"m": 1.0, "ft": 0.3048, "us-ft": 1200 / 3937}
DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " "}


@dataclasses.dataclass
class Options:
    """Checked on creation, as far as is possible without the file. See `convert_file`."""

    to: Any = None
    from_: Any = None
    columns: Sequence[str | int] | None = None
    origin: Any = None
    zone: int | None = None
    ellipsoid: Ellipsoid | str | None = None
    method: str | None = None
    iterations: int | None = None
    epoch: Any = None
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
    format: str | None = None
    to_format: str | None = None
    layer: str | None = None
    escape_formulas: bool = False
    accuracy: float | None = None
    area: Sequence[float] | None = None
    to_epoch: Any = None
    plate: str | None = None
    velocity_grid: PathLike | None = None
    vectors: Any = ()

    def __post_init__(self) -> None:
        self.on_error = one_of(option("on_error"), self.on_error, ON_ERROR)
        if self.angles is not None:
            self.angles = one_of(option("angles"), self.angles, ANGLES)
        if self.height_unit is not None:
            self.height_unit = one_of(option("height_unit"), self.height_unit, HEIGHT_UNITS)
        if self.height is not None:
            self.height = finite(option("height"), self.height)
        if self.epoch is not None and not isinstance(self.epoch, str):
            self.epoch = as_year("epoch", self.epoch)
        if self.to_epoch is not None:
            self.to_epoch = as_year("to_epoch", self.to_epoch)
        if self.accuracy is not None:
            self.accuracy = positive(option("accuracy"), self.accuracy)
        if self.area is not None:
            self.area = as_area(self.area)
        if isinstance(self.columns, str):
            self.columns = self.columns.split(",")
        vectors = [self.vectors] if isinstance(self.vectors, str) else list(self.vectors or ())
        if vectors and all(
            isinstance(each, str | int) and "," not in str(each) for each in vectors
        ):
            vectors = [vectors]  # the three names of one
        self.vectors = [each.split(",") if isinstance(each, str) else each for each in vectors]
        if isinstance(self.grid_dirs, str | os.PathLike):
            self.grid_dirs = [self.grid_dirs]
        for name in ("from_geoid", "to_geoid", "velocity_grid"):  # as from an unset shell variable
            if getattr(self, name) == "":
                raise bad_request("{} needs a grid, and is empty", option(name))
        self._check_origin()
        self._check_text()
        self.scale = [
            positive(option("scale"), each) for each in _one_or_three(option("scale"), self.scale)
        ]
        self.decimals = _one_or_three(option("decimals"), self.decimals)
        if any(each not in range(21) for each in self.decimals):
            raise bad_request("{decimals} must be whole and from 0 to 20, not {}", self.decimals)

    def _check_origin(self) -> None:
        if self.origin is not None:
            self.origin = tuple(finite(option("origin"), each) for each in self.origin)
            if len(self.origin) != 3 or abs(self.origin[0]) > 90:
                raise bad_request(
                    "{origin} must be LAT,LON,H with a latitude within ±90, not {}", self.origin
                )

    def _check_text(self) -> None:
        if self.delimiter is not None:
            self.delimiter = DELIMITERS.get(self.delimiter.lower(), self.delimiter)
            if len(self.delimiter.encode()) != 1 or self.delimiter in '"\r\n':
                raise bad_request(
                    "{delimiter} must be one character, 'tab' or 'space', not {!r}", self.delimiter
                )
        if self.encoding is not None:
            try:
                "".encode(self.encoding)  # also refuses codecs that are not for text
                self.encoding = codecs.lookup(self.encoding).name
            except LookupError:
                raise bad_request(
                    "unknown {encoding} {!r}; examples are cp1252 and shift_jis", self.encoding
                ) from None

    def given(self, *names: str) -> list[Spelling]:
        """The options, of those named, that have been set."""
        return [option(name) for name in names if getattr(self, name) not in (None, [], ())]

    @property
    def datum(self) -> System | None:
        """The CRS whose code is given as the ellipsoid, if one is."""
        is_code = isinstance(self.ellipsoid, str) and re.fullmatch(r"\w+:\w+", self.ellipsoid)
        return System.of_crs(self.ellipsoid) if is_code else None

    @property
    def reading(self) -> Reading:
        names = [str(each) for each in self.columns or () if not str(each).strip().isdigit()]
        return Reading(self.encoding, self.delimiter, names, self.format, self.layer)

    def writing(self, suffix: str) -> Writing:
        suffix = suffix_for(self.to_format, suffix)
        return Writing(
            suffix, self.decimals, self.scale, self.append, self.to_format, self.escape_formulas
        )

    @property
    def choices(self) -> Choices:
        shift = Preferences(self.transformation, self.area, self.grid_dirs, self.accuracy)
        motion = Motion(self.to_epoch, self.plate, self.velocity_grid)
        return Choices(shift, self.method, self.iterations, self.from_geoid, self.to_geoid, motion)


def _one_or_three(flag: Spelling, value: Any) -> list[Any]:
    values = [] if value is None else list(value) if isinstance(value, list | tuple) else [value]
    if len(values) not in (0, 1, 3):
        raise bad_request("{} takes one value or three, not {}", flag, len(values))
    return values
