"""What pyproj's database says: systems, and the transformations between them. Never points."""

import atexit
import contextlib
import dataclasses
import functools
import os
import re
import sqlite3
import threading
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from geoconv._common.checks import require
from geoconv._common.messages import Message
from geoconv._crs.proj_text import FROM_PROJ, NotModelledError
from geoconv._datums.arguments import Area

_P = ParamSpec("_P")
_T = TypeVar("_T")
_LOCK = threading.RLock()
_TO_GREENWICH = re.compile(
    r"(?:Inverse of )?Transformation from (.+?)( \(with Greenwich prime meridian\))? to "
    r"\1(?(2)| \(with Greenwich prime meridian\))"
)
_FILES = re.compile(r'\+(?:\w*grids|file|model)=(?:"([^"]*)"|(\S+))')
_NO_SHIFT = re.compile("(Inverse of )?(Null geo|Conversion from|axis order change)")


def pyproj() -> Any:
    return require("pyproj", "crs", "a CRS")


@contextlib.contextmanager
def offline() -> Iterator[None]:
    """Keep PROJ off the network, whatever the user has set for their own use of it."""
    network = pyproj().network
    with _LOCK, contextlib.ExitStack() as restore:
        if network.is_network_enabled():
            network.set_network_enabled(False)
            restore.callback(network.set_network_enabled, True)
        yield


def as_crs(crs: Any) -> Any:
    """Whatever `pyproj.CRS` takes, as one."""
    try:
        with offline():
            return pyproj().CRS.from_user_input(crs)
    except pyproj().exceptions.CRSError as error:
        raise ValueError(f"unknown CRS: {error}") from None


def registered(crs: Any) -> Any:
    """The database's own record of `crs`, if it has one. PROJ finds worse routes for a copy."""
    if code := crs.to_json_dict().get("id"):
        with contextlib.suppress(ValueError):
            if (record := as_crs((code["authority"], code["code"]))).equals(crs):
                return record
    return crs


def area_of_use(thing: Any) -> Area | None:
    given = thing.area_of_use  # one that has only a name gets bounds of -1000
    return Area(*given.bounds) if given and given.south >= -90 else None


@functools.lru_cache(maxsize=1)
def _connection(folder: str, process: int) -> sqlite3.Connection:
    """Opening takes longer than most queries. A forked `process` must not share its parent's."""
    address = f"{Path(folder, 'proj.db').absolute().as_uri()}?mode=ro"
    connection = sqlite3.connect(address, uri=True, check_same_thread=False)
    atexit.register(connection.close)
    return connection


def rows(query: str, *values: str) -> list[Any]:
    """What pyproj does not expose. Another layout of the database only costs these extras."""
    folder = pyproj().datadir.get_data_dir().split(os.pathsep)[0]
    try:
        with _LOCK:
            return _connection(folder, os.getpid()).execute(query, values).fetchall()
    except sqlite3.Error:
        return []


def remembered(look_up: Callable[_P, _T]) -> Callable[_P, _T]:
    """Keep the latest answers of `look_up`, apart for each data folder that PROJ is given."""

    @functools.lru_cache(maxsize=256)
    def in_folder(folder: str, /, *args: Any, **kwargs: Any) -> _T:
        return look_up(*args, **kwargs)

    @functools.wraps(look_up)
    def recall(*args: Any, **kwargs: Any) -> _T:
        return in_folder(pyproj().datadir.get_data_dir(), *args, **kwargs)

    return recall


@remembered
def _records(grid: str) -> list[tuple[str, bool, str | None, str | None]]:
    """For PROJ's name of a grid: its method, whether it is public, and its classic files."""
    query = (
        "SELECT proj_method, open_license, old_proj_grid_name, CASE inverse_direction WHEN 0 "
        "THEN original_grid_name END FROM grid_alternatives WHERE proj_grid_name = ?"
    )
    unpublished = "SELECT '', 0, NULL, NULL FROM grid_transformation WHERE grid_name = ?"
    return rows(query, grid) or rows(unpublished, grid)


