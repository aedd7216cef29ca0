import shlex

import pytest
from click.testing import CliRunner

from geoconv._cli import main


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def geoconv():
    """Runs a command line in this process, and checks its exit status."""

    def run(line, status=0, stdin=None):
        result = CliRunner().invoke(main, shlex.split(line), stdin, catch_exceptions=False)
        assert result.exit_code == status, result.stderr
        return result

    return run


@pytest.fixture
def small_batches(monkeypatch):
    """Makes a file of a few hundred rows stream in many pieces."""
    monkeypatch.setattr("geoconv._files.text.CHUNK", 4096)
    monkeypatch.setattr("geoconv._files.lines._ROWS", 50)
    monkeypatch.setattr("geoconv._files.las._POINTS", 200)
    for module in ("arrow", "npy"):
        monkeypatch.setattr(f"geoconv._files.{module}.BATCH_ROWS", 1000)
