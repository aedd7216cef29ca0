"""Helpers that tests of several parts share."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parent.parent


def environment(**settings):
    """The environment for a child process that imports this checkout."""
    return {**os.environ, "PYTHONPATH": str(ROOT), **{k: str(v) for k, v in settings.items()}}


def run_python(code, cwd=None, **settings):
    """What `code` prints in a new process, which must succeed."""
    command = [sys.executable, "-c", code]
    done = subprocess.run(
        command, env=environment(**settings), cwd=cwd, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def assert_same_bits(actual, expected):
    """Equal in shape and to the bit, with any NaN as good as another."""
    actual, expected = np.asarray(actual, np.float64), np.asarray(expected, np.float64)
    np.testing.assert_array_equal(actual, expected, strict=True)
    number = ~np.isnan(expected)
    np.testing.assert_array_equal(np.signbit(actual[number]), np.signbit(expected[number]))
