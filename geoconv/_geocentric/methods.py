"""The table of methods for ECEF to geodetic. It feeds the tests, benchmarks, command and docs."""

import dataclasses
import math
import numbers
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any, Literal

from geoconv._common.checks import one_of
from geoconv._common.messages import Spelling, bad_request
from geoconv._ellipsoid import Ellipsoid, symbols
from geoconv._engine import Step, step
from geoconv._geocentric import (
    auto,
    borkowski,
    bowring,
    convergence,
    czarnecki,
    fixed_point,
    fukushima,
    heikkinen,
    karney,
    lin_wang,
    olson,
    paul,
    series,
    shared,
    vermeille,
    you,
)

_WGS84 = Ellipsoid("WGS84")


@dataclasses.dataclass(frozen=True, repr=False)
class Method:
    """A way from ECEF to geodetic coordinates, as `METHODS` describes it."""

    name: str
    family: Literal["iterative", "closed", "series"]
    citation: str
    _steps: Callable[[shared.Shape, int], list[Step]]
    """From (p, zs) to (S, C) and perhaps h; or, if `_everywhere`, the whole conversion."""
    _reach: convergence.Reach | None = None
    _: dataclasses.KW_ONLY
    same_as: str | None = None
    """The method whose sequence of iterates, and so whose code, this one shares."""
    approximate: bool = False
    """Whether its limit differs from the true position. `domain` then gives the error."""
    _domain: str | None = None
    _everywhere: bool = False
    _count: int | None = None
    _most: int = 1000
    _inner: float | None = None
    """The least distance from the centre in units of b, where `_reach` does not decide it."""
    _cylindrical: Callable[..., Any] = shared.cylindrical

    @property
    def iterations(self) -> int | None:
        """The default count of steps on WGS84, or None for a closed form."""
        return None if self.family == "closed" else self._default_count(_WGS84)

    @property
    def domain(self) -> str:
        """Where the default count gives a result on WGS84. Elsewhere the result is NaN."""
        if self._domain or self._everywhere:
            return self._domain or "every finite point"
        radius = self._inner_radius(_WGS84, self._default_count(_WGS84))
        return f"{math.ceil(radius / 1000)} km or more from the centre"

    def __repr__(self) -> str:
        fields = ("name", "family", "iterations", "domain", "citation")
        return f"Method({', '.join(f'{name}={getattr(self, name)!r}' for name in fields)})"

    def _suits(self, ellipsoid: Ellipsoid) -> bool:
        try:
            self._default_count(ellipsoid)
        except ValueError:
            return False
        return True

    def _default_count(self, ellipsoid: Ellipsoid) -> int:
        if self._reach is None:
            return self._count or 0
        count = convergence.least_count(self._reach, symbols(ellipsoid), self._most)
        if count is None:
            raise ValueError(
                f"method {self.name!r} does not reach round-off on an ellipsoid as flat as "
                f"{ellipsoid!r}; 'auto' and 'karney' do"
            )
        return count

    def _inner_radius(self, ellipsoid: Ellipsoid, count: int) -> float:
        radius = convergence.inner_radius(self._reach, count, symbols(ellipsoid))
        return radius if self._inner is None else max(radius, self._inner * ellipsoid.b)


def _table(*methods: Method) -> Mapping[str, Method]:
    return MappingProxyType({method.name: method for method in methods})


