"""Compile the built-in routines while the package is built. The rest is in pyproject.toml.

Whatever is not compiled here, for lack of time or for any fault, is compiled on first use.
"""

import contextlib
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py

ROOT = Path(__file__).parent
SHIPPED = Path("geoconv", "_engine", "cache", "shipped")
MOST_WORKERS = 4  # each takes some 400 MB


def precompile(seconds):
    """Fill the checkout's own folder of code. An editable install runs from it."""
    deadline = time.monotonic() + seconds
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    count, workers = min(cores or 1, MOST_WORKERS), []
    try:
        for share in range(count if seconds > 0 else 0):
            command = [sys.executable, ROOT / "scripts" / "precompile.py", str(share), str(count)]
            workers.append(subprocess.Popen(command))
        for worker in workers:
            with contextlib.suppress(subprocess.TimeoutExpired):
                worker.wait(deadline - time.monotonic())
    finally:
        for worker in workers:
            worker.kill()
    if any([worker.wait() for worker in workers]):  # noqa: C419 (wait for every one)
        print("geoconv: some code is left to be compiled on first use", file=sys.stderr)


class BuildPy(build_py):
    def run(self):
        super().run()
        try:
            precompile(float(os.environ.get("GEOCONV_BUILD_SECONDS") or 45))
            if not self.editable_mode:
                built = Path(self.build_lib, SHIPPED)
                shutil.rmtree(built, ignore_errors=True)
                unfinished = shutil.ignore_patterns("*.code.*")
                shutil.copytree(ROOT / SHIPPED, built, ignore=unfinished)
        except Exception as error:
            print(f"geoconv: code will be compiled on first use: {error}", file=sys.stderr)


setup(cmdclass={"build_py": BuildPy})
