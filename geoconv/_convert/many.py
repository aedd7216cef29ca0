"""Converting many files into a folder, here or on a Dask cluster."""

import dataclasses
from collections.abc import Generator, Sequence
from pathlib import Path
from typing import Any

from geoconv._common.checks import require
from geoconv._common.messages import bad_request, option
from geoconv._convert.convert import Report, convert_one
from geoconv._convert.options import Options
from geoconv._convert.record import SUFFIX
from geoconv._formats.table import format_named, format_of, suffix_for, suffix_of, writer_for

Outcome = Report | ValueError | OSError | ImportError
_CONNECT_SECONDS = 10


@dataclasses.dataclass(frozen=True)
class Job:
    source: Path
    destination: Path


def list_jobs(
    inputs: Sequence[Path], folder: Path, suffix: str | None, options: Options
) -> list[Job]:
    """A job for each file. A folder's files keep their places below it, as partitions must."""
    suffix = suffix and "." + suffix.lower().lstrip(".")
    if options.to_format and not suffix:
        named = format_named(options.to_format, option("to_format"))
        suffix = suffix_for(options.to_format, (*named.suffixes, ".txt")[0])
    jobs: dict[Path, Job] = {}
    for given in inputs:
        for source in _files_in(given, folder) if given.is_dir() else [given]:
            if source.name.endswith(SUFFIX):  # as a shell's * would give
                continue
            place = source.relative_to(given) if given.is_dir() else Path(source.name)
            old = suffix_of(source)
            found = format_of(old)
            new = suffix or (old if found and found.writer else ".csv")
            writer_for(options.writing(new))
            name = place.name if new == old else place.name[: len(place.name) - len(old)] + new
            job = Job(source, folder / place.with_name(name))
            if (other := jobs.setdefault(job.destination, job)) != job:
                raise ValueError(f"{other.source} and {source} would both become {job.destination}")
    sources = {job.source.resolve(): job for job in jobs.values()}
    for job in jobs.values():
        if sources.get(job.destination.resolve(), job) != job:
            raise ValueError(f"{job.source} would replace the input {job.destination}")
    return list(jobs.values())


def _files_in(folder: Path, output: Path) -> list[Path]:
    """Those with a known suffix, less the hidden ones and markers such as `_SUCCESS`."""
    inner = output.resolve() if folder.resolve() in output.resolve().parents else None
    files = [
        path
        for path in sorted(folder.rglob("*"))
        if path.is_file()
        and format_of(suffix_of(path))
        and not any(_is_hidden(part) for part in path.relative_to(folder).parts)
        and inner not in path.resolve().parents
    ]
    if not files:
        raise ValueError(f"the folder {folder} has no file with a suffix that geoconv knows")
    return files


def _is_hidden(name: str) -> bool:
    return name.startswith(".") or (name.startswith("_") and "=" not in name)


def run_job(job: Job, options: Options) -> Outcome:
    """An error is returned, so that one bad file does not stop the others."""
    try:
        job.destination.parent.mkdir(parents=True, exist_ok=True)
        return convert_one(job.source, job.destination, options)
    except (ValueError, OSError, ImportError) as error:
        return error


def run_here(jobs: Sequence[Job], options: Options) -> Generator[tuple[Job, Outcome]]:
    return ((job, run_job(job, options)) for job in jobs)


def run_on_cluster(
    jobs: Sequence[Job], options: Options, address: str
) -> Generator[tuple[Job, Outcome]]:
    """Each file is one task. The workers must see the files under the same absolute paths."""
    distributed = require("distributed", "dask", "a cluster")
    # Existing outputs were settled beforehand. One that appears now is the work of a task that
    # ran twice, because its worker died after finishing.
    options = dataclasses.replace(
        options,
        overwrite=True,
        grid_dirs=[*(Path(each).absolute() for each in options.grid_dirs), Path.cwd()],
        from_geoid=_located(options.from_geoid),
        to_geoid=_located(options.to_geoid),
        velocity_grid=_located(options.velocity_grid),
    )
    try:
        distributed.comm.get_address_host_port(address)  # a client on a bad one hangs as it closes
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, NotImplementedError) as error:
        raise bad_request("cannot reach a Dask scheduler at {}: {}", address, error) from None
    with client:
        tasks = {}
        for job in jobs:
            absolute = Job(job.source.absolute(), job.destination.absolute())
            tasks[client.submit(run_job, absolute, options, pure=False)] = job
        for task in distributed.as_completed(tasks, loop=client.loop):
            try:
                outcome = task.result()
            except Exception as error:  # such as a worker that keeps running out of memory
                outcome = OSError(f"{tasks[task].source}: the cluster failed: {error}")
            yield tasks[task], outcome


def _located(grid: Any) -> Any:
    return Path(grid).absolute() if grid and Path(grid).exists() else grid
