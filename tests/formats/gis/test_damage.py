"""A file cut short or with bytes changed gives rows or a clear error, and no partial output."""

from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from geoconv._cli import main
from tests.files import write
from tests.formats.gis import samples

ROUNDS = 12
SURVEY = {
    "a.pnezd": "".join(f"{n},5000000.25,500000.5,{n}.5,PIN\n" for n in range(9)),
    "a.penzd": "".join(f"{n} 500000.5 5000000.25 {n}.5 IRON PIN\n" for n in range(9)),
    "a.odm": "WGS84 UTM 32N\n" + "500000.5 5000000.25 7 800 600 a.jpg g1\n" * 9,
}
BINARY = ["a.kmz", "a.gpkg", "a.shp", "a.shx", "a.dbf", "a.prj", "a.parquet", "a.xlsx", "a.xls"]


def damaged(content, rng):
    if rng.integers(2):
        return content[: rng.integers(len(content))]
    changed = np.frombuffer(content, np.uint8).copy()
    changed[rng.choice(np.flatnonzero(changed), 3)] = rng.integers(256, size=3)
    return changed.tobytes()


@pytest.mark.parametrize("name", [*SURVEY, "a.gpx", "a.kml", "a.geojson", "a.ods", *BINARY])
def test_damage(name, capfd):
    source, flags = "a.shp" if name in BINARY[2:6] else name, []
    if name in SURVEY:
        write(name, SURVEY[name])
        flags = ["--format", name[2:], "--from", "EPSG:32632"]
    else:
        samples.save(source)
    whole, rng = Path(name).read_bytes(), np.random.default_rng(15)
    for _ in range(ROUNDS):
        write(name, damaged(whole, rng))
        line = ["convert", source, "out.csv", "--to", "geodetic", *flags]
        result = CliRunner().invoke(main, line, catch_exceptions=False)
        assert Path("out.csv").exists() == (result.exit_code == 0)
        assert result.exit_code == 0 or f"error: {source}: " in result.stderr
        assert not list(Path().glob(".*"))
        Path("out.csv").unlink(missing_ok=True)
    assert not capfd.readouterr().err  # from a library, past Python


def test_a_library_that_panics_gives_one_line(geoconv, capfd):
    samples.save("a.xls")
    write("a.xls", Path("a.xls").read_bytes()[:-1025])
    assert len(geoconv("convert a.xls o.csv --to ecef", 1).stderr.splitlines()) == 1
    assert not capfd.readouterr().err


def test_a_shape_that_is_not_where_its_index_says(geoconv):
    samples.save("a.shp")
    index = bytearray(Path("a.shx").read_bytes())
    index[111] -= 2
    write("a.shx", bytes(index))
    assert "shape 2 is damaged" in geoconv("convert a.shp o.csv --to ecef", 1).stderr


@pytest.mark.parametrize("name", ["a.gpx", "a.kml", "a.kmz", "a.geojson", "a.gpkg", "a.shp"])
def test_a_file_that_is_cut_short_is_not_taken_for_whole(geoconv, name):
    samples.save(name)
    whole = Path(name).read_bytes()
    write(name, whole[: len(whole) * 9 // 10])
    geoconv(f"convert {name} out.csv --to geodetic", 1)
