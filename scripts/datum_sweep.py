"""Compare the datum transformation that `from_crs` takes for each point with pyproj's own choice.

    python scripts/datum_sweep.py [--sample N] [GRID_FOLDER...]

The pairs of systems are each current geodetic one with WGS 84, and the ends of each current
transformation. Both libraries get the same grids, and geoconv may fall back as pyproj does. Points
lie all over the area of use and in each candidate's area, and go both ways. The exit status is 1
if any differs by more than 2 cm without one of the reasons in docs/crs.md.
"""

import argparse
import collections
import contextlib
import os
import random
import sys
import warnings
from pathlib import Path

import numpy as np
import pyproj

import geoconv as gc
from geoconv._crs import Crs
from geoconv._crs.areas import Stray, overlap
from geoconv._crs.database import rows
from geoconv._crs.frames import is_global
from geoconv._crs.outcomes import Lack, Served
from geoconv._crs.route import Route
from geoconv._engine import tallying

sys.path.insert(0, str(Path(__file__).parent.parent))
from scripts.epsg_sweep import EPOCH, distance, points_in, through, transposing_error

TOLERANCE = 0.02
ANY_ACCURACY = 1000
AGREES, DIFFERS = "agrees to 0.1 mm", "DIFFERS"


def pairs():
    """A vertical CRS is joined to the geographic one of its geoid, or else to WGS 84."""
    kinds = dict(
        rows(
            "SELECT code, type FROM crs_view WHERE auth_name = 'EPSG' AND NOT deprecated AND "
            "type IN ('geographic 2D', 'geographic 3D', 'geocentric', 'vertical')"
        )
    )
    found = {
        (f"EPSG:{code}", "EPSG:4326" if kind == "geographic 2D" else "EPSG:4979")
        for code, kind in kinds.items()
        if kind != "vertical"
    }
    for a, b in rows(
        "SELECT source_crs_code, target_crs_code FROM coordinate_operation_view WHERE NOT "
        "deprecated AND source_crs_auth_name = 'EPSG' AND target_crs_auth_name = 'EPSG'"
    ):
        if a == b or a not in kinds or b not in kinds:
            continue
        if kinds[a] == kinds[b] == "vertical":
            found.add((f"EPSG:4326+{a}", f"EPSG:4326+{b}"))
        elif kinds[b] == "vertical" and (flat := pyproj.CRS(f"EPSG:{a}").to_2d().to_epsg()):
            found.add((f"EPSG:{a}", f"EPSG:{flat}+{b}"))
        elif "vertical" not in (kinds[a], kinds[b]):
            found.add((f"EPSG:{a}", f"EPSG:{b}"))
    return sorted(found)


@contextlib.contextmanager
def pyproj_seeing(folders):
    before = pyproj.datadir.get_data_dir()
    pyproj.datadir.set_data_dir(os.pathsep.join([before, *map(str, folders)]))
    try:
        yield
    finally:
        pyproj.datadir.set_data_dir(before)


def _places(a, b, candidates):
    """(lat, lon, h) from Greenwich, where both systems are used."""
    usual = overlap(Crs(a).area, Crs(b).area)
    areas = dict.fromkeys(overlap(usual, each.area) for each in candidates if usual)
    parts = [points_in(area, seed)[:4] for seed, area in enumerate(areas, 1) if area]
    return np.concatenate([points_in(usual or Crs(a).area, 0), *parts])


def _last_used(transformer):
    with contextlib.suppress(pyproj.exceptions.ProjError):
        return transformer.get_last_used_operation()
    return transformer


def _holds(area, place):
    lat, lon, _ = place
    width = area.east - area.west + 360 * (area.east < area.west)
    return area.south <= lat <= area.north and (lon - area.west) % 360 <= width


