"""Finding grid files on this computer. Nothing is ever downloaded."""

import contextlib
import importlib.util
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextvars import ContextVar
from pathlib import Path

import numpy as np

from geoconv._common.messages import Message
from geoconv._datums.grids.binary import read_gtx, read_nadcon, read_ntv2
from geoconv._datums.grids.geotiff import read_geotiff
from geoconv._datums.grids.grid import BadGridError, Subgrid

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_DECODED: ContextVar[dict[tuple[Path, float], list[Subgrid]]] = ContextVar("decoded")
_SOUGHT: ContextVar[list[tuple[str, bool]]] = ContextVar("sought")


@contextlib.contextmanager
def reading_once() -> Iterator[None]:
    """Inside, a file is decoded once, however many steps use it."""
    token = _DECODED.set(_DECODED.get({}))
    try:
        yield
    finally:
        _DECODED.reset(token)


@contextlib.contextmanager
def noting_searches() -> Iterator[list[tuple[str, bool]]]:
    """Collect the name of each file that is sought inside, and whether that search found one."""
    token = _SOUGHT.set(sought := list[tuple[str, bool]]())
    try:
        yield sought
    finally:
        _SOUGHT.reset(token)


def _noted(names: Iterable[str | Path], found: bool) -> bool:
    _SOUGHT.get([]).extend((str(name), found) for name in names)
    return found


def as_paths(name: str, value: Paths) -> list[Path]:
    given = [value] if isinstance(value, str | os.PathLike) else value
    try:
        return [Path(each).expanduser() for each in given]
    except TypeError:
        raise TypeError(f"{name} must be a path or a list of paths, not {value!r}") from None


def _proj_folders() -> list[Path]:
    """Where PROJ keeps grids: the user's folder, those in its settings, and its installations."""
    settings = os.environ
    home = {"win32": "~/AppData/Local", "darwin": "~/Library/Application Support"}
    variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_DATA_HOME"
    user = settings.get(variable) or home.get(sys.platform, "~/.local/share")
    folders = [settings.get("PROJ_USER_WRITABLE_DIRECTORY") or f"{user}/proj"]
    for name in ("PROJ_DATA", "PROJ_LIB"):
        folders += settings.get(name, "").split(os.pathsep)
    if pyproj := sys.modules.get("pyproj"):
        folders += pyproj.datadir.get_data_dir().split(os.pathsep)
    elif "pyproj" not in sys.modules and (spec := importlib.util.find_spec("pyproj")):
        folders += [f"{each}/proj_dir/share/proj" for each in spec.submodule_search_locations or ()]
    folders += [f"{prefix}/share/proj" for prefix in (sys.prefix, "/usr/local", "/usr")]
    return [Path(os.path.expanduser(each)) for each in folders if each]  # noqa: PTH111  (never raises)


def grid_folders(grid_dirs: Paths) -> list[Path]:
    return list(dict.fromkeys([*as_paths("grid_dirs", grid_dirs), Path.cwd(), *_proj_folders()]))


def existing_folders(grid_dirs: Paths) -> list[str]:
    return [str(each) for each in grid_folders(grid_dirs) if each.is_dir()]


def has_any(folders: Sequence[str], names: Sequence[str]) -> bool:
    """Asked of dozens of grids, so with none of the cost of `find_grid`."""
    paths = (os.path.join(folder, name) for folder in folders for name in names)  # noqa: PTH118
    return _noted(names, any(map(os.path.isfile, paths)))


def find_grid(names: Sequence[str | Path], grid_dirs: Paths) -> Path:
    """The first file that has one of `names`: in `grid_dirs`, here, or in PROJ's folders."""
    folders = grid_folders(grid_dirs)
    for folder in folders:
        for name in names:
            if _noted([name], (folder / name).is_file()):
                return folder / name
    wanted = " or ".join(str(Path(name)) for name in names)
    where = "" if Path(names[0]).is_absolute() else f" in {', '.join(map(str, folders))}"
    advice = "get the file from its publisher, and give its path, or its folder with {grid_dirs}"
    raise FileNotFoundError(
        Message("the grid {} was not found{}. Nothing is downloaded: " + advice, wanted, where)
    )


def _read(path: Path, metres_per_unit: float) -> list[Subgrid]:
    with path.open("rb") as file:
        start = file.read(8)
    if start[:4] in _TIFF:
        return read_geotiff(path)
    if start == b"NUM_OREC":
        return read_ntv2(path)
    if path.suffix.lower() in (".las", ".los") and start[:4] != b"LASF":
        return read_nadcon(path)
    if path.suffix.lower() == ".gtx":
        return read_gtx(path, metres_per_unit)
    raise BadGridError("it is not in a known format: NTv2, NADCON (.las and .los), GTX or GeoTIFF")


def read_grids(
    names: Sequence[Path], grid_dirs: Paths, metres_per_unit: float = 1.0
) -> list[Subgrid]:
    """The subgrids of the files, in order of preference."""
    if not names:
        raise ValueError("grids must name at least one file")
    folders = as_paths("grid_dirs", grid_dirs)
    subgrids, decoded = [], _DECODED.get({})
    for path in [find_grid([name], folders) for name in names]:
        try:
            with np.errstate(all="ignore"):  # a damaged value is no data
                key = path, metres_per_unit
                subgrids += decoded.get(key) or decoded.setdefault(key, _read(*key))
        except BadGridError as error:
            raise BadGridError(f"cannot use the grid {path}: {error}") from error.__cause__
    return subgrids
