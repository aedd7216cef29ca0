"""Quantities of astropy and pint, which are converted to the operation's units."""

import dataclasses
import sys
from typing import Any

import numpy as np

from geoconv._interop.request import Request, Slot, Table

# Each of our units, as astropy and as pint spell it.
_SPELLINGS = {
    "degree": ("deg", "degree"),
    "radian": ("rad", "radian"),
    "grad": ("0.9 deg", "grade"),
    "metre": ("m", "meter"),
    "kilometre": ("km", "kilometer"),
    "foot": ("0.3048 m", "foot"),
    "US survey foot": (f"{1200 / 3937!r} m", "survey_foot"),
    "metre/second": ("m/s", "meter/second"),
}


def _is_from(package: str, value: Any) -> bool:
    return any(base.__module__.startswith(package) for base in type(value).__mro__)


def _has_unit(value: Any) -> bool:
    return _is_from("pint", value) or (
        _is_from("astropy", value) and getattr(value, "unit", None) is not None
    )


def _spell(units: tuple[str, ...], like: Any) -> str:
    """The one unit that all of `units` are, in the words of the library of `like`."""
    if len(set(units)) > 1:
        raise TypeError(f"one quantity cannot hold {', '.join(units)}: pass three columns")
    if units[0] not in _SPELLINGS:
        raise TypeError(f"a quantity cannot be converted to {units[0]!r}: pass plain numbers")
    return _SPELLINGS[units[0]][_is_from("pint", like)]


def _numbers(value: Any) -> Any:
    """The numbers in `value` as they stand, with their mask."""
    if _is_from("pint", value) and hasattr(value, "magnitude"):
        return value.magnitude
    if not isinstance(value, np.ndarray):
        raise TypeError(f"pass the coordinates of a {type(value).__name__} as three quantities")
    numbers = np.ndarray.view(value, np.ndarray)
    return np.ma.MaskedArray(numbers, value.mask) if hasattr(value, "mask") else numbers


def _width(points: Any) -> int:
    return 2 if np.shape(points)[-1:] == (2,) else 3


def _factor(value: Any, unit: str) -> Any:
    """How many of `unit` the unit of `value` is, or None if it measures something else."""
    if not _is_from("pint", value):
        return value.unit.to(unit) if value.unit.is_equivalent(unit) else None
    one = value._REGISTRY.Quantity(1.0, value.units)
    # To pint a bare number is an angle in radians.
    return one.m_as(unit) if one.is_compatible_with(unit) and not one.unitless else None


def _read(request: Request, slot: Slot, value: Any) -> Any:
    if not (_is_from("pint", value) or _is_from("astropy", value)):
        return value
    if slot.argument == "epoch" and hasattr(type(value), "to_datetime"):
        return value.utc.datetime64  # astropy's Time
    numbers = _numbers(value)
    if not _has_unit(value):
        return numbers
    if slot.argument not in ("points", "origin"):
        raise TypeError(f"{slot.argument} must be a plain number, without units")
    units = request.units(request.kind(slot))
    unit = _spell(units[: _width(value)] if slot.column is None else (units[slot.column],), value)
    if (factor := _factor(value, unit)) is None:
        stated = value.units if _is_from("pint", value) else value.unit
        raise TypeError(f"{slot.argument}: cannot convert a quantity in '{stated}' to '{unit}'")
    return numbers if factor == 1 else numbers * np.float64(factor)


def _write(values: Any, unit: str, like: Any) -> Any:
    if _is_from("pint", like):
        return like._REGISTRY.Quantity(values, unit)
    if np.ma.isMaskedArray(values):
        from astropy.utils.masked import Masked

        return Masked(_write(values.data, unit, like), values.mask)
    return sys.modules["astropy.units"].Quantity(values, unit, copy=None)


def _location(slot: Slot, value: Any) -> Table | None:
    """An EarthLocation, or another quantity with fields."""
    names = getattr(getattr(value, "dtype", None), "names", None)
    return (names, value.__getitem__) if names and _has_unit(value) else None


def convert(request: Request) -> list[Any]:
    request = dataclasses.replace(request.split(_location), keep=request.keep)
    plain = request.with_values(_read(request, *item) for item in request.items())
    like = next(filter(_has_unit, request.points), None)
    # A table's columns or a DataArray beside a quantity decide the form of the result.
    if like is None or not all(
        _has_unit(value) or isinstance(value, np.ndarray | list) or np.isscalar(value)
        for value in request.points
    ):
        return plain.run()
    units = request.units(request.target)[: _width(like) if request.whole else len(request.points)]
    spelled = [_spell(units, like)] if request.whole else [_spell((u,), like) for u in units]
    results = plain.run()
    points = [_write(values, unit, like) for values, unit in zip(results, spelled, strict=False)]
    return points + results[len(points) :]
