"""Text input as chunks of whole lines, whatever its compression, encoding and line ends."""

import codecs
import gzip
import itertools
import os
import sys
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from geoconv._common.messages import DataError, bad_data

CHUNK = 8 << 20
LONGEST_LINE = 1 << 20
LF, CR = 10, 13

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class Text:
    """A file, or standard input for None. `head` is its first chunk, or all of a short one.

    `check` sees the first bytes before they are decoded, and may refuse them.
    """

    def __init__(
        self, path: Path | None, encoding: str | None, check: Callable[[bytes], object] = len
    ) -> None:
        self._check = check
        self._raw: IO[bytes] = path.open("rb") if path else sys.stdin.buffer
        self._ours = path is not None
        self._size = os.fstat(self._raw.fileno()).st_size if path else 0
        self.encoding = encoding
        self._chunks = self._whole_lines()
        self.unfinished = False
        """Whether the chunk last given ends the text, in a line that had no line end."""
        try:
            self._first = [*itertools.islice(self._chunks, 1)]
            if self._first and len(self._first[0][1]) < CHUNK // 2:
                self._first += itertools.islice(self._chunks, 1)
            self.head = b"".join(chunk for _, chunk, _ in self._first)
            if not self.head.strip():
                raise DataError("it is empty")
        except BaseException:
            self.close()
            raise

    def chunks(self) -> Iterator[tuple[int, bytes]]:
        """Each chunk after the number of its first line. It is UTF-8 if the encoding is known."""
        for line, chunk, unfinished in itertools.chain(self._first, self._chunks):
            self.unfinished = unfinished
            yield line, chunk

    def lines(self) -> Iterator[tuple[int, str]]:
        """Numbered lines of a format that is ASCII wherever it matters."""
        for first, chunk in self.chunks():
            yield from enumerate(ascii_lines(chunk), first)

    def progress(self) -> float | None:
        return self._raw.tell() / self._size if self._size else None

    def close(self) -> None:
        if self._ours:
            self._raw.close()

    def _blocks(self) -> Iterator[bytes]:
        start = self._raw.read(2)
        stream: Any = _Rejoined(start, self._raw)
        if start == b"\x1f\x8b":
            stream = gzip.GzipFile(fileobj=stream, mode="rb")
        try:
            while block := stream.read(CHUNK):
                yield block
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise bad_data("its gzip stream is truncated or damaged ({})", error) from None

    def _recoded(self) -> Iterator[bytes]:
        blocks = self._blocks()
        block = next(blocks, b"")
        self._check(block)
        self.encoding = _marked_encoding(block) or self.encoding
        if self.encoding in (None, "utf-8"):
            yield block.removeprefix(codecs.BOM_UTF8)
            yield from blocks
            return
        decoder = codecs.getincrementaldecoder(self.encoding)()
        try:
            yield decoder.decode(block).encode()
            for block in blocks:
                yield decoder.decode(block).encode()
            yield decoder.decode(b"", final=True).encode()
        except UnicodeError as error:
            raise bad_data(
                "it is truncated or is not {} ({}); check {encoding}", self.encoding, error
            ) from None

    def _whole_lines(self) -> Iterator[tuple[int, bytes, bool]]:
        line, rest = 1, b""
        for block in self._recoded():
            # A CR at the very end may be half of a CRLF.
            cut = max(block.rfind(b"\n"), block.rfind(b"\r", 0, -1)) + 1
            if cut:
                chunk, rest = rest + memoryview(block)[:cut], block[cut:]
                _refuse_long_lines(chunk, line)
                yield line, chunk, False
                line += count_lines(chunk)
            else:
                rest += block
            _refuse_long_lines(rest, line)
        if rest := rest.rstrip(b"\x1a"):  # the end-of-file mark of DOS
            yield line, rest + b"\n", not rest.endswith(b"\r")


class _Rejoined:
    """A stream with the bytes that were read from it put back, since a pipe cannot seek."""

    def __init__(self, start: bytes, stream: Any) -> None:
        self._start, self._stream = start, stream

    def read(self, size: int) -> bytes:
        start, self._start = self._start[:size], self._start[size:]
        parts, size = [start] * bool(start), size - len(start)
        # `read` would go on waiting for a slow pipe after a Ctrl-C that came between two parts.
        while size and (part := self._stream.read1(size)):
            parts.append(part)
            size -= len(part)
        return b"".join(parts)


def ascii_lines(chunk: bytes) -> list[str]:
    """A no-break space, as a web page leaves, becomes one space so that no column shifts."""
    return [line.decode("latin-1") for line in chunk.replace(b"\xc2\xa0", b" ").splitlines()]


def _marked_encoding(block: bytes) -> str | None:
    if block.startswith(codecs.BOM_UTF8):
        return "utf-8"
    for mark, encoding in _MARKS.items():
        if block.startswith(mark):
            return encoding
    even, odd = block[0:400:2], block[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and letters.count(0) < len(letters) / 10:
            return encoding
    return None


def _refuse_long_lines(chunk: bytes, line: int) -> None:
    start = 0
    while len(chunk) - start > LONGEST_LINE:
        window = start, start + LONGEST_LINE + 1
        if (end := chunk.rfind(b"\n", *window)) < 0 and (end := chunk.rfind(b"\r", *window)) < 0:
            raise DataError(f"line {line + count_lines(chunk[:start])} is longer than 1 MB")
        start = end + 1


def line_ends(chunk: bytes) -> NDArray[np.bool_]:
    """Marks the last byte of each line."""
    codes = np.frombuffer(chunk, np.uint8)
    ends: NDArray[np.bool_] = codes == LF
    if b"\r" in chunk:
        alone = codes == CR
        alone[:-1] &= ~ends[1:]
        ends |= alone
    return ends


def count_lines(chunk: bytes) -> int:
    return int(np.count_nonzero(line_ends(chunk)))
