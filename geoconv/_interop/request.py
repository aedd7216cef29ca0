"""A call, in a form whose arguments can be swapped for plainer ones or for blocks."""

import dataclasses
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple, Self, TypeAlias, TypeVar

from geoconv._common import labels
from geoconv._common.column_names import Name, candidates
from geoconv._common.coordinates import geodetic
from geoconv._common.headers import part_named
from geoconv._engine import Kind, Operation
from geoconv._engine.arrays import Pair, is_columns
from geoconv._engine.call import Call, as_columns

T = TypeVar("T")

Table: TypeAlias = tuple[Sequence[Any], Callable[[Any], Any]]
"""The names of a table's columns, and a function from a name to its column."""


class Slot(NamedTuple):
    """Where a value stands in the call."""

    argument: str
    """One of points, origin, zone and epoch."""
    column: int | None = None

    @property
    def is_whole(self) -> bool:
        """Whether the value is whole points: a table, or an array with a last axis of columns."""
        return self.column is None and self.argument in ("points", "origin")


POINTS = Slot("points")


@dataclasses.dataclass(frozen=True, eq=False)
class Request:
    """An operation, and a value for each slot. The points come first."""

    operation: Operation
    slots: tuple[Slot, ...]
    values: tuple[Any, ...]
    degrees: bool
    threads: int | None
    out: Any
    keep: bool
    labels: dict[Slot, Any] = dataclasses.field(default_factory=dict)
    """What the columns of the points are called, and a table's own column of zones."""

    @classmethod
    def of(cls, operation: Operation, call: Call) -> Self:
        given = {"points": call.points if call.columns else call.points[0], **call.per_point}
        filled: dict[Slot, Any] = {}
        for name, value in given.items():
            if call.columns if name == "points" else name == "origin" and is_columns(value):
                filled |= {Slot(name, i): column for i, column in enumerate(value)}
            else:
                filled[Slot(name)] = value
        named = {s: labels.label_of(v) for s, v in filled.items() if s.column is not None}
        options = call.degrees, call.threads, call.out, call.keep
        return cls(operation, tuple(filled), tuple(filled.values()), *options, named)

    @property
    def whole(self) -> bool:
        """Whether the points are one object, and not columns."""
        return self.slots[0].is_whole

    @property
    def points(self) -> tuple[Any, ...]:
        return self.values_of("points")

    @property
    def target(self) -> Kind:
        return self.operation._kinds()[1]

    def values_of(self, argument: str) -> tuple[Any, ...]:
        return tuple(value for slot, value in self.items() if slot.argument == argument)

    def items(self) -> Iterable[tuple[Slot, Any]]:
        return zip(self.slots, self.values, strict=True)

    def with_values(self, values: Iterable[Any]) -> Self:
        return dataclasses.replace(self, values=tuple(values))

    def with_slots(self, filled: dict[Slot, Any], **changes: Any) -> Self:
        values = tuple(filled.values())
        return dataclasses.replace(self, slots=tuple(filled), values=values, **changes)

    def run(self) -> list[Any]:
        """The results in a flat list: the points or their columns, and then any zones."""
        given: dict[str, Any] = {}
        for (name, column), value in self.items():
            given[name] = value if column is None else (*given.get(name, ()), value)
        x, y, z = (*self.points, None, None)[:3]
        del given["points"]
        if not self.whole and z is None:  # which were columns, whatever their shapes suggest
            x, y = Pair((x, y)), None
        options = self.degrees, self.out, self.threads, self.keep
        result = self.operation._apply(x, y, z, *options, **given)
        is_pair = self.target.zoned and isinstance(result, tuple)  # a stream holds its own zones
        points, *zones = result if is_pair else [result]
        return [*(points if isinstance(points, tuple) else [points]), *zones]

    def pack(self, results: Sequence[Any]) -> Any:
        """A flat list of results, in the form that callers get."""
        if len(results) == 1:
            return results[0]
        points = results[:-1] if self.target.zoned else results
        packed = points[0] if len(points) == 1 else as_columns(points)
        return (packed, results[-1]) if self.target.zoned else packed

    def kind(self, slot: Slot) -> Kind:
        """What the points or the origin are."""
        return self.operation._kinds()[0] if slot.argument == "points" else geodetic(None)

    def least(self, slot: Slot) -> int:
        """The fewest columns that the points or the origin may have."""
        return 2 if slot.argument == "points" and self.operation._carries_height else 3

    def units(self, kind: Kind) -> tuple[str, ...]:
        return labels.units_of(kind, self.degrees)

    def find(self, slot: Slot, names: Iterable[Name]) -> tuple[Name, ...]:
        """Those of a table's `names` that are the columns of the points or the origin."""
        names, kind = list(names), self.kind(slot)
        try:
            return labels.find(names, kind, self.degrees, self.least(slot))
        except ValueError as error:
            problem = str(error)
        if slot == POINTS and problem.startswith(f"found no column for {kind.columns[2]} among"):
            problem = str(self.operation._no_height(problem))
        raise ValueError(
            f"{slot.argument}: {problem}. Columns are matched by name and never by position: "
            f"rename them, or pass three columns in the order {', '.join(kind.columns)}"
        )

    def has_three_columns(self) -> bool:
        """Whether the points are a table that has them all, as a GeoDataFrame may or may not be."""
        try:
            return len(self.find(POINTS, getattr(self.points[0], "columns", ()))) == 3
        except ValueError:
            return False

    def split(self, table_of: Callable[[Slot, Any], Table | None]) -> Self:
        """This request, with columns in place of each value for which a table is given.

        The table of the points also gives zones that the call lacks, and an epoch that it names.
        The caller is then to honour `keep`, with `arrange`.
        """
        filled: dict[Slot, Any] = {}
        named, own, keep = dict(self.labels), dict[Slot, Any](), self.keep
        for slot, value in self.items():
            if not slot.is_whole or (table := table_of(slot, value)) is None:
                filled[slot] = value
                continue
            names, column = table
            found = {Slot(slot.argument, i): name for i, name in enumerate(self.find(slot, names))}
            filled |= {each: column(name) for each, name in found.items()}
            if slot == POINTS:
                options = self.own_options(names)
                own, keep = {each: column(name) for each, name in options.items()}, False
                named |= found | options
        return self.with_slots(filled | own, labels=named, keep=keep)

    def own_options(self, names: Sequence[Any]) -> dict[Slot, Any]:
        """The names of those columns of the points' table that serve as options."""
        options = {}
        if any(isinstance(each, str) and each in names for each in self.values_of("epoch")):
            (options[Slot("epoch")],) = self.values_of("epoch")
        is_lacking = "zone" in self.operation._needs and not self.values_of("zone")
        if is_lacking and (zones := candidates(names, "zone")):
            sides = [n for n in names if part_named(str(n))[1] in ("sign", "band")]
            if others := zones[1:] + [n for n in sides if _speaks_of_zones(n)]:
                raise ValueError(
                    f"the table has {others[0]!r} beside {zones[0]!r}: pass zone= yourself, "
                    "as numbers that are negative in the south"
                )
            options[Slot("zone")] = zones[0]
        return options

    def result_names(self, width: int | None = None) -> list[str]:
        """The names of the result's `width` columns, by default the points' own, and its zones."""
        source, target = self.operation._kinds()
        if source.height is None and (height := self.labels.get(Slot("points", 2))) is not None:
            names = [self.labels.get(Slot("points", i)) for i in range(2)]
            source = labels.with_height(source, [*names, height])
            target = target.inherit(source, frozenset({"height"}))
        return [*target.columns[: width or len(self.points)], *["zone"] * target.zoned]

    def arrange(
        self, names: Sequence[Any], old: Callable[[int], T], new: Sequence[T]
    ) -> list[tuple[Any, T]]:
        """For `keep`: a split table's columns, with the `new` ones in the places of their sources.

        `old` gives a column by its index. A coordinate that keeps its meaning keeps its place, and
        the others fill the remaining places in order. A column of zones that was used is dropped.
        """
        names, results = list(names), self.result_names()[: len(new)]
        sources = [names.index(self.labels[Slot("points", i)]) for i in range(len(new))]
        lanes = dict(zip(self.operation._kinds()[0].lanes, sources, strict=False))
        places = {lanes[n]: i for i, n in enumerate(self.target.lanes[: len(new)]) if n in lanes}
        rest = [i for i in range(len(new)) if i not in places.values()]
        places |= dict(zip(sorted({*sources} - {*places}), rest, strict=True))
        used = [self.labels[slot] for slot in [Slot("zone")] if slot in self.labels]
        others = [name for i, name in enumerate(names) if i not in places and name not in used]
        # Left there, old zones would later be read with the new eastings.
        chooses_zones = self.target.zoned and "zone" not in self.operation._needs
        stale = candidates(others, "zone") if chooses_zones else []
        if clash := [name for name in others if name in results] + stale:
            raise ValueError(
                f"keep=True: the table already has a column {clash[0]!r}, as the result does; "
                "drop it or rename it"
            )
        return [
            (results[places[i]], new[places[i]]) if i in places else (name, old(i))
            for i, name in enumerate(names)
            if name not in used
        ]


def _speaks_of_zones(name: Hashable) -> bool:
    """Whether a column of hemispheres or bands is no other thing's, as `wind_direction` is."""
    words = part_named(str(name))[2] - {"utm", "zone", "grid", "mgrs"}
    return not words and str(name).lower() not in ("ref", "dir", "direction", "side", "indicator")
