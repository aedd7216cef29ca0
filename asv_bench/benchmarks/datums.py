"""Datum transformations, each against pyproj running the same pipeline."""

import struct
import tempfile
from pathlib import Path

import numpy as np
import pyproj

import geoconv as gc

from ._race import Race, _Races

HELMERT = (
    "+proj=helmert +x=446.448 +y=-125.157 +z=542.06 +rx=0.15 +ry=0.247 +rz=0.842 +s=-20.489 "
    "+convention=position_vector"
)
CHAIN = (
    f"+proj=pipeline +step +proj=cart +ellps=GRS80 +step +inv {HELMERT} "
    "+step +inv +proj=cart +ellps=airy +step +proj=tmerc +lat_0=49 +lon_0=-2 +k=0.9996012717 "
    "+x_0=400000 +y_0=-100000 +ellps=airy"
)
SOUTH, WEST, SPACING, NODES = 49.0, -9.0, 0.05, 241


def _points(count):
    """(lon, lat, h) scattered over the grids."""
    return np.random.default_rng(0).uniform((-8, 50, 0), (2, 60, 1000), (count, 3))


def _race(pipeline, points):
    """pyproj gets the contiguous columns that suit it, and geoconv the same."""
    ours, theirs = gc.from_proj(pipeline), pyproj.Transformer.from_pipeline(pipeline)
    columns = tuple(np.ascontiguousarray(points.T))
    sample = [column[:1000] for column in columns]
    angular = "grids" in pipeline
    np.testing.assert_allclose(
        ours(*sample), theirs.transform(*sample), rtol=0, atol=1e-8 if angular else 1e-3
    )
    return Race(
        lambda threads: ours(*columns, threads=threads),
        {"pyproj": lambda: theirs.transform(*columns)},
    )


def _waves(bands):
    row, column, band = np.indices((NODES, NODES, bands))
    return 2 + np.sin(row / 20 + band) * np.cos(column / 30)


def _ntv2():
    def record(key, value):
        layout = {str: "<8s8s", int: "<8si4x", float: "<8sd"}[type(value)]
        value = value.ljust(8).encode() if isinstance(value, str) else value
        return struct.pack(layout, key.ljust(8).encode(), value)

    size = SPACING * (NODES - 1)
    degrees = {"S_LAT": SOUTH, "N_LAT": SOUTH + size, "E_LONG": -WEST - size, "W_LONG": -WEST}
    degrees |= {"LAT_INC": SPACING, "LONG_INC": SPACING}
    fields = {
        **{"NUM_OREC": 11, "NUM_SREC": 11, "NUM_FILE": 1, "GS_TYPE": "SECONDS"},
        **dict.fromkeys(["VERSION", "SYSTEM_F", "SYSTEM_T"], ""),
        **dict.fromkeys(["MAJOR_F", "MINOR_F", "MAJOR_T", "MINOR_T"], 6378137.0),
        **{"SUB_NAME": "ALL", "PARENT": "NONE", "CREATED": "", "UPDATED": ""},
        **{key: 3600 * value for key, value in degrees.items()},
        "GS_COUNT": NODES**2,
    }
    header = b"".join(record(*field) for field in fields.items())
    return header + _waves(4).astype("<f4").tobytes() + record("END", 0.0)


def _gtx():
    header = struct.pack(">4d2i", SOUTH, WEST, SPACING, SPACING, NODES, NODES)
    return header + _waves(1).astype(">f4").tobytes()


def _on_grid(operation, name, contents, count):
    folder = tempfile.TemporaryDirectory()
    file = Path(folder.name, name)
    file.write_bytes(contents)
    race = _race(f'+proj={operation} +grids="{file}"', _points(count))
    race.folder = folder  # PROJ reads the file as it goes
    return race


class Datums(_Races):
    races = {
        "Helmert": lambda count: _race(HELMERT, gc.geodetic_to_ecef(_points(count)[:, [1, 0, 2]])),
        "grid shift": lambda count: _on_grid("hgridshift", "shift.gsb", _ntv2(), count),
        "geoid": lambda count: _on_grid("vgridshift", "geoid.gtx", _gtx(), count),
        "geodetic, ECEF, Helmert, geodetic, transverse Mercator": lambda count: _race(
            CHAIN, _points(count)
        ),
    }

    def teardown(self, job, threads):
        if hasattr(self.race, "folder"):
            self.race.folder.cleanup()
