"""Reading GPX 1.0 and 1.1 (topografix.com/gpx.asp), which is held whole.

GDAL is not used, as it takes a damaged number for 0 and 3.12 loses the extensions of a track's
points. The layers and columns have the names that it gives them.
"""

from collections.abc import Collection, Iterator
from pathlib import Path
from xml.parsers.expat import XMLParserType

import polars as pl

from geoconv._common.messages import bad_request, listed
from geoconv._formats.contract import BATCH_ROWS, Batch, Reader, Reading, unique
from geoconv._formats.gis import documents
from geoconv._formats.gis.points import AT_SEA_LEVEL, axis_names, lay_out
from geoconv._formats.table import pick_layer

_LAYERS = {"wpt": "waypoints", "rtept": "route_points", "trkpt": "track_points"}
_LINES = {"routes": "route_points", "tracks": "track_points"}
_FLOATS = ("course", "speed", "magvar", "geoidheight", "hdop", "vdop", "pdop", "ageofdgpsdata")
_TYPES = dict.fromkeys(_FLOATS, pl.Float64) | dict.fromkeys(("sat", "dgpsid"), pl.Int64)
_LINE, _LON, _LAT, _ELE = "<line", "<lon", "<lat", "<ele"  # which no tag can be called
_Row = dict[str, str | int | None]


class _Points:
    """Gathers a row for each point. Each element in it that holds only text becomes a column."""

    def __init__(self) -> None:
        self.rows: dict[str, list[_Row]] = {name: [] for name in _LAYERS.values()}
        self.frames: dict[str, list[pl.DataFrame]] = {name: [] for name in _LAYERS.values()}
        self.path: list[str] = []
        self.row: _Row | None = None
        self.text: list[str] | None = None
        self.name: str | None = None
        self.counts = dict.fromkeys(("rte", "trk", "trkseg", "point"), -1)

    def attach(self, parser: XMLParserType, root: str) -> None:
        self.parser, self.prefix = parser, root.removesuffix("gpx")
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        parser.CharacterDataHandler, parser.buffer_text = self.data, True
        self.path.append("gpx")

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.path.append(tag := tag.removeprefix(self.prefix))
        self.text = []
        if self.row is not None:
            if tag == "link":
                self.put("link", attributes.get("href", ""))
        elif tag in _LAYERS:
            self.depth, self.row = len(self.path), self.place(tag)
            self.row[_LINE] = self.parser.CurrentLineNumber
            self.row[_LON], self.row[_LAT] = attributes.get("lon"), attributes.get("lat")
        elif tag in ("rte", "trk", "trkseg"):
            self.counts |= {tag: self.counts[tag] + 1, "point": -1}
            if tag != "trkseg":
                self.name, self.counts["trkseg"] = None, -1

    def place(self, tag: str) -> _Row:
        """Where a new point is in its route or track."""
        counts = self.counts
        counts["point"] += 1
        if tag == "rtept":
            own = {"route_fid": counts["rte"], "route_point_id": counts["point"]}
            return {**own, "route_name": self.name}
        if tag == "trkpt":
            own = {"track_fid": counts["trk"], "track_seg_id": counts["trkseg"]}
            return {**own, "track_seg_point_id": counts["point"], "track_name": self.name}
        return {}

    def data(self, text: str) -> None:
        if self.text is not None:
            self.text.append(text)

    def end(self, _: str) -> None:
        text, self.text, tag = "".join(self.text or ()), None, self.path.pop()
        if self.row is None:
            if tag == "name" and self.path[-1] in ("rte", "trk"):
                self.name = text
        elif len(self.path) < self.depth:
            self.rows[layer := _LAYERS[tag]].append(self.row)
            self.row = None
            if len(self.rows[layer]) == 50_000:  # as columns they take a fifth of the room
                self.pack(layer)
        elif text.strip():
            if tag == "ele" and len(self.path) == self.depth:
                tag = _ELE
            elif self.path[-1] == "link":
                tag = f"link_{tag}"
            self.put(tag.removeprefix("geoconv:").removeprefix("ogr:").replace(":", "_"), text)

    def put(self, name: str, text: str) -> None:
        assert self.row is not None
        self.row[unique([name], self.row)[0] if name in self.row else name] = text

    def pack(self, layer: str) -> list[pl.DataFrame]:
        if self.rows[layer]:
            self.frames[layer].append(pl.from_dicts(self.rows[layer], infer_schema_length=None))
            self.rows[layer] = []
        return self.frames[layer]

    def frame(self, layer: str) -> pl.DataFrame:
        ours = dict.fromkeys((_LON, _LAT, _ELE), pl.String) | {_LINE: pl.Int64}
        return pl.concat([pl.DataFrame(schema=ours), *self.pack(layer)], how="diagonal_relaxed")


def _typed(column: pl.Series) -> pl.Series:
    """As numbers, if the schema says that they are and each is one."""
    if column.name not in _TYPES:
        return column
    numbers = column.str.strip_chars().cast(_TYPES[column.name], strict=False)
    return numbers if numbers.null_count() == column.null_count() else column


class GpxReader(Reader):
    def __init__(self, path: Path, reading: Reading) -> None:
        points = _Points()
        text = documents.decoded(documents.content_of(path), reading.encoding)
        documents.checked_xml(text, "gpx", points.attach)
        found = [name for name in _LAYERS.values() if points.pack(name)] or ["waypoints"]
        if reading.layer is not None:
            asked = str(reading.layer).strip().lower()
            asked = _LINES.get(asked, asked)
            found = [asked if asked in points.frames else pick_layer(found, reading.layer, "layer")]
        if len(found) > 1:
            raise bad_request("it has several layers; choose with {layer}: {}", listed(found))
        self.description = f"GPX, layer {found[0]!r}"
        frame = points.frame(found[0])
        self._lines, self._done = frame[_LINE], 0
        used = [_typed(c) for c in frame if c.name[0] != "<" and c.null_count() < len(c)]
        attributes = [column.name for column in used]
        has_z = frame[_ELE].is_not_null().any() or frame.is_empty()
        axes = axis_names(AT_SEA_LEVEL, has_z, attributes, reading)
        own = [frame[key].alias(name) for key, name in zip((_LON, _LAT, _ELE), axes, strict=False)]
        self._frame = pl.DataFrame([*used, *own])
        lay_out(self, self._frame.columns, AT_SEA_LEVEL, axes, reading)

    def progress(self) -> float | None:
        return self._done / max(1, len(self._lines))

    def batches(self, numeric: Collection[str], carried: Collection[str]) -> Iterator[Batch]:
        for start in range(0, max(1, len(self._lines)), BATCH_ROWS):
            self._done = min(start + BATCH_ROWS, len(self._lines))
            yield self._batch(start)

    def _batch(self, start: int) -> Batch:
        return Batch(
            self._frame.slice(start, BATCH_ROWS),
            lambda row: f"line {self._lines[start + row]}, point {start + row + 1}",
        )
