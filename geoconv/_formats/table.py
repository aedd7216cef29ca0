"""The table of formats. A module is imported when its format is first met."""

import contextlib
import dataclasses
import importlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from geoconv._common.checks import require
from geoconv._common.messages import bad_request, option
from geoconv._formats.contract import Reader, Reading, Writer, Writing
from geoconv._formats.text.decoding import Text, ascii_lines


@dataclasses.dataclass(frozen=True)
class Format:
    name: str
    suffixes: tuple[str, ...]
    reader: str
    writer: str | None = None
    is_text: bool = False
    signature: str | None = None
    """What marks its text, since such files go by many suffixes."""
    needs: tuple[str, str] | None = None
    """An optional module, and the extra that brings it."""
    takes: tuple[str, ...] = ("append",)
    """The options for writing that apply to it."""

    def load(self, name: str) -> Any:
        if self.needs:
            require(*self.needs, f"a {self.suffixes[0]} file")
        module, _, member = name.rpartition(".")
        return getattr(importlib.import_module(f"geoconv._formats.{module}"), member)


DELIMITED = Format(
    "text",
    (".csv", ".tsv", ".xyz", ".txt"),
    *("text.delimited.DelimitedReader", "text.delimited.DelimitedWriter"),
    is_text=True,
    takes=("append", "decimals"),
)
FORMATS = (
    DELIMITED,
    Format("parquet", (".parquet", ".pq"), "arrow.ParquetReader", "arrow.ParquetWriter"),
    Format("arrow", (".arrow", ".feather", ".ipc"), "arrow.ArrowReader", "arrow.ArrowWriter"),
    Format("npy", (".npy",), "npy.NpyReader", "npy.NpyWriter"),
    Format(
        "las",
        (".las", ".laz"),
        "las.reader.LasReader",
        "las.writer.LasWriter",
        needs=("laspy", "las"),
        takes=("scale",),
    ),
    Format("sp3", (".sp3",), "gnss.sp3.Sp3Reader", None, True, r"\A\s*#[a-d][PV ]\d{4} "),
    Format("sinex", (".snx",), "gnss.sinex.SinexReader", None, True, r"\A\s*%=SNX"),
    Format(
        "rtklib",
        (".pos",),
        "gnss.rtklib.PosReader",
        None,
        True,
        r"% +(GPST|UTC|JST)[\s,;]+\S+\((m|deg|d'\")\)",
    ),
    Format(
        "nmea", (".nmea",), "gnss.nmea.NmeaReader", None, True, r"\$[A-Z]{2}(GGA|RMC|GSV|GSA|GLL),"
    ),
)
WRITABLE = [suffix for each in FORMATS if each.writer for suffix in each.suffixes]
_USES = {"decimals": "text", "scale": "LAS and LAZ", "append": "tables"}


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


def writer_for(writing: Writing) -> type[Writer]:
    found = format_of(suffix := writing.suffix)
    if found is None or found.writer is None:
        what = f"a {suffix} file" if suffix else "a file with no suffix"
        raise ValueError(f"cannot write {what}; use one of {', '.join(WRITABLE)}, or text with .gz")
    for name, use in _USES.items():
        if getattr(writing, name) and name not in found.takes:
            raise bad_request("{} does not apply to {}; it is for {}", option(name), suffix, use)
    writer: type[Writer] = found.load(found.writer)
    return writer


@contextlib.contextmanager
def open_reader(path: Path | None, reading: Reading) -> Iterator[Reader]:
    """Binary formats go by their suffix, and text by its content. None is standard input."""
    suffix = suffix_of(path)
    found = format_of(suffix)
    if found and not found.is_text:
        with contextlib.closing(found.load(found.reader)(path, reading)) as reader:
            yield reader
        return
    with contextlib.closing(Text(path, reading.encoding)) as text:
        # A table may quote a sentence in a cell, so a file that is named as a table is one.
        is_table = path and suffix.startswith((".csv", ".tsv"))
        signed = (each for each in FORMATS if each.signature and not is_table)
        start = "\n".join(ascii_lines(text.head[: 1 << 16]))
        found = next((each for each in signed if re.search(each.signature or "", start)), DELIMITED)
        reader = found.load(found.reader)(text, reading)
        reader.leads_with_position = suffix.startswith(".xyz")
        yield reader
