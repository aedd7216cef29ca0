"""The classic formats: NTv2, NADCON and GTX. Sizes are checked before anything is allocated."""

import math
import struct
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from geoconv._datums.grids.grid import BadGridError, Lattice, Role, Subgrid, children_first

_ARCSECONDS = {"SECONDS": 1.0, "MINUTES": 60.0, "DEGREES": 3600.0}
_GTX_NO_DATA = np.float32(-88.8888)


def _left(file: BinaryIO) -> int:
    return Path(file.name).stat().st_size - file.tell()


def _take(file: BinaryIO, size: int) -> bytes:
    if size > _left(file):
        raise BadGridError(f"it is truncated: {size} more bytes are due, and {_left(file)} remain")
    return file.read(size)


def _last_floats(file: BinaryIO, order: str, shape: tuple[int, int]) -> NDArray[Any]:
    """The rest of the file, which must be exactly an array of that shape."""
    data = _take(file, 4 * math.prod(shape))
    if extra := _left(file):
        raise BadGridError(f"it has {extra} bytes more than its header accounts for")
    return np.frombuffer(data, f"{order}f4").reshape(shape)


def _text(field: bytes) -> str:
    return field.decode("latin-1").strip(" \0").upper()


def read_ntv2(path: Path) -> list[Subgrid]:
    """Records of 16 bytes: 11 for the file, then for each subgrid 11 and one for each node."""
    with path.open("rb") as file:
        header = _take(file, 176)
        order = "<" if header[8] else ">"
        *records, count, unit = struct.unpack_from(order + "8xi4x" * 3 + "8x8s", header)
        if records != [11, 11] or count < 1:
            raise BadGridError(f"NUM_OREC, NUM_SREC and NUM_FILE are {[*records, count]}")
        if _text(unit) not in _ARCSECONDS:
            raise BadGridError(f"GS_TYPE is {_text(unit)!r}, not one of {', '.join(_ARCSECONDS)}")
        found = [_ntv2_subgrid(file, order, _ARCSECONDS[_text(unit)]) for _ in range(count)]
        if file.read(8) == b"SUB_NAME":
            raise BadGridError(f"it has more subgrids than the {count} of NUM_FILE")
    subgrids, names, parents = zip(*found, strict=True)
    numbers: dict[str, int | None] = {name: i for i, name in enumerate(names)} | {"NONE": None}
    if unknown := set(parents) - numbers.keys():
        raise BadGridError(f"it lacks the parent subgrid {min(unknown)!r}")
    return children_first(subgrids, [numbers[parent] for parent in parents])


def _ntv2_subgrid(file: BinaryIO, order: str, arcseconds: float) -> tuple[Subgrid, str, str]:
    layout = order + "8s8s8x8s32x" + "8xd" * 6 + "8xi4x"
    key, name, parent, *bounds, count = struct.unpack(layout, _take(file, 176))
    if key != b"SUB_NAME":
        raise BadGridError(f"a subgrid starts with {key!r} in place of SUB_NAME")
    south, north, east, west, dlat, dlon = np.array(bounds) * arcseconds / 3600
    cells = np.array([(north - south) / dlat, (west - east) / dlon])
    whole = np.rint(cells)
    if not (abs(cells - whole) < 0.01).all() or np.prod(whole + 1) != count:
        raise BadGridError(f"the bounds of subgrid {_text(name)!r} do not fit its {count} nodes")
    rows, columns = int(whole[0]) + 1, int(whole[1]) + 1
    # Longitudes and their offsets are positive to the west, and so rows run westwards.
    lattice = Lattice(float(south), float(-west), float(dlat), float(dlon), rows, columns)
    nodes = np.frombuffer(_take(file, 16 * count), f"{order}f4").reshape(rows, columns, 4)
    values = nodes[:, ::-1, :2] * np.array([arcseconds, -arcseconds], np.float32)
    return Subgrid(Path(file.name), Role.HORIZONTAL, lattice, values), _text(name), _text(parent)


def read_nadcon(path: Path) -> list[Subgrid]:
    """A pair of files in arcseconds: .las to the north and .los to the west."""
    pair = [path.with_suffix(path.suffix[:2] + letter + path.suffix[3]) for letter in "ao"]
    if path.suffix.isupper():
        pair = [each.with_suffix(each.suffix.upper()) for each in pair]
    for each in pair:
        if not each.is_file():
            raise FileNotFoundError(f"the grid {each} was not found, and {path.name} needs it")
    (lattice, north), (other, west) = (_nadcon_half(each) for each in pair)
    if lattice != other:
        raise BadGridError(f"{pair[0].name} and {pair[1].name} have different nodes")
    return [Subgrid(path, Role.HORIZONTAL, lattice, np.stack([north, -west], axis=-1))]


def _nadcon_half(path: Path) -> tuple[Lattice, NDArray[Any]]:
    """Records of one spare word and a row. The first record holds the header."""
    with path.open("rb") as file:
        header = _take(file, 96)
        order = "<" if header[72] else ">"
        columns, rows, layers, *floats = struct.unpack(order + "64x3i5f", header)
        # A spacing such as one minute is rounded to single precision in the file.
        west, dlon, south, dlat, angle = (_whole_arcseconds(value) for value in floats)
        if layers != 1 or angle != 0 or columns < 23:
            raise BadGridError(f"{path.name} has {columns} columns, {layers} layers, angle {angle}")
        lattice = Lattice(south, west, dlat, dlon, rows, columns)
        file.seek(0)
        return lattice, _last_floats(file, order, (rows + 1, columns + 1))[1:, 1:]


def _whole_arcseconds(degrees: float) -> float:
    whole = float(np.rint(degrees * 3600)) / 3600
    return whole if np.float32(whole) == degrees else degrees


def read_gtx(path: Path, metres_per_unit: float) -> list[Subgrid]:
    """A big-endian header and rows from the south. As in PROJ, over 1000 m means no data."""
    with path.open("rb") as file:
        lattice = Lattice(*struct.unpack(">4d2i", _take(file, 40)))
        values = _last_floats(file, ">", (lattice.rows, lattice.columns))
    missing = (values == _GTX_NO_DATA) | (abs(values) * metres_per_unit > 1000)
    return [Subgrid(path, Role.VERTICAL, lattice, np.where(missing, np.nan, values)[..., None])]
