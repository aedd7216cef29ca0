"""The table of formats, which feeds detection, `--format`, `geoconv formats` and the docs.

A format's module is imported when it is first needed, so that this one imports nothing heavy.
"""

import contextlib
import dataclasses
import importlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geoconv._common.checks import one_of, require
from geoconv._common.messages import Spelling, bad_request, listed, option

if TYPE_CHECKING:
    from geoconv._formats.contract import Reader, Reading, Writer, Writing


@dataclasses.dataclass(frozen=True)
class Format:
    """A file is of the first format whose `magic`, `signature` and `probe` all hold, of those that
    it has. One with none of them is known only by its suffix or its name."""

    name: str
    title: str
    suffixes: tuple[str, ...]
    reader: str
    """A class below `_formats`, which takes a `Text` if `is_text` and else a file's path."""
    writer: str | None = None
    is_text: bool = False
    magic: bytes | None = None
    """A pattern that its first bytes match."""
    signature: str | None = None
    """A pattern that is found in the first 64 kB of its text, with LF for every line end."""
    probe: str | None = None
    """A function `(start: bytes, path: Path | None) -> bool` of those 64 kB."""
    is_quoted: bool = False
    """Whether a table may hold its signature in a cell, so that .csv and .tsv overrule that."""
    needs: tuple[str, str] | None = None
    """An optional module, and the extra that brings it."""
    takes: tuple[str, ...] = ("append",)
    """The options that apply to it, of `layer` and those for writing."""

    def load(self, name: str) -> Any:
        if self.needs:
            require(*self.needs, f"a {(*self.suffixes, self.name)[0]} file")
        return member(name)


def member(name: str) -> Any:
    module, _, last = name.rpartition(".")
    return getattr(importlib.import_module(f"geoconv._formats.{module}"), last)


