"""PROJ's projections as operations. They give metres; the pipeline applies +units.

Each is loaded when it is first used, since loading them all takes longer than building a route.
"""

import math
from collections.abc import Callable
from typing import Any

from geoconv import _projections as maps
from geoconv._crs.proj_text import NotModelledError, Parameters, refuse
from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import Kind, Operation, Step
from geoconv._geocentric.operations import EcefToGeodetic
from geoconv._local import EcefToEnu


def _placing(p: Parameters) -> dict[str, Any]:
    return {
        "ellipsoid": p.ellipsoid(),
        "lon_0": p.angle("lon_0", 0),
        "false_easting": p.number("x_0", 0),
        "false_northing": p.number("y_0", 0),
    }


def _k_0(p: Parameters, default: float = 1) -> float:
    return p.number("k_0") if "k_0" in p else p.number("k", default)


def _unscaled(p: Parameters) -> None:
    """PROJ would ignore a scale factor here."""
    p.allow("k_0", 1)
    p.allow("k", 1)


def _scaled(projection: Callable[..., Operation], p: Parameters) -> Operation:
    return projection(**_placing(p), lat_0=p.angle("lat_0", 0), k_0=_k_0(p))


def _centred(projection: Callable[..., Operation], p: Parameters, **own: Any) -> Operation:
    _unscaled(p)
    return projection(**_placing(p), lat_0=p.angle("lat_0", 0), **own)


def _tmerc(p: Parameters) -> Operation:
    p.allow("algo", "poder_engsager")
    return _scaled(maps.TransverseMercator, p)


def _utm(p: Parameters) -> Operation:
    p.allow("algo", "poder_engsager")
    if (zone := p.number("zone")) not in range(1, 61):
        raise ValueError(f"+zone must be a whole number from 1 to 60, not {p.text('zone')}")
    if p.ellipsoid().f == 0:  # most likely +a with its shape forgotten
        raise ValueError("+proj=utm needs an ellipsoid: give its shape, or use +proj=tmerc")
    return maps.Utm(p.ellipsoid(), zone=-int(zone) if p.flag("south") else int(zone))


def _ups(p: Parameters) -> Operation:
    return maps.Utm(p.ellipsoid(), zone=-61 if p.flag("south") else 61)


def _lcc(p: Parameters) -> Operation:
    given: dict[str, Any] = {key: p.angle(key) for key in ("lat_2", "lat_0") if key in p}
    return maps.LambertConformalConic(
        **_placing(p), **given, lat_1=p.angle("lat_1", 0), k_0=_k_0(p)
    )


def _aea(p: Parameters) -> Operation:
    _unscaled(p)
    given: dict[str, Any] = {key: p.angle(key, 0) for key in ("lat_1", "lat_2", "lat_0")}
    return maps.AlbersEqualArea(**_placing(p), **given)


def _merc(p: Parameters) -> Operation:
    p.allow("lat_0", 0)
    if "lat_ts" not in p:
        return maps.Mercator(**_placing(p), k_0=_k_0(p))
    _unscaled(p)
    return maps.Mercator(**_placing(p), lat_ts=p.angle("lat_ts"))


def _stere(p: Parameters) -> Operation:
    if abs(pole := p.angle("lat_0", 0)) != 90:
        return _scaled(maps.Stereographic, p)
    lat_ts = math.copysign(p.angle("lat_ts", 90), pole)  # PROJ drops its sign
    if lat_ts == pole:
        return maps.PolarStereographic(**_placing(p), lat_0=pole, k_0=_k_0(p))
    _unscaled(p)
    return maps.PolarStereographic(**_placing(p), lat_0=pole, lat_ts=lat_ts)


class _OneWayKrovak(Operation):
    """With another ellipsoid named, PROJ's inverse alone takes its size, and misses by 150 m."""

    _keeps = frozenset({"height"})
    grid: Operation

    def __init__(self, grid: Operation) -> None:
        self._set(grid=grid)

    def _kinds(self) -> tuple[Kind, Kind]:
        return self.grid._kinds()

    def _forward(self) -> list[Step]:
        return self.grid._forward()

    def _backward(self) -> list[Step]:
        raise NotModelledError(
            "the inverse of Krovak's projection needs +ellps=bessel: with another ellipsoid, "
            "PROJ goes forward on Bessel's and comes back on a mixture of the two"
        )


