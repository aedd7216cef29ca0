"""What the names and indexes of a call's arguments say, beside the positions that they have."""

import dataclasses
import sys
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from geoconv._common.column_names import Name, candidates, check_unit, find_columns, may_mean
from geoconv._common.messages import warn, warning
from geoconv._engine import Kind
from geoconv._engine.arrays import is_record

# Columns of other kinds that run the same way.
_ALIKE = {"beta": "lat", "lat_south": "lat", "lon_west": "lon", "vx": "x", "vy": "y", "vz": "z"}
_ALIKE |= {"east": "easting", "ve": "easting", "north": "northing", "vn": "northing", "vu": "up"}
_OPPOSITES = {"up": "down", "down": "up", "westing": "easting", "southing": "northing"}
_TELLING = (("lat", "lon"), ("easting", "northing"))
"""Pairs of names that say which kind of coordinates they are, as x and y do not."""


def units_of(kind: Kind, degrees: bool) -> tuple[str, ...]:
    return tuple("radian" if u == "degree" and not degrees else u for u in kind.units)


def with_height(kind: Kind, names: Sequence[Hashable]) -> Kind:
    """`kind`, but with an elevation if it takes either sort of height and `names` offer no `h`."""
    either = kind.height is None and "h" in kind.lanes
    if either and candidates(names, "elevation") and not candidates(names, "h"):
        return dataclasses.replace(kind, height="elevation")
    return kind


def find(names: Iterable[Name], kind: Kind, degrees: bool, least: int = 3) -> tuple[Name, ...]:
    """Those of a table's `names` that are the columns of `kind`: three, or at the `least` two."""
    names = list(names)
    columns = with_height(kind, names).columns
    count = 3 if candidates(names, columns[2]) else least
    return find_columns(names, columns[:count], units_of(kind, degrees)[:count])


def label_of(column: Any) -> Hashable | None:
    """What a column calls itself."""
    classes = {base.__name__ for base in type(column).__mro__ if "astropy" in base.__module__}
    if angle := classes & {"Latitude", "Longitude"}:
        return angle.pop()
    if _is_expression(column):
        return column.meta.output_name(raise_if_undetermined=False)  # type: ignore[no-any-return]
    if classes or hasattr(type(column), "to_frame") or hasattr(type(column), "dims"):
        return getattr(column, "name", None)
    return None


def _is_expression(column: Any) -> bool:
    return isinstance(column, getattr(sys.modules.get("polars"), "Expr", ()))


def _describes(column: Any) -> bool:
    """Whether its name still tells its unit and sign. A quantity or a formula knows better."""
    if _is_expression(column):
        return bool(column.meta.is_column_selection(allow_aliasing=True))
    homes = (base.__module__ for base in type(column).__mro__)
    return not any(home.startswith(("astropy", "pint")) for home in homes) or (
        getattr(column, "unit", "") is None
    )


def _means(label: Hashable | None, column: str) -> bool:
    return label is not None and any(
        may_mean(label, c) for c in {column, _ALIKE.get(column, column)}
    )


def check_names(
    argument: str,
    columns: Sequence[Any],
    kind: Kind,
    degrees: bool,
    labels: Sequence[Hashable | None] | None = None,
) -> None:
    """Refuse columns whose own names, or `labels`, contradict their positions in `kind`."""
    labels = labels or [label_of(column) for column in columns]
    if all(label is None for label in labels):
        return
    wanted, units = kind.columns, units_of(kind, degrees)
    if units[0] == "as given":
        return
    advice = f"the order is {', '.join(wanted)}. Rename it if its name is out of date"
    fits = [_means(label, column) for label, column in zip(labels, wanted, strict=False)]
    # Arithmetic hands names on, as `0 * lat` does to a height, so one that is in place may recur.
    absent = [c for c, fit in zip(wanted, [*fits, False], strict=False) if not fit]
    for label, column, value, unit, fit in zip(labels, wanted, columns, units, fits, strict=False):
        if label is None or (not fit and any(_means(label, c) for c in {*wanted} - {*absent})):
            continue
        describes = _describes(value)
        others = [*absent, *[_OPPOSITES[column]] * describes] if column in _OPPOSITES else absent
        if not fit and any(_means(label, other) for other in others):
            place = {"lat": "the latitude", "lon": "the longitude"}.get(column, column)
            raise ValueError(f"{argument}: {label!r} stands where {place} belongs; {advice}")
        if describes:
            try:
                check_unit(label, unit.removesuffix("/second"))
            except ValueError as error:
                raise ValueError(f"{argument}: {error}. Convert it, and rename it") from None
            if column == "h" and not fit:
                _doubt_height(argument, label, kind)
    if not any(fits[:2]):
        _check_kind(argument, labels[:2], kind, advice)


