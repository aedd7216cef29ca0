"""Compare `from_crs` with pyproj on every current projected system, from its own base.

    python scripts/epsg_sweep.py projected

Each system agrees, is refused, runs unchecked, or differs. The exit status is 1 if any differs.
"""

import argparse
import collections
import dataclasses
import math
import re
import sys

import numpy as np
import pyproj

import geoconv as gc

TOLERANCE = 1e-4
ROUND_TRIP = 1e-7
BEYOND_PROJ = {
    "Lambert Conic Conformal (West Orientated)": "PROJ cannot run it",
    "Equidistant Cylindrical": "PROJ before 9.8 takes the ellipsoid for a sphere",
}
"""Methods that tests/projections/test_systems.py holds to their formulas instead."""
EPOCH = 2021.5
POINTS = 24
TYPES = {"projected": ["PROJECTED_CRS"]}


@dataclasses.dataclass(frozen=True)
class Outcome:
    code: int
    verdict: str
    metres: float = 0.0
    reason: str = ""


def codes(sweep):
    found = pyproj.database.query_crs_info("EPSG", TYPES[sweep])
    return sorted({int(each.code) for each in found})


def points_in(bounds, seed):
    """(lat, lon, h) from Greenwich, all over a box that may cross the antimeridian."""
    west, south, east, north = bounds
    low, high = (south, west, -100), (north, east + 360 * (east < west), 3000)
    points = np.random.default_rng(seed).uniform(low, high, (POINTS, 3))
    points[:, 1] = (points[:, 1] + 180) % 360 - 180
    return points


def _layout(crs):
    """The authority's column for each of ours, and its value for one of our units."""
    names = [axis.name.lower() for axis in crs.axis_info]
    swapped = re.search("longitude" if crs.is_geographic else "northing|southing", names[0])
    degree = math.pi / 180 / crs.axis_info[0].unit_conversion_factor if crs.is_geographic else 1
    return [1, 0, 2] if swapped else [0, 1, 2], np.array([degree, degree, 1])


def through(transformer, source, target, points, direction="FORWARD"):
    """What pyproj makes of `points`, with geoconv's columns on both sides."""
    (before, scale), (after, divisor) = _layout(source), _layout(target)
    columns = (points * scale)[:, before].T
    result = transformer.transform(*columns, np.full(len(points), EPOCH), direction=direction)
    return np.transpose(result[:3])[:, after] / divisor


def distance(crs, ours, theirs):
    """The greatest in metres. It is infinite if either has no answer for a point."""
    if not (np.isfinite(ours).all() and np.isfinite(theirs).all()):
        return math.inf
    gap = ours - theirs
    if crs.is_geographic:
        gap[:, 1] = ((gap[:, 1] + 180) % 360 - 180) * np.cos(np.radians(theirs[:, 0]))
        gap[:, :2] *= 111_700
    else:
        gap[:, :2] *= crs.axis_info[0].unit_conversion_factor
    return float(np.linalg.norm(gap, axis=1).max())


def _from_own_meridian(crs, points):
    meridian = crs.prime_meridian
    return points - [0, math.degrees(meridian.longitude * meridian.unit_conversion_factor), 0]


def _verdict(code, metres, allowed=TOLERANCE):
    return Outcome(code, "agrees" if metres <= allowed else "differs", metres)


def check_projected(code):
    crs = pyproj.CRS(code)
    base, method = crs.geodetic_crs, crs.coordinate_operation.method_name
    try:
        ours = gc.from_crs(base, code)
    except ValueError as error:
        return Outcome(code, "refused" if method in str(error) else "differs", reason=method)
    points = _from_own_meridian(base, points_in(crs.area_of_use.bounds, code))
    trip = distance(base, ours.inverse(ours(points)), points)
    # Where a pole is a line of an equal-area map, a rounded northing cannot hold the latitude.
    if trip > (1e-5 if method == "Equal Earth" else ROUND_TRIP):
        return Outcome(code, "differs", trip, "on a round trip")
    if method in BEYOND_PROJ:
        return Outcome(code, "unchecked", reason=f"{method}: {BEYOND_PROJ[method]}")
    theirs = pyproj.Transformer.from_crs(base, crs)
    there = through(theirs, base, crs, points)
    back = through(theirs, crs, base, there, "INVERSE")
    # Where PROJ's inverse does not undo its own forward map, that map is the judge.
    inexact = distance(base, back, points) > TOLERANCE / 2
    backward = distance(base, ours.inverse(there), points if inexact else back)
    outcome = _verdict(code, max(distance(crs, ours(points), there), backward))
    return dataclasses.replace(outcome, reason="(PROJ's inverse is inexact)" * inexact)


def transposing_error(pipeline):
    """A bound in metres on PROJ's inverse of small-angle rotations, which is the transpose."""
    total = 0.0
    for step in pipeline.split("step"):
        given = {key: float(value) for key, value in re.findall(r"\b(\w+)=(-?[\d.e+-]+)\s", step)}
        years = EPOCH - given.get("t_epoch", EPOCH)
        arcsec = [given.get(f"r{axis}", 0) + years * given.get(f"dr{axis}", 0) for axis in "xyz"]
        total += 6.4e6 * math.radians(math.hypot(*arcsec) / 3600) ** 2
    return total


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sweep", choices=TYPES)
    sweep = parser.parse_args().sweep
    pyproj.network.set_network_enabled(False)
    outcomes = [check_projected(code) for code in codes(sweep)]
    version = pyproj.database.get_database_metadata("EPSG.VERSION")
    print(f"{len(outcomes)} systems of EPSG {version}, against PROJ {pyproj.proj_version_str}")
    for verdict in ("agrees", "refused", "unchecked", "differs"):
        some = [each for each in outcomes if each.verdict == verdict]
        print(f"{verdict}: {len(some)} ({len(some) / len(outcomes):.2%})")
        if verdict in ("refused", "unchecked"):
            for reason, count in collections.Counter(each.reason for each in some).most_common():
                print(f"  {count:4} {reason}")
            continue
        if verdict == "agrees":
            print(f"  {sum(each.metres <= TOLERANCE for each in some)} within {TOLERANCE} m")
            for reason, count in collections.Counter(e.reason for e in some if e.reason).items():
                print(f"  {count} of them {reason}")
        some.sort(key=lambda each: -each.metres)
        for each in some[: 5 if verdict == "agrees" else None]:
            print(f"  EPSG:{each.code} by {each.metres:.2g} m {each.reason or ''}")
    return any(each.verdict == "differs" for each in outcomes)


if __name__ == "__main__":
    sys.exit(main())
