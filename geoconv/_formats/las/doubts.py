"""Where the WKT of a LAS file and its GeoTIFF keys differ. A result is what each of them says."""

import math
from typing import Any

from geoconv._plan.system import Heights

_CLOSE = 1e-7  # which tells the two feet apart, and lets a parameter be rounded


def disagreement(first: Any, second: Any) -> tuple[str, str] | None:
    """Of two horizontal CRSs. Names do not count, nor how a projection is spelled."""
    codes = [crs.to_json_dict().get("id", {}).get("code") for crs in (first, second)]
    if all(codes) and codes[0] != codes[1]:
        return f"EPSG:{codes[0]}", f"EPSG:{codes[1]}"
    ours, theirs = _numbers(first), _numbers(second)
    lone = [_not_among(ours, theirs), _not_among(theirs, ours)]
    if not any(lone):
        return None
    return lone[0] or "otherwise", lone[1] or "otherwise"


def _numbers(crs: Any) -> list[tuple[str, float]]:
    """What defines it, in words and in metres or radians. A 0 or a 1 may be left unsaid."""
    axis, conversion = crs.axis_info[0], crs.coordinate_operation
    found = [
        (f"the unit {axis.unit_name}", axis.unit_conversion_factor),
        (f"the ellipsoid {crs.ellipsoid.name}", crs.ellipsoid.semi_minor_metre),
    ]
    for each in conversion.params if conversion else ():
        words = f"{each.name.lower()} {each.value:.10g} ({each.unit_name})"
        found.append((words, each.value * each.unit_conversion_factor))
    return [(words, value) for words, value in found if value not in (0, 1)]


def _not_among(numbers: list[tuple[str, float]], others: list[tuple[str, float]]) -> str | None:
    for words, value in numbers:
        if not any(math.isclose(value, other, rel_tol=_CLOSE) for _, other in others):
            return words
    return None


def disagreement_on_heights(
    first: Heights | None, second: Heights | None
) -> tuple[str, str] | None:
    if not (first and second):
        return None
    if first.kind and second.kind and first.kind != second.kind:
        above = {"h": "heights above the ellipsoid", "elevation": "heights above a geoid"}
        return above[first.kind], above[second.kind]
    sizes = abs(first.metres or 0), abs(second.metres or 0)
    if all(sizes) and not math.isclose(*sizes, rel_tol=1e-5):  # either foot will do for a height
        return f"heights in units of {sizes[0]:.4g} m", f"of {sizes[1]:.4g} m"
    return None
