"""Decimal degrees to and from the numeric forms that count in sixtieths."""

import functools
import numbers
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from geoconv._angles import formulas
from geoconv._common.labels import check_aligned
from geoconv._engine import Array, Program, Step, evaluate, step
from geoconv._engine.arrays import allocate, as_real

MOST_DECIMALS = 12
"""So many decimals of a second still count a degree's parts exactly in a double."""


class Dms(NamedTuple):
    """sign*(degrees + minutes/60 + seconds/3600). Only the sign, which is ±1, is ever negative."""

    sign: Array
    degrees: Array
    minutes: Array
    seconds: Array


class Ddm(NamedTuple):
    """sign*(degrees + minutes/60). Only the sign, which is ±1, is ever negative."""

    sign: Array
    degrees: Array
    minutes: Array


def check_decimals(decimals: Any) -> int:
    if isinstance(decimals, bool) or not isinstance(decimals, numbers.Integral):
        raise TypeError(f"decimals must be a whole number, not {decimals!r}")
    if not 0 <= int(decimals) <= MOST_DECIMALS:
        raise ValueError(f"decimals must lie between 0 and {MOST_DECIMALS}, not {decimals!r}")
    return int(decimals)


def _cut(parts: float, *, ulps: float = 0.0, margin: float = 0.0) -> Step:
    return step(formulas.cut, parts=parts, ulps=ulps, margin=margin)


@functools.cache
def _splitting(with_seconds: bool, decimals: int | None) -> Program:
    per_unit = 10 ** (decimals or 0)
    parts = per_unit * (3600 if with_seconds else 60)
    # Half an ulp finds the doubles that stand for whole seconds, and moves no other.
    steps = [_cut(parts, ulps=0.5) if decimals is None else _cut(parts, margin=1.0)]
    steps += [step(formulas.take_minutes, per_minute=60 * per_unit)] * with_seconds
    steps += [step(formulas.last_field, per_unit=per_unit)]
    if with_seconds and decimals is not None:
        steps = [step(formulas.round_dms, per_unit=per_unit)]
    return Program(steps, ["angle"], ["sign", "degrees", *["minutes"] * with_seconds, "last"])


@functools.cache
def _joining(formula: Callable[..., float]) -> Program:
    return Program([only := step(formula)], only.reads, ["angle"])


@functools.cache
def _unpacking() -> Program:
    steps = [
        _cut(10_000, ulps=1.5),  # 45.30 is a little under 45.3 in binary, or more if computed
        step(formulas.take_minutes, per_minute=100),
        step(formulas.last_field, per_unit=1),
        step(formulas.join_dms).on(seconds="last"),
    ]
    return Program(steps, ["angle"], ["angle"])


@functools.cache
def _packing() -> Program:
    # Carry whatever would be rounded, here or in `_unpacking`, to 60 seconds.
    steps = [_cut(3600, ulps=2.5 * 10_000 / 3600), step(formulas.take_minutes, per_minute=60)]
    return Program([*steps, step(formulas.join_packed)], ["angle"], ["angle"])


@functools.cache
def _to_nmea() -> Program:
    # Carry whatever would be rounded to 60 minutes: their ulp is up to 128 times the angle's.
    return Program([_cut(60, ulps=64 / 60), step(formulas.join_nmea)], ["angle"], ["angle"])


def _run(program: Program, columns: Sequence[ArrayLike], threads: int | None) -> list[Array]:
    check_aligned(*columns)
    return [result[()] for result in evaluate(program, columns, threads=threads)]


def _split(
    angle: ArrayLike, with_seconds: bool, decimals: int | None, threads: int | None
) -> list[Array]:
    decimals = None if decimals is None else check_decimals(decimals)
    program, angles = _splitting(with_seconds, decimals), as_real(angle)
    # Faulting in new memory is most of the work, and one block gets more huge pages than several.
    block = allocate((len(program.outputs), *angles.shape))
    fields = [block[i, ...] for i in range(len(block))]
    return [field[()] for field in evaluate(program, [angles], fields, threads)]


