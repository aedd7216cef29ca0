"""Fast, accurate bulk conversion of geodetic coordinates.

The names in `__all__` here and in `geoconv.kernels` are the public interface. Whatever starts
with an underscore may change.
"""

import typing as _typing

from geoconv import _interop  # noqa: F401  (registers the containers)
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
from geoconv._crs import CrsTransformation, from_crs, from_proj
from geoconv._datums import (
    Fit,
    Geoid,
    GridShift,
    Helmert,
    Molodensky,
    MolodenskyBadekas,
    MultipleRegression,
    VerticalShift,
    fit_helmert,
    fit_regression,
)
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
from geoconv._projections import (
    AlbersEqualArea,
    LambertConformalConic,
    Mercator,
    PolarStereographic,
    TransverseMercator,
    Utm,
    WebMercator,
    geodetic_to_utm,
    utm_to_geodetic,
)
from geoconv._version import __version__

__all__ = [
    "METHODS",
    "AlbersEqualArea",
    "CrsTransformation",
    "EcefToEllipsoidal",
    "EcefToEnu",
    "EcefToEnuVelocity",
    "EcefToGeodetic",
    "Ellipsoid",
    "EnuToAer",
    "EnuToNed",
    "Fit",
    "GeodeticToEcef",
    "GeodeticToEllipsoidal",
    "GeodeticToEnu",
    "Geoid",
    "GridShift",
    "Helmert",
    "LambertConformalConic",
    "Mercator",
    "Molodensky",
    "MolodenskyBadekas",
    "MultipleRegression",
    "Operation",
    "PolarStereographic",
    "TransverseMercator",
    "Utm",
    "VerticalShift",
    "WebMercator",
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
    "fit_helmert",
    "fit_regression",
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
    "geodetic_to_utm",
    "ned_to_ecef",
    "ned_to_geodetic",
    "nmea_to_degrees",
    "packed_to_degrees",
    "parse_angle",
    "parse_lat_lon",
    "utm_to_geodetic",
]

if _typing.TYPE_CHECKING:
    from geoconv._compare.table import compare
    from geoconv._files import convert_file
else:
    _ON_DEMAND = {"compare": "geoconv._compare.table", "convert_file": "geoconv._files"}

    def __getattr__(name):
        """Load what needs Polars only when it is asked for."""
        import importlib

        if name not in _ON_DEMAND:
            raise AttributeError(f"module 'geoconv' has no attribute {name!r}")
        return getattr(importlib.import_module(_ON_DEMAND[name]), name)

    def __dir__():
        return [*globals(), *_ON_DEMAND]
