"""Text that is not Unicode: Windows-1252 where it reads as a Western language, or a refusal."""

import re

from geoconv._common.messages import bad_data
from geoconv._formats.text.decoding import count_lines

_LETTERS = "àáâãäåæçèéêëìíîïñòóôõöøùúûüÿœ"
_LETTERS += _LETTERS.upper() + "ß"
_SIGNS = "°ºª²³µ€£§±´–—‘’“”„…×«»½¼¾©®·•‰\u00a0"
# What other code pages turn into, when they are read as this one.
_FOREIGN = re.compile(
    "|".join(
        [
            rf"[^\0-\x7f{_LETTERS}{_SIGNS}]",
            rf"[{_LETTERS}]{{3}}|(?<!\w)[{_LETTERS}]{{2}}(?!\w)",  # Cyrillic, Greek, Chinese
            rf"[ªº²³½¼¾©®£][a-z{_LETTERS}]|[a-ln-z][³¾]|[ìò][a-z]|ø[áíé]",  # Polish, Czech
            r"ñ(?![aeiouáéíóúA-Z])|[aeu]ò",
            r"[ÂÃ][^\0-\x7f]",  # UTF-8 in the same file
        ]
    )
)


def as_utf8(chunk: bytes, line: int) -> bytes:
    """`chunk`, which starts at `line`: itself if it is UTF-8, and else recoded from 1252."""
    try:
        chunk.decode()
    except UnicodeDecodeError as error:
        text = chunk.decode("cp1252", "replace")
        words = " ".join({*re.findall(r"[a-zA-Z]?[^\0-\x7f]+[a-zA-Z]?", text)})
        if not _FOREIGN.search(words):
            return text.encode()
        raise bad_data(
            "line {} is not UTF-8 (it has the byte 0x{:02X}); name its code page with {encoding}, "
            "such as cp1250 for Central Europe, cp1251 for Cyrillic or cp932 for Japan",
            line + count_lines(chunk[: error.start]),
            chunk[error.start],
        ) from None
    return chunk