def grid_names(name: str) -> list[str]:
    """`name`, and the classic files that the database knows to hold the same grid."""
    records = (each for each in _records(name) if each[0] in ("hgridshift", "geoid_like"))
    others = (other for each in records for other in each[2:] if other)
    readable = [each for each in others if each.lower().endswith((".gsb", ".gtx", ".las"))]
    return list(dict.fromkeys([name, *readable]))


def is_public(grid: str) -> bool:
    """Whether PROJ publishes it. One that the database does not know is the user's own."""
    return not (records := _records(grid)) or any(public for _, public, *_ in records)


def is_readable(grid: str) -> bool:
    return not any(method in ("tinshift", "defmodel") for method, *_ in _records(grid))


@remembered
def _codes_by_name() -> dict[str, int]:
    tables = ("grid_transformation", "helmert_transformation_table", "other_transformation")
    query = "SELECT name, code FROM {} WHERE auth_name = 'EPSG' AND NOT deprecated"
    return {name: int(code) for table in tables for name, code in rows(query.format(table))}


@dataclasses.dataclass(frozen=True)
class Candidate:
    """One way between two datums. `codes` are those of its EPSG transformations."""

    name: str
    codes: tuple[int, ...] = ()
    accuracy: float | None = None
    area: Area | None = None
    pipeline: str | None = dataclasses.field(default=None, repr=False)
    place: str = ""
    """Its area in words, if that has a name."""
    missing: tuple[str, ...] = ()
    """The grids that it needs, and that were not found."""
    is_spare: bool = dataclasses.field(default=False, repr=False)
    """Whether it only stands in for the others, and so comes after them."""
    epoch: float | None = None
    """The epoch that the points have to be at, if it is time-specific."""

    @functools.cached_property
    def grids(self) -> tuple[str, ...]:
        """The files that it cannot do without."""
        lists = (quoted or bare for quoted, bare in _FILES.findall(self.pipeline or ""))
        names = [each.split(",") for each in lists]
        needed = ([n for n in each if not n.startswith("@")] or each[:1] for each in names)
        return tuple(dict.fromkeys(n.removeprefix("@") for each in needed for n in each))

    @property
    def code(self) -> str | None:
        return "+".join(f"EPSG:{code}" for code in self.codes) or None

    @property
    def label(self) -> str:
        return f"{self.name} [{self.code}]" if self.codes else self.name

    @property
    def in_metres(self) -> str:
        return "unknown" if self.accuracy is None else f"{self.accuracy:g} m"

    def __str__(self) -> str:
        area = f", area {self.area}" if self.area else ""
        return f"{self.label}, accuracy {self.in_metres}{area}"


NO_CHANGE = Candidate("no change of datum", accuracy=0.0, pipeline="+proj=noop")


def _parts(record: dict[str, Any]) -> Iterator[tuple[str, int | None]]:
    """The transformations in an operation, and the EPSG codes of those that they derive from."""
    for each in record.get("ids") or [record.get("id") or {}]:
        if re.search(r"\bEPSG\b", each.get("authority", "")) and str(each["code"]).isdecimal():
            if record["type"] != "Conversion":
                yield record["name"], int(each["code"])
            return
    if "steps" in record:
        for each in record["steps"]:
            yield from _parts(each)
    elif record["type"] != "Conversion" or " + " in record["name"]:
        yield from _named_parts(record["name"].split(" + "))


def _named_parts(words: list[str]) -> Iterator[tuple[str, int | None]]:
    """PROJ fuses the steps around a geoid, leaving only their names joined by " + ", which may
    stand inside a name as well."""
    while words:
        if _NO_SHIFT.match(words[0]):
            words = words[1:]
            continue
        names = [" + ".join(words[:count]) for count in range(len(words), 0, -1)]
        known = ((n, _codes_by_name().get(n.removeprefix("Inverse of ").strip("'"))) for n in names)
        name, code = next((pair for pair in known if pair[1]), (words[0], None))
        words = words[name.count(" + ") + 1 :]
        yield name, code


