"""The command as a process, its outputs' safety, many files, clusters and `info`."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import geoconv as gc
from tests.files import LLH, XYZ, assert_close, write, write_geoid, write_points
from tests.support import ROOT, environment, run_python

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")
ROW = b"6378137,0,0\n"


def start(line, before="", **streams):
    code = f"{before}\nfrom geoconv._cli import main; main()"
    streams = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE) | streams
    command = [sys.executable, "-c", code, *line.split()]
    return subprocess.Popen(command, env=environment(), **streams)


def listing(folder="."):
    return sorted(p.relative_to(folder).as_posix() for p in Path(folder).rglob("*") if p.is_file())


def test_version_loads_no_table_library():
    code = (
        "import runpy, sys; sys.argv[1:] = ['--version']\n"
        "try: runpy.run_module('geoconv', run_name='__main__')\n"
        "except SystemExit: print({'polars', 'pyarrow', 'pyproj', 'tqdm'} & {*sys.modules})"
    )
    assert run_python(code) == f"geoconv {gc.__version__}\nset()\n"


@pytest.mark.parametrize(
    ("line", "needed"),
    [
        ("--help", []),
        ("convert --help", []),
        ("info in.csv", ["polars"]),
        ("convert in.csv out.csv --to geodetic", ["polars"]),
        ("convert in.csv out.parquet --to geodetic", ["polars", "pyarrow"]),
    ],
)
def test_a_job_imports_only_what_it_needs(line, needed):
    write_points("in.csv", "x,y,z", XYZ)
    heavy = ["polars", "pyarrow", "pyproj", "numba", "tqdm", "pandas", "dask", "laspy", "shapely"]
    heavy += ["geoconv._projections.oblique", "geoconv._formats.gis"]
    code = f"""
import runpy, sys
sys.argv[1:] = {line.split()}
try:
    runpy.run_module("geoconv", run_name="__main__")
except SystemExit as end:
    print(end.code, [name for name in {heavy} if name in sys.modules])
"""
    if "'numba'" in (printed := run_python(code, cwd=Path.cwd())):  # it had to fill the cache
        for path in Path().glob("out.*"):
            path.unlink()
        printed = run_python(code, cwd=Path.cwd())
    assert printed.splitlines()[-1] == f"0 {needed}"


def test_without_the_extras():
    write_points("in.csv", "x,y,z", XYZ)
    absent = ["pyproj", "laspy", "lazrs", "tifffile", "dask", "distributed", "pandas", "matplotlib"]
    code = f"""
import sys
sys.modules.update(dict.fromkeys({absent}))
from click.testing import CliRunner
from geoconv._cli import main
for line in ["a.parquet --to utm", "b.las --to ecef", "c.csv --to EPSG:4326",
             "d.csv --to ecef --scheduler inproc://unused"]:
    result = CliRunner().invoke(main, ["convert", "in.csv", *line.split()], catch_exceptions=False)
    print(result.exit_code, result.stderr, end="")
"""
    done, *refused = run_python(code).splitlines()
    assert done == "0 wrote 2 rows to a.parquet"
    for line, extra in zip(refused, ["las", "crs", "dask"], strict=True):
        assert line.startswith("2 error")
        assert f"[{extra}]" in line


def test_the_sample_is_what_its_script_writes(geoconv):
    shutil.copy(ROOT / "examples/make_sample.py", ".")
    run_python("import runpy; runpy.run_path('make_sample.py')")
    assert Path("track_ecef.csv").read_text() == (ROOT / "examples/track_ecef.csv").read_text()
    geoconv("convert track_ecef.csv out.csv --to geodetic")
    assert_close(pl.read_csv("out.csv").row(0)[1:4], [46.017, 7.756, 1673], 1e-4)


def test_an_existing_file_needs_overwrite_and_may_be_the_input(geoconv):
    write_points("a.csv", "x,y,z", XYZ)
    assert "--overwrite" in geoconv("convert a.csv a.csv --to geodetic", 2).stderr
    geoconv("convert a.csv a.csv --to geodetic --overwrite")
    assert_close(pl.read_csv("a.csv"), LLH)
    write("a.csv", content := b"x,y,z\n" + ROW + b"a,b,c\n")
    geoconv("convert a.csv a.csv --to geodetic --overwrite", 1)
    assert (listing(), Path("a.csv").read_bytes()) == (["a.csv"], content)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("absent.csv o.csv", "absent.csv"),
        ("absent.parquet o.csv", "absent.parquet"),
        ("a.csv absent/o.csv", "no such folder"),
        ("a.csv o.xlsx", "cannot write"),
        ("a.csv o.sp3", "cannot write"),
        ("a.csv a.csv o.csv", "folder"),
        ("a.csv o.parquet --decimals 3", "text"),
        ("a.csv o.csv --scheduler nonsense://x", "scheduler"),
        ("a.csv o.csv --encoding klingon", "klingon"),
    ],
)
def test_mistakes(geoconv, line, cause):
    write_points("a.csv", "x,y,z", XYZ)
    assert cause in geoconv(f"convert {line} --to geodetic", 2).stderr
    assert listing() == ["a.csv"]


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_signal_leaves_the_old_output(name):
    write("out.csv", "old")
    hears = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    with start("convert - out.csv --to geodetic --overwrite", hears) as process:
        process.stdin.write(b"x,y,z\n" + ROW * 800_000)
        process.stdin.flush()
        while not any(path.stat().st_size for path in Path().glob(".*.part")):
            assert process.poll() is None
            time.sleep(0.02)
        process.send_signal(number := getattr(signal, name))
        assert process.wait(60) in (128 + number, -number)
        assert b"Traceback" not in process.stderr.read()
    assert Path("out.csv").read_text() == "old"
    assert name == "SIGKILL" or listing() == ["out.csv"]


@posix
def test_a_full_disk_leaves_nothing():
    noise = np.random.default_rng(6).normal(size=(9999, 4))
    write_points("in.csv", "x,y,z,n", np.append(XYZ[0], 0) + noise)
    suffixes = ["csv", "csv.gz", "parquet", "arrow", "npy", "las", "laz"]
    code = f"""