DELIMITED = Format(
    *("text", "Delimited text", (".csv", ".tsv", ".xyz", ".txt")),
    *("text.delimited.DelimitedReader", "text.writer.DelimitedWriter"),
    is_text=True,
    takes=("append", "decimals", "escape_formulas"),
)
_TABLES = (
    Format(
        *("geoparquet", "GeoParquet points", (".geoparquet",)),
        *("gis.geoparquet.GeoParquetReader", "gis.geoparquet.GeoParquetWriter"),
        magic=rb"PAR1\x15",
        probe="gis.geoparquet.is_geoparquet",
    ),
    Format(
        *("parquet", "Parquet", (".parquet", ".pq"), "arrow.ParquetReader", "arrow.ParquetWriter"),
        magic=rb"PAR1\x15",
    ),
    Format(
        *("arrow", "Arrow IPC", (".arrow", ".feather", ".ipc")),
        *("arrow.ArrowReader", "arrow.ArrowWriter"),
        magic=rb"ARROW1\0\0|\xff{4}..\0\0.\0\0\0",
    ),
    Format("npy", "NumPy array", (".npy",), "npy.NpyReader", "npy.NpyWriter", magic=rb"\x93NUMPY"),
    Format(
        *("las", "LAS and LAZ", (".las", ".laz"), "las.reader.LasReader", "las.writer.LasWriter"),
        magic=rb"LASF.{20}[\x01\x02]",
        needs=("laspy", "las"),
        takes=("scale",),
    ),
)
_SURVEY = (
    Format(
        *("pnezd", "Survey points, northing first", ()),
        *("survey.pnezd.PnezdReader", "survey.pnezd.PnezdWriter"),
        is_text=True,
        takes=("decimals",),
    ),
    Format(
        *("penzd", "Survey points, easting first", ()),
        *("survey.pnezd.PenzdReader", "survey.pnezd.PenzdWriter"),
        is_text=True,
        takes=("decimals",),
    ),
    Format(
        *("odm", "OpenDroneMap gcp_list.txt, geo.txt", ()),
        *("survey.odm.OdmReader", "survey.odm.OdmWriter"),
        is_text=True,
        # A CRS, and then a row that names an image before its position or after its pixel.
        signature=r"(?i)\A\s*(EPSG:\d|WGS84\s+UTM|'?(\+\S+ +)*\+proj=).*\n(\s*#.*\n)*\s*"
        r"(\S+\.[a-z]\w{2,3}([ \t]+[-+.\d]+){2}|(([-+.\de]+|nan)[ \t]+){5}\S+\.[a-z]\w{2,3}\b)",
        needs=("pyproj", "crs"),
        takes=("decimals",),
    ),
)
_XML = rb"(\xef\xbb\xbf)?\s*(<\?[^>]*>\s*|<!DOCTYPE[^>]*>\s*|<!--(?>.*?-->)\s*)*+<(\w+:)?"
_OGR: dict[str, Any] = {"needs": ("pyogrio", "gis"), "takes": ("append", "layer")}
_GIS = (
    Format(
        *("gpx", "GPX", (".gpx",), "gis.gpx_reader.GpxReader", "gis.gpx_writer.GpxWriter"),
        magic=_XML + rb"gpx\b",
        takes=("append", "layer"),
    ),
    Format(
        *("kml", "KML", (".kml",), "gis.kml.KmlReader", "gis.writer.KmlWriter"),
        magic=_XML + rb"kml\b",
        **_OGR,
    ),
    Format(
        *("kmz", "Zipped KML", (".kmz",), "gis.kml.KmzReader"),
        magic=rb"PK\x03\x04",
        probe="gis.documents.is_kmz",
        **_OGR,
    ),
    Format(
        *("geojson", "GeoJSON", (".geojson",)),
        *("gis.reader.GeoJsonReader", "gis.writer.GeoJsonWriter"),
        magic=rb'(\xef\xbb\xbf)?\s*\{(?!\s*"type"\s*:\s*"Topology")(?=\s*").*?"type"\s*:\s*'
        rb'"(Feature(Collection)?|(Multi)?(Point|LineString|Polygon)|GeometryCollection)"',
        **_OGR,
    ),
    Format(
        *("gpkg", "GeoPackage", (".gpkg",)),
        *("gis.reader.GeoPackageReader", "gis.writer.GeoPackageWriter"),
        magic=rb"SQLite format 3\0.{52}GP(KG|1[01])",
        **_OGR,
    ),
    Format(
        *("shapefile", "Shapefile", (".shp",)),
        *("gis.reader.ShapefileReader", "gis.writer.ShapefileWriter"),
        magic=rb"\0\0\x27\x0a.{24}\xe8\x03\0\0",
        **_OGR,
    ),
    Format(
        *("workbook", "Workbook", (".xlsx", ".xlsm", ".xls", ".ods"), "workbook.WorkbookReader"),
        magic=rb"PK\x03\x04|\xd0\xcf\x11\xe0",
        probe="workbook.is_workbook",
        needs=("fastexcel", "gis"),
        takes=("layer",),
    ),
)
_GNSS = (
    Format(
        *("sp3", "SP3 orbits", (".sp3",), "gnss.sp3.Sp3Reader"),
        is_text=True,
        signature=r"\A\s*#[a-dA-D ][PV ]\d{4} +\d\d? +\d\d? +\d\d? +\d\d? +\d*\.\d",
    ),
    Format(
        *("sinex", "SINEX solutions", (".snx",), "gnss.sinex.SinexReader"),
        is_text=True,
        signature=r"\A\s*%=SNX",
    ),
    Format(
        *("csrs-ppp", "NRCan CSRS-PPP positions", (), "gnss.csrs.CsrsReader"),
        is_text=True,
        signature=r"(?m)^ *DIR\s+FRAME\s+STN\s.*\sLAT(DD|\(d\))\s.*\sHGT\(m\)",
    ),
    Format(
        *("rtklib", "RTKLIB solutions and Emlid logs", (".pos", ".llh", ".enu")),
        "gnss.rtklib.PosReader",
        is_text=True,
        signature=(
            r"% +(GPST|UTC|JST)[\s,;]+\S+\((m|deg|d'\")\)"
            r"|(?m:^ *%.{0,40}(x-ecef\(m\)|e-baseline\(m\)|latitude\((deg|d'\")\)[ \t,;]+longitude"
            r"\S+[ \t,;]+height\(m\))[ \t,;])"
            # With no header, but perhaps short lines or a row cut short: a time, a position, Q,
            # the count of satellites, and eight numbers.
            r"|\A(?>\s*(?:[ \t,;]*+[^\s,;]++){1,10}[ \t,;]*\n){0,20}\s*(?:[-\d./: ]*\n)?"
            r"(\d{4}/\d\d/\d\d \d\d:\d\d:| *\d{3,4}[ \t,;]+)[\d.]+"
            r"([ \t,;]+-?[\d.]+){3,7}[ \t,;]+[0-7][ \t,;]+\d+([ \t,;]+-?\d+\.\d{4}){6}[ \t,;]"
        ),
    ),
    Format(
        *("gnsslogger", "Android GnssLogger", (), "gnss.android.GnssLoggerReader"),
        is_text=True,
        signature=r"(?ms)^# ?Fix,Provider,(?:(?=.*^Fix,)|(?!.*GGA,))",
    ),
    Format(
        *("nmea", "NMEA 0183", (".nmea",), "gnss.nmea.NmeaReader"),
        is_text=True,
        signature=r"\$[A-Z]{2}(GGA|GNS|RMC|GSV|GSA|GLL),",
        is_quoted=True,
    ),
    Format(
        *("mrk", "DJI photograph positions", (".mrk",), "gnss.mrk.MrkReader"),
        is_text=True,
        signature=r"\d\][\s,]+-?[\d.]+[\s,]+N[\s,]+-?[\d.]+[\s,]+E[\s,]+-?[\d.]+[\s,]+V\b",
    ),
    Format(
        *("bernese", "Bernese coordinates", (".crd",), "gnss.bernese.CrdReader"),
        is_text=True,
        signature=r"(?m)^ ?LOCAL GEODETIC DATUM:",
    ),
    Format(
        *("pride", "PRIDE PPP-AR kinematic positions", (), "gnss.pride.KinReader"),
        is_text=True,
        signature=r"END OF HEADER\s+\* *Mjd +Sod +X |\A\s*Kinematic Trajectory ",
    ),
    Format("ubx", "u-blox UBX", (".ubx",), "gnss.ubx.UbxReader", probe="gnss.ubx.probe"),
    Format("sbet", "Applanix SBET", (".sbet",), "gnss.sbet.SbetReader", probe="gnss.sbet.probe"),
)
FORMATS = (DELIMITED, *_TABLES, *_SURVEY, *_GIS, *_GNSS)
WRITABLE = [suffix for each in FORMATS if each.writer for suffix in each.suffixes]
_USES = {"escape_formulas": "text", "decimals": "text", "scale": "LAS and LAZ", "append": "tables"}


