"""Angles as people and receivers write them. See docs/angles.md."""

from geoconv._angles.formatting import format_angle
from geoconv._angles.pairs import parse_lat_lon
from geoconv._angles.parsing import parse_angle
from geoconv._angles.sexagesimal import (
    ddm_to_degrees,
    degrees_to_ddm,
    degrees_to_dms,
    degrees_to_nmea,
    degrees_to_packed,
    dms_to_degrees,
    nmea_to_degrees,
    packed_to_degrees,
)

__all__ = [
    "ddm_to_degrees",
    "degrees_to_ddm",
    "degrees_to_dms",
    "degrees_to_nmea",
    "degrees_to_packed",
    "dms_to_degrees",
    "format_angle",
    "nmea_to_degrees",
    "packed_to_degrees",
    "parse_angle",
    "parse_lat_lon",
]
