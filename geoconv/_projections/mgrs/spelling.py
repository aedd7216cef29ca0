"""MGRS references as characters. A lane holds up to six of them, as the bytes of a whole number."""

from collections.abc import Sequence

from geoconv._engine import Step, fill, inlined, stage, step
from geoconv._projections.mgrs.squares import SIDE, modulo
from geoconv._vecmath import NAN, floor, select, sqrt

PACKED = 6
"""The bytes that a double holds exactly. The first character is the lowest."""
_ZERO, _A, _I, _O = 48.0, 65.0, 73.0, 79.0


@inlined
def _divide(whole: float, by: float) -> tuple[float, float]:
    return floor((whole + 0.5) * (1 / by)), modulo(whole, by)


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


State = tuple[float, float, float, float, float, float]
_BYTE = 1 / 256


@inlined
def _take(state: State, code: float) -> State:
    """Add one character to what has been read.

    `number` gathers every digit, the zone's too, and `power` is 10 to their count. `letters`
    gathers all else but blanks, after a leading 1. `places` sums the power at each letter, and
    `gaps` that at each blank after a digit. `pending` is the power just after a digit, or 0.
    """
    number, power, letters, places, gaps, pending = state
    digit, blank = abs(code - (_ZERO + 4.5)) < 5, code <= 32
    letters, places = select(
        digit | blank, (letters, places), (256 * letters + code, places + power)
    )
    number, power = select(digit, (10 * number + (code - _ZERO), 10 * power), (number, power))
    gaps += select(blank, pending, 0.0)
    return number, power, letters, places, gaps, select(digit, power, 0.0)


@stage("number", "power", "letters", "places", "gaps", "pending", "word")
def _take_three(
    word: float,
    number: float,
    power: float,
    letters: float,
    places: float,
    gaps: float,
    pending: float,
) -> tuple[float, ...]:
    second, third, rest = floor(word * _BYTE), floor(word * _BYTE**2), floor(word * _BYTE**3)
    state = _take((number, power, letters, places, gaps, pending), word - 256 * second)
    state = _take(_take(state, second - 256 * third), third - 256 * rest)
    return state[0], state[1], state[2], state[3], state[4], state[5], rest


@inlined
def _place(code: float) -> float:
    """A letter's place in the alphabet without I and O, or NaN."""
    code = select(code >= 97, code - 32, code)
    place = code - _A - select(code > _O, 2.0, select(code > _I, 1.0, 0.0))
    return select((place >= 0) & (place < 24) & (code != _I) & (code != _O), place, NAN)


@stage("band", "column", "row")
def _name(letters: float) -> tuple[float, float, float]:
    rest, row = _divide(letters, 256.0)
    rest, column = _divide(rest, 256.0)
    mark, band = _divide(rest, 256.0)
    return select(mark == 1, _place(band), NAN), _place(column), _place(row)


@stage("zone", "easting", "northing")
def _centre(number: float, power: float, places: float, gaps: float) -> tuple[float, float, float]:
    """The zone, and the metres from the square's corner to the centre of what the digits name."""
    head = select(places == 300, 100.0, select(places == 30, 10.0, select(places == 3, 1.0, NAN)))
    half = sqrt(power / head)
    # A blank may follow the zone, the easting and the northing, but no other digit.
    gaps -= select(gaps >= power, power, 0.0)
    gaps -= select(gaps >= head * half, head * half, 0.0)
    good = (half == floor(half)) & (half <= SIDE) & ((gaps == 0) | (gaps == head))
    rest = floor((number + 0.5) / half)
    zone, side = floor((rest + 0.5) / half), SIDE / half
    good &= (head == 1) | (zone >= 1) & (zone <= 60)
    east, north = rest - zone * half, number - rest * half
    return select(good, zone, NAN), (east + 0.5) * side, (north + 0.5) * side


def reading(words: Sequence[str]) -> list[Step]:
    """The steps from the lanes that hold a reference's characters to `from_square`."""
    start = fill(number=0, power=1, letters=1, places=0, gaps=0, pending=0)
    takes = [step(_take_three).on(word=word) for word in words for _ in range(PACKED // 3)]
    return [*start, *takes, step(_name), step(_centre)]
