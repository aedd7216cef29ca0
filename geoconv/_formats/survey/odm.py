"""OpenDroneMap's gcp_list.txt and geo.txt: a CRS, and then rows whose X comes before Y."""

import itertools
import re
import warnings

import polars as pl

from geoconv._common.messages import bad_data, bad_request
from geoconv._formats.contract import Reading
from geoconv._formats.crs import crs_of, declare, is_metric, system_of, xyz_of
from geoconv._formats.survey.rows import NUMBER, RowReader, RowWriter, lines_of
from geoconv._formats.text.decoding import Text

_GCP = ["x", "y", "z", "im_x", "im_y", "image", "name", "extras"]
_POSE = ["yaw", "pitch", "roll", "horizontal_accuracy", "vertical_accuracy", "extras"]
_GEO = ["image", "x", "y", "z", *_POSE]
_IMAGE = ("image", "imagename", "filename", "file", "photo", "sourcefile", "label", "name")


class OdmReader(RowReader):
    def __init__(self, text: Text, reading: Reading) -> None:
        self.text = text
        rest = text.chunks()
        start = [*itertools.islice(rest, 3)]  # a small file is a chunk, and perhaps a last line
        self.chunks = itertools.chain(start, rest)
        lines = pl.concat(lines_of(chunk, first) for first, chunk in start[:2])
        if lines.is_empty():
            raise bad_data("it has no line with a CRS")
        number, first = lines.row(0)
        self.first_line = number + 1
        rows = lines["text"][1:].filter(~lines["text"][1:].str.contains(r"^\s*#"))
        starts_with_x = rows.head(100).str.contains(rf"^\s*{NUMBER}\s")
        is_gcp = 2 * starts_with_x.sum() > len(starts_with_x)
        self.description = "OpenDroneMap " + ("control points" if is_gcp else "image positions")
        self.names, self.least = (_GCP, 6) if is_gcp else (_GEO, 3)
        if len(start) < 3 and len(rows):  # so the optional columns that no row has can be left out
            widest = rows.str.count_matches(r"\S+").to_numpy().max()
            self.names = self.names[: max(self.least, widest)]
        try:
            system = system_of(_crs(first.strip()))
        except ValueError as error:
            raise bad_data("its first line, {!r}, is no usable CRS: {}", first, error) from None
        self.declared, self.units = declare(system, [name for name in "xyz" if name in self.names])


def _crs(line: str) -> str:
    if found := re.fullmatch(r"WGS84\s+UTM\s+0?([1-9]|[1-5]\d|60)\s*([NS])", line, re.IGNORECASE):
        return f"EPSG:{(32600 if found[2] in 'Nn' else 32700) + int(found[1])}"
    # A PROJ string can name files, and PROJ takes a bare word for the closest name of any CRS.
    if not re.match(r"(?i)'?(EPSG:\d|(\+\S+\s+)*\+proj=)", line) or re.search(r"\+init=.*/", line):
        raise ValueError("it must be like EPSG:32632, WGS84 UTM 32N or a PROJ string")
    return line.strip("'")


class OdmWriter(RowWriter):
    def start(self) -> None:
        system = self.layout.system
        position = xyz_of(self.layout, "an OpenDroneMap file")
        if (crs := crs_of(system, with_heights=False)) is None or crs.is_geocentric:
            raise bad_request("OpenDroneMap needs a projected or geographic CRS; check {to}")
        if not (image := self.find(*_IMAGE)):
            raise bad_request(
                "an OpenDroneMap file needs a column called image, and for control points im_x "
                "and im_y too"
            )
        self._image, pixel = image, [self.find("imx", "px"), self.find("imy", "py")]
        if all(pixel):
            name = self.find("gcpname", "gcp", "name", "point")
            wanted = [*[*position, None][:3], *pixel, image, name if name != image else None]
            wanted.append(self.find("extras"))
        else:
            optional = [self.find(name.replace("_", "")) for name in _POSE]
            wanted = [image, *[*position, None][:3], *optional]
        while wanted[-1] is None:
            wanted.pop()
        self._columns = wanted
        self.leave_out_all_but(wanted)
        code = None if crs.is_bound else crs.to_epsg()
        rest = system.heights.kind, system.heights.metres, system.epoch
        if code and is_metric(crs) and rest == ("h", 1, None):
            self.tells = "system"
        with warnings.catch_warnings(action="ignore"):  # that a PROJ string says less than WKT
            self.put(f"{f'EPSG:{code}' if code else crs.to_proj4()}\n".encode())

    def lines(self, frame: pl.DataFrame) -> pl.Series:
        images = frame[self._image].fill_null("")
        if len(bad := images.filter(~images.str.contains(r"^[^\s#]\S*$"))):
            raise bad_data("OpenDroneMap cannot read {!r} as the name of an image", bad[0])
        cells = [pl.col(name) if name else pl.lit(None, pl.String) for name in self._columns]
        # A cell goes by its place, so a gap before another must be filled.
        cells = [cell.str.strip_chars().replace("", None).fill_null("\0") for cell in cells]
        line = pl.concat_str(cells, separator=" ").str.strip_chars_end("\0 ")
        line = line.str.replace_all("\0", "nan", literal=True).str.replace_all(r"[\r\n]+", " ")
        return frame.select(line).to_series()
