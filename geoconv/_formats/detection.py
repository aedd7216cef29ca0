"""Which format an input has. Its content decides before its suffix does."""

import contextlib
import gzip
import re
import shutil
import sys
import tempfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from geoconv._common.messages import bad_data, bad_request, option
from geoconv._formats import foreign, table
from geoconv._formats.contract import Reader, Reading
from geoconv._formats.table import Format
from geoconv._formats.text.decoding import Text, ascii_lines

_START = 1 << 16
_GZIP = b"\x1f\x8b"
_ROWS_OF_TEXT = re.compile(rb"(?!\s*[<{])[^\0]*\d[^\0\n]*\n[^\0]*")


@contextlib.contextmanager
def opened(path: Path | None, reading: Reading) -> Iterator[Reader]:
    found = None if reading.format is None else table.format_named(reading.format, option("format"))
    suffix = table.suffix_of(path)
    with contextlib.ExitStack() as stack:
        if found is None and path and path.is_file():
            found = _binary_format(path, suffix)
        if found and not found.is_text:
            source: Any = stack.enter_context(_as_plain_file(path, suffix))
        else:
            source = Text(path, reading.encoding, _refuse_binary)
            stack.callback(source.close)
            found = found or _text_format(source.head[:_START], path, suffix)
        if reading.layer is not None and "layer" not in found.takes:
            raise bad_request("{layer} does not apply to the format {}", found.name)
        reader: Reader = found.load(found.reader)(source, reading)
        stack.callback(reader.close)
        reader.format = found.name
        reader.leads_with_position = found.is_text and suffix.startswith(".xyz")
        yield reader


def _holds(row: Format, start: bytes, path: Path | None, text: str = "") -> bool:
    return bool(
        (row.magic or row.signature or row.probe)
        and re.match(row.magic or b"", start, re.DOTALL)
        and re.search(row.signature or "", text)
        and (not row.probe or table.member(row.probe)(start, path))
    )


@contextlib.contextmanager
def _unpacked(path: Path | None) -> Iterator[Any]:
    with path.open("rb") if path else contextlib.nullcontext(sys.stdin.buffer) as file:
        try:
            yield gzip.GzipFile(fileobj=file) if _is_gzipped(path) else file
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise bad_data("its gzip stream is truncated or damaged ({})", error) from None


def _is_gzipped(path: Path | None) -> bool:
    if not (path and path.is_file()):
        return False
    with path.open("rb") as file:
        return file.read(3) == _GZIP + b"\x08"


def _binary_format(path: Path, suffix: str) -> Format | None:
    """The format of a regular file, unless it is to be read as lines of text."""
    with _unpacked(path) as file:
        start = file.read(_START)
    for row in table.FORMATS:
        if not row.is_text and _holds(row, start, path):
            return row
    foreign.refuse_by_magic(start)
    text = "\n".join(ascii_lines(start))
    if any(row.is_text and _holds(row, start, path, text) for row in table.FORMATS):
        return None  # as for NMEA among binary messages
    # The reader that its suffix names can best say what is wrong with it.
    named = table.format_of(suffix.removesuffix(".gz"))
    return None if not named or named.is_text or _ROWS_OF_TEXT.fullmatch(start) else named


def _refuse_binary(block: bytes) -> None:
    """For what could not be looked at beforehand, such as a pipe, or was said to be text."""
    for row in table.FORMATS:
        if row.magic and re.match(row.magic, block[:_START], re.DOTALL) and not row.probe:
            raise bad_data("it is {}, not text; give {}", row.title, option("format", row.name))
    foreign.refuse_by_magic(block)


def _text_format(start: bytes, path: Path | None, suffix: str) -> Format:
    text = "\n".join(ascii_lines(start))
    is_table = path and suffix.startswith((".csv", ".tsv"))
    for row in table.FORMATS:
        is_cell = is_table and row.is_quoted and not re.match(row.signature or "", text)
        if row.is_text and not is_cell and _holds(row, start, path, text):
            return row
    foreign.refuse_by_text(text)
    return table.DELIMITED


@contextlib.contextmanager
def _as_plain_file(path: Path | None, suffix: str) -> Iterator[Path]:
    """The file itself, or a temporary copy of a pipe or of what gzip has packed."""
    if path and (path.is_file() or not path.exists()) and not _is_gzipped(path):
        path.stat()
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "input" + suffix.removesuffix(".gz") * bool(path))
        with _unpacked(path) as source, copy.open("wb") as file:
            shutil.copyfileobj(source, file)
        yield copy
