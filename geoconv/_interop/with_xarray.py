"""xarray DataArrays and Datasets."""

import dataclasses
import re
from collections.abc import Hashable
from typing import Any

import xarray as xr

from geoconv._common.column_names import means_a_coordinate, stated_unit
from geoconv._interop.request import POINTS, Request, Slot, Table

# As the CF conventions and UDUNITS spell them.
_SPELLINGS = {
    "metre": "m",
    "kilometre": "km",
    "foot": "ft",
    "US survey foot": "US_survey_foot",
    "metre/second": "m s-1",
    "as given": "",
}
_BEARINGS = {"lat": "degrees_north", "lon": "degrees_east"}


def _spell(name: str, unit: str) -> str:
    return _BEARINGS.get(name, unit) if unit == "degree" else _SPELLINGS.get(unit, unit)


def _means(stated: str, unit: str) -> bool:
    """Whether an attribute such as "degrees_north" or "m/s" names `unit`."""
    if speed := re.fullmatch(r"(\w+)( ?/ ?s(econd)?|[ .]s(econd)?(\^|\*\*)?-1)", stated):
        return f"{stated_unit(f'value {speed[1]}')}/second" == unit
    is_simple = not re.search(r"/|-\d|^\S*\d", stated)
    return unit in (stated, "as given") or (is_simple and stated_unit(f"value {stated}") == unit)


def _check_units(request: Request, slot: Slot, array: xr.DataArray) -> None:
    """Refuse an array whose `units` are not the operation's."""
    if slot.argument not in ("points", "origin"):
        return
    kind = request.kind(slot)
    for i in range(array.shape[-1]) if slot.column is None else [slot.column]:
        stated, unit = array.attrs.get("units"), request.units(kind)[i]
        if slot.column is None and "units" in array.coords:
            stated = array.coords["units"].broadcast_like(array[array.dims[-1]]).values[i]
        if stated and not _means(str(stated), unit):
            raise ValueError(
                f"{slot.argument}: the units of {kind.columns[i]} are {str(stated)!r}, but must "
                f"be the {unit}; convert the values and set their units"
            )


def _texts(coordinate: xr.DataArray) -> list[Any]:
    return [
        each.decode() if isinstance(each, bytes) else each for each in coordinate.values.tolist()
    ]


def _naming(array: xr.DataArray) -> xr.DataArray:
    """The labels of the columns of whole points: those that name any, or else the last ones."""
    coordinates: list[xr.DataArray] = list(array.coords.values())
    for dim in reversed(array.dims):
        along = [c for c in coordinates if c.dims == (dim,) and c.dtype.kind in "OSUT"]
        for coordinate in sorted(along, key=lambda c: c.name != dim):
            if sum(means_a_coordinate(str(each)) for each in _texts(coordinate[:8])) > 1:
                return coordinate
    return array[array.dims[-1]]


def _in_order(request: Request, slot: Slot, array: xr.DataArray) -> xr.DataArray:
    """An array of whole points, with its columns last, and in order if they have names."""
    naming = _naming(array) if array.ndim else array
    is_counted = naming.dtype.kind in "iu"
    if naming.shape not in ((2,), (3,)) and (is_counted or naming.dtype.kind not in "OSUT"):
        raise ValueError(
            f"{slot.argument} must have a last dimension of 3, not {dict(array.sizes)}"
        )
    labels, (dim,) = _texts(naming), naming.dims
    if is_counted and sorted(labels) in ([0, 1, 2], [1, 2, 3], [0, 1], [1, 2]):
        return array
    found = request.find(slot, labels)
    order = [labels.index(name) for name in found]
    array = array.transpose(..., dim).assign_coords({dim: labels})
    return array if order == list(range(len(labels))) else array[..., order]


def _rows(slot: Slot, array: xr.DataArray) -> xr.DataArray:
    """The dimensions and coordinates that count points."""
    if not slot.is_whole:
        return array
    return array.isel({array.dims[-1]: 0}, drop=True).drop_vars("units", errors="ignore")


def _label(values: Any, dims: list[Hashable], rows: list[xr.DataArray]) -> xr.DataArray:
    """`values` with the coordinates of `rows`. Where those differ, the points' own are kept."""
    result = xr.DataArray(xr.Variable(dims, values))
    for each in rows:
        taken = [n for n in each.coords if n in result.coords or (n in dims and n not in each.dims)]
        result = result.assign_coords(each.drop_vars(taken).coords)
    return result


