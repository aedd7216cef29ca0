"""Map projections. See docs/projections.md."""

from geoconv._projections.albers import AlbersEqualArea
from geoconv._projections.lambert import LambertConformalConic
from geoconv._projections.mercator import Mercator, WebMercator
from geoconv._projections.stereographic import PolarStereographic
from geoconv._projections.transverse_mercator import TransverseMercator
from geoconv._projections.utm import Utm, geodetic_to_utm, utm_to_geodetic

__all__ = [
    "AlbersEqualArea",
    "LambertConformalConic",
    "Mercator",
    "PolarStereographic",
    "TransverseMercator",
    "Utm",
    "WebMercator",
    "geodetic_to_utm",
    "utm_to_geodetic",
]
