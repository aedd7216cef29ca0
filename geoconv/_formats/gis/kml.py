"""Reading KML (OGC 07-147r2) and KMZ, through pyogrio."""

import dataclasses
import re
from pathlib import Path
from xml.parsers.expat import XMLParserType

import numpy as np
import polars as pl

from geoconv._common.messages import bad_data
from geoconv._formats.contract import unique
from geoconv._formats.gis import documents
from geoconv._formats.gis.layers import Layer
from geoconv._formats.gis.points import AT_SEA_LEVEL
from geoconv._formats.gis.reader import LayerReader
from geoconv._plan.system import System

FOR_DRAWING = ("altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon")
"""The fields that GDAL makes of how a KML placemark looks."""
_NUMBER = r"(?:[-+]?(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d++)?|nan)"
_TUPLE = rf"{_NUMBER}\s*,\s*{_NUMBER}(?:\s*,\s*{_NUMBER})?"
_VALID = {
    "coordinates": re.compile(rf"(?ia)\s*+(?:{_TUPLE},?(?:\s++|\Z))*+"),
    "coord": re.compile(rf"(?ia)\s*+(?:{_NUMBER}(?:\s++{_NUMBER}){{1,2}}\s*+)?"),
}


def _check_numbers(parser: XMLParserType, root: str) -> None:
    """GDAL takes what it can of a bad position, such as one with decimal commas, and goes on."""
    parts: list[str] = []

    def start(tag: str, attributes: object) -> None:
        if tag.rpartition(":")[2] in _VALID:
            parts.clear()
            parser.CharacterDataHandler, parser.EndElementHandler = parts.append, end

    def end(tag: str) -> None:
        parser.CharacterDataHandler = parser.EndElementHandler = None
        valid, text = _VALID.get(tag.rpartition(":")[2], _VALID["coord"]), "".join(parts)
        good = valid.match(text)
        assert good
        if rest := text[good.end() :]:
            raise bad_data(
                "line {}: cannot read {!r} as longitude, latitude and height",
                *(parser.CurrentLineNumber - rest.count("\n"), rest.splitlines()[0][:60]),
            )

    parser.StartElementHandler = start


def _filled(attributes: pl.DataFrame) -> pl.DataFrame:
    """Less the columns that a format offers and the file does not use."""
    empty = [c.name for c in attributes if c.null_count() == len(c) or (c.cast(str) == "").all()]
    return attributes.drop(empty)


def _renamed(attributes: pl.DataFrame, new: dict[str, str]) -> pl.DataFrame:
    """Where a new name is free."""
    return attributes.rename(
        {a: b for a, b in new.items() if a in attributes and b not in attributes}
    )


class KmlReader(LayerReader):
    description = "KML"
    options = {"datetime_as_string": True}  # noqa: RUF012

    def content(self, path: Path) -> bytes:
        return documents.content_of(path)

    def system(self, layer: Layer) -> System:
        return AT_SEA_LEVEL

    def prepare(self, path: Path, folder: Path) -> str:
        text = documents.decoded(self.content(path), self.reading.encoding)
        # A moment of a track may have no position, which GDAL would put at 0, 0.
        text = re.sub(r"<gx:coord\s*(/>|>\s*</gx:coord>)", "<gx:coord>nan nan</gx:coord>", text)
        body = documents.checked_xml(text, "kml", _check_numbers)
        (folder / "main.kml").write_bytes(documents.only_kml(body))
        if "<NetworkLink" in text:
            self.warn("it links to other files, which geoconv does not follow")
        # GDAL keeps only the first and last times of a track.
        tracks = "".join(re.findall(r"(?s)<gx:Track\b.*?</gx:Track>", text))
        self._times = re.findall(r"<when>\s*([^<\s]*)", tracks)
        return str(folder / "main.kml")

    def tidy(self, layer: Layer) -> Layer:
        attributes = layer.attributes.with_columns(pl.col("^altitudeMode$").cast(pl.String))
        modes = attributes.get_column("altitudeMode", default=pl.Series([""] * attributes.height))
        mode, z = modes.fill_null("").gather(layer.feature), layer.at[:, 2]
        attributes = _filled(attributes.drop(FOR_DRAWING, strict=False))
        attributes = _renamed(attributes, {"Name": "name", "timestamp": "time"})
        if "id" in attributes and attributes["id"].str.contains(r"^points\.\d+$").all():
            attributes = attributes.drop("id")  # which GDAL made up as it wrote them
        attributes = _renamed(attributes, {"id2": "id"})
        own = []
        if (relative := mode.str.starts_with("relative").to_numpy() & (z != 0)).any():
            own.append(pl.Series("above_ground", np.where(relative, z, np.nan), nan_to_null=True))
            self.warn("heights that are relative to the ground were moved to a column of their own")
        if layer.line.any() and len(self._times) == np.count_nonzero(layer.line):
            places = pl.Series(np.cumsum(layer.line > 0) - 1).set(pl.Series(layer.line == 0), None)
            own.append(pl.Series("time", self._times).gather(places))
        # A point that is drawn on the ground has 0 for want of a height.
        z[relative | ((z == 0) & (mode != "absolute").to_numpy())] = np.nan
        if not own:
            return dataclasses.replace(layer, attributes=attributes)
        names = unique([column.name for column in own], attributes.columns)
        columns = [column.gather(layer.feature) for column in attributes]
        attributes = pl.DataFrame([*columns, *map(pl.Series.alias, own, names)])
        return dataclasses.replace(layer, attributes=attributes, feature=np.arange(len(z)))


class KmzReader(KmlReader):
    description = "KMZ"

    def content(self, path: Path) -> bytes:
        return documents.kml_in(path)
