"""Fast, accurate bulk conversion of geodetic coordinates.

The names in `__all__` here and in `geoconv.kernels` are the public interface. Whatever starts
with an underscore may change.
"""

from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import Operation
from geoconv._geocentric.methods import METHODS
from geoconv._geocentric.operations import (
    EcefToGeodetic,
    GeodeticToEcef,
    ecef_to_geodetic,
    geodetic_to_ecef,
)
from geoconv._version import __version__

__all__ = [
    "METHODS",
    "EcefToGeodetic",
    "Ellipsoid",
    "GeodeticToEcef",
    "Operation",
    "__version__",
    "ecef_to_geodetic",
    "geodetic_to_ecef",
]
