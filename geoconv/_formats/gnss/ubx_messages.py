"""The messages of u-blox's UBX protocol that give a position or its status, wherever they stand."""

import dataclasses
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoconv._formats.contract import Mask

SYNC = b"\xb5\x62"
LONGEST = 100


@dataclasses.dataclass(frozen=True)
class Kind:
    """A message of the class NAV. `fields` has each one's type and its offset in the payload."""

    name: str
    id: int
    length: int
    fields: dict[str, tuple[str, int]]

    @property
    def header(self) -> bytes:
        return SYNC + bytes([1, self.id, self.length, 0])

    @property
    def dtype(self) -> np.dtype[Any]:
        types, offsets = zip(*self.fields.values(), strict=True)
        layout = {"names": [*self.fields], "formats": types, "offsets": [6 + n for n in offsets]}
        return np.dtype({**layout, "itemsize": self.length + 8})  # type: ignore[call-overload,no-any-return]


def _run(names: str, kind: str, offset: int) -> dict[str, tuple[str, int]]:
    size = np.dtype(kind).itemsize
    return {name: (kind, offset + size * index) for index, name in enumerate(names.split())}


# The fields have the names that the interface description gives them, but gpsFix is fixType.
_PVT = {
    **{"iTOW": ("<u4", 0), "year": ("<u2", 4), "nano": ("<i4", 16), "pDOP": ("<u2", 76)},
    **_run("month day hour min sec valid", "u1", 6),
    **_run("fixType flags flags2 numSV", "u1", 20),
    **_run("lon lat height hMSL", "<i4", 24),
    **_run("hAcc vAcc", "<u4", 40),
    **_run("velN velE velD", "<i4", 48),
}
_POSLLH = {"iTOW": ("<u4", 0), **_run("lon lat height hMSL", "<i4", 4)} | _run(
    "hAcc vAcc", "<u4", 20
)
_HPPOSLLH = {
    **{"invalid": ("u1", 3), "iTOW": ("<u4", 4)},
    **_run("lon lat height hMSL", "<i4", 8),
    **_run("lonHp latHp heightHp hMSLHp", "i1", 24),
    **_run("hAcc vAcc", "<u4", 28),
}
_HPPOSECEF = {
    **{"iTOW": ("<u4", 4), "invalid": ("u1", 23), "pAcc": ("<u4", 24)},
    **_run("ecefX ecefY ecefZ", "<i4", 8),
    **_run("ecefXHp ecefYHp ecefZHp", "i1", 20),
}
_STATUS = {"iTOW": ("<u4", 0), **_run("fixType flags", "u1", 4), "flags2": ("u1", 7)}
_POSECEF = {"iTOW": ("<u4", 0), **_run("ecefX ecefY ecefZ", "<i4", 4), "pAcc": ("<u4", 16)}
_SOL = {
    **{"iTOW": ("<u4", 0), "pAcc": ("<u4", 24), "pDOP": ("<u2", 44), "numSV": ("u1", 47)},
    **_run("fixType flags", "u1", 10),
    **_run("ecefX ecefY ecefZ", "<i4", 12),
}
KINDS = (
    Kind("STATUS", 0x03, 16, _STATUS),
    Kind("POSECEF", 0x01, 20, _POSECEF),
    Kind("SOL", 0x06, 52, _SOL),
    Kind("POSLLH", 0x02, 28, _POSLLH),
    Kind("PVT", 0x07, 84, _PVT),  # as u-blox 7 has it
    Kind("PVT", 0x07, 92, _PVT | {"invalid": ("u1", 78)}),
    Kind("HPPOSLLH", 0x14, 36, _HPPOSLLH),
    Kind("HPPOSECEF", 0x13, 28, _HPPOSECEF),
)
"""A later one is the more precise."""


@dataclasses.dataclass(frozen=True)
class Messages:
    """Those of one kind."""

    kind: Kind
    starts: NDArray[np.intp]
    records: NDArray[np.void]
    sound: Mask
    """Whether each one's checksum holds."""

    def __getitem__(self, which: slice | Mask) -> "Messages":
        return Messages(self.kind, self.starts[which], self.records[which], self.sound[which])


def messages(data: bytes) -> list[Messages]:
    """The whole ones. Six bytes of header mark them, so damage elsewhere hides none."""
    codes = np.frombuffer(data + bytes(LONGEST), np.uint8)
    syncs = np.flatnonzero(codes == SYNC[0])
    windows = np.lib.stride_tricks.sliding_window_view
    headers = windows(codes, 8)[syncs].view("<u8").ravel() & np.uint64(2**48 - 1)
    found = []
    for kind in KINDS:
        size = kind.length + 8
        starts = syncs[headers == int.from_bytes(kind.header, "little")]
        if len(starts := starts[starts + size <= len(data)]):
            whole = windows(codes, size)[starts]
            found.append(Messages(kind, starts, whole.view(kind.dtype).ravel(), _checks(whole)))
    return found


def _checks(whole: NDArray[np.uint8]) -> Mask:
    """Fletcher's checksum: a running sum of the bytes, and the sum of that, each modulo 256."""
    covered = whole[:, 2:-2]
    weights = np.arange(covered.shape[1], 0, -1).astype(np.uint8)
    first, second = np.einsum("ij->i", covered), np.einsum("ij,j->i", covered, weights)
    holds: Mask = (first == whole[:, -2]) & (second == whole[:, -1])
    return holds
