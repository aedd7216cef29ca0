"""Multiple regression equations (NIMA TR8350.2, appendix D)."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from geoconv._common.checks import positive
from geoconv._common.coordinates import geodetic
from geoconv._datums import offsets
from geoconv._datums.arguments import Area, Vector, as_area, numbers
from geoconv._engine import Kind, Operation, Step, fill, stage, step
from geoconv._vecmath import or_nan, polynomial, wrap_degrees

MAX_POWER = 9
EDGE = 1e-9  # degrees, so that rounding cannot lose a point on the edge of the area

Terms = tuple[tuple[int, int, float], ...]
TermsLike = Iterable[Sequence[float]] | Mapping[tuple[int, int], float]
Row = tuple[float, float, float, float, float, float, float, float, float, float]


@stage("U", "V")
def _normalise(
    lat: float, lon: float, *, lat_m: float, lon_m: float, K: float
) -> tuple[float, float]:
    return K * (lat - lat_m), K * wrap_degrees(lon - lon_m)


@stage("total")
def _horner(total: float, U: float, V: float, *, row: Row) -> float:
    return total * U + polynomial(V, row)


@stage("lat", "lon", "h")
def _keep_within(
    lat: float, lon: float, h: float, *, south: float, north: float, middle: float, half: float
) -> Vector:
    inside = (lat >= south) & (lat <= north) & (abs(wrap_degrees(lon - middle)) <= half)
    return or_nan(inside, lat, lon, h)


def _terms(name: str, given: TermsLike) -> Terms:
    if isinstance(given, Mapping):
        given = [(*numbers(f"a key of {name}", key, "i, j"), c) for key, c in given.items()]
    if not np.iterable(given):
        raise TypeError(f"{name} must be a list of terms (i, j, coefficient), not {given!r}")
    terms: dict[tuple[int, int], float] = {}
    for term in given:
        i, j, c = numbers(f"a term of {name}", term, "i, j, coefficient")
        if i not in range(MAX_POWER + 1) or j not in range(MAX_POWER + 1):
            raise ValueError(f"the powers in {name} must be whole, from 0 to 9, not {term!r}")
        if (i, j) in terms:
            raise ValueError(f"{name} has two terms in U^{i:.0f} V^{j:.0f}")
        terms[int(i), int(j)] = c
    return tuple((i, j, c) for (i, j), c in sorted(terms.items()))


def _sum(terms: Terms, lane: str, per_unit: float) -> list[Step]:
    rows = np.zeros((1 + max((i for i, _, _ in terms), default=0), MAX_POWER + 1))
    for i, j, c in terms:
        rows[i, j] = c / per_unit
    return fill(**{lane: 0}) + [step(_horner, row=row).on(total=lane) for row in rows[::-1]]


class MultipleRegression(Operation):
    """Shift (lat, lon), and h if `dh` is given, by polynomials in the position.

    Each offset is a list of terms (i, j, c), or a dict {(i, j): c}, that stand for c*U^i*V^j
    with powers up to 9. Here U = k*(lat - centre[0]) and V = k*(lon - centre[1]) in degrees.
    Offsets are positive to the north and east, and `dh` is in metres.

    The polynomials diverge away from their region, so a source point outside `area`, which is
    (west, south, east, north), gives NaN. The inverse is iterated to round-off.

    >>> shift = gc.MultipleRegression(
    ...     centre=(-27, 134), k=0.05, area=(112, -44, 154, -10),
    ...     dlat_arcsec={(0, 0): 5.4}, dlon_arcsec={(0, 0): 3.6, (0, 1): -0.5},
    ... )
    >>> shift([-27, 134, 10]).round(6).tolist()
    [-26.9985, 134.001, 10.0]
    """

    centre: tuple[float, ...]
    k: float
    area: Area
    dlat_arcsec: Terms
    dlon_arcsec: Terms
    dh: Terms | None

    def __init__(
        self,
        *,
        centre: ArrayLike,
        k: float,
        area: ArrayLike,
        dlat_arcsec: TermsLike,
        dlon_arcsec: TermsLike,
        dh: TermsLike | None = None,
    ) -> None:
        self._set(
            centre=numbers("centre", centre, "lat, lon"),
            k=positive("k", k),
            area=as_area(area),
            dlat_arcsec=_terms("dlat_arcsec", dlat_arcsec),
            dlon_arcsec=_terms("dlon_arcsec", dlon_arcsec),
            dh=None if dh is None else _terms("dh", dh),
            _keeps=frozenset(["height"] if dh is None else []),
        )
        if abs(self.centre[0]) > 90 or abs(self.centre[1]) > 360:
            raise ValueError(f"centre must be (lat, lon) in degrees, not {centre!r}")

    def _kinds(self) -> tuple[Kind, Kind]:
        kind = geodetic(None, None if self.dh is None else "h")
        return kind, kind

    def _offsets(self) -> list[Step]:
        return [
            step(_normalise, lat_m=self.centre[0], lon_m=self.centre[1], K=self.k),
            *_sum(self.dlat_arcsec, "dlat", 3600),
            *_sum(self.dlon_arcsec, "dlon", 3600),
        ]

    def _heights(self, factor: float) -> list[Step]:
        if self.dh is None:
            return []
        return [*_sum(self.dh, "dh", 1), step(offsets.add_height, factor=factor)]

    def _mask(self) -> Step:
        west, south, _, north = self.area
        half = self.area.width / 2
        return step(
            _keep_within,
            south=south - EDGE,
            north=north + EDGE,
            middle=west + half,
            half=half + EDGE,
        )

    def _forward(self) -> list[Step]:
        return [self._mask(), *offsets.apply(self._offsets() + self._heights(1))]

    def _backward(self) -> list[Step]:
        normalise = self._offsets()[: self.dh is not None]
        return [*offsets.undo(self._offsets()), self._mask(), *normalise, *self._heights(-1)]
