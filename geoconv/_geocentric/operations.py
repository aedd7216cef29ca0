"""The public conversions between geodetic and ECEF coordinates."""

import functools
from typing import Any

from geoconv._common.coordinates import ECEF, geodetic
from geoconv._ellipsoid import Ellipsoid, as_ellipsoid, symbols
from geoconv._engine import Kind, Operation, Out, Step, conversion, shared, step
from geoconv._geocentric.forward import about_axis, to_meridian
from geoconv._geocentric.methods import check_method, method_steps


class GeodeticToEcef(Operation):
    """(lat, lon, h) to (x, y, z). See `geodetic_to_ecef`.

    >>> gc.GeodeticToEcef()([45, 10, 0]).round(3).tolist()
    [4448958.522, 784471.424, 4487348.409]
    """

    ellipsoid: Ellipsoid

    def __init__(self, ellipsoid: Ellipsoid | str = "WGS84") -> None:
        self._set(ellipsoid=as_ellipsoid(ellipsoid))

    @functools.cached_property
    def inverse(self) -> Operation:
        return EcefToGeodetic(self.ellipsoid)

    def _kinds(self) -> tuple[Kind, Kind]:
        return geodetic(self.ellipsoid), ECEF

    def _forward(self) -> list[Step]:
        return [step(to_meridian, symbols(self.ellipsoid)), step(about_axis)]

    def _backward(self) -> list[Step]:
        return self.inverse._steps


class EcefToGeodetic(Operation):
    """(x, y, z) to (lat, lon, h). See `ecef_to_geodetic`.

    >>> gc.EcefToGeodetic()([4_200_000, 670_000, 4_740_000]).round(5).tolist()
    [48.29019, 9.06367, 2134.88738]
    """

    ellipsoid: Ellipsoid
    method: str
    iterations: int | None

    def __init__(
        self,
        ellipsoid: Ellipsoid | str = "WGS84",
        *,
        method: str = "auto",
        iterations: int | None = None,
    ) -> None:
        ellipsoid = as_ellipsoid(ellipsoid)
        method, iterations = check_method(method, iterations, ellipsoid)
        self._set(ellipsoid=ellipsoid, method=method, iterations=iterations)

    @functools.cached_property
    def inverse(self) -> Operation:
        # A named method must survive being inverted twice.
        return GeodeticToEcef(self.ellipsoid) if self.method == "auto" else super().inverse

    def _kinds(self) -> tuple[Kind, Kind]:
        return ECEF, geodetic(self.ellipsoid)

    def _forward(self) -> list[Step]:
        return method_steps(self.method, self.iterations, self.ellipsoid)

    def _backward(self) -> list[Step]:
        return GeodeticToEcef(self.ellipsoid)._steps


_forward = shared(GeodeticToEcef)
_inverse = shared(lambda e, method, n: EcefToGeodetic(e, method=method, iterations=n))


@conversion
def geodetic_to_ecef(
    points: Any,
    lon: Any = None,
    h: Any = None,
    /,
    *,
    ellipsoid: Ellipsoid | str = "WGS84",
    degrees: bool = True,
    out: Out = None,
    threads: int | None = None,
    keep: bool = False,
) -> Any:
    """Convert (lat, lon, h) in degrees and metres to Earth-centred (x, y, z) in metres.

    Takes an array of shape (..., 3) or three columns, and returns the same form. `h` is the
    height above the ellipsoid. A row with NaN, infinity or |lat| > 90 gives NaN. The error is
    under 4 nm near the ground. The inverse is `ecef_to_geodetic`.

    >>> gc.geodetic_to_ecef([45, 10, 0]).round(3).tolist()
    [4448958.522, 784471.424, 4487348.409]
    """
    return _forward(ellipsoid)._apply(points, lon, h, degrees, out, threads, keep)


@conversion
def ecef_to_geodetic(
    points: Any,
    y: Any = None,
    z: Any = None,
    /,
    *,
    ellipsoid: Ellipsoid | str = "WGS84",
    method: str = "auto",
    iterations: int | None = None,
    degrees: bool = True,
    out: Out = None,
    threads: int | None = None,
    keep: bool = False,
) -> Any:
    """Convert Earth-centred (x, y, z) in metres to (lat, lon, h) in degrees and metres.

    Takes an array of shape (..., 3) or three columns, and returns the same form. Longitude is in
    [-180, 180], and 0 on the axis. A row with NaN or infinity gives NaN.

    `method="auto"` holds for every finite point. Its error is under 3 nm from -10 to 100 km.
    Where several normals pass through a point it takes the nearest foot point; the sign of z
    settles a tie. Another name from `METHODS` runs that published method, which gives NaN
    outside its domain; `iterations` overrides its count of steps. The inverse is
    `geodetic_to_ecef`.

    >>> gc.ecef_to_geodetic([4_200_000, 670_000, 4_740_000]).round(5).tolist()
    [48.29019, 9.06367, 2134.88738]
    """
    return _inverse(ellipsoid, method, iterations)._apply(points, y, z, degrees, out, threads, keep)
