"""Oblate ellipsoidal coordinates (beta, lon, u).

Featherstone & Claessens (2008), Stud. Geophys. Geod. 52:1. A point lies on the ellipsoid with the
semi-minor axis u and the linear eccentricity E, at p = sqrt(u^2 + E^2)*sin(beta) from the axis
and z = u*cos(beta). Every conversion goes through that (p, z), so longitude is never recomputed.
"""

from typing import Any

from geoconv._common.checks import finite, flag, one_of
from geoconv._common.coordinates import ANGLES_AND_METRE, ECEF, geodetic
from geoconv._ellipsoid import Ellipsoid, as_ellipsoid, symbols
from geoconv._engine import Kind, Operation, Out, Step, conversion, shared, stage, step
from geoconv._geocentric.forward import about_axis, to_meridian
from geoconv._geocentric.methods import check_method, meridian_steps
from geoconv._geocentric.shared import Triple, cylindrical
from geoconv._geocentric.you import confocal
from geoconv._vecmath import (
    NAN,
    atan2_degrees,
    copysign,
    is_finite,
    or_nan,
    select,
    sincos_degrees,
    sqrt,
    wrap_degrees,
)

_ROUTES = {"vermeille": "vermeille", "paul": "paul", "iterative": "heiskanen_moritz"}
_FARTHEST = 1e70  # metres: the fourth power must not overflow


@stage("beta", "lon", "u")
def from_meridian(p: float, z: float, lon: float, *, E: float, colatitude: float) -> Triple:
    lon = select(p < 0, lon - copysign(180.0, lon), lon)  # a depth that passes through the axis
    u, cb = confocal(p, z, E)
    sb, cb = abs(p), cb * sqrt(u * u + E * E)
    # The reduced latitude is not 90 - beta, which would lose its digits near the equator.
    top, bottom = select(colatitude != 0, (sb, cb), (cb, sb))
    good = (sb < _FARTHEST) & (abs(z) < _FARTHEST)
    return or_nan(good, atan2_degrees(top, bottom), select(p == 0, 0.0, wrap_degrees(lon)), u)


@stage("p", "z", "lon")
def onto_meridian(beta: float, lon: float, u: float, *, E: float, colatitude: float) -> Triple:
    sn, cs = sincos_degrees(beta)
    sb, cb = select(colatitude != 0, (sn, cs), (cs, sn))
    south, north = select(colatitude != 0, (0.0, 180.0), (-90.0, 90.0))
    good = (beta >= south) & (beta <= north) & is_finite(lon) & (u >= 0) & (u < _FARTHEST)
    p, z = select(good, (sqrt(u * u + E * E) * sb, u * cb), (NAN, NAN))
    return p, z, select(p == 0, 0.0, wrap_degrees(lon))


class _ToEllipsoidal(Operation):
    """What the conversions from geodetic and from ECEF coordinates share."""

    ellipsoid: Ellipsoid
    linear_eccentricity: float
    colatitude: bool

    def _set_system(
        self, ellipsoid: Ellipsoid | str, E: float | None, colatitude: bool, **more: Any
    ) -> None:
        ellipsoid = as_ellipsoid(ellipsoid)
        E = ellipsoid.linear_eccentricity if E is None else finite("linear_eccentricity", E)
        if not 0 <= E < _FARTHEST:
            raise ValueError(f"linear_eccentricity must be a length in metres from 0 up, not {E!r}")
        colatitude = flag("colatitude", colatitude)
        self._set(ellipsoid=ellipsoid, linear_eccentricity=E, colatitude=colatitude, **more)

    def _kind(self) -> Kind:
        beta = "co-latitude" if self.colatitude else "reduced latitude"
        name = f"ellipsoidal with a {beta} and E = {self.linear_eccentricity!r} m"
        return Kind(name, ("beta", "lon", "u"), ANGLES_AND_METRE)

    def _step(self, formula: Any) -> Step:
        return step(formula, E=self.linear_eccentricity, colatitude=self.colatitude)


class GeodeticToEllipsoidal(_ToEllipsoidal):
    """(lat, lon, h) to (beta, lon, u). `method` is the route that its inverse takes.

    >>> gc.GeodeticToEllipsoidal()([45, 10, 0]).round(3).tolist()
    [45.096, 10.0, 6356752.314]
    """

    method: str

    def __init__(
        self,
        ellipsoid: Ellipsoid | str = "WGS84",
        *,
        linear_eccentricity: float | None = None,
        colatitude: bool = True,
        method: str = "vermeille",
    ) -> None:
        method = one_of("method", method, _ROUTES)
        self._set_system(ellipsoid, linear_eccentricity, colatitude, method=method)
        check_method(_ROUTES[method], None, self.ellipsoid)

    def _kinds(self) -> tuple[Kind, Kind]:
        return geodetic(self.ellipsoid), self._kind()

    def _forward(self) -> list[Step]:
        return [step(to_meridian, symbols(self.ellipsoid)), self._step(from_meridian)]

    def _backward(self) -> list[Step]:
        route = meridian_steps(_ROUTES[self.method], None, self.ellipsoid)
        return [self._step(onto_meridian), *route]


