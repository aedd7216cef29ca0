"""Formats that geoconv does not read. Each is refused by name, and never taken for a table."""

import re

from geoconv._common.messages import bad_data

_PDAL = "convert it to LAS with  pdal translate"
_OGR = "convert it to GeoPackage with  ogr2ogr"
_GPSBABEL = "convert it to GPX with  gpsbabel"
_RASTER = "a raster becomes points with  gdal_translate -of XYZ"
_SOLVE = "work out positions from it with RTKLIB's  rnx2rtkp"
_RAW = "turn it into RINEX with RTKLIB's  convbin, and that into positions with  rnx2rtkp"
_AS_CSV = "save the table as CSV"

# A pattern for the first bytes, what they mark, and the remedy.
_MAGIC = (
    (rb"ply\r?\nformat ", "a PLY point cloud or mesh", _PDAL),
    (rb"(#[^\n]*\n)*(VERSION [\d.]+\s+)?FIELDS [^\n]*\nSIZE ", "a PCD point cloud", _PDAL),
    (rb"ASTM-E57", "an E57 point cloud", _PDAL),
    (rb"BPF!000", "a BPF point cloud", _PDAL),
    (rb"II[*+]\0|MM\0[*+]", "a TIFF image", _RASTER),
    (rb"\x89HDF\r\n|CDF[\x01\x02\x05]", "HDF5 or NetCDF", "save its points as Parquet with xarray"),
    (rb"\xff\xd8\xff", "a JPEG image", "list the positions of photos with  exiftool -n -csv"),
    (rb"\x89PNG|GIF8[79]a", "an image", _RASTER),
    (rb"%PDF-\d", "a PDF document", _AS_CSV),
    (rb"\{\\rtf", "an RTF document", _AS_CSV),
    (rb"[\x0c\x0e].{7}\.FIT", "a Garmin FIT recording", _GPSBABEL),
    (
        rb"\x03.[\x01-\x0c][\x01-\x1f].{8}\0\0",
        "a dBase table",
        "give the .shp beside it, or " + _AS_CSV,
    ),
    (rb"fgb\x03", "FlatGeobuf", _OGR),
    (rb"AC10\d\d\0", "a DWG drawing", "save it as DXF, and " + _OGR),
    (rb"SQLite format 3\0", "an SQLite database that is no GeoPackage", _OGR),
    (rb"\xaa\x44[\x12\x13]", "a NovAtel binary log", _RAW),
    (rb"\$@.{0,6}\0", "a Septentrio SBF log", _RAW),
    (rb"#ROSBAG V|\x89MCAP", "a ROS recording", "export its fixes as CSV with  rosbags"),
    (rb"ULog\x01\x12\x35", "a PX4 flight log", "convert it with pyulog's  ulog2csv"),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file", _AS_CSV),
    (rb"\xd0\xcf\x11\xe0", "an Office document, but no readable workbook", _AS_CSV),
    (rb"PK\x03\x04", "a zip archive, but no whole spreadsheet", "unpack it"),
    (rb"7z\xbc\xaf|Rar!\x1a|.{257}ustar[\0 ]", "an archive", "unpack it"),
    (rb"\x1f\x9d", "packed by Unix compress", "unpack it with gzip -d"),
    (rb"\x28\xb5\x2f\xfd", "packed by zstd", "unpack it"),
    (rb"\xfd7zXZ", "packed by xz", "unpack it"),
    (rb"BZh\d1AY", "packed by bzip2", "unpack it"),
)
_NUMBER = r"[-+\d.eE]+"
_XML = r"\s*(<[?!][^>]*>\s*)*<"
_TEXT = (
    (r".{55,65}(RINEX VERSION / TYPE|CRINEX VERS)", "RINEX, which holds no track", _SOLVE),
    (r".{55,65}(IONEX VERSION|ANTEX VERSION)", "IONEX or ANTEX", "it holds no points"),
    (r"(999\n.*\n)* *0\nSECTION\n", "a DXF drawing", _OGR),
    (r"(?i)ncols\s+\d+\s+nrows\s|DSAA\n", "an ASCII grid", _RASTER),
    (r"(?i)version \d+\ncharset ", "MapInfo MIF", _OGR),
    (r"((#.*|mtllib .*|[og] .*|)\n)*(v( +[-+\d.eE]+){3,7} *\n){3}", "an OBJ mesh", _PDAL),
    (r"C?OFF\n\d+ \d+|solid.*\n\s*facet ", "an OFF or STL mesh", "export its points with MeshLab"),
    (r"# vtk DataFile", "a VTK data set", "save its points as CSV with ParaView"),
    (
        rf"\d+ *\n\d+ *\n(({_NUMBER} +){{2}}{_NUMBER} *\n){{4}}({_NUMBER} +){{3}}0",
        "a PTX scan",
        _PDAL,
    ),
    (r"A[A-Z]{3}.*\nH[FO]DTE", "an IGC flight log", _GPSBABEL),
    (r"\*?(11|41)[\d.]{4}[+-]\w{8}", "Leica GSI", "export PNEZD from Leica Infinity"),
    (_XML + "TrainingCenterDatabase", "a Garmin TCX recording", _GPSBABEL),
    (_XML + "LandXML", "LandXML", "export its points as PNEZD from your CAD program"),
    (r"(?i)\s*<(!doctype html|html|table)\b", "a web page", _AS_CSV),
    (r"\s*<(\?xml|!--|[\w:]+\s+xmlns|([\w:]+)>\s*<)", "XML, but no whole GPX or KML", _OGR),
    (
        r"\s*\x1e?(\[\s*)*\{\s*\"|\s*\[\s*\[\s*[-\d\"]",
        "JSON, but no whole GeoJSON",
        "convert it to CSV with  jq  or DuckDB",
    ),
)
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19]")


def refuse_by_magic(start: bytes) -> None:
    for pattern, what, remedy in _MAGIC:
        if re.match(pattern, start[:4096], re.DOTALL):
            raise bad_data("it is {}; {}", what, remedy)


def refuse_by_text(start: str) -> None:
    """`start` has LF for every line end."""
    for pattern, what, remedy in _TEXT:
        if re.match(pattern, start[:4096]):
            raise bad_data("it is {}; {}", what, remedy)
    sample = start[:4096].rstrip("\0\n")  # a logger that loses power leaves zeros at the end
    if 20 * len(_CONTROLS.findall(sample)) > len(sample):
        raise bad_data(
            "it is not text, nor a binary format that geoconv can tell; name one of  geoconv "
            "formats  with {format}, or export it as text from the program that made it"
        )
