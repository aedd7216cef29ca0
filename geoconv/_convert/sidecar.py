"""`OUTPUT.geoconv.json`: the record of a file that has no place for one of its own."""

import contextlib
import dataclasses
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from geoconv._common.messages import Message, Note, bad_request
from geoconv._convert.options import Options
from geoconv._convert.record import Record, beside, fields_of, fingerprint, is_same
from geoconv._convert.source import find_source
from geoconv._formats.contract import Reader, Writer
from geoconv._formats.table import format_for, open_reader


@contextlib.contextmanager
def open_input(path: Path | None, options: Options) -> Iterator[Reader]:
    """A reader with the record that stands beside its file, if that still fits."""
    content, stale, reading = None, None, options.reading
    if path and path.is_file() and (sidecar := beside(path)).is_file():
        described = fields_of(content := sidecar.read_bytes()).get("file")
        described = dict(described) if isinstance(described, dict) else {}
        format_name = described.pop("format", None)
        with path.open("rb") as file:
            if described != fingerprint(file):
                stale, content = _stale(sidecar, Record.parse(content), options), None
        if content and reading.format is None:
            reading = dataclasses.replace(reading, format=format_name)
    with open_reader(path, reading) as reader:
        reader.stored = content or reader.stored
        if stale:
            reader.warn("{}, which was passed over", stale)
        yield reader


def _stale(sidecar: Path, record: Record, options: Options) -> Message:
    changed = Message("it has changed since its record {} was written", sidecar.name)
    needs = ["zone"] * bool(record.system.zone) + ["origin"] * bool(record.system.origin)
    if options.given("from_", "pipeline", *needs):
        return changed
    raise bad_request(
        "{}. If it is still in that system, give {}; if not, delete the record",
        *(changed, record.flags()),
    )


def record_beside(
    path: Path | None, file: IO[bytes], writer: Writer, note: Note
) -> dict[Path, bytes | None]:
    """The sidecar of a finished output, or None under its name if the file says enough itself."""
    record = None if writer.tells == "system" else Record.of(writer.layout, writer.tells != "names")
    if record and writer.tells == "names" and _names_suffice(writer.layout.names, record):
        record = None
    if path is None or not file.seekable():
        if record and writer.tells == "names":
            note(Message("to read this back, give {}", record.flags()))
        return {}
    if record is None:
        return {beside(path): None}
    note(Message("recorded its system in {}, which should stay beside it", beside(path).name))
    described = {"format": format_for(writer.writing).name, **fingerprint(file)}
    return {beside(path): dataclasses.replace(record, file=described).dump()}


def _names_suffice(names: list[str], record: Record) -> bool:
    reader = Reader()
    reader.names = names
    try:
        found = find_source(reader, Options(), lambda message: None)
    except ValueError:
        return False
    columns = [each.column for each in found.coordinates]
    is_whole = len(found.parts) == len({*record.position}) + bool(record.zone)
    return is_whole and columns == record.position and is_same(found.system, record.system)
