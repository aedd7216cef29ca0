"""A picture of a file's points: where on Earth they are, and a close-up coloured by height."""

import dataclasses
import importlib.resources
import math
import re
import textwrap
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from geoconv._common.checks import check_picture, require
from geoconv._convert.atomic import open_output, refuse_existing
from geoconv._convert.source import Positions, Source
from geoconv._crs import Crs
from geoconv._crs.areas import WORLD, box
from geoconv._datums.arguments import Area
from geoconv._engine.tallies import tallying
from geoconv._formats.cells import Floats
from geoconv._formats.contract import Mask
from geoconv._plan.planner import Choices, plan
from geoconv._plan.system import LOCAL, WGS84, System

MOST_POINTS = 20_000
_LEAST_VIEW = 16  # degrees across, so that a town or two shows
_DEEP = -1e5  # metres of height
_NO_DATA = 1e15  # such as 1e308, which would overflow a scale
_GOOD, _BAD, _UNCHECKED = "tab:green", "tab:red", "0.3"


def check(path: Path, overwrite: bool) -> None:
    check_picture(path)
    refuse_existing(path, overwrite)
    require("tzdata", "plot", "plotting")


class Sample:
    """A seeded random sample of the rows. It always has the extremes, since strays lie there."""

    def __init__(self) -> None:
        self.values: Floats = np.empty((4, 0))
        """The three coordinates and the zone."""
        self.seen = 0
        self._keys, self._random = np.empty(0), np.random.default_rng(0)

    def add(self, positions: Positions, rows: Mask) -> None:
        zones = positions.per_point.get("zone", np.zeros(len(rows)))
        new = np.array([*positions.values, zones])
        new = new[:, rows & np.isfinite(new[:2]).all(axis=0)]
        self.seen += new.shape[1]
        self.values = np.hstack([self.values, new])
        self._keys = np.append(self._keys, self._random.random(new.shape[1]))
        if len(self._keys) > MOST_POINTS:
            ranks = self._keys.copy()
            for axis in self.values[:3]:
                ranks[np.nan_to_num(axis, nan=np.inf).argmin()] = -1
                ranks[np.nan_to_num(axis, nan=-np.inf).argmax()] = -1
            kept = np.sort(np.argpartition(ranks, MOST_POINTS)[:MOST_POINTS])
            self.values, self._keys = self.values[:, kept], self._keys[kept]


def _on_earth(system: System, values: Floats) -> list[Floats]:
    """Latitude, longitude and height in metres, or NaN for a point that is nowhere."""
    if system.name in LOCAL and system.origin is None:
        return [np.full(values.shape[1], np.nan)] * 3
    operation = plan(system, System.called("geodetic"), Choices()).operation
    with tallying():  # the picture says what the warnings would
        zones: dict[str, Any] = dict.fromkeys(operation._needs, values[3])
        columns: Any = operation(*values[:3], **zones)
    return list(columns)


def _areas(system: System, zones: Floats) -> list[Area]:
    if system.named == "utm":
        return [_zone_area(int(zone)) for zone in np.unique(system.zone or zones) if abs(zone) > 0]
    crs = system.crs or (system.datum not in (None, WGS84) and Crs(system.datum))
    area = crs and crs.horizontal_area
    return [area] if area and area != WORLD else []


def _zone_area(zone: int) -> Area:
    if abs(zone) == 61:
        return Area(-180, 84, 180, 90) if zone > 0 else Area(-180, -90, 180, -80)
    west = 6 * abs(zone) - 186
    return Area(west, 0, west + 6, 84) if zone > 0 else Area(west, -80, west + 6, 0)


def _about(middle: float, lon: Any) -> Any:
    """`lon` within 180° of `middle`, so that a view may cross the antimeridian."""
    return middle + (lon - middle + 180) % 360 - 180


def _within(areas: list[Area], lat: Floats, lon: Floats) -> Mask:
    inside = np.isfinite(lat) & (not areas)
    for north, east, height, width in map(box, areas):
        inside |= (abs(lat - north) <= height) & (abs(_about(east, lon) - east) <= width)
    return inside


