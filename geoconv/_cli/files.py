"""`geoconv convert` and `geoconv info`."""

import contextlib
import functools
import gc
import importlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from geoconv._cli.messages import (
    complain,
    let_ctrl_c_end_a_wait,
    printable,
    progress_bar,
    say,
    tell,
)
from geoconv._common.messages import Message

if TYPE_CHECKING:
    from geoconv._convert.convert import Report
    from geoconv._convert.many import Job
    from geoconv._convert.options import Options

Command = Callable[..., None]


def _list_of(read: Callable[[str], Any]) -> Callable[[click.Context, click.Parameter, Any], Any]:
    def split(context: click.Context, parameter: click.Parameter, text: str | None) -> Any:
        try:
            return None if text is None else [read(part) for part in text.split(",")]
        except ValueError as error:
            raise click.BadParameter(f"{text!r} is not {parameter.metavar}: {error}") from None

    return split


def _number_or_name(context: click.Context, parameter: click.Parameter, text: str | None) -> Any:
    try:
        return text and float(text)
    except ValueError:
        return text


def _zone(context: click.Context, parameter: click.Parameter, text: str | None) -> int | None:
    try:
        return None if text is None else int(text)
    except ValueError:
        raise click.BadParameter(f"{text!r} is not a number: 32 is north, and -32 south") from None


def _reading_options(command: Command) -> Command:
    options = [
        click.option(
            "--from", "from_", metavar="SYSTEM", help="Where the file does not settle it."
        ),
        click.option("--columns", metavar="A,B,C", help="The coordinates, by name or from 1 up."),
        click.option(
            "--zone", metavar="Z", callback=_zone, help="One UTM zone: 32 north, -32 south."
        ),
        click.option("--height", type=float, metavar="H", help="For a table without heights."),
        click.option(
            "--height-unit", type=click.Choice(["m", "ft", "us-ft"]), help="Of the input's heights."
        ),
        click.option(
            "--angles",
            type=click.Choice(["degrees", "packed", "nmea", "radians"]),
            help="Plain numbers are degrees, DDD.MMSS, DDDMM.MMMM or radians.",
        ),
        click.option("--format", metavar="NAME", help="Of the input; see geoconv formats."),
        click.option("--layer", metavar="NAME", help="The layer or sheet to read."),
        click.option("--delimiter", metavar="CHAR", help="Of input text; also tab or space."),
        click.option("--encoding", metavar="NAME", help="Of input text, such as cp1252."),
    ]
    return functools.reduce(lambda inner, option: option(inner), reversed(options), command)


@click.command()
@click.argument("inputs", nargs=-1, required=True, metavar="INPUT...")
@click.argument("output")
@click.option("--to", metavar="SYSTEM", help="The system to convert to.")
@_reading_options
@click.option("--origin", metavar="LAT,LON,H", callback=_list_of(float), help="Of enu, ned, aer.")
@click.option("--ellipsoid", metavar="NAME", help="Of a named system, or its datum's EPSG code.")
@click.option("--method", metavar="NAME", help="For ecef or ellipsoidal to geodetic.")
@click.option("--iterations", type=int, metavar="N", help="The method's count of steps.")
@click.option("--transformation", metavar="CODE", help="A datum shift's EPSG code, or none.")
@click.option("--accuracy", type=float, metavar="M", help="Metres that will do, lacking a grid.")
@click.option("--area", metavar="W,S,E,N", callback=_list_of(float), help="One shift, for here.")
@click.option("--epoch", metavar="T", callback=_number_or_name, help="A year, a date or a column.")
@click.option("--to-epoch", metavar="T", help="Move the points to this year or date.")
@click.option("--plate", metavar="CODE", help="Move them with this plate, such as EURA.")
@click.option("--velocity-grid", metavar="GRID", help="Move them with these velocities.")
@click.option("--pipeline", metavar="PROJ", help="A PROJ string, in place of --from and --to.")
@click.option("--from-geoid", metavar="GRID", help="The input's heights are above this geoid.")
@click.option("--to-geoid", metavar="GRID", help="Give heights above this geoid.")
@click.option(
    "--grid-dir", "grid_dirs", metavar="FOLDER", multiple=True, help="Look for grids here."
)
@click.option(
    "--vector", "vectors", metavar="A,B,C", multiple=True, help="Turn these with the frame."
)
@click.option("--append", is_flag=True, help="Keep the source columns too.")
@click.option("--to-format", metavar="NAME", help="Of the output, where its suffix does not say.")
@click.option("--escape-formulas", is_flag=True, help="Keep a spreadsheet from running text.")
@click.option("--decimals", metavar="N[,N,N]", callback=_list_of(int), help="Round text output.")
@click.option("--scale", metavar="S[,S,S]", callback=_list_of(float), help="Of LAS output.")
@click.option(
    "--on-error",
    type=click.Choice(["stop", "blank", "drop"]),
    default="stop",
    help="For a row that cannot be read or converted.  [default: stop]",
)
@click.option("--overwrite", is_flag=True, help="Replace outputs that exist.")
@click.option("--skip-existing", is_flag=True, help="Leave outputs that exist, and do the rest.")
@click.option("--suffix", metavar=".EXT", help="The format of the files in an output folder.")
@click.option("--scheduler", metavar="ADDRESS", help="Spread the files over this Dask cluster.")
@click.option("-q", "--quiet", is_flag=True, help="Show only warnings and errors.")
def convert(
    inputs: tuple[str, ...],
    output: str,
    skip_existing: bool,
    suffix: str | None,
    scheduler: str | None,
    quiet: bool,
    **keywords: Any,
) -> None:
    """Convert the coordinates in a file, and keep everything else.

    SYSTEM is ecef, geodetic, ellipsoidal, enu, ned, aer, utm, mgrs or a CRS such as EPSG:32632.
    Formats follow the suffix, and - is CSV on standard input or output. With several inputs, or
    a folder of them, OUTPUT is a folder.

    \b
    geoconv convert track.csv track_llh.csv --to geodetic
    geoconv convert cloud.laz cloud_utm.laz --to EPSG:26910
    geoconv convert *.pos out/ --to enu --origin 35.16,136.88,41 --suffix .parquet
    """
    _load()
    from geoconv._convert.convert import as_path
    from geoconv._convert.many import Job, list_jobs
    from geoconv._convert.options import Options
    from geoconv._convert.request import check_request

    let_ctrl_c_end_a_wait()
    check_request(options := Options(**keywords))
    if skip_existing and options.overwrite:
        raise click.UsageError("give --overwrite or --skip-existing, not both")
    sources, folder = [Path(name) for name in inputs], Path(output)
    is_folder = output != "-" and (output.endswith(("/", os.sep)) or folder.is_dir())
    many = is_folder or len(inputs) > 1 or (inputs[0] != "-" and sources[0].is_dir())
    if "-" in (*inputs, output) and (many or scheduler):
        raise click.UsageError("- takes one file at a time, and no folder or --scheduler")
    if many and not is_folder and (folder.exists() or (len(inputs) > 1 and folder.suffix)):
        raise click.UsageError(f"several inputs need a folder as OUTPUT, such as {folder.stem}/")
    if suffix and not many:
        raise click.UsageError("--suffix is for an output folder; one file goes by its own name")
    if many or scheduler or (skip_existing and "-" not in (*inputs, output)):
        jobs = list_jobs(sources, folder, suffix, options) if many else [Job(sources[0], folder)]
        _convert_many(jobs, options, skip_existing, scheduler, quiet)
    else:
        _convert_one(as_path(inputs[0]), as_path(output), options, quiet)


