"""Fast, accurate bulk conversion of geodetic coordinates.

The names in `__all__` here and in `geoconv.kernels` are the public interface. Whatever starts
with an underscore may change. The examples assume `import geoconv as gc` and
`import numpy as np`, in the folder that holds `examples`.

>>> gc.METHODS["bowring"].family  # the ways from ECEF to geodetic, by name
'iterative'
>>> gc.__version__.count(".")
2
"""

import importlib as _importlib
import sys as _sys
import types as _types
import typing as _typing

from geoconv import _interop  # noqa: F401  (it teaches operations the other containers)
from geoconv._common.messages import AreaWarning, GeoconvWarning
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
    "for_spark",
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
    "to_crs",
]

if _typing.TYPE_CHECKING:
    from geoconv import _datums, _projections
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
    from geoconv._compare.table import compare
    from geoconv._convert import convert_file, read_file, scan_file
    from geoconv._crs import CrsTransformation, from_proj
    from geoconv._datums import *  # noqa: F403
    from geoconv._ellipsoidal import (
        EcefToEllipsoidal,
        GeodeticToEllipsoidal,
        ecef_to_ellipsoidal,
        ellipsoidal_to_ecef,
        ellipsoidal_to_geodetic,
        geodetic_to_ellipsoidal,
    )
    from geoconv._interop.frame_crs import to_crs
    from geoconv._interop.spark import for_spark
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
    from geoconv._plan.from_crs import from_crs
    from geoconv._projections import *  # noqa: F403

    __all__ += _datums.__all__
    __all__ += _projections.__all__
else:
    # A script starts sooner for each part that it does not load. They are tried in this order.
    _PARTS = ("_projections", "_local", "_angles", "_ellipsoidal", "_datums", "_crs", "_plan")
    _PARTS += ("_interop.frame_crs", "_interop.spark")
    _WHOLLY_PUBLIC = ("_projections", "_datums")
    _NEEDS_POLARS = {"compare": "_compare.table"}
    _NEEDS_POLARS |= dict.fromkeys(["convert_file", "read_file", "scan_file"], "_convert")
    _LISTED = globals().pop("__all__")

    def _load(part, wanted=None):
        """Take in the public names of `part`, or only the one `wanted`, and give them."""
        module = _importlib.import_module(f"geoconv.{part}")
        names = module.__all__ if part in _WHOLLY_PUBLIC else vars(module).keys() & _LISTED
        names = [name for name in names if wanted in (None, name)]
        globals().update({name: getattr(module, name) for name in names})
        return names

    def __getattr__(name):
        if name == "__all__":
            return [*_LISTED, *(each for part in _WHOLLY_PUBLIC for each in _load(part))]
        if name in _NEEDS_POLARS:
            return getattr(_importlib.import_module(f"geoconv.{_NEEDS_POLARS[name]}"), name)
        # `from geoconv import kernels` asks here first, as does a search for a dunder.
        if name != "kernels" and name[:1] != "_" and any(_load(part, name) for part in _PARTS):
            return globals()[name]
        raise AttributeError(f"module 'geoconv' has no attribute {name!r}")

    def __dir__():
        return [*vars(_sys.modules[__name__]), *_NEEDS_POLARS]

    class _Package(_types.ModuleType):
        @property
        def __dict__(self):
            """Every name, so that `eval(repr(operation), vars(geoconv))` finds those it needs."""
            for part in _PARTS:
                _load(part)
            return globals()

    _sys.modules[__name__].__class__ = _Package