def convert(request: Request) -> list[Any]:
    def table_of(slot: Slot, value: Any) -> Table | None:
        if not isinstance(value, xr.Dataset):
            return None
        try:  # first the data alone, since a raster's dimensions are often called x and y
            is_enough = len(request.find(slot, value.data_vars)) == 3
        except ValueError:
            is_enough = False
        names = list(value.variables)
        if is_enough:  # but a coordinate may still hold the zones or the times
            options = request.own_options(names).values()
            names = [name for name in names if name in value.data_vars or name in options]
        return names, value.__getitem__

    given, split = request.points[0], request.split(table_of)
    arrays: dict[Slot, xr.DataArray] = {}
    for slot, value in split.items():
        if isinstance(value, xr.Variable):
            value = xr.DataArray(value)
        if isinstance(value, xr.DataArray):
            arrays[slot] = _in_order(split, slot, value) if slot.is_whole else value
            _check_units(split, slot, arrays[slot])
        elif type(value).__module__.startswith("xarray"):
            raise TypeError(f"a column must be a DataArray, not {type(value).__name__}")
    try:
        rows = list(xr.align(*(_rows(*item) for item in arrays.items()), join="exact", copy=False))
    except ValueError as error:
        raise ValueError(f"the arrays' coordinates differ, so align them first: {error}") from None
    dims = list(dict.fromkeys(dim for each in rows for dim in each.dims))

    def data(slot: Slot, value: Any) -> Any:
        if (array := arrays.get(slot)) is None:
            return value
        last = [array.dims[-1]] * slot.is_whole
        if last and last[0] in dims:
            raise ValueError(f"{last[0]!r} cannot both count points and hold their three columns")
        return array.variable.set_dims(dims + last).data

    stacked, width = arrays.get(POINTS), len(split.points)
    if stacked is not None:
        labels = _texts(stacked[stacked.dims[-1]])
        named, width = {Slot("points", i): each for i, each in enumerate(labels)}, len(labels)
        split = dataclasses.replace(split, labels=named)
    names = split.result_names(width)[:width]
    results = split.with_values(data(*item) for item in split.items()).run()
    if not any(slot.argument == "points" for slot in arrays):
        return results
    units = [_spell(n, u) for n, u in zip(names, request.units(request.target), strict=False)]
    zones = [_label(each, dims, rows).rename("zone") for each in results[len(split.points) :]]
    if stacked is not None:
        last = stacked.dims[-1]
        points = _label(results[0], [*dims, last], rows).rename(request.target.name)
        points = points.assign_coords({last: names, "units": (last, units)})
        if isinstance(given, xr.DataArray) and {*given.dims} == {*points.dims}:
            points = points if given.dims[-1] == last else points.transpose(*given.dims)
        return [points.assign_attrs(units=units[0]) if len(set(units)) == 1 else points, *zones]
    columns = [
        _label(values, dims, rows).rename(name).assign_attrs(units=unit)
        for values, name, unit in zip(results, names, units, strict=False)
    ]
    if not isinstance(given, xr.Dataset):
        return columns + zones
    if clash := [name for name in names if name in dims]:
        raise ValueError(
            f"the result's {clash[0]!r} would clash with the dimension of that name: "
            "rename the dimension, or pass three DataArrays"
        )
    variables = {each.name: each.drop_vars(names, errors="ignore") for each in columns}
    if not request.keep:
        return [xr.Dataset(variables), *zones]
    return [_with_others(split, given, list(variables.values())), *zones]


def _with_others(split: Request, given: xr.Dataset, columns: list[xr.DataArray]) -> xr.Dataset:
    """The variables of `given`, with the converted ones in the places of their sources."""
    names = list(given.variables)
    pairs = dict(
        split.arrange(names, lambda i: given.variables[names[i]], [c.variable for c in columns])
    )
    new = {column.name for column in columns}
    # What labels the points stays, as it does without `keep`.
    coords = given.coords.to_dataset().drop_vars(new, errors="ignore").coords
    variables = {name: each for name, each in pairs.items() if name not in coords}
    return xr.Dataset(variables, coords, given.attrs)
