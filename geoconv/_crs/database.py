"""What pyproj's database says: systems, and the transformations between them. Never points."""

import contextlib
import dataclasses
import re
import sqlite3
import threading
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from geoconv._checks import require
from geoconv._crs.proj_text import NotModelledError
from geoconv._datums.arguments import Area

_LOCK = threading.RLock()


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
        return pyproj().CRS.from_user_input(crs)
    except pyproj().exceptions.CRSError as error:
        raise ValueError(f"unknown CRS: {error}") from None


def area_of_use(thing: Any) -> Area | None:
    return Area(*thing.area_of_use.bounds) if thing.area_of_use else None


def conversion_pipeline(projected: Any) -> str:
    """The PROJ string from a projected CRS's own geographic CRS."""
    try:
        with offline():
            found = pyproj().Transformer.from_crs(projected.geodetic_crs, projected)
        pipeline = found.to_proj4()
    except pyproj().exceptions.ProjError:
        pipeline = None
    if not pipeline:
        raise NotModelledError("PROJ has no pipeline for it")
    return str(pipeline)


def grid_names(name: str) -> list[Path]:
    """`name`, and the classic files that the database knows to hold the same grid."""
    query = (
        "SELECT old_proj_grid_name, CASE inverse_direction WHEN 0 THEN original_grid_name END "
        "FROM grid_alternatives "
        "WHERE proj_grid_name = ? AND proj_method IN ('hgridshift', 'geoid_like')"
    )
    file = Path(pyproj().datadir.get_data_dir(), "proj.db").absolute()
    others = []
    with (
        contextlib.suppress(sqlite3.Error),  # another layout only costs the other names
        contextlib.closing(sqlite3.connect(f"{file.as_uri()}?mode=ro", uri=True)) as database,
    ):
        others = [each for row in database.execute(query, [name]) for each in row if each]
    readable = [each for each in others if each.lower().endswith((".gsb", ".gtx", ".las"))]
    return [Path(each) for each in dict.fromkeys([name, *readable])]


@dataclasses.dataclass(frozen=True)
class Candidate:
    """One way between two datums. `codes` are those of its EPSG transformations."""

    name: str
    codes: tuple[int, ...] = ()
    accuracy: float | None = None
    area: Area | None = None
    pipeline: str | None = None

    @property
    def code(self) -> str | None:
        return "+".join(f"EPSG:{code}" for code in self.codes) or None

    def __str__(self) -> str:
        code = f" [{self.code}]" if self.codes else ""
        accuracy = "unknown" if self.accuracy is None else f"{self.accuracy:g} m"
        area = f", area {tuple(self.area)}" if self.area else ""
        return f"{self.name}{code}, accuracy {accuracy}{area}"


NO_CHANGE = Candidate("no change of datum", accuracy=0.0, pipeline="+proj=noop")


def _epsg_code(record: dict[str, Any]) -> int | None:
    """The code of an operation, or of the one that it inverts or derives from."""
    ids = record.get("ids") or [record.get("id") or {}]
    ours = (each["code"] for each in ids if re.search(r"\bEPSG\b", each.get("authority", "")))
    return next((int(code) for code in ours if str(code).isdecimal()), None)


def _candidate(operation: Any) -> Candidate:
    record = operation.to_json_dict()
    steps = [record] if _epsg_code(record) else record.get("steps", [record])
    shifts = [s for s in steps if s.get("type") != "Conversion" and "Null geo" not in s["name"]]
    pipeline = operation.to_proj4()
    if not shifts:
        return dataclasses.replace(NO_CHANGE, pipeline=pipeline)
    return Candidate(
        " + ".join(each["name"] for each in shifts),
        tuple(code for each in shifts if (code := _epsg_code(each))),
        None if operation.accuracy < 0 else operation.accuracy,
        area_of_use(operation),
        pipeline,
    )


def candidates(
    source: Any, target: Any, area: Area | None, *, superseded: bool = False
) -> list[Candidate]:
    """The ways other than ballpark ones, with PROJ's best first whatever grids are installed."""
    module = pyproj().transformer
    with offline(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Best transformation is not available")
        try:
            group = module.TransformerGroup(
                source,
                target,
                area_of_interest=area and module.AreaOfInterest(*area),
                allow_ballpark=False,
                allow_superseded=superseded,
            )
        except IndexError:  # pyproj takes it that what PROJ cannot run must lack a grid
            raise NotModelledError(
                f"the best transformation from {source.name} to {target.name} uses a method that "
                "is not modelled. Give its steps to from_proj, or pass transformation='none'"
            ) from None
        lists = [group.transformers, group.unavailable_operations]
        return [
            _candidate(each)
            for part in lists[:: 1 if group.best_available else -1]
            for each in part
        ]
