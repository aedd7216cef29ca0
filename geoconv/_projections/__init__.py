"""Map projections. See docs/projections.md."""

import importlib
from typing import TYPE_CHECKING

__all__ = [
    "AlbersEqualArea",
    "AmericanPolyconic",
    "CassiniSoldner",
    "ColombiaUrban",
    "CylindricalEqualArea",
    "EqualEarth",
    "EquidistantCylindrical",
    "HotineObliqueMercator",
    "Krovak",
    "LambertAzimuthalEqualArea",
    "LambertConformalConic",
    "Mercator",
    "ModifiedKrovak",
    "NewZealandMapGrid",
    "ObliqueStereographic",
    "PolarStereographic",
    "Stereographic",
    "SwissObliqueMercator",
    "TransverseMercator",
    "Utm",
    "WebMercator",
    "geodetic_to_mgrs",
    "geodetic_to_utm",
    "mgrs_to_geodetic",
    "utm_to_geodetic",
]

if TYPE_CHECKING:
    from geoconv._projections.albers import AlbersEqualArea
    from geoconv._projections.cylinders import CylindricalEqualArea, EquidistantCylindrical
    from geoconv._projections.equal_earth import EqualEarth
    from geoconv._projections.lambert import LambertConformalConic
    from geoconv._projections.mercator import Mercator, WebMercator
    from geoconv._projections.mgrs.functions import geodetic_to_mgrs, mgrs_to_geodetic
    from geoconv._projections.oblique.equal_area import LambertAzimuthalEqualArea
    from geoconv._projections.oblique.krovak import Krovak, ModifiedKrovak
    from geoconv._projections.oblique.mercator import HotineObliqueMercator, SwissObliqueMercator
    from geoconv._projections.oblique.stereographic import ObliqueStereographic, Stereographic
    from geoconv._projections.stereographic import PolarStereographic
    from geoconv._projections.survey.cassini import CassiniSoldner
    from geoconv._projections.survey.colombia import ColombiaUrban
    from geoconv._projections.survey.new_zealand import NewZealandMapGrid
    from geoconv._projections.survey.polyconic import AmericanPolyconic
    from geoconv._projections.transverse_mercator import TransverseMercator
    from geoconv._projections.utm import Utm, geodetic_to_utm, utm_to_geodetic
else:
    # A script starts sooner for each module that it does not load, so the commonest come first.
    _MODULES = (
        "utm",
        "transverse_mercator",
        "mercator",
        "lambert",
        "albers",
        "stereographic",
        "cylinders",
        "equal_earth",
        "mgrs.functions",
        "oblique.equal_area",
        "oblique.krovak",
        "oblique.mercator",
        "oblique.stereographic",
        "survey.cassini",
        "survey.colombia",
        "survey.new_zealand",
        "survey.polyconic",
    )

    def __getattr__(name):
        for module in _MODULES if name in __all__ else ():
            if found := vars(importlib.import_module(f"{__name__}.{module}")).get(name):
                return globals().setdefault(name, found)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
