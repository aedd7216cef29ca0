"""The operations that lead to local frames."""

from numpy.typing import ArrayLike

from geoconv._common.coordinates import ANGLES_AND_METRE, ECEF, METRES, geodetic
from geoconv._ellipsoid import Ellipsoid, as_ellipsoid, symbols
from geoconv._engine import Kind, Operation, Step, step
from geoconv._geocentric.forward import to_meridian
from geoconv._geocentric.operations import EcefToGeodetic
from geoconv._local import formulas
from geoconv._local.origin import Origin, about, check_origin

ENU = Kind("enu", ("east", "north", "up"), METRES)
NED = Kind("ned", ("north", "east", "down"), METRES)
AER = Kind("aer", ("azimuth", "elevation_angle", "range"), ANGLES_AND_METRE)

_SPEEDS = ("metre/second", "metre/second", "metre/second")
_ECEF_VELOCITY = Kind("ecef velocity", ("vx", "vy", "vz"), _SPEEDS)
_ENU_VELOCITY = Kind("enu velocity", ("ve", "vn", "vu"), _SPEEDS)
_VELOCITY_LANES = dict(
    zip(ECEF.lanes + ENU.lanes, _ECEF_VELOCITY.lanes + _ENU_VELOCITY.lanes, strict=True)
)


class _ToEnu(Operation):
    ellipsoid: Ellipsoid
    origin: Origin | None

    def __init__(
        self, ellipsoid: Ellipsoid | str = "WGS84", *, origin: ArrayLike | None = None
    ) -> None:
        origin = None if origin is None else check_origin(origin)
        self._set(ellipsoid=as_ellipsoid(ellipsoid), origin=origin)

    def _to_ecef(self) -> list[Step]:
        steps = [step(formulas.rotate_back), step(formulas.shift_back)]
        return about(self.origin, self.ellipsoid, steps)


class EcefToEnu(_ToEnu):
    """(x, y, z) to (east, north, up). See `ecef_to_enu`.

    `origin` is (lat, lon, h) in degrees and metres. Without it, each call takes `origin=`.

    >>> gc.EcefToEnu(origin=(0, 0, 0))([6378147, 20, 30]).round(3).tolist()
    [20.0, 30.0, 10.0]
    """

    def _kinds(self) -> tuple[Kind, Kind]:
        return ECEF, ENU

    def _forward(self) -> list[Step]:
        return about(self.origin, self.ellipsoid, [step(formulas.shift), step(formulas.rotate)])

    def _backward(self) -> list[Step]:
        return self._to_ecef()


class GeodeticToEnu(_ToEnu):
    """(lat, lon, h) to (east, north, up). See `geodetic_to_enu`.

    `origin` is (lat, lon, h) in degrees and metres. Without it, each call takes `origin=`.

    >>> gc.GeodeticToEnu(origin=(45, 10, 0))([45.001, 10.001, 5]).round(3).tolist()
    [78.846, 111.132, 4.999]
    """

    def _kinds(self) -> tuple[Kind, Kind]:
        return geodetic(self.ellipsoid), ENU

    def _forward(self) -> list[Step]:
        steps = [step(to_meridian, symbols(self.ellipsoid)), step(formulas.from_meridian)]
        return about(self.origin, self.ellipsoid, steps)

    def _backward(self) -> list[Step]:
        return self._to_ecef() + EcefToGeodetic(self.ellipsoid)._steps


class EnuToNed(Operation):
    """(east, north, up) to (north, east, down), exactly.

    >>> gc.EnuToNed()([1, 2, 3]).tolist()
    [2.0, 1.0, -3.0]
    """

    def __init__(self) -> None:
        self._set()

    def _kinds(self) -> tuple[Kind, Kind]:
        return ENU, NED

    def _forward(self) -> list[Step]:
        return [step(formulas.flip)]

    def _backward(self) -> list[Step]:
        return [step(formulas.flip).on(up="down", down="up")]


class EnuToAer(Operation):
    """(east, north, up) to (azimuth, elevation_angle, range). See `geodetic_to_aer`.

    >>> gc.EnuToAer()([30, 40, 50]).round(3).tolist()
    [36.87, 45.0, 70.711]
    """

    def __init__(self) -> None:
        self._set()

    def _kinds(self) -> tuple[Kind, Kind]:
        return ENU, AER

    def _forward(self) -> list[Step]:
        return [step(formulas.lengths), step(formulas.sight)]

    def _backward(self) -> list[Step]:
        return [step(formulas.from_sight)]


class EcefToEnuVelocity(Operation):
    """(vx, vy, vz) to (ve, vn, vu), by rotation alone. See `ecef_to_enu_velocity`.

    `origin` is (lat, lon, h) in degrees and metres. Without it, each call takes `origin=`.

    >>> gc.EcefToEnuVelocity(origin=(0, 0, 0))([1, 2, 3]).round(3).tolist()
    [2.0, 3.0, 1.0]
    """

    origin: Origin | None

    def __init__(self, *, origin: ArrayLike | None = None) -> None:
        self._set(origin=None if origin is None else check_origin(origin))

    def _kinds(self) -> tuple[Kind, Kind]:
        return _ECEF_VELOCITY, _ENU_VELOCITY

    def _forward(self) -> list[Step]:
        return about(self.origin, None, [step(formulas.rotate).on(**_VELOCITY_LANES)])

    def _backward(self) -> list[Step]:
        return about(self.origin, None, [step(formulas.rotate_back).on(**_VELOCITY_LANES)])
