"""The syntax of one typed angle. What is wrong with a text is said by a `ValueError`."""

import re
from typing import NamedTuple

_LONGEST = 200

_LOOKALIKES = {
    "°": "º˚⁰ᵒ∘◦*",
    "'": "′’‘‛´`ʹʼ＇",
    '"': "″”“‟ʺ˝＂",
    "-": "−‐‑‒–—﹣－",
    "+": "＋",
    ".": "．",
    ",": "，",
    ":": "：",
    **{str(digit): chr(ord("０") + digit) for digit in range(10)},
    "": "\ufeff\u200b\u200e\u200f\u202a\u202c\u2060",  # invisible, from files and web pages
}
_PLAIN = {ord(other): plain for plain, others in _LOOKALIKES.items() for other in others}
_MARK_FIRST = re.compile(r"(?<=\d)([°'\"])(\.\d+)")
_EXPONENT = re.compile(r"[-+]?(?:\d*[.,]\d+[eE][-+]?|\d+\.?(?:e[-+]?|E[-+]))\d+")

_NUMBER = r"(?:\d+(?:[.,]\d+|\.(?!\d))?|\.\d+)(?![\d.,])"
_LETTER = r"(?:north|south|east|west|[nsew])(?![a-z])"
_WORD_END = r"(?-i:(?<=[a-z])s|(?<=[A-Z])S)?\b\.?"  # the S of 40degS is no plural
_ANGLE = re.compile(
    rf"""
    (?P<early_sign>[-+])? \s* (?P<before>{_LETTER})? \s* (?P<sign>[-+])?
    (?:
        (?P<degrees>{_NUMBER}) \s* (?P<degree_mark>°|deg(?:ree)?{_WORD_END}|deg|d)? \s*
    )?
    (?:
        (?(degrees)(?::\s*|(?<!\s)-)?)
        (?P<minutes>{_NUMBER}) \s* (?P<minute_mark>'|min(?:ute)?{_WORD_END}|min|m)? \s*
    )?
    (?:
        (?(minutes)(?::\s*|(?<!\s)-)?)
        (?P<seconds>{_NUMBER}) \s* (?P<second_mark>"|sec(?:ond)?{_WORD_END}|sec|s(?=\s*[nsew]))? \s*
    )?
    (?P<after>{_LETTER})?
    """,
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)


class Angle(NamedTuple):
    """The parts of a text. A field that is left out is empty."""

    sign: str
    hemisphere: str
    degrees: str
    minutes: str
    seconds: str
    marked: bool
    """Whether the degrees carry a mark."""


def normalise(text: str) -> str:
    """`text` with one spelling for each mark, and nothing around it."""
    if len(text := text.strip()) > _LONGEST:
        raise ValueError("it is too long")
    if not text.isascii() or "*" in text or "`" in text:
        text = re.sub(r"[^\S\t]", " ", text.translate(_PLAIN)).strip()
    text = text.replace("''", '"')
    return _MARK_FIRST.sub(r"\2\1", text) if "." in text else text  # as in 46".5


def read(text: str) -> Angle:
    """The parts of a normalised text."""
    if not (match := _ANGLE.fullmatch(text)):
        if _EXPONENT.fullmatch(text):
            return Angle(text[0] * (text[0] in "+-"), "", text.lstrip("+-"), "", "", False)
        raise ValueError("expected a form such as -40.446, 40°26'46\"S or S40 26.767")
    early_sign, before, sign, degrees, degree_mark, *rest = match.groups("")
    minutes, minute_mark, seconds, second_mark, after = rest
    if not (degrees or minute_mark == "'" or (second_mark == '"' and not minutes)):
        raise ValueError("it has no degrees")
    if early_sign and sign:
        raise ValueError("it has two signs")
    sign = sign or early_sign
    if after in ("s", "S") and not second_mark:
        if seconds and minute_mark.isalpha():
            after = _after_seconds(after, minute_mark, settled=bool(sign or before))
        elif after == "s" and degree_mark and (seconds or (minutes and not minute_mark)):
            raise ValueError('its s could mean seconds or south; write " or S')
    if before and after:
        raise ValueError("it has two hemisphere letters")
    if (not degrees.isdigit() and degrees and (minutes or seconds)) or (
        not minutes.isdigit() and minutes and seconds
    ):
        raise ValueError("only its last field may have decimals")
    return Angle(sign, (before or after)[:1].upper(), degrees, minutes, seconds, bool(degree_mark))


def _after_seconds(letter: str, minute_mark: str, settled: bool) -> str:
    """What is left of the last letter of 40d26m46s or 40d26m46S: nothing, or a hemisphere."""
    if letter == "s" or (minute_mark.isupper() and settled):
        return ""
    if minute_mark.isupper():
        raise ValueError("its S could mean seconds or south; add a sign or a hemisphere letter")
    return letter
