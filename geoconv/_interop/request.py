"""A call, in a form whose arguments can be swapped for plainer ones or for blocks."""

import dataclasses
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple, Self, TypeVar

from geoconv._common.column_names import candidates, find_columns
from geoconv._common.coordinates import geodetic
from geoconv._engine import Kind, Operation
from geoconv._engine.arrays import is_columns
from geoconv._engine.call import Call

Name = TypeVar("Name", bound=Hashable)


class Slot(NamedTuple):
    """Where a value stands in the call."""

    argument: str
    """One of points, origin, zone and epoch."""
    column: int | None = None

    @property
    def holds_three(self) -> bool:
        """Whether the value is whole points: a table, or an array of shape (..., 3)."""
        return self.column is None and self.argument in ("points", "origin")


@dataclasses.dataclass(frozen=True, eq=False)
class Request:
    """An operation, and a value for each slot. The points come first."""

    operation: Operation
    slots: tuple[Slot, ...]
    values: tuple[Any, ...]
    degrees: bool
    threads: int | None
    out: Any

    @classmethod
    def of(cls, operation: Operation, call: Call) -> Self:
        given = {"points": call.points if call.columns else call.points[0], **call.per_point}
        filled: dict[Slot, Any] = {}
        for name, value in given.items():
            if call.columns if name == "points" else name == "origin" and is_columns(value):
                filled |= {Slot(name, i): column for i, column in enumerate(value)}
            else:
                filled[Slot(name)] = value
        values = tuple(filled.values())
        return cls(operation, tuple(filled), values, call.degrees, call.threads, call.out)

    @property
    def whole(self) -> bool:
        """Whether the points are one object, and not three columns."""
        return self.slots[0].holds_three

    @property
    def points(self) -> tuple[Any, ...]:
        return self.values[: 1 if self.whole else 3]

    @property
    def target(self) -> Kind:
        return self.operation._kinds()[1]

    def items(self) -> Iterable[tuple[Slot, Any]]:
        return zip(self.slots, self.values, strict=True)

    def with_values(self, values: Iterable[Any]) -> Self:
        return dataclasses.replace(self, values=tuple(values))

    def split(self, columns_of: Callable[[Slot, Any], Sequence[Any] | None]) -> Self:
        """This request, with three columns in place of each value for which they are given."""
        filled: dict[Slot, Any] = {}
        for slot, value in self.items():
            if slot.holds_three and (columns := columns_of(slot, value)) is not None:
                filled |= {Slot(slot.argument, i): column for i, column in enumerate(columns)}
            else:
                filled[slot] = value
        return dataclasses.replace(self, slots=tuple(filled), values=tuple(filled.values()))

    def run(self) -> list[Any]:
        """The results in a flat list: the points or their three columns, and then any zones."""
        given: dict[str, Any] = {}
        for (name, column), value in self.items():
            given[name] = value if column is None else (*given.get(name, ()), value)
        points = given.pop("points")
        x, y, z = (points, None, None) if self.whole else points
        result = self.operation._apply(x, y, z, self.degrees, self.out, self.threads, **given)
        points, *zones = result if self.target.zoned else [result]
        return [*(points if isinstance(points, tuple) else [points]), *zones]

    def pack(self, results: Sequence[Any]) -> Any:
        """A flat list of results, in the form that callers get."""
        points = results[:-1] if self.target.zoned else results
        packed = points[0] if len(points) == 1 else tuple(points)
        return (packed, results[-1]) if self.target.zoned else packed

    def kind(self, slot: Slot) -> Kind:
        """What the points or the origin are."""
        return self.operation._kinds()[0] if slot.argument == "points" else geodetic(None)

    def units(self, kind: Kind) -> tuple[str, ...]:
        return tuple("radian" if u == "degree" and not self.degrees else u for u in kind.units)

    def find(self, slot: Slot, names: Iterable[Name]) -> tuple[Name, ...]:
        """Those of a table's `names` that are the three columns of the points or the origin."""
        names, kind = list(names), self.kind(slot)
        try:
            return find_columns(names, _with_height(kind, names).columns, self.units(kind))
        except ValueError as error:
            raise ValueError(
                f"{slot.argument}: {error}. Columns are matched by name and never by position: "
                f"rename them, or pass three columns in the order {', '.join(kind.columns)}"
            ) from None

    def result_names(self, names: Sequence[Hashable]) -> list[str]:
        """The names of the result's columns and zones, given a name or None for each slot.

        Whole points give the name of their height. Columns are refused if their own names say
        that latitude and longitude have changed places.
        """
        for first in (slot for slot in self.slots if slot.column == 0):
            start, columns = self.slots.index(first), self.kind(first).columns
            named = dict(zip(columns, names[start:], strict=False))
            lat, lon = named.get("lat"), named.get("lon")
            if candidates([lat], "lon") and candidates([lon], "lat"):
                raise ValueError(
                    f"{first.argument}: {lat!r} stands where the latitude belongs, and {lon!r} "
                    f"where the longitude does; the order is {', '.join(columns)}"
                )
        source, target = self.operation._kinds()
        if source.height is None:
            source = _with_height(source, names[: len(self.points)])
            target = target.inherit(source, frozenset({"height"}))
        return [*target.columns, *["zone"] * target.zoned]


def _with_height(kind: Kind, names: Sequence[Hashable]) -> Kind:
    """`kind`, but with an elevation if it takes either sort of height and `names` offer no `h`."""
    either = kind.height is None and "h" in kind.lanes
    if either and candidates(names, "elevation") and not candidates(names, "h"):
        return dataclasses.replace(kind, height="elevation")
    return kind
