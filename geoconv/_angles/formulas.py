"""Cutting an angle into sixtieths and joining them, so that binary rounding never shows as 60."""

from geoconv._engine import exact, inlined, stage
from geoconv._vecmath import (
    NAN,
    binade,
    copysign,
    floor,
    fma,
    is_finite,
    rint,
    select,
    two_product,
    two_sum,
)

ULP = 2.0**-52


@stage("sign", "degrees", "count", "rest")
def cut(
    angle: float, *, parts: float, ulps: float, margin: float
) -> tuple[float, float, float, float]:
    """|angle| = degrees + (count + rest)/parts, with a whole count < parts and 0 <= rest < 1.

    An angle within `ulps` of a whole count, or `margin` of a part, is taken to be on it.
    """
    size = select(is_finite(angle), abs(angle), NAN)
    degrees = floor(size)
    count = rint((size - degrees) * parts)
    rest = fma(size - degrees, parts, -count)
    rest = select(abs(rest) <= binade(size) * (ulps * ULP * parts) + margin, 0.0, rest)
    count, rest = select(rest < 0, (count - 1, rest + 1), (count, rest))
    degrees, count = select(count == parts, (degrees + 1, 0.0), (degrees, count))
    return select(size == size, copysign(1.0, angle), NAN), degrees, count, rest


@stage("degrees", "count")
def round_decimals(angle: float, *, parts: float) -> tuple[float, float]:
    """|angle| to the nearest degrees + count/parts. Only a true tie goes to even."""
    degrees = select(parts == 1, rint(abs(angle)), floor(abs(angle)))
    scaled, lost = two_product(abs(angle) - degrees, parts)
    false_tie = (scaled - floor(scaled) == 0.5) & (lost != 0)
    count = select(false_tie, scaled + copysign(0.5, lost), rint(scaled))
    return select(count == parts, (degrees + 1, 0.0), (degrees, count))


@stage("minutes", "count")
def take_minutes(count: float, *, per_minute: float) -> tuple[float, float]:
    minutes = rint(count * (1 / per_minute))
    rest = fma(-per_minute, minutes, count)
    return select(rest < 0, (minutes - 1, rest + per_minute), (minutes, rest))


@exact
def _divided(x: float, divisor: float) -> float:
    """x/divisor for a constant divisor, with no division in the loop. `fma` finds the remainder."""
    first = x * (1 / divisor)
    return fma(fma(-first, divisor, x), 1 / divisor, first)


@stage("last")
def last_field(count: float, rest: float, *, per_unit: float) -> float:
    return _divided(count + rest, per_unit)


@stage("sign", "degrees", "minutes", "last")
def round_dms(angle: float, *, per_unit: float) -> tuple[float, float, float, float]:
    """`cut`, `take_minutes` and `last_field` at once, to the nearest 1/`per_unit` of a second."""
    size, parts = select(is_finite(angle), abs(angle), NAN), 3600 * per_unit
    degrees = floor(size)
    count = rint((size - degrees) * parts)
    degrees, count = select(count == parts, (degrees + 1, 0.0), (degrees, count))
    minutes, count = take_minutes(count, per_minute=60 * per_unit)
    sign = select(size == size, copysign(1.0, angle), NAN)
    return sign, degrees, minutes, _divided(count, per_unit)


@exact
def _quotient(whole: float, part: float, divisor: float) -> float:
    """(whole + part)/divisor, as good as rounded once. A tie needs the last step to divide."""
    total, lost = two_sum(whole, part)
    first = total * (1 / divisor)
    return first + (fma(-first, divisor, total) + lost) / divisor


@inlined
def _is_sixtieth(field: float) -> bool:
    return (field >= 0) & (field < 60)


@stage("angle")
def join_dms(sign: float, degrees: float, minutes: float, seconds: float) -> float:
    good = (abs(sign) == 1) & (degrees >= 0) & _is_sixtieth(minutes) & _is_sixtieth(seconds)
    return select(good, sign * _quotient(60 * (60 * degrees + minutes), seconds, 3600.0), NAN)


@stage("angle")
def join_ddm(sign: float, degrees: float, minutes: float) -> float:
    good = (abs(sign) == 1) & (degrees >= 0) & _is_sixtieth(minutes)
    return select(good, sign * _quotient(60 * degrees, minutes, 60.0), NAN)


@stage("angle")
def join_packed(sign: float, degrees: float, minutes: float, count: float, rest: float) -> float:
    return sign * _quotient(100 * (100 * degrees + minutes) + count, rest, 1e4)


@stage("angle")
def join_nmea(sign: float, degrees: float, count: float, rest: float) -> float:
    size = (100 * degrees + count) + rest
    return select(is_finite(size), sign * size, NAN)


@stage("angle")
def read_nmea(angle: float) -> float:
    degrees = floor(abs(angle) / 100)
    return join_ddm(copysign(1.0, angle), degrees, fma(-100.0, degrees, abs(angle)))