@dataclasses.dataclass(frozen=True)
class Findings:
    """Where the points of a sample lie."""

    areas: list[Area]
    lat: Floats
    lon: Floats
    height: Floats
    inside: Mask
    swapped: Floats
    """The latitudes and longitudes of the strays that fit an area with their columns swapped."""

    @classmethod
    def of(cls, system: System, values: Floats) -> "Findings":
        areas = _areas(system, values[3])
        lat, lon, height = _on_earth(system, values)
        inside = _within(areas, lat, lon)
        swapped = np.array(_on_earth(system, values[[1, 0, 2, 3]][:, ~inside])[:2])
        return cls(areas, lat, lon, height, inside, swapped[:, _within(areas, *swapped)])

    @property
    def middle(self) -> float:
        """The mean direction of the longitudes, or 0 if they go all round."""
        turns = np.exp(1j * np.radians(self.lon[np.isfinite(self.lon)]))
        return float(np.angle(turns.sum(), deg=True)) if abs(turns.sum()) > len(turns) / 3 else 0.0

    def verdict(self, system: System) -> tuple[str, str]:
        """In words, and as a colour."""
        count, nowhere = len(self.lat), int(np.isnan(self.lat).sum())
        outside = count - int(self.inside.sum()) - nowhere
        if not count:
            return "no row has a position", _BAD
        if system.name in LOCAL and system.origin is None:
            return "with no origin, the points have no place on Earth", _UNCHECKED
        faults = {
            "outside the area of use": outside,
            "nowhere on Earth": nowhere,
            "deep inside the Earth": int((self.height < _DEEP).sum()),
            "in place if the first two columns are swapped": self.swapped.shape[1],
        }
        if said := [f"{n:,} of {count:,} {what}" for what, n in faults.items() if n]:
            return "; ".join(said), _BAD
        if self.areas:
            return "all in the area of use", _GOOD
        return "the system sets no bounds, so check the place by eye", _UNCHECKED


def draw(sample: Sample, source: Source, name: str, path: Path) -> str:
    """Write the picture, and give its verdict."""
    from matplotlib.figure import Figure

    system = source.system
    found = Findings.of(system, sample.values)
    verdict, colour = found.verdict(system)
    count = f"{sample.seen:,} point{'s' * (sample.seen != 1)}"
    if sample.seen > len(found.lat):
        count = f"a sample of {len(found.lat):,} from {count}"
    figure = Figure((11, 5.4), layout="constrained")
    title = textwrap.shorten(f"{name}: {count} in {system}", 120)
    figure.suptitle(title, parse_math=False)
    figure.supxlabel(verdict, color=colour, weight="bold")
    overview, close_up = figure.subplots(1, 2)
    for axes in (overview, close_up):
        axes.grid(color="0.85")
        axes.set_axisbelow(True)
    _draw_overview(overview, found)
    _draw_close_up(close_up, found, source, sample.values)
    with open_output(path, overwrite=True) as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # from a name in another script
        figure.savefig(file, format=path.suffix[1:].lower(), dpi=100)
    return verdict


def _draw_overview(axes: Any, found: Findings) -> None:
    middle = box(found.areas[0])[1] if len(found.areas) == 1 else found.middle
    lats = [found.lat, found.swapped[0]]
    lons = [_about(middle, found.lon), _about(middle, found.swapped[1])]
    for n, (north, east, height, width) in enumerate(map(box, found.areas)):
        x = _about(middle, east) + width * np.array([-1, 1, 1, -1])
        y = north + height * np.array([-1, -1, 1, 1])
        axes.fill(x, y, fc=(_GOOD, 0.12), ec=_GOOD, label=None if n else "area of use")
        # Of a long strip, such as a UTM zone, only the part beside the points is wanted.
        beside = np.clip(found.lat, y.min(), y.max()) if height > _LEAST_VIEW else y
        lats.append(beside if np.isfinite(beside).any() else y)
        lons.append(x)
    strays = ~found.inside & np.isfinite(found.lat)
    for x, y, label, style in [
        (lons[0][found.inside], found.lat[found.inside], "points", {"c": "tab:blue"}),
        (lons[0][strays], found.lat[strays], "outside it", {"c": _BAD}),
        (lons[1], lats[1], "if swapped", {"c": "tab:orange", "marker": "x"}),
    ]:
        if len(x):
            axes.scatter(x, y, 40 if len(x) < 500 else 12, label=label, zorder=3, **style)
    _frame(axes, np.concatenate(lats), np.concatenate(lons))
    _label_degrees(axes)
    _draw_towns(axes)
    axes.set_title("Where on Earth")
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.08), ncols=3, frameon=False)


