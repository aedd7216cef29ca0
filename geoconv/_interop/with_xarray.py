"""xarray DataArrays and Datasets."""

import re
from collections.abc import Hashable
from typing import Any

import xarray as xr

from geoconv._common.column_names import stated_unit
from geoconv._interop.request import Request, Slot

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
    for i in range(3) if slot.column is None else [slot.column]:
        stated, unit = array.attrs.get("units"), request.units(kind)[i]
        if slot.column is None and "units" in array.coords:
            stated = array.coords["units"].broadcast_like(array[array.dims[-1]]).values[i]
        if stated and not _means(str(stated), unit):
            raise ValueError(
                f"{slot.argument}: the units of {kind.columns[i]} are {str(stated)!r}, but must "
                f"be the {unit}; convert the values and set their units"
            )


def _in_order(request: Request, slot: Slot, array: xr.DataArray) -> xr.DataArray:
    """An array of whole points, with its last dimension put in order if it has names."""
    if array.shape[-1:] != (3,):
        raise ValueError(
            f"{slot.argument} must have a last dimension of 3, not {dict(array.sizes)}"
        )
    labels = array[array.dims[-1]].values.tolist()
    if array[array.dims[-1]].dtype.kind in "iu" and sorted(labels) in ([0, 1, 2], [1, 2, 3]):
        return array
    labels = [each.decode() if isinstance(each, bytes) else each for each in labels]
    order = [labels.index(name) for name in request.find(slot, labels)]
    return array if order == [0, 1, 2] else array[..., order]


def _rows(slot: Slot, array: xr.DataArray) -> xr.DataArray:
    """The dimensions and coordinates that count points."""
    if not slot.holds_three:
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
    def columns_of(slot: Slot, value: Any) -> list[xr.DataArray] | None:
        if not isinstance(value, xr.Dataset):
            return None
        try:  # first the data alone, since a raster's dimensions are often called x and y
            names = request.find(slot, value.data_vars)
        except ValueError:
            names = request.find(slot, value.variables)
        return [value[name] for name in names]

    given, split = request.points[0], request.split(columns_of)
    arrays: dict[Slot, xr.DataArray] = {}
    for slot, value in split.items():
        if isinstance(value, xr.Variable):
            value = xr.DataArray(value)
        if isinstance(value, xr.DataArray):
            arrays[slot] = _in_order(split, slot, value) if slot.holds_three else value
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
        last = [array.dims[-1]] * slot.holds_three
        if last and last[0] in dims:
            raise ValueError(f"{last[0]!r} cannot both count points and hold their three columns")
        return array.variable.set_dims(dims + last).data

    labels = [arrays[slot].name if slot in arrays else None for slot in split.slots]
    stacked = arrays.get(Slot("points"))
    if stacked is not None:
        labels[0] = stacked[stacked.dims[-1]].values[2]
    names = split.result_names(labels)
    results = split.with_values(data(*item) for item in split.items()).run()
    if not any(slot.argument == "points" for slot in arrays):
        return results
    units = [_spell(n, u) for n, u in zip(names, request.units(request.target), strict=False)]
    zones = [_label(each, dims, rows).rename("zone") for each in results[1 if split.whole else 3 :]]
    if stacked is not None:
        last = stacked.dims[-1]
        points = _label(results[0], [*dims, last], rows).rename(request.target.name)
        points = points.assign_coords({last: names[:3], "units": (last, units)})
        return [points.assign_attrs(units=units[0]) if len(set(units)) == 1 else points, *zones]
    columns = [
        _label(values, dims, rows).rename(name).assign_attrs(units=unit)
        for values, name, unit in zip(results, names, units, strict=False)
    ]
    if not isinstance(given, xr.Dataset):
        return columns + zones
    if clash := [name for name in names[:3] if name in dims]:
        raise ValueError(
            f"the result's {clash[0]!r} would clash with the dimension of that name: "
            "rename the dimension, or pass three DataArrays"
        )
    variables = {each.name: each.drop_vars(names[:3], errors="ignore") for each in columns}
    return [xr.Dataset(variables), *zones]
