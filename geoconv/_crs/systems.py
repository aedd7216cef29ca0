"""A CRS taken apart: its datum, its sort of height, and the moves to its coordinates."""

import dataclasses
import functools
import math
from typing import Any, Literal, NoReturn

from geoconv._crs import database
from geoconv._crs.conversions import projection_moves
from geoconv._crs.moves import Axes, Meridian, Move
from geoconv._crs.proj_text import MERIDIANS, NotModelledError, recognise, to_degrees
from geoconv._crs.route import end_kind, tail
from geoconv._datums.arguments import Area
from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import Kind
from geoconv._geocentric.operations import GeodeticToEcef

_DIRECTIONS = {
    **{"north": (0, 1), "south": (0, -1), "east": (1, 1), "west": (1, -1)},
    **{"up": (2, 1), "down": (2, -1)},
    **{"geocentricX": (0, 1), "geocentricY": (1, 1), "geocentricZ": (2, 1)},
}
_GEODETIC = ("Geographic 2D CRS", "Geographic 3D CRS", "Geocentric CRS")


def unbound(crs: Any) -> Any:
    return crs.source_crs if crs.is_bound else crs


def flat(crs: Any) -> Any:
    """`crs` without its heights. A geocentric one stays as it is."""
    crs = crs.sub_crs_list[0] if crs.is_compound else crs
    return crs if crs.is_geocentric or len(crs.axis_info) == 2 else crs.to_2d()


def datum_name(vertical: Any) -> str:
    """pyproj gives no `datum` for heights on an ensemble, such as Denmark's DVR90."""
    described = vertical.to_json_dict()
    return str((described.get("datum") or described["datum_ensemble"])["name"])


def _axes(axes: list[Any], angular: bool) -> Axes:
    """From degrees or metres in our order, to the order, signs and units of `axes`."""
    order, factors = [0, 1, 2], [1.0, 1.0, 1.0]
    for i, axis in enumerate(axes, start=2 if len(axes) == 1 else 0):
        if axis.direction not in _DIRECTIONS:
            raise NotModelledError(f"an axis that points {axis.direction} is not modelled")
        order[i], sign = _DIRECTIONS[axis.direction]
        ours = math.pi / 180 if angular and order[i] < 2 else 1
        factors[i] = sign * ours / axis.unit_conversion_factor
    if sorted(order) != [0, 1, 2]:
        raise NotModelledError("two axes along one direction are not modelled")
    return Axes().then(Axes(tuple(order), tuple(factors)))


def _unprojected(crs: Any) -> Any:
    """`crs` with its geodetic CRS in place of any projected one."""
    if crs.is_bound:
        source = _unprojected(crs.source_crs).to_json_dict()
        return database.as_crs({**crs.to_json_dict(), "source_crs": source})
    if crs.is_compound and crs.sub_crs_list[0].is_projected:
        parts = [_unprojected(part) for part in crs.sub_crs_list]
        name, components = " + ".join(p.name for p in parts), [p.to_json_dict() for p in parts]
        return database.as_crs({"type": "CompoundCRS", "name": name, "components": components})
    return crs.geodetic_crs if crs.is_projected else crs