# fmt: off
METHODS = _table(
    Method("auto", "closed", "a series and one Newton step on kappa; Karney (2011) elsewhere",
           auto.steps, _everywhere=True),
    Method("hirvonen_moritz", "iterative", "Hirvonen & Moritz (1963), Ohio State Univ. Report 27",
           fixed_point.hirvonen_moritz, convergence.linear),
    Method("sjoberg", "iterative", "Sjöberg (1999), Z. Vermessungswesen 124:295",
           fixed_point.hirvonen_moritz, convergence.linear, same_as="hirvonen_moritz"),
    Method("heiskanen_moritz", "iterative", "Heiskanen & Moritz (1967), Physical Geodesy",
           fixed_point.heiskanen_moritz, convergence.linear),
    Method("seemkooei", "iterative", "Seemkooei (2002), Survey Review 36:627",
           fixed_point.seemkooei, convergence.seemkooei),
    Method("bowring", "iterative", "Bowring (1976), Survey Review 23:323",
           bowring.bowring, convergence.bowring),
    Method("bowring_1985", "iterative", "Bowring (1985), Survey Review 28:202",
           bowring.bowring_1985, convergence.doubling(0.2, 3)),
    Method("newton", "iterative", "Newton on kappa: Fukushima (1999), J. Geodesy 73:603, app. B",
           bowring.bowring, convergence.bowring, same_as="bowring"),
    Method("borkowski_iterative", "iterative", "Borkowski (1989), Bull. Géodésique 63:50",
           borkowski.iterative, convergence.doubling(0.1, 2)),
    Method("lin_wang", "iterative", "Lin & Wang (1995), Bull. Géodésique 69:300",
           lin_wang.steps, convergence.doubling(0.01, 2)),
    Method("fukushima_1999", "iterative", "Fukushima (1999), J. Geodesy 73:603",
           fukushima.newton_1999, convergence.fukushima_1999),
    Method("fukushima_2006", "iterative", "Fukushima (2006), J. Geodesy 79:689",
           fukushima.halley_2006, convergence.halley),
    Method("olson", "iterative", "Olson (1996), IEEE Trans. Aerosp. Electron. Syst. 32:473",
           olson.steps, convergence.doubling(0.1, 4)),
    Method("czarnecki", "iterative", "Czarnecki (1988)",
           czarnecki.steps, approximate=True, _count=7,
           _domain="within 100 km of the surface; off by 5 cm at 10 km and 5.3 m at 100 km"),
    Method("vermeille", "closed", "Vermeille (2002), J. Geodesy 76:451; (2004), 78:94",
           vermeille.vermeille, _cylindrical=vermeille.cylindrical_2004),
    Method("ferrari", "closed", "Ferrari's solution of the quartic in kappa",
           vermeille.ferrari),
    Method("heikkinen", "closed", "Heikkinen (1982), Z. Vermessungswesen 107:207; Zhu (1994)",
           heikkinen.steps),
    Method("borkowski", "closed", "Borkowski (1989), Bull. Géodésique 63:50",
           borkowski.closed, convergence.borkowski_closed),
    Method("paul", "closed", "Paul (1973), Bull. Géodésique 108:135",
           paul.steps),
    Method("karney", "closed", "Vermeille (2011), J. Geodesy 85:105; Karney, arXiv:1102.1215",
           karney.steps, _everywhere=True),
    Method("series", "series", "the power series of kappa in e2",
           series.steps, convergence.series, _most=series.HIGHEST_ORDER),
    Method("you", "closed", "You (2000), J. Surveying Engineering 126:1",
           you.steps, approximate=True, _inner=0.9,
           _domain="5722 km or more from the centre; off by 1.4 µm at 100 km, 94 m at 40,000 km"),
)
"""The methods that `ecef_to_geodetic` takes, by name."""
# fmt: on


def check_method(name: str, iterations: int | None, ellipsoid: Ellipsoid) -> tuple[str, int | None]:
    """The method's own spelling and a plain count, or an error if they cannot run."""
    method = METHODS[one_of("method", name, METHODS)]
    method._default_count(ellipsoid)
    if iterations is None:
        return method.name, None
    if method.family == "closed":
        raise ValueError(f"method {method.name!r} is a closed form and takes no iterations")
    whole = isinstance(iterations, numbers.Integral) and not isinstance(iterations, bool)
    if not whole or not 0 <= iterations <= method._most:
        option = Spelling("iterations", "--iterations")
        raise bad_request(
            "{} must be a whole number from 0 to {}, not {!r}", option, method._most, iterations
        )
    return method.name, int(iterations)


def meridian_steps(name: str, iterations: int | None, ellipsoid: Ellipsoid) -> list[Step]:
    """Steps from the lanes p, z and lon to lat, lon and h."""
    method, shape = METHODS[name], symbols(ellipsoid)
    default = method._default_count(ellipsoid)
    count = default if iterations is None else iterations
    # More steps widen the domain. Fewer keep it, and show their error there.
    inner = method._inner_radius(ellipsoid, max(count, default))
    own = method._steps(shape, count)
    has_height = any("h" in each.writes for each in own)
    return [
        step(shared.within, inner=inner, outer=convergence.FARTHEST * ellipsoid.a),
        *own,
        step(shared.poles_and_equator),
        *([] if has_height else [step(shared.height, shape)]),
        step(shared.finish),
    ]


def method_steps(name: str, iterations: int | None, ellipsoid: Ellipsoid) -> list[Step]:
    """Steps from the lanes x, y and z to lat, lon and h."""
    method = METHODS[name]
    if method._everywhere:
        return method._steps(symbols(ellipsoid), 0)
    return [step(method._cylindrical), *meridian_steps(name, iterations, ellipsoid)]
