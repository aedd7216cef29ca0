"""The table of formats. A module is imported when its format is first met."""

import contextlib
import dataclasses
import importlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from geoconv._common.checks import require
from geoconv._files.options import Options
from geoconv._files.table import Reader, Writer
from geoconv._files.text import Text, ascii_lines


@dataclasses.dataclass(frozen=True)
class Format:
    suffixes: tuple[str, ...]
    reader: str
    writer: str | None = None
    is_text: bool = False
    signature: str | None = None
    """What marks its text, since such files go by many suffixes."""
    needs: tuple[str, str] | None = None
    """An optional module, and the extra that brings it."""

    def load(self, name: str) -> Any:
        if self.needs:
            require(*self.needs, f"a {self.suffixes[0]} file")
        module, _, member = name.partition(".")
        return getattr(importlib.import_module(f"geoconv._files.{module}"), member)


DELIMITED = Format(
    (".csv", ".tsv", ".xyz", ".txt"), "delimited.DelimitedReader", "delimited.DelimitedWriter", True
)
FORMATS = (
    DELIMITED,
    Format((".parquet", ".pq"), "arrow.ParquetReader", "arrow.ParquetWriter"),
    Format((".arrow", ".feather", ".ipc"), "arrow.ArrowReader", "arrow.ArrowWriter"),
    Format((".npy",), "npy.NpyReader", "npy.NpyWriter"),
    Format((".las", ".laz"), "las.LasReader", "las_writer.LasWriter", needs=("laspy", "las")),
    Format((".sp3",), "sp3.Sp3Reader", None, True, r"\A\s*#[a-d][PV ]\d{4} "),
    Format((".snx",), "sinex.SinexReader", None, True, r"\A\s*%=SNX"),
    Format((".pos",), "pos.PosReader", None, True, r"% +(GPST|UTC|JST)[\s,;]+\S+\((m|deg|d'\")\)"),
    Format((".nmea",), "nmea.NmeaReader", None, True, r"\$[A-Z]{2}(GGA|RMC|GSV|GSA|GLL),"),
)
WRITABLE = [suffix for each in FORMATS if each.writer for suffix in each.suffixes]


def suffix_of(path: Path | None) -> str:
    """In lower case, with the one before it if it is `.gz`."""
    if path is None:
        return ".csv"
    name = path.name.lower()
    return Path(name.removesuffix(".gz")).suffix + ".gz" * name.endswith(".gz")


def format_of(suffix: str) -> Format | None:
    for each in FORMATS:
        if (suffix.removesuffix(".gz") if each.is_text else suffix) in each.suffixes:
            return each
    return None


def writer_for(suffix: str, options: Options) -> type[Writer]:
    found = format_of(suffix)
    if found is None or found.writer is None:
        what = f"a {suffix} file" if suffix else "a file with no suffix"
        raise ValueError(f"cannot write {what}; use one of {', '.join(WRITABLE)}, or text with .gz")
    if options.decimals and found is not DELIMITED:
        raise ValueError(f"--decimals is for text, and a {suffix} file holds binary numbers")
    if options.scale and ".las" not in found.suffixes:
        raise ValueError(f"--scale is for LAS and LAZ output, not for {suffix}")
    writer: type[Writer] = found.load(found.writer)
    return writer


@contextlib.contextmanager
def open_reader(path: Path | None, options: Options) -> Iterator[Reader]:
    """Binary formats go by their suffix, and text by its content. None is standard input."""
    suffix = suffix_of(path)
    found = format_of(suffix)
    if found and not found.is_text:
        with contextlib.closing(found.load(found.reader)(path, options)) as reader:
            yield reader
        return
    with contextlib.closing(Text(path, options.encoding)) as text:
        # A table may quote a sentence in a cell, so a file that is named as a table is one.
        is_table = path and suffix.startswith((".csv", ".tsv"))
        signed = (each for each in FORMATS if each.signature and not is_table)
        start = "\n".join(ascii_lines(text.head[: 1 << 16]))
        found = next((each for each in signed if re.search(each.signature or "", start)), DELIMITED)
        reader = found.load(found.reader)(text, options)
        reader.leads_with_position = suffix.startswith(".xyz")
        yield reader
