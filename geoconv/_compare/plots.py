"""Speed against error, and maps of error over latitude and height."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from geoconv._compare.entries import enter
from geoconv._compare.samples import ecef_near
from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import Array

_STYLES = {
    "closed": ("tab:blue", "o"),
    "iterative": ("tab:green", "s"),
    "series": ("tab:purple", "D"),
    "approximate": ("tab:orange", "v"),
    "peer": ("tab:red", "X"),
}
_MAP_CELLS, _POINTS_IN_CELL = (45, 48), 12


def maps_path(path: Path) -> Path:
    return path.with_stem(f"{path.stem}-maps")


def draw(table: pl.DataFrame, ellipsoid: Ellipsoid, path: Path) -> None:
    speed_and_error(table).savefig(path, dpi=110)
    error_maps(table["name"].to_list(), ellipsoid).savefig(maps_path(path), dpi=90)


def speed_and_error(table: pl.DataFrame) -> Any:
    """Each row as a point. Those at round-off crowd together, so a panel of bars names them."""
    from matplotlib.figure import Figure

    figure = Figure((10, max(4, 1.4 + 0.19 * table.height)), layout="constrained")
    bars, plane = figure.subplots(1, 2, width_ratios=(5, 6))
    rows = table.to_dicts()
    colours = [_STYLES[row["family"]][0] for row in rows]
    drawn = bars.barh(table["name"], table["ns_per_point"], color=colours)
    bars.bar_label(drawn, [_label(row) for row in rows], padding=3, fontsize=8)
    bars.set(xlabel="ns per point", title="Time, and largest error", ylim=(len(rows) - 0.4, -0.6))
    bars.set_xlim(0, 1.6 * rows[-1]["ns_per_point"])
    bars.tick_params(axis="y", labelsize=8, length=0)

    answered = table.filter(pl.col("max_error_m") > 0)
    for family, (colour, marker) in _STYLES.items():
        if (some := answered.filter(pl.col("family") == family)).height:
            x, y = some["ns_per_point"], some["max_error_m"]
            plane.scatter(x, y, c=colour, marker=marker, label=family, alpha=0.8)
    named = pl.col("family").is_in(["peer", "approximate"]) | (pl.col("name") == "auto")
    for row in answered.filter(named).to_dicts():
        place = row["ns_per_point"], row["max_error_m"]
        shift = 0, -14 if row["max_error_m"] < 5e-9 else 7  # there is room under round-off
        plane.annotate(row["name"], place, shift, textcoords="offset points", ha="center", size=8)
    plane.set(xlabel="ns per point", ylabel="largest error, m", title="Speed against error")
    if answered.height:
        plane.set(xscale="log", yscale="log")
        plane.xaxis.set_major_formatter("{x:g}")
        plane.margins(0.12)
        plane.grid(alpha=0.3)
        plane.legend(fontsize=8)
    return figure


def _label(row: dict[str, Any]) -> str:
    gaps = f", {row['no_result']:,} NaN" if row["no_result"] else ""
    return f"{row['ns_per_point']:.1f} ns, {length(row['max_error_m'])}{gaps}"


def length(metres: float | None) -> str:
    """A length to two or three digits, in the unit that suits it."""
    if metres is None:
        return "no result"
    units = [("km", 1e3), ("m", 1.0), ("mm", 1e-3), ("µm", 1e-6)]
    unit, size = next((pair for pair in units if metres >= pair[1]), ("nm", 1e-9))
    return f"{metres / size:,.{int(metres < 10 * size)}f} {unit}"


def _map_points(ellipsoid: Ellipsoid) -> tuple[Array, Array, Array]:
    """The edges of the cells in latitude and in kilometres, and seeded points in each cell."""
    columns, rows = _MAP_CELLS
    shape = (rows, columns, _POINTS_IN_CELL)
    rng = np.random.default_rng(0)

    def height(row: Array) -> Array:  # evenly spaced near the surface, and by ratio away from it
        low, high = np.arcsinh(np.array([-0.94, 6.3]) * ellipsoid.a / 5e3)
        return np.asarray(5e3 * np.sinh(low + (high - low) * row / rows))

    row, column, _ = np.indices(shape) + rng.random((3, *shape))
    llh = np.stack([180 * column / columns - 90, rng.uniform(-180, 180, shape), height(row)], -1)
    edges = np.linspace(-90, 90, columns + 1), height(np.arange(rows + 1.0)) / 1000
    return *edges, ecef_near(llh.reshape(-1, 3), ellipsoid)


def error_maps(names: list[str], ellipsoid: Ellipsoid) -> Any:
    """The largest error in each cell, for each of `names`. Cells with no result are grey."""
    from matplotlib.colors import LogNorm
    from matplotlib.figure import Figure

    latitudes, heights, xyz = _map_points(ellipsoid)
    across = min(len(names), 7)
    down = math.ceil(len(names) / across)
    figure = Figure((2.4 + 1.7 * across, 1 + 1.9 * down), layout="constrained")
    panels = figure.subplots(down, across, sharey=True, squeeze=False).ravel()
    for name, panel in zip(names, panels, strict=False):
        errors = enter(name, xyz, ellipsoid).errors().reshape(*_MAP_CELLS[::-1], -1)
        worst = np.maximum(np.fmax.reduce(errors, axis=-1), 1e-12)
        mesh = panel.pcolormesh(latitudes, heights, worst, norm=LogNorm(1e-9, 1e-3), cmap="turbo")
        panel.set_yscale("asinh", linear_width=5)
        panel.set(facecolor="lightgrey", xticks=[-90, 0, 90])
        ticks = [-1000, -100, 0, 100, 1000, 10000]
        panel.set_yticks(ticks, [f"{tick:,}" for tick in ticks])
        panel.set_ylim(heights[0], heights[-1])
        panel.minorticks_off()
        panel.set_title(name, fontsize=10)
    for panel in panels[len(names) :]:
        panel.set_axis_off()
    figure.colorbar(mesh, ax=panels, extend="both", label="largest error, m (grey: no result)")
    figure.supxlabel("latitude, degrees")
    figure.supylabel("height, km")
    return figure
