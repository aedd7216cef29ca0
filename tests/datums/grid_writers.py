"""Grid files made from the formats' descriptions, with none of geoconv's code."""

import dataclasses
import struct

import numpy as np
import tifffile


@dataclasses.dataclass
class Patch:
    """`values[row, column, band]` runs north and east. Offsets are arcseconds north and east."""

    south: float
    west: float
    dlat: float
    dlon: float
    values: np.ndarray
    name: str = "ROOT"
    parent: str = "NONE"

    @property
    def north(self):
        return self.south + (self.values.shape[0] - 1) * self.dlat

    @property
    def east(self):
        return self.west + (self.values.shape[1] - 1) * self.dlon

    @property
    def box(self):
        return self.south, self.north, self.west, self.east


def patch(south=40, west=10, rows=9, columns=25, spacing=0.5, bands=2, seed=0, **names):
    values = np.random.default_rng(seed).uniform(2, 3, (rows, columns, bands)).astype("f4")
    return Patch(south, west, spacing, spacing / 2, values, **names)


def _records(order, **fields):
    def encode(value):
        if isinstance(value, str):
            return value.ljust(8).encode()
        return struct.pack(order + ("i4x" if isinstance(value, int) else "d"), value)

    return b"".join(encode(key) + encode(value) for key, value in fields.items())


def ntv2(path, *patches, order="<", unit="SECONDS", overview=None, header=None):
    """`overview` and `header` overwrite fields of the file and of each subgrid."""
    per_degree = {"MINUTES": 60.0, "DEGREES": 1.0}.get(unit, 3600.0)
    fields = {"NUM_OREC": 11, "NUM_SREC": 11, "NUM_FILE": len(patches), "GS_TYPE": unit}
    fields |= {"VERSION": "NTv2.0", "SYSTEM_F": "A", "SYSTEM_T": "B"}
    fields |= dict.fromkeys(["MAJOR_F", "MINOR_F", "MAJOR_T", "MINOR_T"], 6378137.0)
    data = _records(order, **fields | (overview or {}))
    for p in patches:
        fields = {"SUB_NAME": p.name, "PARENT": p.parent, "CREATED": "", "UPDATED": ""}
        keys = ["S_LAT", "N_LAT", "E_LONG", "W_LONG", "LAT_INC", "LONG_INC"]
        bounds = per_degree * np.array([p.south, p.north, -p.east, -p.west, p.dlat, p.dlon])
        fields |= dict(zip(keys, bounds, strict=True)) | {"GS_COUNT": p.values.size // 2}
        shifts = p.values[:, ::-1] * [1, -1] * (per_degree / 3600)
        nodes = np.dstack([shifts, np.zeros_like(shifts)]).astype(order + "f4")
        data += _records(order, **fields | (header or {})) + nodes.tobytes()
    path.write_bytes(data + _records(order, END=0.0))
    return path


def nadcon(path, p, order="<", **wrong):
    rows, columns, _ = p.values.shape
    fields = {"columns": columns, "rows": rows, "layers": 1, "west": p.west, "dlon": p.dlon}
    fields |= {"south": p.south, "dlat": p.dlat, "angle": 0} | wrong
    header = struct.pack(
        order + "56s8s3i5f", b"NADCON EXTRACTED REGION", b"NADGRD", *fields.values()
    )
    for suffix, values in ((".las", p.values[..., 0]), (".los", -p.values[..., 1])):
        records = np.pad(values, ((0, 0), (1, 0))).astype(order + "f4").tobytes()
        path.with_suffix(suffix).write_bytes(header.ljust(4 * columns + 4, b"\0") + records)
    return path.with_suffix(".las")


def gtx(path, p, **wrong):
    fields = {"south": p.south, "west": p.west, "dlat": p.dlat, "dlon": p.dlon}
    fields |= {"rows": p.values.shape[0], "columns": p.values.shape[1]} | wrong
    path.write_bytes(struct.pack(">4d2i", *fields.values()) + p.values.astype(">f4").tobytes())
    return path


HORIZONTAL = {
    "TYPE": "HORIZONTAL_OFFSET",
    ("DESCRIPTION", 0): "latitude_offset",
    ("DESCRIPTION", 1): "longitude_offset",
}
GEOID = {"TYPE": "VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL", ("DESCRIPTION", 0): "geoid_undulation"}

VELOCITY, TRANSLATION = {"TYPE": "VELOCITY"}, {"TYPE": "GEOCENTRIC_TRANSLATION"}
PROJECTED = {1024: 1, 2048: None, 3072: 5514}


def _xml(items):
    def item(key, text):
        if isinstance(key, str):
            return f'<Item name="{key}">{text}</Item>'
        role = "" if key[0].islower() else f' role="{key[0].lower()}"'
        return f'<Item name="{key[0]}" sample="{key[1]}"{role}>{text}</Item>'

    return f"<GDALMetadata>{''.join(item(*pair) for pair in items.items())}</GDALMetadata>"


def geotiff(
    path, *patches, items=HORIZONTAL, later=None, keys=None, no_data=None, file=None, **options
):
    """`later` is the metadata of the pages after the first. A key set to None is left out."""
    keys = {k: v for k, v in ({1024: 2, 1025: 2, 2048: 4326} | (keys or {})).items() if v}
    directory = [1, 1, 1, len(keys), *(w for k in sorted(keys) for w in (k, 0, 1, keys[k]))]
    half = 0.5 * (keys.get(1025) == 1)
    with tifffile.TiffWriter(path, **file or {}) as tiff:
        for number, p in enumerate(patches):
            tags = [
                (33550, "d", 3, (p.dlon, p.dlat, 0)),
                (33922, "d", 6, (0, 0, 0, p.west - half * p.dlon, p.north + half * p.dlat, 0)),
                (34735, "H", len(directory), directory),
                (42112, "s", 0, _xml(later if number and later is not None else items)),
                *[(42113, "s", 0, str(no_data))] * (no_data is not None),
            ]
            settings = {"planarconfig": "separate", "photometric": "minisblack"} | options
            pixels = p.values[::-1]
            if pixels.shape[2] == 1:
                pixels, settings["planarconfig"] = pixels[..., 0], None
            elif settings["planarconfig"] == "separate":
                pixels = np.moveaxis(pixels, -1, 0)
            tiff.write(pixels, extratags=tags, metadata=None, **settings)
    return path