def _candidate(operation: Any) -> Candidate:
    parts, pipeline = list(_parts(operation.to_json_dict())), operation.to_proj4()
    if not parts:
        return dataclasses.replace(NO_CHANGE, pipeline=pipeline)
    place = getattr(operation.area_of_use, "name", "")
    return Candidate(
        " + ".join(name for name, _ in parts),
        tuple(code for _, code in parts if code),
        None if operation.accuracy < 0 else operation.accuracy,
        area_of_use(operation),
        pipeline,
        "" if place in ("unknown", "undefined") else place,
    )


def _group(source: Any, target: Any, **options: Any) -> Any:
    kind = pyproj().transformer.TransformerGroup
    group = kind.__new__(kind)  # so that what it has found outlives a failure
    # The IndexError: pyproj takes it that what PROJ cannot run must lack a grid.
    with warnings.catch_warnings(), contextlib.suppress(IndexError):
        warnings.filterwarnings("ignore", "Best transformation is not available")
        group.__init__(source, target, **options)
    return group


def _operations(source: Any, target: Any, **options: Any) -> list[Any]:
    """PROJ's best first, whatever grids are installed."""
    group = _group(source, target, **options)
    if not group.best_available and not group.unavailable_operations[0].grids:
        best = group.unavailable_operations[0]
        methods = ", ".join(each.method_name for each in best.operations or [best])
        problem = Message(
            "the best transformation from {} to {} is {}, which uses a method that is not "
            "modelled (among {}). Give the steps of another to {}, or pass {transformation:none}",
            *(source.name, target.name, best.name, methods, FROM_PROJ),
        )
        raise NotModelledError(problem)
    ready, lacking = group.transformers, group.unavailable_operations
    return [*ready, *lacking] if group.best_available else [*lacking, *ready]


def _only_moves_meridian(operation: Any) -> bool:
    """PROJ calls it ballpark when a system that is bound to WGS 84 first goes to Greenwich."""
    rough = [each.name for each in operation.operations or () if each.has_ballpark_transformation]
    return bool(rough) and all(_TO_GREENWICH.fullmatch(name) for name in rough)


@remembered
def _known(source: str, target: str, area: Area | None, superseded: bool) -> list[list[Candidate]]:
    """The place for the answer to one question, which is empty at first."""
    return []


def candidates(
    source: Any, target: Any, area: Area | None, *, superseded: bool = False
) -> list[Candidate]:
    """The ways other than ballpark ones, best first."""
    if known := _known(source.srs, target.srs, area, superseded):
        return [*known[0]]
    interest = area and pyproj().transformer.AreaOfInterest(*area)
    options = {"area_of_interest": interest, "allow_superseded": superseded}
    with offline():
        found = _operations(source, target, allow_ballpark=False, **options)
        if not found and any(crs.prime_meridian.longitude for crs in (source, target)):
            found = list(filter(_only_moves_meridian, _operations(source, target, **options)))
        ways = [_candidate(each) for each in found if not _is_motion(each)]
    if not any(each.grids for each in ways):  # PROJ's answer depends on the grids that it sees
        known.append([*ways])
    return ways


def _is_motion(operation: Any) -> bool:
    """A velocity grid is listed from a CRS to itself, and is for a change of epoch."""
    return str(getattr(operation, "method_name", "")).startswith("Point motion")


def beyond_proj(source: Any, target: Any, area: Area | None) -> list[tuple[Candidate, list[Any]]]:
    """The ways that PROJ lists but has no pipeline for, each with its steps."""
    interest = area and pyproj().transformer.AreaOfInterest(*area)
    with offline():
        group = _group(source, target, area_of_interest=interest, allow_ballpark=False)
        found = [(_candidate(op), [*op.operations] or [op]) for op in group.unavailable_operations]
    return [(each, steps) for each, steps in found if each.pipeline is None]
