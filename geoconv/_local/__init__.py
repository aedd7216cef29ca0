"""Local frames. See docs/local-frames.md."""

from geoconv._local.functions import (
    aer_to_ecef,
    aer_to_geodetic,
    ecef_to_aer,
    ecef_to_enu,
    ecef_to_enu_velocity,
    ecef_to_ned,
    enu_to_ecef,
    enu_to_ecef_velocity,
    enu_to_geodetic,
    geodetic_to_aer,
    geodetic_to_enu,
    geodetic_to_ned,
    ned_to_ecef,
    ned_to_geodetic,
)
from geoconv._local.latitude import geocentric_to_geodetic_latitude, geodetic_to_geocentric_latitude
from geoconv._local.matrices import (
    ecef_to_enu_covariance,
    enu_to_ecef_covariance,
    geodetic_to_ecef_jacobian,
)
from geoconv._local.operations import (
    EcefToEnu,
    EcefToEnuVelocity,
    EnuToAer,
    EnuToNed,
    GeodeticToEnu,
)

__all__ = [
    "EcefToEnu",
    "EcefToEnuVelocity",
    "EnuToAer",
    "EnuToNed",
    "GeodeticToEnu",
    "aer_to_ecef",
    "aer_to_geodetic",
    "ecef_to_aer",
    "ecef_to_enu",
    "ecef_to_enu_covariance",
    "ecef_to_enu_velocity",
    "ecef_to_ned",
    "enu_to_ecef",
    "enu_to_ecef_covariance",
    "enu_to_ecef_velocity",
    "enu_to_geodetic",
    "geocentric_to_geodetic_latitude",
    "geodetic_to_aer",
    "geodetic_to_ecef_jacobian",
    "geodetic_to_enu",
    "geodetic_to_geocentric_latitude",
    "geodetic_to_ned",
    "ned_to_ecef",
    "ned_to_geodetic",
]
