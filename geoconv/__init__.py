"""Fast, accurate bulk conversion of geodetic coordinates.

The names in `__all__` here and in `geoconv.kernels` are the public interface. Whatever starts
with an underscore may change.
"""

import typing as _typing

from geoconv import _datums, _interop, _projections
from geoconv._angles import (
    ddm_to_degrees,
    degrees_to_ddm,
    degrees_to_dms,
    degrees_to_nmea,
    degrees_to_packed,
    dms_to_degrees,
    format_angle,
    nmea_to_degrees,
    packed_to_degrees,
    parse_angle,
    parse_lat_lon,
)
from geoconv._common.messages import AreaWarning, GeoconvWarning
from geoconv._crs import CrsTransformation, from_proj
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
from geoconv._interop import *  # noqa: F403
from geoconv._local import (
    EcefToEnu,
    EcefToEnuVelocity,
    EnuToAer,
    EnuToNed,
    GeodeticToEnu,
    aer_to_ecef,
    aer_to_geodetic,
    ecef_to_aer,
    ecef_to_enu,
    ecef_to_enu_covariance,
    ecef_to_enu_velocity,
    ecef_to_ned,
    enu_to_ecef,
    enu_to_ecef_covariance,
    enu_to_ecef_velocity,
    enu_to_geodetic,
    geocentric_to_geodetic_latitude,
    geodetic_to_aer,
    geodetic_to_ecef_jacobian,
    geodetic_to_enu,
    geodetic_to_geocentric_latitude,
    geodetic_to_ned,
    ned_to_ecef,
    ned_to_geodetic,
)
from geoconv._plan import from_crs
from geoconv._projections import *  # noqa: F403
from geoconv._version import __version__

__all__ = [
    "METHODS",
    "AreaWarning",
    "CrsTransformation",
    "EcefToEllipsoidal",
    "EcefToEnu",
    "EcefToEnuVelocity",
    "EcefToGeodetic",
    "Ellipsoid",
    "EnuToAer",
    "EnuToNed",
    "GeoconvWarning",
    "GeodeticToEcef",
    "GeodeticToEllipsoidal",
    "GeodeticToEnu",
    "Operation",
    "__version__",
    "aer_to_ecef",
    "aer_to_geodetic",
    "compare",
    "convert_file",
    "ddm_to_degrees",
    "degrees_to_ddm",
    "degrees_to_dms",
    "degrees_to_nmea",
    "degrees_to_packed",
    "dms_to_degrees",
    "ecef_to_aer",
    "ecef_to_ellipsoidal",
    "ecef_to_enu",
    "ecef_to_enu_covariance",
    "ecef_to_enu_velocity",
    "ecef_to_geodetic",
    "ecef_to_ned",
    "ellipsoidal_to_ecef",
    "ellipsoidal_to_geodetic",
    "enu_to_ecef",
    "enu_to_ecef_covariance",
    "enu_to_ecef_velocity",
    "enu_to_geodetic",
    "format_angle",
    "from_crs",
    "from_proj",
    "geocentric_to_geodetic_latitude",
    "geodetic_to_aer",
    "geodetic_to_ecef",
    "geodetic_to_ecef_jacobian",
    "geodetic_to_ellipsoidal",
    "geodetic_to_enu",
    "geodetic_to_geocentric_latitude",
    "geodetic_to_ned",
    "ned_to_ecef",
    "ned_to_geodetic",
    "nmea_to_degrees",
    "packed_to_degrees",
    "parse_angle",
    "parse_lat_lon",
    "read_file",
    "scan_file",
]
__all__ += _datums.__all__
__all__ += _interop.__all__
__all__ += _projections.__all__

if _typing.TYPE_CHECKING:
    from geoconv._compare.table import compare
    from geoconv._convert import convert_file, read_file, scan_file
else:
    _ON_DEMAND = {"compare": "geoconv._compare.table"}
    _ON_DEMAND |= dict.fromkeys(["convert_file", "read_file", "scan_file"], "geoconv._convert")

    def __getattr__(name):
        """Load what needs Polars only when it is asked for."""
        import importlib

        if name not in _ON_DEMAND:
            raise AttributeError(f"module 'geoconv' has no attribute {name!r}")
        return getattr(importlib.import_module(_ON_DEMAND[name]), name)

    def __dir__():
        return [*globals(), *_ON_DEMAND]
