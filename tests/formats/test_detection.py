"""Which format a file is taken for, and which are refused by name."""

import gzip
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import geoconv as gc
from geoconv._formats.contract import Reading
from geoconv._formats.table import FORMATS, open_reader

TABLE = "lat,lon,h\n47.4,8.5,500.0\n"
FOREIGN = {
    "PLY": b"ply\nformat ascii 1.0\nelement vertex 1\nend_header\n1 2 3\n",
    "PCD": b"# .PCD v0.7\nVERSION 0.7\nFIELDS x y z\nSIZE 8 8 8\nDATA ascii\n1 2 3\n",
    "E57": b"ASTM-E57\1\0\0\0",
    "RINEX": b"     3.04           OBSERVATION DATA    M".ljust(60) + b"RINEX VERSION / TYPE\n",
    "TIFF": b"II*\0\x08\0\0\0",
    "DXF": b"  0\r\nSECTION\r\n  2\r\nHEADER\r\n",
    "ASCII grid": b"ncols 3\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2 3\n",
    "OBJ": b"# cube\no cube\nv 1 2 3\nv 4 5 6\nv 7 8 9\nf 1 2 3\n",
    "PTX": b"2\n1\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 0 0 0\n0 1 0 0\n",
    "TCX": b'<?xml version="1.0"?>\n<TrainingCenterDatabase>\n',
    "LandXML": b'<?xml version="1.0"?>\n<LandXML>\n1 2 3\n',
    "web page": b"<!DOCTYPE html>\n<p>1 2 3\n",
    "XML": '<?xml version="1.0"?>\n<a>\n1 2 3\n</a>'.encode("utf-16"),
    "JSON": b'[\n {"lat": 1, "lon": 2, "h": 3}\n]',
    "zip archive": b"PK\3\4" + bytes(40),
    "binary": np.random.default_rng(1).bytes(3000),
}


def format_read(name, **reading):
    with open_reader(Path(name), Reading(**reading)) as reader:
        return reader.format


@pytest.mark.parametrize("what", FOREIGN)
@pytest.mark.parametrize("name", ["a.csv", "a.dat.gz", "-"])
def test_another_format_is_refused_by_name(geoconv, what, name):
    content = gzip.compress(FOREIGN[what]) if name.endswith(".gz") else FOREIGN[what]
    Path(name).write_bytes(content)
    line = f"convert {name} o.csv --from ecef --to geodetic --on-error drop"
    assert what in geoconv(line, 1, stdin=content).stderr
    assert not Path("o.csv").exists()


@pytest.mark.parametrize("first", ["ply", "LASF", "PAR1", "v", "<id>", "{a}", "solid", "[1]"])
def test_a_header_that_starts_like_another_format_is_a_header(first):
    Path("a.txt").write_text(f"{first},lat,lon,h,remarks about it\n1,47.4,8.5,500,\n")
    assert gc.read_file("a.txt")["lat"].to_list() == [47.4]


@pytest.mark.parametrize("name", ["parquet", "arrow", "npy", "las"])
def test_content_decides_before_the_suffix(geoconv, name):
    Path("a.csv").write_text(TABLE)
    geoconv(f"convert a.csv b.csv --to geodetic --to-format {name}")
    content = Path("b.csv").read_bytes()
    Path("b.gz").write_bytes(gzip.compress(content))
    assert format_read("b.csv") == format_read("b.gz") == name
    line = "convert - - --from geodetic --to geodetic --decimals 1"
    assert f"--format {name}" in geoconv(line, 1, stdin=content).stderr
    assert "47.4" in geoconv(f"{line} --format {name}", stdin=content).stdout


def test_a_table_is_text_under_any_suffix():
    Path("a.parquet").write_text(TABLE)
    assert format_read("a.parquet") == format_read("a.parquet", format="CSV") == "text"


def test_a_suffix_names_a_format(geoconv):
    Path("a.csv").write_text(TABLE)
    assert geoconv("convert a.csv - --to geodetic --to-format tsv").stdout == TABLE.replace(
        ",", "\t"
    )


@pytest.mark.parametrize(
    ("flags", "says"),
    [
        ("o.csv --format parket", "Did you mean 'parquet'"),
        ("o.csv --to-format nmea", "cannot write nmea"),
        ("o.gz --to-format parquet", "cannot write a .gz"),
        ("o.csv --to-format parquet --decimals 3", "--decimals does not apply to parquet"),
        ("o.csv --layer 1", "--layer does not apply"),
    ],
)
def test_bad_requests(geoconv, flags, says):
    Path("a.csv").write_text(TABLE)
    assert says in geoconv(f"convert a.csv {flags} --to ecef", 2).stderr


def test_formats_lists_the_table(geoconv):
    lines = geoconv("formats").stdout.splitlines()[1:]
    assert [line.split()[0] for line in lines] == [each.name for each in FORMATS]
    assert len({each.name for each in FORMATS}) == len(FORMATS)


def test_the_table_imports_no_polars():
    code = "import sys, geoconv._cli; sys.exit('polars' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