@functools.cache
def _load() -> None:
    """Import Polars and the converter. Searching them for garbage would add a tenth to the time."""
    gc.disable()
    try:
        importlib.import_module("geoconv._convert")
    finally:
        gc.freeze()
        gc.enable()


def _summary(report: "Report", destination: Path | None, options: "Options") -> str:
    text = f"wrote {report.rows:,} row{'s' * (report.rows != 1)}"
    text += f" to {destination}" * (destination is not None)
    text += f"; {report.missing:,} had no position" * bool(report.missing)
    fate = "dropped" if options.on_error == "drop" else "blanked"
    return text + f"; {fate} {report.failed:,} that failed" * bool(report.failed)


def _convert_one(
    source: Path | None, destination: Path | None, options: "Options", quiet: bool
) -> None:
    from geoconv._convert.convert import convert_one

    with progress_bar(not quiet, unit=" rows", unit_scale=True) as bar:

        def advance(rows: int, share: float | None) -> None:
            if bar is not None:
                bar.total = round(rows / share) if share else None
                bar.update(rows - bar.n)

        report = convert_one(source, destination, options, lambda note: tell(note, quiet), advance)
    if not quiet and (destination or report.missing or report.failed):
        say(_summary(report, destination, options))


def _convert_many(
    jobs: "list[Job]", options: "Options", skip_existing: bool, scheduler: str | None, quiet: bool
) -> None:
    from geoconv._convert.atomic import refuse_existing
    from geoconv._convert.many import run_here, run_on_cluster

    # An output takes its name only once it is whole, so one that exists is done.
    due = [job for job in jobs if not (skip_existing and job.destination.is_file())]
    for job in due:
        job.source.stat()
        if job.destination.exists():
            refuse_existing(job.destination, options.overwrite)
    outcomes = run_on_cluster(due, options, scheduler) if scheduler else run_here(due, options)
    statuses = []
    with (
        progress_bar(not quiet, total=len(due), unit=" files") as bar,
        contextlib.closing(outcomes),
    ):
        for job, outcome in outcomes:
            if isinstance(outcome, Exception):
                statuses.append(complain(outcome))
            else:
                for note in outcome.notes:
                    tell(note, quiet, job.source)
                if not quiet:
                    say(_summary(outcome, job.destination, options))
            if bar is not None:
                bar.update()
    if statuses or not quiet:
        skipped = f", {len(jobs) - len(due):,} skipped" * (len(due) < len(jobs))
        failed = f", {len(statuses):,} failed" * bool(statuses)
        say(f"files: {len(due) - len(statuses):,} converted{skipped}{failed}")
    if statuses:
        click.get_current_context().exit(min(statuses))


@click.command()
@click.argument("file")
@_reading_options
@click.option("--plot", metavar="OUT.png", help="Draw the points; also .svg, .pdf or .jpg.")
@click.option("--overwrite", is_flag=True, help="Replace a plot that exists.")
def info(file: str, plot: str | None, **keywords: Any) -> None:
    """Show a file's format, columns, system, count and extent.

    --plot draws a sample of the points over their system's area of use, and a close-up coloured
    by height. Swapped columns or a wrong zone put them in the wrong place.

    \b
    geoconv info cloud.laz --plot cloud.png
    """
    _load()
    from geoconv._convert.convert import as_path
    from geoconv._convert.info import describe
    from geoconv._convert.options import Options

    let_ctrl_c_end_a_wait()
    lines = describe(as_path(file), Options(**keywords), None if plot is None else Path(plot))
    width = max(len(label) for label, _ in lines)
    for label, text in lines:
        click.echo(
            f"{label:{width}}  {printable(text.for_command if isinstance(text, Message) else text)}"
        )
