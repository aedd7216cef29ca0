"""`geoconv compare` and `geoconv methods`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
import numpy as np

from geoconv._cli.messages import say, tell
from geoconv._compare.samples import BANDS
from geoconv._engine import Array
from geoconv._geocentric.methods import METHODS

if TYPE_CHECKING:
    import polars as pl

_MOST_POINTS = 4_000_000  # of a file: more would only take longer


@click.command()
@click.argument("file", required=False)
@click.option("--from", "from_", metavar="SYSTEM", help="Where FILE does not settle it.")
@click.option("--columns", metavar="A,B,C", help="FILE's coordinates, by name or from 1 up.")
@click.option("--band", type=click.Choice(list(BANDS)), help="[default: terrestrial]")
@click.option("--count", type=int, metavar="N", help="Of sampled points.  [default: 1000000]")
@click.option("--methods", metavar="A,B", help="Only these.")
@click.option("--peers/--no-peers", default=True, help="The other libraries that are installed.")
@click.option("--ellipsoid", default="WGS84", metavar="NAME", show_default=True)
@click.option("--threads", type=int, default=1, metavar="N", show_default=True)
@click.option("--format", "form", type=click.Choice(["table", "csv", "json"]), default="table")
@click.option("--plot", type=Path, metavar="A.png", help="Draw A.png and A-maps.png.")
@click.option("--overwrite", is_flag=True, help="Replace plots that exist.")
def compare(
    file: str | None,
    from_: str | None,
    columns: str | None,
    methods: str | None,
    form: str,
    plot: Path | None,
    overwrite: bool,
    **options: Any,
) -> None:
    """Measure the speed and error of each way from ECEF to geodetic, on this machine.

    The points are sampled from a band of heights, or are those of FILE, taken to ECEF.
    """
    from geoconv._compare import plots, table
    from geoconv._convert.atomic import refuse_existing

    if file is None and (from_ or columns):
        raise click.UsageError("--from and --columns describe a FILE")
    pictures = [plot, plots.maps_path(plot)] if plot else []
    for picture in pictures:
        refuse_existing(picture, overwrite)
    points = None if file is None else _read_ecef(file, from_, columns)
    names = [name.strip() for name in methods.split(",")] if methods else None
    found = table.compare(points, methods=names, plot=plot, **options)
    if form == "table":
        click.echo(_as_text(found))
    else:
        click.echo(found.write_csv().rstrip("\n") if form == "csv" else found.write_json())
    if pictures:
        say(f"drew {pictures[0]} and {pictures[1]}")


def _read_ecef(file: str, from_: str | None, columns: str | None) -> Array:
    from geoconv._convert.convert import as_path, naming
    from geoconv._convert.options import Options
    from geoconv._convert.stream import Stream
    from geoconv._formats.table import open_reader

    path, options = (
        as_path(file),
        Options(to="ecef", from_=from_, columns=columns, on_error="blank"),
    )
    parts = [np.empty((0, 3))]
    with naming(path), open_reader(path, options.reading) as reader:
        for _, new, _ in Stream(reader, options, tell).batches():
            if (count := sum(map(len, parts))) >= _MOST_POINTS:
                say(f"note: took only the first {count:,} rows")
                break
            parts.append(np.stack([column.to_numpy() for column in new], axis=-1))
    xyz = np.concatenate(parts)
    if gaps := np.isnan(xyz).any(axis=1).sum():
        say(f"note: left out the rows with no readable position: {gaps:,} of {len(xyz):,}")
    return xyz


def _as_text(table: "pl.DataFrame") -> str:
    from geoconv._compare.plots import length

    rows = [("name", "family", "steps", "ns/point", "vs peers", "max error", "rms error", "NaN")]
    for name, family, steps, ns, ratio, largest, rms, no_result in table.iter_rows():
        speed = f"{ns:.1f}", f"{ratio:.1f}x" if ratio else ""
        errors = length(largest), length(rms), f"{no_result:,}"
        rows.append((name, family, str(steps or ""), *speed, *errors))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    layout = "  ".join(f"{{:{'<' if i < 2 else '>'}{width}}}" for i, width in enumerate(widths))
    return "\n".join(layout.format(*row) for row in rows)


@click.command()
def methods() -> None:
    """List the ways from ECEF to geodetic, with their default steps and domains on WGS84."""
    for method in METHODS.values():
        facts = [method.family, *["approximate"] * method.approximate]
        facts += [f"iterations: {method.iterations}"] if method.iterations else []
        facts += [f"the same sequence as {method.same_as}"] if method.same_as else []
        click.echo(f"{method.name} ({', '.join(facts)})")
        click.echo(f"    domain: {method.domain}\n    source: {method.citation}")