class EcefToEllipsoidal(_ToEllipsoidal):
    """(x, y, z) to (beta, lon, u). The ellipsoid only gives the default linear eccentricity.

    >>> gc.EcefToEllipsoidal()([6378137, 0, 0]).round(3).tolist()
    [90.0, 0.0, 6356752.314]
    """

    def __init__(
        self,
        ellipsoid: Ellipsoid | str = "WGS84",
        *,
        linear_eccentricity: float | None = None,
        colatitude: bool = True,
    ) -> None:
        self._set_system(ellipsoid, linear_eccentricity, colatitude)

    def _kinds(self) -> tuple[Kind, Kind]:
        return ECEF, self._kind()

    def _forward(self) -> list[Step]:
        return [step(cylindrical), self._step(from_meridian)]

    def _backward(self) -> list[Step]:
        return [self._step(onto_meridian), step(about_axis)]


@shared
def _geodetic(ellipsoid: Any, E: Any, colatitude: bool, method: str = "vermeille") -> Operation:
    options = {"linear_eccentricity": E, "colatitude": colatitude}
    return GeodeticToEllipsoidal(ellipsoid, method=method, **options)


@shared
def _ecef(ellipsoid: Any, E: Any, colatitude: bool) -> Operation:
    return EcefToEllipsoidal(ellipsoid, linear_eccentricity=E, colatitude=colatitude)


@conversion
def geodetic_to_ellipsoidal(
    points: Any,
    lon: Any = None,
    h: Any = None,
    /,
    *,
    ellipsoid: Ellipsoid | str = "WGS84",
    linear_eccentricity: float | None = None,
    colatitude: bool = True,
    degrees: bool = True,
    out: Out = None,
    threads: int | None = None,
    keep: bool = False,
) -> Any:
    """Convert (lat, lon, h) to ellipsoidal (beta, lon, u), in degrees and metres.

    `u` is the semi-minor axis of the ellipsoid through the point that has the given
    `linear_eccentricity` in metres: by default the reference ellipsoid's, and 0 for spherical
    coordinates. `beta` is the reduced co-latitude in [0, 180] or, with `colatitude=False`, the
    reduced latitude. Holds to 1e70 m, with an error under 10 nm near the ground.

    >>> gc.geodetic_to_ellipsoidal([45, 10, 0]).round(3).tolist()
    [45.096, 10.0, 6356752.314]
    """
    operation = _geodetic(ellipsoid, linear_eccentricity, colatitude)
    return operation._apply(points, lon, h, degrees, out, threads, keep)


@conversion
def ellipsoidal_to_geodetic(
    points: Any,
    lon: Any = None,
    u: Any = None,
    /,
    *,
    ellipsoid: Ellipsoid | str = "WGS84",
    linear_eccentricity: float | None = None,
    colatitude: bool = True,
    method: str = "vermeille",
    degrees: bool = True,
    out: Out = None,
    threads: int | None = None,
    keep: bool = False,
) -> Any:
    """Convert (beta, lon, u) to (lat, lon, h): the inverse of `geodetic_to_ellipsoidal`.

    `method` is "vermeille", "paul" or "iterative", with the domain that `METHODS` gives for
    "vermeille", "paul" and "heiskanen_moritz". Each is good to 10 nm near the ground. A negative
    `u`, or a `beta` beyond a pole, gives NaN.

    >>> gc.ellipsoidal_to_geodetic([45, 10, 6_400_000]).round(3).tolist()
    [45.096, 10.0, 43175.733]
    """
    operation = _geodetic(ellipsoid, linear_eccentricity, colatitude, method).inverse
    return operation._apply(points, lon, u, degrees, out, threads, keep)


@conversion
def ecef_to_ellipsoidal(
    points: Any,
    y: Any = None,
    z: Any = None,
    /,
    *,
    ellipsoid: Ellipsoid | str = "WGS84",
    linear_eccentricity: float | None = None,
    colatitude: bool = True,
    degrees: bool = True,
    out: Out = None,
    threads: int | None = None,
    keep: bool = False,
) -> Any:
    """Convert (x, y, z) in metres to (beta, lon, u), as `geodetic_to_ellipsoidal` describes.

    >>> gc.ecef_to_ellipsoidal([6378137, 0, 0]).round(3).tolist()
    [90.0, 0.0, 6356752.314]
    """
    operation = _ecef(ellipsoid, linear_eccentricity, colatitude)
    return operation._apply(points, y, z, degrees, out, threads, keep)


@conversion
def ellipsoidal_to_ecef(
    points: Any,
    lon: Any = None,
    u: Any = None,
    /,
    *,
    ellipsoid: Ellipsoid | str = "WGS84",
    linear_eccentricity: float | None = None,
    colatitude: bool = True,
    degrees: bool = True,
    out: Out = None,
    threads: int | None = None,
    keep: bool = False,
) -> Any:
    """Convert (beta, lon, u) to (x, y, z) in metres: the inverse of `ecef_to_ellipsoidal`.

    >>> gc.ellipsoidal_to_ecef([45, 10, 6_400_000]).round(2).tolist()
    [4471522.37, 788450.04, 4525483.4]
    """
    operation = _ecef(ellipsoid, linear_eccentricity, colatitude).inverse
    return operation._apply(points, lon, u, degrees, out, threads, keep)
