"""Fast, accurate bulk conversion of geodetic coordinates.

The names in `__all__` here and in `geoconv.kernels` are the public interface. Whatever starts
with an underscore may change.
"""

from typing import TYPE_CHECKING

from geoconv import _interop  # noqa: F401  (registers the containers)
from geoconv._angles import *  # noqa: F403
from geoconv._crs import *  # noqa: F403
from geoconv._datums import *  # noqa: F403
from geoconv._ellipsoid import Ellipsoid
from geoconv._ellipsoidal import (
    EcefToEllipsoidal,
    GeodeticToEllipsoidal,
    ecef_to_ellipsoidal,
    ellipsoidal_to_ecef,
    ellipsoidal_to_geodetic,
    geodetic_to_ellipsoidal,
)
from geoconv._engine import Operation
from geoconv._geocentric.methods import METHODS
from geoconv._geocentric.operations import (
    EcefToGeodetic,
    GeodeticToEcef,
    ecef_to_geodetic,
    geodetic_to_ecef,
)
from geoconv._local import *  # noqa: F403
from geoconv._projections import *  # noqa: F403
from geoconv._version import __version__

__all__ = [
    "METHODS",
    "EcefToEllipsoidal",
    "EcefToGeodetic",
    "Ellipsoid",
    "GeodeticToEcef",
    "GeodeticToEllipsoidal",
    "Operation",
    "__version__",
    "ecef_to_ellipsoidal",
    "ecef_to_geodetic",
    "ellipsoidal_to_ecef",
    "ellipsoidal_to_geodetic",
    "geodetic_to_ecef",
    "geodetic_to_ellipsoidal",
]

_ON_DEMAND = {"convert_file": "geoconv._files", "compare": "geoconv._compare.table"}

if not TYPE_CHECKING:

    def __getattr__(name):
        import importlib

        if name not in _ON_DEMAND:
            raise AttributeError(f"module 'geoconv' has no attribute {name!r}")
        return getattr(importlib.import_module(_ON_DEMAND[name]), name)
