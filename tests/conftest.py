import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings

from geoconv._cli import main
from geoconv._engine.stage import STAGES
from tests.support import ROOT

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data() -> Path:
    """The folder of public reference data, which is not part of the project."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the reference data is not in ../shared/data")
    return folder


@pytest.fixture(autouse=True)
def _files_go_to_a_scratch_folder(request, monkeypatch):
    if request.path.relative_to(ROOT).parts[1] in ("cli", "convert", "formats", "plan"):
        monkeypatch.chdir(request.getfixturevalue("tmp_path"))


@pytest.fixture
def sandbox(tmp_path, monkeypatch):
    """A folder with `examples` in it, as a reader of the docs has. Their stages are forgotten."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    known = set(STAGES)
    yield
    for formula in set(STAGES) - known:
        if not formula.__module__.startswith("geoconv."):  # those load with their first use
            del STAGES[formula]


@pytest.fixture
def geoconv():
    """Runs a command line in this process, and checks its exit status. None is any failure."""

    def run(line, status=0, stdin=None):
        result = CliRunner().invoke(main, shlex.split(line), stdin, catch_exceptions=False)
        assert result.exit_code in ((1, 2) if status is None else (status,)), result.stderr
        return result

    return run


@pytest.fixture
def small_batches(monkeypatch):
    """Makes a file of a few hundred rows stream in many pieces."""
    monkeypatch.setattr("geoconv._formats.text.decoding.CHUNK", 4096)
    monkeypatch.setattr("geoconv._formats.gnss.sbet._RECORDS", 50)
    monkeypatch.setattr("geoconv._formats.gnss.ubx._BLOCK", 4096)
    monkeypatch.setattr("geoconv._formats.las.reader._POINTS", 200)
    for module in ("arrow", "npy"):
        monkeypatch.setattr(f"geoconv._formats.{module}.BATCH_ROWS", 1000)