import resource, signal
from click.testing import CliRunner
from geoconv._cli import main
CliRunner().invoke(main, "convert in.csv - --to geodetic".split())
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))
for suffix in {suffixes}:
    line = f"convert in.csv out.{{suffix}} --to geodetic"
    result = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    print(result.exit_code, result.stderr, end="")
"""
    assert run_python(code).splitlines() == [f"1 error: out.{s}: File too large" for s in suffixes]
    assert listing() == ["in.csv"]


@posix
def test_a_closed_pipe_ends_quietly():
    write("in.csv", b"x,y,z\n" + ROW * 100_000)
    with start("convert in.csv - --to geodetic") as process:
        assert process.stdout.readline() == b"lat,lon,h\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait(60)) == (b"", 0)


@posix
def test_a_long_run_shows_a_bar_on_a_terminal():
    import pty
    import termios

    write("in.csv", b"x,y,z\n" + ROW * 1000)
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    at_once = "import geoconv._cli.messages as m; m._BAR_STYLE.update(delay=0, mininterval=0)"
    with start("convert in.csv out.csv --to geodetic", at_once, stderr=theirs) as process:
        assert process.wait(60) == 0
    assert b"100%" in os.read(ours, 10_000)
    os.close(ours)
    os.close(theirs)


def test_many_files_go_on_past_a_bad_one(geoconv):
    for name in ("a.csv", "c.txt"):
        write_points(name, "x,y,z", XYZ)
    write("b.csv", "x,y,z\n1,2,three\n")
    line = "convert a.csv b.csv c.txt out/ --to geodetic --suffix parquet"
    assert "2 converted, 1 failed" in geoconv(line, 1).stderr
    assert listing("out") == ["a.parquet", "c.parquet"]
    assert "--overwrite" in geoconv(line, 2).stderr
    write_points("b.csv", "x,y,z", XYZ)
    assert "1 converted, 2 skipped" in geoconv(f"{line} --skip-existing").stderr
    assert_close(pl.read_parquet("out/*.parquet"), np.vstack([LLH] * 3))


def test_two_inputs_may_not_share_an_output(geoconv):
    for name in ("a.csv", "a.txt"):
        write_points(name, "x,y,z", XYZ)
    assert "both" in geoconv("convert a.csv a.txt out/ --to ecef --suffix .npy", 2).stderr


@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_a_partitioned_data_set_on_a_cluster(geoconv):
    distributed = pytest.importorskip("distributed")
    xyz = XYZ[0] + np.random.default_rng(7).normal(0, 1e5, (4000, 3))
    frame = pl.DataFrame(xyz, [*"xyz"]).with_row_index().with_columns(day=pl.col("index") % 4)
    frame.write_parquet("set", partition_by="day")
    write("set/_SUCCESS", "")
    write_geoid("geoid.gtx", 40, per_degree_east=0.1)
    flags = "--to utm --to-geoid geoid.gtx"
    geoconv(f"convert set here {flags}")
    names = listing("here")
    assert [name.split("/")[0] for name in names] == [f"day={n}" for n in range(4)]
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        line = f"convert set there {flags} --scheduler {cluster.scheduler_address}"
        assert "4 converted" in geoconv(line).stderr
        Path("there", names[0]).unlink()
        kept = Path("there", names[1]).stat().st_ino
        assert "1 converted, 3 skipped" in geoconv(f"{line} --skip-existing").stderr
        assert Path("there", names[1]).stat().st_ino == kept
        write("bad.csv", "x,y,z\n1,2,three\n")
        assert "line 2" in geoconv(line.replace("set", "bad.csv", 1), 1).stderr
    assert listing("there") == names
    for name in names:
        assert Path("there", name).read_bytes() == Path("here", name).read_bytes()


def test_info(geoconv):
    write("in.csv", "id;Lat;Lon;elevation\na;1,5;2;3\nb;-4;5;6\nc;;;\nd;x;1;1\n")
    assert geoconv("info in.csv").stdout.splitlines() == [
        "format     text separated by semicolons",
        "columns    id, Lat, Lon, elevation",
        "system     geodetic",
        "position   Lat, Lon, elevation",
        "heights    above a geoid",
        "rows       4, 1 with no position, 1 unreadable",
        "lat        -4 to 1.5 (degree)",
        "lon        2 to 5 (degree)",
        "elevation  3 to 6 (metre)",
    ]
    np.save("in.npy", XYZ)
    assert "not settled" in geoconv("info in.npy").stdout
