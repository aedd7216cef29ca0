"""MGRS references as characters. A lane holds up to six of them, as the bytes of a whole number."""

from geoconv._engine import Step, fill, inlined, stage, step
from geoconv._projections.mgrs.squares import SIDE, modulo
from geoconv._vecmath import NAN, floor, select, sqrt

PACKED = 6
"""The bytes that a double holds exactly. The first character is the lowest."""
_ZERO, _A, _I, _O = 48.0, 65.0, 73.0, 79.0


@inlined
def _divide(whole: float, by: float) -> tuple[float, float]:
    rest = modulo(whole, by)
    return floor((whole + 0.5) * (1 / by)), rest


@inlined
def _letter(place: float) -> float:
    return _A + place + select(place >= 13, 2.0, select(place >= 8, 1.0, 0.0))


@stage("head")
def spell_square(zone: float, band: float, column: float, row: float) -> float:
    """Five characters, of which the first two are "00" at the poles."""
    tens, units = _divide(zone, 10.0)
    letters = _letter(band) + 256 * (_letter(column) + 256 * _letter(row))
    return _ZERO + tens + 256 * (_ZERO + units + 256 * letters)


@stage("lane")
def spell_metres(lane: float) -> float:
    """Five digits."""
    rest, fifth = _divide(lane, 10.0)
    rest, fourth = _divide(rest, 10.0)
    rest, third = _divide(rest, 10.0)
    first, second = _divide(rest, 10.0)
    return 0x3030303030 + first + 256 * (second + 256 * (third + 256 * (fourth + 256 * fifth)))


@stage("word", "digit", "letter", "blank")
def _next_character(word: float) -> tuple[float, float, float, float]:
    """Its value as a digit and as a letter, or -1. `blank` is 1 for a space or for padding."""
    rest = floor(word * (1 / 256))
    code = word - 256 * rest
    upper = select(code >= 97, code - 32, code)
    is_letter = (upper >= _A) & (upper <= 90) & (upper != _I) & (upper != _O)
    place = upper - _A - select(upper > _O, 2.0, select(upper > _I, 1.0, 0.0))
    digit = select((code >= _ZERO) & (code <= _ZERO + 9), code - _ZERO, -1.0)
    blank = (code == 0) | (code == 32) | ((code >= 9) & (code <= 13))
    return rest, digit, select(is_letter, place, -1.0), select(blank, 1.0, 0.0)


@stage("zone", "letters", "number", "power", "split", "after_blank")
def _take(
    digit: float,
    letter: float,
    blank: float,
    zone: float,
    letters: float,
    number: float,
    power: float,
    split: float,
    after_blank: float,
) -> tuple[float, float, float, float, float, float]:
    """Add one character to what has been read. A fault makes `zone` NaN.

    `zone` and `letters` begin with a 1 that marks their length, in base 10 and 32. `power` is 10
    to the count of digits in `number`, and `split` is what it was at a space between them.
    """
    in_zone, in_number = (digit >= 0) & (letters == 1), (digit >= 0) & (letters > 1)
    parted = (after_blank != 0) & in_number & (power > 1)
    fault = (digit < 0) & (letter < 0) & (blank == 0) | (letter >= 0) & (power > 1)
    fault |= (after_blank != 0) & in_zone & (zone > 1) | parted & (split > 0)
    zone = select(fault, NAN, select(in_zone, 10 * zone + digit, zone))
    letters = select(letter >= 0, 32 * letters + letter, letters)
    split = select(parted, power, split)
    number, power = select(in_number, (10 * number + digit, 10 * power), (number, power))
    return zone, letters, number, power, split, blank


@stage("zone", "band", "column", "row")
def _name(zone: float, letters: float) -> tuple[float, float, float, float]:
    number = zone - select(zone >= 100, 100.0, select(zone >= 10, 10.0, 1.0))
    rest, row = _divide(letters, 32.0)
    rest, column = _divide(rest, 32.0)
    mark, band = _divide(rest, 32.0)
    good = (mark == 1) & ((zone == 1) | (number >= 1) & (number <= 60))
    return select(good, number, NAN), band, column, row


@stage("easting", "northing")
def _centre(number: float, power: float, split: float) -> tuple[float, float]:
    """Metres from the corner of the 100 km square to the centre of the one that the digits name."""
    half = sqrt(power)
    good = (half == floor(half)) & (half <= SIDE) & ((split == 0) | (split == half))
    east, side = floor((number + 0.5) / half), select(good, SIDE / half, NAN)
    return (east + 0.5) * side, (number - east * half + 0.5) * side


def reading(width: int) -> tuple[list[str], list[Step]]:
    """The lanes that hold `width` characters, and the steps from them to `from_square`."""
    words = [f"word{i}" for i in range(-(-width // PACKED))]
    steps = fill(zone=1, letters=1, number=0, power=1, split=0, after_blank=0)
    for i in range(width):
        steps += [step(_next_character).on(word=words[i // PACKED]), step(_take)]
    return words, [*steps, step(_name), step(_centre)]
