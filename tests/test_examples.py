"""Each example runs as a user would run it, and its result is right."""

import re
import subprocess
import sys

import laspy
import numpy as np
import polars as pl
import pymap3d
import pyproj
import pytest

from tests.support import ROOT, environment

EXAMPLES = ROOT / "examples"


@pytest.fixture
def printed(request, tmp_path):
    """What the example that the test is named after prints, run in `tmp_path`."""
    command = [sys.executable, EXAMPLES / f"{request.node.name.removeprefix('test_')}.py"]
    done = subprocess.run(
        command, cwd=tmp_path, env=environment(), capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_every_example_is_run():
    names = {path.stem for path in EXAMPLES.glob("*.py")} - {"make_sample"}
    assert [name for name in names if f"test_{name}" not in globals()] == []


def test_gnss_track(printed, tmp_path):
    assert printed.startswith("12 points from 46.017000, 7.756000, 1673.000 m")
    assert (tmp_path / "track_enu.png").read_bytes().startswith(b"\x89PNG")


def test_lidar_to_utm(printed, tmp_path):
    assert printed.startswith("100000 points in WGS 84 / UTM zone 32N")
    source, result = (laspy.read(tmp_path / f"cloud_{name}.laz") for name in ("ecef", "utm"))
    expected = pyproj.Transformer.from_crs(4978, 32632).transform(*source.xyz.T)
    np.testing.assert_allclose(result.xyz.T, expected, rtol=0, atol=0.000501)
    np.testing.assert_array_equal(result.intensity, source.intensity)


def test_polars_streaming(printed, tmp_path):
    assert printed.startswith("time,satellites,lat,lon,h")
    h = pl.read_parquet(tmp_path / "high.parquet")["h"]
    np.testing.assert_allclose(h, [1673 + 25 * np.sin(np.pi / 3)] * 4, rtol=0, atol=1e-4)


def test_dask_cluster(printed):
    counts = {int(zone): int(n) for zone, n in re.findall(r"zone (\d+): (\d+)", printed)}
    assert sum(counts.values()) == 4_000_000
    assert counts == pytest.approx(dict.fromkeys([31, 32, 33], 4e6 / 3), rel=0.01)


def test_numba_loop(printed):
    azimuth, elevation, *llh = np.array(re.findall(r"[\d.]+", printed), float).reshape(3, 5).T
    assert llh[2].tolist() == [350e3] * 3
    seen = pymap3d.geodetic2aer(*llh, 46.017, 7.75, 1673)
    np.testing.assert_allclose(seen[1], elevation, atol=1e-4)
    np.testing.assert_allclose(seen[0][1:], azimuth[1:], atol=1e-4)  # the first is overhead


def test_choose_method(printed):
    chosen = re.search(r"chosen: (\S+)", printed)[1]
    assert float(re.search(rf"^{chosen} .* up to (\S+) m", printed, re.MULTILINE)[1]) < 1e-6
