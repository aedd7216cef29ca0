"""A datum transformation for each point, beside pyproj's own choice and one fixed transformation.

The grids are made up, in the sizes and under the names of the real ones.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyproj
import tifffile

import geoconv as gc

from ._race import POINTS, QUICK, TURNS, Race, _Races, ratio, with_bytecode

ED50, ETRS89, ITRF2014, ETRS89_XYZ = 4230, 4258, 7789, 4936
EUROPE, FRANCE = ((37, -8, 0), (65, 28, 1000)), ((45, 0, 0), (47, 5, 1000))
DENMARK = (55, 8.5, 0), (57, 10.5, 100)
PAIRS = {"ED50": (ED50, 4326), "NAD27": (4267, 4326), "UTM": (4326, 32632)}
BUILDS = "first", "repeat"
BUILDERS = "geoconv.from_crs", "pyproj.transformer.TransformerGroup"


def _points(box, count):
    return np.random.default_rng(0).uniform(*box, (count, 3))


def _write_velocities(path):
    band, row, column = np.indices((3, 313, 301))
    items = '<Item name="TYPE">VELOCITY</Item>'
    for i, name in enumerate(["east", "north", "up"]):
        items += f'<Item name="DESCRIPTION" sample="{i}" role="description">{name}_velocity</Item>'
    keys = [1, 1, 1, 3, 1024, 0, 1, 2, 1025, 0, 1, 2, 2048, 0, 1, 4326]
    tags = [(33550, "d", 3, (1 / 6, 1 / 12, 0)), (33922, "d", 6, (0, 0, 0, 0, 75, 0))]
    tags += [(34735, "H", 16, keys), (42112, "s", 0, f"<GDALMetadata>{items}</GDALMetadata>")]
    values = (2 + np.sin(row / 20 + band) * np.cos(column / 30)).astype("f4")
    layout = {"planarconfig": "separate", "photometric": "minisblack", "metadata": None}
    tifffile.imwrite(path, values, extratags=tags, **layout)


def _across_europe(count):
    ours = gc.from_crs(ED50, 4326, accuracy=100)
    theirs = pyproj.Transformer.from_crs(ED50, 4326)
    columns = tuple(np.ascontiguousarray(_points(EUROPE, count).T))
    sample = [column[:1000] for column in columns]

    np.testing.assert_allclose(ours(*sample), theirs.transform(*sample), rtol=0, atol=1e-8)
    return Race(
        lambda threads: ours(*columns, threads=threads),
        {"pyproj": lambda: theirs.transform(*columns)},
    )


def _nordic(count):
    folder, before = tempfile.TemporaryDirectory(), pyproj.datadir.get_data_dir()
    _write_velocities(Path(folder.name, "eur_nkg_nkgrf17vel.tif"))
    ours = gc.from_crs(ITRF2014, ETRS89_XYZ, grid_dirs=folder.name)
    columns = tuple(np.ascontiguousarray(gc.geodetic_to_ecef(_points(DENMARK, count)).T))
    epochs, sample = np.full(count, 2025.5), [column[:1000] for column in columns]
    pyproj.datadir.set_data_dir(os.pathsep.join([before, folder.name]))
    theirs = pyproj.Transformer.from_crs(ITRF2014, ETRS89_XYZ)
    expected = theirs.transform(*sample, epochs[:1000])[:3]  # which opens the grid
    pyproj.datadir.set_data_dir(before)
    np.testing.assert_allclose(ours(*sample, epoch=2025.5), expected, rtol=0, atol=1e-3)
    race = Race(
        lambda threads: ours(*columns, epoch=epochs, threads=threads),
        {"pyproj": lambda: theirs.transform(*columns, epochs)},
    )
    race.folder = folder  # PROJ reads the file as it goes
    return race


class Choice(_Races):
    races = {
        "ED50 to WGS 84, shuffled across Europe": _across_europe,
        "ITRF2014 to ETRS89 in Denmark, with a velocity grid": _nordic,
    }

    def teardown(self, job, threads):
        if hasattr(self.race, "folder"):
            self.race.folder.cleanup()


def _build(builder, source, target):
    """The time for the first build in a new process, and for the next."""
    code = f"""
import time, geoconv, pyproj
build = {builder}
for _ in range(2):
    began = time.perf_counter()
    build({source}, {target})
    print(time.perf_counter() - began)
"""
    printed = subprocess.check_output(
        [sys.executable, "-W", "ignore", "-c", code], env=with_bytecode()
    )
    return dict(zip(BUILDS, map(float, printed.split()), strict=True))


class Costs:
    """Each is a time over another, so less is better."""

    timeout = 600
    unit = "ratio"

    def track_one_area_over_one_transformation(self):
        points = _points(FRANCE, POINTS)
        chosen, fixed = gc.from_crs(ED50, ETRS89), gc.from_crs(ED50, ETRS89, transformation=1650)
        assert np.array_equal(chosen(points[:1000]), fixed(points[:1000]))
        return ratio(lambda: chosen(points, threads=1), lambda: fixed(points, threads=1))

    def track_building_over_pyproj(self, pair, build):
        turns = range(TURNS)
        ours, theirs = (min(_build(way, *PAIRS[pair])[build] for _ in turns) for way in BUILDERS)
        return ours / theirs

    track_building_over_pyproj.params = ([*PAIRS][: 1 if QUICK else None], [*BUILDS])
    track_building_over_pyproj.param_names = ("pair", "build")