def _frame(axes: Any, lat: Floats, lon: Floats) -> None:
    """A view of all these places that is about square on the ground."""
    lat, lon = lat[np.isfinite(lat)], lon[np.isfinite(lon)]
    if not len(lat):
        lat, lon = np.array([-90.0, 90.0]), np.array([-180.0, 180.0])
    north, east = (lat.min() + lat.max()) / 2, (lon.min() + lon.max()) / 2
    squeeze = max(math.cos(math.radians(north)), 0.3)
    half = max(0.6 * np.ptp(lat), 0.6 * np.ptp(lon) * squeeze, _LEAST_VIEW / 2)
    width = min(half / squeeze, 180)
    axes.set(xlim=(east - width, east + width), aspect=1 / squeeze)
    axes.set(ylim=(max(north - half, -90), min(north + half, 90)))


def _label_degrees(axes: Any) -> None:
    def named(angle: float, letters: str) -> str:
        angle = round(float(angle), 9)
        return f"{abs(angle):.10g}°" + letters[int(angle < 0)] * (0 < abs(angle) < 180)

    axes.xaxis.set_major_formatter(lambda lon, _: named(_about(0, lon), "EW"))
    axes.yaxis.set_major_formatter(lambda lat, _: named(lat, "NS") * int(abs(lat) <= 90))
    axes.locator_params(nbins=5, steps=[1, 2, 3, 5, 10])


def _draw_towns(axes: Any) -> None:
    """Landmarks, from the one gazetteer that Python has at hand: that of the time zones."""
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    folder = importlib.resources.files("tzdata.zoneinfo")
    # The first list has the larger towns, which so get the room for their names.
    table = "".join((folder / name).read_text("utf-8") for name in ("zone1970.tab", "zone.tab"))
    named: list[tuple[float, float]] = []
    for *fields, zone in re.findall(r"\t([+-]\d{4})\d*([+-]\d{5})\d*\t(\S+)", table):
        lat, lon = (int(f[0] + "1") * (int(f[1:-2]) + int(f[-2:]) / 60) for f in fields)
        lon = _about((west + east) / 2, lon)
        x, y = (lon - west) / (east - west), (lat - south) / (north - south)
        if 0 < x < 1 and 0 < y < 1:
            axes.plot(lon, lat, ".", color="0.55", markersize=3)
            is_clear = all(abs(x - u) > 0.2 or abs(y - v) > 0.07 for u, v in named)
            if is_clear and x < 0.85 and y < 0.96:
                named.append((x, y))
                town = zone.rpartition("/")[2].replace("_", " ")
                axes.text(lon, lat, f" {town}", color="0.4", fontsize=8, va="bottom")


def _draw_close_up(axes: Any, found: Findings, source: Source, values: Floats) -> None:
    """In the file's own coordinates where those make a map, and otherwise in degrees."""
    system, values = source.system, np.where(abs(values) < _NO_DATA, values, np.nan)
    is_map = system.is_projected or system.name in ("enu", "ned")
    if (is_map and len(np.unique(values[3])) < 2) or np.isnan(found.lat).all():
        across = int(system.columns[0] in ("north", "lat"))
        x, y = values[across], values[1 - across]
        labels = [f"{system.columns[i]} ({system.units[i]})" for i in (across, 1 - across)]
        axes.set(xlabel=labels[0], ylabel=labels[1])
        axes.set_aspect(1, adjustable="datalim")
        axes.ticklabel_format(useOffset=False, scilimits=(-9, 9))
        axes.locator_params(nbins=5)
    else:
        x, y = _about(found.middle, found.lon), found.lat
        squeeze = max(math.cos(math.radians(np.nanmean(y))), 0.05)
        if np.nanmax(x) - np.nanmin(x) < 90:
            axes.set_aspect(1 / squeeze, adjustable="datalim")
        _label_degrees(axes)
    height, label = found.height, "h (metre)"
    if system.name in ("enu", "ned"):
        height, label = values[2], f"{system.columns[2]} (metre)"
    elif system.has_height:
        unit = "metre" if system.heights.metres else "unit not declared"
        height, label = (
            values[2] * (system.heights.metres or 1),
            f"{system.heights.kind or 'height'} ({unit})",
        )
    size, known = (
        float(np.clip(15_000 / (len(x) + 1), 4, 30)),
        (abs(height) < _NO_DATA) & (not source.is_flat),
    )
    axes.scatter(x[~known], y[~known], size, "0.4", linewidths=0)
    if known.any():
        # A stray height must not take all the colours.
        low, high = np.quantile(height[known], [0.005, 0.995], method="nearest")
        dots = axes.scatter(x[known], y[known], size, height[known], vmin=low, vmax=high, lw=0)
        ends = ["neither", "min", "max", "both"]
        beyond = ends[int(height[known].min() < low) + 2 * int(height[known].max() > high)]
        axes.figure.colorbar(dots, label=label, format="%.10g", extend=beyond)
    axes.set_title("Close-up")
