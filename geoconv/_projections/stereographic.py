"""The polar stereographic projection (Snyder 1987, USGS Professional Paper 1395, chapter 21)."""

import math

from geoconv._common.checks import positive
from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import Step, inlined, stage, step
from geoconv._projections.base import ConformalProjection, latitude
from geoconv._projections.krueger import sphere_longitude
from geoconv._projections.latitudes import from_conformal, to_conformal
from geoconv._vecmath import fma, select, sincos_degrees, sqrt


@inlined
def _nearness(S: float, H: float, cs: float) -> tuple[float, float]:
    """H + S as a quotient that does not cancel in the far hemisphere."""
    return select(S >= 0, (H + S, 1.0), (cs * cs, H - S))


@stage("x", "y")
def to_plane(
    S: float, H: float, cs: float, sin_lon: float, cos_lon: float, *, pole: float
) -> tuple[float, float]:
    """The radius is t = cos(chi)/(1 + sin(chi)), with chi positive towards `pole`, which is ±1."""
    top, bottom = _nearness(pole * S, H, cs)
    t = cs * bottom / top
    return t * sin_lon, -pole * t * cos_lon


@stage("S", "C", "s", "along", "across")
def to_sphere(x: float, y: float, *, pole: float) -> tuple[float, float, float, float, float]:
    t2 = fma(x, x, y * y)
    return fma(-pole, t2, pole), 2 * sqrt(t2), ((1 - t2) / (1 + t2)) ** 2, -pole * y, x


@stage("convergence", "k")
def factors(
    dlon: float,
    sn: float,
    cs: float,
    S: float,
    H: float,
    *,
    pole: float,
    g2: float,
    k_radius: float,
) -> tuple[float, float]:
    top, bottom = _nearness(pole * S, H, cs)
    return pole * dlon, k_radius * sqrt(cs * cs + g2 * sn * sn) * bottom / top


class PolarStereographic(ConformalProjection):
    """(lat, lon, h) to (easting, northing, h) about the pole `lat_0`, which is 90 or -90.

    Give the scale at the pole, `k_0` (variant A, EPSG method 9810), or the latitude of true
    scale, `lat_ts` (variant B, 9829). The meridian `lon_0` runs down the map from the north pole
    and up it from the south pole. The pole gets the false easting and northing, which are in
    metres whatever the `unit` of the results. The opposite pole gives NaN. The error is under
    10 nm on the ground.

    >>> antarctic = gc.PolarStereographic(lat_0=-90, lat_ts=-71)
    >>> antarctic([-75, 120, 0]).round(2).tolist()
    [1419227.92, -819391.62, 0.0]
    """

    lat_0: float
    lat_ts: float | None
    k_0: float | None

    def __init__(
        self,
        ellipsoid: Ellipsoid | str = "WGS84",
        *,
        lat_0: float,
        lon_0: float = 0.0,
        k_0: float | None = None,
        lat_ts: float | None = None,
        false_easting: float = 0.0,
        false_northing: float = 0.0,
        unit: str | float = "metre",
    ) -> None:
        if abs(lat_0 := latitude("lat_0", lat_0)) != 90:
            raise ValueError(
                f"lat_0 must be 90 or -90, since only a pole can be the centre, not {lat_0}"
            )
        if lat_ts is not None and (lat_ts := latitude("lat_ts", lat_ts)) * lat_0 < 0:
            raise ValueError(f"lat_ts={lat_ts} is not in the hemisphere of the pole lat_0={lat_0}")
        if lat_ts is None or lat_ts == lat_0:
            lat_ts, k_0 = None, 1.0 if k_0 is None else positive("k_0", k_0)
        elif k_0 is not None:
            raise TypeError("k_0 and lat_ts both set the scale: give one of them")
        own = {"lat_0": lat_0, "k_0": k_0, "lat_ts": lat_ts}
        self._define(ellipsoid, lon_0, false_easting, false_northing, unit, **own)

    def _radius(self) -> float:
        sn, cs = sincos_degrees(90.0 if self.lat_ts is None else abs(self.lat_ts))
        e, g2 = self._shape["e"], self._shape["g2"]
        m_over_t = (1 + sn) * math.exp(-e * math.atanh(e * sn)) / sqrt(cs * cs + g2 * sn * sn)
        return (self.k_0 or 1.0) * self.ellipsoid.a * m_over_t

    def _to_plane(self) -> list[Step]:
        return [*to_conformal(self._shape["e"]), step(to_plane, pole=self.lat_0 / 90)]

    def _from_plane(self) -> list[Step]:
        start = step(to_sphere, pole=self.lat_0 / 90)
        return [start, *from_conformal(self._shape["e"]), step(sphere_longitude)]

    def _factors(self) -> Step:
        k_radius = self._radius() / self.ellipsoid.a
        return step(factors, self._shape, pole=self.lat_0 / 90, k_radius=k_radius)
