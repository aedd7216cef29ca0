"""PROJ's projections as operations. They give metres; the pipeline applies +units."""

import math
from collections.abc import Callable
from typing import Any

from geoconv._crs.proj_text import NotModelledError, Parameters
from geoconv._engine import Operation
from geoconv._geocentric.operations import EcefToGeodetic
from geoconv._local import EcefToEnu
from geoconv._projections import (
    AlbersEqualArea,
    LambertConformalConic,
    Mercator,
    PolarStereographic,
    TransverseMercator,
    Utm,
    WebMercator,
)


def _placing(p: Parameters) -> dict[str, Any]:
    return {
        "ellipsoid": p.ellipsoid(),
        "lon_0": p.angle("lon_0", 0),
        "false_easting": p.number("x_0", 0),
        "false_northing": p.number("y_0", 0),
    }


def _k_0(p: Parameters) -> float:
    return p.number("k_0") if "k_0" in p else p.number("k", 1)


def _unscaled(p: Parameters) -> None:
    """PROJ would ignore a scale factor here."""
    p.allow("k_0", 1)
    p.allow("k", 1)


def _tmerc(p: Parameters) -> Operation:
    p.allow("algo", "poder_engsager")
    return TransverseMercator(**_placing(p), lat_0=p.angle("lat_0", 0), k_0=_k_0(p))


def _utm(p: Parameters) -> Operation:
    p.allow("algo", "poder_engsager")
    if (zone := p.number("zone")) not in range(1, 61):
        raise ValueError(f"+zone must be a whole number from 1 to 60, not {p.text('zone')}")
    return Utm(p.ellipsoid(), zone=-int(zone) if p.flag("south") else int(zone))


def _ups(p: Parameters) -> Operation:
    return Utm(p.ellipsoid(), zone=-61 if p.flag("south") else 61)


def _lcc(p: Parameters) -> Operation:
    given: dict[str, Any] = {key: p.angle(key) for key in ("lat_2", "lat_0") if key in p}
    return LambertConformalConic(**_placing(p), **given, lat_1=p.angle("lat_1", 0), k_0=_k_0(p))


def _aea(p: Parameters) -> Operation:
    _unscaled(p)
    given: dict[str, Any] = {key: p.angle(key, 0) for key in ("lat_1", "lat_2", "lat_0")}
    return AlbersEqualArea(**_placing(p), **given)


def _merc(p: Parameters) -> Operation:
    p.allow("lat_0", 0)
    if "lat_ts" not in p:
        return Mercator(**_placing(p), k_0=_k_0(p))
    _unscaled(p)
    return Mercator(**_placing(p), lat_ts=p.angle("lat_ts"))


def _webmerc(p: Parameters) -> Operation:
    p.allow("lat_0", 0)
    _unscaled(p)
    return WebMercator(**_placing(p))


def _stere(p: Parameters) -> Operation:
    if abs(pole := p.angle("lat_0", 0)) != 90:
        raise NotModelledError(f"+proj=stere is modelled only about a pole, not +lat_0={pole:g}")
    lat_ts = math.copysign(p.angle("lat_ts", 90), pole)  # PROJ drops its sign
    if lat_ts == pole:
        return PolarStereographic(**_placing(p), lat_0=pole, k_0=_k_0(p))
    _unscaled(p)
    return PolarStereographic(**_placing(p), lat_0=pole, lat_ts=lat_ts)


def topocentric(p: Parameters) -> Operation:
    """The origin is geocentric or geodetic. Parameters of the other sort stay unread."""
    ellipsoid = p.ellipsoid()
    if any(f"{axis}_0" in p for axis in "XYZ"):
        origin = EcefToGeodetic(ellipsoid)([p.number(f"{axis}_0") for axis in "XYZ"])
        return EcefToEnu(ellipsoid, origin=origin)
    return EcefToEnu(ellipsoid, origin=(p.angle("lat_0"), p.angle("lon_0"), p.number("h_0", 0)))


PROJECTIONS: dict[str, Callable[[Parameters], Operation]] = {
    **{"tmerc": _tmerc, "etmerc": _tmerc, "utm": _utm, "ups": _ups, "lcc": _lcc, "aea": _aea},
    **{"merc": _merc, "webmerc": _webmerc, "stere": _stere},
}
