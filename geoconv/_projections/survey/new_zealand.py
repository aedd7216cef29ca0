"""The New Zealand Map Grid (EPSG method 9811), with the coefficients that LINZ publishes.

A polynomial takes the latitude to psi, the isometric latitude from the origin. A complex one takes
theta = psi + i*lam to y + i*x, in units of a.
"""

from math import pi

from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import Step, inlined, stage, step
from geoconv._projections.base import ConformalProjection
from geoconv._projections.grid import SLACK
from geoconv._projections.survey.newton import settle, unsettled
from geoconv._projections.units import as_unit
from geoconv._vecmath import INF, NAN, atan2_degrees, polynomial, select, sincos_degrees, sqrt

LAT_0, LON_0, FALSE_EASTING, FALSE_NORTHING = -41.0, 173.0, 2_510_000.0, 6_023_150.0

_PER_DEGREE = 3600e-5  # the latitude's unit is 100,000 seconds of arc
_A = (
    *(0.6399175073, -0.1358797613, 0.063294409, -0.02526853, 0.0117879),
    *(-0.0055161, 0.0026906, -0.001333, 0.00067, -0.00034),
)
_D = (
    *(1.5627014243, 0.5185406398, -0.03333098, -0.1052906, -0.0368594),
    *(0.007317, 0.01220, 0.00394, -0.0013),
)
_B = (
    (0.7557853228, 0.0),
    (0.249204646, 0.003371507),
    (-0.001541739, 0.041058560),
    (-0.10162907, 0.01727609),
    (-0.26623489, -0.36249218),
    (-0.6870983, -1.1651967),
)
_C = (
    (1.3231270439, 0.0),
    (-0.577245789, -0.007809598),
    (0.508307513, -0.112208952),
    (-0.15094762, 0.18200602),
    (1.01418179, 1.64497696),
    (1.9660549, 2.5127645),
)
_A_SLOPE = tuple(n * term for n, term in enumerate(_A, 1))
_B_SLOPE = tuple((n * re, n * im) for n, (re, im) in enumerate(_B, 1))

_REACH = 12.0
"""Degrees from the origin. The grid's area of use ends within 7."""

Complex = tuple[float, float]


@inlined
def _horner(a: Complex, z: Complex, term: Complex) -> Complex:
    return term[0] + a[0] * z[0] - a[1] * z[1], term[1] + a[0] * z[1] + a[1] * z[0]


@inlined
def _quintic(z: Complex, c: tuple[Complex, ...]) -> Complex:
    high = _horner(_horner(c[5], z, c[4]), z, c[3])
    return _horner(_horner(_horner(high, z, c[2]), z, c[1]), z, c[0])


@stage("psi", "lam")
def _isometric(lat: float, dlon: float, *, reach: float) -> Complex:
    inside = (abs(lat - LAT_0) <= reach) & (abs(dlon) <= reach)
    t = select(inside, (lat - LAT_0) * _PER_DEGREE, NAN)
    return t * polynomial(t, _A), dlon * (pi / 180)


@stage("y", "x")
def _to_plane(psi: float, lam: float) -> Complex:
    re, im = _quintic((psi, lam), _B)
    return re * psi - im * lam, re * lam + im * psi


@stage("psi", "lam")
def _guess(x: float, y: float) -> Complex:
    """The published inverse, as far out as it is any help."""
    re, im = _quintic((y, x), _C)
    return select(x * x + y * y < 0.1, (re * y - im * x, re * x + im * y), (y, x))


@stage("re", "im")
def _slope(psi: float, lam: float) -> Complex:
    return _quintic((psi, lam), _B_SLOPE)


@stage("psi", "lam", "moving")
def _newton(
    psi: float, lam: float, x: float, y: float, north: float, east: float, re: float, im: float
) -> tuple[float, float, float]:
    u, v, over = y - north, x - east, 1 / (re * re + im * im)
    up, along = (u * re + v * im) * over, (v * re - u * im) * over
    return psi + up, lam + along, unsettled(abs(up) + abs(along))


@stage("lat", "dlon")
def _geodetic(psi: float, lam: float, *, reach: float) -> Complex:
    """The published series for the latitude, corrected so that it undoes the one for psi."""
    t = psi * polynomial(psi, _D)
    closer = t - (t * polynomial(t, _A) - psi) / polynomial(t, _A_SLOPE)
    near, edge = abs(psi) < 0.35, reach + 2 * SLACK * (180 / pi)  # psi is 0.31 at the reach
    dlat, dlon = select(near, closer, t) * (1 / _PER_DEGREE), lam * (180 / pi)
    inside = near & (abs(dlat) <= edge) & (abs(dlon) <= edge) | (reach == INF)
    return select(inside, LAT_0 + dlat, NAN), dlon


@stage("convergence", "k")
def _factors(psi: float, lam: float, lat: float, *, g2: float) -> Complex:
    (re, im), (sn, cs) = _slope(psi, lam), sincos_degrees(lat)
    return atan2_degrees(-im, re), sqrt((re * re + im * im) * (cs * cs + g2 * sn * sn)) / cs


class NewZealandMapGrid(ConformalProjection):
    """(lat, lon, h) on NZGD49 to (easting, northing, h) in the New Zealand Map Grid.

    Its polynomials are fitted to that country and to the International ellipsoid, so the `unit`
    of the results is its only parameter. A point more than 12° of latitude or longitude from the
    origin, 41° S 173° E, gives NaN. The error against the polynomials is under 10 nm.

    >>> gc.NewZealandMapGrid()([-34.444066, 172.739194, 0]).round(1).tolist()
    [2487100.7, 6751049.8, 0.0]
    """

    ellipsoid, lon_0 = Ellipsoid("intl"), LON_0
    false_easting, false_northing = FALSE_EASTING, FALSE_NORTHING
    _reach = _REACH

    def __init__(self, *, unit: str | float = "metre") -> None:
        self._set(unit=as_unit(unit))

    def _radius(self) -> float:
        return self.ellipsoid.a

    def _to_plane(self) -> list[Step]:
        return [step(_isometric, reach=self._reach), step(_to_plane)]

    def _from_plane(self) -> list[Step]:
        improve = step(_to_plane).on(y="north", x="east"), step(_slope), step(_newton)
        passes = settle(improve, 2, 18, ["psi", "lam"])
        return [step(_guess), *passes, step(_geodetic, reach=self._reach)]

    def _factors(self) -> Step:
        return step(_factors, self._shape)


class UnboundedMapGrid(NewZealandMapGrid):
    """PROJ's `nzmg`, which evaluates the polynomials however far from New Zealand."""

    _reach = INF