def _doubt_height(argument: str, label: Hashable, kind: Kind) -> None:
    if may_mean(label, "depth") or (kind.height == "h" and may_mean(label, "elevation")):
        text = "{}: {!r} is taken as h, the height above the ellipsoid; rename it if that is right"
        warn(warning(text, argument, label))


def _check_kind(argument: str, pair: Sequence[Hashable | None], kind: Kind, advice: str) -> None:
    def are(first: str, second: str) -> bool:
        return _means(pair[0], first) and _means(pair[1], second)

    if len(pair) < 2:
        return
    if any(are(a, b) or are(b, a) for a, b in _TELLING):
        raise ValueError(f"{argument}: {pair[0]!r} and {pair[1]!r} are not {kind.name}; {advice}")
    if kind.columns[0] == "lat" and are("x", "y"):
        text = "{}: {!r} is taken as the latitude and {!r} as the longitude; if so, rename them"
        warn(warning(text, argument, *pair))


def in_order(argument: str, points: Any, kind: Kind, degrees: bool = True, least: int = 3) -> Any:
    """`points`, with named tuples made plain ones in the order of `kind`, and other names checked.

    Fields whose names say nothing go by position.
    """
    if not is_record(points):
        if type(points) is tuple and len(points) <= 3:
            check_names(argument, points, kind, degrees)
        return points
    orders: dict[type, list[int]] = {}

    def plain(value: Any) -> Any:
        if not hasattr(value, "_fields"):
            return [plain(each) for each in value] if isinstance(value, list | tuple) else value
        if type(value) not in orders:
            orders[type(value)] = _order(argument, value, kind, degrees, least)
        return tuple(value[i] for i in orders[type(value)])

    return plain(points)


def _order(argument: str, record: Any, kind: Kind, degrees: bool, least: int) -> list[int]:
    fields = list(record._fields)
    try:
        found = find(fields, kind, degrees, 3 if len(fields) == 3 else least)
    except ValueError as error:
        if len(fields) not in (2, 3):
            raise ValueError(f"{argument}: {error}") from None
        check_names(argument, record, kind, degrees, fields)
        return list(range(len(fields)))
    return [fields.index(name) for name in found]


def _instances(values: list[Any], library: str, name: str) -> list[Any]:
    cls = getattr(sys.modules.get(library), name, ())  # if it is not imported, there are none
    return [value for value in values if isinstance(value, cls) and value.ndim]


def check_indexes(indexes: list[Any]) -> None:
    """Refuse pandas indexes that differ."""
    if not all(index.equals(indexes[0]) for index in indexes[1:]):
        raise ValueError(
            "the columns have different indexes: align them first, or pass .to_numpy() to match "
            "them by position"
        )


def check_aligned(*given: Any) -> None:
    """Refuse columns, or tuples of them, whose labels would pair other rows than position does."""
    values = [value for each in given for value in (each if isinstance(each, tuple) else [each])]
    indexes = [series.index for series in _instances(values, "pandas", "Series")]
    arrays = _instances(values, "xarray", "DataArray")
    dims: tuple[Any, ...] = max((array.dims for array in arrays), key=len, default=())
    if any(array.dims != dims[-array.ndim :] for array in arrays):
        shown = " and ".join(dict.fromkeys(str(array.dims) for array in arrays))
        raise ValueError(
            f"DataArrays are matched by position here, but have the dimensions {shown}: "
            "pass them through xarray.broadcast first"
        )
    for dim in dims:
        labels = [array.indexes[dim] for array in arrays if dim in array.indexes]
        check_indexes(labels + indexes * (dim == dims[-1]))
    check_indexes(indexes)
