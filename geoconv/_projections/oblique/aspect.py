"""Turn a sphere so that any point is in front.

A point is then the unit vector (X, Y, Z): X towards the viewer, Y to the right and Z up.
"""

import functools
from collections.abc import Mapping
from typing import Any

from geoconv._engine import Step, inlined, stage, step
from geoconv._projections.base import Conformal, Projection
from geoconv._projections.grid import leave_meridian
from geoconv._projections.oblique.spheres import Sphere, gauss
from geoconv._vecmath import NAN, atan2_degrees, select, sincos_degrees, sqrt

Vector = tuple[float, float, float]
Frame = tuple[Vector, Vector, Vector]

AT_ANTIPODE = 1e-28
"""The square of the angle (60 nm) within which a point counts as opposite the centre."""


def frame(centre: tuple[float, float], azimuth: tuple[float, float] = (1.0, 0.0)) -> Frame:
    """The axes for a centre on the central meridian, with Y along `azimuth`.

    The centre's latitude and the azimuth are each a sine and a cosine.
    """
    (sn, cs), (east, north) = centre, azimuth
    return (cs, 0.0, sn), (-sn * north, east, cs * north), (-sn * east, -north, cs * east)


@inlined
def _dot(a: Vector, u: float, v: float, w: float) -> float:
    return a[0] * u + a[1] * v + a[2] * w


@stage("X", "Y", "Z")
def _turn(sin_b: float, cos_b: float, dlon: float, *, c: float, axes: Frame) -> Vector:
    # Where c > 1, a sliver at the back would lie on top of its neighbour.
    sn, cs = sincos_degrees(select(abs(c * dlon) <= 180 + 1e-12, c * dlon, NAN))
    u, v = cos_b * cs, cos_b * sn
    return _dot(axes[0], u, v, sin_b), _dot(axes[1], u, v, sin_b), _dot(axes[2], u, v, sin_b)


@stage("S", "C", "s", "along", "across")
def _turn_back(X: float, Y: float, Z: float, *, back: Frame) -> tuple[float, ...]:
    u, v, w = _dot(back[0], X, Y, Z), _dot(back[1], X, Y, Z), _dot(back[2], X, Y, Z)
    return w, sqrt(u * u + v * v), w * w, u, v


@stage("dlon")
def _longitude(along: float, across: float, *, over_c: float) -> float:
    return atan2_degrees(across, along) * over_c


@stage("dX", "dY", "dZ")
def _eastward(dlon: float, *, c: float, axes: Frame) -> Vector:
    sn, cs = sincos_degrees(c * dlon)
    return _dot(axes[0], -sn, cs, 0.0), _dot(axes[1], -sn, cs, 0.0), _dot(axes[2], -sn, cs, 0.0)


@inlined
def one_plus_X(X: float, Y: float, Z: float) -> tuple[float, float]:
    """1 + X as a quotient that does not cancel at the back. NaN opposite the centre."""
    off = Y * Y + Z * Z
    return select(X >= 0, (1 + X, 1.0), (select(off > AT_ANTIPODE, off, NAN), 1 - X))


@inlined
def heading(X: float, Y: float, dX: float, dY: float, dZ: float) -> float:
    """The angle in degrees from the turned sphere's east to (dX, dY, dZ), towards its north."""
    return atan2_degrees(dZ, X * dY - Y * dX)


class ObliqueProjection(Projection):
    """A subclass maps (X, Y, Z) to the plane, whose unit is the sphere's radius."""

    lat_0: float

    _stand_in = staticmethod(gauss)

    def _flatten(self) -> list[Step]:
        raise NotImplementedError

    def _lift(self) -> list[Step]:
        raise NotImplementedError

    def _axes(self) -> Frame:
        return frame(self._sphere.centre)

    @functools.cached_property
    def _sphere(self) -> Sphere:
        return self._stand_in(self._shape, self.lat_0)

    @functools.cached_property
    def _aspect(self) -> Mapping[str, Any]:
        axes, c = self._axes(), self._sphere.c
        return {"axes": axes, "back": tuple(zip(*axes, strict=True)), "c": c, "over_c": 1 / c}

    def _radius(self) -> float:
        return self._sphere.radius * self.ellipsoid.a

    def _y_origin(self) -> float:
        return self._y_at(self.lat_0)

    def _to_plane(self) -> list[Step]:
        return [*self._sphere.onto, step(_turn, self._aspect), *self._flatten()]

    def _from_plane(self) -> list[Step]:
        back, lon = (step(each, self._aspect) for each in (_turn_back, _longitude))
        return [*self._lift(), back, *self._sphere.off, lon]


class ScaledProjection(ObliqueProjection):
    k_0: float

    def _radius(self) -> float:
        return self.k_0 * super()._radius()


class ObliqueConformal(ScaledProjection, Conformal):
    def _factors(self, k_radius: float) -> Step:
        """The step to (convergence, k) from the sphere's k and true east, (dX, dY, dZ)."""
        raise NotImplementedError

    def _factor_steps(self) -> list[Step]:
        plane = step(leave_meridian, self._grid), *self._to_plane()
        factors = self._factors(self._radius() / self.ellipsoid.a)
        return [*plane, *self._sphere.scale, step(_eastward, self._aspect), factors]
