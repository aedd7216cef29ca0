"""Positions to MGRS references and back, as NumPy arrays and as Polars columns."""

import functools
import numbers
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geoconv._common.checks import flag
from geoconv._common.coordinates import geodetic
from geoconv._common.labels import check_aligned, in_order
from geoconv._common.messages import Message, Spelling
from geoconv._ellipsoid import Ellipsoid, as_ellipsoid
from geoconv._engine import Array, Program, angles_in, angles_out, evaluate, fill, step
from geoconv._engine.arrays import allocate, as_real, broadcast_shape, split
from geoconv._projections.mgrs import spelling, squares
from geoconv._projections.mgrs.characters import Codes, packed
from geoconv._projections.utm import Utm

if TYPE_CHECKING:
    import polars as pl

_DIGITS = Spelling("digits", "--digits")


@functools.lru_cache(maxsize=32)
def _writer(ellipsoid: Ellipsoid, degrees: bool) -> Program:
    square = step(squares.to_square, shift=squares.row_shift(ellipsoid))
    metres = (step(spelling.spell_metres).on(lane=lane) for lane in ("easting", "northing"))
    steps = [*angles_in(["lat", "lon"], degrees), *fill(h=0), *Utm(ellipsoid)._forward(), square]
    steps += [step(spelling.spell_square), *metres]
    return Program(steps, ["lat", "lon"], ["head", "easting", "northing"])


_existing = functools.lru_cache(maxsize=32)(squares.existing)


@functools.lru_cache(maxsize=64)
def _reader(ellipsoid: Ellipsoid, degrees: bool, count: int) -> Program:
    steps = spelling.reading(words := [f"word{i}" for i in range(count)])
    steps += [step(squares.from_square, _existing(ellipsoid)), *fill(h=0)]
    steps += [*Utm(ellipsoid)._backward(), *angles_out(["lat", "lon"], degrees)]
    return Program(steps, words, ["lat", "lon", "h"])


def _write(
    lat: ArrayLike,
    lon: ArrayLike,
    digits: int,
    ellipsoid: Ellipsoid | str,
    degrees: bool,
    threads: int | None,
) -> Codes:
    """Each reference's characters along a last axis, padded with zeros. A bad row has none."""
    if isinstance(digits, bool) or not isinstance(digits, numbers.Integral):
        raise TypeError(Message("{} must be a whole number, not {!r}", _DIGITS, digits))
    if not 0 <= digits <= 5:
        raise ValueError(
            Message("{} counts one axis, from 0 (100 km) to 5 (1 m), not {}", _DIGITS, digits)
        )
    program = _writer(as_ellipsoid(ellipsoid), flag("degrees", degrees))
    shape = broadcast_shape([as_real(lat), as_real(lon)])
    words = evaluate(program, [lat, lon], [allocate(shape, np.int64) for _ in range(3)], threads)
    # A cast to a shorter string keeps a word's first characters, which cuts the digits off.
    fields = [word.reshape(-1).astype("<i8", copy=False).view("S8") for word in words]
    sizes = [5, digits, digits] if digits else [5]
    record = np.empty(len(fields[0]), [(str(i), f"S{size}") for i, size in enumerate(sizes)])
    for i in range(len(sizes)):
        record[str(i)] = fields[i]
    codes = record.view(np.uint8).reshape(-1, record.itemsize)
    polar = np.flatnonzero(words[0] & 0xFFFF == 0x3030)  # whose zone "00" is left out
    codes[polar, :-2], codes[polar, -2:] = codes[polar, 2:], 0
    return codes.reshape(*shape, record.itemsize)


def _position(points: Any) -> list[NDArray[Any]]:
    """Latitude and longitude, with or without a height after them."""
    if isinstance(points, tuple) and len(points) == 2:
        if all(isinstance(each, tuple) and len(each) in (2, 3) for each in points):
            raise ValueError(
                "a tuple of two tuples could be rows or columns: pass rows as a list or an array, "
                "and columns as two arrays"
            )
        check_aligned(*points)
        return [as_real(column) for column in points]
    plain = isinstance(points, list | np.ndarray)
    if not plain or (isinstance(points, list) and points and hasattr(points[0], "keys")):
        return split(points)[:2]  # which refuses tables, whose order of columns is unknown
    if (array := as_real(points)).shape[-1:] not in [(2,), (3,)]:
        raise ValueError(f"points must have shape (..., 2) or (..., 3), not {array.shape}")
    return [array[..., 0], array[..., 1]]


def geodetic_to_mgrs(
    points: Any,
    digits: int = 5,
    *,
    ellipsoid: Ellipsoid | str = "WGS84",
    degrees: bool = True,
    threads: int | None = None,
) -> Any:
    """Name the MGRS square of each (lat, lon): a string for one point, or an array of strings.

    Takes an array of shape (..., 2) or (..., 3), or a tuple of two or three columns. A height is
    ignored. `digits` counts one axis, from 0 for 100 km to 5 for a metre, and digits are cut off,
    never rounded. A bad row gives "". The inverse is `mgrs_to_geodetic`.

    >>> gc.geodetic_to_mgrs([33.3, 44.4], digits=2)
    '38SMB4484'
    >>> gc.geodetic_to_mgrs([[60, 4], [90, 0]]).tolist()
    ['32VKM2128861953', 'ZAH0000000000']
    """
    lat, lon = _position(in_order("points", points, geodetic(None, None), degrees, least=2))
    codes = _write(lat, lon, digits, ellipsoid, degrees, threads)
    text = codes.astype(np.uint32).view(f"U{codes.shape[-1]}")[..., 0]
    return text if text.ndim else str(text)


def mgrs_to_geodetic(
    text: Any,
    *,
    ellipsoid: Ellipsoid | str = "WGS84",
    degrees: bool = True,
    threads: int | None = None,
) -> Array:
    """Read MGRS references as the (lat, lon, 0) of their squares' centres, in shape (..., 3).

    Takes a string, or a list, array or column of them, in any letter case and with or without
    spaces between the parts. A text that is missing or is no reference, or a square that does not
    exist, gives three NaN. The inverse is `geodetic_to_mgrs`.

    >>> gc.mgrs_to_geodetic(["38s mb 44 84", "32XMH"]).round(4).tolist()
    [[33.2982, 44.4039, 0.0], [nan, nan, nan]]
    """
    words = packed(text)
    program = _reader(as_ellipsoid(ellipsoid), flag("degrees", degrees), len(words))
    points = allocate((*np.shape(words[0]), 3))
    evaluate(program, words, split(points), threads)
    return points


def mgrs_column(
    lat: ArrayLike,
    lon: ArrayLike,
    digits: int = 5,
    ellipsoid: Ellipsoid | str = "WGS84",
    threads: int | None = None,
) -> "pl.Series":
    """`geodetic_to_mgrs` of two columns in degrees, as a column of text with null in bad rows."""
    import polars as pl
    import pyarrow as pa

    codes = _write(lat, lon, digits, ellipsoid, True, threads)
    text = codes.view(f"S{codes.shape[-1]}").ravel()
    padded = pa.array(text, pa.string(), mask=codes[..., 0].ravel() == 0)
    return pl.Series("mgrs", padded).str.strip_chars_end("\0")
