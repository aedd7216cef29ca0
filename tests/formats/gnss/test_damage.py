"""Every reader, on its file cut short and with bytes changed, and in pieces of any size."""

from pathlib import Path

import numpy as np
import pytest

import geoconv as gc
from tests.files import write
from tests.formats.gnss.samples import BINARIES, TEXTS
from tests.formats.gnss.test_gnss import NMEA, POS, SINEX, SP3

pytestmark = pytest.mark.filterwarnings("ignore::geoconv.GeoconvWarning")
_TEXTS = {"nmea": NMEA, "sp3": SP3, "sinex": SINEX, **POS, **TEXTS}
FILES = {name: text.encode() for name, text in _TEXTS.items() if "enu" not in name} | BINARIES
TRIALS = 16


def damaged(data, rng):
    if rng.random() < 0.35:
        return data[: rng.integers(len(data))]
    changed = bytearray(data)
    for place in rng.integers(len(data), size=rng.integers(1, 4)):
        changed[place] = rng.choice([rng.integers(256), *b"\n 9-.,e\0"])
    return bytes(changed)


@pytest.mark.parametrize("name", FILES)
def test_damage_gives_rows_or_a_clear_error(name):
    rng = np.random.default_rng(list(name.encode()))
    for trial in range(TRIALS):
        write("in.log", damaged(FILES[name], rng))
        on_error = ["stop", "blank"][trial % 2]
        try:
            report = gc.convert_file("in.log", "out.csv", to="geodetic", on_error=on_error)
        except ValueError as error:
            # Only geoconv's own refusals name the file.
            said = str(error)
            assert said.startswith("in.log: "), said
            assert [path.name for path in Path().iterdir()] == ["in.log"]
        else:
            assert Path("out.csv").read_bytes().count(b"\n") == 1 + report.rows
            for path in Path().glob("out.*"):
                path.unlink()


@pytest.mark.parametrize("name", ["nmea", "sp3", "sinex", "dms", "old-logger", "crd", "kin"])
def test_rows_do_not_depend_on_where_chunks_end(monkeypatch, name):
    # Empty lines push the second copy across the end of the first chunk, a little at a time.
    data = FILES[name]
    write("in.log", data * 2)
    expected = gc.read_file("in.log")
    monkeypatch.setattr("geoconv._formats.text.decoding.CHUNK", 2 * len(data))
    for gap in range(1, len(data), 61):
        write("in.log", data + b"\n" * gap + data)
        assert gc.read_file("in.log").equals(expected)
