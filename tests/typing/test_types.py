import runpy
import subprocess
import sys
from pathlib import Path

from tests.support import ROOT, environment

SCRIPT = Path(__file__).with_name("user_script.py")


def test_a_users_script_passes_strict_mypy(tmp_path):
    """Outside the checkout, with none of our settings, and with geoconv found as if installed."""
    cache = ROOT / ".mypy_cache" / "user"
    (tmp_path / "script.py").write_bytes(SCRIPT.read_bytes())
    command = [sys.executable, "-m", "mypy", "--strict", f"--cache-dir={cache}", "script.py"]
    done = subprocess.run(command, cwd=tmp_path, env=environment(), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_the_script_runs():
    assert runpy.run_path(str(SCRIPT))["zones"].tolist() == [32, 32]