def _judge(ours, theirs, a, b, place, point, direction):
    """The verdict on one point, and its details."""
    with tallying() as counts:
        found = ours(point, epoch=EPOCH)
    expected = through(theirs, a, b, point, direction)
    if (metres := distance(b, found, expected)) <= TOLERANCE:
        return AGREES if metres <= 1e-4 else "agrees to 2 cm", ""
    if not (np.isfinite(found).any() or np.isfinite(expected).all()):
        return "neither has an answer", ""
    used = _last_used(theirs)
    served = next((key.candidate for key in counts if isinstance(key, Served)), ours._chosen)
    details = f"{metres:.2g} m at {point[0].round(4)}: {served.name} | {used.description}"
    if any(isinstance(key, Lack) for key in counts):
        return "refused: a grid is missing, and nothing of a stated accuracy stands in", details
    if any(isinstance(key, Stray) for key in counts):
        return "in no candidate's area, or off its grid, with a warning", details
    if not np.isfinite(expected).all():
        return "only geoconv has an answer", details
    allowed = TOLERANCE + transposing_error(used.definition + " ")
    if metres <= allowed:
        return "PROJ's inverse is inexact", details
    are_flat = len(a.axis_info) == len(b.axis_info) == 2
    if are_flat and distance(b, found * [1, 1, 0], expected * [1, 1, 0]) <= allowed:
        return "only the height differs, between 2-D systems", details
    if not _holds(used.area_of_use, place):
        return "pyproj takes a transformation outside its area", details
    if is_global(a) and is_global(b) and "WGS 84" in (a.geodetic_crs.name, b.geodetic_crs.name):
        return "pyproj goes from an ITRF to WGS 84 through a national frame", details
    if served.is_spare:
        return "a grid is missing, and another way stands in", details
    if served.accuracy is not None and served.accuracy < used.accuracy:
        return "geoconv takes one of a better stated accuracy", details
    return DIFFERS, details


def check(source, target, folders=()):
    """For each verdict, the details of the points that got it. Call this in `pyproj_seeing`."""
    a, b = pyproj.CRS(source), pyproj.CRS(target)
    try:
        theirs = pyproj.Transformer.from_crs(a, b, allow_ballpark=False)
    except pyproj.exceptions.ProjError:
        return {"pair: pyproj has no way but a ballpark shift": [""]}
    try:
        with warnings.catch_warnings(action="ignore", category=gc.GeoconvWarning):
            ours = gc.from_crs(a, b, grid_dirs=folders, accuracy=ANY_ACCURACY)
    except FileNotFoundError as error:
        return {"pair: refused for a missing grid": [str(error)]}
    except ValueError as error:
        return {"pair: refused otherwise": [str(error)]}
    places, verdicts = _places(a, b, ours.candidates), collections.defaultdict(list)
    for way, start, end, direction in [(ours, a, b, "FORWARD"), (ours.inverse, b, a, "INVERSE")]:
        for place, point in zip(places, Route(Crs(start).from_geodetic, "")(places), strict=True):
            verdict, details = _judge(way, theirs, start, end, place, point[None], direction)
            verdicts[verdict].append(details)
    return verdicts


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", nargs="*", metavar="GRID_FOLDER")
    parser.add_argument("--sample", type=int, metavar="N", help="take a seeded sample of pairs")
    parser.add_argument("--verbose", action="store_true", help="show a point for each verdict")
    options = parser.parse_args()
    pyproj.network.set_network_enabled(False)
    chosen = random.Random(1).sample(pairs(), options.sample) if options.sample else pairs()
    points, systems = collections.Counter(), collections.Counter()
    with pyproj_seeing(options.folders):
        for pair in chosen:
            for verdict, details in check(*pair, options.folders).items():
                points[verdict] += len(details)
                systems[verdict] += 1
                if verdict == DIFFERS or (options.verbose and details[0]):
                    print(f"{verdict}: {pair} {len(details)}x {details[0][:300]!r}", flush=True)
    version = pyproj.database.get_database_metadata("EPSG.VERSION")
    print(f"{len(chosen)} pairs of EPSG {version}, against PROJ {pyproj.proj_version_str}")
    print("  points  pairs")
    for verdict, count in points.most_common():
        print(f"{'' if verdict.startswith('pair') else count:8}{systems[verdict]:7}  {verdict}")
    return DIFFERS in points


if __name__ == "__main__":
    sys.exit(main())
