"""The reference ellipsoid."""

import dataclasses
import functools
import math
from collections.abc import Mapping
from fractions import Fraction
from types import MappingProxyType

from numpy.typing import ArrayLike

from geoconv._common.checks import finite, one_of, positive
from geoconv._ellipsoid_names import NAMED
from geoconv._engine import Array, Program, angles_in, evaluate, stage, step
from geoconv._vecmath import NAN, select, sincos_degrees, sqrt


@dataclasses.dataclass(frozen=True, init=False, repr=False)
class Ellipsoid:
    """An oblate ellipsoid of revolution, or a sphere. Two are equal if `a` and `f` are.

    Give a name in any letter case (`"WGS84"`, `"GRS80"` or another of PROJ's), or the
    semi-major axis `a` in metres with one of the flattening `f`, `inverse_flattening` and the
    semi-minor axis `b`. A sphere has `f=0`.

    >>> round(gc.Ellipsoid("WGS84").b, 3)
    6356752.314
    >>> gc.Ellipsoid(a=6378137, inverse_flattening=298.257222101) == gc.Ellipsoid("GRS80")
    True
    """

    a: float
    f: float
    name: str | None = dataclasses.field(compare=False)

    def __init__(
        self,
        name: str | None = None,
        *,
        a: float | None = None,
        f: float | None = None,
        inverse_flattening: float | None = None,
        b: float | None = None,
    ) -> None:
        given = {"a": a, "f": f, "inverse_flattening": inverse_flattening, "b": b}
        numbers = {key: value for key, value in given.items() if value is not None}
        if name is not None and not numbers:
            name = one_of("ellipsoid", name, NAMED)
            numbers = NAMED[name]
        elif name is not None or a is None or len(numbers) != 2:
            raise TypeError(
                "give an ellipsoid's name, or a= with one of f=, inverse_flattening= and b="
            )
        a = positive("a", numbers["a"])
        if not 1e-30 <= a <= 1e30:  # so that no power of it in a formula overflows
            raise ValueError(f"a must lie between 1e-30 and 1e30, not {a!r}")
        f = _flattening(a, numbers)
        if not 0 <= f < 1:
            raise ValueError(
                f"the ellipsoid must be oblate or a sphere (0 <= f < 1), but f = {f!r}"
            )
        vars(self).update(a=a, f=f, name=name)

    def __repr__(self) -> str:
        return (
            f"Ellipsoid({self.name!r})" if self.name else f"Ellipsoid(a={self.a!r}, f={self.f!r})"
        )

    @property
    def b(self) -> float:
        """The semi-minor axis in metres."""
        return symbols(self)["b"]

    @property
    def inverse_flattening(self) -> float:
        """1/f, which is infinite for a sphere."""
        return 1 / self.f if self.f else math.inf

    @property
    def e2(self) -> float:
        """The square of the first eccentricity."""
        return symbols(self)["e2"]

    @property
    def linear_eccentricity(self) -> float:
        """The distance from the centre to a focus, in metres."""
        return symbols(self)["E"]

    def meridian_radius(self, lat: ArrayLike, *, degrees: bool = True) -> Array:
        """M, the radius of curvature from north to south, in metres. NaN beyond a pole."""
        return evaluate(_radius_program(self, "M", degrees), [lat])[0][()]

    def prime_vertical_radius(self, lat: ArrayLike, *, degrees: bool = True) -> Array:
        """N, the radius of curvature from east to west, in metres. NaN beyond a pole."""
        return evaluate(_radius_program(self, "N", degrees), [lat])[0][()]


def _flattening(a: float, numbers: Mapping[str, float]) -> float:
    if "f" in numbers:
        return finite("f", numbers["f"]) + 0.0
    if "b" in numbers:
        return (a - positive("b", numbers["b"])) / a
    if (inverse := numbers["inverse_flattening"]) in (0, math.inf):  # WKT writes a sphere's as 0
        return 0.0
    return 1 / finite("inverse_flattening", inverse)


def as_ellipsoid(ellipsoid: "Ellipsoid | str") -> Ellipsoid:
    if isinstance(ellipsoid, Ellipsoid):
        return ellipsoid
    if not isinstance(ellipsoid, str):
        raise TypeError(f"ellipsoid must be a name or an Ellipsoid, not {ellipsoid!r}")
    return Ellipsoid(ellipsoid)


@functools.lru_cache(maxsize=128)
def symbols(ellipsoid: Ellipsoid) -> Mapping[str, float]:
    """The constants that formulas name, each derived from a and f with one rounding."""
    a, f = Fraction(ellipsoid.a), Fraction(ellipsoid.f)
    g, e2 = 1 - f, f * (2 - f)
    exact = {"a": a, "f": f, "g": g, "b": a * g, "e2": e2, "g2": g * g, "e4": e2 * e2}
    exact |= {"c": a * e2, "semi_latus": a * g * g, "over_a": 1 / a}
    rounded = {name: float(value) for name, value in exact.items()}
    return MappingProxyType(rounded | {"e": math.sqrt(e2), "E": math.sqrt(a * a * e2)})


@stage("M", "N")
def radii(lat: float, *, a: float, g2: float) -> tuple[float, float]:
    sn, cs = sincos_degrees(lat)
    W2 = cs * cs + g2 * sn * sn
    N = select(abs(lat) <= 90, a / sqrt(W2), NAN)
    return N * g2 / W2, N


@functools.lru_cache(maxsize=16)
def _radius_program(ellipsoid: Ellipsoid, radius: str, degrees: bool) -> Program:
    steps = [*angles_in(["lat"], degrees), step(radii, symbols(ellipsoid))]
    return Program(steps, ["lat"], [radius])
