"""Writing GPX 1.1 (topografix.com/GPX/1/1). GDAL's own writer takes no stream of batches."""

import re

import polars as pl

from geoconv._formats.cells import as_text
from geoconv._formats.contract import Batch, Mask, Writer, unique
from geoconv._formats.gis.points import wgs84_axes
from geoconv._formats.survey.rows import as_digits
from geoconv._version import __version__

_HEAD = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<gpx version="1.1" creator="geoconv {}" '
    'xmlns="http://www.topografix.com/GPX/1/1" xmlns:geoconv="urn:geoconv:gpx">\n'
)
_ELEMENTS = ("name", "cmt", "desc", "src", "sym", "type")  # of text, in the order of the schema
_OF_TRACK = ("track_fid", "track_seg_id", "track_seg_point_id", "track_name")
_MOMENT = r"^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[-+]\d\d:\d\d)$"
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"}


def _element(tag: str, text: pl.Expr) -> pl.Expr:
    """Nothing for a null. XML has no way to write most control characters."""
    text = text.str.replace_many(_ESCAPES)
    text = text.str.replace_all(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", "\ufffd")
    return (f"<{tag}>" + text + f"</{tag}>").fill_null("")


class GpxWriter(Writer):
    """Writes a track if the rows came from one or have times and no names, and else waypoints."""

    tells = "system"

    def start(self) -> None:
        self._axes = wgs84_axes(self, "GPX", "elevation")
        others = [name for name in self.layout.names if name not in self._axes]
        found = {name.strip().lower(): name for name in reversed(others)}
        self._own = {tag: found[tag] for tag in ("time", *_ELEMENTS) if tag in found}
        self._in_tracks = {*_OF_TRACK[:2]} <= {*others}
        is_named = found.keys() & {"name", "station", "satellite"}
        self._is_track = self._in_tracks or ("time" in found and not is_named)
        used = [*self._own.values(), *_OF_TRACK * self._in_tracks]
        others = [name for name in others if name not in used]
        tags = (re.sub(r"^(?![A-Za-z_])|[^A-Za-z\d_]", "_", name.strip()) for name in others)
        self._extensions = dict(zip(unique(tags), others, strict=True))
        self._last: tuple[str | None, ...] | None = None
        self.file.write(_HEAD.format(__version__).encode())

    def write(self, batch: Batch, new: list[pl.Series], keep: Mask | None) -> None:
        frame = self.layout.merged(batch, [as_digits(column, None) for column in new], keep)
        frame = frame.with_columns(pl.selectors.datetime().dt.to_string("iso:strict"))
        frame = pl.DataFrame([as_text(column) for column in frame])
        if frame[self._axes[0]].null_count():
            self.warn("left out the rows with no position, which GPX cannot hold")
            frame = frame.filter(frame[self._axes[0]].is_not_null())
        if frame.height:
            lines = frame.select(self._breaks(frame) + self._point(frame)).to_series()
            self.file.write(lines.str.join("").item().encode())

    def _point(self, frame: pl.DataFrame) -> pl.Expr:
        lon, lat, *height = (pl.lit(frame[name]) for name in self._axes)
        own = {tag: pl.lit(frame[name]) for tag, name in self._own.items()}
        more = {tag: pl.lit(frame[name]) for tag, name in self._extensions.items()}
        if "time" in own:  # GPX's own is UTC, so a time that names no zone is not put there
            is_moment = own["time"].str.contains(_MOMENT)
            more["time"] = pl.when(~is_moment).then(own["time"])
            own["time"] = pl.when(is_moment).then(own["time"])
        tag = "trkpt" if self._is_track else "wpt"
        parts = [_element("ele", each) for each in height]
        parts += [_element(name, text) for name, text in own.items()]
        if more:
            inner = pl.concat_str(_element(f"geoconv:{name}", text) for name, text in more.items())
            parts.append(pl.when(inner != "").then("<extensions>" + inner + "</extensions>"))
        start = f'<{tag} lat="' + lat + '" lon="' + lon + '">'
        return pl.concat_str(start, *parts, pl.lit(f"</{tag}>\n"), ignore_nulls=True)

    def _breaks(self, frame: pl.DataFrame) -> pl.Expr:
        """What ends a track or a segment and starts the next, before each row."""
        if not self._is_track:
            return pl.lit("")
        ids = [frame.get_column(n, default=pl.Series([""] * frame.height)) for n in _OF_TRACK[:2]]
        track, segment = (
            pl.lit(column.ne_missing(pl.Series([before], dtype=pl.String).append(column[:-1])))
            for column, before in zip(ids, self._last or (None, None), strict=True)
        )
        is_first = (pl.int_range(frame.height) == 0) & (self._last is None)
        self._last = ids[0][-1], ids[1][-1]
        name = pl.col("track_name") if self._in_tracks and "track_name" in frame else None
        opening = "<trk>" + (pl.lit("") if name is None else _element("name", name)) + "<trkseg>\n"
        return (
            pl.when(is_first).then(opening)
            .when(track).then("</trkseg></trk>\n" + opening)
            .when(segment).then(pl.lit("</trkseg><trkseg>\n"))
            .otherwise(pl.lit(""))
        )  # fmt: skip

    def finish(self) -> None:
        self.file.write(b"</trkseg></trk>\n" * (self._last is not None) + b"</gpx>\n")