def suffix_of(path: Path | None) -> str:
    """In lower case, with the one before it if it is `.gz`."""
    if path is None:
        return ".csv"
    name = path.name.lower()
    return Path(name.removesuffix(".gz")).suffix + ".gz" * name.endswith(".gz")


def format_of(suffix: str) -> Format | None:
    for each in FORMATS:
        if (suffix.removesuffix(".gz") if each.is_text else suffix) in each.suffixes:
            return each
    return None


def format_named(name: str, flag: Spelling) -> Format:
    """A suffix will do for a name, as in csv and laz."""
    names = {each.name: each for each in FORMATS}
    spelled = str(name).lower().lstrip(".")
    return names.get(spelled) or format_of(f".{spelled}") or names[one_of(flag, name, names)]


def suffix_for(name: str | None, suffix: str) -> str:
    """The suffix that an output is written by: its own, unless a format's `name` spells another."""
    spelled = f".{str(name).lower().lstrip('.')}"
    is_variant = spelled in (*DELIMITED.suffixes, ".laz")
    return spelled + ".gz" * suffix.endswith(".gz") if is_variant else suffix


def format_for(writing: "Writing") -> Format:
    """The format that an output is to have."""
    suffix, flag = writing.suffix, option("to_format")
    found = format_of(suffix) if writing.format is None else format_named(writing.format, flag)
    if writing.format and found and not found.writer:
        names = ", ".join(each.name for each in FORMATS if each.writer)
        raise bad_request("cannot write {}; {to_format} takes {}", found.name, names)
    if not (found and found.writer) or (suffix.endswith(".gz") and not found.is_text):
        what = f"a {suffix} file" if suffix else "a file with no suffix"
        raise bad_request(
            "cannot write {}; use one of {}, text with .gz, or {to_format}",
            *(what, ", ".join(WRITABLE)),
        )
    for name, use in _USES.items():
        if getattr(writing, name) and name not in found.takes:
            what = found.name if writing.format else suffix
            raise bad_request("{} does not apply to {}; it is for {}", option(name), what, use)
    return found


def writer_for(writing: "Writing") -> "type[Writer]":
    found = format_for(writing)
    writer: type[Writer] = found.load(found.writer or "")
    return writer


def pick_layer(names: list[str], asked: str, noun: str) -> str:
    """The layer or sheet with this name, in any case, or else with this number."""
    text = str(asked).strip()
    for spell in (str, str.lower):
        if found := [name for name in names if spell(name.strip()) == spell(text)]:
            return found[0]
    if text.isdecimal() and 1 <= int(text) <= len(names):
        return names[int(text) - 1]
    raise bad_request("{layer} names {!r}, but its {}s are {}", text, noun, listed(names))


def open_reader(
    path: Path | None, reading: "Reading"
) -> "contextlib.AbstractContextManager[Reader]":
    """None is standard input. The format is the one named, or goes by content, or by suffix."""
    opened: contextlib.AbstractContextManager[Reader] = member("detection.opened")(path, reading)
    return opened