def degrees_to_dms(
    angle: ArrayLike, /, *, decimals: int | None = None, threads: int | None = None
) -> Dms:
    """Split decimal degrees into the named tuple (sign, degrees, minutes, seconds), all float64.

    The sign is 1 or -1, so that -0.5 keeps it. `decimals` rounds the seconds, and carries 60 into
    the minutes. Without it nothing is lost. NaN or infinity gives four NaN.

    >>> [float(field) for field in gc.degrees_to_dms(-45.125)]
    [-1.0, 45.0, 7.0, 30.0]
    """
    return Dms(*_split(angle, True, decimals, threads))


def degrees_to_ddm(
    angle: ArrayLike, /, *, decimals: int | None = None, threads: int | None = None
) -> Ddm:
    """Split decimal degrees into the named tuple (sign, degrees, minutes). See `degrees_to_dms`.

    >>> [float(field) for field in gc.degrees_to_ddm(-45.125)]
    [-1.0, 45.0, 7.5]
    """
    return Ddm(*_split(angle, False, decimals, threads))


def dms_to_degrees(
    sign: ArrayLike,
    degrees: ArrayLike,
    minutes: ArrayLike,
    seconds: ArrayLike,
    *,
    threads: int | None = None,
) -> Array:
    """Decimal degrees from four fields, which broadcast.

    A sign other than ±1, a negative field, or minutes or seconds of 60 or more give NaN.

    >>> float(gc.dms_to_degrees(-1, 45, 7, 30))
    -45.125
    """
    return _run(_joining(formulas.join_dms), [sign, degrees, minutes, seconds], threads)[0]


def ddm_to_degrees(
    sign: ArrayLike, degrees: ArrayLike, minutes: ArrayLike, *, threads: int | None = None
) -> Array:
    """Decimal degrees from degrees and decimal minutes. See `dms_to_degrees`.

    >>> float(gc.ddm_to_degrees(-1, 45, 7.5))
    -45.125
    """
    return _run(_joining(formulas.join_ddm), [sign, degrees, minutes], threads)[0]


def packed_to_degrees(packed: ArrayLike, /, *, threads: int | None = None) -> Array:
    """Decimal degrees from ±DDD.MMSSsss, so that 45.30 is 45.5 and -84.30 is -84.5.

    Minutes or seconds of 60 or more give NaN.

    >>> gc.packed_to_degrees([45.30, -7.0730]).round(6).tolist()
    [45.5, -7.125]
    """
    return _run(_unpacking(), [packed], threads)[0]


def degrees_to_packed(angle: ArrayLike, /, *, threads: int | None = None) -> Array:
    """±DDD.MMSSsss from decimal degrees, never with 60 seconds. NaN or infinity gives NaN.

    >>> gc.degrees_to_packed([45.5, -7.125]).round(6).tolist()
    [45.3, -7.073]
    """
    return _run(_packing(), [angle], threads)[0]


def nmea_to_degrees(nmea: ArrayLike, /, *, threads: int | None = None) -> Array:
    """Decimal degrees from NMEA's DDDMM.mmmm, so that 4530.0 is 45.5.

    The hemisphere is the number's sign. Minutes of 60 or more give NaN.

    >>> gc.nmea_to_degrees([4530.0, -707.5]).tolist()
    [45.5, -7.125]
    """
    return _run(_joining(formulas.read_nmea), [nmea], threads)[0]


def degrees_to_nmea(angle: ArrayLike, /, *, threads: int | None = None) -> Array:
    """±DDDMM.mmmm from decimal degrees, never with 60 minutes. NaN or infinity gives NaN.

    >>> gc.degrees_to_nmea([45.5, -7.125]).tolist()
    [4530.0, -707.5]
    """
    return _run(_to_nmea(), [angle], threads)[0]
