"""New processes, from their start to their exit, beside a peer's."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from geoconv._engine.cache import folders, target
from geoconv._engine.driver import DRIVE

from ._race import QUICK, TURNS, with_bytecode

EXAMPLE = Path(__file__).parents[2] / "examples" / "track_ecef.csv"
SIZES = [1, 1000] if QUICK else [10**k for k in range(9)]
# Each makes the points in the layout that it works in, at the cost of one pass over memory.
SCRIPTS = {
    "geoconv": """
import numpy as np, geoconv as gc
xyz = np.tile({points}, ({copies}, 1))
(gc.EcefToGeodetic() >> gc.Utm(zone=32))(xyz)
""",
    "pyproj": """
import numpy as np, pyproj
xyz = np.tile(({points}).T, {copies})
pyproj.Transformer.from_crs(4978, 32632).transform(*xyz)
""",
}


def script(library, size):
    """ECEF to geodetic to UTM, for points on a line across zone 32."""
    points = f"np.linspace([4.7e6, 6e5, 4.25e6], [3.7e6, 7e5, 5.13e6], {min(size, 1000)})"
    return ["-c", SCRIPTS[library].format(points=points, copies=max(size // 1000, 1))]


def best_seconds(*jobs, turns=2 * TURNS + 1, new_home=False):
    """The least time of Python with each list of arguments. They take turns."""

    def seconds(arguments):
        settings = with_bytecode()
        with tempfile.TemporaryDirectory() as empty:
            if new_home:
                settings |= dict.fromkeys(["HOME", "XDG_CACHE_HOME", "GEOCONV_CACHE_DIR"], empty)
            began = time.perf_counter()
            command = [sys.executable, *arguments]
            subprocess.run(command, env=settings, stdout=subprocess.DEVNULL, check=True)
            return time.perf_counter() - began

    rounds = range(1 if QUICK else turns)
    return np.min([[seconds(job) for job in jobs] for _ in rounds], axis=0).tolist()


class Start:
    """Each is geoconv's time over the other's, so less is better."""

    timeout = 600
    unit = "ratio"

    def setup_cache(self):
        one_point = [script(library, 1) for library in SCRIPTS]
        command = ["-m", "geoconv", "convert", EXAMPLE, "-", "--to", "geodetic", "--quiet"]
        times = {
            "cached": best_seconds(*one_point),
            "command": best_seconds(command, ["-c", "import numpy, polars"]),
        }
        if folders.shipped().read(DRIVE.entry(target())):  # which a bare checkout lacks
            times["installed"] = best_seconds(*one_point, new_home=True)
        return {name: ours / theirs for name, (ours, theirs) in times.items()}

    def track_full_cache_over_pyproj(self, ratios):
        return ratios["cached"]

    def track_just_installed_over_pyproj(self, ratios):
        return ratios.get("installed", np.nan)

    def track_command_over_its_imports(self, ratios):
        return ratios["command"]


class Scripts:
    """The same two scripts at every size."""

    timeout = 1200

    def setup_cache(self):
        times = {}
        for size in SIZES:
            turns = TURNS + 1 if size < 10**7 else 1
            jobs = [script(library, size) for library in SCRIPTS]
            times[size] = dict(zip(SCRIPTS, best_seconds(*jobs, turns=turns), strict=True))
        return times

    def track_seconds(self, times, library, size):
        return times[size][library]

    def track_worst_over_pyproj(self, times):
        return max(each["geoconv"] / each["pyproj"] for each in times.values())

    track_seconds.params, track_seconds.param_names = (list(SCRIPTS), SIZES), ("library", "points")
    track_seconds.unit, track_worst_over_pyproj.unit = "seconds", "ratio"