class Crs:
    """Whatever `pyproj.CRS` takes, if it is geographic, geocentric, projected or compound."""

    def __init__(self, crs: Any) -> None:
        self.crs = database.as_crs(crs)
        whole = unbound(self.crs)
        self.horizontal, *rest = whole.sub_crs_list if whole.is_compound else [self.crs]
        self.vertical: Any = unbound(rest[0]) if rest else None
        self._flat = unbound(self.horizontal)
        self._base = (
            self._flat.geodetic_crs if self._flat.type_name == "Projected CRS" else self._flat
        )
        if self._base.type_name not in _GEODETIC or self._base.is_derived:
            self._refuse(f"its type, {self._flat.type_name}, is not modelled")
        if rest and (len(rest) > 1 or not rest[0].is_vertical or rest[0].is_derived):
            self._refuse("only a horizontal CRS with a plain vertical one is modelled")
        # One that is bound to a geoid grid is known by that grid alone.
        self.vertical_datum = datum_name(rest[0]) if rest and not rest[0].is_bound else None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Crs) and bool(self.crs == other.crs)

    def __hash__(self) -> int:
        return hash(self.crs.name)

    def _refuse(self, why: str) -> NoReturn:
        raise NotModelledError(f"cannot use {self.label}: {why}") from None

    @functools.cached_property
    def label(self) -> str:
        code = self.crs.to_json_dict().get("id")
        if code:
            return f"{code['authority']}:{code['code']} ({self.crs.name})"
        return str(self.crs.srs if self.crs.name == "unknown" else self.crs.name)

    @property
    def height(self) -> Literal["h", "elevation"] | None:
        """None for a 2-D CRS."""
        if self.vertical is not None:
            return "elevation"
        return "h" if len(self._flat.axis_info) == 3 else None

    @functools.cached_property
    def ellipsoid(self) -> Ellipsoid:
        given = self._base.ellipsoid
        if given.is_semi_minor_computed:
            shape = {"inverse_flattening": given.inverse_flattening}
        else:
            shape = {"b": given.semi_minor_metre}
        return recognise(Ellipsoid(None, a=given.semi_major_metre, **shape))

    @property
    def area(self) -> Area | None:
        """Where it is used."""
        return database.area_of_use(self.crs) or self.horizontal_area

    @functools.cached_property
    def horizontal_area(self) -> Area | None:
        """WKT 1 leaves the area out, so then it is that of the matching code."""
        found = database.area_of_use(self._flat)
        if found is None and (code := self._flat.to_authority()):
            return database.area_of_use(database.as_crs(code))
        return found

    @property
    def _meridian(self) -> float:
        """As PROJ has it, which can be 0.3 mm from the rounded value in the database."""
        given = self._base.prime_meridian
        degrees = math.degrees(given.longitude * given.unit_conversion_factor)
        named = (to_degrees("+pm", each) for each in MERIDIANS.values())
        return next((each for each in named if abs(each - degrees) < 1e-8), degrees)

    def datum_crs(self, *, with_height: bool) -> Any:
        """The CRS without its projection. `with_height` makes a 2-D one 3-D."""
        crs = _unprojected(self.crs)
        return database.registered(crs.to_3d() if with_height and self.height is None else crs)

    @property
    def to_datum_crs(self) -> list[Move]:
        """From Greenwich (lat, lon, height) to the authority's axes of `datum_crs`."""
        return [*self._to_base, self._to_vertical]

    @property
    def _to_base(self) -> list[Move]:
        centred = [GeodeticToEcef(self.ellipsoid)] * self._base.is_geocentric
        axes = _axes(self._base.axis_info, angular=not centred)
        return [Meridian(self._meridian), *centred, axes]

    @property
    def _to_vertical(self) -> Axes:
        return _axes(self.vertical.axis_info, angular=False) if self.vertical else Axes()

    @functools.cached_property
    def from_geodetic(self) -> list[Move]:
        """From Greenwich (lat, lon, height) to its coordinates, in our order and in degrees."""
        moves = self._to_base
        if self._flat is not self._base:
            try:
                moves += projection_moves(self._flat)
            except ValueError as error:
                self._refuse(
                    f"its method is {self._flat.coordinate_operation.method_name}, and {error}"
                )
        ordered = Axes(tail(moves).inverse.order)
        u, v, _ = tail(moves).then(ordered).factors
        degrees = Axes(factors=(1 / abs(u), 1 / abs(v), 1)) if self._flat.is_geographic else Axes()
        return [*moves, ordered, degrees, self._to_vertical]

    def kind(self, height: Literal["h", "elevation"] | None) -> Kind:
        """Its coordinates, with that sort of height."""
        kind = end_kind(self.from_geodetic)
        if self._base.is_geocentric:
            return kind
        if self._flat is self._base:
            kind = dataclasses.replace(kind, ellipsoid=self.ellipsoid)
        return dataclasses.replace(kind, height=height)
