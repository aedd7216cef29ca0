"""Moving points in time, within one reference frame."""

import datetime
import math

import numpy as np

from geoconv._common.checks import one_of
from geoconv._common.coordinates import ECEF
from geoconv._datums.geocentric_grids import Displacement, read_vectors
from geoconv._datums.grids.files import Paths
from geoconv._datums.grids.grid import Role
from geoconv._datums.helmert import Helmert
from geoconv._ellipsoid import Ellipsoid, as_ellipsoid
from geoconv._engine import Kind, Operation, Step
from geoconv._engine.epochs import decimal_years

Epoch = float | str | datetime.date | np.datetime64

PLATES = {
    "ITRF2020": {
        "AMUR": (-0.131, -0.551, 0.837),
        "ANTA": (-0.269, -0.312, 0.678),
        "ARAB": (1.129, -0.146, 1.438),
        "AUST": (1.487, 1.175, 1.223),
        "CARB": (0.207, -1.422, 0.726),
        "EURA": (-0.085, -0.519, 0.753),
        "INDI": (1.137, 0.013, 1.444),
        "NAZC": (-0.327, -1.561, 1.605),
        "NOAM": (0.045, -0.666, -0.098),
        "NUBI": (0.090, -0.585, 0.717),
        "PCFC": (-0.404, 1.021, -2.154),
        "SOAM": (-0.261, -0.282, -0.157),
        "SOMA": (-0.081, -0.719, 0.864),
    },
    "ITRF2014": {
        "ANTA": (-0.248, -0.324, 0.675),
        "ARAB": (1.154, -0.136, 1.444),
        "AUST": (1.510, 1.182, 1.215),
        "EURA": (-0.085, -0.531, 0.770),
        "INDI": (1.154, -0.005, 1.454),
        "NAZC": (-0.333, -1.544, 1.623),
        "NOAM": (0.024, -0.694, -0.063),
        "NUBI": (0.099, -0.614, 0.733),
        "PCFC": (-0.409, 1.047, -2.169),
        "SOAM": (-0.270, -0.301, -0.140),
        "SOMA": (-0.121, -0.794, 0.884),
    },
}
"""Rotation rates about x, y and z in milliarcseconds a year, in the position vector convention.

They are the plate motion models of Altamimi and others, as PROJ tabulates them.
"""


def _year(epoch: Epoch) -> float:
    year = None if isinstance(epoch, bool) else decimal_years(epoch)
    if year is None or year.ndim:
        raise TypeError(f"to_epoch must be one decimal year or date, not {epoch!r}")
    if not (math.isfinite(year) and 1000 <= year <= 3000):
        raise ValueError(
            f"to_epoch must be a decimal year such as 2025.5, or a date, not {epoch!r}"
        )
    return float(year)


class _Motion(Operation):
    """From the call's epoch to `to_epoch`, which a `Chain` hands to the links after it."""

    to_epoch: float
    _mover: Operation

    def _kinds(self) -> tuple[Kind, Kind]:
        return ECEF, ECEF

    def _forward(self) -> list[Step]:
        return self._mover._forward()

    def _backward(self) -> list[Step]:
        return self._mover._backward()


class PlateMotion(_Motion):
    """Move (x, y, z) in metres from the call's `epoch=` to `to_epoch`, with a rigid plate.

    `plate` is a code such as "EURA" or "NOAM". `model` is "ITRF2020" or "ITRF2014", and the
    points should be in that frame or a neighbouring one. The velocity is the plate's rotation
    rate crossed with the position, without the model's origin rate bias of 0.9 mm a year. Nothing
    checks that a point lies on the plate, or clear of its deforming edges.

    The inverse is exact, and goes from `to_epoch` back to `epoch=`. An epoch that is over 1000
    years from `to_epoch` gives NaN.

    >>> alice_springs = [-4052052.0, 4212836.0, -2545105.0]
    >>> gc.PlateMotion("AUST", to_epoch=2025.0)(alice_springs, epoch=2010.0).round(3).tolist()
    [-4052052.592, 4212835.915, -2545104.198]
    """

    plate: str
    model: str

    def __init__(self, plate: str, *, to_epoch: Epoch, model: str = "ITRF2020") -> None:
        model, year = one_of("model", model, PLATES), _year(to_epoch)
        plate = one_of(f"plate of {model}", plate, PLATES[model])
        mover = Helmert(
            rotation_arcsec_per_year=np.divide(PLATES[model][plate], -1000),
            reference_epoch=year,
            convention="position_vector",
        )
        self._set(plate=plate, to_epoch=year, model=model, _mover=mover, _to_epoch=year)


class Deformation(_Motion):
    """Move (x, y, z) in metres from the call's `epoch=` to `to_epoch`, by a grid of velocities.

    `grids` is one GeoTIFF file of velocities east, north and up, or several, of which the first
    that covers a point is used. A name is sought in `grid_dirs` and then in PROJ's folders. The
    nodes are on `ellipsoid`, and the points must be in the frame that the velocities refer to.

    A point outside the grid, or beside a node with no data, gives NaN. So does an epoch that is
    over 1000 years from `to_epoch`. The inverse goes from `to_epoch` back to `epoch=`, and is
    iterated to round-off.

    >>> import tifffile
    >>> tags = [  # a made-up grid of four nodes, rising by 10 mm a year
    ...     (33550, "d", 3, (2, 2, 0)),
    ...     (33922, "d", 6, (0, 0, 0, -1, 1, 0)),
    ...     (34735, "H", 8, (1, 1, 1, 1, 1025, 0, 1, 2)),
    ...     (42112, "s", 0, '<GDALMetadata><Item name="TYPE">VELOCITY</Item></GDALMetadata>'),
    ... ]
    >>> velocities = np.full((2, 2, 3), [0, 0, 10], "f4")
    >>> tifffile.imwrite("uplift.tif", velocities, photometric="rgb", extratags=tags)
    >>> gc.Deformation("uplift.tif", to_epoch=2025.0)([6378137, 0, 0], epoch=2000.0).tolist()
    [6378137.25, 0.0, 0.0]
    """

    _mover: Displacement

    def __init__(
        self,
        grids: Paths,
        *,
        to_epoch: Epoch,
        ellipsoid: Ellipsoid | str = "GRS80",
        grid_dirs: Paths = (),
    ) -> None:
        year, grid = _year(to_epoch), read_vectors(grids, grid_dirs, Role.VELOCITY)
        mover = Displacement(grid, as_ellipsoid(ellipsoid), -1, year, local=True)
        self._set(to_epoch=year, _mover=mover, _to_epoch=year)

    def __repr__(self) -> str:
        return f"Deformation({self._mover._grid!r}, to_epoch={self.to_epoch!r})"
