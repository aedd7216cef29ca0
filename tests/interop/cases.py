"""One call of every kind of operation, for the containers' tests to repeat."""

import dataclasses
import functools
import struct
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pytest

import geoconv as gc
from tests.support import assert_same_bits

ROWS = 300
LLH, XYZ, ENH = ("lat", "lon", "h"), ("x", "y", "z"), ("easting", "northing", "h")


def geodetic(rows=ROWS, seed=1):
    return np.random.default_rng(seed).uniform([-89, -180, -100], [89, 180, 9000], (rows, 3))


def geoid(rows=19, columns=36):
    """A global geoid whose file is gone, as it is for a worker on another machine."""
    values = np.random.default_rng(2).uniform(-100, 100, (rows, columns)).astype(">f4")
    header = struct.pack(">4d2i", -90, -180, 180 / (rows - 1), 360 / columns, rows, columns)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "geoid.gtx")
        path.write_bytes(header + values.tobytes())
        return gc.Geoid(path)


def drifting():
    return gc.Helmert(
        translation=(0.05, 0.05, -0.08),
        translation_per_year=(0.01, -0.02, 0.03),
        reference_epoch=2010.0,
    )


@dataclasses.dataclass
class Case:
    function: Callable
    points: np.ndarray
    takes: tuple
    gives: tuple
    per_point: dict = dataclasses.field(default_factory=dict)

    def options(self, column, table=None):
        """The per-point options in containers. An origin is a `table`, or else three columns."""
        return {
            name: column(value) if value.ndim == 1 else origin(value, column, table)
            for name, value in self.per_point.items()
        }

    def flat(self, result):
        """The result's points and, if it has them, its zones."""
        return result if "zone" in self.gives else (result, None)

    def check(self, points, zones):
        """`points`, of shape (ROWS, 3), and `zones` are those of the NumPy call, to the bit."""
        expected, expected_zones = self.flat(self.function(self.points, **self.per_point))
        assert np.isfinite(expected).mean() > 0.9
        assert_same_bits(points, expected)
        if expected_zones is not None:
            np.testing.assert_array_equal(np.asarray(zones), expected_zones, strict=True)


def origin(value, column, table):
    return table(value, LLH) if table else tuple(column(each) for each in value.T)


@functools.cache
def build():
    llh = geodetic()
    enh, zones = gc.geodetic_to_utm(llh)
    xyz, origins = gc.geodetic_to_ecef(llh), geodetic(seed=3)
    llh[7, 0], xyz[8, 1] = 91, np.inf
    radians = llh * [np.pi / 180, np.pi / 180, 1]
    epochs = np.linspace(1990, 2030, ROWS)
    chain = drifting() >> gc.EcefToGeodetic() >> geoid() >> gc.Utm()
    pipeline = gc.from_proj("+proj=merc +ellps=WGS84")
    partial = functools.partial
    return {
        "inverse": Case(gc.ecef_to_geodetic, xyz, XYZ, LLH),
        "radians": Case(partial(gc.geodetic_to_ecef, degrees=False), radians, LLH, XYZ),
        "ellipsoidal": Case(gc.geodetic_to_ellipsoidal, llh, LLH, ("beta", "lon", "u")),
        "one origin": Case(
            partial(gc.ecef_to_ned, origin=(46, 7, 500)), xyz, XYZ, ("north", "east", "down")
        ),
        "origins": Case(
            gc.geodetic_to_aer,
            llh,
            LLH,
            ("azimuth", "elevation_angle", "range"),
            {"origin": origins},
        ),
        "velocity": Case(
            gc.ecef_to_enu_velocity,
            xyz,
            ("vx", "vy", "vz"),
            ("ve", "vn", "vu"),
            {"origin": origins},
        ),
        "zoned": Case(gc.geodetic_to_utm, llh, LLH, (*ENH, "zone")),
        "zones": Case(gc.utm_to_geodetic, enh, ENH, LLH, {"zone": zones}),
        "one zone": Case(partial(gc.utm_to_geodetic, zone=-32), enh, ENH, LLH),
        "epochs": Case(drifting(), xyz, XYZ, XYZ, {"epoch": epochs}),
        "chain": Case(chain, xyz, XYZ, (*ENH[:2], "elevation", "zone"), {"epoch": epochs}),
        "proj": Case(pipeline, llh[:, [1, 0, 2]], ("lon", "lat", "h"), ENH),
    }


NAMES = ["inverse", "radians", "ellipsoidal", "one origin", "origins", "velocity"]
NAMES += ["zoned", "zones", "one zone", "epochs", "chain", "proj"]
every_case = pytest.mark.parametrize("case", NAMES, indirect=True)