def _krovak(projection: Callable[..., Operation], p: Parameters) -> Operation:
    """As in PROJ, the ellipsoid is always Bessel's, and the cone always that of S-JTSK."""
    from geoconv._projections.oblique import krovak

    # EPSG rounds the angle to 0.001" for the modified form, which PROJ does not follow.
    if abs(p.angle("alpha", krovak.AZIMUTH) - krovak.AZIMUTH) > 1e-6:
        refuse(["alpha"], p.words, p.name)
    p.allow("lat_ts", 78.5)
    grid = projection(
        **_placing(p) | {"ellipsoid": "bessel", "lon_0": p.angle("lon_0", krovak.LON_0)},
        lat_0=p.angle("lat_0", krovak.LAT_0),
        k_0=_k_0(p, krovak.K_0),
        orientation="south" if p.flag("czech") else "north",
    )
    shaped = any(key in p for key in ("ellps", "datum", "a", "R"))
    return _OneWayKrovak(grid) if shaped and p.ellipsoid().a != Ellipsoid("bessel").a else grid


def _uncentred(projection: Callable[..., Operation], p: Parameters, **own: Any) -> Operation:
    """PROJ would ignore a latitude of origin here."""
    p.allow("lat_0", 0)
    _unscaled(p)
    return projection(**_placing(p), **own)


def _omerc(p: Parameters) -> Operation:
    from geoconv._crs.proj_oblique_mercator import omerc

    return omerc(p, _k_0(p))


def _cass(p: Parameters) -> Operation:
    if (hyperbolic := p.flag("hyperbolic")) and p.ellipsoid().f == 0:  # which PROJ would ignore
        refuse(["hyperbolic"], p.words, "+proj=cass on a sphere")
    return _centred(maps.CassiniSoldner, p, hyperbolic=hyperbolic)


def _nzmg(p: Parameters) -> Operation:
    """As in PROJ, the ellipsoid and the origin are always New Zealand's."""
    from geoconv._projections.survey import new_zealand

    p.allow("lat_0", new_zealand.LAT_0)
    p.allow("lon_0", new_zealand.LON_0)
    p.allow("x_0", new_zealand.FALSE_EASTING)
    p.allow("y_0", new_zealand.FALSE_NORTHING)
    _unscaled(p)
    return new_zealand.UnboundedMapGrid()


def topocentric(p: Parameters) -> Operation:
    """The origin is geocentric or geodetic. Parameters of the other sort stay unread."""
    ellipsoid = p.ellipsoid()
    if any(f"{axis}_0" in p for axis in "XYZ"):
        origin = EcefToGeodetic(ellipsoid)([p.number(f"{axis}_0") for axis in "XYZ"])
        return EcefToEnu(ellipsoid, origin=origin)
    return EcefToEnu(ellipsoid, origin=(p.angle("lat_0"), p.angle("lon_0"), p.number("h_0", 0)))


PROJECTIONS: dict[str, Callable[[Parameters], Operation]] = {
    **{"tmerc": _tmerc, "etmerc": _tmerc, "utm": _utm, "ups": _ups, "lcc": _lcc, "aea": _aea},
    **{"merc": _merc, "stere": _stere, "cass": _cass, "nzmg": _nzmg},
    "webmerc": lambda p: _uncentred(maps.WebMercator, p),
    "sterea": lambda p: _scaled(maps.ObliqueStereographic, p),
    "omerc": _omerc,
    "somerc": lambda p: _scaled(maps.SwissObliqueMercator, p),
    "krovak": lambda p: _krovak(maps.Krovak, p),
    "mod_krovak": lambda p: _krovak(maps.ModifiedKrovak, p),
    "laea": lambda p: _centred(maps.LambertAzimuthalEqualArea, p),
    "poly": lambda p: _centred(maps.AmericanPolyconic, p),
    "col_urban": lambda p: _centred(maps.ColombiaUrban, p, h_0=p.number("h_0", 0)),
    "cea": lambda p: _uncentred(maps.CylindricalEqualArea, p, lat_ts=p.angle("lat_ts", 0)),
    "eqc": lambda p: _centred(maps.EquidistantCylindrical, p, lat_ts=p.angle("lat_ts", 0)),
    "eqearth": lambda p: _uncentred(maps.EqualEarth, p),
}
